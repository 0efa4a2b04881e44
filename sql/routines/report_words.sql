-- Years, money and states as a report's reader knows them.

CREATE FUNCTION @extschema@.hazard_report_heads(settings jsonb, keys text) RETURNS text[]
	LANGUAGE sql STABLE
RETURN ARRAY(SELECT @extschema@.hazard_say(settings, key) FROM string_to_table(keys, ' ') WITH ORDINALITY k(key, n) ORDER BY n);
COMMENT ON FUNCTION @extschema@.hazard_report_heads(jsonb, text)
	IS 'internal: some phrases, by a list of their keys';

CREATE FUNCTION @extschema@.hazard_report_paragraph(settings jsonb, class text, sentences text[]) RETURNS text
	LANGUAGE sql STABLE
RETURN @extschema@.hazard_report_tag('p', nullif(array_to_string(sentences, CASE @extschema@.hazard_say(settings, 'code') WHEN 'ja' THEN '' ELSE ' ' END), ''), class);
COMMENT ON FUNCTION @extschema@.hazard_report_paragraph(jsonb, text, text[])
	IS 'internal: a paragraph of the sentences that are not NULL';

CREATE FUNCTION @extschema@.hazard_report_style(settings jsonb) RETURNS jsonb
	LANGUAGE sql STABLE
RETURN jsonb_build_object('language', settings -> 'language', 'phrases', settings -> 'phrases');
COMMENT ON FUNCTION @extschema@.hazard_report_style(jsonb)
	IS 'internal: the options that a report passes to its pictures';

CREATE FUNCTION @extschema@.hazard_report_offset(settings jsonb) RETURNS integer
	LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN coalesce((settings -> 'first_year')::integer - 1, 0);
COMMENT ON FUNCTION @extschema@.hazard_report_offset(jsonb)
	IS 'internal: what turns years from now into calendar years';

CREATE FUNCTION @extschema@.hazard_report_year(settings jsonb, year integer) RETURNS text
	LANGUAGE sql STABLE
RETURN @extschema@.hazard_say(settings, CASE WHEN settings ? 'first_year' THEN 'year' ELSE 'year_ahead' END,
	(year + @extschema@.hazard_report_offset(settings))::text);
COMMENT ON FUNCTION @extschema@.hazard_report_year(jsonb, integer)
	IS 'internal: a year from now, in words';

CREATE FUNCTION @extschema@.hazard_report_amount(settings jsonb, amount float8) RETURNS text
	LANGUAGE sql STABLE
RETURN coalesce((SELECT @extschema@.hazard_say(settings, 'e' || power, @extschema@.hazard_plot_number(scaled, greatest(0, 2 - floor(log(scaled))::integer)))
		FROM unnest('{4, 6, 8, 9, 12}'::integer[]) power, LATERAL (SELECT abs(amount::numeric) / 10::numeric ^ power) s(scaled)
		WHERE scaled >= 1 AND amount BETWEEN 1 AND 1e15 AND @extschema@.hazard_say(settings, 'e' || power) <> '' ORDER BY power DESC LIMIT 1),
	@extschema@.hazard_plot_amount(round(amount::numeric, 2)));
COMMENT ON FUNCTION @extschema@.hazard_report_amount(jsonb, float8)
	IS 'internal: an amount to three figures, in the language''s units';

CREATE FUNCTION @extschema@.hazard_report_money(settings jsonb, amount float8) RETURNS text
	LANGUAGE sql STABLE
RETURN rtrim(@extschema@.hazard_say(settings, 'money', @extschema@.hazard_report_amount(settings, amount), coalesce(settings ->> 'currency', '')));
COMMENT ON FUNCTION @extschema@.hazard_report_money(jsonb, float8)
	IS 'internal: an amount with its currency';

CREATE FUNCTION @extschema@.hazard_report_head(settings jsonb, head text, unit text) RETURNS text
	LANGUAGE sql STABLE
RETURN coalesce(@extschema@.hazard_say(settings, 'with_unit', head, nullif(btrim(unit), '')), head);
COMMENT ON FUNCTION @extschema@.hazard_report_head(jsonb, text, text)
	IS 'internal: a heading with its unit, if it has one';

CREATE FUNCTION @extschema@.hazard_report_share(settings jsonb, share float8, lower float8, upper float8) RETURNS text
	LANGUAGE sql STABLE
RETURN coalesce(CASE WHEN lower < upper THEN @extschema@.hazard_say(settings, 'with_range', @extschema@.hazard_plot_percent(share::numeric, 1),
	@extschema@.hazard_plot_percent(lower::numeric, 1), @extschema@.hazard_plot_percent(upper::numeric, 1)) END, @extschema@.hazard_plot_percent(share::numeric, 1));
