-- Changes to the rows that must not change the fit, or must change it in a known way.
\ir ../support/checks.sql
\ir ../support/roads.sql
SELECT no_plan();

CREATE TABLE links AS
SELECT link, options, (SELECT hazard_fit(from_state, to_state, years, ROW(traffic, surface), options)
	FROM roads) AS model
FROM unnest('{log, linear}'::text[]) link,
	jsonb_build_object('link', link, 'covariates', ARRAY['traffic', 'surface']) options;

SELECT same_fit(other, model, link || ': rows ordered by ' || what)
FROM links, LATERAL (SELECT ARRAY[
		hazard_fit(from_state, to_state, years, r, options ORDER BY to_state DESC, surface DESC),
		hazard_fit(from_state, to_state, years, r, options ORDER BY traffic),
		hazard_fit(from_state, to_state, years, r, options ORDER BY md5(id::text))] AS others
	FROM roads r) f, unnest(others, '{state and level, covariate, chance}'::text[]) u(other, what);

-- Weights
SELECT same_fit(
	(SELECT hazard_fit(from_state, to_state, years, r, options, id % 4) FROM roads r),
	(SELECT hazard_fit(from_state, to_state, years, r, options) FROM roads r, generate_series(1, id % 4)),
	link || ': a weight is that many copies') FROM links;
SELECT same_fit((SELECT hazard_fit(from_state, to_state, years, r, options, weight)
		FROM roads r, unnest('{0.25, 0.75}'::numeric[]) weight), model,
	link || ': fractions of a row add up') FROM links;
SELECT are_near(rates_of((SELECT hazard_fit(from_state, to_state, years, r, options, weight) FROM roads r)),
	rates_of(model), 1e-7, format('%s: a common weight of %s leaves the hazards', link, weight))
FROM links, unnest('{1e-12, 1e12}'::float8[]) weight;
SELECT are_near(ARRAY[counted.aic, counted.bic], ARRAY[6 - 2 * raw.loglik, 3 * ln(3000) - 2 * raw.loglik],
	1e-10, 'AIC and BIC count copies, not rows')
FROM hazard_summary((SELECT hazard_fit(from_state, to_state, years) FROM roads)) raw,
	hazard_summary((SELECT hazard_fit(from_state, to_state, years, NULL, NULL, n)
		FROM (SELECT from_state, to_state, years, count(*) AS n FROM roads GROUP BY 1, 2, 3) c)) counted;

-- Time
SELECT same_fit(other, (SELECT model FROM links WHERE link = 'log'), 'years as ' || what)
FROM (SELECT ARRAY[
		hazard_fit(from_state, to_state, years::numeric, r, options),
		hazard_fit(from_state, to_state, years::real, r, options),
		hazard_fit(from_state, to_state, make_interval(months => (12 * years)::integer), r, options),
		hazard_fit(from_state, to_state, years * interval '365 days 6 hours', r, options)] AS others
	FROM roads r, links WHERE link = 'log') f,
	unnest(others, '{numeric, real, months, days and hours}'::text[]) u(other, what);
SELECT is(ARRAY(SELECT probability FROM hazard_matrix(model, interval '1 year 6 months')),
	ARRAY(SELECT probability FROM hazard_matrix(model, 1.5)), link || ': a matrix for an interval')
FROM links;
SELECT is((SELECT max(year) FROM hazard_forecast(model, 1, '30 years')), 30,
	link || ': a horizon as an interval') FROM links;
SELECT are_near(ARRAY(SELECT rate * unit FROM hazard_rates(
		(SELECT hazard_fit(from_state, to_state, years * unit, r, options) FROM roads r))),
	rates_of(model), 1e-7, format('%s: years times %s', link, unit))
FROM links, unnest('{1e-6, 50}'::float8[]) unit;

-- Units and origins of a column
CREATE TABLE moved AS
SELECT link, model, unit, origin, (SELECT hazard_fit(from_state, to_state, years,
	ROW(origin + unit * traffic, surface), options) FROM roads) AS other
FROM links, (VALUES (1e6::float8, 0::float8), (1e-6, 0), (1e90, 0), (1e-90, 0), (-1, 0), (50, 1970),
	(1, 1e6), (86400, 1.7e9)) v(unit, origin);

SELECT are_near(
	ARRAY(SELECT unnest(ARRAY[estimate * unit, std_error * abs(unit)]) FROM hazard_coef(other)
		WHERE term = 'traffic'),
	ARRAY(SELECT unnest(ARRAY[estimate, std_error]) FROM hazard_coef(model) WHERE term = 'traffic'),
	1e-6, format('%s: slopes of %s + %s x', link, origin, unit)) FROM moved;
SELECT are_near(
	ARRAY(SELECT unnest(ARRAY[rate, lower, upper])
		FROM hazard_rates(other, ROW(origin + unit * 0.3, 'brick'), 0.95)),
	ARRAY(SELECT unnest(ARRAY[rate, lower, upper]) FROM hazard_rates(model, ROW(0.3, 'brick'), 0.95)),
	1e-4, format('%s: hazards and intervals from %s + %s x', link, origin, unit)) FROM moved;

-- A typing error or a filler such as 999999.  Since hazards rise with traffic, a road with absurd
-- traffic that fails outright, or absurdly little that stays put, has probability 1 at the old
-- maximum.  So that is still the maximum.
SELECT are_near(
	ARRAY(SELECT unnest(ARRAY[estimate, std_error]) FROM hazard_coef((
		SELECT hazard_fit(from_state, to_state, years, ROW(traffic, surface), options)
		FROM (SELECT from_state, to_state, years, traffic, surface FROM roads
			UNION ALL SELECT 1, CASE WHEN outlier > 0 THEN 4 ELSE 1 END, 2, outlier, 'brick') r))),
	ARRAY(SELECT unnest(ARRAY[estimate, std_error]) FROM hazard_coef(model)), 1e-4,
	format('an outlier of %s that agrees with the trend changes nothing', outlier))
FROM links, unnest('{100, -100, 9999, -9999, 999999, -999999}'::float8[]) outlier WHERE link = 'log';

-- Against the trend it flattens the slope, but the fit without the column is still within reach.
SELECT ok(s.status IN ('converged', 'boundary') AND s.loglik >= (hazard_summary(without)).loglik - 1e-6,
	format('%s: an outlier of %s against the trend is fitted (%s)', link, outlier, s.status))
FROM (SELECT link, outlier,
		hazard_fit(from_state, to_state, years, ARRAY[x], jsonb_build_object('link', link)) AS model,
		hazard_fit(from_state, to_state, years) AS without
	FROM unnest('{log, linear}'::text[]) link, unnest('{100, 9999, 999999, 1e9}'::float8[]) outlier,
		LATERAL (SELECT from_state, to_state, years, traffic AS x FROM roads
			UNION ALL SELECT 1, 1, 2, outlier) r GROUP BY 1, 2) f,
	LATERAL (SELECT status, loglik FROM hazard_summary(model)) s;

SELECT finish();
