-- The hidden family: what it estimates, how it reads histories, and the true state of an asset.
\ir ../support/checks.sql
\ir ../support/networks.sql
SELECT no_plan();

\set plain '{"states": [1, 2, 3, 4]}'
\set hidden '{"states": [1, 2, 3, 4], "family": "hidden"}'
\set unclustered '{"states": [1, 2, 3, 4], "family": "hidden", "cluster": false}'

-- 60 samples of 400 assets, with a tenth of the grades wrong.  The true life is 5 + 8 + 10 years.
CREATE TABLE samples AS
SELECT sample, asset, year, true_state, misjudge(true_state, 4, 0.1) AS grade
FROM generate_series(1, 60) sample, generate_series(1, 400) asset,
	history(('{1, 1, 1, 1, 1, 2, 2, 2, 3, 3}'::integer[])[1 + (asset + sample) % 10], 6, chain_rates(0.2, 0.125, 0.1));
CREATE TABLE fits AS
SELECT sample, hazard_fit_history(asset, year, grade, NULL, :'hidden') AS model,
	hazard_fit_history(asset, year, grade, NULL, :'plain') AS plain
FROM samples GROUP BY sample;

SELECT ok(count(remaining_years) = 60 AND abs(avg(remaining_years) - 23) < 3 * stddev(remaining_years) / sqrt(60),
	format('the life is unbiased: %s years, give or take %s', round(avg(remaining_years)::numeric, 2),
		round((stddev(remaining_years) / sqrt(60))::numeric, 2)))
FROM fits, hazard_life(model) WHERE rank = 1;
SELECT cmp_ok(count(*), '>=', 52::bigint, format('%s of its 60 intervals cover', count(*)))
FROM fits, hazard_life(model, level => 0.95) WHERE rank = 1 AND 23 BETWEEN remaining_lower AND remaining_upper;
SELECT ok(avg(remaining_years) < 0.85 * 23, format('the plain model''s is %s', round(avg(remaining_years)::numeric, 2)))
FROM fits, hazard_life(plain) WHERE rank = 1;

CREATE VIEW confusions AS
SELECT sample, true_rank, recorded_rank, probability, lower, upper, CASE abs(true_rank - recorded_rank)
	WHEN 0 THEN 0.9 WHEN 1 THEN CASE WHEN true_rank IN (1, 4) THEN 0.1 ELSE 0.05 END ELSE 0 END AS truth
FROM fits, hazard_confusion(model, 0.95);
SELECT ok(count(*) = 16 AND bool_and(abs(bias) <= 4 * error), 'the chances of each grade are unbiased')
FROM (SELECT avg(probability - truth) AS bias, stddev(probability) / sqrt(60) AS error
	FROM confusions GROUP BY true_rank, recorded_rank) c;
SELECT ok(share BETWEEN 0.91 AND 0.99, format('their intervals cover %s', round(share, 3)))
FROM (SELECT avg(coalesce(truth BETWEEN lower AND upper, false)::integer) AS share FROM confusions WHERE truth > 0) c;
SELECT ok(bool_and(near(total, 1, 1e-14)), 'and each true state''s add up to 1')
FROM (SELECT sum(probability) AS total FROM confusions GROUP BY sample, true_rank) c;

CREATE TABLE one AS SELECT asset, year, true_state, grade FROM samples WHERE sample = 1;
SELECT model FROM fits WHERE sample = 1 \gset

SELECT are_near(ARRAY(SELECT probability FROM hazard_confusion(model) WHERE true_rank <> recorded_rank AND probability > 0),
	array_fill(0.04, '{6}'), 0, 'one number fixes the chance of each neighbour')
FROM (SELECT hazard_fit_history(asset, year, grade, NULL, :'hidden'::jsonb || '{"confusions": 0.04}') AS model FROM one) f;
SELECT is(ARRAY(SELECT format('%s as %s %s', true_state, recorded_state, CASE WHEN lower < upper THEN 'free' ELSE probability::text END)
		FROM hazard_confusion(model, 0.9) WHERE true_rank <> recorded_rank AND probability > 0 ORDER BY true_rank, recorded_rank),
	'{1 as 2 free, 2 as 1 0.05, 2 as 3 free, 4 as 2 0.001}', 'a list fixes some, frees some and rules out the rest')
