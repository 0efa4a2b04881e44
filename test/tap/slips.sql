-- Slips in a call that would otherwise give a confident wrong number, and the weights of histories.
\ir ../support/checks.sql
\ir ../support/records.sql
SELECT no_plan();
SET client_min_messages = error;
SELECT setseed(0) \g /dev/null

CREATE TABLE visits AS
SELECT asset, year, grade, built, x, 100 + asset % 7 * 150 AS area, 1 + asset % 3 AS copies FROM draw_records(500, 0, 0, slope => 0.4, visits => 5);
CREATE TABLE pairs AS SELECT a.*, b.grade AS later FROM visits a JOIN visits b ON (b.asset, b.year) = (a.asset, a.year + 2);
CREATE TABLE fit AS SELECT hazard_fit_history(asset, year, grade) AS model FROM visits;

-- Weights.
CREATE TABLE families (options) AS
SELECT '{"states": [1, 2, 3, 4, 5], "covariates": ["x"]}' || own FROM unnest('{"{}", "{\"built\": \"built\"}", "{\"family\": \"hidden\"}",
	"{\"family\": \"weibull\", \"built\": \"built\"}", "{\"family\": \"combined\", \"parts\": [], \"prior\": {\"sd\": 1000}}", "{\"exact\": [5]}"}'::jsonb[]) own;
CREATE TABLE weighed AS
SELECT options, hazard_fit_history(asset, year, grade, v, options) AS plain, hazard_fit_history(asset, year, grade, v, options, 7.5) AS even,
	hazard_fit_history(asset, year, grade, v, options, area) AS metres, hazard_fit_history(asset, year, grade, v, options, area * 10.764) AS feet,
	hazard_fit_history(asset, year, grade, v, options || '{"weight": "area"}') AS named,
	hazard_fit_history(asset, year, grade, v, options, copies) AS counted
FROM visits v, families GROUP BY options;
CREATE FUNCTION lives(model hazard_model) RETURNS float8[] LANGUAGE sql
RETURN (SELECT ARRAY[remaining_years, remaining_lower, remaining_upper] FROM hazard_life(model, ARRAY[1], 0.9, '{"bounds": "fit"}') WHERE rank = 1);
SELECT are_near(lives(even) || lives(feet) || lives(named), lives(plain) || lives(metres) || lives(metres), 1e-4,
	'the unit of the weights changes nothing in ' || options::text) FROM weighed;
SELECT are_near(rates_of(counted, '{"x": 1}'),
	rates_of((SELECT hazard_fit_history((asset, copy), year, grade, v, options) FROM visits v, generate_series(1, copies) copy), '{"x": 1}'), 2e-3,
	'weights give the estimates of so many copies in ' || options::text) FROM weighed;
SELECT ok(m[3] / m[2] > p[3] / p[2], 'and uneven ones widen the interval in ' || options::text) FROM weighed, lives(metres) m, lives(plain) p;
SELECT are_near(lives(metres), lives((SELECT hazard_fit(grade, later, 2, p, '{"covariates": ["x"], "cluster": "asset"}', area) FROM pairs p)), 1e-6,
	'a weighted history is its weighted pairs, clustered by asset') FROM weighed WHERE options = '{"states": [1, 2, 3, 4, 5], "covariates": ["x"]}';
SELECT results_eq($$ SELECT n_rows, n_null, n_zero_weight FROM hazard_summary((
	SELECT hazard_fit_history(asset, year, grade, NULL, NULL, CASE asset WHEN 1 THEN NULL WHEN 2 THEN 0 ELSE 1 END) FROM visits)) $$,
	$$ VALUES (2500::bigint, 5::bigint, 5::bigint) $$, 'rows without weight are counted');
SELECT is(outcome_of('SELECT hazard_fit_history(asset, year, grade, NULL, NULL, -1) FROM visits'), '22023', 'a negative weight is refused');

SELECT is(w.warnings IS NOT NULL, wanted, what) FROM (VALUES
	('areas as weights of pairs are doubted', true, (SELECT hazard_fit(grade, later, 2, NULL, NULL, area) FROM pairs)),
	('so are lengths', true, (SELECT hazard_fit(grade, later, 2, NULL, NULL, area / 201.0) FROM pairs)),
	('but not with clusters', false, (SELECT hazard_fit(grade, later, 2, p, '{"covariates": [], "cluster": "asset"}', area) FROM pairs p)),
	('nor counts by district', false, (SELECT hazard_fit(grade, later, 2, NULL, NULL, n)
		FROM (SELECT grade, later, count(*) AS n FROM pairs GROUP BY grade, later, asset % 9) c))) v(what, wanted, model), hazard_summary(model) w;

-- The year 0.
\set weibull '{"family": "weibull", "states": [1, 2, 3, 4, 5], "built": "built", "repaired": "rebuilt"}'
CREATE TABLE never AS
SELECT asset, year, make_date(year::integer, 1, 1) AS day, grade, code,
	jsonb_build_object('built', CASE WHEN asset > 20 THEN built END, 'rebuilt', code) AS fields FROM visits, unnest(ARRAY[NULL, 0, 1]) code;
CREATE TABLE never_fits AS
SELECT code, hazard_fit_history(asset, year, grade, fields, :'weibull') AS by_year, hazard_fit_history(asset, day, grade, fields, :'weibull') AS by_date
FROM never GROUP BY code;
SELECT is(ARRAY[z.by_year, z.by_date], ARRAY[n.by_year, n.by_date], 'repaired in the year 0 is never repaired') FROM never_fits z, never_fits n WHERE z.code = 0 AND n.code IS NULL;
SELECT same_fit(c.by_year, n.by_year, 'and a counter does not make assets 2,000 years old') FROM never_fits c, never_fits n WHERE c.code = 1 AND n.code IS NULL;
SELECT is(count(DISTINCT predicted), 1::bigint, 'nor do they in a prediction') FROM (
	SELECT hazard_predict(by_year, year, grade, 2015, fields, '{"built": "built", "repaired": "rebuilt"}') AS predicted
	FROM never, (SELECT by_year FROM never_fits LIMIT 1) f WHERE asset = 25 GROUP BY code) p;

