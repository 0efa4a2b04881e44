-- Covariates: their forms, categories, "terms" and "shared", and how expansions take them.
\ir ../support/checks.sql
\ir ../support/roads.sql
SELECT no_plan();

\set two '{"covariates": ["traffic", "width"]}'
SELECT hazard_fit(from_state, to_state, years, r, :'two') AS numbers,
	hazard_fit(from_state, to_state, years, r, '{"covariates": ["traffic", "surface", "salted"]}') AS mixed,
	hazard_fit(from_state, to_state, years) AS plain
FROM roads r \gset

CREATE TYPE site AS (width float8, traffic numeric);
SELECT same_fit(model, :'numbers', what)
FROM (SELECT ARRAY[
		hazard_fit(from_state, to_state, years, ARRAY[traffic, width], :'two'),
		hazard_fit(from_state, to_state, years, ARRAY[traffic, width]::numeric[], :'two'),
		hazard_fit(from_state, to_state, years, ROW(traffic, width), :'two'),
		hazard_fit(from_state, to_state, years, ROW(width, traffic)::site),
		hazard_fit(from_state, to_state, years, (SELECT s FROM (SELECT width, traffic) s)),
		hazard_fit(from_state, to_state, years, jsonb_build_object('traffic', traffic, 'width', width)),
		hazard_fit(from_state, to_state, years, to_jsonb(r), :'two'),
		hazard_fit(from_state, to_state, years, to_json(r), :'two')] AS models FROM roads r) f,
	unnest(models, ARRAY['an array', 'an array of numeric', 'a nameless row', 'a composite type',
		'a subquery''s row', 'a jsonb object', 'fields chosen from jsonb', 'json']) u(model, what);

SELECT same_fit(model, :'plain', what || ' is no covariates')
FROM (SELECT ARRAY[
		hazard_fit(from_state, to_state, years, NULL),
		hazard_fit(from_state, to_state, years, NULL::float8[], NULL),
		hazard_fit(from_state, to_state, years, '{}'::float8[]),
		hazard_fit(from_state, to_state, years, '{}'::jsonb),
		hazard_fit(from_state, to_state, years, r, '{"covariates": []}')] AS models FROM roads r) f,
	unnest(models, ARRAY['NULL', 'a typed NULL', 'an empty array', 'an empty object',
		'an empty choice']) u(model, what);

CREATE TABLE altered AS SELECT id, surface, traffic, width FROM roads;
ALTER TABLE altered DROP surface;
SELECT is(terms_of(hazard_fit(from_state, to_state, years, a)), '{intercept,id,traffic,width}',
	'a dropped column is no field') FROM roads JOIN altered a USING (id);
SELECT is(terms_of(hazard_fit(from_state, to_state, years, ARRAY[traffic, width])),
	'{intercept,x1,x2}', 'elements without names are numbered') FROM roads;

-- Categories
SELECT same_fit(:'mixed', hazard_fit(from_state, to_state, years,
		ARRAY[traffic, (surface = 'brick')::integer, (surface = 'concrete')::integer, salted::integer],
		'{"covariates": ["traffic", "surface=brick", "surface=concrete", "salted=true"]}'),
	'a category is an indicator for each level after the first in sort order') FROM roads;
SELECT same_fit(:'mixed', hazard_fit(from_state, to_state, years,
		ROW(traffic, CASE WHEN id % 2 = 0 THEN surface ELSE ' ' || surface || '　' END, salted),
		'{"covariates": ["traffic", "surface", "salted"]}'), 'levels match as labels do') FROM roads;

CREATE TYPE paving AS ENUM ('concrete', 'gravel', 'brick', 'asphalt');
SELECT is(terms_of(hazard_fit(from_state, to_state, years, ROW(surface::paving), '{"covariates": ["s"]}')),
	'{intercept,s=brick,s=asphalt}', 'an enum''s levels are those seen, in its own order') FROM roads;
SELECT is(terms_of(hazard_fit(from_state, to_state, years, ARRAY[district + 8],
		'{"covariates": ["d"], "categorical": ["d"]}')),
	'{intercept,d=9,d=10,d=11}', '"categorical" numbers are levels in numeric order') FROM roads;
SELECT are_near(rates_of((SELECT hazard_fit(from_state, to_state, years, r, '{"covariates": ["surface"]}')
		FROM roads r), jsonb_build_object('surface', surface)),
	rates_of(hazard_fit(from_state, to_state, years)), 1e-7,
	'one category gives the hazards of separate fits: ' || surface) FROM roads GROUP BY surface;