FROM (SELECT hazard_fit_history(asset, year, grade, NULL,
	:'hidden'::jsonb || '{"confusions": [[1, 2], [2, 1, 0.05], [2, 3], [4, 2, 0.001]]}') AS model FROM one) f;
SELECT is_empty(format($$ SELECT d FROM network_differences(%L, %L) d WHERE d NOT LIKE 'have converged with%%' $$,
	hazard_fit_history(asset, year, true_state, NULL, :'hidden'::jsonb || '{"confusions": 0}'),
	hazard_fit_history(asset, year, true_state, NULL, :'plain')), 'without confusions the coefficients are the plain model''s')
FROM one;
SELECT is(status, 'boundary', 'grades that are all right put a chance of error at zero')
FROM hazard_summary((SELECT hazard_fit_history(asset, year, true_state, NULL, :'hidden') FROM one));

CREATE TYPE condition AS ENUM ('good', 'fair', 'poor', 'bad');
SELECT same_network(hazard_fit_history(asset::text, year, (enum_range(NULL::condition))[grade], NULL,
	'{"states": ["good", "fair", "poor", "bad"], "family": "hidden"}'), :'model', 'enum states') FROM one;

-- Traffic acts on the second hazard alone.
CREATE TABLE roads AS
SELECT asset, year, asset % 2 AS busy, asset % 7 AS noise, misjudge(true_state, 4, 0.1) AS grade
FROM generate_series(1, 1500) asset, history(1 + asset % 3, 6, chain_rates(0.2, 0.1 + 0.1 * (asset % 2), 0.1));
SELECT ok(count(std_error) = 4 AND bool_and(abs(estimate - truth) < 4 * std_error), link || ': a term keyed by its transition comes back')
FROM (SELECT link, hazard_fit_history(asset, year, grade, r, :'hidden' || jsonb_build_object('link', link)
		|| '{"covariates": ["busy"], "terms": {"1>2": [], "3>4": []}}') AS model
	FROM roads r, unnest('{log, linear}'::text[]) link GROUP BY link) f, hazard_coef(model),
	LATERAL (SELECT CASE WHEN link = 'linear' THEN CASE from_rank WHEN 1 THEN 0.2 ELSE 0.1 END
		WHEN term = 'busy' THEN ln(2) WHEN from_rank = 1 THEN ln(0.2) ELSE ln(0.1) END AS truth) t
GROUP BY link;
SELECT is(ARRAY(SELECT from_state || ' ' || covariate FROM hazard_terms(model) WHERE kept), '{2 busy}', 'selection finds it')
FROM (SELECT hazard_fit_history(asset, year, grade, r, :'hidden'::jsonb
	|| '{"covariates": ["busy", "noise"], "select": "test", "significance": 0.001}') AS model FROM roads r) f;
SELECT ok(df = 3 AND p_value < 1e-6, 'and so does a comparison')
FROM (SELECT hazard_fit_history(asset, year, grade, NULL, :'hidden') AS small,
	hazard_fit_history(asset, year, grade, busy, :'hidden') AS large FROM roads) f, hazard_compare(small, large);

-- A new asset is known to be in the best state, so its first inspection ends a step.
SELECT ok(min(n_pairs) = 5000 AND bool_and(abs(estimate - ln(('{0.2, 0.125, 0.1}'::float8[])[from_rank])) < 4 * std_error),
	'histories from new')
FROM (SELECT hazard_fit_history(asset, year, grade, h, :'hidden'::jsonb || '{"covariates": [], "built": "built"}') AS model
	FROM (SELECT asset, year, misjudge(true_state, 4, 0.1) AS grade, 0 AS built
		FROM generate_series(1, 1000) asset, history(1 + 0 * asset, 6, chain_rates(0.2, 0.125, 0.1)) WHERE year > 0) h) f,
	hazard_summary(model), hazard_coef(model);

