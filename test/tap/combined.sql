-- The combined family recovers what it was simulated from, and leaves out the parts that are not there.
\ir ../support/checks.sql
\ir ../support/records.sql
SELECT no_plan();
SET client_min_messages = error;
SELECT setseed(0) \g /dev/null

\set base '{"family": "combined", "states": [1, 2, 3, 4, 5]}'
\set dated '{"family": "combined", "states": [1, 2, 3, 4, 5], "covariates": ["x"], "repaired": "repaired", "work": "work", "built": "built"}'

CREATE TABLE records AS SELECT * FROM draw_records(4000, errors => 0.1, repairs => 1, recorded => 0.5, slope => 0.4);
CREATE TABLE fit AS SELECT hazard_fit_history(asset, year, grade, r, :'dated') AS model FROM records r;

SELECT results_eq('SELECT family, status, parts, n_used + n_last FROM fit, hazard_summary(model)',
	$$ VALUES ('combined', 'converged', '{repairs, errors}'::text[], 40000::bigint) $$, 'it finds the repairs and errors, and uses every row');
SELECT ok(30 BETWEEN remaining_lower AND remaining_upper AND remaining_upper / remaining_lower < 1.25, 'the life without repairs is right')
FROM fit, hazard_life(model, '{"x": 0}', 0.999, '{"bounds": "fit"}') WHERE rank = 1;
SELECT ok(every(abs(estimate - 0.4) < 3.5 * std_error), 'so is the covariate''s effect') FROM fit, hazard_coef(model) WHERE term = 'x';
SELECT ok(every(0.05 BETWEEN lower AND upper), 'and so are the errors') FROM fit, hazard_confusion(model, 0.9999) WHERE abs(true_rank - recorded_rank) = 1;
SELECT ok(count(*) = 12 AND every(('{0, 0, 0.05, 0.15, 0.3}'::float8[])[from_rank] * (3 - to_rank) / 6 BETWEEN lower AND upper),
	'and the rate of each kind of repair, recorded or not')
FROM fit, hazard_repairs(model, 0.9999) WHERE from_rank > 2 AND (work, to_rank) IN (('unrecorded', 1), ('unrecorded', 2), ('rebuild', 1), ('overlay', 2));
SELECT ok(model::text::hazard_model = model AND model::jsonb::hazard_model = model, 'text and jsonb keep the model') FROM fit;
SELECT is((SELECT hazard_fit_history(asset, year, grade, r, :'dated' ORDER BY -year, x) FROM records r), model,
	'the order of the rows changes nothing') FROM fit;
SET markovhaz.threads = 1;
SELECT is((SELECT hazard_fit_history(asset, year, grade, r, :'dated') FROM records r), model, 'nor does the number of threads') FROM fit;
RESET markovhaz.threads;
CREATE FUNCTION fit_of(query text, OUT model hazard_model) LANGUAGE plpgsql AS $$
BEGIN
	EXECUTE 'CREATE TABLE in_parallel (model) AS ' || query;
	EXECUTE 'TABLE in_parallel' INTO model;
END $$;
SET parallel_setup_cost = 0;
SET parallel_tuple_cost = 0;
SET min_parallel_table_scan_size = 0;
SELECT ok(plan_of(query)::text LIKE '%Partial%' AND model = fit_of(query), 'nor do parallel workers')
FROM fit, format('SELECT hazard_fit_history(asset, year, grade, r, %L) FROM records r', :'dated') query;
RESET parallel_setup_cost;

CREATE TABLE clean AS SELECT * FROM draw_records(1500, errors => 0, repairs => 0, slope => 0.4);
SELECT ok(c.parts = '{}' AND abs(c.loglik - p.loglik) < 0.01 AND abs(l.remaining_years / m.remaining_years - 1) < 0.002
		AND abs(l.remaining_lower / m.remaining_lower - 1) < 0.005, 'on clean rows it is the plain model')
FROM (SELECT hazard_fit_history(asset, year, grade, x, :'base'), hazard_fit_history(asset, year, grade, x) FROM clean) f(combined, plain),
	hazard_summary(combined) c, hazard_summary(plain) p, hazard_life(combined, ARRAY[0], 0.95, '{"bounds": "fit"}') l JOIN hazard_life(plain, ARRAY[0], 0.95) m USING (rank)
WHERE rank = 1;

CREATE TABLE misjudged AS SELECT * FROM draw_records(1500, errors => 0.1, repairs => 0);
SELECT ok(h.loglik - c.loglik BETWEEN 0 AND 0.5 AND c.n_pairs = h.n_pairs, 'with errors alone it is the hidden model, but for its penalties')
FROM hazard_summary((SELECT hazard_fit_history(asset, year, grade, NULL, :'base'::jsonb || '{"parts": ["errors"]}') FROM misjudged)) c,
	hazard_summary((SELECT hazard_fit_history(asset, year, grade, NULL, :'base'::jsonb || '{"family": "hidden"}') FROM misjudged)) h;
SELECT results_eq(format($$ SELECT n_used + n_absorbing, n_improved, n_repaired FROM hazard_summary((
		SELECT hazard_fit_history(asset, year, grade, r, %L) FROM records r WHERE asset < 300)) $$, :'dated'::jsonb || '{"parts": [], "built": null}'),
	$$ SELECT n_used + n_absorbing + 0, n_improved, n_repaired FROM hazard_summary((SELECT hazard_fit_history(asset, year, least(grade, 5), r,
		'{"states": [1, 2, 3, 4, 5, 6], "covariates": ["x"], "repaired": "repaired"}') FROM records r WHERE asset < 300)) $$,
	'without those parts it leaves out what a plain fit does');

