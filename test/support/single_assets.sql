-- Follows single assets through moves and repairs without the extension's help, and compares what
-- they come to with its forecasts and budgets.  There are four states.
\ir normal.sql

CREATE FUNCTION draw_factor(phi float8) RETURNS float8 LANGUAGE sql RETURN draw_gamma(phi) / phi;

-- The hazard is rate * factor * exp(slope * age), or has a Weibull shape.  With a step, moves come
-- only so many years apart.  Assets were new at ages up to oldest, and seen up to longest_unseen ago.
CREATE TABLE truths (
	name text, model hazard_model, options jsonb, rates float8[], shapes float8[] DEFAULT '{1, 1, 1}',
	slope float8 DEFAULT 0, phis float8[], step float8, youngest integer DEFAULT 0, oldest integer DEFAULT 0,
	longest_unseen float8 DEFAULT 0
);

CREATE TABLE repairs AS
SELECT '{"discount_rate": 0.04, "penalties": {"3": 10, "4": 150}, "actions": [
	{"name": "seal", "from": 2, "to": {"1": 0.6, "2": 0.4}, "cost": 60},
	{"name": "patch", "from": 3, "to": 2, "cost": 150},
	{"name": "replace", "from": 4, "to": 1, "cost": 600, "renews": true}]}'::jsonb AS plan;

-- parts[year][state] is the probability of that state's repair at the start of the year.  An asset
-- gives one row for its last inspection, where before is NULL, and one for each change after that.
CREATE FUNCTION follow_assets(t truths, count integer, parts float8[])
RETURNS TABLE (age integer, since float8, year integer, before integer, after integer, cost float8)
LANGUAGE plpgsql AS $$
DECLARE
	horizon integer := array_length(parts, 1);
	rates float8[];
	state integer;
	born float8;
	now float8;
	leaves float8;
	beat float8;
	next_year integer;
	is_seen boolean;
BEGIN
	FOR asset IN 1 .. count LOOP
		age := t.youngest + asset % (t.oldest - t.youngest + 1);
		since := least(age, t.longest_unseen * (asset % 7) / 6);
		rates := CASE WHEN t.phis IS NULL THEN t.rates ELSE ARRAY[t.rates[1] * draw_factor(t.phis[1]),
			t.rates[2] * draw_factor(t.phis[2]), t.rates[3] * draw_factor(t.phis[3])] END;
		beat := t.step * random();
		state := 1;
		born := -age;
		now := born;
		next_year := 0;
		is_seen := false;
		LOOP
			leaves := CASE WHEN state = 4 THEN 'Infinity' ELSE -ln(1 - random()) / greatest(rates[state], 1e-30) END;
			leaves := CASE
				WHEN t.step > 0 THEN beat + t.step * (floor((now - beat) / t.step + 1e-9) + ceil(leaves / t.step))
				WHEN t.slope > 0 THEN now + ln(1 + t.slope * leaves / exp(t.slope * (now - born))) / t.slope
				ELSE now + leaves ^ (1 / t.shapes[least(state, 3)]) END;
			IF NOT is_seen AND leaves > -since THEN
				is_seen := true;
				year := 0;
				before := NULL;
				after := state;
				cost := 0;
				RETURN NEXT;
			END IF;
			WHILE next_year < least(leaves, horizon) AND random() >= parts[next_year + 1][state] LOOP
				next_year := next_year + 1;
			END LOOP;
			before := state;
			IF next_year < least(leaves, horizon) THEN
				now := next_year;
				born := CASE state WHEN 4 THEN now ELSE born END;
				cost := ('{0, 60, 150, 600}'::float8[])[state];
				state := CASE WHEN state = 3 OR state = 2 AND random() < 0.4 THEN 2 ELSE 1 END;
				next_year := next_year + 1;
			ELSE
				EXIT WHEN leaves > horizon;
				now := leaves;
				cost := 0;
				state := state + 1;
			END IF;
			year := next_year;
			after := state;
			IF is_seen THEN
				RETURN NEXT;
			END IF;
		END LOOP;
	END LOOP;
END $$;

CREATE TYPE change AS (age integer, since float8, year integer, before integer, after integer, cost float8, share float8);

CREATE FUNCTION changes(t truths, count integer, parts float8[]) RETURNS change[] LANGUAGE sql
RETURN ARRAY(SELECT (CASE WHEN before IS NULL THEN age END, CASE WHEN before IS NULL THEN since END,
		year, before, after, sum(cost) / count, count(*)::float8 / count)::change
	FROM follow_assets(t, count, parts)
	GROUP BY CASE WHEN before IS NULL THEN age END, CASE WHEN before IS NULL THEN since END, year, before, after);

CREATE FUNCTION share_after(changes change[], years integer, state integer) RETURNS float8 LANGUAGE sql
RETURN (SELECT sum(share * ((after = state)::integer - coalesce(before = state, false)::integer))
	FROM unnest(changes) WHERE year <= years);

-- The rows of the inventory.  Ages are as of now.
CREATE FUNCTION seen(changes change[]) RETURNS TABLE (state integer, since float8, share float8, fields jsonb) LANGUAGE sql
BEGIN ATOMIC
	SELECT after, since, share, jsonb_build_object('age', age) FROM unnest(changes) WHERE before IS NULL;
END;

CREATE FUNCTION parts_of(policy jsonb, horizon integer) RETURNS float8[] LANGUAGE sql
RETURN ARRAY(SELECT ARRAY(SELECT (policy ? state::text)::integer FROM generate_series(1, 4) state)
	FROM generate_series(1, horizon));

