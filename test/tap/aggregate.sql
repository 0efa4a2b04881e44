-- hazard_fit wherever SQL allows an aggregate.
\ir ../support/checks.sql
\ir ../support/roads.sql
SELECT no_plan();

\set options '{"covariates": ["traffic", "surface"]}'
CREATE FUNCTION fit_between(first integer, last integer) RETURNS hazard_model LANGUAGE sql STABLE
RETURN (SELECT hazard_fit(from_state, to_state, years, r, :'options') FROM roads r
	WHERE id BETWEEN first AND last);

SELECT same_fit(hazard_fit(from_state, to_state, years, r, :'options') FILTER (WHERE id <= 1000),
	fit_between(1, 1000), 'FILTER') FROM roads r;
SELECT same_fit(hazard_fit(DISTINCT from_state, to_state, years, r, :'options'), fit_between(1, 3000),
	'DISTINCT') FROM roads r, generate_series(1, 2);
SELECT same_fit(hazard_fit(from_state, to_state, years, r, :'options' ORDER BY width),
	fit_between(1, 3000), 'ORDER BY') FROM roads r;
SELECT same_fit(hazard_fit(from_state, to_state, years, r, :'options'), fit_between(min(id), max(id)),
	format('ROLLUP, rows %s to %s', min(id), max(id))) FROM roads r GROUP BY ROLLUP (id <= 1500);

-- A window calls the final function again and again on one growing state.
CREATE TABLE windows AS
SELECT id, hazard_fit(from_state, to_state, years, r, :'options') OVER (ORDER BY id) AS running,
	hazard_fit(from_state, to_state, years, r, :'options') OVER (ORDER BY id ROWS 199 PRECEDING) AS moving,
	hazard_fit(from_state, to_state, years, r, :'options') OVER () AS whole
FROM roads r WHERE id <= 300;
SELECT same_fit(running, fit_between(1, id), 'a running window at row ' || id) FROM windows WHERE id % 100 = 0;
SELECT same_fit(moving, fit_between(id - 199, id), 'a moving window at row ' || id) FROM windows WHERE id % 100 = 0;
SELECT same_fit(whole, fit_between(1, 300), 'a whole window') FROM windows WHERE id = 1;

CREATE TABLE settings (district, options) AS VALUES
	(0, '{"covariates": ["traffic"]}'::jsonb), (1, '{"covariates": ["surface", "width"], "link": "linear"}'),
	(2, '{"covariates": [], "states": [1, 2, [3, 4]]}'), (3, '{"covariates": ["salted"], "shared": ["salted"]}');
CREATE TABLE one_by_one AS
SELECT district, (SELECT hazard_fit(from_state, to_state, years, r, options) FROM roads r
	WHERE r.district = s.district) AS model FROM settings s;
CREATE VIEW grouped AS
SELECT district, hazard_fit(from_state, to_state, years, r, options) AS model
FROM roads r JOIN settings USING (district) GROUP BY district;

SET enable_sort = off;
SELECT is(plan_of('TABLE grouped') ->> 'Strategy', 'Hashed', 'the groups'' rows arrive interleaved');
SELECT same_fit(g.model, o.model, 'options that vary by group, hashed: ' || district)
FROM grouped g JOIN one_by_one o USING (district);
RESET enable_sort;
SET enable_hashagg = off;
SELECT same_fit(g.model, o.model, 'options that vary by group, sorted: ' || district)
FROM grouped g JOIN one_by_one o USING (district);
RESET enable_hashagg;
SELECT throws_ok('SELECT hazard_fit(from_state, to_state, years, r, options)
	FROM roads r JOIN settings USING (district)', '22023', 'options must be the same in every row of a group',
	'options may not vary within a group');

SET plan_cache_mode = force_generic_plan;
PREPARE fit(jsonb, integer) AS
SELECT same_fit(hazard_fit(from_state, to_state, years, r, $1),
	(SELECT model FROM one_by_one WHERE district = $2), 'options as a parameter: ' || $2)
FROM roads r WHERE district = $2;
SELECT format('EXECUTE fit(%L, %s)', options, district) FROM settings \gexec

SELECT finish();
