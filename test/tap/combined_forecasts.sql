-- A combined model's forecasts come true on new records, and its expansions and budgets agree.
\ir ../support/checks.sql
\ir ../support/records.sql
\ir ../support/single_assets.sql
SELECT no_plan();
SET client_min_messages = error;
SET jit = off;
SELECT setseed(0) \g /dev/null

CREATE TABLE records AS SELECT * FROM draw_records(6000, errors => 0.1, repairs => 1, recorded => 0.5, slope => 0.4);
CREATE TABLE fit AS
SELECT hazard_fit_history(asset, year, grade, r,
	'{"family": "combined", "states": [1, 2, 3, 4, 5], "covariates": ["x"], "repaired": "repaired", "work": "work"}') AS model
FROM records r WHERE year < 2012;

\set record '{"repairs": "usual", "grades": "recorded"}'
SELECT ok(max(abs(f.share - r.share)) < 0.025, 'with the usual repairs, a network forecast is what the later surveys record')
FROM unnest((SELECT hazard_network_forecast(model, grade, 0, 1, 8, r, :'record') FROM fit, records r WHERE floor(year / 2) = 1005)) f
	JOIN (SELECT 2 * floor(year / 2) - 2010 AS year, grade AS rank, count(*) / 6000.0 AS share FROM records GROUP BY 1, 2) r USING (year, rank);
SELECT ok(max(abs(residual)) < 4 AND count(*) FILTER (WHERE to_rank < from_rank AND observed > 0) = 10, 'the goodness test takes the improvements too')
FROM unnest((SELECT hazard_goodness(model, a.grade, b.grade, 2, a) FROM fit, records a JOIN records b ON (b.asset, b.year) = (a.asset, a.year + 2)
	WHERE a.year >= 2016));

-- The model remembers the names of its fields, so hazard_predict needs no options.
CREATE TABLE predictions AS
SELECT grade, (SELECT hazard_predict(model, e.year, e.grade, l.year, e) FROM fit, records e WHERE e.asset = l.asset AND e.year < 2012) AS predicted
FROM records l WHERE floor(year / 2) = 1006 AND asset <= 1500;
SELECT ok(max(abs(z)) < 4, 'hazard_predict is calibrated') FROM (
	SELECT sum((grade = k)::integer - predicted[k]) / sqrt(sum(predicted[k] * (1 - predicted[k]))) AS z
	FROM predictions, generate_series(1, 5) k GROUP BY k, floor(4 * predicted[k])) bands;
SELECT ok((hazard_predict(model, year, grade, 2011, v))[1] > 0.75, 'and knows what recorded work does')
FROM fit, (VALUES (2010, 5, NULL, NULL, 0), (2010.6, NULL, 2010.5, 'rebuild', 0)) v(year, grade, repaired, work, x);
SELECT ok((hazard_true_state(model, year, grade, v))[3] > 0.25, 'one better grade after three alike may well be an error')
FROM fit, (VALUES (2000, 3, 0), (2001, 3, 0), (2002, 3, 0), (2002.5, 2, 0)) v(year, grade, x);
SELECT ok(own.log_loss < plain.log_loss, 'it beats the plain model in a backtest')
FROM unnest((SELECT hazard_backtest(asset, year, grade, 2012, NULL, '{"states": [1, 2, 3, 4, 5], "family": "combined"}') FROM records WHERE asset <= 1500)) own
	JOIN unnest((SELECT hazard_backtest(asset, year, grade, 2012, NULL, '{"states": [1, 2, 3, 4, 5]}') FROM records WHERE asset <= 1500)) plain USING (method)
WHERE method = 'model';

-- Without stays or age, its true states without repairs are a Markov model's.
CREATE TABLE markov AS SELECT hazard_define(jsonb_build_object('rates', rates_of(model))) AS plain FROM fit;
SELECT are_near(ARRAY(SELECT probability FROM hazard_matrix(model, 7.3)), ARRAY(SELECT probability FROM hazard_matrix(plain, 7.3)), 1e-8, 'the matrix')
FROM fit, markov;
SELECT are_near(ARRAY(SELECT unnest(ARRAY[years, mean_years]) FROM hazard_time_to(model, 2, ARRAY[1, 4], ARRAY[0.1, 0.9])),
	ARRAY(SELECT unnest(ARRAY[years, mean_years]) FROM hazard_time_to(plain, 2, ARRAY[1, 4], ARRAY[0.1, 0.9])), 1e-7, 'the time to a state') FROM fit, markov;
CREATE TABLE learnt AS
SELECT jsonb_build_object('discount_rate', 0.04, 'penalties', '{"5": 200}'::jsonb, 'actions',
	jsonb_agg(DISTINCT jsonb_build_object('name', work, 'from', from_state, 'to', effect, 'cost', 60 * from_rank))) AS plan
FROM fit, hazard_repairs(model) WHERE work = 'overlay' AND from_rank > 2;
SELECT are_near(ARRAY(SELECT expected_cost FROM hazard_policy(model, plan)), ARRAY(SELECT expected_cost FROM hazard_policy(plain, plan)), 1e-4,
	'and the policy of a plan made from the learnt effects') FROM fit, markov, learnt;

-- A model with every part, on the four states of single_assets.sql.
CREATE TABLE ageing AS
SELECT hazard_fit_history(id, year, 1 + width_bucket(((year - built + 5) ^ 2 - 25)::float8 / 40, ARRAY[a, a + b, a + b + c]), v,
	'{"family": "combined", "states": [1, 2, 3, 4], "covariates": [], "built": "built", "parts": ["repairs", "errors", "stays", "age", "drift"]}') AS model