-- Two assets' histories, laid end to end, are read as two again if something parts them.
CREATE TABLE joined AS
SELECT (asset - 1) / 2 AS asset, year + 100 * (1 - asset % 2) AS year, grade, 50 AS repaired FROM one;
SELECT same_network(hazard_fit_history(asset, year, grade, j,
		:'unclustered'::jsonb || '{"covariates": [], "repaired": "repaired"}'),
	(SELECT hazard_fit_history(asset, year, grade, NULL, :'unclustered') FROM one), 'a repair splits a history')
FROM joined j;
CREATE VIEW leaps AS
SELECT * FROM joined WHERE asset IN (SELECT asset FROM joined GROUP BY asset
	HAVING max(grade) FILTER (WHERE year < 50) = 4 AND min(grade) FILTER (WHERE year = 100) = 1);
SELECT same_network(hazard_fit_history(asset, year, grade, NULL, :'unclustered'),
	hazard_fit_history((asset, year < 50), year, grade, NULL, :'unclustered'),
	'so does an improvement too large to be an error')
FROM (TABLE leaps UNION ALL SELECT -asset, year, grade, 50 FROM one) l;

CREATE FUNCTION reasons(grades integer[], options jsonb) RETURNS text LANGUAGE sql
RETURN (SELECT string_agg(coalesce((pair).reason, 'used'), ' ' ORDER BY year)
	FROM (SELECT year, hazard_pair(year, grade, NULL, options) OVER (ORDER BY year) AS pair
		FROM unnest(grades) WITH ORDINALITY g(grade, year)) p);
SELECT is(reasons(grades, :'hidden' || more), want, what) FROM (VALUES
	('{3, 1, 2}'::integer[], '{}'::jsonb, 'used used last', 'two errors can explain an improvement of two grades'),
	('{4, 1, 2}', '{}', 'improved used last', 'but not one of three'),
	('{4, 3, 2, 1}', '{}', 'used used improved last', 'even if it comes in steps'),
	('{4, 4, 3}', '{}', 'used used last', 'a history goes on in the last state'),
	('{2, 1, 3, 2}', '{"confusions": [[1, 2]]}', 'used used improved last', 'the confusions decide what is an error'))
	v(grades, more, want, what);
SELECT is((n_pairs, n_improved, n_last, n_rows)::text, (SELECT (count((pair).years) FILTER (WHERE (pair).reason IS NULL),
		count(*) FILTER (WHERE (pair).reason = 'improved'), count(*) FILTER (WHERE (pair).reason = 'last'), count(*))::text
		FROM (SELECT hazard_pair(year, grade, NULL, :'hidden') OVER (PARTITION BY asset ORDER BY year) AS pair FROM joined) p),
	'hazard_pair accounts for the rows as the fit does')
FROM hazard_summary((SELECT hazard_fit_history(asset, year, grade, NULL, :'hidden') FROM joined));

-- A history is cut after every 256 steps, and the inspection at the cut belongs to both parts.
CREATE TABLE long AS
SELECT asset, row_number() OVER (PARTITION BY asset ORDER BY year) - 1 AS step, year, misjudge(true_state, 4, 0.1) AS grade
FROM unnest('{3, 256, 257, 258, 100, 200, 600, 513, 2, 300, 255, 514}'::integer[]) WITH ORDINALITY a(length, asset),
	history(1, length, chain_rates(0.01, 0.005, 0.005));
SELECT same_network(
	(SELECT hazard_fit_history(asset, year, grade, NULL, :'unclustered') FROM long),
	(SELECT hazard_fit_history((asset, part), year, grade, NULL, :'unclustered')
		FROM long, generate_series(0, 2) part WHERE step BETWEEN 256 * part AND 256 * part + 256),
	'long histories are fitted in parts');

