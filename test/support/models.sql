-- One model of each shape that the format can hold.

CREATE TABLE models (name, model) AS
WITH pairs (a, b, x, m, n) AS (VALUES
	(1, 1, 0.1, 'oak', 9), (1, 2, 0.1, 'oak', 2), (1, 1, 0.7, 'oak', 5), (1, 2, 0.7, 'oak', 3),
	(1, 1, 0.3, 'é"\', 8), (1, 3, 0.3, 'é"\', 1), (2, 2, 0.1, 'oak', 7), (2, 3, 0.2, 'oak', 2),
	(2, 2, 0.9, 'oak', 4), (2, 2, 0.5, 'é"\', 6), (2, 3, 0.5, 'é"\', 2), (3, 3, 0.5, 'oak', 1))
SELECT * FROM unnest(
	ARRAY['fitted', 'thin', 'linear', 'extreme units', 'one state', 'empty'],
	(SELECT ARRAY[
		hazard_fit(a, b, 2, p, '{"covariates": ["x", "m"], "shared": ["x"],
			"states": [1, 2, [3, "三"]], "not_rated": ["N"]}', n),
		hazard_fit(a, CASE m WHEN 'oak' THEN b ELSE a END, 2, p,
			'{"covariates": ["x", "m"], "states": [0, 1, 2, 3, 4]}', n),
		hazard_fit(a, CASE WHEN x > 0.6 THEN a ELSE b END, 2, p, '{"covariates": ["x"], "link": "linear"}', n),
		hazard_fit(a, b, 2e-30, ARRAY[x * 1e90], NULL, n),
		hazard_fit(1, 1, 1), hazard_fit(NULL, NULL, 1)] FROM pairs p))
UNION ALL
VALUES ('network', hazard_define('{"transitions": [[1, 2], [2, 1], [1, 3]], "rates": [1e-300, 0, 0.1]}')),
	('defined', hazard_define('{"levels": {"m": ["oak", "ash"]},
		"coefficients": [{"intercept": -1, "x": 0.1, "m=ash": 2}]}'));
