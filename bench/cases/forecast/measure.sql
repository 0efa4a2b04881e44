\ir ../../lib/decks.sql
CREATE TABLE assets AS SELECT * FROM deck_pairs(100000);
CREATE TABLE model AS SELECT :fit AS model FROM assets;
VACUUM (FREEZE, ANALYZE) assets, model;

-- 31 years of 7 states.  One long series spills to disk; a series for each asset does not.
SELECT yardstick, p.*
FROM (VALUES ('one series', 'SELECT count(*) FROM generate_series(1, 100000 * 217)'),
    ('a series per asset',
        'SELECT count(*) FROM assets, generate_series(from_state, from_state + 216)'))
        v(yardstick, query),
    paired('SELECT count(*) FROM assets, model, hazard_forecast(model, from_state, 30, ARRAY[x1, x2])',
        query, 1.5, 3) p;
