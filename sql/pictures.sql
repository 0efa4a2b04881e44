-- Worked examples of pictures and reports.  In place of saving each picture, this prints its words.
\pset format unaligned
\pset tuples_only on
SET client_min_messages = warning;
CREATE SCHEMA manual_pictures;
SET search_path = manual_pictures, public;

CREATE FUNCTION words(markup text, tags text) RETURNS text LANGUAGE sql
RETURN (SELECT string_agg(m[1], ' | ') FROM regexp_matches(markup, '<(?:' || tags || ')(?: [^>]*)?>([^<]*)', 'g') m);

-- The tables of other pages.
CREATE TABLE girders (bridge text, age numeric, shares numeric[]);
INSERT INTO girders VALUES
    ('A', 12, '{90, 9, 1, 0, 0}'),    ('A', 22, '{79, 16, 4, 1, 0}'),
    ('B', 25, '{55, 28, 11, 4, 2}'),  ('B', 35, '{48, 24, 15, 8, 5}'),
    ('C', 30, '{93, 6, 1, 0, 0}'),    ('C', 40, '{87, 10, 2, 1, 0}'),
    ('D', 40, '{60, 20, 10, 5, 5}'),  ('E', 18, '{74, 20, 5, 1, 0}'),
    ('F', 45, '{42, 25, 14, 9, 10}'), ('G', 33, '{80, 13, 5, 2, 0}');
CREATE TABLE girder_model AS
SELECT hazard_fit_shares(bridge, age, shares, '{"states": "a-e"}') AS model FROM girders;
CREATE TABLE treatments (name text, "from" integer, "to" integer, cost numeric);
INSERT INTO treatments VALUES ('seal', 2, 1, 25), ('patch', 3, 2, 90), ('replace', 4, 1, 900);
CREATE TABLE given AS
SELECT hazard_define('{"rates": [0.12, 0.1, 0.08]}') AS model,
       jsonb_build_object('discount_rate', 0.04, 'penalties', '{"4": 120}'::jsonb,
                          'actions', jsonb_agg(t)) AS plan
FROM treatments t;
CREATE TABLE bridges AS
SELECT n AS id, 1 + n % 7 / 2 AS grade, n % 3 AS since, 100 + 20 * (n % 11) AS area
FROM generate_series(1, 200) n;
CREATE TABLE stock AS
SELECT hazard_inventory(model, grade, since, area) AS inventory FROM given, bridges;
CREATE TABLE spans AS
SELECT district, sealed, earlier, earlier + (i <= moves)::int AS later, 2 AS years
FROM (VALUES ('coast', 3), ('hills', 1), ('north', 1), ('plain', 1), ('south', 1), ('west', 1))
         d (district, speed),
     (VALUES (1, false, 400), (1, true, 400), (2, false, 200), (2, true, 100))
         s (earlier, sealed, usual),
     LATERAL (SELECT speed * usual AS moves) m,
     generate_series(1, 4000) i;
CREATE TABLE span_model AS
SELECT hazard_fit_mixed(district, earlier, later, years, s,
                        '{"covariates": [], "treatment": "sealed"}') AS model
FROM spans s;

CREATE TABLE wear AS
SELECT hazard_fit(earlier, later, 5, p, '{"covariates": ["site"]}', n) AS model
FROM (VALUES (1, 1, 'inland', 70), (1, 2, 'inland', 30), (2, 2, 'inland', 80), (2, 3, 'inland', 20),
             (1, 1, 'coast', 45), (1, 2, 'coast', 55), (2, 2, 'coast', 60), (2, 3, 'coast', 40))
     p (earlier, later, site, n);

SELECT hazard_plot_forecast(year, state, rank, probability)
FROM wear, hazard_forecast(model, 1, 40)
\gset
SELECT words(:'hazard_plot_forecast', 'title|text');

SELECT hazard_plot_life(site, state, rank, reached_years, reached_lower, reached_upper ORDER BY site)
FROM wear, (VALUES ('coast'), ('inland')) s (site), hazard_life(model, s, level => 0.95)
\gset
SELECT words(:'hazard_plot_life', 'title|text');

WITH b AS (SELECT array_agg(age) AS ages, array_agg(shares) AS shares,
                  jsonb_agg(ARRAY[age, hazard_health_index(shares)]) AS seen
           FROM girders WHERE bridge = 'B')
SELECT hazard_plot_health(name, year, median, lower, upper,
           jsonb_build_object('threshold', 0.7, 'points', jsonb_build_object('Bridge B', seen)))
FROM girder_model, b,
     LATERAL (VALUES ('All bridges', NULL, NULL), ('Bridge B', ages, shares)) s (name, ages, shares),
     hazard_health_band(model, 60, s.ages, s.shares)
\gset
SELECT words(:'hazard_plot_health', 'title|text');

SELECT hazard_plot_budget(strategy, budget, share, c.lower, c.upper,
           '{"percent": true, "threshold": 0.1, "y_label": "Area in state 4 after 20 years"}')
FROM given, stock, unnest(ARRAY['optimised', 'worst_first']) strategy,
     hazard_budget_curve(inventory, plan, '{0, 3e5, 6e5, 9e5}', 20, strategy), unnest(condition) c
WHERE state = '4'
\gset
SELECT words(:'hazard_plot_budget', 'title|text');

SELECT hazard_plot_factors(group_id, factor, lower, upper)
FROM span_model, hazard_effects(model) WHERE state = '2' AND NOT treated
\gset
SELECT regexp_replace(words(:'hazard_plot_factors', 'desc'), ' at .*', '');

SELECT hazard_report(model, inventory, plan, 400000, 20, '{"title": "Bridges", "currency": "EUR"}')
FROM given, stock
\gset
SELECT words(:'hazard_report', 'h1|h2|caption');

\set SHOW_CONTEXT never
SELECT hazard_plot_forecast(0, 'I', 1, 1, '{"titel": "Decks"}');
SELECT hazard_plot_factors(group_id, factor, lower, upper) FROM span_model, hazard_effects(model) WHERE group_id = 'coast';
SELECT hazard_report(model, budgets => '{400000}') FROM given;

DROP SCHEMA manual_pictures CASCADE;
