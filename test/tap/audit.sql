-- The audit finds each planted slip and nothing in clean tables, and a fit keeps what it sees of them.
\ir ../support/checks.sql
\ir ../support/slips.sql
\ir ../support/workers.sql
SELECT no_plan();
SET client_min_messages = error;
SELECT setseed(0) \g /dev/null

SELECT ok(every(is_right), slip || CASE WHEN finding IS NULL THEN ': no warning' ELSE ': found' END)
	|| coalesce(E'\n' || diag(min(warned) FILTER (WHERE NOT is_right)), '')
FROM try_slips(12) JOIN slips USING (slip) GROUP BY slip, finding ORDER BY slip;

-- Eight yearly surveys of 1,200 assets.  Each worsens one grade in every fourth year, up to the sixth.
CREATE TABLE plain AS
SELECT id, 2010 + k AS year, least(1 + id % 3 + (k + id % 4 + (hashint4(id * 8 + k) & 1)) / 5, 6) AS grade
FROM generate_series(1, 1200) id, generate_series(0, 7) k;
TRUNCATE clean;
INSERT INTO clean (id, year, grade)
SELECT id, year, max(grade) OVER (PARTITION BY id ORDER BY year) FROM plain;

SELECT results_eq($$ SELECT finding, severity, n, example FROM audit_of('id, year, CASE WHEN id IN (77, 99) THEN ''?'' ELSE grade::text END')
	WHERE severity = 'warning' $$, $$ VALUES ('word_as_grade', 'warning', 16::bigint, '77') $$, 'a finding has its count and an example');
SELECT is(ARRAY(SELECT finding || ' ' || severity FROM audit_of(arguments, source) WHERE finding = wanted LIMIT 1), ARRAY[wanted || ' note'], 'it notes ' || what)
FROM (VALUES
	('many improvements', 'many_improvements', 'id, year, CASE WHEN id % 3 = 0 AND year > 2014 THEN 1 ELSE grade END', NULL),
	('a harsh year', 'odd_year', 'id, year, grade + (year = 2014 AND id % 2 = 0)::integer', NULL),
	('a gap in an inferred scale', 'scale_gap', 'id, year, grade + (grade > 2)::integer', NULL),
	('a gap in a given scale', 'scale_gap', $$id, year, grade + (grade > 2)::integer, NULL, '{"states": [1, 2, 3, 4, 5, 6, 7]}'$$, NULL),
	('assets that vanish when bad', 'worst_vanish', 'id, year, least(grade, 4)',
		'(SELECT * FROM (SELECT *, lag(grade) OVER (PARTITION BY id ORDER BY year) AS before FROM clean) l WHERE before IS NULL OR before < 4)'),
	('two grades at one time', 'conflicting_grades', $$id, year, grade, NULL, '{"same_time": "error"}'$$, '(TABLE clean UNION ALL SELECT id, visit, day, year, grade + 1, built, repaired, n_states, cycle FROM clean WHERE id = 5)'),
	('repeated rows', 'repeated_rows', 'id, year, grade', '(TABLE clean UNION ALL TABLE clean)')) v(what, wanted, arguments, source);
SELECT is_empty($$ SELECT * FROM audit_of('id, year, grade') WHERE finding <> 'odd_year' $$, 'and none of those without cause');
SELECT is(ARRAY(SELECT finding FROM audit_of('(id, year), year, grade')), '{no_pairs}', 'an ID that holds the year leaves no pairs');
SELECT is(hazard_audit(id, year, grade), NULL, 'no rows give NULL') FROM clean WHERE false;
SELECT is(hazard_audit(id, NULL::date, NULL::text), '{}', 'and rows that say nothing give no finding') FROM clean;

SELECT $$'B' || CASE WHEN year > 2014 THEN '0' ELSE '' END || id, CASE id WHEN 9 THEN 9999 ELSE year END,
	CASE id WHEN 3 THEN 'NA' ELSE (7 - grade)::text END$$ AS messy \gset
