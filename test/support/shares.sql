-- Simulated groups of bridges with damage shares, and how often bands cover them.
SET client_min_messages = error;
SET jit = off;

\ir normal.sql

-- The paper's chain, year by year, and evenly through the last part of one.
CREATE FUNCTION chain_shares(p float8[], age float8) RETURNS float8[] LANGUAGE plpgsql IMMUTABLE AS $$
DECLARE
	shares float8[] := 1::float8 || array_fill(0::float8, ARRAY[cardinality(p)]);
	moved float8;
BEGIN
	FOR year IN 1 .. ceil(age) LOOP
		FOR k IN REVERSE cardinality(p) .. 1 LOOP
			moved := least(age - year + 1, 1) * p[k] * shares[k];
			shares[k] := shares[k] - moved;
			shares[k + 1] := shares[k + 1] + moved;
		END LOOP;
	END LOOP;
	RETURN shares;
END $$;

-- The logits share a common part, which gives them a correlation of a half.
CREATE FUNCTION draw_probabilities(population text) RETURNS float8[] LANGUAGE plpgsql AS $$
DECLARE
	common float8 := draw_normal();
	stretch float8 := 1;
BEGIN
	IF population = 'two kinds' THEN
		common := CASE WHEN random() < 0.25 THEN 2.5 ELSE -0.8 END;
	ELSIF population = 'heavy tails' THEN
		stretch := 1 / sqrt(-ln((1 - random()) * (1 - random())) / 2);
	END IF;
	RETURN ARRAY(
		SELECT CASE population WHEN 'uniform' THEN 2 * random() / (1 + exp(-mean))
			ELSE 1 / (1 + exp(-mean - 0.5 * stretch * (common + draw_normal()))) END
		FROM unnest('{-4.4, -3.3, -2.9, -2.5}'::float8[]) mean);
END $$;

CREATE FUNCTION count_patches(shares float8[], patches integer) RETURNS float8[] LANGUAGE plpgsql AS $$
DECLARE
	counts float8[] := array_fill(0, ARRAY[cardinality(shares)]);
	edges float8[] := ARRAY(SELECT sum(s) OVER (ORDER BY j) - s FROM unnest(shares) WITH ORDINALITY u(s, j));
	rank integer;
BEGIN
	FOR i IN 1 .. patches LOOP
		rank := width_bucket(random(), edges);
		counts[rank] := counts[rank] + 1;
	END LOOP;
	RETURN counts;
END $$;

-- Each bridge is first seen at an age from 5 to 50, and then every five years.
CREATE FUNCTION draw_bridges(n_bridges integer, n_visits integer, population text, noise text, patches integer)
RETURNS TABLE (bridge integer, visit integer, age integer, shares float8[]) LANGUAGE plpgsql AS $$
DECLARE
	p float8[];
	exits float8[];
BEGIN
	FOR b IN 1 .. n_bridges LOOP
		bridge := b;
		p := draw_probabilities(population);
		age := floor(46 * random());

		-- Patches that keep their damage: each has its own years of leaving the four ranks.
		exits := ARRAY(
			SELECT ARRAY(SELECT sum(ceil(ln(1 - random()) / ln(1 - p[k] + 0 * patch))) OVER (ORDER BY k)
				FROM generate_series(1, 4) k)
			FROM generate_series(1, patches) patch WHERE noise = 'lasting');
		FOR v IN 1 .. n_visits LOOP
			visit := v;
			age := age + 5;
			shares := CASE noise
				WHEN 'counted' THEN count_patches(chain_shares(p, age), patches)
				WHEN 'none' THEN chain_shares(p, age)
				WHEN 'judged' THEN ARRAY(
					SELECT round(100 * s * exp(0.25 * draw_normal())) FROM unnest(chain_shares(p, age)) s)
				ELSE ARRAY(
					SELECT count(*) FILTER (WHERE (rank = 1 OR exits[i][rank - 1] <= age)
						AND (rank = 5 OR exits[i][rank] > age))::float8
					FROM generate_series(1, 5) rank, generate_series(1, patches) i GROUP BY rank ORDER BY rank) END;
			RETURN NEXT;
		END LOOP;
	END LOOP;
END $$;

-- Fits one group, and draws other bridges.  Their third inspection is held against the group's band,
-- and against the band that their first gives.
CREATE FUNCTION cover_bridges(n_fitted integer, n_visits integer, n_held_out integer, population text,
	noise text, patches integer)
RETURNS TABLE (model hazard_model, by_group float8, by_own float8, narrowing float8) LANGUAGE sql AS $$
	WITH fit AS MATERIALIZED (
		SELECT hazard_fit_shares(bridge, age, shares) AS model
		FROM draw_bridges(n_fitted, n_visits, population, noise, patches)),
	held AS MATERIALIZED (SELECT * FROM draw_bridges(n_held_out, 3, population, noise, patches)),
	whole AS MATERIALIZED (SELECT band.* FROM fit, hazard_health_band(model, 60) band)
	SELECT (TABLE fit), avg((index BETWEEN whole.lower AND whole.upper)::integer)::float8,
		avg((index BETWEEN own.lower AND own.upper)::integer)::float8,
		avg(own.upper - own.lower) / avg(whole.upper - whole.lower)
	FROM fit, held first JOIN held later USING (bridge) JOIN whole ON whole.year = later.age,
		hazard_health_index(later.shares) index,
		hazard_health_band(model, later.age, first.age, first.shares) own
	WHERE first.visit = 1 AND later.visit = 3 AND own.year = later.age
$$;

-- Fits a group's first inspections, and holds each later one against the band from that bridge's own earlier ones.
CREATE FUNCTION hindcast_bands(n_bridges integer, n_known integer, n_later integer, noise text)
RETURNS TABLE (years_ahead integer, held float8, width float8, error float8, no_change_error float8) LANGUAGE sql AS $$
	WITH records AS MATERIALIZED (SELECT * FROM draw_bridges(n_bridges, n_known + n_later, 'normal', noise, 100)),
	fit AS MATERIALIZED (SELECT hazard_fit_shares(bridge, age, shares) AS model FROM records WHERE visit <= n_known),
	known AS (
		SELECT bridge, array_agg(age ORDER BY age) AS ages, array_agg(shares ORDER BY age) AS shares,
			(array_agg(hazard_health_index(shares) ORDER BY age DESC))[1] AS last_index
		FROM records WHERE visit <= n_known GROUP BY bridge),
	bands AS MATERIALIZED (
		SELECT bridge, last_index, b.* FROM fit, known, hazard_health_band(model, ages[n_known] + 5 * n_later, ages, shares) b)
	SELECT 5 * (visit - n_known), avg((index BETWEEN lower AND upper)::integer)::float8, avg(upper - lower),
		avg(abs(index - median)), avg(abs(index - last_index))
	FROM records JOIN bands USING (bridge), hazard_health_index(shares) index
	WHERE visit > n_known AND year = age GROUP BY visit ORDER BY visit
$$;