-- Errors name the row.
CREATE FUNCTION detail_of(statement text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
	detail text;
BEGIN
	EXECUTE statement;
	RETURN NULL;
EXCEPTION WHEN OTHERS THEN
	GET STACKED DIAGNOSTICS detail = PG_EXCEPTION_DETAIL;
	RETURN detail;
END $$;
CREATE VIEW spoilt AS
SELECT 'B-' || asset AS id, make_date(year::integer, 6, 1) AS day, CASE WHEN (asset, year) = (77, 2004) THEN 9 ELSE grade END AS grade,
	CASE WHEN (asset, year) = (12, 2002) THEN 'NaN' ELSE x END AS x FROM visits;
SELECT alike(detail_of(format('SELECT %s FROM spoilt, fit', call)), '%' || wanted || '%', 'an error names ' || wanted || ' in ' || split_part(call, '(', 1)) FROM (VALUES
	($$hazard_fit_history(id, day, grade, NULL, '{"states": [1, 2, 3, 4, 5]}')$$, 'asset B-77 at 2004-06-01'),
	('hazard_fit_history(id, day, grade, ARRAY[x])', 'asset B-12 at 2002-06-01'),
	('hazard_hindcast(id, day, grade, 2005, ARRAY[x])', 'asset B-12 at 2002-06-01'),
	('hazard_predict(model, day, grade, 2020)', 'at 2004-06-01'),
	('hazard_fit_shares(id, 5, ARRAY[1, x])', 'asset B-12'),
	($$hazard_work_list(model, '{"discount_rate": 0.04, "actions": [{"name": "a", "from": 5, "to": 1, "cost": 1}]}', 9, id, grade, 1)$$, 'asset B-77')) v(call, wanted);
SELECT is(detail_of($$ SELECT hazard_fit_history(id, day, grade, NULL, '{"same_time": "error"}')
	FROM (TABLE spoilt UNION ALL VALUES ('B-77', date '2004-06-01', 2, 0)) s $$), 'Asset B-77 has the states 2 and 9 at 2004-06-01.', 'two grades at one time can be an error');
SELECT lives_ok($$ SELECT hazard_fit_history(id, day, grade, NULL, '{"same_time": "error"}') FROM (TABLE spoilt UNION ALL TABLE spoilt) s $$, 'but equal ones are not');

-- Options in the place of covariates.
SELECT throws_ok(format('SELECT %s FROM fit, pairs p WHERE asset = 1', call), '22023', 'options were passed in the place of covariates', split_part(call, '(', 1) || ' catches misplaced options') FROM unnest(ARRAY[
	$$hazard_network_forecast(model, 1, 0, 1, 1, '{"level": 0.95}')$$, $$hazard_network_forecast(model, 1, 0, 1, 1, '{"age": "years_old"}')$$,
	$$hazard_inventory(model, 1, 0, 1, '{"cohorts": 8}')$$, $$hazard_lowest_rating(ARRAY[hazard_define('{"states": [7, 5, 4], "rates": [1, 1]}')], ARRAY[7], 0, 1, 1, '{"good": [7], "poor": [5, 4]}')$$,
	$$hazard_work_list(model, '{"discount_rate": 0.04, "actions": [{"name": "a", "from": 5, "to": 1, "cost": 1}]}', 9, asset, 1, 1, '{"committed": "next"}')$$,
	$$hazard_predict(model, year, grade, 2020, '{"repaired": "fixed"}')$$, $$hazard_goodness(model, grade, later, 2, '{"group": "district"}')$$,
	$$hazard_life(model, '{"level": 0.9}')$$, $$hazard_forecast(model, 1, 5, '{"repairs": "usual"}')$$, $$hazard_matrix(model, 1, '{"bounds": "fit"}')$$,
	$$hazard_pair(year, grade, '{"states": [1, 2, 3, 4, 5]}') OVER ()$$, $$hazard_audit(asset, year, grade, '{"states": "nbi"}')$$,
	$$hazard_hindcast(asset, year, grade, 2004, '{"horizon": 4, "level": 0.8}')$$, $$hazard_fit_history(asset, year, grade, '{"family": "combined", "work": "w"}')$$]) call;
SELECT lives_ok($$ SELECT hazard_network_forecast(model, 1, 0, 1, 1, jsonb_build_object('age', built, 'group', 'g' || x, 'level', 3)) FROM fit, visits $$,
	'fields that only have the names of options are still ignored');

SELECT are_near(ARRAY[rate], ARRAY[exp(-1.7)], 1e-12, 'covariates may be bound as varchar')
FROM hazard_rates(hazard_define('{"coefficients": [{"intercept": -2, "traffic": 0.1}]}'), '{"traffic": 3}'::varchar);
SELECT ok(b.caveat LIKE '%may be days%' AND f.caveat = b.caveat, 'times since inspection in days leave a caveat')
FROM unnest((SELECT hazard_network_forecast(model, 1, 400, 1, 0) FROM fit)) f, hazard_budget((SELECT hazard_inventory(model, 1, 400, 1) FROM fit),
	'{"discount_rate": 0.04, "actions": [{"name": "a", "from": 5, "to": 1, "cost": 1}]}', 0, 1) b LIMIT 1;
SELECT finish();
