-- Assertions about numbers and models.

SET client_min_messages = warning;

-- The tolerance is relative.  NULL, zero and infinity are near only to themselves.
CREATE FUNCTION near(have float8, want float8, tolerance float8) RETURNS boolean
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN have IS NOT DISTINCT FROM want
	OR coalesce(abs(want) < 'Infinity' AND abs(have - want) <= tolerance * abs(want), false);

CREATE FUNCTION are_near(have float8[], want float8[], tolerance float8, description text)
RETURNS text LANGUAGE sql
RETURN CASE
	WHEN cardinality(have) = cardinality(want)
		AND (SELECT bool_and(near(h, w, tolerance)) FROM unnest(have, want) AS u(h, w))
	THEN pass(description)
	ELSE fail(description) || E'\n' || diag(format(E'have: %s\nwant: %s', have, want))
END;

CREATE FUNCTION numbers_in(result jsonb) RETURNS float8[] LANGUAGE sql IMMUTABLE
RETURN ARRAY(SELECT n::float8 FROM jsonb_path_query(result, 'strict $.** ? (@.type() == "number")') n);

CREATE FUNCTION rates_of(model hazard_model, covariates jsonb DEFAULT NULL) RETURNS float8[]
LANGUAGE sql IMMUTABLE
RETURN (SELECT array_agg(rate ORDER BY from_rank, to_rank) FROM hazard_rates(model, covariates));

CREATE FUNCTION states_of(model hazard_model) RETURNS text[]
LANGUAGE sql IMMUTABLE
RETURN (SELECT array_agg(state ORDER BY rank) FROM hazard_life(model));

CREATE FUNCTION terms_of(model hazard_model, transition integer DEFAULT 1) RETURNS text[]
LANGUAGE sql IMMUTABLE
RETURN (SELECT array_agg(term ORDER BY ordinality)
	FROM hazard_coef(model) WITH ORDINALITY WHERE from_rank = transition);

-- Compares by rank and by term, so that the states' labels may differ.  Estimates must agree to a
-- millionth of a standard error, which leaves room for rounding and for nothing else.
CREATE FUNCTION fit_differences(have hazard_model, want hazard_model) RETURNS SETOF text
LANGUAGE sql IMMUTABLE
BEGIN ATOMIC
	SELECT format('have %s with loglik %s, want %s with %s', h.status, h.loglik, w.status, w.loglik)
	FROM hazard_summary(have) h, hazard_summary(want) w
	WHERE (h.status = w.status AND near(h.loglik, w.loglik, 1e-10)) IS NOT TRUE
	UNION ALL
	SELECT format('%s of rank %s: have %s (%s), want %s (%s)', term, from_rank,
		h.estimate, h.std_error, w.estimate, w.std_error)
	FROM hazard_coef(have) h FULL JOIN hazard_coef(want) w USING (from_rank, term)
	WHERE (h.status = w.status AND near(h.std_error, w.std_error, 1e-6)
		AND (h.estimate IS NOT DISTINCT FROM w.estimate
			OR abs(h.estimate - w.estimate) <= 1e-6 * w.std_error)) IS NOT TRUE;
END;

CREATE FUNCTION same_fit(have hazard_model, want hazard_model, description text) RETURNS text
LANGUAGE sql
RETURN (SELECT ok(count(*) = 0, description) || coalesce(E'\n' || diag(string_agg(d, E'\n')), '')
	FROM fit_differences(have, want) d);

-- The SQLSTATE that a statement ends with, 00000 if it succeeds.
CREATE FUNCTION outcome_of(statement text) RETURNS text LANGUAGE plpgsql AS $$
BEGIN
	EXECUTE statement;
	RETURN '00000';
EXCEPTION WHEN OTHERS OR query_canceled THEN
	RETURN SQLSTATE;
END $$;

CREATE FUNCTION plan_of(query text, options text DEFAULT 'COSTS OFF') RETURNS jsonb
LANGUAGE plpgsql AS $$
DECLARE
	plan json;
BEGIN
	EXECUTE format('EXPLAIN (FORMAT JSON, %s) %s', options, query) INTO plan;
	RETURN plan::jsonb -> 0 -> 'Plan';
END $$;

-- The same for some statements, run as a role.
CREATE FUNCTION outcomes(role name, VARIADIC statements text[]) RETURNS text[] LANGUAGE plpgsql AS $$
DECLARE
	codes text[];
BEGIN
	PERFORM set_config('role', role, true);
	codes := ARRAY(SELECT outcome_of(statement) FROM unnest(statements) statement);
	RESET ROLE;
	RETURN codes;
END $$;
