-- Carries out the first year of a programme on simulated assets, and plans again each year.

-- Discounted spending and penalties, and the least that the future costs from the last year's states.
CREATE FUNCTION replanned_cost(model hazard_model, plan jsonb, budget float8, years integer, states integer[], areas float8[],
	options jsonb DEFAULT '{}') RETURNS float8 LANGUAGE plpgsql SET enable_nestloop = off SET jit = off AS $$
DECLARE
	discount float8 := 1 / (1 + (plan ->> 'discount_rate')::float8);
	wear float8[] := ARRAY(SELECT array_agg(coalesce(below, 0) ORDER BY to_rank) FROM (
		SELECT *, sum(probability) OVER (PARTITION BY from_rank ORDER BY to_rank ROWS UNBOUNDED PRECEDING EXCLUDE CURRENT ROW) AS below
		FROM hazard_matrix(model, 1)) m GROUP BY from_rank ORDER BY from_rank);
	cost float8 := 0;
BEGIN
	FOR elapsed IN 0 .. years - 1 LOOP
		WITH projects AS MATERIALIZED (
			SELECT p.* FROM unnest((SELECT hazard_programme(model, plan, budget, id, s, 0, q, NULL,
				options || jsonb_build_object('years', 1, 'horizon', years - elapsed)) FROM unnest(states, areas) WITH ORDINALITY a(s, q, id))) p
			WHERE funded
		), outcomes AS MATERIALIZED (
			SELECT a ->> 'name' AS action, origin::integer AS rank, (a -> 'to')::integer AS target
			FROM jsonb_array_elements(plan -> 'actions') a, jsonb_path_query(a, '$.from[*]') origin
		), worked AS MATERIALIZED (
			SELECT id, q, coalesce(target, s) AS s, coalesce(p.cost, 0) AS spent, random() AS luck
			FROM unnest(states, areas) WITH ORDINALITY a(s, q, id) LEFT JOIN projects p ON p.asset = id::text LEFT JOIN outcomes USING (action, rank)
		)
		SELECT discount ^ elapsed * sum(spent + q * coalesce((plan -> 'penalties' -> s::text)::float8, 0)) + cost,
			array_agg(width_bucket(luck, ARRAY(SELECT unnest(wear[s:s]))) ORDER BY id)
		INTO cost, states FROM worked;
	END LOOP;
	RETURN cost + discount ^ years * (SELECT sum(q * expected_cost) FROM unnest(states, areas) a(rank, q) JOIN hazard_policy(model, plan) USING (rank));
END $$;

CREATE TABLE replanning AS
SELECT hazard_define('{"rates": [0.15, 0.12, 0.1, 0.08]}') AS model, '{"discount_rate": 0.04, "penalties": {"4": 15, "5": 120}, "actions": [
	{"name": "seal", "from": 2, "to": 1, "cost": 18}, {"name": "patch", "from": 3, "to": 2, "cost": 40}, {"name": "patch", "from": 4, "to": 3, "cost": 70},
	{"name": "overlay", "from": [3, 4], "to": 1, "cost": 150}, {"name": "replace", "from": [4, 5], "to": 1, "cost": 600}]}'::jsonb AS plan;

-- The mean over some runs, as a ratio to the optimiser's life-cycle cost.
CREATE FUNCTION replanned_ratio(assets integer, per_area float8, years integer, runs integer) RETURNS float8 LANGUAGE sql
BEGIN ATOMIC
	WITH drawn AS MATERIALIZED (
		SELECT 1 + floor(5 * random() ^ 1.5)::integer AS s, 100 + 900 * random() ^ 3 AS q FROM generate_series(1, assets)
	), network AS MATERIALIZED (
		SELECT array_agg(s) AS states, array_agg(q) AS areas, per_area * sum(q) AS amount, hazard_inventory(model, s, 0, q) AS inventory FROM drawn, replanning
	)
	SELECT avg(replanned_cost(model, plan, amount, years, states, areas) / life_cycle_cost)
	FROM replanning, network, generate_series(1, runs), hazard_budget(inventory, plan, amount, years) b WHERE year = years;
END;
