-- Enough different pairs for a sketch, for threads, and for a worker to pass its rows in a file.
-- The stays are drawn from hashes of the row's number, so they are the same on every machine.
CREATE FUNCTION unit_draw(id integer, salt integer) RETURNS float8
	RETURN ((hashint4extended(id, salt) & 1073741823) + 0.5) / 1073741824::float8;

CREATE TABLE large AS
SELECT id, from_state, years, x, kind,
	least(5, from_state + (first < years)::integer + (first + second < years)::integer
		+ (first + second + third < years)::integer + (first + second + third + fourth < years)::integer)
		AS to_state
FROM (SELECT id, 1 + id % 4 AS from_state, 1 + 2 * unit_draw(id, 1) AS years, x, chr(97 + id % 3) AS kind,
		-ln(unit_draw(id, 3)) / rate AS first, -ln(unit_draw(id, 4)) / rate AS second,
		-ln(unit_draw(id, 5)) / rate AS third, -ln(unit_draw(id, 6)) / rate AS fourth
	FROM generate_series(1, 100000) id, unit_draw(id, 2) x, exp(x - 2) rate) drawn;
ANALYZE large;
