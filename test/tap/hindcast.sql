-- A hindcast is what hazard_predict and plain SQL give, in every family, and nothing leaks from after its cutoff.
\ir ../support/pictures.sql
\ir ../support/records.sql
SELECT no_plan();
SET client_min_messages = error;
SET jit = off;
SELECT setseed(0) \g /dev/null

CREATE TABLE records AS SELECT *, 1 + asset % 5 AS area FROM draw_records(700, errors => 0.1, repairs => 1, recorded => 0.5, slope => 0.4, visits => 8);
CREATE INDEX ON records (asset);
CREATE TABLE families (family, options) AS
SELECT family, '{"states": [1, 2, 3, 4, 5], "covariates": ["x"], "repaired": "repaired"}' || own::jsonb FROM (VALUES
	('markov', '{}'), ('hidden', '{"family": "hidden"}'), ('weibull', '{"family": "weibull", "built": "built"}'),
	('combined', '{"family": "combined", "built": "built", "work": "work"}'),
	('counting', '{"method": "counting", "interval": 2, "covariates": []}')) v(family, own);
CREATE TABLE tried AS
SELECT family, options, hazard_hindcast(asset, year, grade, 2009, r, options || '{"quantity": "area"}') AS hindcast,
	hazard_fit_history(asset, year, grade, r, options) FILTER (WHERE year <= 2009) AS model
FROM records r, families GROUP BY family, options;
CREATE TABLE predictions AS
SELECT family, l.year, l.grade, l.area, (SELECT hazard_predict(model, e.year, e.grade, l.year, e,
		jsonb_build_object('built', options -> 'built', 'repaired', 'repaired')) FROM records e WHERE e.asset = l.asset AND e.year <= 2009) AS p
FROM tried, records l WHERE l.year > 2009;
CREATE FUNCTION rps(p float8[], grade integer) RETURNS float8 LANGUAGE sql
RETURN (SELECT sum((below - (k >= grade)::integer) ^ 2) FROM (SELECT k, sum(share) OVER (ORDER BY k) AS below FROM unnest(p) WITH ORDINALITY u(share, k)) c);

SELECT are_near(ARRAY[h.n_scored, h.rps, h.log_loss], wanted, 1e-9, t.family || ': the scores are those of hazard_predict')
FROM tried t, unnest(hindcast) h, LATERAL (SELECT ARRAY[count(*), avg(rps(p, grade)), avg(-ln(greatest(p[grade], 1e-6)))] AS wanted
	FROM predictions WHERE family = t.family AND p[1] IS NOT NULL) w;
SELECT are_near(ARRAY(SELECT unnest(ARRAY[recorded, forecast]) FROM unnest(hindcast) h, unnest(shares)),
	ARRAY(SELECT unnest(ARRAY[sum(area * (grade = k)::integer)::float8, sum(area * p[k])]) / sum(area) FROM predictions, generate_series(1, 5) k
		WHERE family = t.family AND p[1] IS NOT NULL GROUP BY year, k ORDER BY year, k), 1e-9, family || ': so are the shares, by quantity')
FROM tried t;

CREATE TABLE counted AS
SELECT i, j, n / sum(n) OVER (PARTITION BY i) AS p FROM (
	SELECT i, j, 0.05 + 0.5 * (i = j)::integer + (SELECT count(*) FROM records a JOIN records b ON (b.asset, b.year) = (a.asset, a.year + 2)
		WHERE b.year <= 2009 AND (a.grade, b.grade) = (i, j))::float8 AS n FROM generate_series(1, 5) i, generate_series(1, 5) j) c;
SELECT are_near(ARRAY[counting_log_loss, no_change_rps], wanted, 1e-9, 'the yardsticks are a matrix of all moves, and the last grade')
FROM unnest((SELECT hazard_hindcast(asset, year, grade, 2009, NULL, '{"horizon": 2, "states": [1, 2, 3, 4, 5]}') FROM records)), (
	SELECT ARRAY[avg(-ln(p)), avg(abs(j - i))] AS wanted FROM records a JOIN records b ON (b.asset, b.year) = (a.asset, a.year + 2)
		JOIN counted ON (i, j) = (a.grade, b.grade) WHERE a.year <= 2009 AND b.year > 2009) w;

