-- Mixed models: their groups, and the expansions for one group, a new one or the standard.
\ir ../support/checks.sql
\ir ../support/roads.sql
\ir ../support/posteriors.sql
SELECT no_plan();

-- A span has one factor for all states.
CREATE TABLE spans AS SELECT span, gamma_factor(3) AS factor FROM generate_series(0, 59) span;
CREATE TABLE pairs AS
SELECT id, span, from_state, years,
	state_after(from_state, years, ARRAY[0.25 * factor, 0.15 * factor, 0.1 * factor]) AS to_state
FROM roads JOIN spans ON span = id % 60;

CREATE TABLE fits AS
SELECT hazard_fit_mixed(span, from_state, to_state, years) AS by_state,
	hazard_fit_mixed(span, from_state, to_state, years, NULL, '{"factors": "shared"}') AS shared,
	hazard_fit(from_state, to_state, years, NULL, '{"method": "mcmc"}') AS plain
FROM pairs;

SELECT results_eq($$ SELECT family, method, status, n_groups, n_parameters
	FROM fits, unnest(ARRAY[by_state, shared]) model, hazard_summary(model) $$,
	$$ VALUES ('mixed', 'mcmc', 'converged', 60, 6), ('mixed', 'mcmc', 'converged', 60, 4) $$,
	'both kinds of factor converge');
SELECT ok(s.waic < b.waic AND b.waic < p.waic, 'WAIC prefers shared factors, and either kind to none')
FROM fits, hazard_summary(shared) s, hazard_summary(by_state) b, hazard_summary(plain) p;
SELECT results_eq($$ SELECT count(*), count(DISTINCT estimate), bool_and(c.shared AND 3 BETWEEN lower AND upper)
	FROM fits, hazard_coef(fits.shared, 0.999) c WHERE term = 'phi' $$,
	'VALUES (3::bigint, 1::bigint, true)', 'shared factors have one phi, near the truth');
SELECT results_eq('SELECT count(*), count(state), count(treated) FROM fits, hazard_effects(shared)',
	'VALUES (60::bigint, 0::bigint, 0::bigint)', 'and one row for each group, of no state or period');

-- The mean of 60 squared standard scores is 1, give or take sqrt(2 / 60).
SELECT cmp_ok(abs(avg(((e.factor - s.factor) / std_error) ^ 2) - 1), '<', 4 * sqrt(2 / 60.0)::float8,
	'they miss the true factors by their standard errors')
FROM fits, hazard_effects(shared) e JOIN spans s ON span::text = group_id;
SELECT ok(model::text::hazard_model = model AND model::jsonb::hazard_model = model,
	'text and jsonb keep the model') FROM fits, unnest(ARRAY[by_state, shared]) model;

-- A group's hazards and times are those of a model defined by its mean hazards.
CREATE TABLE seventh AS
SELECT hazard_define(jsonb_build_object('rates', jsonb_agg(rate * factor ORDER BY rank))) AS model
FROM fits, hazard_rates(by_state) JOIN hazard_effects(by_state) ON rank = from_rank WHERE group_id = '7';

CREATE FUNCTION expanded(model hazard_model, call text, expression text, more text DEFAULT '')
RETURNS float8[] LANGUAGE plpgsql AS $$
DECLARE
	result float8[];
BEGIN
	EXECUTE format('SELECT array_agg(%s) FROM %s', expression, format(call, more)) INTO result USING model;
	RETURN result;
END $$;

CREATE TABLE expansions (call, quantity, width) AS VALUES
	('hazard_rates($1%s)', 'rate', 'upper - lower'),
	('hazard_matrix($1, 3%s)', 'probability', 'upper - lower'),
	('hazard_life($1%s)', 'remaining_years', 'remaining_upper - remaining_lower'),
	('hazard_forecast($1, 1, 5%s)', 'probability', 'upper - lower'),
	('hazard_absorption($1%s)', 'mean_years', 'mean_upper - mean_lower'),
	('hazard_time_to($1, 1, 4%s)', 'years', 'upper - lower'),
	('hazard_simulate($1, 1, 10, 20%s)', 'rank', NULL);

SELECT are_near(expanded(by_state, call, quantity, $$, options => '{"group": 7}'$$),
	expanded(model, call, quantity), 1e-9, format(call, '') || ' for a group')
FROM expansions, fits, seventh WHERE call !~ 'matrix|forecast|simulate';
SELECT are_near(expanded(by_state, call, quantity, $$, options => '{"new_group": true}'$$),
	expanded(by_state, call, quantity), 0, format(call, '') || ' for a new group centres on the standard')
