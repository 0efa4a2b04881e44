-- Fails if a p-value is below 0.001, or one under a wrong prior is not, or a z is beyond 3.3.
\ir ../../../test/support/calibration.sql

INSERT INTO scenarios (scenario, n_trials, factors, has_treatment) VALUES
	('plain', 500, NULL, false),
	('mixed', 700, 'by_state', false),
	('mixed, shared factors', 500, 'shared', false),
	('mixed, with a treatment', 250, 'by_state', true);
INSERT INTO scenarios (scenario, n_trials, transitions, n_groups) VALUES
	('plain, network with a cycle', 150, '{{1, 2}, {1, 3}, {2, 1}, {2, 3}}', 6);

-- Here posteriors are far from Gaussian.
INSERT INTO scenarios (scenario, n_trials, factors, n_groups, pairs_per_group, sd, phi_shape, phi_scale) VALUES
	('plain, 12 pairs', 400, NULL, 2, 6, 1, DEFAULT, DEFAULT),
	('mixed, groups far apart', 300, 'by_state', DEFAULT, DEFAULT, DEFAULT, 2, 0.5);

-- In many groups every pair leaves its state, and passes through the next.
INSERT INTO scenarios (scenario, n_trials, transitions, factors, n_groups, pairs_per_group, years) VALUES
	('mixed, long intervals', 1000, '{{1, 2}, {2, 3}}', 'by_state', 16, 4, 1.5);

-- These are the defaults, under which chains that have not mixed go on.
INSERT INTO scenarios (scenario, n_trials, factors, phi_shape, phi_scale, sampling) VALUES
	('mixed, default sampling', 80, 'by_state', 1, 20, '{"chains": 4, "draws": 1000, "warmup": 300}');

INSERT INTO scenarios (scenario, n_trials, factors, wrong_prior) VALUES
	('wrong: plain, sd 0.3 for 0.5', 150, NULL, '{"sd": 0.3}'),
	('wrong: mixed, phi_scale 1.5 for 1', 150, 'by_state', '{"phi_scale": 1.5}');

SELECT clock_timestamp() AS began \gset
SELECT format('CALL calibrate(%L)', scenario) FROM scenarios \gexec

SELECT scenario, n_trials AS trials, n_quantities AS quantities, to_char(p_value, '9.99EEEE') AS corrected_p, worst
FROM calibration ORDER BY scenario;

SELECT scenario, round(mean::numeric, 3) AS factor_error, round(mean_z::numeric, 2) AS z,
	round(mean_square::numeric, 3) AS mean_square, round(square_z::numeric, 2) AS z
FROM factor_calibration JOIN scenarios USING (scenario) WHERE wrong_prior = '{}' ORDER BY scenario;

SELECT sum(n_trials) AS fits, round(extract(epoch FROM clock_timestamp() - :'began')) AS seconds FROM scenarios;

DO $$
DECLARE
	failed text := (
		SELECT string_agg(s.scenario, '; ')
		FROM scenarios s LEFT JOIN calibration c USING (scenario) LEFT JOIN factor_calibration f USING (scenario)
		WHERE (c.n_trials = s.n_trials AND CASE WHEN s.wrong_prior <> '{}' THEN c.p_value < 0.001
			ELSE c.p_value > 0.001 AND (s.factors IS NULL OR greatest(abs(f.mean_z), abs(f.square_z)) < 3.3)
			END) IS NOT TRUE);
BEGIN
	IF failed IS NOT NULL THEN
		RAISE EXCEPTION 'calibration failed for: %', failed;
	END IF;
END $$;
