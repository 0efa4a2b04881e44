-- The health index, one inspection's probabilities, and the expansions of a shares model.
\ir ../support/checks.sql
\ir ../support/shares.sql
SELECT no_plan();
SELECT setseed(0) \g /dev/null

SELECT are_near(ARRAY[hazard_health_index('{0.6, 0.2, 0.1, 0.05, 0.05}'), hazard_health_index(ARRAY[120, 40, 20, 10, 10]),
		hazard_health_index('{3, 0, 0, 1}'::numeric[]), hazard_health_index('{1, 3}', '{100, 20}'),
		hazard_health_index(NULL), hazard_health_index('{1, NULL}')],
	'{0.8125, 0.8125, 0.75, 40, NULL, NULL}', 1e-15, 'the index takes fractions, quantities and weights');

SELECT is(ARRAY(SELECT round(p::numeric, 6) FROM unnest(hazard_share_rates('{0.6, 0.2, 0.1, 0.05, 0.05}', 40)) p),
	'{0.012689, 0.036301, 0.054546, 0.073684}', 'the example of Seto, Ohga and Chun');
SELECT are_near(hazard_share_rates(chain_shares('{0.02, 0.3, 0.1}', 7.25), interval '7 years 3 months'),
	'{0.02, 0.3, 0.1}', 1e-10, 'an age need not be whole');
SELECT is(ARRAY(SELECT p IS NOT NULL FROM unnest(hazard_share_rates(shares, age)) p), known, description)
FROM (VALUES
	('{1, 0, 0, 0}'::float8[], 30.0, '{t, f, f}'::boolean[], 'ranks not reached are unknown'),
	('{8, 0, 2, 0}', 30, '{t, f, t}', 'so is an empty middle rank'),
	('{0, 0, 0, 1}', 30, '{f, f, f}', 'and ranks that everything has left'),
	('{7, 1, 1, 1}', 1.5, '{t, t, f}', 'and one that the age gives no time to leave'),
	('{7, 1, 1, 1}', 0, '{f, f, f}', 'and everything at age zero')) v(shares, age, known, description);
SELECT is((hazard_share_rates('{1, 0, 0}', 30))[1], 0::float8, 'an undamaged member has a probability of zero');

CREATE TABLE bridges AS SELECT * FROM draw_bridges(1500, 2, 'normal', 'counted', 100);
CREATE TABLE fit AS SELECT hazard_fit_shares(bridge, age, shares, '{"states": "a-e"}') AS model FROM bridges;

SELECT results_eq('SELECT family, status, message, n_rows, n_used, n_groups FROM fit, hazard_summary(model)',
	$$ VALUES ('shares', 'converged', NULL, 3000::bigint, 3000::bigint, 1500) $$, 'the summary counts rows and assets');
SELECT unnest(ARRAY[
	ok(every(abs(logit_mean - ('{-4.4, -3.3, -2.9, -2.5}'::float8[])[from_rank]) < 4 * std_error AND std_error < 0.05),
		'the fit gives back the means'),
	ok(every(abs(logit_sd - sqrt(0.5)) < 0.1), 'the spread'),
	ok(every(abs(correlations[1 + from_rank % 4] - 0.5) < 0.15), 'the correlations'),
	ok(every(abs(patches - 100) < 15), 'and the noise')])
FROM fit, hazard_share_spread(model);

SELECT is(model::text::hazard_model::jsonb::hazard_model, model, 'the model survives text and jsonb') FROM fit;
SET markovhaz.threads = 1;
SELECT is((SELECT hazard_fit_shares(bridge, age, shares, '{"states": "a-e"}' ORDER BY random()) FROM bridges), model,
	'row order and threads change nothing') FROM fit;
SET parallel_setup_cost = 0;
SET parallel_tuple_cost = 0;
SET min_parallel_table_scan_size = 0;
SELECT $$SELECT hazard_fit_shares(bridge, age, shares, '{"states": "a-e"}') AS model FROM bridges$$ AS query \gset
SELECT is(plan_of(:'query') ->> 'Partial Mode', 'Finalize', 'workers can share the rows');
CREATE TABLE parallel_fit AS :query;
SELECT is((TABLE parallel_fit), (TABLE fit), 'and change nothing either');
RESET ALL;
SET client_min_messages = warning;

