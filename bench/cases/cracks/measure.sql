\ir ../../lib/decks.sql
\set network '{"severities": 3, "types": 3, "absorbing": ["1-3", "2-3"], "without": [["2-2", "3-3"]]}'

-- The intensities of Kaito et al. (2007).  States are numbered 0-0, 1-1, 1-2, 1-3, 2-1 and so on.
CREATE FUNCTION crack_after(state integer, years float8) RETURNS integer LANGUAGE plpgsql AS $$
DECLARE
    rates CONSTANT float8[] := '{{0.068, 0.119, 0.004}, {0.147, 0.120, 0.011}, {0.077, 0.244, 0.006},
        {0, 0, 0}, {0.235, 0.050, 0.030}, {0.109, 0.812, 0}}';
    total float8;
    pick float8;
BEGIN
    WHILE state IN (1, 2, 3, 5, 6) LOOP
        total := rates[state][1] + rates[state][2] + rates[state][3];
        years := years + ln(1 - random()) / total;
        EXIT WHEN years < 0;
        pick := total * random();
        state := 2 + 3 * ((state + 1) / 3) + (pick >= rates[state][1])::integer
            + (pick >= rates[state][1] + rates[state][2])::integer;
    END LOOP;
    RETURN state;
END
$$;

CREATE TABLE pairs AS
SELECT state AS from_state, crack_after(state, years * exp(0.4 * x1 - 0.3 * x2)) AS to_state, years,
    x1, x2
FROM (SELECT ('{1, 1, 1, 1, 2, 3, 5, 6}'::integer[])[1 + floor(8 * random())] AS state,
        1 + 2 * random() AS years, random() AS x1, random() AS x2
    FROM generate_series(1, 1000000)) drawn;
VACUUM (FREEZE, ANALYZE) pairs;

SELECT format('SELECT hazard_fit(from_state, to_state, years, ARRAY[x1, x2], %L) FROM pairs',
    jsonb_build_object('transitions', :'network'::jsonb, 'states',
        '[["0-0", 1], ["1-1", 2], ["1-2", 3], ["1-3", 4], ["2-1", 5], ["2-2", 6], ["2-3", 7],
          ["3-1", 8], ["3-2", 9], ["3-3", 10]]'::jsonb)) AS query \gset
SELECT status, n_parameters FROM (:query) fit(model), hazard_summary(model);
SELECT * FROM paired(:'query', format('SELECT %s FROM pairs', :'floor'), 10, 7);