-- terms and shared
SELECT hazard_fit(from_state, to_state, years, r,
	'{"covariates": ["traffic", "surface"], "terms": {"1": ["surface"], "2>3": []}}') AS chosen
FROM roads r \gset
SELECT is(terms_of(:'chosen', 1), '{intercept,surface=brick,surface=concrete}', '"terms" by state');
SELECT is(terms_of(:'chosen', 2), '{intercept}', '"terms" by transition');
SELECT is(terms_of(:'chosen', 3), '{intercept,traffic,surface=brick,surface=concrete}', 'others take all');

-- Doubling the years of the salted roads is the same as halving all their hazards.
SELECT hazard_fit(from_state, to_state, years, r, options) AS shared,
	hazard_fit(from_state, to_state, years * (1 + salted::integer), r, options) AS slowed
FROM roads r, CAST('{"covariates": ["traffic", "salted"], "shared": ["salted"]}' AS jsonb) options \gset
SELECT results_eq(format($$ SELECT count(*), count(DISTINCT estimate), bool_and(shared)
		FROM hazard_coef(%L) WHERE term = 'salted=true' $$, :'shared'),
	'VALUES (3::bigint, 1::bigint, true)', 'a shared coefficient is listed under every transition');
SELECT is((hazard_summary(:'shared')).n_parameters, 7, 'and counted once');
SELECT are_near(array_agg(b.estimate), array_agg(a.estimate - ln(2) * a.shared::integer), 1e-7,
	'and it alone takes up a factor common to all hazards')
FROM hazard_coef(:'shared') a JOIN hazard_coef(:'slowed') b USING (from_rank, term);

-- Expansions
SELECT array_agg(rate ORDER BY from_rank) AS want FROM (
	SELECT from_rank, exp(sum(estimate * CASE term WHEN 'traffic' THEN 0.5 WHEN 'width' THEN 8 ELSE 1 END)) AS rate
	FROM hazard_coef(:'numbers') GROUP BY 1) r \gset
SELECT are_near(rates, :'want', 1e-12, 'an asset as ' || what)
FROM (VALUES
	('an array', ARRAY(SELECT rate FROM hazard_rates(:'numbers', ARRAY[0.5, 8]))),
	('an array literal', ARRAY(SELECT rate FROM hazard_rates(:'numbers', '{0.5, 8}'))),
	('a nameless row', ARRAY(SELECT rate FROM hazard_rates(:'numbers', ROW(0.5, 8)))),
	('a row in another order', ARRAY(SELECT rate FROM hazard_rates(:'numbers', ROW(8, 0.5)::site))),
	('a row with other fields', ARRAY(SELECT rate
		FROM (SELECT point(1, 2), 8 AS width, NULL::date, 0.5 AS traffic) b, hazard_rates(:'numbers', b))),
	('an object', rates_of(:'numbers', '{"width": 8, "traffic": 0.5, "notes": [1]}')),
	('an object literal', ARRAY(SELECT rate FROM hazard_rates(:'numbers', '{"width": 8, "traffic": 0.5}')))
) v(what, rates);
SELECT are_near(rates_of(:'mixed'), array_agg(mean ORDER BY from_rank), 1e-10,
	'NULL covariates mean the sample''s mean hazards')
FROM (SELECT from_rank, avg(rate) AS mean FROM roads r, hazard_rates(:'mixed', r) GROUP BY 1) m;
SELECT is(rates_of(:'mixed', '{"traffic": 1, "surface": " BRICK", "salted": "true"}'),
	rates_of(:'mixed', '{"traffic": 1, "surface": "brick", "salted": true}'), 'an asset''s level matches as a label');
SELECT throws_ok(format($$ SELECT rates_of(%L, '{"traffic": 1}') $$, :'numbers'), '42703', NULL,
	'a missing field is an error');
SELECT throws_ok(format($$ SELECT rates_of(%L, '{"traffic": 1, "surface": "mud", "salted": true}') $$,
	:'mixed'), '22023', NULL, 'an unseen level is an error');

-- One call site meets models whose covariates differ, and must not carry one's layout to the next.
CREATE TABLE models (id, model) AS
VALUES (0, :'numbers'::hazard_model), (1, :'mixed'), (2, :'plain'), (3, :'chosen');
SELECT is_empty($$
	SELECT r.id FROM roads r JOIN models m ON m.id = r.district, hazard_rates(model, r)
	WHERE r.id <= 40 AND rate <> (rates_of(model, to_jsonb(r)))[from_rank]
$$, 'models may alternate from row to row');

SELECT finish();