CREATE FUNCTION forecast_error(t truths, count integer, horizon integer) RETURNS float8 LANGUAGE sql
RETURN (WITH followed AS MATERIALIZED (SELECT changes(t, count, parts_of('{}', horizon)))
	SELECT max(abs(share - share_after(changes, year, rank)))
	FROM followed, unnest((SELECT hazard_network_forecast(t.model, state, since, share, horizon, fields, t.options)
		FROM seen(changes))));

CREATE TYPE budget_error AS (share float8, spending float8, yearly_spending float8, caveat text);

-- A year's error in spending is relative to that year's, or to the mean year's if that is more.
CREATE FUNCTION budget_error(budget hazard_budget_row[], changes change[]) RETURNS budget_error LANGUAGE sql
RETURN (SELECT (max(share_error), abs(sum(spending) / nullif(sum(spent), 0) - 1),
		max(abs(spending - spent) / nullif(greatest(spent, mean_spent), 0)), max(caveat))::budget_error
	FROM (SELECT *, avg(spent) OVER () AS mean_spent FROM (
		SELECT spending, caveat, (SELECT coalesce(sum(cost), 0) FROM unnest(changes) c WHERE c.year = b.year) AS spent,
			(SELECT max(abs(share - share_after(changes, b.year, rank))) FROM unnest(condition)) AS share_error
		FROM unnest(budget) b) years) years);

CREATE FUNCTION policy_error(t truths, count integer, horizon integer, policy jsonb) RETURNS budget_error LANGUAGE sql
RETURN (WITH followed AS MATERIALIZED (SELECT changes(t, count, parts_of(policy, horizon)))
	SELECT budget_error(ARRAY(SELECT b FROM repairs, hazard_budget(
		(SELECT hazard_inventory(t.model, state, since, share, fields, t.options) FROM seen(changes)),
		plan, NULL::float8, horizon, policy => policy) b), changes)
	FROM followed);

-- For a new stock, which is one cohort: the assets get each repair with the probability that it reports.
CREATE FUNCTION schedule_error(t truths, count integer, budget hazard_budget_row[]) RETURNS budget_error LANGUAGE sql
RETURN budget_error(budget, changes(t, count, ARRAY(
	SELECT ARRAY(SELECT coalesce(w.quantity / nullif(c.quantity, 0), 0)
		FROM unnest((budget[y]).condition) c LEFT JOIN unnest((budget[y + 1]).work) w USING (rank) ORDER BY rank)
	FROM generate_series(1, cardinality(budget) - 1) y ORDER BY y)));

-- The stays have the same means whatever the shape.
CREATE FUNCTION add_weibull(shapes float8[], means float8[], youngest integer, oldest integer) RETURNS void LANGUAGE sql
BEGIN ATOMIC
	INSERT INTO truths (name, model, options, rates, shapes, youngest, oldest, longest_unseen)
	SELECT format('Weibull shapes %s, stays %s, ages %s to %s', shapes, means, youngest, oldest),
		hazard_define(jsonb_build_object('rates', rates, 'shapes', shapes)), '{"age": "age"}', rates, shapes, youngest, oldest, 2
	FROM (SELECT array_agg((stay_years / mean) ^ shape ORDER BY k) AS rates
		FROM unnest(shapes, means) WITH ORDINALITY u(shape, mean, k),
			hazard_life(hazard_define(jsonb_build_object('rates', ARRAY[1], 'shapes', shape))) WHERE rank = 1) r;
END;

CREATE FUNCTION add_ageing(rates float8[], slope float8, youngest integer, oldest integer) RETURNS void LANGUAGE sql
BEGIN ATOMIC
	INSERT INTO truths (name, model, rates, slope, youngest, oldest, longest_unseen)
	SELECT format('hazards %s rising %s a year, ages %s to %s', rates, slope, youngest, oldest),
		hazard_define(jsonb_build_object('age', 'age', 'coefficients',
			jsonb_agg(jsonb_build_object('intercept', ln(rate), 'age', slope)))), rates, slope, youngest, oldest, 2
	FROM unnest(rates) rate;
END;

-- The truth is what the fit says, since only its projection is in question.
CREATE FUNCTION add_mixed(phi float8) RETURNS void LANGUAGE sql
BEGIN ATOMIC
	INSERT INTO truths (name, model, rates, phis)
	SELECT format('mixed with phi near %s', phi), model, ARRAY(SELECT rate FROM hazard_rates(model)),
		ARRAY(SELECT 1 / avg(1 / value) FROM hazard_draws(model) WHERE term = 'phi' GROUP BY from_rank ORDER BY from_rank)
	FROM (SELECT hazard_fit_mixed(g, state, state + (random() > exp(-0.12 * factor))::integer, 1) AS model
		FROM (SELECT g, state, draw_factor(phi) AS factor FROM generate_series(1, 100) g, generate_series(1, 3) state OFFSET 0) f,
			generate_series(1, 40)) fit;
END;

CREATE FUNCTION add_counting(step float8) RETURNS void LANGUAGE sql
BEGIN ATOMIC
	INSERT INTO truths (name, model, rates, step)
	SELECT format('counted every %s years', step),
		hazard_fit(state, state + moved, step, NULL, jsonb_build_object('method', 'counting', 'interval', step),
			CASE moved WHEN 1 THEN 100 ELSE 400 END), array_fill(-ln(0.8) / step, '{3}'), step
	FROM generate_series(1, 3) state, generate_series(0, 1) moved;
END;
