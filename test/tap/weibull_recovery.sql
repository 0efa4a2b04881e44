-- Weibull fits give back the parameters of simulated assets, with honest intervals.
\ir ../support/checks.sql
\ir ../support/weibull.sql
SELECT no_plan();
SET jit = off;

CREATE TABLE designs (name text, samples integer, assets integer, visits integer, spell float8,
	intercepts float8[], shapes float8[], effect float8, conditional boolean);
INSERT INTO designs VALUES
	('expansion joints', 20, 976, 1, 32, '{-2.5668, -0.5463, -4.2086}', '{1.0768, 1.1307, 1.1088}', 0.4739, false),
	('seven states', 40, 300, 5, 8, '{-3, -2, -1.4, -3.5, -2.4, -2}', '{1.6, 1.2, 0.8, 2, 1.4, 1}', 0.5, false),
	('survivors', 40, 600, 4, 6, '{-3, -2.5, -2.5}', '{1.6, 1.5, 1.3}', 0.5, true);

-- An inventory of survivors lacks the assets that had failed by their first inspection.
CREATE TABLE fits AS
SELECT name, sample, model
FROM designs, generate_series(1, samples) sample, LATERAL (
	SELECT hazard_fit_history(asset, age, grade, covariates, weibull(jsonb_build_object('conditional', conditional)))
	FROM (SELECT *, jsonb_build_object('traffic', traffic) AS covariates, min(grade) OVER (PARTITION BY asset) AS first
		FROM weibull_rows(assets + 0 * sample, visits, spell, ARRAY(SELECT exp(b) FROM unnest(intercepts) b),
			shapes, effect) WHERE NOT conditional OR age > spell) r
	WHERE NOT conditional OR first < 4) f(model);

-- z is the error in the interval's own terms, 1.96 at a bound.  From new, a shape's is even on 1 / shape.
CREATE TABLE estimates AS
SELECT name, from_rank, term, status, truth BETWEEN lower AND upper AS covered,
	name || CASE WHEN name = 'expansion joints' AND from_rank = 2 THEN ', state 2' ELSE '' END AS part,
	1.96 * CASE WHEN conditional THEN (estimate - truth) / (upper - estimate)
		WHEN term = 'shape' THEN (1 / truth - 1 / estimate) / (1 / lower - 1 / estimate)
		ELSE (estimate - truth) / abs(estimate - CASE WHEN truth < estimate THEN lower ELSE upper END) END AS z
FROM fits JOIN designs USING (name), hazard_coef(model), LATERAL (SELECT CASE term
	WHEN 'shape' THEN shapes[from_rank]
	WHEN 'traffic' THEN effect * (from_rank = 1)::integer
	ELSE intercepts[from_rank] END) t(truth);

SELECT cmp_ok(avg((status = 'estimated')::integer), '>', 0.95, name || ': nearly every parameter is estimated')
FROM estimates GROUP BY name ORDER BY name;

-- A state's intercept and shape miss together, so they count as one trial.
SELECT ok(abs(avg(covered::integer) - 0.95) < 3.5 * sqrt(0.95 * 0.05 / (count(covered) / 2)),
	format('%s: 95%% intervals cover %s of %s', name, round(avg(covered::integer), 3), count(covered)))
FROM estimates GROUP BY name ORDER BY name;

CREATE VIEW checks AS
SELECT stddev(z) BETWEEN 0.8 AND 1.2 AS passed,
	format('%s: errors spread by %s standard errors', part, stddev(z)::float4) AS description
FROM estimates GROUP BY part
UNION ALL
SELECT every(abs(bias) <= 4 / sqrt(n)), part || ': no parameter is biased'
FROM (SELECT part, avg(z) AS bias, count(z) AS n FROM estimates GROUP BY part, from_rank, term) p
GROUP BY part;

SELECT ok(passed, description) FROM checks ORDER BY description;

SELECT finish();