-- Bayes' rule, by a sum over every sequence of three true states.
CREATE TABLE recording AS SELECT true_rank, recorded_rank, probability FROM hazard_confusion(:'model');
CREATE TABLE first_states AS
SELECT rank, odds / sum(odds) OVER () AS probability
FROM jsonb_array_elements(:'model'::jsonb -> 'first_states') WITH ORDINALITY f(entry, rank),
	LATERAL (SELECT CASE entry WHEN '"rest"' THEN 1
		ELSE (:'model'::jsonb #>> ARRAY['coefficients', entry ->> 'coefficient', 'estimate'])::float8 ^ 2 END AS odds) o;
CREATE TABLE by_hand AS
SELECT n.to_rank AS rank, sum(weight) / sum(sum(weight)) OVER () AS probability
FROM first_states f JOIN hazard_matrix(:'model', 2) m ON m.from_rank = f.rank
	JOIN hazard_matrix(:'model', 3) n ON n.from_rank = m.to_rank
	JOIN recording a ON (a.true_rank, a.recorded_rank) = (f.rank, 2)
	JOIN recording b ON (b.true_rank, b.recorded_rank) = (m.to_rank, 3)
	JOIN recording c ON (c.true_rank, c.recorded_rank) = (n.to_rank, 2),
	LATERAL (SELECT f.probability * a.probability * m.probability * b.probability * n.probability * c.probability AS weight) w
GROUP BY n.to_rank;
CREATE TABLE deck (year, grade) AS VALUES (5, 2), (0, 2), (2, 3), (3, NULL);
SELECT hazard_true_state(:'model', year, grade) AS shares FROM deck \gset
SELECT are_near(:'shares', ARRAY(SELECT probability FROM by_hand ORDER BY rank), 1e-12, 'the true state follows Bayes'' rule');
SELECT are_near(hazard_true_state(:'model', year, grade, NULL, 12),
	ARRAY(SELECT probability FROM hazard_forecast(:'model', :'shares'::float8[], 7) WHERE year = 7 ORDER BY rank), 1e-12,
	'at a later time it is the forecast that starts from it') FROM deck;
SELECT is(hazard_true_state(:'model', year, grade, NULL, 2), hazard_true_state(:'model', year, grade) FILTER (WHERE year <= 2),
	'at an earlier time later grades do not count') FROM deck;
SELECT are_near(hazard_true_state(:'model', timestamp '2000-01-01' + year * interval '8766 hours', grade), :'shares', 1e-12,
	'timestamps do as well as years') FROM deck;
SELECT is(hazard_true_state(:'model', year, grade), hazard_true_state(:'model', year, grade) FILTER (WHERE year > 1),
	'an improvement too large to be an error starts afresh') FROM (VALUES (0, 4), (1, 4), (2, 1), (3, 2)) v(year, grade);
SELECT is(hazard_true_state(plain, year, grade), '{0, 1, 0, 0}', 'a plain model believes the last grade')
FROM deck, fits WHERE sample = 1;
SELECT throws_ok($$ SELECT hazard_true_state(hazard_define('{"rates": [0.1], "shapes": 2}'), year, 1) FROM generate_series(1, 2) year $$,
	'0A000', NULL, 'a Weibull model is refused');
SELECT is(hazard_true_state(:'model', year, grade), NULL, 'no grade gives NULL') FROM deck WHERE grade IS NULL;

SELECT ok(sum(error) < sum(2 * (grade <> true_state)::integer), 'the shares are nearer the truth than the last grade is')
FROM (SELECT hazard_true_state(:'model', year, grade) AS shares, (array_agg(true_state ORDER BY year DESC))[1] AS true_state,
		(array_agg(grade ORDER BY year DESC))[1] AS grade FROM samples WHERE sample BETWEEN 2 AND 6 GROUP BY sample, asset) a,
	LATERAL (SELECT sum((share - (rank = true_state)::integer) ^ 2) AS error FROM unnest(shares) WITH ORDINALITY s(share, rank)) e;

SELECT finish();
