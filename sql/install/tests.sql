-- Tests of terms, and of one model against another.

CREATE TYPE hazard_terms_row AS (
	from_state text,
	from_rank integer,
	to_state text,
	to_rank integer,
	covariate text,
	kept boolean,
	reason text,
	estimate float8,
	df integer,
	statistic float8,
	p_value float8,
	lr_statistic float8,
	lr_p_value float8
);
CREATE FUNCTION hazard_terms(model hazard_model) RETURNS SETOF hazard_terms_row
	AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE ROWS 12;
COMMENT ON FUNCTION hazard_terms(hazard_model)
	IS 'a test of each covariate in each transition, kept or dropped';

CREATE TYPE hazard_test_row AS (
	statistic float8,
	df integer,
	p_value float8,
	aic_difference float8,
	bic_difference float8
);
CREATE FUNCTION hazard_compare(small hazard_model, large hazard_model) RETURNS hazard_test_row
	AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION hazard_compare(hazard_model, hazard_model)
	IS 'tests whether a larger model of the same rows fits better';

CREATE FUNCTION hazard_chow(pooled hazard_model, VARIADIC parts hazard_model[])
	RETURNS hazard_test_row
	AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION hazard_chow(hazard_model, hazard_model[])
	IS 'tests whether the parts of a sample deteriorate alike';
