SET client_min_messages = error;
SET jit = off;
SELECT setseed(0) \g /dev/null
\set combined '{"family": "combined", "states": [1, 2, 3, 4, 5]}'

\echo 100 histories each, forecast for ten years.  The error is that of the per cent held.
SELECT drift, assets, surveys, round(100 * avg(coverage)) AS held, round(100 * stddev(coverage) / sqrt(count(*))) AS error,
    round((avg(width) / avg(miss))::numeric, 1) AS "width over miss"
FROM (VALUES ('none', 2000, 12, 0, 0, 0, 0), ('moderate', 2000, 12, 0.15, 0.08, 0.3, 0), ('moderate, and by state', 2000, 12, 0.15, 0.08, 0.3, 0.5),
        ('strong', 2000, 12, 0.3, 0.15, 0.6, 0), ('moderate', 200, 12, 0.15, 0.08, 0.3, 0), ('moderate', 2000, 3, 0.15, 0.08, 0.3, 0))
        v(drift, assets, surveys, passing, lasting, lean, own),
    generate_series(1, 100) i,
    unnest((SELECT hazard_hindcast(asset, year, grade, 1999 + surveys, NULL, :'combined')
        FROM draw_drifting(assets + 0 * i, surveys + 10, passing, lasting, lean, own))),
    LATERAL (SELECT avg(upper - lower) AS width, avg(abs(recorded - forecast)) AS miss FROM unnest(shares)) s
GROUP BY drift, assets, surveys ORDER BY surveys DESC, assets DESC, drift;

-- The same seed gives the same twelve surveys each time, and then other work.
CREATE FUNCTION try_plan(seed float8, bounds jsonb, OUT holds_life boolean, OUT meets_target boolean) LANGUAGE plpgsql AS $$
DECLARE
    model hazard_model;
    life float8;
    budget float8;
BEGIN
    PERFORM setseed(seed);
    CREATE TEMP TABLE idle AS SELECT * FROM draw_drifting(1500, 160, 0.15, 0.08, 0.3, planned_from => 2012);
    model := (SELECT hazard_fit_history(asset, year, grade, NULL, '{"family": "combined", "states": [1, 2, 3, 4, 5]}') FROM idle WHERE year < 2012);
    SELECT avg(years) INTO life FROM (SELECT count(*) FILTER (WHERE state < 5) - 0.5 AS years FROM idle WHERE year >= 2011
        GROUP BY asset HAVING bool_or(year = 2011 AND state = 1)) lives;
    SELECT life BETWEEN remaining_lower AND remaining_upper INTO holds_life FROM hazard_life(model, NULL, 0.9, bounds) WHERE rank = 1;
    SELECT confident_budget INTO budget FROM hazard_least_budget((SELECT hazard_inventory(model, grade, 0, 1) FROM idle WHERE year = 2011),
        '{"discount_rate": 0.04, "actions": [{"name": "rebuild", "from": 5, "to": 1, "cost": 1}]}', '{"states": 5, "at_most": 0.15, "from_year": 10}',
        10, 'worst_first', level => 0.9, options => bounds);
    PERFORM setseed(seed);
    SELECT avg((state = 5)::integer) <= 0.15 INTO meets_target
    FROM draw_drifting(1500, 22, 0.15, 0.08, 0.3, planned_from => 2012, rebuilds => round(budget)::integer) WHERE year = 2021;
    DROP TABLE idle;
END $$;

\echo Of 100 histories with moderate drift: the mean life of the best assets lay in its range, and the confident budget met its target
SELECT bounds, count(*) FILTER (WHERE holds_life) AS life, count(*) FILTER (WHERE meets_target) AS target
FROM unnest('{outcome, fit}'::text[]) bounds, generate_series(1, 100) i, try_plan(i / 101.0, jsonb_build_object('bounds', bounds)) GROUP BY bounds;
