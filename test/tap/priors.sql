-- Priors: stated ones against quadrature, and earlier models against a fit of all the rows.
\ir ../support/checks.sql
\ir ../support/roads.sql
\ir ../support/posteriors.sql
SELECT no_plan();

-- With two states, the posterior of the log hazard can be tabulated.
CREATE TABLE few (a, b) AS VALUES (1, 1), (1, 1), (1, 1), (1, 2);
CREATE TABLE tabulated AS
WITH grid AS (
	SELECT prior, x, exp(-0.5 * ((x - center) / sd) ^ 2 - 6 * exp(x)) * (1 - exp(-2 * exp(x))) AS density
	FROM (VALUES ('{}'::jsonb, ln(0.1)::float8, 2), ('{"sd": 0.7}', 0, 0.7)) p(prior, center, sd),
		(SELECT i / 1000.0::float8 FROM generate_series(-12000, 3000) i) g(x))
SELECT prior, (array_agg(x ORDER BY density DESC))[1] AS mode, sum(x * density) / sum(density) AS mean,
	sqrt(sum(x * x * density) / sum(density) - (sum(x * density) / sum(density)) ^ 2) AS sd
FROM grid GROUP BY prior;

SELECT ok(abs(estimate - mean) < 4 * sd / sqrt(ess_bulk) AND near(std_error, sd, 0.14),
	'draws have the tabulated mean and spread under the prior ' || prior::text)
FROM tabulated, hazard_coef((
	SELECT hazard_fit(a, b, 2, NULL, jsonb_build_object('method', 'mcmc', 'prior', prior)) FROM few));
SELECT cmp_ok(abs(estimate - mode), '<', 0.001::float8, 'mle gives the tabulated mode under ' || prior::text)
FROM tabulated, hazard_coef((SELECT hazard_fit(a, b, 2, NULL, jsonb_build_object('prior', prior)) FROM few));

CREATE FUNCTION fit_roads(first_id integer, last_id integer, options jsonb) RETURNS hazard_model
LANGUAGE sql STABLE
RETURN (SELECT hazard_fit(from_state, to_state, years, r, options) FROM roads r
	WHERE id BETWEEN first_id AND last_id);

CREATE TABLE fits AS
SELECT fit_roads(1, 3000, terms) AS both_years, fit_roads(1, 2000, terms) AS last_year,
	fit_roads(1, 2000, terms || '{"method": "mcmc"}') AS last_sampled, terms
FROM CAST('{"covariates": ["salted", "surface"], "shared": ["surface"]}' AS jsonb) terms;

SELECT close_fit(fit_roads(1, 3000, terms || '{"prior": {"sd": 1e6}}'), both_years,
	'a flat prior leaves the maximum where it is', 1e-4, 1e-4) FROM fits;

-- A normal stands in for last year's likelihood, with errors of order 1 / sqrt(exits), here 0.1.
SELECT close_fit(fit_roads(2001, 3000, jsonb_build_object('prior', last_year, 'shared', '["surface"]'::jsonb)),
	both_years, 'last year''s fit and this year''s rows give the mode of both', 0.1, 0.1) FROM fits;
SELECT close_fit(fit_roads(2001, 3000, terms || jsonb_build_object('prior', last_sampled, 'method', 'mcmc')),
	both_years, 'and by sampling, its posterior', 0.3, 0.2) FROM fits;

-- A pair of a billionth of a year adds nothing, so what comes back is the prior.
CREATE FUNCTION prior_alone(options jsonb) RETURNS hazard_model LANGUAGE sql STABLE
RETURN (SELECT hazard_fit(1, 1, 1e-9, r, options) FROM roads r WHERE id = 1);

SELECT close_fit(prior_alone(terms || jsonb_build_object('prior', last_year)), last_year,
	'states, levels and coefficients that the rows lack come from the prior', 1e-6, 1e-6) FROM fits;