SELECT results_eq($$ SELECT family, rating FROM (SELECT family, (hindcast[1]).rating FROM tried) t WHERE family IN ('combined', 'markov') ORDER BY 1 $$,
	$$ VALUES ('combined', 'good'), ('markov', 'poor') $$, 'on records with repairs, the combined model passes and the plain one fails');
SELECT alike((hindcast[1]).verdict, 'Fitted up to 2009, % Do not plan with it. It has no repairs%', 'and the verdict says why') FROM tried WHERE family = 'markov';
SELECT is(ARRAY(SELECT (forecast, lower, upper)::text FROM unnest((
		SELECT hazard_hindcast(asset, year, CASE WHEN year > 2009 THEN 3 ELSE grade END, 2009,
			to_jsonb(r) || CASE WHEN year > 2009 THEN '{"x": 9, "area": 1, "repaired": 2008.5, "built": 2008}' ELSE '{}' END::jsonb, options || '{"quantity": "area"}')
		FROM records r)) h, unnest(shares)),
	ARRAY(SELECT (forecast, lower, upper)::text FROM unnest(hindcast) h, unnest(shares)), family || ': later rows change no forecast')
FROM tried WHERE family IN ('markov', 'weibull', 'combined');

CREATE TABLE clean AS SELECT *, make_date(year::integer, 7, 1) AS day, asset % 30 AS district FROM draw_records(1500, 0, 0, visits => 6);
CREATE TABLE several AS SELECT hazard_hindcast(asset, day, grade, ARRAY[date '2007-12-31', date '2003-12-31']) AS hindcast FROM clean;
SELECT results_eq('SELECT floor(cutoff), n_scored, cardinality(shares), rating FROM several, unnest(hindcast)',
	$$ VALUES (2003::float8, 6000::bigint, 40, 'good'), (2007, 3000, 20, 'good'), (NULL, 9000, 0, 'good') $$, 'several cutoffs end with a row for all');
SELECT are_near(ARRAY[(hindcast[3]).rps, (hindcast[3]).life_years], ARRAY[(2 * (hindcast[1]).rps + (hindcast[2]).rps) / 3,
	(SELECT remaining_years FROM hazard_life((SELECT hazard_fit_history(asset, day, grade) FROM clean)) WHERE rank = 1)], 1e-9,
	'which pools their scores, and has the life from all rows') FROM several;
CREATE TABLE shuffled AS
SELECT to_jsonb(hazard_hindcast(asset, day, grade, '{2003-12-31, 2007-12-31}' ORDER BY random())) AS have, to_jsonb((TABLE several)) AS want FROM clean;
SELECT are_near(numbers_in(have), numbers_in(want), 1e-12, 'the order of rows changes only the rounding') FROM shuffled;
SELECT is(jsonb_path_query_array(have, others), jsonb_path_query_array(want, others), 'and no word, flag or NULL')
FROM shuffled, CAST('strict $.** ? (@.type() == "string" || @.type() == "boolean" || @.type() == "null")' AS jsonpath) others;
SELECT ok(rating = 'good' AND family = 'mixed', 'a mixed model can be hindcast')
FROM unnest((SELECT hazard_hindcast(asset, year, grade, 2005, c, '{"family": "mixed", "group": "district", "covariates": []}') FROM clean c));

\set once '{"holdout": true, "states": [1, 2, 3, 4, 5], "covariates": [], "built": "built"}'
SELECT ok(n_scored = (SELECT count(*) FROM clean WHERE year >= 2010) AND rating = 'good' AND rps < 0.6 * no_change_rps AND abs(life_years - 30) < 3,
	'with one survey, each asset is held out and forecast from new')
FROM unnest((SELECT hazard_hindcast(asset, year, grade, NULL, c, :'once') FROM clean c WHERE year >= 2010));
SELECT ok(n_scored = 1500 AND rating = 'good' AND (shares[1]).year = 2, 'with two, from its first grade')
FROM unnest((SELECT hazard_hindcast(asset, year, grade, NULL, NULL, '{"holdout": true}') FROM clean WHERE year >= 2008));
SELECT is((hazard_hindcast(asset, year, grade, cutoff))[1].rating, 'untested', 'a cutoff of ' || cutoff || ' tests nothing')
FROM clean, unnest(ARRAY[1990, 2001, 2030]) cutoff GROUP BY cutoff;
SELECT alike((hazard_hindcast(asset, day, grade, date '2005-12-31'))[1].verdict, 'Fitted up to 2005-12-31, % too few to test it.', 'nor do a few assets')
FROM clean WHERE asset <= 15;

