-- The type hazard_model.

\echo Use "CREATE EXTENSION markovhaz" to load this file. \quit

CREATE TYPE hazard_model;

CREATE FUNCTION hazard_model_in(cstring) RETURNS hazard_model
	AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION hazard_model_out(hazard_model) RETURNS cstring
	AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION hazard_model_recv(internal) RETURNS hazard_model
	AS 'MODULE_PATHNAME' LANGUAGE c STABLE STRICT PARALLEL SAFE;
CREATE FUNCTION hazard_model_send(hazard_model) RETURNS bytea
	AS 'MODULE_PATHNAME' LANGUAGE c STABLE STRICT PARALLEL SAFE;

CREATE TYPE hazard_model (
	INPUT = hazard_model_in,
	OUTPUT = hazard_model_out,
	RECEIVE = hazard_model_recv,
	SEND = hazard_model_send,
	STORAGE = extended
);
COMMENT ON TYPE hazard_model IS 'a fitted or defined deterioration model';

CREATE FUNCTION hazard_model_from_jsonb(jsonb) RETURNS hazard_model
	AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION hazard_model_from_json(json) RETURNS hazard_model
	AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION hazard_model_to_jsonb(hazard_model) RETURNS jsonb
	AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION hazard_model_to_json(hazard_model) RETURNS json
	AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;

CREATE CAST (jsonb AS hazard_model) WITH FUNCTION hazard_model_from_jsonb(jsonb) AS ASSIGNMENT;
CREATE CAST (json AS hazard_model) WITH FUNCTION hazard_model_from_json(json) AS ASSIGNMENT;
CREATE CAST (hazard_model AS jsonb) WITH FUNCTION hazard_model_to_jsonb(hazard_model) AS ASSIGNMENT;
-- to_jsonb() and jsonb_build_object() look for this cast, and without it would quote the model.
CREATE CAST (hazard_model AS json) WITH FUNCTION hazard_model_to_json(hazard_model) AS ASSIGNMENT;

CREATE FUNCTION hazard_define(definition jsonb) RETURNS hazard_model
	AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION hazard_define(jsonb) IS 'a model from published rates or coefficients';
