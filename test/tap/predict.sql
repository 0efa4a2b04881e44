-- hazard_predict: the grade that an inspection will record, given those before it.
\ir ../support/panels.sql
SELECT no_plan();
SET client_min_messages = error;

CREATE TABLE seen (age, grade, built, mended) AS VALUES (2, 1, 0, NULL::integer), (5, 2, 0, NULL), (9, 2, 0, NULL);
CREATE FUNCTION predicted(model hazard_model, at integer, options jsonb DEFAULT NULL) RETURNS float8[] LANGUAGE sql
RETURN (SELECT hazard_predict(model, age, grade, at, s, options) FROM seen s);
CREATE FUNCTION row_of(model hazard_model, state integer, years float8, options jsonb DEFAULT NULL) RETURNS float8[] LANGUAGE sql
RETURN ARRAY(SELECT probability FROM hazard_matrix(model, years, options => options) WHERE from_rank = state ORDER BY to_rank);

CREATE TABLE models (name, model) AS VALUES
	('markov', hazard_define('{"rates": [0.2, 0.1, 0.15]}')),
	('weibull', hazard_define('{"rates": [0.02, 0.01, 0.02], "shapes": 2}')),
	('hidden', hazard_define('{"rates": [0.2, 0.1, 0.15], "confusions": [[2, 3, 0.2], [3, 2, 0.1]]}')),
	('mixed', fit_panel('mixed', 99)),
	('counting', (SELECT hazard_fit(grade, later, 2, NULL, '{"method": "counting", "interval": 2}') FROM panel_pairs WHERE family = 'mixed')),
	('shares', (SELECT hazard_fit_shares(id, 20 + id % 20, ARRAY[50, 20 + id % 9, 10, id % 7]) FROM generate_series(1, 40) id));

SELECT are_near(predicted(model, 13), row_of(model, 2, 4), 1e-9, name || ': only the last grade counts')
FROM models WHERE name IN ('markov', 'counting', 'shares');
SELECT are_near(predicted(model, 8), row_of(model, 2, 3), 1e-9, 'and none after the time asked for') FROM models WHERE name = 'markov';

-- It entered state 2 at some time from 2 to 5, and has stayed since.
SELECT ok(near((predicted(model, 13))[2], (SELECT sum(density * exp(-0.01 * (13 - t) ^ 2)) / sum(density * exp(-0.01 * (9 - t) ^ 2))
	FROM (SELECT 2 + 3 * (k - 0.5)::float8 / 3000 FROM generate_series(1, 3000) k) t(t), LATERAL (SELECT t * exp(-0.02 * t ^ 2)) d(density)), 1e-6),
	'weibull: the whole history tells how long the stay has lasted') FROM models WHERE name = 'weibull';
SELECT are_near((SELECT hazard_predict(model, 1990 + age, grade, 2003, s, '{"built": "opened"}') FROM (SELECT *, 1990 AS opened FROM seen) s),
	predicted(model, 13), 1e-9, 'times may be years, given that of construction') FROM models WHERE name = 'weibull';

-- Every path of true states, with its probability.  The first grade, 1, is never a mistake.
SELECT are_near(predicted(model, 13), ARRAY(
	WITH paths AS (SELECT g.recorded_rank, a.probability * e.probability * b.probability * f.probability * c.probability * g.probability AS p
		FROM hazard_matrix(model, 3) a JOIN hazard_matrix(model, 4) b ON b.from_rank = a.to_rank
			JOIN hazard_matrix(model, 4) c ON c.from_rank = b.to_rank
			JOIN hazard_confusion(model) e ON (e.true_rank, e.recorded_rank) = (a.to_rank, 2)
			JOIN hazard_confusion(model) f ON (f.true_rank, f.recorded_rank) = (b.to_rank, 2)
			JOIN hazard_confusion(model) g ON g.true_rank = c.to_rank
		WHERE a.from_rank = 1)
	SELECT sum(p) / (SELECT sum(p) FROM paths) FROM paths GROUP BY recorded_rank ORDER BY recorded_rank), 1e-9,
	'hidden: it sums over the true states, and includes the next inspector''s mistakes') FROM models WHERE name = 'hidden';

-- After 20 years in state 1, a gamma factor is gamma again.
SELECT ok(abs((SELECT hazard_predict(model, age, 1, 30) FROM generate_series(0, 20, 5) age)[1]
		- (1 + 10 * rate / (phi + 20 * rate)) ^ -phi) < 0.002, 'mixed: an asset of no known group learns its own factor')
FROM models, hazard_rates(model), LATERAL (SELECT 1 / avg(1 / value) FROM hazard_draws(model) WHERE (from_rank, term) = (1, 'phi')) p(phi)
WHERE name = 'mixed' AND from_rank = 1;
SELECT are_near((SELECT hazard_predict(model, age, grade, 13, s, '{"group": "district"}') FROM (SELECT *, 7 AS district FROM seen) s),
	row_of(model, 2, 4, '{"group": 7}'), 1e-9, 'and one of a known group has that group''s') FROM models WHERE name = 'mixed';

INSERT INTO seen VALUES (11, NULL, 0, 10);
SELECT are_near(predicted(model, 13, '{"built": "built", "repaired": "mended"}'), row_of(model, 1, 3, '{"age": 0}'), 1e-9,
	'a repair makes a Weibull asset new') FROM models WHERE name = 'weibull';
SELECT is((SELECT hazard_predict(model, date '2000-01-01' + 365 * age, grade, date '2013-01-01' ORDER BY age DESC) FROM seen),
	(SELECT hazard_predict(model, date '2000-01-01' + 365 * age, grade, date '2013-01-01' ORDER BY age) FROM seen),
	'the order of the rows does not matter') FROM models WHERE name = 'hidden';
SELECT is(ARRAY[predicted(model, NULL), predicted(model, 1), predicted(NULL, 13)], '{}', 'without a time, an inspection or a model it is NULL')
FROM models WHERE name = 'markov';
SELECT is(outcomes('postgres',
	$$ SELECT hazard_predict(model, age, grade, age + 20) FROM models, seen WHERE name = 'markov' $$,
	$$ SELECT hazard_predict(model, age, grade, 20) FROM models, seen $$,
	$$ SELECT predicted(model, 13, '{"bulit": "built"}') FROM models WHERE name = 'weibull' $$,
	$$ SELECT predicted(model, 1000000) FROM models WHERE name = 'weibull' $$),
	'{22023, 22023, 22023, 54000}', 'mistakes are refused');

SELECT finish();
