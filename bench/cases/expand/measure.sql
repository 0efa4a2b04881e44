-- Both models have five states and take the same two fields, so an asset's arithmetic is alike.
-- The large one has a category of 60 levels, and so a covariance matrix of 244 by 244.  If a call
-- fetched or parsed the model, it would take about as long as parse_ms.
SET max_parallel_workers_per_gather = 0;
SET jit = off;
\set assets 20000

SELECT setseed(0.5) \gset
CREATE TABLE pairs AS
SELECT from_state, least(5, from_state + (random() < 0.3)::integer + (random() < 0.05)::integer)
       AS to_state, 1 + 2 * random() AS years, 30 * random() AS traffic,
       floor(60 * random())::integer AS route
FROM (SELECT 1 + i % 4 AS from_state FROM generate_series(1, 50000) i) starts;

CREATE TABLE assets AS SELECT from_state AS state, traffic, route FROM pairs LIMIT :assets;

CREATE TABLE models AS
SELECT name, hazard_fit(from_state, to_state, years, p, options) AS model
FROM pairs p,
     (VALUES ('small', '{"covariates": ["traffic", "route"], "shared": ["traffic", "route"]}'::jsonb),
             ('large', '{"covariates": ["traffic", "route"], "categorical": ["route"]}'))
     v (name, options)
GROUP BY name;
VACUUM ANALYZE assets, models;

SELECT reltoastrelid::regclass AS toast FROM pg_class WHERE oid = 'models'::regclass \gset
SELECT count(DISTINCT chunk_id) AS models_out_of_line FROM :toast;

SELECT name AS model, n_parameters, length(model::text) AS text_bytes,
       pg_column_size(model) AS stored_bytes,
       round(median_ms(format('SELECT model::jsonb FROM models WHERE name = %L',
                              name), 5)::numeric, 2) AS parse_ms
FROM models, hazard_summary(model)
ORDER BY n_parameters;

\echo Microseconds per asset, over :assets assets
SELECT call, name,
       round((1000 * median_ms(format('SELECT count(*) FROM models, assets a, %s WHERE name = %L',
                                      call, name), 5) / :assets)::numeric, 1)
FROM (VALUES (1, 'hazard_rates(model, a)'),
             (2, 'hazard_life(model, a)'),
             (3, 'hazard_forecast(model, a.state, 30, a)'),
             (4, 'hazard_forecast(model, a.state, 30, a, 0.95)')) calls (place, call),
     models
ORDER BY place, name DESC \crosstabview
