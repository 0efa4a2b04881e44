-- What networks say about mistakes, impossible pairs and thin data.
\pset format unaligned
\pset tuples_only on
CREATE TEMP TABLE moves (before, after, years, traffic) AS VALUES
	(1, 1, 2.0, 1), (1, 2, 3.0, 9), (1, 1, 2.5, 8), (2, 2, 1.0, 5), (2, 3, 4.0, 2), (3, 3, 1.0, 4);

-- Lists of transitions
SELECT hazard_fit(before, after, years, NULL, '{"transitions": []}') FROM moves;
SELECT hazard_fit(before, after, years, NULL, '{"transitions": [1, 2]}') FROM moves;
SELECT hazard_fit(before, after, years, NULL, '{"transitions": [[1, 2, 3]]}') FROM moves;
SELECT hazard_fit(before, after, years, NULL, '{"transitions": [[1, 2], [2, 2]]}') FROM moves;
SELECT hazard_fit(before, after, years, NULL, '{"transitions": [[1, 2], [1, 2]]}') FROM moves;
SELECT hazard_fit(before, after, years, NULL, '{"transitions": [[1, 2]]}') FROM moves;
SELECT hazard_fit(before, after, years, NULL, '{"transitions": [[3, 2], [2, 1]]}') FROM moves;
SELECT hazard_fit(before, after, years, NULL, '{"states": [1, 2, 3], "transitions": [[1, 4]]}') FROM moves;
SELECT hazard_fit(before, after, years, traffic,
	'{"transitions": [[1, 2], [2, 3]], "terms": {"1>3": []}}') FROM moves;

-- The hierarchy
SELECT hazard_define('{"transitions": {"severities": 3}, "rates": [1]}');
SELECT hazard_define('{"transitions": {"severity": 3, "types": 3}, "rates": [1]}');
SELECT hazard_define('{"transitions": {"severities": 8, "types": 8}, "rates": [1]}');
SELECT hazard_define('{"transitions": {"severities": 2, "types": 2, "absorbing": ["1-3"]}, "rates": [1]}');
SELECT hazard_define('{"transitions": {"severities": 2, "types": 2, "without": [["0-0", "2-1"]]}, "rates": [1]}');
SELECT hazard_define('{"transitions": {"severities": 2, "types": 2}, "rates": [1]}');
SELECT hazard_define('{"transitions": {"severities": 1, "types": 2}, "states": [1, 2, 3], "rates": [1, 1]}');

-- Impossible pairs and thin data
SELECT status, n_impossible, message FROM hazard_summary((
	SELECT hazard_fit(before, after, years, NULL, '{"transitions": [[1, 2], [1, 3], [2, 4]]}') FROM moves));

-- Arrivals
SELECT hazard_define('{"rates": [0.2, 0.1]}') AS model \gset
SELECT years FROM hazard_time_to(:'model', 1, 4);
SELECT years FROM hazard_time_to(:'model', 1, '{}'::integer[]);
SELECT years FROM hazard_time_to(:'model', 1, 3, 10);
SELECT years FROM hazard_time_to(:'model', 1, 3, ARRAY[0.5, 1]);
SELECT years FROM hazard_time_to(:'model', 1, 3, array_fill(0.5, '{1001}'));
SELECT years FROM hazard_time_to(:'model', ARRAY[1, 0], 3);
SELECT probability FROM hazard_absorption(:'model', level => 95);