CREATE TABLE in_order AS SELECT hazard_audit(:messy) AS audit FROM clean;
SELECT is(ARRAY(SELECT finding FROM in_order, unnest(audit) WHERE severity = 'warning'), '{scale_backwards, word_as_grade, impossible_date, ids_change}',
	'one problem does not hide another');
SELECT is(hazard_audit(:messy ORDER BY random()), (TABLE in_order), 'the order of the rows changes nothing') FROM clean;
SET parallel_setup_cost = 0;
SET parallel_tuple_cost = 0;
SET min_parallel_table_scan_size = 0;
SET parallel_leader_participation = off;
CREATE TABLE in_parallel AS SELECT hazard_audit(:messy) AS audit FROM clean WHERE wait_for_other_worker();
SELECT is((TABLE in_parallel), (TABLE in_order), 'nor do workers');
SET max_parallel_workers_per_gather = 0;

-- What a fit sees by itself.
CREATE FUNCTION kept_by(arguments text, source text DEFAULT 'clean') RETURNS text[] LANGUAGE plpgsql AS $$
DECLARE
	model hazard_model;
BEGIN
	EXECUTE format('SELECT %s FROM %s c', arguments, source) INTO model;
	RETURN ARRAY(SELECT jsonb_array_elements(model::text::hazard_model::jsonb #> '{fit, warnings}') ->> 'finding');
END $$;
SELECT is(kept_by(format('hazard_fit_history(%s)', arguments)), wanted::text[], 'a model keeps ' || wanted) FROM (VALUES
	('id, year, grade', '{}'),
	('id, year * 100 + 6, grade', '{time_not_years}'),
	('id, year * 12, grade', '{time_not_years}'),
	('id, CASE id WHEN 9 THEN 0 ELSE year END, grade', '{impossible_date}'),
	($$id, year, CASE id WHEN 9 THEN 'NA' ELSE to_char(grade, 'FMRN') END$$, '{word_as_grade}'),
	($$id, year, grade, NULL, '{"states": [6, 5, 4, 3, 2, 1]}'$$, '{scale_backwards}'),
	($$id, year, grade, jsonb_build_object('n', 1 + id % 2), '{"repaired": "n"}'$$, '{impossible_date}'),
	('id, year, 2 * grade', '{scale_gap}')) v(arguments, wanted);
SELECT is(kept_by('hazard_fit_history(id, year, grade)', '(SELECT id, 2 * year - 2010 + k AS year, grade FROM clean, generate_series(0, 1) k)'),
	'{carried_forward}', 'and ratings carried forward');
SELECT is(kept_by('hazard_fit(a, b, 2, NULL, NULL, n)', '(VALUES (1, 1, 90), (1, 2, 200), (2, 1, 200), (1, 3, 200), (3, 2, 200), (2, 2, 90)) v(a, b, n), (SELECT)'),
	'{scale_backwards}', 'long declines among as many improvements suggest a scale read backwards');
SELECT is(kept_by('hazard_fit(1, grade, 120)'), '{time_not_years}', 'pairs four months apart in days are doubted');

CREATE TABLE doubted AS SELECT id % 2 AS half, hazard_fit_history(id, year * 12, grade) AS model FROM clean GROUP BY 1;
SELECT ok(every(warnings[1] LIKE 'The times are not years: % looks like a count of months. Divide by 12.'), 'hazard_summary shows them for every group')
FROM doubted, hazard_summary(model);
SELECT is(cardinality(warnings), 1, 'a pool keeps them') FROM hazard_summary((SELECT hazard_pool(model) FROM doubted));
SELECT ok(hazard_report(model) LIKE '%class="warning">The times are not years%', 'and the report shows them') FROM doubted WHERE half = 0;
SELECT is(warnings, NULL, 'a sound model has none') FROM hazard_summary((SELECT hazard_fit_history(id, year, grade) FROM clean));
SELECT finish();
