-- The mixed model of the New York decks, against a long run of an independent sampler.
\ir ../support/checks.sql
\ir ../support/new_york.sql
SELECT no_plan();

CREATE TABLE reference (from_state text, term text, mean float8, sd float8);
\copy decks FROM PROGRAM 'cat "$SHARED_DIR/data/new_york_decks.csv"' (FORMAT csv, HEADER)
\copy reference FROM PROGRAM 'cat "$SHARED_DIR/reference/mixed_posterior.csv"' (FORMAT csv, HEADER)

CREATE TABLE fit AS
SELECT hazard_fit_mixed(structure, from_state, to_state, years, d,
	'{"covariates": ["traffic"], "prior": {"sd": 3, "phi_shape": 2, "phi_scale": 2}}') AS model
FROM decks d;

CREATE TABLE errors AS
SELECT from_state, term, abs(estimate - mean) / sd AS shift, abs(std_error / sd - 1) AS spread,
	r_hat, ess_bulk, ess_tail
FROM hazard_coef((SELECT model FROM fit)) FULL JOIN reference USING (from_state, term);

SELECT is((hazard_summary(model)).status, 'converged', 'the default settings converge') FROM fit;
SELECT is(count(*), 18::bigint, 'six states have an intercept, a slope and a phi') FROM errors;
SELECT is_empty('SELECT * FROM errors WHERE (shift <= 0.2) IS NOT TRUE',
	'means are within 0.2 posterior standard deviations of the reference');

-- Four times the error of a standard deviation from 400 normal draws.
SELECT is_empty('SELECT * FROM errors WHERE (spread <= 0.14) IS NOT TRUE',
	'standard deviations are within 14% of it');
SELECT is_empty('SELECT * FROM errors WHERE (r_hat <= 1.01) IS NOT TRUE', 'R-hat is at most 1.01');
SELECT is_empty('SELECT * FROM errors WHERE (ess_bulk >= 400 AND ess_tail >= 400) IS NOT TRUE',
	'bulk and tail effective sizes are at least 400');
SELECT is((hazard_summary(model)).n_groups::bigint,
	(SELECT count(DISTINCT structure) FROM decks WHERE from_state < 7), 'each structure is a group')
FROM fit;
SELECT diag(format('worst: mean %s sd off, sd %s off, R-hat %s, bulk size %s, tail size %s',
	max(shift)::float4, max(spread)::float4, max(r_hat)::float4, round(min(ess_bulk)),
	round(min(ess_tail)))) FROM errors;
SELECT diag(format('%s groups in %s bytes, stored in %s', (hazard_summary(model)).n_groups,
	length(model::text), pg_column_size(model))) FROM fit;

SELECT finish();