COMMENT ON FUNCTION @extschema@.hazard_report_share(jsonb, float8, float8, float8)
	IS 'internal: a share with its range, if it has one';

CREATE FUNCTION @extschema@.hazard_report_name(settings jsonb, state text) RETURNS text
	LANGUAGE sql STABLE
RETURN coalesce(settings -> 'names' ->> state, state);
COMMENT ON FUNCTION @extschema@.hazard_report_name(jsonb, text)
	IS 'internal: a state''s name in a table';

CREATE FUNCTION @extschema@.hazard_report_named(settings jsonb, state text) RETURNS text
	LANGUAGE sql STABLE
RETURN coalesce(settings -> 'names' ->> state, @extschema@.hazard_say(settings, 'state', state));
COMMENT ON FUNCTION @extschema@.hazard_report_named(jsonb, text)
	IS 'internal: a state''s name in a sentence';

CREATE FUNCTION @extschema@.hazard_report_class(settings jsonb, state text) RETURNS text
	LANGUAGE sql STABLE
RETURN (SELECT min(key COLLATE "C") FROM jsonb_each(settings -> 'classes'), jsonb_array_elements_text(value) member(label) WHERE label = state);
COMMENT ON FUNCTION @extschema@.hazard_report_class(jsonb, text)
	IS 'internal: the class of a state, if it has one';

-- Bounds do not add up, so a class of several states has none.
CREATE FUNCTION @extschema@.hazard_report_classes(settings jsonb, condition @extschema@.hazard_condition_row[]) RETURNS @extschema@.hazard_condition_row[]
	LANGUAGE sql STABLE
RETURN ARRAY(SELECT ROW(coalesce(class, @extschema@.hazard_report_name(settings, min(state))), min(rank), sum(quantity), sum(share),
		CASE WHEN count(*) = 1 THEN min(lower) END, CASE WHEN count(*) = 1 THEN min(upper) END)::@extschema@.hazard_condition_row
	FROM unnest(condition), @extschema@.hazard_report_class(settings, state) class
	GROUP BY class, CASE WHEN class IS NULL THEN rank END ORDER BY min(rank));
COMMENT ON FUNCTION @extschema@.hazard_report_classes(jsonb, @extschema@.hazard_condition_row[])
	IS 'internal: a condition by classes';

CREATE FUNCTION @extschema@.hazard_report_worst(settings jsonb, condition @extschema@.hazard_condition_row[]) RETURNS @extschema@.hazard_condition_row
	LANGUAGE sql STABLE
RETURN (SELECT ROW(coalesce(@extschema@.hazard_report_class(settings, last), @extschema@.hazard_report_named(settings, last)), c.rank, c.quantity, c.share, c.lower, c.upper)::@extschema@.hazard_condition_row
	FROM unnest(@extschema@.hazard_report_classes(settings, condition)) c, (SELECT (condition[cardinality(condition)]).state) l(last) ORDER BY c.rank DESC LIMIT 1);
COMMENT ON FUNCTION @extschema@.hazard_report_worst(jsonb, @extschema@.hazard_condition_row[])
	IS 'internal: the worst class of a condition, named for a sentence';

CREATE FUNCTION @extschema@.hazard_report_states(settings jsonb, states jsonb) RETURNS text
	LANGUAGE sql STABLE
RETURN (SELECT CASE count(*) WHEN 1 THEN min(name) ELSE @extschema@.hazard_say(settings, 'or', array_to_string(trim_array(array_agg(name ORDER BY n), least(count(*), 1)::integer), ', '),
		(array_agg(name ORDER BY n DESC))[1]) END
	FROM jsonb_path_query(states, '$[*]') WITH ORDINALITY s(state, n), @extschema@.hazard_report_named(settings, state #>> '{}') name);
COMMENT ON FUNCTION @extschema@.hazard_report_states(jsonb, jsonb)
	IS 'internal: one or several states, in words';

CREATE FUNCTION @extschema@.hazard_report_weights(settings jsonb) RETURNS float8[]
	LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN (SELECT array_agg(value::float8 ORDER BY ordinality) FROM jsonb_array_elements(settings -> 'weights') WITH ORDINALITY);
COMMENT ON FUNCTION @extschema@.hazard_report_weights(jsonb)
	IS 'internal: the weights of the health index, or NULL for the default';

CREATE FUNCTION @extschema@.hazard_report_between(settings jsonb, lower float8, upper float8, digits integer) RETURNS text
	LANGUAGE sql STABLE
RETURN CASE WHEN lower < upper THEN @extschema@.hazard_say(settings, 'between', @extschema@.hazard_plot_number(lower::numeric, digits), @extschema@.hazard_plot_number(upper::numeric, digits)) END;
COMMENT ON FUNCTION @extschema@.hazard_report_between(jsonb, float8, float8, integer)
	IS 'internal: an interval in words, or NULL if there is none';
