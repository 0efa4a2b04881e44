-- Simulation-based calibration.  If parameters are drawn from the prior and data from the model,
-- a correct sampler leaves the truth equally likely to have any rank among its draws.
\ir networks.sql
\ir normal.sql

-- The truth is drawn with sd, phi_shape and phi_scale.  The fit is told the same, except as
-- wrong_prior says.  factors is NULL for the plain sampler, where groups mean nothing.
CREATE TABLE scenarios (
	scenario text PRIMARY KEY,
	n_trials integer NOT NULL,
	transitions integer[] NOT NULL DEFAULT '{{1, 2}, {2, 3}, {3, 4}}',
	factors text,
	has_treatment boolean NOT NULL DEFAULT false,
	n_groups integer NOT NULL DEFAULT 12,
	pairs_per_group integer NOT NULL DEFAULT 10,
	years float8 NOT NULL DEFAULT 0.5, -- or twice as many
	sd float8 NOT NULL DEFAULT 0.5,
	phi_shape float8 NOT NULL DEFAULT 3,
	phi_scale float8 NOT NULL DEFAULT 1,
	wrong_prior jsonb NOT NULL DEFAULT '{}',
	sampling jsonb NOT NULL DEFAULT '{"chains": 2, "draws": 200, "warmup": 100}'
);

-- rank is how many of 43 evenly spaced draws lie below the truth.  A group's factor has no draws,
-- so it has no rank.  error is the posterior mean less the truth.
CREATE TYPE outcome AS (quantity text, rank integer, truth float8, error float8, std_error float8);
CREATE TABLE outcomes (scenario text, trial integer, LIKE outcome);

CREATE TYPE parameter AS (source integer, target integer, term text, value float8);
CREATE TYPE group_factor AS (group_id integer, after boolean, source integer, value float8);
CREATE TYPE simulated_pair AS (
	group_id integer, x float8, treated boolean, start integer, finish integer, years float8);

-- A phi that the states share is listed under the first, and so are its factors.
CREATE FUNCTION draw_parameters(s scenarios) RETURNS parameter[] LANGUAGE sql
RETURN ARRAY(
	SELECT (s.transitions[k][1], s.transitions[k][2], term,
		CASE term WHEN 'phi' THEN s.phi_scale * draw_gamma(s.phi_shape) ELSE s.sd * draw_normal() END)::parameter
	FROM generate_subscripts(s.transitions, 1) k, unnest('{intercept, x, treated=true, phi}'::text[]) term
	WHERE CASE term WHEN 'phi' THEN s.factors = 'by_state' OR (s.factors = 'shared' AND k = 1)
		WHEN 'treated=true' THEN s.has_treatment ELSE true END);

CREATE FUNCTION draw_factors(s scenarios, truth parameter[]) RETURNS group_factor[] LANGUAGE sql
RETURN ARRAY(
	SELECT (g, period = 1, p.source, draw_gamma(p.value) / p.value)::group_factor
	FROM unnest(truth) p, generate_series(1, s.n_groups) g, generate_series(0, s.has_treatment::integer) period
	WHERE p.term = 'phi');

-- x is neither centred nor of unit variance, so the prior has to be brought to the sampler's units.
-- It and the years take few values, so that some rows are equal and collapse into a weight.
CREATE FUNCTION draw_pairs(s scenarios, truth parameter[], factors group_factor[])
RETURNS SETOF simulated_pair LANGUAGE plpgsql AS $$
DECLARE
	n_states integer := (SELECT max(state) FROM unnest(s.transitions) state);
	pair simulated_pair;
	p parameter;
	f group_factor;
	own group_factor[];
	rates float8[];