FROM (SELECT id, 2000 - id % 20 AS built, -5 * ln(random() * random()) AS a, -5 * ln(random() * random()) AS b, -5 * ln(random() * random()) AS c
	FROM generate_series(1, 600) id OFFSET 0) v, generate_series(2000, 2012, 2) year;
SELECT ok(abs(remaining_years - (SELECT sum(1 - probability) - 0.5 FROM hazard_forecast(model, 1, 300) WHERE rank = 4)) < 0.05,
	'with stays and age, a life is the area under the forecast') FROM ageing, hazard_life(model) WHERE rank = 1;
SELECT ok(abs(probability - 0.5) < 0.002, 'half have failed by the median time')
FROM ageing, hazard_time_to(model, 1, 4, 0.5) t, hazard_matrix(model, t.years) WHERE (from_rank, to_rank) = (1, 4);
SELECT ok(max(abs(probability - share)) < 0.015, 'paths follow the forecast, with ' || options::text)
FROM ageing, unnest(ARRAY['{"age": 12}', :'record']::jsonb[]) options, hazard_forecast(model, 2, 10, options => options) f,
	LATERAL (SELECT avg((rank = f.rank)::integer) FROM hazard_simulate(model, 2, 10, 20000, options => options) WHERE year = 10) s(share)
WHERE year = 10 GROUP BY options;
SELECT ok(max(abs(c.share - f.probability)) < 0.003 AND max(abs(c.upper - f.upper)) < 0.01, 'so does a budget that does nothing, and its interval')
FROM ageing, repairs, hazard_forecast(model, 2, 25, level => 0.9, options => '{"age": 12}') f,
	hazard_budget((SELECT hazard_inventory(model, 2, 0, 1, v, '{"age": "age"}') FROM ageing, (VALUES (12)) v(age), generate_series(1, 20000)), plan, 0, 25, 'do_nothing', level => 0.9) b,
	unnest(condition) c
WHERE (b.year, c.rank) = (f.year, f.rank);

-- Replacing every failure is a renewal process.  A replaced asset lands along the phases, which a new one does not.
CREATE TABLE renewed AS
SELECT renews, b.* FROM repairs, unnest('{t, f}'::boolean[]) renews,
	hazard_budget((SELECT hazard_inventory(model, 1, 0, 1, v, '{"age": "age"}') FROM ageing, (VALUES (0)) v(age)),
		jsonb_set(plan, '{actions, 2, renews}', to_jsonb(renews)), NULL::float8, 100, policy => '{"4": "replace"}') b;
SELECT ok(abs(avg(spending) FILTER (WHERE renews) / 600 * (remaining_years + 0.5) - 1) < 0.12
		AND avg(spending) FILTER (WHERE NOT renews) > 2 * avg(spending) FILTER (WHERE renews), 'a replacement that renews starts the age again')
FROM renewed, ageing, hazard_life(model) WHERE rank = 1 AND year > 50 GROUP BY remaining_years;
SELECT ok(min(life_cycle_cost) FILTER (WHERE strategy = 'optimised') <= min(life_cycle_cost) * 1.0001 AND every(caveat LIKE 'No ages%usual age%'),
	'the optimiser does best, and says when it had no ages')
FROM repairs, unnest('{optimised, worst_first, do_nothing}'::text[]) strategy,
	hazard_budget((SELECT hazard_inventory(model, state, 1, 1) FROM ageing, generate_series(1, 4) state), plan, 40, 20, strategy) WHERE year = 20;

SELECT are_near(ARRAY(SELECT share FROM unnest((SELECT hazard_lowest_rating(ARRAY[model], ARRAY[2], 0, 1, 10, v, '{"age": "age", "good": [1], "poor": [4]}')
		FROM ageing, (VALUES (12)) v(age))) WHERE (year, class) = (10, 'Poor')),
	ARRAY(SELECT probability FROM ageing, hazard_forecast(model, 2, 10, options => '{"age": 12}') WHERE (year, rank) = (10, 4)), 0.01, 'a lowest rating follows the forecast');
SELECT are_near(ARRAY(SELECT benefit FROM unnest((SELECT hazard_work_list(model, plan, 1e6, state, state, 1) FROM fit, learnt, generate_series(1, 5) state)) ORDER BY rank),
	ARRAY(SELECT benefit FROM markov, learnt, hazard_policy(plain, plan) WHERE action <> 'none'), 0.001, 'and a work list the policy');

SELECT ok((hazard_publish('streets', model)).accepted, 'it can be published') FROM fit;
SELECT is(hazard_current('streets'), model, 'whole') FROM fit;
SELECT matches(hazard_report(model, (SELECT hazard_inventory(model, grade, 1, 1, r) FROM fit, records r WHERE year = 2018), plan, 30000, 10),
	'<svg.*Misjudged grades', 'and reported') FROM fit, learnt;
SELECT is(outcomes('postgres', $$ SELECT count(*) FROM fit, hazard_life(model, options => '{"repairs": "usual"}') $$,
	$$ SELECT count(*) FROM markov, hazard_forecast(plain, 1, 5, options => '{"repairs": "usual"}') $$,
	$$ SELECT count(*) FROM markov, hazard_forecast(plain, 1, 5, options => '{"repairs": "none", "grades": "true"}') $$,
	$$ SELECT count(*) FROM fit, hazard_forecast(model, 1, 5, options => '{"grades": "fair"}') $$,
	$$ SELECT count(*) FROM markov, hazard_repairs(plain) $$), '{22023, 22023, 00000, 22023, 0A000}', 'only its forecasts have the other views');

SELECT finish();
