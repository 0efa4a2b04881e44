-- Every expansion on a network with cycles, against closed forms and simulation.
\ir ../support/checks.sql
\ir ../support/networks.sql
SELECT no_plan();

-- Two states that lead to each other, at a = 0.3 and b = 0.1.
SELECT hazard_define('{"transitions": [[1, 2], [2, 1]], "rates": [0.3, 0.1]}') AS swing \gset
SELECT are_near(array_agg(probability ORDER BY from_rank, to_rank),
	ARRAY[1 + 3 * exp(-1), 3 - 3 * exp(-1), 1 - exp(-1), 3 + exp(-1)], 1e-13, 'the matrix of two states that swing')
FROM (SELECT from_rank, to_rank, 4 * probability AS probability FROM hazard_matrix(:'swing', 2.5)) m;
SELECT are_near(array_agg(probability ORDER BY rank), '{0.25, 0.75}', 1e-12, 'their forecast settles')
FROM hazard_forecast(:'swing', 1, 1000) WHERE year = 1000;
SELECT is(array_agg(remaining_years), '{Infinity, Infinity}', 'their life has no end') FROM hazard_life(:'swing');
SELECT is_empty(format('SELECT to_state FROM hazard_absorption(%L)', :'swing'), 'and they end nowhere');
SELECT are_near(array_agg(years ORDER BY chance), ARRAY[-ln(0.9), -ln(0.5), -ln(0.1)], 1e-11,
	'the first arrival ignores what follows it')
FROM (SELECT chance, 0.3 * years AS years FROM hazard_time_to(:'swing', 1, 2)) t;

-- With two ways out: from 1 to 2 or 3, and from 2 to 1 or 4.  The chance h of ending in 3 from 1
-- solves h = 1/4 + (3/4)(2/5)h, and the other figures solve like equations.
\set graph '"transitions": [[1, 2], [1, 3], [2, 1], [2, 4]]'
\set rates '{{0, 0.3, 0.1, 0}, {0.2, 0, 0, 0.3}, {0, 0, 0, 0}, {0, 0, 0, 0}}'
SELECT hazard_define(format('{%s, "rates": [0.3, 0.1, 0.2, 0.3]}', :'graph')::jsonb) AS model \gset
SELECT are_near(array_agg(probability ORDER BY from_rank, to_rank),
	ARRAY[5 / 14.0, 9 / 14.0, 1 / 7.0, 6 / 7.0, 1, 0, 0, 1], 1e-13, 'where assets end')
FROM hazard_absorption(:'model');
SELECT are_near(array_agg(mean_years ORDER BY from_rank, to_rank),
	ARRAY[31 / 7.0, 45 / 7.0, 45 / 7.0, 55 / 14.0, 0, 'Infinity', 'Infinity', 0]::float8[], 1e-13, 'and when')
FROM hazard_absorption(:'model');
SELECT are_near(array_agg(stay_years ORDER BY rank) || array_agg(reached_years ORDER BY rank)
		|| array_agg(remaining_years ORDER BY rank),
	'{2.5, 2, Infinity, Infinity}'::float8[] || ARRAY[0, 2.5, 31 / 7.0, 45 / 7.0, 40 / 7.0, 30 / 7.0, 0, 0]::float8[],
	1e-13, 'stays are per visit, and reached_years is among those that get there') FROM hazard_life(:'model');
SELECT are_near(array_agg(years ORDER BY chance) || min(ever_probability) || min(mean_years),
	ARRAY[-ln(1 - 0.1 / 0.75) / 0.4, -ln(1 - 0.5 / 0.75) / 0.4, 'Infinity', 0.75, 2.5]::float8[], 1e-11,
	'a chance beyond that of ever arriving takes for ever') FROM hazard_time_to(:'model', 1, 2);
SELECT are_near(array_agg(years ORDER BY chance), ARRAY[0, -ln(1 - 0.3 / 0.6) / 0.4], 1e-11,
	'a start of shares counts those already there')
FROM hazard_time_to(:'model', ARRAY[4, 1, 0, 0], 2, ARRAY[0.1, 0.5]);
SELECT are_near(ARRAY[years, mean_years, ever_probability], '{Infinity, Infinity, 0}', 0, 'a target out of reach')
FROM hazard_time_to(:'model', 3, 4, 0.5);
SELECT is((count(*), count(years), count(mean_years))::text, '(3,0,0)', 'a NULL start gives NULLs')
FROM hazard_time_to(:'model', NULL, 4);

SELECT are_near(array_agg(1 - (0.5 * exp(-0.1 * years) - 0.1 * exp(-0.5 * years)) / 0.4), array_agg(chance), 1e-9,
	'quantiles on a chain invert its distribution, far into both tails')
FROM hazard_time_to(hazard_define('{"rates": [0.5, 0.1, 2]}'), 1, 3, ARRAY[1e-6, 0.1, 0.5, 0.999999]);

CREATE TABLE quantiles AS SELECT chance, years FROM hazard_time_to(:'model', 1, ARRAY[3, 4]);
SELECT ok(abs(share - chance) < 4 * sqrt(chance * (1 - chance) / 4000), format('%s of simulated assets have ended by that quantile', chance))
FROM quantiles, LATERAL (SELECT avg((state > 2)::integer) AS share
	FROM (SELECT wander(1, years, :'rates') AS state FROM generate_series(1, 4000)) a) s;
