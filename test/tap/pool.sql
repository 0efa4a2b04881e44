-- Pooled models come near to the fit of all their rows.
\ir ../support/checks.sql
\ir ../support/networks.sql
SELECT no_plan();
SELECT setseed(0) \g /dev/null

-- Region 1 has no asphalt, so its baseline is another.  Region 2 has one traffic.
CREATE TABLE pairs AS
SELECT region, surface, traffic, spread, start, wander(start, 2, ARRAY[[0, r * 0.2, 0, 0], [0, 0, r * 0.12, 0], [0, 0, 0, r * 0.08], [0, 0, 0, 0]]) AS finish
FROM (SELECT *, exp(0.00003 * traffic + 0.3 * (surface = 'brick')::integer + spread * (region - 3.5)) AS r
	FROM (SELECT region, spread, CASE region WHEN 2 THEN 9000 ELSE 20000 * random() END AS traffic,
			('{asphalt, brick, concrete}'::text[])[CASE region WHEN 1 THEN 2 + i / 3 % 2 ELSE 1 + i / 3 % 3 END] AS surface,
			1 + i % 3 AS start
		FROM unnest('{0, 0.2}'::float8[]) spread, generate_series(1, 6) region, generate_series(1, 3000) i) a) b;

CREATE TABLE choices (name text, options jsonb);
INSERT INTO choices VALUES ('no covariates', '{"covariates": []}'), ('covariates', '{"covariates": ["traffic", "surface"]}'),
	('shared terms', '{"covariates": ["traffic", "surface"], "shared": ["surface"], "terms": {"2": ["surface"]}}');
CREATE TABLE parts AS
SELECT name, spread, region, hazard_fit(start, finish, 2, p, options || '{"states": [1, 2, 3, 4]}') AS model
FROM choices, pairs p GROUP BY name, spread, region;
CREATE TABLE fits AS
SELECT * FROM (SELECT name, spread, hazard_pool(model) AS pooled FROM parts GROUP BY name, spread) p
	JOIN (SELECT name, spread, hazard_fit(start, finish, 2, p, options) AS whole FROM choices, pairs p GROUP BY name, spread) w
	USING (name, spread);

SELECT ok(max(abs(p.estimate - w.estimate) / w.std_error) < CASE spread WHEN 0 THEN 0.25 ELSE 1 END
		AND every(near(p.std_error, w.std_error, 0.1)) AND count(*) = max((hazard_summary(whole)).n_parameters) + 4 * (name = 'shared terms')::integer,
	format('%s, regions %s: estimates are within %s standard errors', name, CASE spread WHEN 0 THEN 'alike' ELSE 'far apart' END,
		round(max(abs(p.estimate - w.estimate) / w.std_error)::numeric, 2)))
FROM fits, hazard_coef(pooled) p,
	hazard_coef(whole) w WHERE (p.from_rank, p.term) = (w.from_rank, w.term) GROUP BY name, spread;
SELECT are_near(rates_of(pooled), rates_of(whole), 0.02, name || ': and so are the mean hazards') FROM fits;
SELECT ok(every((p.status, p.method, p.n_rows, p.n_parameters) = ('converged', 'pooled', w.n_rows, w.n_parameters) AND p.message IS NULL
	AND pooled::text::hazard_model = pooled), 'the summary is that of all the rows')
FROM fits, hazard_summary(pooled) p, hazard_summary(whole) w;

SELECT are_near(rates_of((SELECT hazard_pool(model) FROM (SELECT model) m), asset), rates_of(model, asset), 1e-8, 'one part pools to itself')
FROM parts, CAST('{"traffic": 9000, "surface": "brick"}' AS jsonb) asset WHERE name = 'covariates' AND spread = 0 AND region <= 2;
SELECT is(rates_of(hazard_pool(model), '{"traffic": 1, "surface": "brick"}'), '{NULL, NULL, NULL}', 'and leaves open what that did')
FROM parts WHERE name = 'covariates' AND spread = 0 AND region = 2;
SELECT is(hazard_pool(model ORDER BY random()), hazard_pool(model), 'order changes nothing') FROM parts WHERE name = 'covariates';

-- Traffic wears state 1 in one region and spares it in the other, so the pooled slope is far from both.
CREATE TABLE opposed AS
SELECT region, i / 4 AS bridge, traffic, start, wander(start, 2, chain_rates(0.2 * exp(3 * region * traffic), 0.12, 0)) AS finish
FROM (SELECT region, i, 2 * random() - 1 AS traffic, 1 + i % 2 AS start FROM unnest('{-1, 1}'::integer[]) region, generate_series(1, 3000) i) a;
CREATE TABLE compromise AS
SELECT clustered, hazard_pool(model) AS pooled
FROM (SELECT clustered, hazard_fit(start, finish, 2, o,
		'{"covariates": ["traffic"]}' || CASE WHEN clustered THEN jsonb '{"cluster": "bridge"}' ELSE '{}' END) AS model
	FROM opposed o, unnest('{f, t}'::boolean[]) clustered GROUP BY clustered, region) f GROUP BY clustered;