SELECT are_near(
	ARRAY(SELECT unnest(ARRAY[estimate, std_error]) FROM hazard_coef(prior_alone(
		terms || jsonb_build_object('prior', jsonb_build_object('model', last_year, 'weight', 0.25))))),
	ARRAY(SELECT unnest(ARRAY[estimate, 2 * std_error]) FROM hazard_coef(last_year)), 1e-5,
	'a quarter of the weight doubles the standard errors') FROM fits;
SELECT is(fit_roads(2001, 2100, terms || jsonb_build_object('prior', jsonb_build_object('model', last_year))),
	fit_roads(2001, 2100, terms || jsonb_build_object('prior', last_year)), 'the default weight is 1')
FROM fits;

SELECT results_eq($$
	SELECT count(*), bool_and(town.std_error < nation.std_error
		AND abs(town.estimate - nation.estimate) < nation.std_error)
	FROM fits, hazard_coef(last_year) nation
		JOIN hazard_coef(fit_roads(2001, 2030, terms || jsonb_build_object('prior', last_year))) town
		USING (from_rank, term) $$,
	'VALUES (12::bigint, true)', 'thirty pairs sharpen a borrowed model, and move it little');
SELECT is(terms_of(fit_roads(2001, 3000, terms || jsonb_build_object('prior', last_year,
		'covariates', '["traffic", "surface", "salted"]'::jsonb))) @> (terms_of(last_year) || '{traffic}'), true,
	'a new covariate can join those of the prior') FROM fits;

SELECT are_near(
	(SELECT rates_of(hazard_fit(from_state, to_state, years, ARRAY[traffic], '{"prior": {}}'), '{"x1": 0.9}')
		FROM roads WHERE id <= 30),
	(SELECT rates_of(hazard_fit(from_state, to_state, years, ARRAY[1000 * traffic + 50], '{"prior": {}}'),
		'{"x1": 950}') FROM roads WHERE id <= 30),
	1e-6, 'the default prior does not depend on a covariate''s units');

CREATE TABLE earlier AS
SELECT hazard_fit(from_state, to_state, years, NULL,
		'{"states": [1, 2, 3, 4], "transitions": [[1, 2], [1, 3], [2, 3], [3, 4]], "prior": {}}') AS network,
	hazard_fit(from_state, to_state, years, NULL, '{"link": "linear"}') AS linear,
	hazard_fit_mixed(id % 20, from_state, to_state, years, NULL, '{"draws": 100, "warmup": 100}') AS mixed
FROM roads WHERE id <= 1000;
SELECT close_fit(hazard_fit(1, 1, 1e-9, NULL, jsonb_build_object('prior', network)), network,
	'a prior brings its transitions', 1e-6, 1e-6) FROM earlier GROUP BY network;
SELECT close_fit(hazard_fit(1, 1, 1e-9, NULL, jsonb_build_object('prior', linear)), linear,
	'and its link', 1e-6, 1e-6) FROM earlier GROUP BY linear;
SELECT are_near(rates_of(hazard_fit(1, 1, 1e-9, NULL, jsonb_build_object('prior', mixed))), rates_of(mixed),
	1e-6, 'a mixed model lends its standard hazards') FROM earlier GROUP BY mixed;
SELECT close_fit(hazard_fit_history(1, year, 1, NULL, jsonb_build_object('prior', network)), network,
	'hazard_fit_history takes an earlier model too', 1e-4, 1e-4)
FROM earlier, unnest('{0, 1e-6}'::float8[]) year GROUP BY network;

-- The gamma of shape 9 and scale 0.5 has mean 4.5 and standard deviation 1.5.
SELECT ok(abs(estimate - 4.5) < 4 * 1.5 / sqrt(ess_bulk) AND near(std_error, 1.5, 0.14),
	'without evidence, phi keeps its prior')
FROM hazard_coef((SELECT hazard_fit_mixed(1, 1, 1, 1e-9, NULL,
	'{"states": [1, 2], "prior": {"phi_shape": 9, "phi_scale": 0.5}}'))) WHERE term = 'phi';

SELECT finish();
