-- Fits to real inspections, against Tsuda et al. 2005 and against independent computation.
\ir ../support/checks.sql
\ir ../support/new_york.sql
SELECT no_plan();

CREATE TABLE miyagi (bridge text, before text, after text, years float8, change integer);
CREATE TABLE reference (fit text, from_state text, to_state text, term text, estimate float8,
	std_error float8, loglik float8);
\copy decks FROM PROGRAM 'cat "$SHARED_DIR/data/new_york_decks.csv"' (FORMAT csv, HEADER)
\copy miyagi FROM PROGRAM 'cat "$SHARED_DIR/data/miyagi_bridges.tsv"' (FORMAT csv, HEADER, DELIMITER E'\t')
\copy reference FROM PROGRAM 'cat "$SHARED_DIR/reference/fits.csv"' (FORMAT csv, HEADER)

CREATE TABLE fits (fit, model) AS
SELECT 'new_york_paper', hazard_fit(from_state, to_state, years, d,
	'{"link": "linear", "covariates": ["traffic", "deck_area"],
	  "terms": {"1": ["deck_area"], "3": ["traffic"], "5": [], "6": ["traffic"]}}') FROM decks d
UNION ALL
SELECT 'new_york_log', hazard_fit(from_state, to_state, years, d,
	'{"covariates": ["traffic", "deck_area"]}') FROM decks d
UNION ALL
SELECT 'new_york_constant', hazard_fit(from_state, to_state, years) FROM decks
UNION ALL
SELECT 'miyagi', hazard_fit(before, after, years, NULL, '{"states": "mlit"}') FROM miyagi;

CREATE VIEW errors AS
SELECT fit, from_state, term, abs(have.loglik - want.loglik) AS loglik,
	abs(have.estimate - want.estimate) / want.std_error AS estimate,
	abs(have.std_error / want.std_error - 1) AS std_error
FROM (SELECT fit, from_state, to_state, term, estimate, std_error, loglik
		FROM fits, hazard_coef(model), hazard_summary(model)) have
	FULL JOIN (SELECT * FROM reference WHERE fit IN (SELECT fit FROM fits)) want
	USING (fit, from_state, to_state, term);

SELECT is((hazard_summary(model)).status, 'converged', fit || ' converges') FROM fits;
SELECT is_empty(format('SELECT * FROM errors WHERE fit = %L
		AND (loglik <= 1e-5 AND estimate <= 1e-3 AND std_error <= 1e-3) IS NOT TRUE', fit),
	fit || ' has the reference''s log-likelihood, estimates and standard errors') FROM fits;
SELECT diag(format('worst errors: loglik %s, estimate %s standard errors, standard error %s',
	max(loglik)::float4, max(estimate)::float4, max(std_error)::float4)) FROM errors;

-- The paper stopped short on a flat ridge for state 1's deck area: the maximum is at 1.3655.
CREATE TABLE table_2 (from_rank, term, estimate, t_value) AS VALUES
	(1, 'intercept', 0.3289, 26.144), (1, 'deck_area', 1.3648, 2.547),
	(2, 'intercept', 0.2071, 25.432), (2, 'traffic', 0.0779, 2.537), (2, 'deck_area', 0.8427, 5.099),
	(3, 'intercept', 0.1334, 32.016), (3, 'traffic', 0.1379, 8.456),
	(4, 'intercept', 0.0847, 21.154), (4, 'traffic', 0.0961, 6.608), (4, 'deck_area', 0.0755, 3.250),
	(5, 'intercept', 0.0979, 21.742),
	(6, 'intercept', 0.1288, 6.951), (6, 'traffic', 0.3842, 4.067);
SELECT is_empty($$
	SELECT from_rank, term, have.estimate, want.estimate, have.t_value, want.t_value
	FROM hazard_coef((SELECT model FROM fits WHERE fit = 'new_york_paper')) have
		FULL JOIN table_2 want USING (from_rank, term)
	WHERE (abs(have.estimate - want.estimate)
			<= CASE WHEN (from_rank, term) = (1, 'deck_area') THEN 0.001 ELSE 0.00015 END
		AND abs(have.t_value - want.t_value) <= 0.0015) IS NOT TRUE
$$, 'Table 2: estimates and t-values, give or take the last printed digit');

SELECT results_eq($$ SELECT n_rows, n_used, n_absorbing FROM fits, hazard_summary(model)
		WHERE fit = 'new_york_log' $$, 'VALUES (32902::bigint, 32821::bigint, 81::bigint)',
	'only the pairs that start in grade 7 are left out');

SELECT hazard_fit(before, after, years, NULL, '{"states": ["I", "II", ["III", "IV"]]}') AS merged
FROM miyagi \gset
SELECT are_near(rates_of(:'merged'), '{0.090799, 0.014370}', 1e-4,
	'Miyagi with IV merged into III has the hazards of Fukuyama and Mizutani');
SELECT cmp_ok(abs((hazard_summary(:'merged')).loglik + 3640.4413), '<', 1e-4::float8,
	'and their log-likelihood');

SELECT finish();
