-- On messy histories, the aggregate, the window function and the manual's rule in plain SQL agree.
\ir ../support/checks.sql
\ir ../support/histories.sql
SELECT no_plan();

CREATE TABLE messy AS SELECT * FROM messy_rows(600);

CREATE TABLE settings AS
SELECT format('%s, repaired %s, built %s', same_time, repaired, built) AS name,
	jsonb_strip_nulls('{"states": [1, 2, 3, 4], "not_rated": ["N"], "unknown_states": "skip",
		"covariates": ["traffic", "surface"]}'::jsonb
		|| jsonb_build_object('same_time', same_time, 'repaired', repaired, 'built', built)) AS options
FROM unnest('{worse, better, skip}'::text[]) same_time, unnest('{NULL, repaired}'::text[]) repaired,
	unnest('{NULL, built}'::text[]) built;

CREATE TYPE pair AS (asset integer, from_rank integer, to_rank integer, years float8, traffic float8,
	surface text);

CREATE FUNCTION by_lag(options jsonb) RETURNS SETOF pair LANGUAGE sql AS $$
	WITH graded AS (
		SELECT asset, inspected, grade::integer, traffic, surface,
			CASE WHEN options ? 'built' THEN built END AS built,
			min(grade) OVER w <> max(grade) OVER w AS disputed
		FROM messy WHERE grade IN ('1', '2', '3', '4') AND asset IS NOT NULL AND inspected IS NOT NULL
		WINDOW w AS (PARTITION BY asset, inspected)),
	standing AS (
		SELECT DISTINCT ON (asset, inspected) * FROM graded
		WHERE NOT (disputed AND options ->> 'same_time' = 'skip')
		ORDER BY asset, inspected, CASE options ->> 'same_time' WHEN 'better' THEN grade ELSE -grade END,
			traffic IS NULL OR surface IS NULL, built, traffic, surface),
	steps AS (
		SELECT s.*, lag(inspected, 1, '-infinity') OVER w AS since, lag(grade) OVER w AS was,
			lag(traffic) OVER w AS old_traffic, lag(surface) OVER w AS old_surface, last_repair
		FROM standing s JOIN (
			SELECT asset, s.inspected, coalesce(max(m.repaired), '-infinity') AS last_repair
			FROM standing s LEFT JOIN (SELECT asset, repaired FROM messy
				WHERE options ? 'repaired' AND inspected IS NOT NULL) m(owner, repaired)
				ON owner = asset AND m.repaired <= s.inspected
			GROUP BY 1, 2) r USING (asset, inspected)
		WINDOW w AS (PARTITION BY asset ORDER BY inspected))
	SELECT asset, was, grade, (inspected - since) / 365.25::float8, old_traffic, old_surface FROM steps
	WHERE was < 4 AND was <= grade AND (old_traffic, old_surface) IS NOT NULL AND last_repair <= since
		AND (built > since AND built <= inspected) IS NOT TRUE
	UNION ALL
	SELECT asset, 1, grade, (inspected - built) / 365.25::float8, traffic, surface FROM steps
	WHERE built > since AND built < inspected AND last_repair <= built AND (traffic, surface) IS NOT NULL
$$;

CREATE TABLE shown AS
SELECT name, asset, traffic, surface, (pair).*
FROM (SELECT name, m.*, hazard_pair(inspected, grade, m, options) OVER (PARTITION BY name, asset) AS pair
	FROM messy m, settings WHERE asset IS NOT NULL) p;
CREATE TABLE window_pairs AS
SELECT name, asset, from_rank, to_rank, years, traffic, surface FROM shown WHERE reason IS NULL
UNION ALL
SELECT name, asset, 1, from_rank, years_from_new, traffic, surface FROM shown WHERE years_from_new > 0;
CREATE TABLE lag_pairs AS SELECT name, p.* FROM settings, by_lag(options) p;

SELECT is_empty('(TABLE window_pairs EXCEPT ALL TABLE lag_pairs) UNION ALL (TABLE lag_pairs EXCEPT ALL TABLE window_pairs)',
	format('hazard_pair gives the same %s pairs as lag()', count(*))) FROM lag_pairs;
SELECT set_eq('SELECT reason FROM shown WHERE reason IS NOT NULL',
	'{"null", not_rated, unknown_state, absorbing, improved, duplicate, conflict, repaired, last}'::text[],
	'the rows meet every reason');

