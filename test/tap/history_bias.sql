-- The direction in which each choice moves a hazard, as docs/fitting.md states it.  Every asset
-- leaves states 1 and 2 at 0.1 a year.  Chance moves a ratio here by about 0.01.
\ir ../support/checks.sql
\ir ../support/histories.sql
SELECT no_plan();
SET jit = off;

CREATE TABLE assets AS
SELECT asset, departures('{0.1, 0.1}') AS ages, departures('{0.1, 0.1}') AS ages_after,
	4 + 12 * random() AS work, 1 + 29 * random() AS seen
FROM generate_series(1, 24000) asset;
CREATE TABLE visits AS
SELECT assets.*, age, 1 + width_bucket(age, ages) AS grade FROM assets, unnest('{0, 4, 8, 12, 16}'::float8[]) age;

CREATE TABLE fits (what text, direction text, model hazard_model);
INSERT INTO fits SELECT 'clean rows', 'none', hazard_fit_history(asset, age, grade) FROM visits;

-- A second inspector is one grade off, up or down, at a fifth of the visits.
CREATE TABLE second_opinions AS
SELECT asset, age, CASE WHEN random() < 0.2 THEN greatest(1, least(3, grade + sign(random() - 0.5)))
	ELSE grade END AS grade FROM visits;
INSERT INTO fits
SELECT 'two grades, ' || rule, direction, hazard_fit_history(asset, age, grade, NULL, jsonb_build_object('same_time', rule))
FROM (TABLE second_opinions UNION ALL SELECT asset, age, grade FROM visits) v,
	(VALUES ('worse', 'up'), ('better', 'uneven'), ('skip', 'uneven')) r(rule, direction)
GROUP BY rule, direction;
INSERT INTO fits SELECT 'grading errors', 'up', hazard_fit_history(asset, age, grade) FROM second_opinions;

-- Each asset is made as new once, whatever its state.
INSERT INTO fits
SELECT what, direction, hazard_fit_history(asset, age,
	CASE WHEN age < work THEN grade ELSE 1 + width_bucket(age - work, ages_after) END,
	jsonb_build_object('work', CASE WHEN known AND age >= work THEN work END), '{"repaired": "work"}')
FROM visits, (VALUES ('repairs without dates', 'down', false), ('repairs with dates', 'none', true)) v(what, direction, known)
GROUP BY what, direction;

-- Half of the assets that leave state 1 are repaired before the next visit can show it.
INSERT INTO fits
SELECT 'dated repairs of what has just worsened', 'down', hazard_fit_history(asset, age,
	CASE WHEN asset % 2 = 0 AND age > ages[1] THEN 1 + width_bucket(age - ages[1], ages_after) ELSE grade END,
	jsonb_build_object('work', CASE WHEN asset % 2 = 0 AND age > ages[1] THEN ages[1] END), '{"repaired": "work"}')
FROM visits;

INSERT INTO fits
SELECT 'grades carried forward each year', 'uneven', hazard_fit_history(asset, age + later, grade)
FROM visits, generate_series(0, 3) later WHERE age + later <= 16;
INSERT INTO fits
SELECT 'only the rows where the grade changes', 'up', hazard_fit_history(asset, age, grade)
FROM (SELECT asset, grade, min(age) AS age FROM visits GROUP BY 1, 2) v;

INSERT INTO fits
SELECT what, direction, hazard_fit_history(asset, seen, grade, '{"built": 0}'::jsonb, '{"states": [1, 2, 3], "built": "built"}')
FROM assets, LATERAL (VALUES
	('one inspection and construction', 'none', 1 + width_bucket(seen, ages)),
	('construction, with unrecorded repairs', 'down',
		1 + CASE WHEN seen < work THEN width_bucket(seen, ages) ELSE width_bucket(seen - work, ages_after) END),
	('construction, with failed assets removed', 'down', nullif(1 + width_bucket(seen, ages), 3))) v(what, direction, grade)
GROUP BY what, direction;

-- Up and down go by the time from new to state 3, which is truly 20 years.  Uneven leaves that about
-- right, but not each hazard.
SELECT is(CASE WHEN 20 / life > 1.05 THEN 'up' WHEN 20 / life < 0.95 THEN 'down'
		WHEN (SELECT bool_and(near(rate, 0.1, 0.05)) FROM hazard_rates(model)) THEN 'none' ELSE 'uneven' END,
	direction, format('%s: hazards %s, life %s', what, rates_of(model)::numeric(9, 3)[], round(life::numeric, 1)))
FROM fits, LATERAL (SELECT remaining_years FROM hazard_life(model) WHERE rank = 1) l(life);

SELECT finish();
