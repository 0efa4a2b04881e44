-- Wrong shares are refused, thin groups are not, and damaged models do no harm.
\ir ../support/checks.sql
\ir ../support/shares.sql
SELECT no_plan();
SELECT setseed(0) \g /dev/null

CREATE TABLE fit AS SELECT hazard_fit_shares(bridge, age, shares) AS model FROM draw_bridges(40, 1, 'normal', 'counted', 50);

SELECT throws_ok(format(call, shares), code, NULL, format(call, shares))
FROM unnest(ARRAY['SELECT hazard_health_index(%s)', 'SELECT hazard_share_rates(%s, 10)', 'SELECT hazard_fit_shares(1, 10, %s)',
		'SELECT * FROM fit, hazard_health_band(model, 5, 10, %s)', 'SELECT * FROM fit, hazard_health_age(model, 0.5, 10, %s)']) call,
	(VALUES ('ARRAY[5, -1, 0, 0, 0]', '22023'), ($$'{1, NaN, 0, 0, 0}'$$, '22003'), ($$'{1, Infinity, 0, 0, 0}'$$, '22003'),
		('ARRAY[0, 0, 0, 0, 0]', '22023'), ('ARRAY[1]', '2202E'), ('ARRAY[[1, 0], [0, 1]]', '2202E'), ('0.5', '42804'),
		($$'1, 0'$$, '42804'), ($$'[1, 0]'::jsonb$$, '42804')) v(shares, code);

SELECT throws_ok('SELECT ' || call, code, NULL, call) FROM (VALUES
	('hazard_fit_shares(n, 10, array_fill(1, ARRAY[n])) FROM generate_series(4, 5) n', '2202E'),
	($$hazard_fit_shares(1, 10, '{1, 1}', '{"states": "a-e"}')$$, '2202E'),
	($$hazard_fit_shares(1, 10, '{1, 1}', '{"patch": 5}')$$, '22023'),
	($$hazard_fit_shares(1, 10, '{1, 1}', '{"patches": 0}')$$, '22023'),
	($$hazard_fit_shares(n, 10, '{1, 1}', jsonb_build_object('patches', n)) FROM generate_series(4, 5) n$$, '22023'),
	($$hazard_fit_shares(1, 1985, '{1, 1}')$$, '54000'), ($$hazard_fit_shares(1, -1, '{1, 1}')$$, '22023'),
	('hazard_fit_shares(1, 10, array_fill(1, ARRAY[11]))', '54000'),
	($$hazard_health_index('{1, 1}', '{1, 0.5, 0}')$$, '2202E'), ($$hazard_health_index('{1, 1}', '{1, NULL}')$$, '22004'),
	($$hazard_health_band(model, 5, '{10, 20}', '{1, 0, 0, 0, 0}') FROM fit$$, '2202E'),
	($$hazard_health_band(model, 5, options => '{"draws": 1}') FROM fit$$, '22023'),
	('hazard_health_band(model, 5, level => 95) FROM fit', '22023'), ('hazard_health_age(model, 70) FROM fit', '22023'),
	($$hazard_health_band(hazard_define('{"rates": [1]}'), 5)$$, '0A000'), ('hazard_coef(model) FROM fit', '0A000'),
	('hazard_counts(model) FROM fit', '0A000'), ('hazard_goodness(model, 1, 2, 1) FROM fit', '0A000'),
	('hazard_compare(model, model) FROM fit', '22023'),
	($$hazard_fit(1, 2, 1, NULL, jsonb_build_object('prior', model)) FROM fit$$, '22023')) v(call, code);

SELECT is(hazard_fit_shares(1, 1, '{1, 1}') FILTER (WHERE false), NULL, 'no rows give NULL');
SELECT results_eq($$ SELECT ARRAY[n_rows, n_used, n_null, n_zero_time, n_duplicate] FROM hazard_summary((
		SELECT hazard_fit_shares(id, age, shares) FROM (VALUES (1, 5, '{3, 1}'::integer[]), (1, 5, '{6, 2}'), (1, 5, '{1, 1}'),
			(NULL, 5, '{1, 1}'), (2, NULL, '{1, 1}'), (2, 5, NULL), (2, 5, '{1, NULL}'), (3, 0, '{1, 0}')) v(id, age, shares))) $$,
	$$ VALUES ('{8, 2, 4, 1, 1}'::bigint[]) $$, 'rows that say nothing are counted');

