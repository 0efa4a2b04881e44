-- What hazard_fit says about mistakes, rows left out and thin data.
\pset format unaligned
\pset tuples_only on
CREATE TEMP TABLE pairs (before, after, years, traffic, material, inspected) AS VALUES
	(1, 1, 2.0, 100, 'steel', date '2020-04-01'), (1, 2, 3.0, 900, 'steel', '2020-04-01'),
	(1, 1, 2.5, 950, 'steel', '2021-04-01'), (1, 1, 2.0, 300, 'timber', '2021-04-01'),
	(2, 2, 1.0, 500, 'steel', '2022-04-01'), (2, 3, 4.0, 200, 'steel', '2022-04-01');

-- Options
SELECT hazard_fit(before, after, years, NULL, '{"sates": "nbi"}') FROM pairs;
SELECT hazard_fit(before, after, years, NULL, '{"states": "NBI"}') FROM pairs;
SELECT hazard_fit(before, after, years, NULL, '{"states": 3}') FROM pairs;
SELECT hazard_fit(before, after, years, NULL, '{"states": [1, 2, "2.0", 3]}') FROM pairs;
SELECT hazard_fit(before, after, years, NULL, '{"link": "liner"}') FROM pairs;
SELECT hazard_fit(before, after, years, NULL, '["nbi"]') FROM pairs;
SELECT hazard_fit(before, after, years, '{"states": "nbe"}') FROM pairs;
SELECT hazard_fit(before, after, years, NULL, '{"covariates": ["traffic"]}') FROM pairs;
SELECT hazard_fit(before, after, years, p, '{"covariates": ["trafic"]}') FROM pairs p;
SELECT hazard_fit(before, after, years, p, '{"covariates": ["traffic"], "shared": ["trafic"]}') FROM pairs p;
SELECT hazard_fit(before, after, years, p,
	'{"states": [1, 2, 3], "covariates": ["traffic"], "terms": {"3": []}}') FROM pairs p;
SELECT hazard_fit(before, after, years, NULL, CASE before WHEN 1 THEN '{}'::jsonb END) FROM pairs;

-- States
SELECT hazard_fit(before, after, years, NULL, '{"states": "mlit"}') FROM pairs;
SELECT hazard_fit(10 - before, 10 - after, years) FROM pairs, generate_series(1, 10);
SELECT hazard_fit(before, traffic, years) FROM pairs;
SELECT hazard_fit(inspected, after, years) FROM pairs;

-- Years and weights
SELECT hazard_fit(before, after, -years) FROM pairs;
SELECT hazard_fit(before, after, inspected) FROM pairs;
SELECT hazard_fit(before, after, years::text) FROM pairs;
SELECT hazard_fit(before, after, 'NaN'::float8) FROM pairs;
SELECT hazard_fit(before, after, years, NULL, NULL, -1) FROM pairs;
SELECT hazard_fit(before, after, date '2024-04-01' - inspected) IS NOT NULL FROM pairs;

-- Covariates
SELECT hazard_fit(before, after, years, p) FROM pairs p;
SELECT hazard_fit(before, after, years, material) FROM pairs;
SELECT hazard_fit(before, after, years, ARRAY[material]) FROM pairs;
SELECT hazard_fit(before, after, years, array_fill(1, ARRAY[before])) FROM pairs;
SELECT hazard_fit(before, after, years, ARRAY[traffic, 'Infinity'::float8]) FROM pairs;
SELECT hazard_fit(before, after, years, ARRAY[traffic], '{"covariates": ["traffic", "width"]}') FROM pairs;
SELECT hazard_fit(1, 2, 1, jsonb_build_object('traffic', traffic::text)) FROM generate_series(1, 200) traffic;
SET markovhaz.max_fit_memory = '1MB';
SELECT hazard_fit(1, 2, i) FROM generate_series(1, 100000) i;
RESET markovhaz.max_fit_memory;

-- Rows left out: one notice, however many groups
SELECT hazard_fit(a, b, years, NULL, '{"states": "nbi", "unknown_states": "skip"}', weight) IS NOT NULL
FROM (VALUES ('9', '8', 1, 1), (NULL, '8', 1, 1), ('N', '8', 1, 1), ('44', '8', 1, 1), ('9', '8', 1, 0),
	('9', '8', 0, 1), ('0', '0', 1, 1), ('5', '8', 1, 1)) v(a, b, years, weight), generate_series(1, 2) district
GROUP BY district;

-- Thin data
CREATE FUNCTION pg_temp.verdict(model hazard_model) RETURNS text LANGUAGE sql
RETURN (SELECT status || ': ' || message FROM hazard_summary(model));
SELECT pg_temp.verdict(hazard_fit(before, after, years, NULL, '{"states": [0, 1, 2, 3]}')) FROM pairs;
SELECT pg_temp.verdict(hazard_fit(before, least(after, 2), years, NULL, '{"states": [1, 2, 3]}')) FROM pairs;
SELECT pg_temp.verdict(hazard_fit(before, after, years, p,
	'{"covariates": ["material"]}')) FROM pairs p;
SELECT pg_temp.verdict(hazard_fit(before, after, years, ARRAY[7], '{"covariates": ["lanes"]}')) FROM pairs;
SELECT pg_temp.verdict(hazard_fit(1, 2, 1));
SELECT pg_temp.verdict(hazard_fit(1, 1, 1));
SELECT pg_temp.verdict(hazard_fit(1, 2, 0));
