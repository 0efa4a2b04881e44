-- Sampled fits: against maximum likelihood, their own draws, and each other.
\ir ../support/checks.sql
\ir ../support/roads.sql
\ir ../support/histories.sql
\ir ../support/networks.sql
\ir ../support/posteriors.sql
SELECT no_plan();

CREATE TABLE moves AS
SELECT id, start AS from_state, years,
	wander(start, years, '{{0, 0.3, 0.1}, {0.2, 0, 0.25}, {0, 0, 0}}') AS to_state
FROM (SELECT id, 1 + id % 2 AS start, 1 + id % 3 AS years FROM generate_series(1, 10000) id) m;

-- A posterior mean lies about 1 / (2 sqrt(exits)) standard errors from the maximum, which is
-- small beside the Monte Carlo error that close_fit allows.
CREATE TABLE fits (name, sampled, maximum) AS
SELECT 'a chain', hazard_fit(from_state, to_state, years, r, '{"covariates": ["salted"], "method": "mcmc"}'),
	hazard_fit(from_state, to_state, years, r, '{"covariates": ["salted"]}') FROM roads r
UNION ALL
SELECT 'a network', hazard_fit(from_state, to_state, years, NULL, network || '{"method": "mcmc"}'),
	hazard_fit(from_state, to_state, years, NULL, network)
FROM moves, CAST('{"states": [1, 2, 3], "transitions": [[1, 2], [1, 3], [2, 1], [2, 3]]}' AS jsonb) network
UNION ALL
SELECT 'a history', hazard_fit_history(asset, year, grade, NULL, '{"method": "mcmc"}'),
	hazard_fit_history(asset, year, grade, NULL, '{"cluster": false}') FROM tidy;

SELECT close_fit(sampled, maximum, name || ': ample data give the maximum likelihood fit') FROM fits;

-- Each draw's log-likelihood is the maximum less half a chi-square, whose mean 400 draws give to
-- sqrt(2 k / 400).  WAIC has that error twice over, and AIC's own for the penalty.
SELECT cmp_ok(abs(s.waic - m.aic), '<', 8 * sqrt(2 * m.n_parameters / 400.0)::float8,
	name || ': WAIC is close to AIC') || E'\n' || diag(format('WAIC %s, AIC %s, p_waic %s of %s',
		s.waic::float4, m.aic::float4, s.p_waic::float4, m.n_parameters))
FROM fits, hazard_summary(sampled) s, hazard_summary(maximum) m WHERE name <> 'a history';
SELECT is(sampled::text::hazard_model, sampled, name || ': text keeps the model') FROM fits;
SELECT is(sampled::jsonb::hazard_model, sampled, name || ': jsonb keeps the model') FROM fits;

SELECT sampled AS model FROM fits WHERE name = 'a chain' \gset
CREATE TABLE draws AS SELECT * FROM hazard_draws(:'model');

SELECT results_eq($$ SELECT count(*), count(DISTINCT (chain, draw, from_rank, term)), min(chain), max(chain),
	min(draw), max(draw) FROM draws $$, 'VALUES (24000::bigint, 24000::bigint, 1, 4, 1, 1000)',
	'four chains have a thousand draws of each coefficient');
SELECT is(count(DISTINCT value), 24::bigint, 'the chains differ') FROM draws WHERE draw = 1;
SELECT are_near(ARRAY[estimate, std_error, lower, upper], of_draws, 1e-9,
	format('hazard_coef describes the draws of %s in state %s', term, from_rank))
FROM hazard_coef(:'model', 0.8) FULL JOIN (
	SELECT from_rank, term, ARRAY[avg(value), stddev(value)]
		|| percentile_cont('{0.1, 0.9}'::float8[]) WITHIN GROUP (ORDER BY value) AS of_draws
	FROM draws GROUP BY 1, 2) d USING (from_rank, term);

