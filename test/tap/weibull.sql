-- Weibull fits and expansions against the Markov family, simulated assets and one another.
\ir ../support/checks.sql
\ir ../support/weibull.sql
\ir ../support/histories.sql
SELECT no_plan();
SET jit = off;

CREATE TABLE aged AS
SELECT *, jsonb_build_object('traffic', traffic) AS x, jsonb_build_object('traffic', traffic, 'built', 0) AS dated
FROM weibull_rows(300, 3, 8, '{0.02, 0.08, 0.05}', '{2, 1.4, 1.5}', 0.5);
CREATE TABLE fits AS
SELECT hazard_fit_history(asset, age, grade, x, weibull()) AS free,
	hazard_fit_history(asset, age, grade, x, weibull('{"conditional": true}')) AS conditional,
	hazard_fit_history(asset, age, grade, x, weibull('{"shapes": 1}')) AS ones,
	hazard_fit_history(asset, age, grade, x, weibull('{"shapes": 1, "conditional": true}')) AS conditional_ones,
	hazard_fit_history(asset, age, grade, dated, '{"built": "built", "states": [1, 2, 3, 4]}') AS markov,
	hazard_fit_history(asset, age, grade, x) AS pairs
FROM aged;

SELECT are_near(ARRAY[(hazard_summary(have)).loglik], ARRAY[(hazard_summary(want)).loglik], 1e-8,
		'shapes of 1 give the Markov likelihood ' || name)
	|| E'\n' || are_near(rates_of(have, '{"traffic": 1}'), rates_of(want, '{"traffic": 1}'), 1e-5, 'and its rates')
FROM fits, LATERAL (VALUES ('from new', ones, markov), ('given the first inspection', conditional_ones, pairs))
	v(name, have, want);

SELECT ok(c.df = 3 AND c.p_value < 1e-6
	AND near(c.statistic, 2 * ((hazard_summary(large)).loglik - (hazard_summary(small)).loglik), 1e-9),
	'hazard_compare finds that age matters ' || name)
FROM fits, LATERAL (VALUES ('from new', markov, free), ('given the first inspection', pairs, conditional))
	v(name, small, large), hazard_compare(small, large) c;
SELECT throws_ok(format('SELECT hazard_compare(%s) FROM fits', models), '22023', NULL,
	models || ' are not of the same observations')
FROM unnest(ARRAY['pairs, free', 'markov, conditional', 'ones, conditional']) models;

SELECT is(free::text::hazard_model::text, free::text, 'a model survives its text') FROM fits;
SELECT ok(count(*) = 3 AND every(near(upper - estimate, estimate - lower, 1e-12) AND near(t_value, (estimate - 1) / std_error, 1e-12)),
	'a conditional model, read back, has its bounds and tests on the shapes themselves')
FROM fits, hazard_coef(conditional::text::hazard_model, 0.5) WHERE term = 'shape';
SELECT throws_ok($$ SELECT (markov::jsonb || '{"conditional": true}')::hazard_model FROM fits $$, '22P02', NULL,
	'no other family is conditional');
SELECT same_fit(free::jsonb::hazard_model, free, 'and jsonb') FROM fits;
SELECT same_fit(hazard_fit_history(asset, age, grade, x, weibull() ORDER BY random()), (SELECT free FROM fits),
	'the order of the rows does not matter') FROM aged;

-- Each even asset takes the place of the odd one before it.
SELECT same_fit(hazard_fit_history((asset + 1) / 2, built + age, grade,
		x || jsonb_build_object('built', built), weibull('{"built": "built", "states": [1, 2, 3, 4]}')),
	(SELECT free FROM fits), 'rebuilding starts a new history')
FROM aged, LATERAL (SELECT 2000 - 50 * (asset % 2)) b(built);
SELECT same_fit(hazard_fit_history((asset + 1) / 2, 2000 - 50 * (asset % 2) + age, grade,
		x || jsonb_build_object('built', 1950, 'repaired', CASE WHEN asset % 2 = 0 THEN 2000 END),
		weibull('{"built": "built", "repaired": "repaired", "states": [1, 2, 3, 4]}')),
	(SELECT free FROM fits), 'so does a repair') FROM aged;

CREATE TABLE messy AS SELECT * FROM messy_rows(150);
SELECT is(rows_accounted_for(hazard_fit_history(asset, inspected, grade,
		jsonb_build_object('traffic', traffic, 'built', built, 'repaired', repaired),
		weibull('{"built": "built", "repaired": "repaired", "states": [1, 2, 3, 4]}')
			|| jsonb_build_object('conditional', conditional, 'unknown_states', 'skip'))), count(*),
	'messy rows are each counted once, with conditional ' || conditional)
FROM messy, unnest('{f, t}'::boolean[]) conditional GROUP BY conditional;

CREATE TABLE methods AS
SELECT hazard_fit_history(asset, age, least(grade, 3), NULL, weibull()) AS mle,
	hazard_fit_history(asset, age, least(grade, 3), NULL, weibull('{"integration": "faure"}')) AS faure,
	hazard_fit_history(asset, age, least(grade, 3), NULL,
		weibull('{"method": "mcmc", "chains": 2, "draws": 300, "warmup": 200}')) AS mcmc