CREATE TABLE readings AS
SELECT hazard_hindcast(asset, year, grade, 2009, r, options - 'built' || '{"readings": true}') AS hindcast FROM records r, families WHERE family = 'combined';
SELECT results_eq('SELECT reading, family, rating, fitted_from > 2000 FROM readings, unnest(hindcast)',
	$$ VALUES ('combined', 'combined', 'good', false), ('recent', 'combined', 'good', true), ('errors', 'hidden', 'poor', false), ('plain', 'markov', 'poor', false) $$,
	'one call tries each reading');
SELECT ok(count(*) = 1 AND every(30 BETWEEN life_lower * 1.2 AND life_upper * 1.25 AND family = 'combined'), 'and picks one') FROM readings, unnest(hindcast) WHERE best;
SELECT is((r.hindcast[4]).rps, (t.hindcast[1]).rps, 'each as it would be alone') FROM readings r, tried t WHERE t.family = 'markov';

SELECT is(outcome_of(format('SELECT hazard_hindcast(asset, year, grade, %s) FROM clean', arguments)), code, 'refused: ' || arguments) FROM (VALUES
	('NULL', '22004'), ('ARRAY[2004, NULL]', '22004'), ('year', '22023'), ($$2004, NULL, '{"holdout": true}'$$, '22023'),
	($$2004, NULL, '{"readings": true}'$$, '22023'), ($$2004, NULL, '{"level": 90}'$$, '22023'), ($$2004, NULL, '{"quantity": "area"}'$$, '22023'),
	('ARRAY(SELECT generate_series(1, 21))', '54000')) v(arguments, code);

-- Publishing, the picture and the report.
SELECT is(accepted, wanted, what) FROM (VALUES
	('a good hindcast lets a model through', 'combined', 'combined', '{"least_rating": "good"}', true), ('a poor one holds it back', 'markov', 'markov', '{}', false),
	('unless that is allowed', 'markov', 'markov', '{"least_rating": "poor"}', true), ('so does one of another family', 'markov', 'combined', '{}', false),
	('and one that is NULL', 'markov', NULL, '{}', false)) v(what, of_model, of_hindcast, rules, wanted),
	hazard_publish('decks', (SELECT model FROM tried WHERE family = of_model),
		rules::jsonb || jsonb_build_object('hindcast', (SELECT hindcast FROM tried WHERE family = of_hindcast)));
SELECT alike(reason, 'Its hindcast is rated poor. Fitted up to 2009%', 'the verdict is kept as the reason') FROM hazard_versions WHERE version = 2;
SELECT is(outcome_of(format('SELECT hazard_publish(''decks'', model, %L) FROM tried', options)), '22023', 'publishing refuses ' || what) FROM (VALUES
	('readings', (SELECT jsonb_build_object('hindcast', hindcast) FROM readings)), ('other JSON', '{"hindcast": [{"rating": "fine"}]}'),
	('a rating without a hindcast', '{"least_rating": "good"}')) v(what, options);

SELECT ok(is_sound(svg) AND cardinality(found_in(svg, '//s:path[@class="band"]')) = 10 AND cardinality(found_in(svg, '//s:path[@class="mark"]')) = 60,
	'the picture has a band for each cutoff and state, and a mark for each record') FROM several, hazard_plot_hindcast(hindcast, '{"title": "<b>&"}') svg;
SELECT ok(hazard_plot_hindcast(hazard_hindcast(asset, year, grade, 2030)) LIKE '%Nothing to draw%', 'or says that there is nothing') FROM clean;
SELECT ok(is_sound(page) AND page LIKE '%How well it forecast the past%each reading%where the outcome should fall%', 'the report shows a hindcast')
FROM tried, readings r, hazard_report(model, options => jsonb_build_object('hindcast', r.hindcast)) page WHERE family = 'combined';
SELECT alike(hazard_report(model), '%the error of the fit alone%', 'and says what the ranges of others leave out') FROM tried WHERE family = 'markov';
SELECT finish();