-- Figure 4 of the paper.
CREATE TABLE bands AS
SELECT name, band.*
FROM fit, (VALUES ('group', NULL), ('T', '{0.66, 0.19, 0.08, 0.046, 0.024}'::float8[]), ('U', '{0.975, 0.018, 0.007, 0, 0}')) v(name, shares),
	hazard_health_band(model, 100, 30, shares) band;
SELECT are_near(ARRAY[hazard_health_index('{0.66, 0.19, 0.08, 0.046, 0.024}'), hazard_health_index('{0.975, 0.018, 0.007, 0, 0}')],
	'{0.854, 0.992}', 1e-12, 'two bridges of age 30 have the indexes of the paper');
SELECT unnest(ARRAY[
	ok(every(t.upper - t.lower < g.upper - g.lower AND u.upper - u.lower < g.upper - g.lower),
		'their bands are narrower than the group''s'),
	ok(every(t.upper < u.lower), 'one lies wholly below the other'),
	ok(every(t.median < g.median AND g.median < u.median), 'and the group''s median runs between theirs')])
FROM bands g JOIN bands t USING (year) JOIN bands u USING (year)
WHERE (g.name, t.name, u.name) = ('group', 'T', 'U') AND year >= 20;
SELECT ok(every(0 <= lower AND lower <= median AND median <= upper AND upper <= 1 AND mean BETWEEN lower AND upper)
	AND every(lower = 1) FILTER (WHERE year = 0), 'bands are in order, and start at 1') FROM bands;

CREATE FUNCTION band_of(arguments text) RETURNS float8[] LANGUAGE plpgsql AS $$
DECLARE
	band float8[];
BEGIN
	EXECUTE format('SELECT ARRAY[mean, median, lower, upper] FROM fit, hazard_health_band(model, 40 %s) WHERE year = 40',
		arguments) INTO band;
	RETURN band;
END $$;
SELECT is(band_of(', seed => 7'), band_of(', seed => 7'), 'one seed gives one band');
SELECT isnt(band_of(', seed => 7'), band_of(''), 'and another seed another');
SELECT are_near(band_of(', seed => 7'), band_of($$, options => '{"draws": 50000}'$$), 0.04, 'near to that of many draws');
SELECT are_near(band_of($$, weights => '{100, 75, 50, 25, 0}'$$), ARRAY(SELECT 100 * unnest(band_of(''))), 1e-12,
	'weights scale it');
SELECT is((band_of(', level => NULL'))[3:], '{NULL, NULL}', 'no level gives no bounds');
SELECT is(band_of($$, '{30, 10}', '{{6, 2, 1, 1, 0}, {9, 1, 0, 0, 0}}'$$),
	band_of($$, '{10, 0, 30, 20, 30}', '{{90, 10, 0, 0, 0}, {1, 0, 0, 0, 0}, {6, 2, 1, 1, 0}, {NULL, 1, 1, 1, 1}, {6, 2, 1, 1, 0}}'$$),
	'inspections may come in any order, and those that say nothing are left out');
SELECT is(band_of($$, NULL, '{6, 2, 1, 1, 0}'$$), '{NULL, NULL, NULL, NULL}', 'an unknown age gives NULL');
SELECT ok(curve[3] > noisy[3] AND curve[4] < noisy[4], 'the curve''s band lies within an inspection''s')
FROM band_of($$, 40, '{6, 2, 1, 1, 0}'$$) noisy, band_of($$, 40, '{6, 2, 1, 1, 0}', options => '{"noise": false}'$$) curve;

SELECT are_near(ARRAY[(SELECT age FROM hazard_health_age(model, band[2])), (SELECT lower FROM hazard_health_age(model, band[3])),
	(SELECT upper FROM hazard_health_age(model, band[4]))], '{40, 40, 40}', 0.01, 'a threshold is met where the band crosses it')