CREATE TABLE thin AS
SELECT name, hazard_fit_shares(i, age, shares) AS model
FROM (VALUES ('one bridge', 1, 30.0, '{6, 2, 1, 1, 0}'::float8[]), ('undamaged', 200, 30, '{1, 0, 0, 0, 0}'),
		('ruined', 50, 30, '{0, 0, 0, 0, 1}'), ('ruined when new', 20, 0.01, '{0, 0, 0, 0, 1}'), ('hollow', 50, 20, '{1, 0, 0, 0, 1}'),
		('all alike', 300, 40, '{12, 4, 2, 1, 1}'), ('ancient', 5, 1000, '{1, 1e-300, 1}'), ('two ranks', 9, 3, '{9, 1}'),
		('ten ranks', 20, 50, '{9, 8, 7, 6, 5, 4, 3, 2, 1, 0}'), ('all new', 3, 0, '{1, 0}')) v(name, n, age, shares),
	generate_series(1, n) i
GROUP BY name;
SELECT ok(every(0 <= lower AND lower <= median AND median <= upper AND upper <= 1) AND model::text::hazard_model = model,
	format('%s (%s): there is a band', name, (hazard_summary(model)).status))
FROM thin, hazard_health_band(model, 60) WHERE name <> 'all new' GROUP BY name, model;
SELECT ok(status = 'undetermined' AND message LIKE '%"2", "3", "4"%', 'ranks that nothing reached are named')
FROM thin, hazard_summary(model) WHERE name = 'undamaged';
SELECT ok(abs(median - 0.8125) < 0.005, 'identical bridges give their own curve')
FROM thin, hazard_health_band(model, 40) WHERE name = 'all alike' AND year = 40;
SELECT ok(status = 'undetermined' AND median IS NULL AND probability IS NULL, 'without a usable row, results are NULL')
FROM thin, hazard_summary(model), hazard_health_band(model, 1) b, hazard_forecast(model, 1, 1) f
WHERE name = 'all new' AND b.year = 1 AND f.year = 1 AND rank = 1;
SELECT is((hazard_summary(hazard_fit_shares(1, 1, NULL)::text::hazard_model)).n_null, 1::bigint, 'nor need the ranks be known');

SELECT cmp_ok(avg((status = 'not_converged')::integer), '<', 0.03, 'the search settles in small groups')
FROM unnest('{1, 3, 12}'::integer[]) n, generate_series(1, 2) visits, unnest('{counted, none, judged}'::text[]) noise,
	generate_series(1, 8) repeat, hazard_summary((SELECT hazard_fit_shares(bridge, age, shares)
		FROM draw_bridges(n + 0 * repeat, visits, 'heavy tails', noise, 30)));

SELECT is_empty($$
	SELECT path, value, outcome
	FROM fit, unnest('{n_assets, patches, log_patches_variance, means, "means,0", covariance, "covariance,1,0", "covariance,1,1",
			"covariance,3", "mean_covariance,0,0"}'::text[]) path,
		unnest('{0, -40, 1e6, 1e300, "null", "[]", "\"a\""}'::jsonb[]) value,
		outcome_of(format('SELECT hazard_health_band(m, 9, 5, ''{1, 1, 1, 1, 1}''), hazard_health_age(m, 0.5), hazard_share_spread(m),
			hazard_time_to(m, 1, 5, level => 0.9) FROM CAST(%L AS hazard_model) m',
			jsonb_set(model::jsonb, 'spread'::text || string_to_array(path, ','), value))) outcome
	WHERE outcome NOT IN ('00000', '22P02') $$, 'a damaged model is refused or harmless');

CREATE TABLE many AS SELECT i, 1 + i % 900 AS age, ARRAY[9, i % 7, i % 5, i % 3, 1] AS shares FROM generate_series(1, 200000) i;
SET statement_timeout = '400ms';
SELECT is(outcome_of('SELECT hazard_fit_shares(i, age, shares) FROM many'), '57014', 'a long fit can be cancelled');
RESET statement_timeout;
SET markovhaz.max_fit_memory = '1MB';
SELECT is(outcome_of('SELECT hazard_fit_shares(i, age, shares) FROM many'), '53400', 'and keeps to the memory cap');

SELECT finish();
