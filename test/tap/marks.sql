-- Censored rows, exact dates of entry and surveys of survivors, in a plain fit of histories.
\ir ../support/checks.sql
SELECT no_plan();
SET client_min_messages = error;
SELECT setseed(0) \g /dev/null

CREATE TABLE stays AS
SELECT id, -ln(1 - random()) / 0.15 AS t1, -ln(1 - random()) / 0.1 AS t2, -ln(1 - random()) / 0.08 AS t3 FROM generate_series(1, 40000) id;
CREATE FUNCTION grade_at(s stays, age float8) RETURNS integer LANGUAGE sql IMMUTABLE
RETURN 1 + (age > s.t1)::integer + (age > s.t1 + s.t2)::integer + (age > s.t1 + s.t2 + s.t3)::integer;

-- Graded at 0 and 12 years, only known to be in service at 6 and 20, and a failure is logged on its day.
CREATE TABLE visits AS
SELECT id, age::float8, CASE WHEN age IN (6, 20) THEN 99 ELSE grade_at(s, age) END AS grade
FROM stays s, unnest('{0, 6, 12, 20}'::integer[]) age WHERE id <= 1500 AND grade_at(s, age) < 4
UNION ALL SELECT id, t1 + t2 + t3, 4 FROM stays WHERE id <= 1500 AND t1 + t2 + t3 < 20;
\set options '{"states": [1, 2, 3, 4], "censored": {"99": [1, 2, 3]}, "exact": [4]}'
CREATE TABLE fit AS SELECT hazard_fit_history(id, age, grade, NULL, :'options') AS model FROM visits;

-- No asset comes back, so being in service at 6 adds nothing to a later row.
CREATE FUNCTION loglik_of(model hazard_model) RETURNS float8 LANGUAGE sql
RETURN (SELECT sum(ln((SELECT sum(probability * CASE later WHEN 4 THEN (rates_of(model))[3] ELSE 1 END) FROM hazard_matrix(model, years)
		WHERE from_rank = grade AND CASE later WHEN 99 THEN to_rank < 4 WHEN 4 THEN to_rank = 3 ELSE to_rank = later END)))
	FROM (SELECT grade, lead(grade) OVER w AS later, lead(age) OVER w - age AS years FROM visits WHERE age <> 6
		WINDOW w AS (PARTITION BY id ORDER BY age)) pairs WHERE later IS NOT NULL);
SELECT ok(abs(loglik - loglik_of(model)) < 1e-4 AND status = 'converged', 'the likelihood is that of the matrices and the density')
FROM fit, hazard_summary(model);
SELECT ok(loglik_of(hazard_define(jsonb_build_object('rates', ARRAY(SELECT rate * CASE from_rank WHEN k THEN step ELSE 1 END
		FROM hazard_rates(model))))) < loglik_of(model), format('and falls if hazard %s is times %s', k, step))
FROM fit, generate_series(1, 3) k, unnest('{0.998, 1.002}'::float8[]) step;
SELECT ok(every(('{0.15, 0.1, 0.08}'::float8[])[from_rank] BETWEEN lower AND upper), 'the intervals hold the truth')
FROM fit, hazard_rates(model, level => 0.999);
SELECT results_eq('SELECT family, n_rows, n_used + n_last, n_pairs FROM fit, hazard_summary(model)',
	$$ SELECT 'markov', count(*), count(*), count(*) - 1500 FROM visits $$, 'every row counts');

CREATE TABLE graded AS
SELECT id, age, grade_at(s, age) AS grade, id % 3 AS x, 0 AS built, CASE WHEN id % 7 = 0 THEN 9 END AS repaired
FROM stays s, generate_series(4, 16, 4) age WHERE id <= 500;
\set plain '{"states": [1, 2, 3, 4], "covariates": ["x"], "built": "built", "repaired": "repaired"}'
SELECT ok(near(a.loglik, b.loglik, 1e-10) AND (a.n_used, a.n_pairs, a.n_repaired, a.n_absorbing, a.n_last)
	= (b.n_used, b.n_pairs, b.n_repaired, b.n_absorbing, b.n_last), 'with no censored row, it is the plain fit')
FROM hazard_summary((SELECT hazard_fit_history(id, age, grade, g, :'plain') FROM graded g)) a,
	hazard_summary((SELECT hazard_fit_history(id, age, grade, g, :'plain'::jsonb || '{"censored": {"?": [1, 2]}}') FROM graded g)) b;

-- On a network with a cycle, a row that could be any state says nothing.
CREATE TABLE cycling AS SELECT id, year, 1 + (random() < 0.4)::integer + (random() < 0.2)::integer AS grade FROM generate_series(1, 200) id, generate_series(0, 6, 2) year;
\set cycle '{"states": [1, 2, 3], "transitions": [[1, 2], [2, 1], [2, 3], [3, 2]], "cluster": false}'
UPDATE cycling c SET grade = (SELECT grade FROM cycling WHERE id = c.id AND year = 0) WHERE random() < 0.7;
SELECT are_near(rates_of((SELECT hazard_fit_history(id, year, grade, NULL, :'cycle'::jsonb || '{"censored": {"0": [1, 2, 3]}}')
		FROM (TABLE cycling UNION ALL SELECT id, year + 1, 0 FROM cycling) c)),
	rates_of((SELECT hazard_fit_history(id, year, grade, NULL, :'cycle') FROM cycling)), 1e-6, 'nor does a label for every state change a network''s');

CREATE TABLE survey AS
SELECT id, 2020 - age AS laid, grade_at(s, age) AS grade FROM stays s, LATERAL (SELECT 1 + id % 40) a(age) WHERE grade_at(s, age) < 4;
SELECT ok(every(('{0.15, 0.1, 0.08}'::float8[])[from_rank] BETWEEN lower AND upper AND upper / lower < 1.6), 'one survey of survivors gives all three hazards')
FROM hazard_rates((SELECT hazard_fit_history(id, 2020, grade, s, '{"states": [1, 2, 3, 4], "covariates": [], "built": "laid", "survivors": true}')
	FROM survey s), level => 0.999);

SELECT is(ARRAY(SELECT outcome_of(format('SELECT hazard_fit_history(id, age, grade, NULL, %L) FROM visits', :'options'::jsonb || change))
	FROM unnest(ARRAY['{"censored": {"2": [1, 2]}}', '{"censored": {"99": []}}', '{"censored": {"99": [7]}}', '{"censored": [99]}', '{"exact": [7]}',
		'{"family": "hidden"}', '{"method": "mcmc"}', '{"states": null}', '{"survivors": true}']::jsonb[]) change),
	array_fill('22023'::text, '{9}'), 'mistakes are refused');

SELECT finish();
