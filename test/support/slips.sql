-- Clean inspection tables of many shapes, and the slips that users make with them.

-- The size, scale, hazards, interval, staggering and calendar are all at random.  So is whether stays
-- wear, visits are missed, assets are added, grades are misjudged and the worst are repaired.
CREATE FUNCTION draw_clean() RETURNS TABLE (id integer, visit integer, day date, year integer, grade integer, built integer,
	repaired integer, n_states integer, cycle integer) LANGUAGE plpgsql AS $$
DECLARE
	n_visits integer := 5 + 5 * random();
	last_year integer := 2021 + random();
	staggers boolean := random() < 0.5;
	shape float8 := 1 + (random() < 0.5)::integer * random();
	missed float8 := (random() < 0.5)::integer * 0.1;
	errors float8 := (random() < 0.5)::integer * 0.06;
	repairs float8 := (random() < 0.5)::integer * 0.4;
	scales float8[];
	state integer;
	leaves float8;
BEGIN
	n_states := 4 + 3 * random();
	cycle := ('{1, 2, 2, 3, 5}'::integer[])[1 + floor(5 * random())];
	scales := ARRAY(SELECT (4 + 2 * cycle) * (0.6 + random()) FROM generate_series(1, n_states));
	FOR asset IN 1 .. 400 + 600 * random() LOOP
		id := asset;
		built := last_year - 2 - (n_visits * cycle + 15) * random();
		repaired := NULL;
		state := 1;
		leaves := built + scales[1] * (-ln(1 - random())) ^ (1 / shape);
		visit := 0;
		FOR back IN REVERSE n_visits - 1 .. 0 LOOP
			year := last_year - back * cycle - staggers::integer * (id % cycle);
			CONTINUE WHEN year <= built OR random() < missed;
			day := make_date(year, 3 + id % 7, 1) + (50 * random())::integer;
			WHILE leaves < year + 0.5 AND state < n_states LOOP
				state := state + 1;
				leaves := leaves + scales[state] * (-ln(1 - random())) ^ (1 / shape);
			END LOOP;
			IF state = n_states AND random() < repairs THEN
				state := 1;
				repaired := year;
				leaves := year + scales[1] * (-ln(1 - random())) ^ (1 / shape);
			END IF;
			grade := greatest(1, least(n_states, state + (random() < errors)::integer - (random() < errors)::integer));
			visit := visit + 1;
			RETURN NEXT;
		END LOOP;
	END LOOP;
END $$;

