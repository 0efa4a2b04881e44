-- Thin groups, cancelling and the memory cap, for histories and the functions that judge a model.
\ir ../support/checks.sql
\ir ../support/histories.sql
SELECT no_plan();
SET jit = off;
SET client_min_messages = error;

-- Groups of one to three assets, and some in which a whole column is NULL.
CREATE TABLE thin AS
SELECT floor(sqrt(asset * 150))::integer AS part, m.* FROM messy_rows(250) m WHERE asset IS NOT NULL;
UPDATE thin SET asset = CASE WHEN part % 20 <> 1 THEN asset END, inspected = CASE WHEN part % 20 <> 2 THEN inspected END,
	grade = CASE WHEN part % 20 <> 3 THEN grade END, surface = CASE WHEN part % 20 <> 4 THEN surface END;
CREATE TABLE thin_pairs AS
SELECT part, asset, grade, lead(grade) OVER w AS next, (lead(inspected) OVER w - inspected) / 365.25 AS years, traffic, surface
FROM thin WINDOW w AS (PARTITION BY asset ORDER BY inspected);

CREATE TABLE settings AS
SELECT '{"not_rated": ["N", "?"], "covariates": ["traffic", "surface"]}'::jsonb || scale || link AS options
FROM unnest(ARRAY['{}', '{"states": [1, 2, 3, 4]}']::jsonb[]) scale, unnest(ARRAY['{}', '{"link": "linear"}']::jsonb[]) link;

SELECT is(array_agg(DISTINCT outcome_of(format(statement, options))), '{00000}', what || ' of thin groups raises no error')
FROM settings, (VALUES
	('a selection', $$SELECT FROM (SELECT hazard_fit_history(asset, inspected, grade, t, %L::jsonb || extra) AS m
		FROM thin t, unnest(ARRAY['{"select": "test", "signs": "positive"}', '{"select": "aic", "lr_tests": true}']::jsonb[]) extra
		WHERE mod(part, 20) < 6 GROUP BY part, extra) f, hazard_terms(m::text::hazard_model)$$),
	('counting', $$SELECT FROM (SELECT hazard_fit_history(asset, inspected, grade, NULL,
			%L::jsonb - '{covariates, link}'::text[] || '{"method": "counting", "interval": 1}') AS m FROM thin GROUP BY part) f,
		hazard_counts(m::text::hazard_model), hazard_life(m, level => 0.9)$$),
	('a backtest', $$SELECT hazard_backtest(asset, inspected, grade, cutoff, t, %L)
		FROM thin t, unnest('{1990, 2005, 2030}'::integer[]) cutoff GROUP BY part, cutoff$$),
	('a study', $$SELECT hazard_sample_study(grade, next, years, p, %L::jsonb || '{"sizes": [1, 4], "repeats": 2}')
		FROM thin_pairs p GROUP BY part$$),
	('a comparison', $$SELECT hazard_compare(hazard_fit(grade, next, years, p, %1$L::jsonb || '{"covariates": ["traffic"]}'),
		hazard_fit(grade, next, years, p, %1$L)) FROM thin_pairs p WHERE surface IS NOT NULL GROUP BY part$$),
	('goodness of fit', $$SELECT hazard_goodness(m, grade, next, years, p) FROM thin_pairs p
		JOIN (SELECT part, hazard_fit(grade, next, years, p, %L) AS m FROM thin_pairs p GROUP BY part) f USING (part)
		GROUP BY part$$)) v(what, statement)
GROUP BY what;
SELECT lives_ok($$
	WITH fits AS (SELECT part, hazard_fit_history(asset, inspected, grade, t, options) AS m
		FROM thin t, (SELECT options FROM settings WHERE options ? 'states' AND NOT options ? 'link') s GROUP BY ROLLUP (part))
	SELECT hazard_chow((SELECT m FROM fits WHERE part IS NULL), VARIADIC array_agg(m)) FROM fits
	WHERE part IS NOT NULL
$$, 'nor does a Chow test over them');
SELECT ok(hazard_fit_history(asset, year, grade) IS NULL AND hazard_backtest(asset, year, grade, 2005) IS NULL
	AND hazard_sample_study(grade, grade, year) IS NULL AND hazard_goodness(NULL, grade, grade, year) IS NULL,
	'no rows give NULL') FROM tidy WHERE false;

-- Each of these would run for far longer than its timeout on any machine.
CREATE TABLE wide AS
SELECT asset, year, least(1 + (year * (1 + asset % 7))::integer, 20) AS grade,
	ARRAY(SELECT sin(asset * j) FROM generate_series(1, 30) j) AS x
FROM generate_series(1, 500) asset, generate_series(0, 5) year;
CREATE TABLE outcomes (what text, outcome text);
SELECT command FROM (VALUES
	('a scan', 'SELECT hazard_fit_history(asset, year, grade) FROM wide, generate_series(1, 100000) i'),
	('a selection', 'SELECT hazard_fit_history(asset, year, grade, x, ''{"select": "aic"}'') FROM wide'),
	('a backtest', 'SELECT hazard_backtest(asset, year, grade, 5, x, ''{"select": "test"}'') FROM wide'),
	('a study', 'SELECT hazard_sample_study(from_state, to_state, years, NULL, ''{"repeats": 100000}'') FROM tidy_pairs'),
	('a draw', 'SELECT hazard_sample_study(1, i, 1, NULL, ''{"sizes": [9999]}'', 4e8) FROM generate_series(1, 2) i')
) v(what, statement), LATERAL (VALUES ('SET statement_timeout = 100'),
	(format('INSERT INTO outcomes VALUES (%L, outcome_of(%L))', what, statement)), ('RESET statement_timeout')) c(command) \gexec
SELECT is(outcome, '57014', what || ' can be cancelled') FROM outcomes;

SET markovhaz.max_fit_memory = '1MB';
SELECT is(ARRAY[outcome_of(format(statement, 2000)), outcome_of(format(statement, 70000))], '{00000, 53400}',
	what || ' keeps to the memory cap')
FROM (VALUES
	('a history', 'SELECT hazard_fit_history(i / 2, i, 1 + i %% 4 / 3) FROM generate_series(1, %s) i'),
	('a backtest', 'SELECT hazard_backtest(i / 2, i, 1 + i %% 4 / 3, 1000) FROM generate_series(1, %s) i'),
	('a window', 'SELECT hazard_pair(i, 1) OVER () FROM generate_series(1, %s) i'),
	('a study', 'SELECT hazard_sample_study(1, 1 + i %% 2, 1 + i / 1e5, NULL, ''{"repeats": 2}'') FROM generate_series(1, %s) i')
) v(what, statement);
SELECT lives_ok('SELECT hazard_pair(i, 1) OVER (PARTITION BY i / 5) FROM generate_series(1, 70000) i',
	'a window holds one asset at a time');
RESET markovhaz.max_fit_memory;
SELECT throws_ok('SELECT hazard_fit_history(1, 1, 1) FROM generate_series(0, 1000000)', '54000', NULL,
	'one asset has at most a million inspections');

SELECT finish();