FROM fit, band_of($$, options => '{"noise": false}'$$) band;
SELECT results_eq($$ SELECT age FROM fit, unnest('{1, 0}'::float8[]) t, hazard_health_age(model, t) $$,
	$$ VALUES (0::float8), ('Infinity') $$, 'the index leaves 1 at once, and never falls below 0');

CREATE VIEW median_bridge AS
SELECT model, ARRAY(SELECT probability FROM hazard_share_spread(model) ORDER BY from_rank) AS p FROM fit;
SELECT are_near(ARRAY(SELECT probability FROM hazard_forecast(model, 'a', 40) WHERE year = 40), chain_shares(p, 40), 1e-12,
	'a forecast is the median bridge''s') FROM median_bridge;
SELECT are_near(ARRAY(SELECT probability FROM hazard_matrix(model, 12.75) WHERE from_rank = 1), chain_shares(p, 12.75), 1e-12,
	'and so is a matrix, for any time') FROM median_bridge;
SELECT are_near(ARRAY(SELECT stay_years FROM hazard_life(model) WHERE rank < 5), ARRAY(SELECT 1 / unnest(p)), 1e-12,
	'a stay is one over its probability') FROM median_bridge;
SELECT are_near(array_agg((chain_shares(p, years))[4] + (chain_shares(p, years))[5]), array_agg(chance), 1e-10,
	'the times to a rank are those at which so much has reached it')
FROM median_bridge, hazard_time_to(model, 'a', 'd');
SELECT ok(every(lower < years AND years < upper AND upper < 1.1 * years), 'and have intervals')
FROM fit, hazard_time_to(model, 'a', 'd', level => 0.95);
SELECT ok(abs(avg((rank = 1)::integer) - (chain_shares(p, 40))[1]) < 0.03, 'simulated patches follow the chain')
FROM median_bridge, hazard_simulate(model, 'a', 40, 4000) WHERE year = 40 GROUP BY p;

-- With the weights 1, 0, 0 the index is the first state's probability, whose interval has exact derivatives.
CREATE TABLE pairs AS
SELECT i AS id, i % 4 AS g, 1 + i % 2 AS a, 1 + i % 2 + (random() < 0.3)::integer AS b, random() AS x
FROM generate_series(1, 400) i;
CREATE TABLE others AS
SELECT 'shares' AS name, model FROM fit
UNION ALL SELECT options::text, hazard_fit(a, b, 1, ARRAY[x], options)
	FROM pairs, unnest('{"{}", "{\"link\": \"linear\"}", "{\"method\": \"mcmc\"}"}'::jsonb[]) options GROUP BY options
UNION ALL SELECT 'counting', hazard_fit(a, b, 1, NULL, '{"method": "counting", "interval": 1}') FROM pairs
UNION ALL SELECT 'mixed', hazard_fit_mixed(g, a, b, 1) FROM pairs
UNION ALL SELECT 'weibull', hazard_fit_history(id, age, 1 + (age > 9 * x)::integer + (age > 9 * x + id % 7)::integer, NULL,
	'{"family": "weibull"}') FROM pairs, unnest(ARRAY[1 + id % 3, 5 + id % 5]) age;
SELECT are_near(ARRAY[h.health_index, h.lower, h.upper], ARRAY[f.probability, f.lower, f.upper], 1e-3,
	name || ': the index of one state is its probability')
FROM others, LATERAL (SELECT array_agg((rank = 1)::integer) FROM hazard_life(model)) s(first),
	hazard_forecast(model, first, 4, ARRAY[0.3], 0.9) f JOIN hazard_health_forecast(model, first, 4, ARRAY[0.3], 0.9, first) h USING (year)
WHERE year = 4 AND rank = 1;
SELECT ok(every(near(health_index, (SELECT hazard_health_index(array_agg(probability ORDER BY rank))
	FROM hazard_forecast(model, first, 9) f WHERE f.year = h.year), 1e-12)), name || ': and by default that of its shares')
FROM others, LATERAL (SELECT array_agg((rank = 1)::integer) FROM hazard_life(model)) s(first),
	hazard_health_forecast(model, first, 9) h GROUP BY name;

SELECT finish();
