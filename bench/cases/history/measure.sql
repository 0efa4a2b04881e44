\ir ../../lib/decks.sql
CREATE TABLE in_order AS
WITH RECURSIVE visit AS (
    SELECT asset, 1 AS number, date '2000-01-01' + (365 * random())::integer AS inspected,
        1 + floor(5 * random())::integer AS state, 0.4532 * random() AS x1, 0.0862 * random() AS x2,
        365 + (730 * random())::integer AS days
    FROM generate_series(1, 200000) asset
    UNION ALL
    SELECT asset, number + 1, inspected + days, deck_after(state, days / 365.25, x1, x2), x1, x2,
        365 + (730 * random())::integer
    FROM visit WHERE number < 5)
SELECT asset, inspected, state, x1, x2 FROM visit ORDER BY inspected;
CREATE TABLE shuffled AS SELECT * FROM in_order ORDER BY random();
CREATE TABLE by_asset AS SELECT * FROM in_order ORDER BY asset, inspected;
VACUUM (FREEZE, ANALYZE) shuffled, by_asset;

-- Enough for the window query to sort in memory, as the aggregate does.
SET work_mem = '256MB';
SELECT rows, p.* FROM unnest('{shuffled, by_asset}'::text[]) rows, paired(
    format('SELECT hazard_fit_history(asset, inspected, state, ARRAY[x1, x2]) FROM %I', rows),
    format('SELECT sum(before), sum(state), sum(inspected - earlier), count(ARRAY[x1, x2]) FROM (
        SELECT *, lag(state) OVER w AS before, lag(inspected) OVER w AS earlier FROM %I
        WINDOW w AS (PARTITION BY asset ORDER BY inspected)) lagged', rows), 1, 7) p;
