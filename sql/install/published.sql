-- For comparing with published work: a model in the forms that others use, and the papers' variants of two methods.

CREATE FUNCTION @extschema@.hazard_export(model @extschema@.hazard_model, form text DEFAULT 'matrix',
		years "any" DEFAULT NULL, covariates "any" DEFAULT NULL) RETURNS jsonb
	AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 500;
COMMENT ON FUNCTION @extschema@.hazard_export(@extschema@.hazard_model, text, "any", "any")
	IS 'a model as a transition matrix or as median years';

CREATE FUNCTION @extschema@.hazard_share_rates(shares "any", age "any", options jsonb) RETURNS float8[]
	AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 500;
COMMENT ON FUNCTION @extschema@.hazard_share_rates("any", "any", jsonb)
	IS 'the yearly probabilities that explain one inspection, with options';

CREATE FUNCTION @extschema@.hazard_signed_rank(differences float8[], alternative text) RETURNS @extschema@.hazard_signed_rank_row
	AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION @extschema@.hazard_signed_rank(float8[], text)
	IS 'Wilcoxon''s test of paired differences, on one side or both';