BEGIN
	FOR g IN 1 .. s.n_groups LOOP
		own := ARRAY(SELECT u FROM unnest(factors) u WHERE u.group_id = g);
		FOR i IN 1 .. s.pairs_per_group LOOP
			pair := (g, floor(3 * random()), s.has_treatment AND i % 2 = 0,
				s.transitions[1 + i % array_length(s.transitions, 1)][1], NULL, s.years * ceil(2 - 2 * random()));
			rates := array_fill(0, ARRAY[n_states, n_states]);
			FOREACH p IN ARRAY truth LOOP
				rates[p.source][p.target] := CASE p.term WHEN 'intercept' THEN exp(p.value)
					ELSE rates[p.source][p.target] * exp(p.value * CASE p.term WHEN 'x' THEN pair.x
						WHEN 'phi' THEN 0 ELSE pair.treated::integer END) END;
			END LOOP;
			FOREACH f IN ARRAY own LOOP
				CONTINUE WHEN f.after <> pair.treated;
				FOR k IN f.source .. CASE s.factors WHEN 'shared' THEN n_states - 1 ELSE f.source END LOOP
					rates[k][k + 1] := rates[k][k + 1] * f.value;
				END LOOP;
			END LOOP;
			pair.finish := wander(pair.start, pair.years, rates);
			RETURN NEXT pair;
		END LOOP;
	END LOOP;
END $$;

-- Runs this short are seldom called converged, and say so in a warning.
CREATE FUNCTION fit_pairs(s scenarios, pairs simulated_pair[], seed integer) RETURNS hazard_model
LANGUAGE plpgsql SET client_min_messages = error AS $$
DECLARE
	options jsonb := s.sampling || jsonb_build_object('method', 'mcmc', 'seed', seed,
		'states', ARRAY(SELECT DISTINCT unnest(s.transitions) ORDER BY 1), 'covariates', ARRAY['x']);
	prior jsonb := jsonb_build_object('sd', s.sd);
BEGIN
	IF s.factors IS NULL THEN
		options := options || jsonb_build_object('transitions', s.transitions, 'prior', prior || s.wrong_prior);
		RETURN (SELECT hazard_fit(start, finish, years, p, options) FROM unnest(pairs) p);
	END IF;
	prior := prior || jsonb_build_object('phi_shape', s.phi_shape, 'phi_scale', s.phi_scale);
	options := options || jsonb_build_object('factors', s.factors, 'prior', prior || s.wrong_prior,
		'treatment', CASE WHEN s.has_treatment THEN 'treated' END);
	RETURN (SELECT hazard_fit_mixed(group_id, start, finish, years, p, options) FROM unnest(pairs) p);
END $$;

-- The log hazard at x = 1 is ranked too, since it is right only if the correlations are.
CREATE FUNCTION rank_truth(model hazard_model, truth parameter[], step integer) RETURNS SETOF outcome
LANGUAGE sql
BEGIN ATOMIC
	WITH kept AS MATERIALIZED (
		SELECT * FROM (
			SELECT *, row_number() OVER (PARTITION BY from_rank, to_rank, term ORDER BY chain, draw) AS place
			FROM hazard_draws(model) WHERE draw % step = 0) d
		WHERE place <= 43),
	paired AS (
		SELECT t.source, t.target, t.term, d.place, t.value AS true_value, d.value
		FROM unnest(truth) t JOIN kept d ON (d.from_rank, d.to_rank, d.term) = (t.source, t.target, t.term))
	SELECT format('%s>%s %s', source, target, term), (count(*) FILTER (WHERE value < true_value))::integer,
		true_value, avg(value) - true_value, stddev(value)
	FROM (SELECT * FROM paired
		UNION ALL
		SELECT source, target, 'log hazard', place, sum(true_value ORDER BY term), sum(value)
		FROM paired WHERE term IN ('intercept', 'x') GROUP BY source, target, place) q
	GROUP BY source, target, term, true_value HAVING count(*) = 43;
END;

CREATE FUNCTION run_trial(s scenarios, seed integer) RETURNS SETOF outcome LANGUAGE plpgsql AS $$
DECLARE
	truth parameter[] := draw_parameters(s);
	factors group_factor[] := draw_factors(s, truth);
	model hazard_model := fit_pairs(s, ARRAY(SELECT draw_pairs(s, truth, factors)), seed);
	per_chain integer := ceil(43 / (s.sampling ->> 'chains')::float8);
