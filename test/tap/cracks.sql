-- The severity-by-type network of Kaito, Kumada, Hayashi and Kobayashi (2007).
\ir ../support/checks.sql
\ir ../support/networks.sql
SELECT no_plan();

\set hierarchy '{"severities": 3, "types": 3, "absorbing": ["1-3", "2-3"], "without": [["2-2", "3-3"]]}'
\set labels '{0-0,1-1,1-2,1-3,2-1,2-2,2-3,3-1,3-2,3-3}'

-- The mean intensities of the paper's Table 5, and the coefficients of its Table 4.
CREATE TABLE paper (from_state, to_state, rate, intercept, earthwork, passing, traffic) AS VALUES
	('0-0', '1-1', 0.068, -0.0272, 0.0163, 0.0070, 0.1304), ('0-0', '1-2', 0.119, -0.0369, 0.0235, 0, 0.2259),
	('0-0', '1-3', 0.004, 0.0065, -0.0032, 0, 0), ('1-1', '2-1', 0.147, 0.0588, 0.1299, 0, 0),
	('1-1', '2-2', 0.120, 0.1203, 0, 0, 0), ('1-1', '2-3', 0.011, 0.0211, -0.0269, 0.0157, 0),
	('1-2', '2-1', 0.077, 0.0241, 0.0784, 0, 0), ('1-2', '2-2', 0.244, 0.1273, 0.1718, 0, 0),
	('1-2', '2-3', 0.006, 0.0057, 0, 0, 0), ('2-1', '3-1', 0.235, 0.2349, 0, 0, 0),
	('2-1', '3-2', 0.050, 0.0501, 0, 0, 0), ('2-1', '3-3', 0.030, 0.0803, -0.0737, 0, 0),
	('2-2', '3-1', 0.109, 0.0211, 0.1293, 0, 0), ('2-2', '3-2', 0.812, 0.6698, 0.2099, 0, 0);

SELECT hazard_define(jsonb_build_object('transitions', :'hierarchy'::jsonb,
	'rates', jsonb_object_agg(from_state || '>' || to_state, rate))) AS model FROM paper \gset
SELECT is(states_of(:'model'), :'labels', 'the hierarchy names its states');
SELECT is(:'model'::hazard_model, hazard_define(jsonb_build_object('states', :'labels'::text[],
		'transitions', jsonb_agg(ARRAY[from_state, to_state] ORDER BY from_state, to_state),
		'rates', jsonb_agg(rate ORDER BY from_state, to_state))),
	'and stands for the list of 14 transitions') FROM paper;