-- Expansions use a thousand of the draws, evenly spaced.
CREATE TABLE drawn AS
SELECT hazard_define(jsonb_build_object('rates', jsonb_agg(rate ORDER BY from_rank))) AS model
FROM (SELECT chain, draw, from_rank, exp(sum(value)) AS rate FROM draws WHERE draw % 4 = 1 GROUP BY 1, 2, 3) r
GROUP BY chain, draw;

CREATE FUNCTION check_interval(call text, quantity text, prefix text, choice text) RETURNS text
LANGUAGE plpgsql AS $$
DECLARE
	have float8[];
	want float8[];
BEGIN
	EXECUTE format('SELECT ARRAY[%slower, %1$supper] FROM (SELECT sampled FROM fits WHERE name = %L) f(model), %s WHERE %s',
		prefix, 'a chain', format(call, ', covariates => ROW(true), level => 0.9'), choice) INTO STRICT have;
	EXECUTE format('SELECT percentile_cont(%L::float8[]) WITHIN GROUP (ORDER BY %s) FROM drawn, %s WHERE %s',
		'{0.05, 0.95}', quantity, format(call, ''), choice) INTO want;
	RETURN are_near(have, want, 1e-7, format(call, '') || ' has the draws'' quantiles of ' || quantity);
END $$;

SELECT check_interval(call, quantity, prefix, choice) FROM (VALUES
	('hazard_rates(model%s)', 'rate', '', 'from_rank = 2'),
	('hazard_matrix(model, 2.5%s)', 'probability', '', 'from_rank = 1 AND to_rank = 3'),
	('hazard_life(model%s)', 'stay_years', 'stay_', 'rank = 3'),
	('hazard_life(model%s)', 'reached_years', 'reached_', 'rank = 3'),
	('hazard_life(model%s)', 'remaining_years', 'remaining_', 'rank = 2'),
	('hazard_forecast(model, 1, 6%s)', 'probability', '', 'year = 6 AND rank = 2'),
	('hazard_absorption(model%s)', 'mean_years', 'mean_', 'from_rank = 1'),
	('hazard_time_to(model, 1, 3, ARRAY[0.5]%s)', 'years', '', 'true'),
	('hazard_time_to(model, 1, 3, ARRAY[0.5]%s)', 'mean_years', 'mean_', 'true')
) v(call, quantity, prefix, choice);

-- Nothing left state 2 here, so its hazard has no maximum above zero.
CREATE TABLE thin AS
SELECT hazard_fit(a, b, 2, NULL, '{"states": [1, 2, 3, 4], "method": "mcmc"}') AS model
FROM (VALUES (1, 1), (1, 1), (1, 2), (2, 2), (2, 2)) v(a, b);
SELECT is(status_of(model), 'converged', 'five pairs converge') FROM thin;
SELECT is(count(*), 3::bigint, 'and give every state a finite stay, inside a finite interval')
FROM thin, hazard_life(model, level => 0.95)
WHERE 0 < stay_lower AND stay_lower < stay_years AND stay_years < stay_upper AND stay_upper < 1e4;
SELECT ok(abs(estimate - ln(0.1)) < 4 * 2 / sqrt(ess_bulk) AND near(std_error, 2, 0.14),
	'a state without pairs keeps the default prior')
FROM thin, hazard_coef(model) WHERE from_rank = 3;

SELECT results_eq($$ SELECT status, message ~ 'more "draws"' FROM hazard_summary((
		SELECT hazard_fit(from_state, to_state, years, NULL, '{"method": "mcmc", "draws": 25}') FROM roads)) $$,
	$$ VALUES ('not_converged', true) $$, 'too few draws do not converge, and the message asks for more');

-- The draws depend on the rows, the options and the seed, and on nothing else.
CREATE TABLE parts AS
SELECT id, id % 40 AS span, from_state, to_state, years, round(traffic::numeric, 1) AS traffic, surface,
	salted, id / 2 AS asset, id % 2 * years AS year,
	CASE id % 2 WHEN 0 THEN 1 ELSE to_state END AS grade
