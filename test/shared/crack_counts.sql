-- The counts of Table 3 of Kaito et al. 2007, against independent computation.
\ir ../support/checks.sql
SELECT no_plan();

CREATE TABLE cracks (from_state text, to_state text, sections integer);
CREATE TABLE reference (fit text, from_state text, to_state text, term text, estimate float8,
	std_error float8, loglik float8);
\copy cracks FROM PROGRAM 'cat "$SHARED_DIR/data/crack_counts.csv"' (FORMAT csv, HEADER)
\copy reference FROM PROGRAM 'cat "$SHARED_DIR/reference/fits.csv"' (FORMAT csv, HEADER)

CREATE TABLE fit AS
SELECT hazard_fit(from_state, to_state, 3, NULL, '{"transitions": {"severities": 3, "types": 3,
	"absorbing": ["1-3", "2-3"], "without": [["2-2", "3-3"]]}}', sections) AS model FROM cracks;

SELECT is((status, n_absorbing, n_rows - n_used, weight_used)::text, '(converged,3,3,9521)',
	'only the sections that start in an absorbing state are left out') FROM fit, hazard_summary(model);
SELECT ok(count(*) = 14 AND count(estimate) = 14 AND max(loglik) <= 1e-5 AND max(estimate) <= 1e-3 AND max(std_error) <= 1e-3,
	format('the reference''s log-likelihood to %s, estimates to %s standard errors, and those to %s',
		max(loglik)::float4, max(estimate)::float4, max(std_error)::float4))
FROM (SELECT abs(have.loglik - want.loglik) AS loglik, abs(have.estimate - want.estimate) / want.std_error AS estimate,
		abs(have.std_error / want.std_error - 1) AS std_error
	FROM (SELECT from_state, to_state, term, estimate, std_error, loglik FROM fit, hazard_coef(model), hazard_summary(model)) have
		FULL JOIN (SELECT * FROM reference WHERE fit = 'crack_counts') want USING (from_state, to_state, term)) errors;

SELECT finish();
