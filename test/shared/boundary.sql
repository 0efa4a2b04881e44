-- With the linear link and all 18 terms, New York's likelihood rises as some hazards go negative.
-- The fit must be the best that keeps them at zero or above, which is checked by the
-- Karush-Kuhn-Tucker conditions on a likelihood computed here.
\ir ../support/checks.sql
\ir ../support/new_york.sql
SELECT no_plan();

\copy decks FROM PROGRAM 'cat "$SHARED_DIR/data/new_york_decks.csv"' (FORMAT csv, HEADER)
DELETE FROM decks WHERE from_state = 7;

CREATE TABLE fit AS SELECT hazard_fit(from_state, to_state, years, d,
	'{"link": "linear", "covariates": ["traffic", "deck_area"]}') AS model FROM decks d;

SELECT is(status, 'boundary', 'the status is boundary') FROM fit, hazard_summary(model);
SELECT matches(message, 'boundary.* states 5, 6 ', 'the message names the states')
FROM fit, hazard_summary(model);

-- From the coefficients, because hazard_rates would hide a negative hazard as zero.
CREATE TABLE hazards AS
SELECT traffic, deck_area, from_rank AS state, sum(estimate *
	CASE term WHEN 'traffic' THEN traffic WHEN 'deck_area' THEN deck_area ELSE 1 END) AS rate
FROM (SELECT DISTINCT traffic, deck_area FROM decks) d, fit, hazard_coef(model)
GROUP BY 1, 2, 3;

SELECT is_empty('SELECT * FROM hazards WHERE (rate >= -1e-12) IS NOT TRUE',
	'no row has a negative hazard in any state');
SELECT set_eq('SELECT state FROM hazards WHERE rate < 1e-12',
	$$ SELECT from_rank FROM fit, hazard_coef(model) WHERE status = 'boundary' $$,
	'the coefficients marked boundary are those of the hazards that reach zero');

CREATE TABLE pairs AS
SELECT d.*, h.rates[from_state:to_state]
FROM decks d JOIN (SELECT traffic, deck_area,
		array_agg(greatest(rate, 0) ORDER BY state) || 0::float8 AS rates
	FROM hazards GROUP BY 1, 2) h USING (traffic, deck_area);

SELECT are_near(ARRAY[(SELECT sum(log_probability(rates, years)) FROM pairs)], ARRAY[loglik], 1e-11,
	'the log-likelihood is that of these hazards') FROM fit, hazard_summary(model);
SELECT cmp_ok(loglik, '>', -20058.973121::float8, 'it beats the fit with the paper''s 13 terms')
FROM fit, hazard_summary(model);

CREATE TABLE gradients AS
WITH slopes AS MATERIALIZED (
	SELECT from_state + i - 1 AS state, traffic, deck_area,
		(log_probability(rates[:i - 1] || above || rates[i + 1:], years)
			- log_probability(rates[:i - 1] || below || rates[i + 1:], years)) / (above - below) AS slope
	FROM pairs, generate_series(1, least(to_state, 6) - from_state + 1) i,
		LATERAL (SELECT rates[i] + 1e-6 AS above, greatest(rates[i] - 1e-6, 0) AS below) steps)
SELECT state, ARRAY[sum(slope), sum(slope * traffic), sum(slope * deck_area)] AS gradient
FROM slopes GROUP BY state;

CREATE FUNCTION dot(a float8[], b float8[]) RETURNS float8 LANGUAGE sql IMMUTABLE
RETURN a[1] * b[1] + a[2] * b[2] + a[3] * b[3];

CREATE TABLE binding AS
SELECT state, ARRAY[1, traffic, deck_area] AS x FROM hazards WHERE rate < 1e-12;

-- gradient + p a + q b must vanish for some rows a and b at zero and some p, q >= 0.  Try no row,
-- each row, and each two, with p and q by least squares.
CREATE TABLE multipliers (state, a, p, b, q) AS
SELECT state, gradient, 0::float8, gradient, 0::float8 FROM gradients
UNION ALL
SELECT state, x, -dot(gradient, x) / dot(x, x), x, 0 FROM gradients JOIN binding USING (state)
UNION ALL
SELECT state, a, (dot(gradient, b) * dot(a, b) - dot(gradient, a) * dot(b, b)) / determinant,
	b, (dot(gradient, a) * dot(a, b) - dot(gradient, b) * dot(a, a)) / determinant
FROM gradients JOIN binding l(state, a) USING (state) JOIN binding r(state, b) USING (state),
	LATERAL (SELECT dot(a, a) * dot(b, b) - dot(a, b) ^ 2 AS determinant) d
WHERE a < b;

-- In these units the residual is about the distance to the optimum, in standard errors.
SELECT cmp_ok(min(residual), '<', 1e-4::float8, format('state %s meets the conditions', state))
FROM gradients JOIN multipliers USING (state), fit,
	LATERAL (SELECT max(abs(gradient[i] + p * a[i] + q * b[i]) * std_error) AS residual
		FROM hazard_coef(model), array_position('{intercept, traffic, deck_area}', term) i
		WHERE from_rank = state) r
WHERE p >= 0 AND q >= 0 GROUP BY state ORDER BY state;

SELECT finish();
