-- Weibull state probabilities against nested adaptive quadrature, and a fit to Yamaguchi's bridges.
\ir ../support/checks.sql
\ir ../support/weibull.sql
SELECT no_plan();

CREATE TABLE reference (name text, shapes float8[], thetas float8[], age integer, state text,
	probability float8);
\copy reference FROM PROGRAM 'cat "$SHARED_DIR/reference/weibull_probabilities.csv"' (FORMAT csv, HEADER)

SELECT isnt_empty('SELECT FROM reference WHERE 1 > ANY (shapes)', 'the reference has shapes below 1');
SELECT ok(every(coalesce(abs(have.probability - want.probability) < tolerance, false)),
	format('%s by %s is within %s: %s', name, integration, tolerance,
		max(abs(have.probability - want.probability))::float4))
FROM reference want CROSS JOIN (VALUES ('quadrature', 1e-7), ('faure', 1e-3)) i(integration, tolerance)
	LEFT JOIN (
		SELECT name, integration, year AS age, state, probability
		FROM (SELECT name, shapes, thetas, max(age) AS horizon FROM reference GROUP BY 1, 2, 3) chains,
			unnest('{quadrature, faure}'::text[]) integration,
			hazard_forecast(hazard_define(jsonb_build_object('rates', thetas, 'shapes', shapes)), 1, horizon,
				options => jsonb_build_object('integration', integration))) have
	USING (name, integration, age, state)
GROUP BY name, integration, tolerance ORDER BY name, integration;

CREATE TABLE listed (id text, office text, kind text, built float8, length text, width text,
	inspected float8, i text, ii text, iii text, iv text, repaired float8, coast text);
\copy listed FROM PROGRAM 'cat "$SHARED_DIR/data/yamaguchi_bridges.csv"' (FORMAT csv, HEADER, ENCODING 'UTF8')

-- 1974 stands for an unknown year.
CREATE TABLE fits AS
SELECT hazard_fit_history(bridge, inspected, grade, ROW(built), weibull(options)) AS model,
	hazard_fit_history(bridge, inspected, grade, ROW(built), options) AS markov
FROM (SELECT row_number() OVER () AS bridge, inspected, nullif(built, 1974) AS built,
		array_position(ARRAY[i, ii, iii, iv], '○') AS grade FROM listed) b,
	CAST('{"built": "f1", "states": [1, 2, 3, 4]}' AS jsonb) options;

SELECT is(rows_accounted_for(model), 4292::bigint, 'every bridge is accounted for') FROM fits;
SELECT is((hazard_summary(model)).n_pairs, (hazard_summary(markov)).n_pairs,
	'the Markov fit has the same bridges') FROM fits;
SELECT cmp_ok((hazard_summary(model)).loglik, '>=', (hazard_summary(markov)).loglik,
	'and no higher a likelihood') FROM fits;
SELECT results_eq($$SELECT status, std_error > 0 FROM fits, hazard_coef(model) WHERE term = 'shape'$$,
	$$VALUES ('estimated', true), ('estimated', true), ('undetermined', NULL)$$,
	'the shapes are estimated, but for that of the state that no bridge leaves');
SELECT matches((hazard_summary(model)).message, 'no asset leaves state 3', 'the message says why') FROM fits;
SELECT ok(df = 2 AND p_value < 0.001, 'age matters') FROM fits, hazard_compare(markov, model);

SELECT finish();