CREATE TABLE fits AS
SELECT name, hazard_fit_history(asset, inspected, grade, m, options) AS model FROM messy m, settings GROUP BY name;

SELECT same_fit(f.model, p.model, name || ': the aggregate fits those pairs')
FROM fits f JOIN (
	SELECT name, hazard_fit(from_rank, to_rank, years, p,
		'{"states": [1, 2, 3, 4], "covariates": ["traffic", "surface"], "cluster": "asset"}') AS model
	FROM window_pairs p GROUP BY name) p USING (name);

SELECT is_empty($$
	SELECT name FROM fits, hazard_summary(model) s
	WHERE (status = 'converged' AND n_rows = (SELECT count(*) FROM messy)
		AND n_rows = n_used + n_null + n_not_rated + n_unknown_state + n_absorbing + n_improved
			+ n_duplicate + n_conflict + n_repaired + n_last
		AND (n_pairs, n_clusters) = (SELECT count(*), count(DISTINCT asset) FROM lag_pairs l
			WHERE l.name = fits.name)) IS NOT TRUE
$$, 'the counts add up to the rows, the pairs and the assets');
SELECT bag_eq($$ SELECT name, key, value::bigint FROM fits, jsonb_each(model::jsonb #> '{fit, left_out}') $$, $$
	SELECT name, reason, count(*)
	FROM (SELECT name, reason FROM shown WHERE reason IS NOT NULL AND years_from_new IS NULL
		UNION ALL SELECT name, 'null' FROM settings, messy WHERE asset IS NULL) r GROUP BY 1, 2
$$, 'each count is of the rows that hazard_pair gives that reason');

SELECT is_empty(format($$
	SELECT name, d FROM fits JOIN (
		SELECT name, hazard_fit_history(asset, inspected, grade, m, options ORDER BY %s) AS other
		FROM messy m, settings, generate_series(1, %s) GROUP BY name) o USING (name),
		fit_differences(other, model) d
$$, ordering, copies), what || ' rows give the same fit')
FROM (VALUES ('shuffled', 'random()', 1), ('doubled', 'random()', 2), ('reversed', 'inspected DESC', 1))
	v(what, ordering, copies);

-- One history, with the answers written out.
SELECT results_eq($$
	SELECT (p).from_state, (p).to_state, (p).years, (p).reason, (p).years_from_new
	FROM (SELECT hazard_pair(year, grade, h, '{"states": "nbi", "repaired": "fixed", "built": "opened"}')
			OVER (ORDER BY year, grade) AS p
		FROM (VALUES (2000, '8', NULL, 1995), (2002, 'N', NULL, 1995), (2004, '6', NULL, 1995),
			(2004, '7', NULL, 1995), (2006, '6', 2005, 1995), (2008, '7', 2005, 1995),
			(2010, '7', 2005, 1995), (2013, '7', NULL, 2012)) h(year, grade, fixed, opened)) w
$$, $$ VALUES ('8', '6', 4::float8, NULL, 5::float8), (NULL, NULL, NULL, 'not_rated', NULL),
	('6', NULL, NULL, 'repaired', NULL), ('7', NULL, NULL, 'conflict', NULL),
	('6', NULL, NULL, 'improved', NULL), ('7', '7', 2, NULL, NULL), ('7', NULL, NULL, 'repaired', NULL),
	('7', NULL, NULL, 'last', 1) $$, 'a bridge that is repaired, improves and is rebuilt');

-- The server frees a row of the window when the next argument is fetched.  That shows in rows that
-- are wide, or that are read back from disk.
SELECT is(count(*) FILTER (WHERE (p).years = 1), 4::bigint, 'wide rows')
FROM (SELECT hazard_pair(year, grade, h, '{"states": ["sound", "failed"], "built": "built"}') OVER (ORDER BY year) AS p
	FROM (SELECT i::numeric AS year, 'sound' || repeat(' ', i) AS grade, 0 AS built, repeat('x', 300000) AS note
		FROM generate_series(1, 5) i OFFSET 0) h) w;
SET work_mem = '64kB';
SELECT is(count(*) FILTER (WHERE (p).years = 1 AND (p).from_state = 'sound'), 4999::bigint, 'a long history')
FROM (SELECT hazard_pair(year, grade, NULL, '{"states": ["sound", "failed"]}') OVER () AS p
	FROM (SELECT i::numeric AS year, 'sound' || repeat(' ', i % 50) AS grade FROM generate_series(1, 5000) i OFFSET 0) h) w;

SELECT finish();
