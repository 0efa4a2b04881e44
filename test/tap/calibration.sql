-- Both samplers are calibrated, and the same check fails under a wrong prior.  A correct sampler
-- passes each check about 999 times in 1,000.  bench/cases/calibration is a longer run.
\ir ../support/calibration.sql
SELECT plan(9);

INSERT INTO scenarios (scenario, n_trials, factors, wrong_prior) VALUES
	('plain', 200, NULL, '{}'),
	('mixed', 200, 'by_state', '{}'),
	('plain, with too narrow a prior', 60, NULL, '{"sd": 0.2}'),
	('mixed, with too high a prior for phi', 60, 'by_state', '{"phi_scale": 3}');
SELECT format('CALL calibrate(%L)', scenario) FROM scenarios \gexec

SELECT results_eq('SELECT n_trials::integer, n_quantities::integer FROM calibration ORDER BY scenario COLLATE "C"',
	'VALUES (200, 12), (60, 12), (200, 9), (60, 9)', 'every quantity is ranked in every trial');

SELECT cmp_ok(p_value, '>', 0.001::float8,
	format('%s: the ranks are uniform (p = %s, for %s)', scenario, round(p_value::numeric, 4), worst))
FROM calibration JOIN scenarios USING (scenario) WHERE wrong_prior = '{}' ORDER BY scenario;

SELECT cmp_ok(p_value, '<', 0.001::float8,
	format('%s: they are not (p = %s, for %s)', scenario, to_char(p_value, '9.9EEEE'), worst))
FROM calibration JOIN scenarios USING (scenario) WHERE wrong_prior <> '{}' ORDER BY scenario;

-- Draws from the prior alone would have uniform ranks too.
SELECT cmp_ok(max(unexplained), '<', 0.5::float8, scenario || ': the data inform the hazards')
FROM rank_tests WHERE scenario IN ('plain', 'mixed') AND quantity LIKE '%log hazard'
GROUP BY scenario ORDER BY scenario;

SELECT cmp_ok(abs(z), '<', 3.3::float8, format('the factors'' errors have %s (z = %s)', what, round(z::numeric, 2)))
FROM factor_calibration, LATERAL (VALUES ('no bias', mean_z), ('the stated size', square_z)) v(what, z)
WHERE scenario = 'mixed';

SELECT finish();
