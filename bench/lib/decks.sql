-- Simulated bridge decks: seven states, with the linear hazards of Table 2 of Tsuda et al. (2005).

CREATE FUNCTION deck_hazard(state integer, traffic float8, area float8) RETURNS float8
    RETURN ('{0.3289, 0.2071, 0.1334, 0.0847, 0.0979, 0.1288}'::float8[])[state]
        + ('{0, 0.0779, 0.1379, 0.0961, 0, 0.3842}'::float8[])[state] * traffic
        + ('{1.3648, 0.8427, 0, 0.0755, 0, 0}'::float8[])[state] * area;

CREATE FUNCTION deck_after(state integer, years float8, traffic float8, area float8)
    RETURNS integer LANGUAGE plpgsql AS $$
BEGIN
    WHILE state < 7 LOOP
        years := years + ln(1 - random()) / deck_hazard(state, traffic, area);
        EXIT WHEN years < 0;
        state := state + 1;
    END LOOP;
    RETURN state;
END
$$;

-- Every row is different.  Traffic and area have the means of the paper's sample.
CREATE FUNCTION deck_pairs(n integer)
    RETURNS TABLE (from_state integer, to_state integer, years float8, x1 float8, x2 float8)
    LANGUAGE sql
BEGIN ATOMIC
    SELECT state, deck_after(state, gap, traffic, area), gap, traffic, area
    FROM (SELECT 1 + floor(6 * random())::integer AS state, 1 + 2 * random() AS gap,
            0.4532 * random() AS traffic, 0.0862 * random() AS area
        FROM generate_series(1, n)) drawn;
END;

-- The floor for a fit is the scan that feeds it.
\set floor 'sum(from_state), sum(to_state), sum(years), count(ARRAY[x1, x2])'
\set fit 'hazard_fit(from_state, to_state, years, ARRAY[x1, x2])'

SELECT FROM setseed(0.5) \gset
SET client_min_messages = warning;
SET jit = off;
SET enable_memoize = off;
SET max_parallel_workers_per_gather = 0;
SET markovhaz.threads = 1;
