-- A standard normal deviate, by Box and Muller's method.
CREATE FUNCTION draw_normal() RETURNS float8 LANGUAGE sql
RETURN sqrt(-2 * ln(1 - random())) * cos(2 * pi() * random());

-- A gamma deviate with a scale of 1, by Marsaglia and Tsang's method.
CREATE FUNCTION draw_gamma(shape float8) RETURNS float8 LANGUAGE plpgsql AS $$
DECLARE
	d float8 := shape - 1 / 3.0;
	z float8;
	v float8;
BEGIN
	IF shape < 1 THEN
		RETURN draw_gamma(shape + 1) * exp(greatest(ln(1 - random()) / shape, -200));
	END IF;
	LOOP
		z := draw_normal();
		v := (1 + z / sqrt(9 * d)) ^ 3;
		CONTINUE WHEN v <= 0;
		EXIT WHEN ln(1 - random()) < z * z / 2 + d - d * v + d * ln(v);
	END LOOP;
	RETURN d * v;
END $$;