-- Stays of three equal phases, hazards in proportion to age + 5, and hazards that double from 2010.
CREATE TABLE others AS
SELECT part, id, year, built, 1 + width_bucket(clock, ARRAY[a, a + b, a + b + c]) AS grade
FROM (SELECT part, id, 2000 - id % 20 AS built, s[1] AS a, s[2] AS b, s[3] AS c
		FROM unnest('{stays, age, drift}'::text[]) part, generate_series(1, 2500) id,
			LATERAL (SELECT ARRAY(SELECT CASE part WHEN 'stays' THEN -4 * ln((1 - random()) * (1 - random()) * (1 - random())) ELSE -12 * ln(1 - random()) END
				FROM generate_series(1, 3 + 0 * id))) s(s) OFFSET 0) assets,
	generate_series(2000, 2018, 2) year,
	LATERAL (SELECT CASE part WHEN 'age' THEN ((year - built + 5) ^ 2 - 25) / 40 ELSE year - built + (part = 'drift')::integer * greatest(year - 2010, 0) END::float8) t(clock);
CREATE TABLE other_fits AS
SELECT part, hazard_fit_history(id, year, grade, o, jsonb_strip_nulls(jsonb_build_object('family', 'combined', 'states', '[1, 2, 3, 4]'::jsonb,
	'covariates', '[]'::jsonb, 'built', CASE part WHEN 'age' THEN 'built' END))) AS model
FROM others o GROUP BY part;
SELECT is(parts, ARRAY[part], 'it finds only ' || part) FROM other_fits, hazard_summary(model);
SELECT ok(abs(probability - exp(-1.5) * (1 + 1.5 + 1.5 ^ 2 / 2)) < 0.03, 'a stay is then not exponential')
FROM other_fits, hazard_forecast(model, 2, 6, options => '{"age": 0}') WHERE (part, year, rank) = ('stays', 6, 2);
SELECT ok(every(12 BETWEEN stay_lower AND stay_upper), 'and has the right mean') FROM other_fits, hazard_life(model, level => 0.999) WHERE part = 'stays' AND rank < 4;
SELECT ok(every(abs(estimate - 1) < 4 * std_error), 'the power of age is right') FROM other_fits, hazard_coef(model) WHERE part = 'age' AND term = 'age_power';
SELECT ok(abs(probability - exp(-(40 ^ 2 - 30 ^ 2) / 480.0)) < 0.04, 'and the age advances in a forecast')
FROM other_fits, hazard_forecast(model, 2, 10, options => '{"age": 25}') WHERE (part, year, rank) = ('age', 10, 2);
SELECT ok(abs(avg(factor) FILTER (WHERE year < 2008) - 0.5) < 0.08 AND abs(avg(factor) FILTER (WHERE year > 2011) - 1) < 0.1, 'a lasting change shows in its years')
FROM other_fits f, hazard_drift(model) d WHERE f.part = 'drift' AND (d.part, span) = ('deterioration', 'lasting');
SELECT ok(18 BETWEEN remaining_lower AND remaining_upper, 'and lives are at the level since') FROM other_fits, hazard_life(model, level => 0.999) WHERE (part, rank) = ('drift', 1);

-- In 2008 a third of the grades are one too bad.
SELECT results_eq(format($$ SELECT year FROM hazard_drift((SELECT hazard_fit_history(asset, year,
		least(5, grade + (year = 2008 AND random() < 0.3)::integer), NULL, %L) FROM misjudged), 0.99) WHERE part = 'grading' AND factor > 2 AND lower > 1 $$, :'base'),
	'VALUES (2008)', 'a harsh survey is found');

SELECT ok(every(status = 'converged'), 'a filler among the covariates does no harm, in the trial of the parts or after it')
FROM generate_series(1, 4) odd, hazard_summary((SELECT hazard_fit_history(asset, year, grade, CASE asset WHEN odd THEN -999999 * (-1) ^ odd ELSE x END,
	:'base'::jsonb || '{"parts": ["repairs"]}') FROM records));
SELECT ok(status = 'converged' AND remaining_upper < 'Infinity' AND message LIKE '%grade 3, 4%', 'three rows still give a model, and say what is a guess')
FROM (SELECT hazard_fit_history(1, year, grade, NULL, :'base') FROM (VALUES (2000, 1), (2002, 2), (2004, 1)) v(year, grade)) f(model),
	hazard_summary(model), hazard_life(model, level => 0.95) WHERE rank = 1;
SELECT is((hazard_summary(hazard_fit_history(asset, 2000, 1, NULL, :'base'))).status, 'undetermined', 'and no pair gives none') FROM generate_series(1, 3) asset;
SELECT ok(abs(rate / (rates_of(model))[from_rank] - 1) < 0.05, 'an earlier model can be the prior')
FROM other_fits, hazard_rates((SELECT hazard_fit_history(id, year, grade, NULL, jsonb_build_object('family', 'combined', 'prior', model))
	FROM others o WHERE o.part = 'stays' AND id <= 5)) WHERE other_fits.part = 'stays' AND from_rank = 1;

SELECT is(ARRAY(SELECT outcome_of(format('SELECT hazard_fit_history(asset, year, grade, r, %L) FROM records r WHERE asset < 9', :'dated'::jsonb || change))
	FROM unnest(ARRAY['{"states": null, "built": null}', '{"parts": ["rust"]}', '{"repaired": null}', '{"link": "linear"}', '{"method": "mcmc"}', '{"age": "x"}',
		'{"select": "aic"}', '{"family": "markov"}', '{"transitions": [[1, 2]]}']::jsonb[]) change), array_fill('22023'::text, '{9}'), 'mistakes are refused');

SELECT finish();