FROM roads WHERE id <= 600;
CREATE TABLE halves (LIKE parts) PARTITION BY HASH (id);
CREATE TABLE half_0 PARTITION OF halves FOR VALUES WITH (MODULUS 2, REMAINDER 0);
CREATE TABLE half_1 PARTITION OF halves FOR VALUES WITH (MODULUS 2, REMAINDER 1);
INSERT INTO halves SELECT * FROM parts;

\ir ../support/workers.sql

SET parallel_setup_cost = 0;
SET parallel_tuple_cost = 0;
SET min_parallel_table_scan_size = 0;
SET parallel_leader_participation = off;
SET max_parallel_workers_per_gather = 0;

CREATE FUNCTION draws_of(model hazard_model) RETURNS text LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN (SELECT md5(string_agg(d::text, '' ORDER BY d)) FROM hazard_draws(model) d)
	|| coalesce(md5(model::jsonb ->> 'groups'), '');

CREATE FUNCTION check_repeatable(what text, call text, options jsonb) RETURNS SETOF text
LANGUAGE plpgsql AS $$
DECLARE
	short jsonb := options || '{"method": "mcmc", "draws": 30, "warmup": 40, "seed": 5}';
	fit text := format('SELECT draws_of(%s, p, %%L)) AS draws FROM %%s', call);
	variant text;
	want text;
	have text;
	plan jsonb;
BEGIN
	SET markovhaz.threads = 1;
	EXECUTE format(fit, short, 'parts p') INTO want;
	FOREACH variant IN ARRAY ARRAY['id DESC', 'md5(id::text)'] LOOP
		EXECUTE format(fit, short, format('(SELECT * FROM parts ORDER BY %s) p', variant)) INTO have;
		RETURN NEXT ok(have = want, format('%s: the same draws in the order of %s', what, variant));
	END LOOP;
	FOREACH variant IN ARRAY ARRAY['3', '8'] LOOP
		PERFORM set_config('markovhaz.threads', variant, false);
		EXECUTE format(fit, short, 'parts p') INTO have;
		RETURN NEXT ok(have = want, format('%s: the same draws on %s threads', what, variant));
	END LOOP;

	SET max_parallel_workers_per_gather = 2;
	DROP TABLE IF EXISTS parallel;
	plan := plan_of('CREATE TABLE parallel AS ' || format(fit, short,
		'halves p WHERE CASE WHEN id IS NOT NULL THEN wait_for_other_worker() END'), 'ANALYZE, VERBOSE');
	SET max_parallel_workers_per_gather = 0;
	RETURN NEXT ok(plan @? '$.** ? (@."Partial Mode" == "Partial")' AND 2 = (
		SELECT count(DISTINCT worker) FROM jsonb_path_query(plan,
			'strict $.**.Workers[*] ? (@."Actual Rows" > 100)."Worker Number"', silent => true) worker),
		what || ': two workers share the rows');
	EXECUTE 'TABLE parallel' INTO have;
	RETURN NEXT ok(have = want, what || ': the same draws from a parallel plan');

	EXECUTE format(fit, short || '{"seed": 6}', 'parts p') INTO have;
	RETURN NEXT ok(have <> want, what || ': another seed gives other draws');
END $$;

SELECT check_repeatable(what, call, options::jsonb) FROM (VALUES
	('pairs', 'hazard_fit(from_state, to_state, years', '{"covariates": ["traffic", "surface"]}'),
	('histories', 'hazard_fit_history(asset, year, grade', '{"covariates": ["surface"]}'),
	('a network', 'hazard_fit(from_state, to_state, years',
		'{"covariates": ["salted"], "transitions": [[1, 2], [1, 3], [2, 3], [3, 4]]}'),
	('groups', 'hazard_fit_mixed(span, from_state, to_state, years', '{"covariates": ["traffic", "surface"]}'),
	('a treatment', 'hazard_fit_mixed(''s'' || span, from_state, to_state, years',
		'{"covariates": [], "treatment": "salted", "factors": "shared"}')
) v(what, call, options);

SELECT finish();