-- Each gives the arguments of hazard_audit, and perhaps the rows.  Those without a finding are sound.
\set dates '''{"covariates": [], "built": "built", "repaired": "repaired", "states": [1, 2, 3, 4, 5, 6, 7]}'''
CREATE TABLE slips (slip text, finding text, arguments text, source text);
INSERT INTO slips VALUES
	('years', NULL, 'id, year, grade', NULL),
	('dates and text IDs', NULL, $$'B-' || id, day, grade$$, NULL),
	('IDs that differ only in a letter', NULL, $$chr(65 + id % 2) || id / 2, day, grade$$, NULL),
	('Roman grades', NULL, $$id, day, to_char(grade, 'FMRN')$$, NULL),
	('letters', NULL, 'id, day, chr(96 + grade)', NULL),
	('letters with digits', NULL, $$id, day, ('{A, B, C1, C2, D, E1, E2}'::text[])[grade]$$, NULL),
	('ages', NULL, 'id, year - built, grade', NULL),
	('a high grade is good, and said so', NULL, $$id, day, 10 - grade, NULL, '{"states": "nbi"}'$$, NULL),
	('dates of construction and repair', NULL, 'id, day, grade, c, ' || quote_literal(:dates), NULL),
	('0 for never repaired', NULL, $$id, year, grade, jsonb_build_object('built', built, 'repaired', coalesce(repaired, 0)), $$ || quote_literal(:dates), NULL),

	('a high grade is good', 'scale_backwards', 'id, day, 10 - grade', NULL),
	('the states are listed backwards', 'scale_backwards', $$id, day, grade, NULL, '{"states": "nbi"}'$$, NULL),
	('NA among numbers', 'word_as_grade', $$id, day, CASE WHEN id % 97 = 0 THEN 'NA' ELSE grade::text END$$, NULL),
	('99 among numbers', 'word_as_grade', 'id, day, CASE WHEN id % 97 = 0 THEN 99 ELSE grade END', NULL),
	('Japanese among Roman grades', 'word_as_grade', $$id, day, CASE WHEN id % 97 = 0 THEN '対象外' ELSE chr(8543 + grade) END$$, NULL),
	('N among letters', 'word_as_grade', $$id, day, CASE WHEN id % 97 = 0 THEN 'N' ELSE chr(64 + grade) END$$, NULL),
	('a word among Cyrillic letters', 'word_as_grade', $$id, day, CASE WHEN id % 97 = 0 THEN 'нет' ELSE chr(1039 + grade) END$$, NULL),
	('a label outside the states', 'word_as_grade', $$id, day, CASE WHEN id % 97 = 0 THEN 44 ELSE 10 - grade END, NULL, '{"states": "nbi"}'$$, NULL),
	('words without an order', 'order_guessed', $$id, day, ('{new, good, fair, worn, poor, bad, closed}'::text[])[grade]$$, NULL),
	('MMYY', 'time_not_years', $$id, to_char(day, 'MMYY')::integer, grade$$, NULL),
	('YYMM', 'time_not_years', $$id, to_char(day, 'YYMM')::integer, grade$$, NULL),
	('YYYYMM', 'time_not_years', $$id, to_char(day, 'YYYYMM')::integer, grade$$, NULL),
	('YYYYMMDD', 'time_not_years', $$id, to_char(day, 'YYYYMMDD')::integer, grade$$, NULL),
	('months', 'time_not_years', 'id, 12 * year + extract(month FROM day), grade', NULL),
	('months of age', 'time_not_years', 'id, 12 * (year - built), grade', NULL),
	('days', 'time_not_years', $$id, day - date '2000-01-01', grade$$, NULL),
	('a spreadsheet''s days', 'time_not_years', $$id, day - date '1899-12-30', grade$$, NULL),
	('seconds', 'time_not_years', 'id, extract(epoch FROM day), grade', NULL),
	('Heisei and Reiwa', 'time_not_years', 'id, year - CASE WHEN year > 2018 THEN 2018 ELSE 1988 END, grade', '(SELECT * FROM clean WHERE year > 2008)'),
	('Heisei throughout', 'time_not_years', 'id, year - 1988, grade', '(SELECT * FROM clean WHERE year > 2000)'),
	('Buddhist years', 'time_not_years', 'id, year + 543, grade', NULL),
	('a counter of visits', 'time_not_years', 'id, visit, grade', NULL),
	('inspected in 0', 'impossible_date', 'id, CASE WHEN id % 97 = 0 AND visit = 1 THEN 0 ELSE year END, grade', NULL),
	('inspected in 9999', 'impossible_date', $$id, CASE WHEN id % 97 = 0 THEN date '9999-12-31' ELSE day END, grade$$, NULL),
	('built in 0', 'impossible_date', $$id, day, grade, jsonb_build_object('built', built * sign(id % 97), 'repaired', repaired), $$ || quote_literal(:dates), NULL),
	('a counter for repaired', 'impossible_date', $$id, day, grade, jsonb_build_object('built', built, 'repaired', 1 + (repaired > 0 IS TRUE)::integer), $$ || quote_literal(:dates), NULL),
	('a quarter built in 1974', 'filler_date', $$id, day, grade, jsonb_build_object('built', CASE id % 4 WHEN 0 THEN 1974 ELSE built END, 'repaired', repaired), $$ || quote_literal(:dates), NULL),
	('a quarter inspected in 2000', 'filler_date', 'id, CASE WHEN hashint4(31 * id + visit) % 4 = 0 THEN 2000 ELSE year END, grade', NULL),
	('IDs padded from one year on', 'ids_change', $$CASE WHEN year > 2019 THEN lpad(id::text, 8, '0') ELSE id::text END, day, grade$$, NULL),
	('IDs with a prefix in one year', 'ids_change', $$CASE WHEN year = (SELECT max(year) FROM clean) THEN 'B-' ELSE '' END || id, day, grade$$, NULL),
	('IDs in another case', 'ids_change', $$CASE WHEN year > 2019 THEN 'br ' ELSE 'BR-' END || id, day, grade$$, NULL),
	('assets renumbered', 'ids_change', 'id + CASE WHEN year > (SELECT max(year - 3 * cycle) FROM clean) THEN 500000 ELSE 0 END, day, grade', NULL),
	('rows between inspections', 'carried_forward', 'id, year, grade',
		'(SELECT id, 2030 - greatest(cycle, 2) * ((2030 - year) / cycle) + k AS year, grade FROM clean, generate_series(0, greatest(cycle, 2) - 1) k)'),
	('a survey copied', 'carried_forward', 'id, year, grade',
		'(SELECT id, year, grade FROM clean UNION ALL SELECT id, year + cycle, grade FROM clean WHERE year + cycle > (SELECT max(year) FROM clean))');

CREATE FUNCTION audit_of(arguments text, source text DEFAULT NULL) RETURNS SETOF hazard_audit_row LANGUAGE plpgsql AS $$
BEGIN
	RETURN QUERY EXECUTE format('SELECT * FROM unnest((SELECT hazard_audit(%s) FROM %s c))', arguments, coalesce(source, 'clean'));
END $$;

-- The warnings of each slip in each of so many tables.
CREATE TABLE clean AS SELECT * FROM draw_clean() LIMIT 0;
CREATE FUNCTION try_slips(n_tables integer) RETURNS TABLE (number integer, slip text, is_right boolean, warned text) LANGUAGE plpgsql AS $$
BEGIN
	FOR n IN 1 .. n_tables LOOP
		TRUNCATE clean;
		INSERT INTO clean SELECT * FROM draw_clean();
		RETURN QUERY
		SELECT n, s.slip, CASE WHEN s.finding IS NULL THEN w.messages IS NULL ELSE w.found IS TRUE END, w.messages
		FROM slips s, LATERAL (SELECT bool_or(a.finding = s.finding AND a.n > 0 AND a.example IS NOT NULL), string_agg(a.message, ' ')
			FROM audit_of(s.arguments, s.source) a WHERE a.severity = 'warning') w(found, messages);
	END LOOP;
END $$;
