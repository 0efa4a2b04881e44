-- On data simulated from known coefficients, 95% intervals must hold the truth in 95% of samples.
--
-- A binomial count of 1,000 at 0.95 falls outside 921 to 975 less than once in 10,000 times, so
-- correct intervals pass for all of these hundred or so quantities 99 times in 100, whatever the
-- seed.  Neither the samples nor the true values come from the extension.
\ir ../support/checks.sql
SELECT no_plan();
DO $$ BEGIN PERFORM setseed(0); END $$;

CREATE TABLE coefficients (link, rank, intercept, slope) AS VALUES
	('log', 1, -1.2::float8, 0.8::float8), ('log', 2, -1.6, 0.5), ('log', 3, -1.5, -0.4),
	('linear', 1, 0.3, 0.3), ('linear', 2, 0.2, 0.15), ('linear', 3, 0.25, -0.1);

CREATE FUNCTION true_rates(which text, x float8) RETURNS float8[] LANGUAGE sql STABLE
RETURN (SELECT array_agg(CASE link WHEN 'log' THEN exp(intercept + slope * x)
	ELSE intercept + slope * x END ORDER BY rank) FROM coefficients WHERE link = which);

-- The closed form of Tsuda et al. 2005, which is safe for hazards as far apart as these.
CREATE FUNCTION true_probability(rates float8[], i integer, j integer, years float8) RETURNS float8
LANGUAGE plpgsql IMMUTABLE AS $$
DECLARE
	theta float8[] := rates || 0::float8;
	total float8 := 0;
	part float8;
BEGIN
	FOR k IN i .. j LOOP
		part := exp(-theta[k] * years);
		FOR m IN i .. j LOOP
			part := part * CASE WHEN m < j THEN theta[m] ELSE 1 END
				/ CASE WHEN m <> k THEN theta[m] - theta[k] ELSE 1 END;
		END LOOP;
		total := total + part;
	END LOOP;
	RETURN total;
END $$;

-- Every sample has the same assets, so that the mean hazards have one true value.
CREATE TABLE assets AS
SELECT link, 1 + id % 3 AS start, 1 + 3 * random() AS years, x, true_rates(link, x) AS rates
FROM (SELECT id, random() AS x FROM generate_series(1, 900) id) a,
	unnest('{log, linear}'::text[]) link;

CREATE TABLE fits AS
SELECT link, (
	SELECT hazard_fit(start, start + (first < years)::integer + (first + second < years)::integer
		+ (first + second + third < years)::integer, years, ARRAY[x], options)
	FROM (SELECT start, years, x, -ln(1 - random()) / rates[start] AS first,
			coalesce(-ln(1 - random()) / rates[start + 1], 'Infinity') AS second,
			coalesce(-ln(1 - random()) / rates[start + 2], 'Infinity') AS third
		FROM assets WHERE assets.link = samples.link AND sample > 0) stays) AS model
FROM (SELECT link, sample, jsonb_build_object('link', link) AS options
	FROM unnest('{log, linear}'::text[]) link, generate_series(1, 1000) sample) samples;

CREATE TABLE subjects (link, subject, covariates, rates) AS
SELECT link, 'one asset', ARRAY[0.8], true_rates(link, 0.8) FROM unnest('{log, linear}'::text[]) link
UNION ALL
SELECT link, 'mean hazards', NULL, ARRAY[avg(rates[1]), avg(rates[2]), avg(rates[3])]
FROM assets GROUP BY link;

CREATE TABLE intervals (link, kind, quantity, truth, lower, upper) AS
SELECT link, 'coefficient', from_rank || ' ' || term,
	CASE term WHEN 'intercept' THEN intercept ELSE slope END, lower, upper
FROM fits JOIN coefficients USING (link), hazard_coef(model) WHERE from_rank = rank
UNION ALL
SELECT link, 'rate', subject || ' ' || from_rank, rates[from_rank], lower, upper
FROM fits JOIN subjects USING (link), hazard_rates(model, covariates, 0.95)
UNION ALL
SELECT link, 'matrix', format('%s %s>%s', subject, from_rank, to_rank),
	true_probability(rates, from_rank, to_rank, 2), lower, upper
FROM fits JOIN subjects USING (link), hazard_matrix(model, 2, covariates, 0.95)
WHERE from_rank <= to_rank AND from_rank < 4
UNION ALL
SELECT link, 'life', format('%s %s %s', subject, what, rank),
	(SELECT sum(1 / rate) FROM unnest(passed) rate), lower, upper
FROM fits JOIN subjects USING (link), hazard_life(model, covariates, 0.95),
	LATERAL (VALUES ('stay', rates[rank:rank], stay_lower, stay_upper),
		('reached', rates[:rank - 1], reached_lower, reached_upper),
		('remaining', rates[rank:], remaining_lower, remaining_upper)) v(what, passed, lower, upper)
WHERE cardinality(passed) > 0
UNION ALL
SELECT link, 'forecast', format('%s year %s state %s', subject, year, rank),
	0.7 * true_probability(rates, 1, rank, year) + 0.3 * true_probability(rates, 2, rank, year),
	lower, upper
FROM fits JOIN subjects USING (link),
	hazard_forecast(model, ARRAY[0.7, 0.3, 0, 0], 20, covariates, 0.95)
WHERE year IN (5, 20);

CREATE TABLE coverage AS
SELECT link, kind, quantity, count(*) FILTER (WHERE truth BETWEEN lower AND upper) AS covered
FROM intervals GROUP BY 1, 2, 3;

SELECT is((SELECT count(*) FROM fits, hazard_summary(model) WHERE status = 'converged'), 2000::bigint,
	'every sample converges');
SELECT is(count(DISTINCT (link, kind)), 10::bigint, 'five kinds of interval, two links') FROM coverage;
SELECT is_empty(format('SELECT * FROM coverage WHERE link = %L AND kind = %L
		AND covered NOT BETWEEN 921 AND 975', link, kind),
	format('%s link: %s %s intervals cover in %s to %s of 1000, %s on average', link, count(*), kind,
		min(covered), max(covered), round(avg(covered))))
FROM coverage GROUP BY link, kind ORDER BY link, kind;

SELECT finish();
