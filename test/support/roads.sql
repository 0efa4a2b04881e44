-- A road network simulated from known hazards, without the extension's help.

-- Draws an exponential stay in each state until the years are used up.
CREATE FUNCTION state_after(start integer, years float8, rates float8[]) RETURNS integer
LANGUAGE plpgsql AS $$
DECLARE
	remaining float8 := years;
BEGIN
	FOR state IN start .. cardinality(rates) LOOP
		remaining := remaining + ln(1 - random()) / rates[state];
		IF remaining < 0 THEN
			RETURN state;
		END IF;
	END LOOP;
	RETURN cardinality(rates) + 1;
END $$;

DO $$ BEGIN PERFORM setseed(0); END $$;

CREATE TABLE roads AS
WITH sections AS MATERIALIZED (
	SELECT id, id % 4 AS district, 1 + floor(3 * random())::integer AS from_state,
		1 + floor(16 * random()) / 4 AS years, random() AS traffic, 5 + 10 * random() AS width,
		(ARRAY['asphalt', 'brick', 'concrete'])[1 + floor(3 * random())] AS surface,
		random() < 0.4 AS salted
	FROM generate_series(1, 3000) id)
SELECT sections.*,
	state_after(from_state, years, ARRAY[0.25 * factor, 0.15 * factor, 0.1 * factor]) AS to_state
FROM sections,
	exp(0.8 * traffic + 0.3 * salted::integer - 0.5 * (surface = 'concrete')::integer) AS factor;
