-- Inspections simulated under each family's assumptions, without the extension's help.
\ir checks.sql
\ir posteriors.sql
SELECT setseed(0) \g /dev/null

-- Stays are Weibull with these scales, each divided by its factor.  The rows are at ages 2 to 16.
CREATE FUNCTION inspect(shape float8, scales float8[], factors float8[] DEFAULT '{1, 1, 1}')
RETURNS TABLE (age integer, grade integer) LANGUAGE sql
BEGIN ATOMIC
	WITH moves AS MATERIALIZED (
		SELECT sum(scales[k] / factors[k] * (-ln(1 - random())) ^ (1 / shape)) OVER (ORDER BY k) AS moment
		FROM generate_series(1, 3) k)
	SELECT age, 1 + (SELECT count(*) FROM moves WHERE moment < age)::integer FROM generate_series(2, 16, 2) age;
END;

CREATE TABLE districts AS
SELECT district, ARRAY[gamma_factor(2), gamma_factor(2), gamma_factor(2)] AS factors FROM generate_series(0, 39) district;

CREATE TABLE panels AS
SELECT 'weibull' AS family, id, 0 AS district, age, grade FROM generate_series(1, 800) id, inspect(2.5 + 0 * id, '{7, 6, 8}')
UNION ALL
SELECT 'mixed', id, district, age, grade
FROM generate_series(1, 800) id JOIN districts ON district = id % 40, inspect(1 + 0 * id, '{7, 6, 8}', factors)
UNION ALL
SELECT 'hidden', id, 0, age, grade + CASE WHEN grade IN (2, 3) AND random() < 0.15 THEN 5 - 2 * grade ELSE 0 END
FROM generate_series(1, 800) id, inspect(1 + 0 * id, '{7, 6, 8}');

CREATE TABLE panel_pairs AS
SELECT a.*, b.grade AS later FROM panels a JOIN panels b ON (b.family, b.id, b.age) = (a.family, a.id, a.age + 2);

CREATE TABLE panel_options (family, options) AS VALUES
	('weibull', '{"states": [1, 2, 3, 4], "covariates": [], "family": "weibull"}'::jsonb),
	('hidden', '{"states": [1, 2, 3, 4], "covariates": [], "family": "hidden", "confusions": [[2, 3], [3, 2]]}'),
	('mixed', '{"states": [1, 2, 3, 4], "covariates": [], "family": "mixed", "group": "district"}');

CREATE FUNCTION fit_panel(wanted text, cutoff integer) RETURNS hazard_model LANGUAGE sql
RETURN CASE wanted
	WHEN 'mixed' THEN (SELECT hazard_fit_mixed(district, grade, later, 2) FROM panel_pairs WHERE family = wanted AND age + 2 < cutoff)
	ELSE (SELECT hazard_fit_history(id, age, grade, p, options) FROM panels p JOIN panel_options USING (family)
		WHERE family = wanted AND age < cutoff) END;