SELECT ok(count(*) = 4 AND bool_and(abs(n / 4000.0 - probability) < 4 * sqrt(probability * (1 - probability) / 4000)),
	what || ' agrees with the forecast')
FROM (SELECT 'an independent simulation' AS what, wander(1, 5, :'rates') AS rank, count(*) AS n
		FROM generate_series(1, 4000) GROUP BY 2
	UNION ALL
	SELECT 'hazard_simulate', rank, count(*) FROM hazard_simulate(:'model', 1, 5, 4000) WHERE year = 5 GROUP BY 2) s
	JOIN hazard_forecast(:'model', 1, 5) USING (rank)
WHERE year = 5 GROUP BY what;

-- 300 samples of 300 pairs.  A share of 0.95 has a standard error of 0.0126.
CREATE TABLE pairs AS
SELECT sample, start, years, wander(start, years, :'rates') AS finish
FROM generate_series(1, 300) sample, generate_series(1, 300) i, LATERAL (VALUES (1 + i % 2, 1 + i % 3)) v(start, years);
CREATE TABLE fits AS
SELECT sample, hazard_fit(start, finish, years, NULL, format('{%s}', :'graph')::jsonb) AS model FROM pairs GROUP BY sample;
CREATE FUNCTION figures(model hazard_model) RETURNS TABLE (what text, value float8, lower float8, upper float8)
LANGUAGE sql BEGIN ATOMIC
	SELECT 'the hazard back', rate, lower, upper FROM hazard_rates(model, level => 0.95) WHERE to_rank = 1
	UNION ALL SELECT 'the matrix', probability, lower, upper FROM hazard_matrix(model, 3, level => 0.95)
	WHERE (from_rank, to_rank) = (2, 3)
	UNION ALL SELECT 'the forecast', probability, lower, upper FROM hazard_forecast(model, 1, 6, level => 0.95)
	WHERE (year, rank) = (6, 2)
	UNION ALL SELECT 'the life', remaining_years, remaining_lower, remaining_upper FROM hazard_life(model, level => 0.95)
	WHERE rank = 1
	UNION ALL SELECT v.* FROM hazard_absorption(model, level => 0.95) a, LATERAL (VALUES
		('the chance of an end', probability, a.lower, a.upper), ('the time to an end', mean_years, mean_lower, mean_upper)) v
	WHERE (from_rank, to_rank) = (1, 3)
	UNION ALL SELECT v.* FROM hazard_time_to(model, 1, 4, 0.1, level => 0.95) t, LATERAL (VALUES
		('a quantile', years, t.lower, t.upper), ('the mean arrival', mean_years, mean_lower, mean_upper),
		('the chance of arriving', ever_probability, ever_lower, ever_upper)) v;
END;
SELECT is(array_agg(DISTINCT status), '{converged}', 'every sample converges') FROM fits, hazard_summary(model);
SELECT ok(share BETWEEN 0.91 AND 0.99, format('the interval of %s covers %s', what, round(share, 3)))
FROM (SELECT what, avg(coalesce(truth.value BETWEEN f.lower AND f.upper, false)::integer) AS share
	FROM fits CROSS JOIN figures(model) f JOIN figures(:'model') truth USING (what) GROUP BY what) c;

-- Without covariates the link is only a change of variable.
SELECT hazard_fit(start, finish, years, NULL, format('{%s, "link": "linear"}', :'graph')::jsonb) AS linear
FROM pairs WHERE sample = 1 \gset
SELECT are_near(ARRAY(SELECT unnest(ARRAY[value, lower, upper]) FROM figures(:'linear')),
	ARRAY(SELECT unnest(ARRAY[value, lower, upper]) FROM figures(model)), 1e-6, 'both links give the same figures')
FROM fits WHERE sample = 1;
SELECT are_near(ARRAY[loglik], ARRAY[(SELECT sum(ln(probability)) FROM pairs, hazard_matrix(model, years)
		WHERE sample = 1 AND (from_rank, to_rank) = (start, finish))], 1e-12, 'the likelihood is that of the matrix')
FROM fits, hazard_summary(model) WHERE sample = 1;

CREATE TYPE condition AS ENUM ('sound', 'worn', 'failed', 'closed');
SELECT hazard_fit((enum_range(NULL::condition))[start], (enum_range(NULL::condition))[finish], years, NULL,
	'{"states": ["sound", "worn", "failed", "closed"],
	  "transitions": [["worn", "closed"], ["worn", "sound"], ["sound", "failed"], ["sound", "worn"]]}') AS named
FROM pairs WHERE sample = 1 \gset
SELECT same_network(:'named', model, 'enum states, and transitions in another order') FROM fits WHERE sample = 1;
SELECT are_near(ARRAY(SELECT years FROM hazard_time_to(:'named', 'sound'::condition, '{failed, closed}'::condition[])),
	ARRAY(SELECT years FROM hazard_time_to(model, 1, ARRAY[3, 4])), 1e-6, 'an enum start and target')
FROM fits WHERE sample = 1;
SELECT is(states_of(hazard_fit((enum_range(NULL::condition))[start], (enum_range(NULL::condition))[finish], years, NULL,
		'{"transitions": [["sound", "worn"], ["sound", "failed"], ["worn", "sound"], ["worn", "closed"]]}')),
	'{sound, worn, failed, closed}', 'an enum gives the order of the states') FROM pairs WHERE sample = 1;

SELECT finish();
