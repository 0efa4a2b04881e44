-- Tied, nearly tied, tiny, stiff and zero hazards, against a matrix exponential at 400 digits.
\ir ../support/checks.sql
SELECT no_plan();

CREATE TABLE reference (name text, rates float8[], years float8, from_state text, to_state text,
	probability float8);
\copy reference FROM PROGRAM 'cat "$SHARED_DIR/reference/transition_probabilities.csv"' (FORMAT csv, HEADER)

CREATE TABLE cells AS
SELECT name, from_state, to_state, have.probability AS have, want.probability AS want
FROM (SELECT name, from_state, to_state, probability
		FROM (SELECT DISTINCT name, rates, years FROM reference) chains,
			hazard_matrix(hazard_define(jsonb_build_object('rates', rates)), years)) have
	FULL JOIN reference want USING (name, from_state, to_state);

SELECT isnt_empty('TABLE reference', 'the reference has values');
SELECT is_empty(format('SELECT * FROM cells WHERE name = %L AND NOT near(have, want, 1e-10)
		AND want IS NOT NULL', name), name || ' agrees to a relative 1e-10')
FROM cells GROUP BY name ORDER BY name;
SELECT is_empty('SELECT * FROM cells WHERE want IS NULL AND (have BETWEEN 0 AND 1e-290) IS NOT TRUE',
	'what the reference leaves out is under 1e-290');
SELECT diag('worst relative error: ' || max(abs(have / want - 1))::float4) FROM cells WHERE want > 0;

SELECT finish();
