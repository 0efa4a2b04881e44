-- A standard normal deviate, by Box and Muller's method.
CREATE FUNCTION draw_normal() RETURNS float8 LANGUAGE sql
RETURN sqrt(-2 * ln(1 - random())) * cos(2 * pi() * random());