SELECT are_near(rates_of(pooled),
	ARRAY(SELECT avg(rate) FROM opposed o, hazard_rates(pooled, o) GROUP BY from_rank ORDER BY from_rank), 0.02,
	'where slopes disagree, the mean hazards are still the means over the rows') FROM compromise WHERE NOT clustered;
SELECT ok(every(message ~ 'disagree'), 'and the message warns of them') FROM compromise, hazard_summary(pooled);
SELECT are_near(rates_of(a.pooled), rates_of(b.pooled), 1e-9, 'clustering the parts changes no estimate')
FROM compromise a, compromise b WHERE a.clustered AND NOT b.clustered;

-- Each pair comes four times, which doubles the true errors.
CREATE TABLE repeated AS
SELECT region, hazard_fit(start, finish, 2, p, '{"covariates": ["traffic"], "cluster": "id"}') AS model
FROM (SELECT *, row_number() OVER () AS id FROM pairs WHERE spread = 0) p, generate_series(1, 4) GROUP BY ROLLUP (region);
SELECT are_near(ARRAY(SELECT std_error FROM hazard_coef(hazard_pool)), ARRAY(SELECT std_error FROM hazard_coef(model)), 0.03,
	'and gives the pool the clustered errors of all the rows')
FROM repeated, (SELECT hazard_pool(model) FROM repeated WHERE region IS NOT NULL) p WHERE region IS NULL;

-- The slopes of small parts are noisy, which must not raise the pooled hazard.
CREATE TABLE many AS
SELECT part, hazard_fit(1, finish, 2, x) AS model
FROM (SELECT i % 100 AS part, ARRAY[random(), random(), random(), random()] AS x, wander(1, 2, chain_rates(0.2, 0, 0)) AS finish
	FROM generate_series(1, 10000) i) a
GROUP BY ROLLUP (part);
SELECT are_near(rates_of(hazard_pool(model), middle), (SELECT rates_of(model, middle) FROM many WHERE part IS NULL), 0.02,
	'a hundred small parts give the hazard of all their rows')
FROM many, CAST('{"x1": 0.5, "x2": 0.5, "x3": 0.5, "x4": 0.5}' AS jsonb) middle WHERE part IS NOT NULL GROUP BY middle;

CREATE TABLE thin AS
SELECT region, hazard_fit(a, b, 1, NULL, '{"states": [1, 2, 3, 4, 5]}') AS model
FROM (VALUES (1, 1, 1), (1, 1, 2), (1, 2, 2), (1, 3, 3), (2, 1, 1), (2, 1, 2), (2, 2, 2), (2, 2, 3), (3, NULL, 1)) v(region, a, b) GROUP BY region;
SELECT results_eq($$ SELECT status, n_rows, n_null, ARRAY(SELECT sign(unnest(rates_of(pooled)))), pooled::text::hazard_model = pooled
	FROM (SELECT hazard_pool(model) AS pooled FROM thin) p, hazard_summary(pooled) $$,
	$$ VALUES ('undetermined', 9::bigint, 1::bigint, '{1, 1, 0, NULL}'::float8[], true) $$, 'thin parts fill in for each other');
SELECT is((SELECT hazard_pool(m) FROM (VALUES (NULL::hazard_model)) v(m)), NULL, 'NULL is passed over');

SELECT throws_ok('SELECT hazard_pool(model) FROM parts WHERE name <> ''covariates''', '22023', 'the models to pool have different covariates');
SELECT throws_ok('SELECT hazard_pool(model) FROM parts WHERE name <> ''no covariates''', '22023', 'the models to pool have different terms');
SELECT throws_ok('SELECT hazard_pool(model) FROM (SELECT model FROM thin UNION ALL SELECT model FROM parts WHERE name = ''no covariates'') m',
	'22023', 'the models to pool have different states');
SELECT throws_ok(format('SELECT hazard_pool(m) FROM (SELECT hazard_fit(1, 2, 1, NULL, %L)) f(m)', options), '0A000', NULL, options)
FROM unnest(ARRAY['{"link": "linear"}', '{"prior": {}}', '{"method": "counting", "interval": 1}']) options;
SELECT throws_ok(format('SELECT hazard_pool(%L) FROM generate_series(1, 2)', jsonb_set(model::jsonb, path::text[], value::jsonb)), '22P02',
	NULL, format('parts with an edited %s give no model that cannot be read back', path))
FROM (SELECT hazard_fit(a, b, 1, NULL, NULL, n) FROM (VALUES (1, 1, 8), (1, 2, 2), (2, 2, 9), (2, 3, 1)) v(a, b, n)) f(model),
	(VALUES ('{transitions, 0, terms, 0, mean_gradient}', '0'), ('{fit, signature}', '1.7e308')) e(path, value);

SELECT finish();