BEGIN
	RETURN QUERY SELECT * FROM rank_truth(model, truth, (s.sampling ->> 'draws')::integer / per_chain);
	IF s.factors IS NOT NULL THEN
		RETURN QUERY SELECT 'factor', NULL::integer, f.value, e.factor - f.value, e.std_error
		FROM unnest(factors) f JOIN hazard_effects(model) e
			ON (e.group_id::integer, coalesce(e.treated, false), coalesce(e.rank, 1)) = (f.group_id, f.after, f.source);
	END IF;
END $$;

-- Each scenario starts its own random numbers, so that none depends on the others.
CREATE PROCEDURE calibrate(chosen text) LANGUAGE sql SET jit = off SET markovhaz.threads = 1 AS $$
	SELECT setseed(('x' || left(md5(chosen), 8))::bit(32)::integer / 2.0 ^ 31);
	INSERT INTO outcomes
	SELECT s.scenario, trial, o.*
	FROM scenarios s, generate_series(1, s.n_trials) trial, run_trial(s, trial) o
	WHERE s.scenario = chosen;
$$;

-- The upper tail of chi-squared, for an even df.
CREATE FUNCTION chi_squared_tail(statistic float8, df integer) RETURNS float8 LANGUAGE sql IMMUTABLE
RETURN (SELECT exp(-least(statistic, 1000) / 2) * sum((least(statistic, 1000) / 2) ^ j / factorial(j))
	FROM generate_series(0, df / 2 - 1) j);

-- Two tests of each quantity.  Pearson's, on 11 bins, sees any shape.  The other is on the ranks' mean
-- and mean square about the middle, which are uncorrelated, and is keener on a posterior that is
-- shifted, or too wide or narrow.  unexplained is the share of the prior variance that a fit leaves.
CREATE VIEW rank_tests AS
WITH uniform AS (
	SELECT var_pop(r)::float8 AS variance, var_pop((r - 21.5) ^ 2)::float8 AS square_variance
	FROM generate_series(0, 43) r),
moments AS (
	SELECT scenario, quantity, count(*) AS n_trials, avg(error ^ 2) / variance(truth) AS unexplained,
		sum(rank - 21.5) / sqrt(count(*) * variance) AS shift,
		sum((rank - 21.5) ^ 2 - variance) / sqrt(count(*) * square_variance) AS spread
	FROM outcomes, uniform WHERE rank IS NOT NULL GROUP BY scenario, quantity, variance, square_variance),
histograms AS (
	SELECT scenario, quantity, 11 * sum(n * n) / sum(n) - sum(n) AS pearson
	FROM (SELECT scenario, quantity, count(*) AS n FROM outcomes WHERE rank IS NOT NULL
		GROUP BY scenario, quantity, rank / 4) bins
	GROUP BY scenario, quantity)
SELECT scenario, quantity, n_trials, unexplained, shift, spread,
	chi_squared_tail(shift ^ 2 + spread ^ 2, 2) AS moments_p, chi_squared_tail(pearson, 10) AS histogram_p
FROM moments JOIN histograms USING (scenario, quantity);

-- p_value has Bonferroni's correction for all the tests of the scenario.
CREATE VIEW calibration AS
SELECT scenario, min(n_trials) AS n_trials, count(*) AS n_quantities,
	least(1, 2 * count(*) * min(least(moments_p, histogram_p))) AS p_value,
	(array_agg(quantity ORDER BY least(moments_p, histogram_p)))[1] AS worst
FROM rank_tests GROUP BY scenario;

-- Whatever a posterior's shape, errors in its standard deviations have mean 0 and mean square 1.
-- Trials are independent, and a trial's factors are not, so the z values are over trials.
CREATE VIEW factor_calibration AS
SELECT scenario, count(*) AS n_trials, avg(mean) AS mean, avg(square) AS mean_square,
	avg(mean) / stddev(mean) * sqrt(count(*)) AS mean_z,
	(avg(square) - 1) / stddev(square) * sqrt(count(*)) AS square_z
FROM (SELECT scenario, avg(error / std_error) AS mean, avg((error / std_error) ^ 2) AS square
	FROM outcomes WHERE quantity = 'factor' GROUP BY scenario, trial) trials
GROUP BY scenario;