SELECT results_eq($$ SELECT from_state || '>' || to_state FROM hazard_rates(hazard_define('{"rates": [1, 1, 1, 1],
		"transitions": {"severities": 2, "types": ["long", "cross"], "absorbing": ["1-long"]}}'))
		ORDER BY from_rank, to_rank $$,
	'{0-0>1-long,0-0>1-cross,1-cross>2-long,1-cross>2-cross}'::text[], 'types can have names');

-- The rows of absorbing states are those of the identity; the paper misprints that of 2-3.
CREATE TABLE table_7 (years, from_state, probabilities) AS VALUES
	(1, '0-0', '{0.825, 0.054, 0.092, 0.004, 0.007, 0.012, 0.001, 0.001, 0.004, 0}'::float8[]),
	(3, '0-0', '{0.562, 0.102, 0.166, 0.010, 0.039, 0.045, 0.004, 0.018, 0.054, 0.001}'),
	(1, '1-1', '{0, 0.758, 0, 0, 0.109, 0.067, 0.009, 0.019, 0.036, 0.002}'),
	(3, '1-1', '{0, 0.435, 0, 0, 0.181, 0.070, 0.021, 0.108, 0.173, 0.011}'),
	(1, '1-2', '{0, 0, 0.722, 0, 0.056, 0.133, 0.005, 0.016, 0.068, 0.001}'),
	(3, '1-2', '{0, 0, 0.376, 0, 0.088, 0.128, 0.011, 0.084, 0.307, 0.006}'),
	(1, '2-1', '{0, 0, 0, 0, 0.730, 0, 0, 0.201, 0.043, 0.026}'),
	(3, '2-1', '{0, 0, 0, 0, 0.388, 0, 0, 0.456, 0.097, 0.059}'),
	(1, '2-2', '{0, 0, 0, 0, 0, 0.398, 0, 0.071, 0.531, 0}'),
	(3, '2-2', '{0, 0, 0, 0, 0, 0.063, 0, 0.111, 0.826, 0}');
SELECT ok(count(probability) = 100 AND max(error) <= 0.002,
	format('Table 7 at %s years, to %s', years, round(max(error)::numeric, 4)))
FROM unnest(ARRAY[1, 3]) years CROSS JOIN hazard_matrix(:'model', years)
	LEFT JOIN table_7 USING (years, from_state),
	abs(probability - coalesce(probabilities[to_rank], (from_rank = to_rank)::integer)) error
GROUP BY years;
SELECT are_near(array_agg(stay_years ORDER BY rank), '{5.21, 3.60, 3.06, 3.17, 1.09}', 0.01, 'the mean stays of Table 6')
FROM hazard_life(:'model') WHERE stay_years < 'Infinity';

-- Table 4 gives 1-1>2-3 a negative hazard on an earthwork's driving lane, so that one effect is
-- halved.  The log link's coefficients give the same hazards as the linear link's at one place,
-- and have the same effect there over each covariate's range.
UPDATE paper SET earthwork = earthwork / 2 WHERE (from_state, to_state) = ('1-1', '2-3');
CREATE TABLE truth AS
WITH effects AS (
	SELECT from_state, to_state, term, effect, span, intercept + 0.3 * traffic AS base, traffic
	FROM paper, LATERAL (VALUES ('intercept', intercept, 0), ('earthwork', earthwork, 1),
		('passing', passing, 1), ('traffic', traffic, 0.7)) t(term, effect, span)
	WHERE effect <> 0)
SELECT 'linear' AS link, from_state, to_state, term, effect::float8 AS coefficient FROM effects
UNION ALL
SELECT 'log', from_state, to_state, term, CASE term
	WHEN 'intercept' THEN ln(base) - 0.3 * ln(1 + 0.7 * traffic / base) / 0.7
	ELSE ln(1 + span * effect / base) / span END FROM effects;

CREATE TABLE kinds AS
WITH places AS (
	SELECT row_number() OVER (PARTITION BY link ORDER BY earthwork, passing, tenths) AS kind, link,
		earthwork, passing, tenths / 10.0 AS traffic
	FROM unnest('{linear, log}'::text[]) link, generate_series(0, 1) earthwork, generate_series(0, 1) passing,
		generate_series(3, 10) tenths)
SELECT places.*, ARRAY(
	SELECT ARRAY(
		SELECT coalesce(CASE places.link WHEN 'log' THEN exp(predictor) ELSE predictor END, 0)
		FROM unnest(:'labels'::text[]) b, LATERAL (
			SELECT sum(coefficient * CASE term WHEN 'earthwork' THEN earthwork WHEN 'passing' THEN passing
				WHEN 'traffic' THEN traffic ELSE 1 END) AS predictor
			FROM truth t WHERE (t.link, from_state, to_state) = (places.link, a, b)) p ORDER BY b)
	FROM unnest(:'labels'::text[]) a ORDER BY a) AS rates
FROM places;

CREATE TABLE motorway AS
WITH sections AS MATERIALIZED (
	SELECT 1 + floor(32 * random()) AS kind, 1 + floor(17 * random()) / 4 AS years,
		('{1, 1, 1, 1, 1, 1, 2, 3, 5, 6}'::integer[])[1 + floor(10 * random())] AS start
	FROM generate_series(1, 10231))
SELECT link, earthwork, passing, traffic, years, (:'labels'::text[])[start] AS before,
	(:'labels'::text[])[wander(start, years, rates)] AS after
FROM sections JOIN kinds USING (kind);

SELECT jsonb_build_object('transitions', :'hierarchy'::jsonb, 'covariates', '{earthwork, passing, traffic}'::text[],
	'terms', jsonb_object_agg(from_state || '>' || to_state, array_remove(ARRAY[
		CASE WHEN earthwork <> 0 THEN 'earthwork' END, CASE WHEN passing <> 0 THEN 'passing' END,
		CASE WHEN traffic <> 0 THEN 'traffic' END], NULL))) AS options FROM paper \gset
CREATE TABLE fits AS
SELECT link, hazard_fit(before, after, years, m, :'options' || jsonb_build_object('link', link)) AS model
FROM motorway m GROUP BY link;

SELECT is((status, n_used, n_parameters)::text, '(converged,10231,28)', f.link || ': the motorway converges')
FROM fits f, hazard_summary(model);

-- Of 28 standard normal errors, one exceeds 4 in 0.2% of samples.  Their squares sum to about 28.
SELECT ok(count(*) = 28 AND count(z) = 28 AND max(abs(z)) < 4 AND sum(z ^ 2) BETWEEN 8 AND 65,
	format('%s: the coefficients come back, the worst %s standard errors away', link, round(max(abs(z))::numeric, 1)))
FROM (SELECT link, (estimate - coefficient) / std_error AS z
	FROM (fits CROSS JOIN hazard_coef(model)) FULL JOIN truth USING (link, from_state, to_state, term)) errors
GROUP BY link;

CREATE TABLE selected AS
SELECT link, hazard_fit(before, after, years, m, :'options'::jsonb - 'terms'
	|| jsonb_build_object('link', link, 'select', 'test', 'significance', 0.001)) AS model
FROM motorway m GROUP BY link;
SELECT is(array_agg(from_state || '>' || to_state ORDER BY from_rank, to_rank), '{0-0>1-1,0-0>1-2}',
	link || ': selection keeps traffic where it acts')
FROM selected, hazard_terms(model) WHERE covariate = 'traffic' AND kept GROUP BY link;
SELECT same_network(model, (SELECT hazard_fit(before, after, years, m,
			:'options' || jsonb_build_object('link', link, 'terms', terms)) FROM motorway m WHERE link = s.link),
	link || ': and gives the fit of the terms that it keeps')
FROM selected s, LATERAL (SELECT jsonb_object_agg(key, kept) AS terms FROM (
	SELECT from_state || '>' || to_state AS key, coalesce(jsonb_agg(covariate) FILTER (WHERE kept), '[]') AS kept
	FROM hazard_terms(model) GROUP BY 1) k) t;

SELECT same_network(hazard_fit(before, after, years, c, :'options' || jsonb_build_object('link', link), n),
	(SELECT model FROM fits WHERE link = c.link), link || ': weights count as copies')
FROM (SELECT link, before, after, years, earthwork, passing, traffic, count(*) AS n
	FROM motorway GROUP BY 1, 2, 3, 4, 5, 6, 7) c
GROUP BY link;

CREATE TABLE spoilt AS
SELECT hazard_fit(before, after, years, m, :'options') AS model
FROM (SELECT before, after, years, earthwork, passing, traffic FROM motorway WHERE link = 'log'
	UNION ALL
	SELECT *, 2, 0, 0, 0.5 FROM (VALUES ('1-1', '1-2'), ('2-2', '3-3'), ('2-1', '2-3'), ('2-1', '0-0'),
		('1-2', '1-1'), ('1-3', '1-3'), ('2-3', '3-3')) v) m;
SELECT is((n_impossible, n_improved, n_absorbing, n_rows - n_used)::text, '(3,2,2,7)',
	'pairs that the network cannot produce are counted') FROM spoilt, hazard_summary(model);
SELECT same_network(s.model, f.model, 'and left out') FROM spoilt s, fits f WHERE link = 'log';

SELECT are_near(ARRAY(SELECT health_index FROM fits, unnest('{0-0, 1-1, 1-3, 2-1, 2-3, 3-1}'::text[]) state,
		hazard_health_forecast(model, state, 0) WHERE link = 'log'),
	ARRAY[1, 2 / 3.0, 2 / 3.0, 1 / 3.0, 1 / 3.0, 0]::float8[], 1e-12, 'the default health index goes by severity, whatever the type');

SELECT finish();
