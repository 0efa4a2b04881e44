-- Mistakes with sampling, priors and groups have their SQLSTATEs, and damaged models do no harm.
\ir ../support/checks.sql
\ir ../support/histories.sql
SELECT no_plan();

CREATE TABLE pairs AS
SELECT i % 2 AS g, 1 + i % 3 / 2 AS a, 1 + i % 3 / 2 + i % 5 / 3 AS b, i % 7 AS x,
	(ARRAY['oak', 'ash'])[1 + i / 4 % 2] AS m, i > 30 AS t
FROM generate_series(1, 60) i;
CREATE TABLE fits AS
SELECT hazard_fit(a, b, 1, p, '{"covariates": ["x", "m"]}') AS mle,
	hazard_fit(a, b, 1, NULL, '{"prior": {}}') AS mode,
	hazard_fit(a, b, 1, NULL, '{"link": "linear"}') AS linear,
	hazard_fit(a, b, 1, NULL, '{"method": "counting", "interval": 1}') AS counted,
	hazard_define('{"rates": [0.1, 0.2]}') AS defined,
	hazard_fit(a, b, 1, NULL, short || '{"method": "mcmc"}') AS sampled,
	hazard_fit_mixed(g, a, b, 1, NULL, short) AS mixed,
	hazard_fit_mixed(g, a, b, 1, p, short || '{"covariates": [], "treatment": "t"}') AS treated
FROM pairs p, CAST('{"chains": 1, "draws": 20, "warmup": 20}' AS jsonb) short;

SELECT throws_ok(format('SELECT hazard_fit(a, b, 1, NULL, %L) FROM pairs', options), '22023', NULL, options)
FROM unnest(ARRAY['{"draws": 100}', '{"seed": 1}', '{"prior": {}, "chains": 2}', '{"prior": 3}', '{"prior": []}',
	'{"prior": {"mean": 0}}', '{"prior": {"sd": 0}}', '{"prior": {"sd": -1}}', '{"prior": {"sd": "3"}}',
	'{"prior": {"phi_shape": 2}}', '{"prior": {"weight": 0.5}}', '{"prior": {"model": 1}}',
	'{"prior": {}, "select": "aic"}', '{"prior": {}, "method": "counting", "interval": 1}',
	'{"factors": "shared"}', '{"treatment": "t"}']) options;
SELECT throws_ok(format('SELECT hazard_fit(a, b, 1, p, %L) FROM pairs p',
	options || '{"method": "mcmc", "covariates": ["x"]}'), '22023', NULL, 'mcmc with ' || options::text)
FROM unnest(ARRAY['{"chains": 0}', '{"chains": 1000}', '{"chains": 1.5}', '{"draws": 1}', '{"draws": 1e12}',
	'{"warmup": 0}', '{"seed": "x"}', '{"seed": 1e30}', '{"link": "linear"}', '{"select": "test"}',
	'{"lr_tests": true}', '{"cluster": "g"}']::jsonb[]) options;
SELECT throws_ok(format('SELECT hazard_fit_mixed(g, a, b, 1, p, %L) FROM pairs p',
	'{"covariates": ["x"]}' || options::jsonb), code::char(5), NULL, 'groups with ' || options)
FROM (VALUES
	('{"method": "mle"}', '22023'), ('{"method": "counting"}', '22023'), ('{"factors": "all"}', '22023'),
	('{"link": "linear"}', '22023'), ('{"transitions": [[1, 2], [2, 3]]}', '22023'), ('{"cluster": "g"}', '22023'),
	('{"prior": {"phi_shape": 0}}', '22023'), ('{"prior": {"phi_scale": -1}}', '22023'),
	('{"treatment": true}', '22023'), ('{"treatment": "nothing"}', '42703'), ('{"treatment": "m"}', '42804'),
	('{"chains": 16, "draws": 100000}', '54000')) v(options, code);