FROM aged WHERE asset <= 150;
SELECT cmp_ok(max(abs(f.estimate - m.estimate) / m.std_error), '<', 0.05::float8,
	'the integrators agree to a twentieth of a standard error')
FROM methods, hazard_coef(mle) m JOIN hazard_coef(faure) f USING (from_rank, term);
SELECT ok(every(abs(b.estimate - m.estimate) < 0.5 * m.std_error AND near(b.std_error, m.std_error, 0.25)),
	'the posterior is near the maximum likelihood')
FROM methods, hazard_coef(mle) m JOIN hazard_coef(mcmc) b USING (from_rank, term);

-- The first stay has closed forms.  Its log rate is coefficient 0, and its shape coefficient 2.
CREATE TABLE first_stay AS
SELECT mle, (j #>> '{coefficients, 0, estimate}')::float8 AS b, (j #>> '{coefficients, 2, estimate}')::float8 AS shape,
	(j #>> '{covariance, 0, 0}')::float8 AS bb, (j #>> '{covariance, 2, 0}')::float8 AS bs,
	(j #>> '{covariance, 2, 2}')::float8 AS ss
FROM methods, CAST(mle AS jsonb) j;
SELECT are_near(ARRAY[years, lower, upper], ARRAY[exp(y), exp(y - reach), exp(y + reach)], 1e-3,
	format('the time by which %s have left, and its bounds, are those of the closed form', chance))
FROM first_stay, hazard_time_to(mle, 1, 2, level => 0.95), LATERAL (SELECT (ln(-ln(1 - chance)) - b) / shape) q(y),
	LATERAL (SELECT 1.959964 * sqrt(bb + 2 * y * bs + y * y * ss) / shape) r(reach);
SELECT are_near(ARRAY[lower, upper], ARRAY(SELECT 1 / (1 + exp(-2 * sinh(asinh(half) + side * reach / sqrt(1 + half ^ 2))))
		FROM unnest('{-1, 1}'::integer[]) side), 1e-3, 'and so are the bounds of a forecast, on the stretched logit')
FROM first_stay, hazard_forecast(mle, 1, 6, level => 0.95), exp(b + shape * ln(6::float8)) h, exp(-h) p,
	LATERAL (SELECT ln(p / (1 - p)) / 2, 1.959964 / 2 * h * sqrt(bb + 2 * ln(6) * bs + ln(6) ^ 2 * ss) / (1 - p)) r(half, reach)
WHERE year = 6 AND rank = 1;
SELECT ok(every(coalesce(abs(m.remaining_lower - b.remaining_lower) + abs(m.remaining_upper - b.remaining_upper)
	< 0.3 * (m.remaining_upper - m.remaining_lower), false)), 'the bounds of a life are near those of the draws')
FROM methods, hazard_life(mle, level => 0.9) m JOIN hazard_life(mcmc, level => 0.9) b USING (rank) WHERE rank < 3;

SELECT ok(count(*) = 4 AND every(abs(u.estimate - m.estimate) < 0.5 * m.std_error AND near(u.std_error, m.std_error, 0.15)),
	'half of the assets, with the other half as their prior, give nearly the fit of all')
FROM methods, hazard_coef(mle) m JOIN hazard_coef((
	SELECT hazard_fit_history(asset, age, least(grade, 3), NULL, weibull(jsonb_build_object('prior',
		jsonb_build_object('model', (
			SELECT hazard_fit_history(asset, age, least(grade, 3), NULL, weibull()) FROM aged WHERE asset <= 75)))))
	FROM aged WHERE asset BETWEEN 76 AND 150)) u USING (from_rank, term);

CREATE TABLE kinds AS
SELECT hazard_fit_history(asset, age, grade, jsonb_build_object('kind', kind), weibull()) AS named,
	hazard_fit_history(asset, age, grade, ARRAY[(kind = 'b')::integer, (kind = 'c')::integer], weibull()) AS coded
FROM aged, chr(97 + floor(3 * traffic)::integer) kind;
SELECT are_near(ARRAY(SELECT unnest(ARRAY[remaining_years, remaining_lower, remaining_upper])
		FROM hazard_life(named, jsonb_build_object('kind', kind), 0.95) WHERE rank < 4),
	ARRAY(SELECT unnest(ARRAY[remaining_years, remaining_lower, remaining_upper])
		FROM hazard_life(coded, dummies, 0.95) WHERE rank < 4), 1e-6,
	format('level %s of a category has the lives of its dummies', kind))
FROM kinds, (VALUES ('a', ARRAY[0, 0]), ('b', ARRAY[1, 0]), ('c', ARRAY[0, 1])) v(kind, dummies);

CREATE TABLE defined AS
SELECT hazard_define('{"rates": [0.2, 0.1, 0.3]}') AS markov,
	hazard_define('{"rates": [0.2, 0.1, 0.3], "shapes": [1, 1, 1]}') AS ones,
	hazard_define('{"rates": [0.05, 0.25, 0.02], "shapes": [1.8, 0.7, 2]}') AS model;
SELECT cmp_ok(max(abs(w.probability - m.probability)), '<', 1e-7::float8, 'shapes of 1 give the Markov matrix')
FROM defined, hazard_matrix(ones, 3, options => '{"age": 12}') w
	JOIN hazard_matrix(markov, 3) m USING (from_rank, to_rank);
SELECT cmp_ok(max(abs(w.probability - m.probability)), '<', 1e-7::float8, 'and its forecast, whatever the past')
FROM defined, hazard_forecast(ones, 2, 20, options => '{"age": 12, "history": [[5, 1], [9, 2]]}') w
	JOIN hazard_forecast(markov, 2, 20) m USING (year, rank);
SELECT ok(every(near(w.remaining_years, m.remaining_years, 1e-9)), 'and its life')
FROM defined, hazard_life(ones) w JOIN hazard_life(markov) m USING (rank);

CREATE TABLE lives AS
SELECT weibull_departures('{0.05, 0.25, 0.02}', '{1.8, 0.7, 2}') AS ages FROM generate_series(1, 60000);
SELECT ok(abs(avg(ages[3]) - (SELECT remaining_years FROM defined, hazard_life(model) WHERE rank = 1))
	< 4 * stddev(ages[3]) / sqrt(count(*)), 'the expected life is that of simulated assets') FROM lives;

CREATE TABLE arrivals AS
SELECT start, age, chance, years, mean_years
FROM defined, (VALUES (1, 0), (2, 8)) v(start, age), hazard_time_to(model, start, 4, options => jsonb_build_object('age', age));
SELECT ok(abs(avg((ages[3] - age <= years)::integer) - chance) < 4 * sqrt(chance * (1 - chance) / count(*))
	AND abs(avg(ages[3] - age) - mean_years) < 4 * stddev(ages[3]) / sqrt(count(*)),
	format('%s of simulated assets in state %s at age %s fail within hazard_time_to', chance, start, age))
FROM arrivals, lives WHERE 1 + width_bucket(age::float8, ages) = start GROUP BY start, age, chance, mean_years;

CREATE TABLE pasts (start integer, options jsonb);
INSERT INTO pasts VALUES (1, '{"age": 4}'), (2, '{"age": 12}'), (3, '{"age": 12}'),
	(2, '{"age": 10, "history": [[5, 1], [9, 2]]}'), (3, '{"age": 12, "history": [[3, 1], [6, 2], [10, 3]]}');
CREATE TABLE alike AS
SELECT start, options, year, count(*) AS n, array_agg(1 + width_bucket(age + year, ages)) AS ranks
FROM pasts, CAST(options ->> 'age' AS float8) age, lives, unnest('{1, 4, 10}'::integer[]) year
WHERE 1 + width_bucket(age, ages) = start AND CASE start * (options ? 'history')::integer
	WHEN 2 THEN ages[1] BETWEEN 5 AND 9
	WHEN 3 THEN ages[1] BETWEEN 3 AND 6 AND ages[2] BETWEEN 6 AND 10 ELSE true END
GROUP BY 1, 2, 3;
SELECT ok(every(abs(cardinality(array_positions(ranks, rank)) - n * probability)
	<= 1 + 4 * sqrt(abs(n * probability * (1 - probability)))),
	format('the forecast from %s with %s is that of simulated assets', start, options))
FROM defined, alike, hazard_forecast(model, start, 10, options => options) f
WHERE f.year = alike.year GROUP BY start, options;
SELECT cmp_ok(max(abs(q.probability - f.probability)), '<', 1e-3::float8,
	format('the integrators agree from %s with %s', start, options))
FROM defined, pasts, hazard_forecast(model, start, 10, options => options) q
	JOIN hazard_forecast(model, start, 10, options => options || '{"integration": "faure"}') f USING (year, rank)
GROUP BY start, options;
SELECT ok(every(abs(n - 4000 * probability) <= 1 + 4 * sqrt(abs(4000 * probability * (1 - probability)))),
	format('hazard_simulate follows the forecast from %s with %s', start, options))
FROM defined, pasts, hazard_forecast(model, start, 4, options => options) JOIN LATERAL (
	SELECT year, rank, count(*) AS n FROM hazard_simulate(model, start, 4, 4000, options => options)
	GROUP BY 1, 2) s USING (year, rank)
GROUP BY start, options;

SET parallel_setup_cost = 0;
SET parallel_tuple_cost = 0;
SET min_parallel_table_scan_size = 0;
SET parallel_leader_participation = off;
\set fit 'SELECT hazard_fit_history(asset, age, grade, x, weibull()) AS model FROM aged'
SELECT matches(plan_of(:'fit')::text, '"Partial"', 'the fit has a parallel plan');
CREATE TABLE in_parallel AS :fit;
SELECT same_fit(model, free, 'which gives the serial result') FROM in_parallel, fits;

SELECT finish();
