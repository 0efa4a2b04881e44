-- One model from the models of a sample's parts.

CREATE FUNCTION hazard_pool_step(internal, hazard_model) RETURNS internal
	AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE;
CREATE FUNCTION hazard_pool_final(internal) RETURNS hazard_model
	AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 10000;
CREATE AGGREGATE hazard_pool(model hazard_model) (
	SFUNC = hazard_pool_step, STYPE = internal, FINALFUNC = hazard_pool_final, PARALLEL = SAFE
);
COMMENT ON AGGREGATE hazard_pool(hazard_model) IS 'nearly the fit of all rows, from the fits of their parts';
