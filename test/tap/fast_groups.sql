-- Groups whose assets all left their state say little of their factors, and have moves of their own
-- in the sampler.  With two states, the posterior that those must keep can be summed on a grid.
SELECT plan(5);

-- Of each group's three pairs, so many moved.
CREATE TABLE kinds (moved integer, n_groups integer, years float8);
INSERT INTO kinds VALUES (3, 14, 1), (3, 6, 2.5), (2, 3, 1), (1, 3, 2), (0, 6, 1.5);

CREATE TABLE fit AS
SELECT hazard_fit_mixed(format('%s %s %s', moved, years, g), 1, 1 + (pair <= moved)::integer, years, NULL,
	'{"prior": {"sd": 1.5, "phi_shape": 2, "phi_scale": 1}, "draws": 20000}') AS model
FROM kinds, generate_series(1, n_groups) g, generate_series(1, 3) pair;

-- A group's chance is the mean over its factor u of (1 - exp(-a u))^moved exp(-a u)^stayed.  By the
-- binomial theorem that is a sum of means of exp(-k a u), and with_factor is the same times u.
CREATE TABLE chances AS
SELECT intercept, log_phi, moved, years, n_groups,
	sum(coefficient * base ^ (-phi)) AS chance, sum(coefficient * base ^ (-phi - 1)) AS with_factor
FROM generate_series(-3, 7, 0.1) intercept, generate_series(-4, 3.5, 0.1) log_phi, kinds,
	generate_series(0, moved) j, exp(log_phi::float8) phi,
	LATERAL (SELECT ((-1) ^ j * factorial(moved) / factorial(j) / factorial(moved - j))::float8,
		1 + (3 - moved + j) * exp(intercept::float8) * years / phi) t(coefficient, base)
GROUP BY intercept, log_phi, moved, years, n_groups;

CREATE TABLE grid AS
SELECT intercept, log_phi, density / sum(density) OVER () AS weight
FROM (SELECT intercept, log_phi,
		exp(greatest(sum(n_groups * ln(chance)) - (intercept / 1.5) ^ 2 / 2 + 2 * log_phi - exp(log_phi), -300)) AS density
	FROM chances GROUP BY intercept, log_phi) d;

CREATE TABLE moments AS
SELECT term, mean, sqrt(sum(weight * (value - mean) ^ 2)) AS sd
FROM (SELECT term, value, weight, sum(weight * value) OVER (PARTITION BY term) AS mean
	FROM grid, LATERAL (VALUES ('intercept', intercept::float8), ('phi', exp(log_phi::float8))) v(term, value)) m
GROUP BY term, mean;

SELECT cmp_ok(abs(estimate - mean), '<', 4 * sd / sqrt(ess_bulk), term || ' has its exact mean')
FROM fit, hazard_coef(model) JOIN moments USING (term) ORDER BY term;

-- With a kurtosis below 10, a standard deviation's relative error is under 1.5 / sqrt(size).
SELECT cmp_ok(max(abs(std_error / sd - 1) * sqrt(least(ess_bulk, ess_tail))), '<', 4 * 1.5::float8,
	'and both have their exact spread')
FROM fit, hazard_coef(model) JOIN moments USING (term);

SELECT cmp_ok(max(abs(e.factor - exact.factor) / e.std_error), '<', 4 / sqrt(20000),
	'every factor has its exact mean, as if a quarter of the draws counted')
FROM fit, hazard_effects(model) e
JOIN (SELECT format('%s %s ', moved, years) AS kind, sum(weight * with_factor / chance) AS factor
	FROM chances JOIN grid USING (intercept, log_phi) GROUP BY 1) exact ON starts_with(group_id, kind);

SELECT cmp_ok(min(ess_bulk), '>', 80000 / 3::float8, 'a third of the draws count') FROM fit, hazard_coef(model);

SELECT finish();
