-- Records as an agency has them, simulated without the extension's help.  There are five states, with
-- the hazards 0.2, 0.15, 0.12 and 0.1, so the life without repairs is 30 years.

-- From state 3 on, work comes at repairs times 0.05, 0.15 and 0.3 a year.  An overlay leads to state 2,
-- and a rebuild, which is twice as common, to state 1.  A grade is one off with the probability errors.
CREATE FUNCTION draw_records(count integer, errors float8, repairs float8, recorded float8 DEFAULT 0,
	slope float8 DEFAULT 0, visits integer DEFAULT 10)
RETURNS TABLE (asset integer, year float8, grade integer, repaired float8, work text, built float8, x float8)
LANGUAGE plpgsql AS $$
DECLARE
	hazards CONSTANT float8[] := '{0.2, 0.15, 0.12, 0.1, 0}'::float8[];
	works CONSTANT float8[] := '{0, 0, 0.05, 0.15, 0.3}'::float8[];
	state integer;
	now float8;
	hazard float8;
	total float8;
	luck float8;
BEGIN
	FOR id IN 1 .. count LOOP
		asset := id;
		x := id % 2;
		built := 2000 - id % 25;
		repaired := NULL;
		work := NULL;
		state := 1;
		now := built;
		FOR visit IN 0 .. visits - 1 LOOP
			year := 2000 + 2 * visit + id % 4 / 2;
			LOOP
				hazard := hazards[state] * exp(slope * x);
				total := hazard + repairs * works[state] + 1e-12;
				now := least(now - ln(1 - random()) / total, year);
				EXIT WHEN now = year;
				IF random() * total < hazard THEN
					state := state + 1;
					CONTINUE;
				END IF;
				state := 1 + (random() < 1 / 3.0)::integer;
				IF random() < recorded THEN
					repaired := now;
					work := ('{rebuild, overlay}'::text[])[state];
				END IF;
			END LOOP;
			luck := random();
			grade := greatest(1, least(5, state + (luck < errors / 2)::integer - (luck > 1 - errors / 2)::integer));
			RETURN NEXT;
		END LOOP;
	END LOOP;
END $$;