FROM expansions, fits WHERE call !~ 'matrix|forecast|simulate';

-- Its probabilities average over the factor.  Under a gamma, staying has a closed form.
CREATE VIEW staying AS
SELECT from_rank AS rank, exp(-10 * rate) AS standard, (1 + 10 * rate / phi) ^ -phi AS new_group,
	(1 + 10 * rate * std_error ^ 2 / factor) ^ -((factor / std_error) ^ 2) AS seventh
FROM fits, hazard_rates(by_state) JOIN (SELECT from_rank, 1 / avg(1 / value) AS phi FROM fits, hazard_draws(by_state)
		WHERE term = 'phi' GROUP BY from_rank) c USING (from_rank)
	JOIN (SELECT e.* FROM fits, hazard_effects(by_state) e WHERE group_id = '7') e ON e.rank = from_rank;
SELECT ok(max(abs(m.probability - want)) < tolerance AND max(abs(f.probability - m.probability)) < 1e-9,
	format('the probability of staying, with %s', options))
FROM fits, staying s, LATERAL (VALUES ('{}'::jsonb, standard, 1e-9), ('{"new_group": true}', new_group, 0.001),
		('{"group": 7}', seventh, 0.005)) v(options, want, tolerance),
	hazard_matrix(by_state, 10, options => options) m, hazard_forecast(by_state, s.rank, 10, options => options) f
WHERE (m.from_rank, m.to_rank, f.rank, f.year) = (s.rank, s.rank, s.rank, 10) GROUP BY options, tolerance;
SELECT ok(abs(avg((p.rank = 1)::integer) - new_group) < 4 * sqrt(new_group / 20000), 'and each simulated path draws its own factors')
FROM fits, staying s, hazard_simulate(by_state, 1, 10, 20000, options => '{"new_group": true}') p
WHERE s.rank = 1 AND year = 10 GROUP BY new_group;

CREATE FUNCTION total_width(call text, width text, options jsonb) RETURNS float8 LANGUAGE sql STABLE
RETURN (SELECT sum(w) FROM fits,
	unnest(expanded(by_state, call, width, format(', level => 0.9, options => %L', options))) w);

SELECT ok(total_width(call, width, '{"new_group": true}') > 2 * total_width(call, width, '{}'),
	format(call, '') || ' is far less sure of a new group') FROM expansions WHERE width IS NOT NULL;
SELECT ok(total_width(call, width, '{"group": "x", "new_group": true}')
		= total_width(call, width, '{"new_group": true}')
	AND total_width(call, width, '{"group": 7, "new_group": true}') = total_width(call, width, '{"group": "7"}'),
	format(call, '') || ' takes only an unknown group as new') FROM expansions WHERE width IS NOT NULL;

-- A new span's hazard is the standard one times a gamma.  With phi held at 1 that is exponential,
-- and a thousand draws put the chance below a bound within sqrt(0.05 * 0.95 / 1000).
CREATE TABLE exponential AS
SELECT hazard_fit_mixed(span, from_state, to_state, years, NULL,
	'{"draws": 250, "warmup": 100, "prior": {"phi_shape": 1e6, "phi_scale": 1e-6}}') AS model
FROM pairs WHERE span < 20;
SELECT ok(abs(avg(1 - exp(-lower / exp(value))) - 0.05) < 0.028
		AND abs(avg(1 - exp(-upper / exp(value))) - 0.95) < 0.028,
	'a new group''s interval has the predictive chances in state ' || from_rank)
FROM exponential, hazard_rates(model, level => 0.9, options => '{"new_group": true}')
	JOIN hazard_draws(model) USING (from_rank)
WHERE term = 'intercept' GROUP BY from_rank;

-- IDs of any type.  Group 2 moves in every pair but one, and group 1 in just one.
CREATE TABLE small AS
SELECT g, 1 AS a, 1 + ((g = 2) <> (i = 1))::integer AS b FROM generate_series(1, 2) g, generate_series(1, 12) i;
CREATE TYPE side AS ENUM ('north', 'south');
CREATE DOMAIN code AS varchar(5);

CREATE FUNCTION check_ids(id text, by_json boolean) RETURNS SETOF text LANGUAGE plpgsql AS $$
DECLARE
	model hazard_model;
	names text[];
	fast jsonb;
