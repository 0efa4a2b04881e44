-- What the hidden family says about mistakes and thin data.
\pset format unaligned
\pset tuples_only on
CREATE TEMP TABLE grades (asset, year, grade) AS VALUES
	(1, 0, 1), (1, 2, 1), (1, 5, 2), (1, 7, 2), (1, 9, 3), (2, 0, 1), (2, 3, 2), (2, 6, 2);
CREATE FUNCTION pg_temp.fit(options jsonb) RETURNS hazard_model LANGUAGE sql
RETURN (SELECT hazard_fit_history(asset, year, grade, NULL, '{"family": "hidden", "states": [1, 2, 3]}' || options)
	FROM grades);
\set SHOW_CONTEXT never

-- Options
SELECT hazard_fit(grade, grade, year, NULL, '{"family": "hidden"}') FROM grades;
SELECT pg_temp.fit('{"family": "hiden"}');
SELECT pg_temp.fit('{"states": null}');
SELECT pg_temp.fit('{"method": "counting", "interval": 2}');
SELECT pg_temp.fit('{"family": "markov", "confusions": 0.1}');
SELECT pg_temp.fit('{"confusions": "neighbours"}');
SELECT pg_temp.fit('{"confusions": 10}');
SELECT pg_temp.fit('{"confusions": 0.5}');
SELECT pg_temp.fit('{"confusions": [[1, 1]]}');
SELECT pg_temp.fit('{"confusions": [[1, 4]]}');
SELECT pg_temp.fit('{"confusions": [[1, 2], [1, 2, 0.1]]}');
SELECT pg_temp.fit('{"confusions": [[1, 2, 0.1, 0.2]]}');
SELECT pg_temp.fit('{"confusions": [[1, 2, -0.1]]}');

-- Thin data
SELECT status, message FROM hazard_summary(pg_temp.fit('{}'));

-- Expansions
SELECT hazard_define('{"rates": [0.2, 0.1]}') AS model \gset
SELECT probability FROM hazard_confusion(:'model');
SELECT probability FROM hazard_confusion(pg_temp.fit('{}'), 95);
SELECT hazard_true_state(:'model', year, grade + 1) FROM grades;
SELECT hazard_true_state(:'model', year, grade, NULL, asset) FROM grades;
SELECT hazard_true_state(:'model', year::text, grade) FROM grades;
SELECT hazard_true_state(hazard_define(jsonb_build_object('rates', ARRAY[asset, 1])), year, grade) FROM grades;
SELECT statistic FROM hazard_compare(pg_temp.fit('{"family": "markov"}'), pg_temp.fit('{}'));
