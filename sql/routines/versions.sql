-- Publishing versions of a model, and going back to one.

CREATE FUNCTION @extschema@.hazard_relative_change(earlier float8, later float8) RETURNS float8
	LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN CASE WHEN earlier = later THEN 0
	WHEN earlier > 0 AND earlier < 'Infinity' THEN later / earlier - 1 END;
COMMENT ON FUNCTION @extschema@.hazard_relative_change(float8, float8)
	IS 'internal: a change as a part of the earlier value';

CREATE FUNCTION @extschema@.hazard_objection(measure text, earlier float8, later float8, most float8) RETURNS text
	LANGUAGE sql STABLE PARALLEL SAFE
RETURN (SELECT format('%s went from %s to %s, and the limit is %s%%.', measure,
		coalesce(trim_scale(round(earlier::numeric, 1))::text, 'unknown'),
		coalesce(trim_scale(round(later::numeric, 1))::text, 'unknown'), trim_scale(100 * most::numeric))
	WHERE most IS NOT NULL AND earlier IS DISTINCT FROM later
		AND (abs(@extschema@.hazard_relative_change(earlier, later)) <= most + 1e-12) IS NOT TRUE);
COMMENT ON FUNCTION @extschema@.hazard_objection(text, float8, float8, float8)
	IS 'internal: says that a measure moved too far, or NULL';

-- A hindcast of no rows is NULL, which must not pass for none having been asked.
CREATE FUNCTION @extschema@.hazard_hindcast_objection(options jsonb, family text) RETURNS text
	LANGUAGE sql STABLE PARALLEL SAFE
