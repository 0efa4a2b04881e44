-- An empty table for new_york_decks.csv, and the likelihood of a pair.

CREATE TABLE decks (from_state integer, to_state integer, years float8, structure text,
	traffic float8, deck_area float8);

-- The hazards of a pair's own states decide its probability, so a chain of those alone is enough.
-- In this model the covariates are the hazards.
CREATE FUNCTION chain_of(length integer) RETURNS hazard_model LANGUAGE sql IMMUTABLE
RETURN (SELECT hazard_define(jsonb_build_object('link', 'linear', 'coefficients',
		jsonb_agg(jsonb_build_object('intercept', 0, 'x' || k, 1) ORDER BY k),
		'covariates', jsonb_agg('x' || k ORDER BY k)))
	FROM generate_series(1, length) k);

CREATE TABLE chains AS SELECT array_agg(chain_of(k) ORDER BY k) AS models
FROM generate_series(1, 7) k;

-- rates has the hazard of each state from first to last; that of an absorbing state is 0.
CREATE FUNCTION log_probability(rates float8[], years float8) RETURNS float8
LANGUAGE plpgsql STABLE AS $$
BEGIN
	IF cardinality(rates) = 1 THEN
		RETURN -rates[1] * years;
	END IF;
	RETURN (SELECT CASE WHEN probability > 0 THEN ln(probability) ELSE '-Infinity' END
		FROM chains, hazard_matrix(models[cardinality(rates)], years, rates)
		WHERE from_rank = 1 AND to_rank = cardinality(rates));
END $$;