SELECT throws_ok(format('SELECT hazard_fit(a, b, 1, p, %L::jsonb || (SELECT jsonb_build_object(%L, %s) FROM fits))
	FROM pairs p', options, 'prior', prior), '22023', NULL, format('the prior %s with %s', prior, options))
FROM (VALUES ('counted', '{}'), ('defined', '{"states": [1, 2]}'), ('mle', '{"covariates": ["x"]}'),
	('mle', '{"shared": ["x"]}'), ('mle', '{"categorical": ["x"]}'), ('mle', '{"link": "linear"}'),
	('mle', '{"states": [1, 3, 2]}'), ('linear', '{"method": "mcmc"}'),
	($$jsonb_build_object('model', mle, 'weight', 0)$$, '{}'),
	($$jsonb_build_object('model', mle, 'weight', 2)$$, '{}'), ('mle::text', '{}')) v(prior, options);

SELECT throws_ok('SELECT * FROM fits, ' || call, code::char(5), NULL, call)
FROM (VALUES
	('hazard_draws(mle)', '0A000'), ('hazard_draws(mode)', '0A000'), ('hazard_draws(defined)', '0A000'),
	('hazard_draws(counted)', '0A000'), ('hazard_effects(sampled)', '0A000'), ('hazard_effects(mixed, 1)', '22023'),
	('hazard_treatment_effect(sampled)', '0A000'), ('hazard_treatment_effect(mixed)', '22023'),
	('hazard_treatment_effect(treated, 95)', '22023'), ($$hazard_signed_rank('{1, NaN}')$$, '22003'),
	($$hazard_rates(sampled, options => '{"group": 1}')$$, '0A000'),
	($$hazard_matrix(counted, options => '{"new_group": true}')$$, '0A000'),
	($$hazard_rates(mixed, options => '{"group": 5}')$$, '22023'),
	($$hazard_life(mixed, options => '{"grop": 1}')$$, '22023'), ($$hazard_life(mixed, options => '[1]')$$, '22023'),
	($$hazard_life(mixed, options => '{"new_group": 1}')$$, '22023'),
	($$hazard_life(mixed, options => '{"group": {}}')$$, '22023'),
	($$hazard_life(mixed, '{"group": 1}')$$, '22023'), ($$hazard_rates(mixed, '{"new_group": true}'::jsonb)$$, '22023'),
	('hazard_compare(sampled, mle)', '22023'), ('hazard_compare(mode, mle)', '22023'),
	('hazard_compare(mixed, treated)', '22023'), ('hazard_chow(sampled, sampled, sampled)', '22023'),
	('hazard_chow(mle, mixed, mixed)', '22023')) v(call, code);
SELECT throws_ok(format('SELECT %s FROM tidy', call), '22023', NULL, call)
FROM unnest(ARRAY[
	$$hazard_fit_history(asset, year, grade, NULL, '{"method": "mcmc", "cluster": true}')$$,
	$$hazard_fit_history(asset, year, grade, NULL, '{"method": "mcmc", "family": "hidden", "states": [1, 2, 3, 4]}')$$,
	$$hazard_sample_study(1, grade, 1, NULL, '{"method": "mcmc"}')$$]) call;

-- A covariate named phi would share its rows of hazard_coef and hazard_draws with the real one.
SELECT throws_ok($$ SELECT hazard_fit_mixed(g, a, b, 1, jsonb_build_object('phi', x)) FROM pairs $$, '42701',
	NULL, 'a mixed model has no covariate named phi');

SELECT are_near(
	(SELECT ARRAY[log_loss, brier] FROM unnest((SELECT hazard_backtest(asset, year, grade, 2007, NULL,
		'{"method": "mcmc"}') FROM tidy)) LIMIT 1),
	(SELECT ARRAY[log_loss, brier] FROM unnest((SELECT hazard_backtest(asset, year, grade, 2007) FROM tidy)) LIMIT 1),
	0.01, 'a backtest scores a sampled model much as it does the maximum');

-- Rows that leave little or nothing to fit.
CREATE FUNCTION expand_all(model hazard_model) RETURNS text LANGUAGE sql
RETURN (SELECT coalesce(string_agg(format('%s: %s', call, code), ', '), 'sound')
	FROM unnest(ARRAY['hazard_summary(m)', 'hazard_coef(m)', 'hazard_terms(m)', 'hazard_draws(m)',
		'hazard_effects(m)', 'hazard_treatment_effect(m)', 'hazard_rates(m, level => 0.9)',
		$$hazard_life(m, level => 0.9, options => '{"new_group": true}')$$,
		$$hazard_matrix(m, level => 0.9, options => '{"group": 1, "new_group": true}')$$,
		$$hazard_rates(m, '{"t": true}'::jsonb, 0.9, '{"group": 1, "new_group": true}')$$]) call,
		outcome_of(format('SELECT * FROM CAST(%L AS hazard_model) m, %s', model, call)) code
	WHERE code NOT IN ('00000', '0A000', '22023'));

CREATE FUNCTION fit_mixed(arguments text) RETURNS hazard_model LANGUAGE plpgsql AS $$
DECLARE
	model hazard_model;
BEGIN
	EXECUTE format('SELECT hazard_fit_mixed(%s, p, %L) FROM pairs p', arguments,
		'{"covariates": [], "treatment": "t", "draws": 20, "warmup": 20}') INTO model;
	RETURN model;
END $$;

SELECT is(expand_all(model), 'sound', 'a fit of ' || what || ' can be stored and expanded')
FROM (VALUES ('no pair', 'NULL, 1, 1, 1'), ('one state', 'g, 1, 1, 1'), ('no move', 'g, a, a, 1'),
		('only moves', 'g, 1, 3, 1'), ('one group', '1, a, b, 1'), ('a group a pair', 'p, a, b, 1'),
		('instants', 'g, a, b, 1e-30'), ('decades', 'g, a, b, 30')) v(what, arguments),
	fit_mixed(arguments) model;

SELECT throws_ok(format('SELECT (%s)::hazard_model FROM (SELECT treated::jsonb AS j FROM fits) f', damage),
	'22P02', NULL, damage)
FROM unnest(ARRAY[$$j - 'posterior'$$, $$j - 'groups'$$, $$j || '{"family": "markov"}'$$,
	$$j || '{"link": "linear"}'$$, $$jsonb_set(j, '{fit,method}', '"mle"')$$,
	$$jsonb_set(j, '{posterior,n_chains}', '2')$$, $$j #- '{posterior,coefficients,0}'$$,
	$$j #- '{posterior,coefficients,0,draws,0}'$$, $$jsonb_set(j, '{posterior,coefficients,0,draws,0}', 'null')$$,
	$$jsonb_set(j, '{posterior,coefficients,5,draws,0}', '0')$$, $$j #- '{groups,names,0}'$$,
	$$jsonb_set(j, '{groups,names}', '["0", "0"]')$$, $$jsonb_set(j, '{groups,means,0}', '-1')$$,
	$$jsonb_set(j, '{groups,means,0}', 'null')$$, $$jsonb_set(j, '{groups,variances,0}', '0')$$,
	$$j #- '{groups,tested_means}'$$, $$j #- '{groups,treatment}'$$,
	$$jsonb_set(j, '{groups,factors}', '"shared"')$$,
	$$jsonb_set(j, '{transitions,0,terms,1,coefficient}', '5')$$]) damage;

-- Each member in turn, and each end of an array, is removed or replaced.
CREATE TABLE damaged AS
WITH RECURSIVE places (path, value) AS (
	SELECT '{}'::text[], treated::jsonb FROM fits
	UNION ALL
	SELECT path || key, member FROM places, LATERAL (
		SELECT * FROM jsonb_each(CASE jsonb_typeof(value) WHEN 'object' THEN value END)
		UNION ALL
		SELECT place::text, value -> place FROM unnest('{0, -1}'::integer[]) place
		WHERE jsonb_typeof(value) = 'array' AND value -> place IS NOT NULL) m(key, member))
SELECT path, replacement, document, outcome_of(format('SELECT %L::hazard_model', document)) AS code
FROM fits, places, unnest('{NULL, "null", 0, 1e-30, 1e30, -1e300, "[]"}'::jsonb[]) replacement,
	coalesce(jsonb_set(treated::jsonb, path, replacement), treated::jsonb #- path) document
WHERE path[1] IN ('posterior', 'groups', 'coefficients', 'covariates', 'covariance', 'transitions');

SELECT cmp_ok(count(*) FILTER (WHERE code = '00000'), '>', 20::bigint, 'some damage leaves a valid model')
FROM damaged;
SELECT is_empty($$ SELECT path, replacement, code FROM damaged WHERE code NOT IN ('00000', '22P02') $$,
	'the rest is refused as invalid text');
SELECT is_empty($$ SELECT path, replacement, outcome FROM (SELECT * FROM damaged WHERE code = '00000' OFFSET 0) d,
	expand_all(document::hazard_model) outcome WHERE outcome <> 'sound' $$, 'and what is accepted can be expanded');

SELECT finish();