RETURN (SELECT CASE WHEN last IS NULL THEN 'There is no hindcast, as when it has no rows.'
		WHEN last ->> 'family' <> family THEN format('The hindcast is of the family "%s", but the model is of "%s".', last ->> 'family', family)
		WHEN array_position(ratings, last ->> 'rating') < array_position(ratings, coalesce(options ->> 'least_rating', 'fair'))
			THEN format('Its hindcast is rated %s. %s', last ->> 'rating', last ->> 'verdict') END
	FROM (SELECT options #> '{hindcast, -1}', '{untested, poor, fair, good}'::text[]) h(last, ratings)
	WHERE options ? 'hindcast');
COMMENT ON FUNCTION @extschema@.hazard_hindcast_objection(jsonb, text)
	IS 'internal: says that a hindcast is not good enough, or NULL';

-- The row stays locked, so publishers of one name take turns, and each sees what the last did.
CREATE FUNCTION @extschema@.hazard_next_version(name text) RETURNS integer
	LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
	number integer;
BEGIN
	UPDATE @extschema@.hazard_registry r SET last_version = last_version + 1
	WHERE r.name = hazard_next_version.name RETURNING last_version INTO number;
	IF NOT FOUND THEN
		RAISE insufficient_privilege USING MESSAGE = format('permission denied to change the model "%s"', name),
			HINT = 'The name is another role''s. Choose another, or ask for its hazard_grant().';
	END IF;
	RETURN number;
END $$;
COMMENT ON FUNCTION @extschema@.hazard_next_version(text) IS 'internal: locks a name and numbers its next version';

CREATE FUNCTION @extschema@.hazard_publish(name text, model @extschema@.hazard_model, options jsonb DEFAULT NULL)
	RETURNS @extschema@.hazard_publish_row
	LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
	rules record := @extschema@.hazard_publish_options(options);
	fit @extschema@.hazard_summary_row := @extschema@.hazard_summary(model);
	life float8;
	before record;
	objections text;
	result @extschema@.hazard_publish_row;
BEGIN
	IF (length(name) BETWEEN 1 AND 200) IS NOT TRUE THEN
		RAISE invalid_parameter_value USING MESSAGE = 'a model''s name must have from 1 to 200 characters';
	END IF;
	BEGIN
		life := (SELECT remaining_years FROM @extschema@.hazard_typed_life(model, NULL::jsonb, NULL::float8) WHERE rank = 1);
	EXCEPTION WHEN null_value_not_allowed THEN
		life := NULL; -- a model defined by coefficients has no mean hazards
	END;

	INSERT INTO @extschema@.hazard_registry (name) VALUES (hazard_publish.name) ON CONFLICT DO NOTHING;
	result.version := @extschema@.hazard_next_version(name);
	SELECT v.version, v.n_used, v.life_years INTO before
	FROM @extschema@.hazard_version_list v WHERE v.name = hazard_publish.name AND v.in_force;

	objections := nullif(CASE WHEN model IS NULL THEN 'There is no model, as when a fit has no rows.'
		ELSE concat_ws(' ',
			CASE WHEN fit.status <> ALL (rules.statuses)
				THEN concat_ws(' ', format('Its status is %s.', fit.status), fit.message) END,
			@extschema@.hazard_hindcast_objection(options, fit.family),
			CASE WHEN before.version IS NOT NULL THEN nullif(concat_ws(' ',
				@extschema@.hazard_objection('The rows used', before.n_used::float8, fit.n_used::float8, rules.max_rows_change),
				@extschema@.hazard_objection('The expected life', before.life_years, life, rules.max_life_change)),
				'') END) END, '');
	result.accepted := objections IS NULL OR (rules.force AND model IS NOT NULL);
	result.reason := CASE WHEN objections IS NULL THEN 'It passed every check.'
		WHEN result.accepted THEN 'It was forced. ' || objections ELSE objections END;

	INSERT INTO @extschema@.hazard_version_log
		(name, version, accepted, reason, note, family, status, n_rows, n_used, loglik, life_years, model)
	VALUES (hazard_publish.name, result.version, result.accepted, result.reason, rules.note, fit.family,
		fit.status, fit.n_rows, fit.n_used, fit.loglik, life, hazard_publish.model);
	IF NOT result.accepted THEN
		RAISE WARNING USING MESSAGE = format('version %s of the model "%s" was held back', result.version, name),
			DETAIL = result.reason,
			HINT = coalesce('Version ' || before.version || ' stays in force.', 'No version is in force.');
	END IF;
	RETURN result;
END $$;
COMMENT ON FUNCTION @extschema@.hazard_publish(text, @extschema@.hazard_model, jsonb)
	IS 'stores a new version of a model, and puts it in force if it passes the checks';

CREATE FUNCTION @extschema@.hazard_version(name text, version integer) RETURNS @extschema@.hazard_model
	LANGUAGE plpgsql STABLE STRICT PARALLEL SAFE
	SET search_path = pg_catalog, pg_temp SET row_security = on AS $$
DECLARE
	stored @extschema@.hazard_model;
BEGIN
	SELECT v.model INTO stored FROM @extschema@.hazard_version_log v
	WHERE v.name = hazard_version.name AND v.version = hazard_version.version;
	IF NOT FOUND THEN
		PERFORM @extschema@.hazard_require_right(name, 'read');
		RAISE undefined_object USING MESSAGE = format('the model "%s" has no version %s', name, version),
			HINT = 'hazard_versions lists those that have not been pruned.';
	END IF;
	RETURN stored;
END $$;
COMMENT ON FUNCTION @extschema@.hazard_version(text, integer) IS 'one version of a published model';

CREATE FUNCTION @extschema@.hazard_current(name text, missing_ok boolean DEFAULT false) RETURNS @extschema@.hazard_model
	LANGUAGE plpgsql STABLE STRICT PARALLEL SAFE
	SET search_path = pg_catalog, pg_temp SET row_security = on AS $$
DECLARE
	stored @extschema@.hazard_model;
BEGIN
	SELECT v.model INTO stored FROM @extschema@.hazard_version_log v
	WHERE v.name = hazard_current.name AND v.accepted ORDER BY v.version DESC LIMIT 1;
	IF NOT FOUND AND NOT missing_ok THEN
		PERFORM @extschema@.hazard_require_right(name, 'read');
		RAISE object_not_in_prerequisite_state USING
			MESSAGE = format('no version of the model "%s" is in force', name),
			HINT = 'hazard_versions says why each was held back.';
	END IF;
	RETURN stored;
END $$;
COMMENT ON FUNCTION @extschema@.hazard_current(text, boolean) IS 'the version of a published model that is in force';

CREATE FUNCTION @extschema@.hazard_check(name text, max_age interval DEFAULT NULL) RETURNS void
	LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp SET row_security = on AS $$
DECLARE
	latest record;
BEGIN
	PERFORM @extschema@.hazard_require_right(name, 'read');
	SELECT v.version, v.accepted, v.reason, v.published_at INTO latest
	FROM @extschema@.hazard_version_log v WHERE v.name = hazard_check.name ORDER BY v.version DESC LIMIT 1;
	IF latest.accepted IS NOT TRUE THEN
		RAISE check_violation USING
			MESSAGE = format('version %s of the model "%s" was held back: %s', latest.version, name, latest.reason),
			HINT = 'If it is right, hazard_rollback() to its number puts it in force.';
	ELSIF latest.published_at < clock_timestamp() - max_age THEN
		RAISE check_violation USING
			MESSAGE = format('the model "%s" has not been published since %s', name, latest.published_at);
	END IF;
END $$;
COMMENT ON FUNCTION @extschema@.hazard_check(text, interval)
	IS 'fails if the latest version of a model was held back, or is too old';

-- Going back is itself a version, so the history shows it.
CREATE FUNCTION @extschema@.hazard_rollback(name text, version integer DEFAULT NULL, note text DEFAULT NULL)
	RETURNS @extschema@.hazard_publish_row
	LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
	wanted integer := version;
	result @extschema@.hazard_publish_row;
BEGIN
	PERFORM @extschema@.hazard_require_right(name, 'publish');
	result.version := @extschema@.hazard_next_version(name);
	IF wanted IS NULL THEN
		SELECT max(v.version) INTO wanted
		FROM @extschema@.hazard_version_list v JOIN @extschema@.hazard_version_list c ON c.name = v.name AND c.in_force
		WHERE v.name = hazard_rollback.name AND v.accepted AND v.version < coalesce(c.restores, c.version);
	END IF;
	IF @extschema@.hazard_version(name, wanted) IS NULL THEN
		RAISE object_not_in_prerequisite_state USING
			MESSAGE = format('the model "%s" has nothing there to go back to', name),
			HINT = 'Pass the number of a version that holds a model. hazard_versions lists them.';
	END IF;
	result.accepted := true;
	result.reason := format('It restores version %s.', wanted);
	INSERT INTO @extschema@.hazard_version_log
		(name, version, accepted, reason, note, restores, family, status, n_rows, n_used, loglik, life_years, model)
	SELECT v.name, result.version, true, result.reason, hazard_rollback.note,
		CASE WHEN v.accepted THEN coalesce(v.restores, wanted) ELSE wanted END, v.family, v.status, v.n_rows,
		v.n_used, v.loglik, v.life_years, v.model
	FROM @extschema@.hazard_version_log v WHERE v.name = hazard_rollback.name AND v.version = wanted;
	RETURN result;
END $$;
COMMENT ON FUNCTION @extschema@.hazard_rollback(text, integer, text)
	IS 'puts an earlier or held-back version of a model in force';

CREATE FUNCTION @extschema@.hazard_prune(name text, keep integer, older_than interval DEFAULT '0') RETURNS integer
	LANGUAGE plpgsql STRICT SET search_path = pg_catalog, pg_temp AS $$
DECLARE
	n_removed integer;
BEGIN
	IF keep < 1 THEN
		RAISE invalid_parameter_value USING MESSAGE = 'keep must be at least 1',
			HINT = 'hazard_unpublish() removes every version.';
	END IF;
	PERFORM @extschema@.hazard_require_right(name, 'own');
	PERFORM FROM @extschema@.hazard_registry r WHERE r.name = hazard_prune.name FOR NO KEY UPDATE;
	DELETE FROM @extschema@.hazard_version_log v
	WHERE v.name = hazard_prune.name AND v.version IN (
		SELECT older.version
		FROM (SELECT h.version, h.in_force, h.published_at FROM @extschema@.hazard_version_list h
			WHERE h.name = hazard_prune.name ORDER BY h.version DESC OFFSET keep) older
		WHERE NOT older.in_force AND older.published_at <= clock_timestamp() - older_than);
	GET DIAGNOSTICS n_removed = ROW_COUNT;
	RETURN n_removed;
END $$;
COMMENT ON FUNCTION @extschema@.hazard_prune(text, integer, interval)
	IS 'removes old versions of a model, but never the one in force';

CREATE FUNCTION @extschema@.hazard_diff(earlier @extschema@.hazard_model, later @extschema@.hazard_model, covariates jsonb DEFAULT NULL,
		options jsonb DEFAULT NULL)
	RETURNS SETOF @extschema@.hazard_diff_row
	LANGUAGE sql IMMUTABLE PARALLEL SAFE ROWS 15
BEGIN ATOMIC
	SELECT measure, state, rank, old, new, @extschema@.hazard_relative_change(old, new)
	FROM (SELECT 0, 'n_used', NULL::text, NULL::integer, (@extschema@.hazard_summary(earlier)).n_used::float8,
			(@extschema@.hazard_summary(later)).n_used::float8
		UNION ALL
		SELECT m.place, m.measure, state, coalesce(b.rank, a.rank), m.old, m.new
		FROM @extschema@.hazard_typed_life(earlier, covariates, NULL::float8, options) a
			FULL JOIN @extschema@.hazard_typed_life(later, covariates, NULL::float8, options) b USING (state),
			LATERAL (VALUES (1, 'stay_years', a.stay_years, b.stay_years),
				(2, 'remaining_years', a.remaining_years, b.remaining_years)) m(place, measure, old, new)
		) d(place, measure, state, rank, old, new)
	ORDER BY place, rank;
END;
COMMENT ON FUNCTION @extschema@.hazard_diff(@extschema@.hazard_model, @extschema@.hazard_model, jsonb, jsonb)
	IS 'how the rows and expected lives of two models differ';