BEGIN
	EXECUTE format('SELECT hazard_fit_mixed(%s, a, b, 1, NULL, %L), ARRAY[min((%1$s)::text) FILTER (WHERE g = 2),
			min((%1$s)::text) FILTER (WHERE g = 1)],
			(jsonb_agg(jsonb_build_object(''group'', %1$s)) FILTER (WHERE g = 2)) -> 0 FROM small',
		id, '{"draws": 50, "warmup": 50, "prior": {"phi_scale": 1}}') INTO model, names, fast;
	RETURN NEXT is(ARRAY(SELECT group_id FROM hazard_effects(model) ORDER BY factor_rank), names,
		'groups are named as a cast to text names ' || id);
	RETURN NEXT ok((SELECT near(mine.rate, standard.rate * factor, 1e-12)
		FROM hazard_rates(model, options => jsonb_build_object('group', names[1])) mine,
			hazard_rates(model) standard, hazard_effects(model) WHERE factor_rank = 1),
		'and are found by that text');
	IF by_json THEN
		RETURN NEXT is((SELECT rate FROM hazard_rates(model, options => fast)),
			(SELECT rate FROM hazard_rates(model, options => jsonb_build_object('group', names[1]))),
			'and by their JSON');
	END IF;
END $$;

SELECT check_ids(id, true) FROM unnest(ARRAY['g::smallint', 'g + 9007199254740992', 'g + 0.5',
	'g / 3::float8', 'g = 2', $$'é"\ ' || g$$, $$repeat(' ', g) || 'a'$$, $$'00' || g$$, 'g::text::char(4)',
	'g::text::code', 'md5(g::text)::uuid', $$date '2020-01-01' + g$$, '(enum_range(NULL::side))[g]']) id;
SELECT check_ids(id, false) FROM unnest(ARRAY['g * 1e20::float8', $$(g, 'a')$$, 'ARRAY[g, 0]']) id;

SET DateStyle = German;
SET TimeZone = 'Asia/Tokyo';
SET extra_float_digits = 0;
SELECT results_eq(format($$ SELECT group_id FROM hazard_effects((
		SELECT hazard_fit_mixed(%s, a, b, 1, NULL, '{"draws": 20, "warmup": 20}') FROM small)) ORDER BY 1 $$, id),
	names, 'settings do not change the names of ' || id)
FROM (VALUES ($$date '2020-01-01' + g$$, ARRAY['2020-01-02', '2020-01-03']),
	($$timestamptz '2020-01-01 00:00+00' + g * interval '1 hour'$$, '{2020-01-01T01:00:00+00:00, 2020-01-01T02:00:00+00:00}'),
	('1 + g * 2::float8 ^ -52', '{1.0000000000000002, 1.0000000000000004}')) v(id, names);
RESET DateStyle;
RESET TimeZone;
RESET extra_float_digits;

SELECT results_eq($$ SELECT n_groups, n_null FROM hazard_summary((
		SELECT hazard_fit_mixed(id, 1, b, 1, NULL, '{"draws": 50, "warmup": 50}')
		FROM (VALUES (1.0, 1), (1.00, 2), (1, 1), (2, 2), (NULL, 1)) v(id, b))) $$,
	'VALUES (2, 1::bigint)', 'equal numbers are one group, and a NULL group is left out');

-- Group b was never seen in state 2.
CREATE TABLE unseen AS
SELECT hazard_fit_mixed(g, a, b, 2) AS model
FROM (VALUES ('a', 1, 2), ('a', 2, 2), ('a', 2, 3), ('b', 1, 1), ('b', 1, 1)) v(g, a, b);
SELECT is(status_of(model), 'converged', 'five pairs in two groups converge') FROM unseen;
SELECT results_eq('SELECT group_id, rank FROM unseen, hazard_effects(model) ORDER BY 1, 2',
	$$ VALUES ('a', 1), ('a', 2), ('b', 1) $$, 'a group has no factor in a state that it never met');
SELECT ok(b.rate = s.rate AND b.lower < b.rate AND b.rate < b.upper, 'and has the standard hazard there')
FROM unseen, hazard_rates(model, level => 0.9, options => '{"group": "b"}') b
	JOIN hazard_rates(model) s USING (from_rank) WHERE from_rank = 2;

SELECT are_near(
	ARRAY(SELECT expected FROM unnest((SELECT hazard_goodness(by_state, from_state, to_state, years) FROM pairs))),
	ARRAY(SELECT sum(probability) FROM pairs p, hazard_matrix(by_state, years, options => '{"new_group": true}') m
		WHERE from_rank = p.from_state AND to_rank >= from_rank GROUP BY from_rank, to_rank ORDER BY from_rank, to_rank),
	0.01, 'hazard_goodness expects what a new group would do')
FROM fits;

SELECT finish();
