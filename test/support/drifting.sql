-- Yearly surveys from 2000 of assets whose rates drift, simulated without the extension's help.  The
-- hazards, repairs and errors are those of records.sql.
\ir normal.sql

-- Deterioration and repairs each have a passing effect in every year, and a lasting one that walks at
-- random.  Each transition has effects of its own too, of own times those spreads.  A survey's lean
-- multiplies the odds of a harsh grade, and divides those of a kind one.  From the year planned_from
-- the usual repairs stop, and each year begins by rebuilding up to so many of the worst.
CREATE FUNCTION draw_drifting(count integer, years integer, passing float8, lasting float8, lean float8, own float8 DEFAULT 0,
	planned_from integer DEFAULT 9999, rebuilds integer DEFAULT 0)
RETURNS TABLE (asset integer, year integer, grade integer, state integer) LANGUAGE plpgsql AS $$
DECLARE
	hazards CONSTANT float8[] := '{0.2, 0.15, 0.12, 0.1, 0}'::float8[];
	works CONSTANT float8[] := '{0, 0, 0.05, 0.15, 0.3}'::float8[];
	spreads CONSTANT float8[] := ARRAY[own, own, own, own, 0, 1, 1];
	states integer[] := ARRAY(SELECT 1 + id % 4 FROM generate_series(1, count) id);
	levels float8[] := array_fill(0::float8, '{7}');
	factors float8[] := levels;
	harsh float8;
	left_years float8;
	hazard float8;
	total float8;
	luck float8;
	rebuilds_left integer;
BEGIN
	FOR y IN 2000 .. 1999 + years LOOP
		year := y;
		FOR s IN 1 .. 7 LOOP
			levels[s] := levels[s] + spreads[s] * lasting * draw_normal();
			factors[s] := exp(levels[s] + spreads[s] * passing * draw_normal());
		END LOOP;
		harsh := exp(lean * draw_normal());
		rebuilds_left := CASE WHEN y >= planned_from THEN rebuilds ELSE 0 END;
		FOR id IN 1 .. count LOOP
			asset := id;
			state := states[id];
			IF state = 5 AND rebuilds_left > 0 THEN
				state := 1;
				rebuilds_left := rebuilds_left - 1;
			END IF;
			left_years := 1;
			LOOP
				hazard := hazards[state] * factors[state] * factors[6];
				total := hazard + (y < planned_from)::integer * works[state] * factors[7] + 1e-12;
				left_years := left_years + ln(1 - random()) / total;
				EXIT WHEN left_years < 0;
				state := CASE WHEN random() * total < hazard THEN state + 1 ELSE 1 + (random() < 1 / 3.0)::integer END;
			END LOOP;
			states[id] := state;
			luck := random() * (1 + 0.05 * harsh + 0.05 / harsh);
			grade := greatest(1, least(5, state + CASE WHEN luck < 0.05 * harsh THEN 1 WHEN luck > 1 + 0.05 * harsh THEN -1 ELSE 0 END));
			RETURN NEXT;
		END LOOP;
	END LOOP;
END $$;
