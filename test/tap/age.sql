-- The option "age": its covariate advances with the years.
\ir ../support/checks.sql
SELECT no_plan();
SELECT setseed(0) \g /dev/null

-- At age a the hazards are 0.03 exp(0.04 a) and 0.02 exp(0.04 a).
CREATE TABLE lives AS
SELECT id, first_age, ln(1 + 0.04 * e1 / 0.03) / 0.04 AS to2, ln(1 + 0.04 * e1 / 0.03 + 0.04 * e2 / 0.02) / 0.04 AS to3
FROM (SELECT id, floor(random() * 40) AS first_age, -ln(1 - random()) AS e1, -ln(1 - random()) AS e2
	FROM generate_series(1, 20000) id) draws;
CREATE TABLE visits AS
SELECT id, 1950 + id % 30 + age AS inspected, age, random() AS noise, 1 + (age > to2)::integer + (age > to3)::integer AS grade
FROM lives, generate_series(0, 3) k, LATERAL (SELECT first_age + 5 * k) a(age);
CREATE TABLE pairs AS
SELECT a.id, a.age, a.grade AS before, b.grade AS after FROM visits a JOIN visits b ON (b.id, b.age) = (a.id, a.age + 5);

SET client_min_messages = error;
CREATE TABLE fits AS
SELECT hazard_fit_history(id, inspected, grade, v, '{"covariates": ["age"], "age": "age"}') AS model,
	hazard_fit_history(id, inspected, grade, v, '{"covariates": ["age"]}') AS frozen,
	hazard_fit_history(id, inspected, grade, v, '{"covariates": ["noise"]}') AS noisy,
	hazard_define(jsonb_build_object('age', 'age', 'coefficients', ARRAY[jsonb_build_object('intercept', ln(0.03), 'age', 0.04),
		jsonb_build_object('intercept', ln(0.02), 'age', 0.04)])) AS truth
FROM visits v;

-- Taking the age at a pair's start would put the intercepts 0.1 too high, or three standard errors.
SELECT ok(max(abs(f.estimate - t.estimate) / f.std_error) < 3.5, 'a fit recovers the hazards at each age')
FROM fits, hazard_coef(model) f JOIN hazard_coef(truth) t USING (from_rank, term);
SELECT are_near(array_agg(p.estimate), array_agg(h.estimate), 1e-9, 'from pairs as from histories')
FROM fits, hazard_coef(model) h JOIN hazard_coef((SELECT hazard_fit(before, after, 5, p, '{"covariates": ["age"], "age": "age"}')
	FROM pairs p)) p USING (from_rank, term);
SELECT ok(model::text::hazard_model = model AND model::jsonb ->> 'age' = 'age', 'the model stores the option') FROM fits;

SELECT alike((hazard_summary(frozen)).message, '%"age" rises as an age does%', 'without it, the model says what is wrong') FROM fits;
SELECT alike((hazard_summary(hazard_fit_history(id, inspected, grade, 12 * age + 900 * (noise < 0.02)::integer))).message,
	'%rises as an age does%', 'also of an age in months with some wild values') FROM visits;
SELECT is((hazard_summary(m)).message, NULL, 'but not with it, or of a covariate that only varies') FROM fits, unnest(ARRAY[model, noisy]) m;

-- From age a, the years t add h (exp(0.04 t) - 1) exp(0.04 a) / 0.04 to each cumulative hazard.
CREATE FUNCTION exact_shares(age float8, years float8) RETURNS float8[] LANGUAGE sql
RETURN (SELECT ARRAY[p1, p2, 1 - p1 - p2]
	FROM (SELECT (exp(0.04 * years) - 1) * exp(0.04 * age) / 0.04) u(u),
		LATERAL (SELECT exp(-0.03 * u), 3 * (exp(-0.02 * u) - exp(-0.03 * u))) p(p1, p2));
SELECT ok(max(abs(probability - (exact_shares(age, year))[rank])) < 1e-4, 'a forecast has the closed form')
FROM fits, (VALUES (0), (25)) a(age), hazard_forecast(truth, 1, 60, a);
SELECT ok(max(abs(probability - (exact_shares(age, years))[to_rank])) < 1e-4, 'and so has a matrix')
FROM fits, (VALUES (0), (25)) a(age), unnest('{0.3, 7.5, 40}'::float8[]) years, hazard_matrix(truth, years, a) WHERE from_rank = 1;
SELECT ok(near(remaining_years, (SELECT sum(1 - (exact_shares(0, t / 20.0 + 0.025))[3]) / 20 FROM generate_series(0, 2400) t), 0.001),
	'a life is the area under the survival curve')
FROM fits, (VALUES (0)) a(age), hazard_life(truth, a) WHERE rank = 1;
SELECT ok(abs((exact_shares(0, years))[3] - 0.5) < 0.001, 'half have failed by the median time')
FROM fits, (VALUES (0)) a(age), hazard_time_to(truth, 1, 3, 0.5, a);
SELECT ok(abs(avg((rank = 3)::integer) - (exact_shares(10, 30))[3]) < 0.015, 'simulated paths age too')
FROM fits, (VALUES (10)) a(age), hazard_simulate(truth, 1, 30, 20000, a) WHERE year = 30;
SELECT ok((exact_shares(0, 50))[3] BETWEEN lower AND upper AND upper - lower < 0.05, 'the interval of a fitted forecast holds the truth')
FROM fits, (VALUES (0)) a(age), hazard_forecast(model, 1, 50, a, 0.999) WHERE (year, rank) = (50, 3);
SELECT ok(max(abs(residual)) < 4, 'the goodness test accepts the model')
FROM unnest((SELECT hazard_goodness(model, before, after, 5, p) FROM fits, pairs p));

SELECT is(outcomes('postgres',
	$$ SELECT hazard_fit(before, after, 5, p, '{"covariates": ["age"], "age": "years"}') FROM pairs p $$,
	$$ SELECT hazard_fit(before, after, 5, p, '{"covariates": ["age"], "age": 3}') FROM pairs p $$,
	$$ SELECT hazard_fit(before, after, 5, p, '{"covariates": ["age"], "categorical": ["age"], "age": "age"}') FROM pairs p $$,
	$$ SELECT hazard_fit_history(id, inspected, grade, v, '{"covariates": ["age"], "age": "age", "family": "weibull"}') FROM visits v $$,
	$$ SELECT hazard_define('{"rates": [0.1], "age": "age"}') $$),
	'{42703, 22023, 22023, 22023, 22023}', 'an age must be a numeric covariate, in a family without its own clock');

SELECT finish();
