-- Simulated measurements and element quantities.  Neither is drawn from the model that is fitted to it.
\ir normal.sql

-- Roughness that grows by gamma steps, 0.08 a year on average and half as fast again with heavy traffic.  It is
-- measured to two places with normal noise.  From 3.2 on, work brings it back to about 1.
CREATE FUNCTION draw_sections(n_sections integer, n_years integer, highest_start float8, noise float8, gross float8, repairs float8)
RETURNS TABLE (section integer, year integer, iri numeric, heavy integer, truth float8) LANGUAGE plpgsql AS $$
BEGIN
	FOR s IN 1 .. n_sections LOOP
		section := s;
		heavy := s % 2;
		truth := 0.8 + (highest_start - 0.8) * random();
		FOR y IN 1 .. n_years LOOP
			year := 2010 + y;
			iri := round(CASE WHEN random() < gross THEN 0.5 + 4 * random() ELSE truth + noise * draw_normal() END::numeric, 2);
			RETURN NEXT;
			truth := CASE WHEN truth > 3.2 AND random() < repairs THEN 0.8 + 0.3 * random()
				ELSE truth + 0.08 * 1.5 ^ heavy * draw_gamma(2) / 2 END;
		END LOOP;
	END LOOP;
END $$;

-- Patches that keep their damage, with hazards of 0.04, 0.08 and 0.15, which are twice that on the coast.  An element is
-- of any age up to 30, and is seen every one to three years.  Its total is measured anew each time, and quantities are
-- rounded.  The scatter is that of each quantity as it is judged, and the spread that of an element's own speed.
CREATE FUNCTION draw_elements(n_elements integer, n_visits integer, patches integer, scatter float8 DEFAULT 0, spread float8 DEFAULT 0)
RETURNS TABLE (element integer, inspected date, quantities float8[], coast integer) LANGUAGE sql AS $$
	WITH elements AS MATERIALIZED (
		SELECT id, 30 * random() AS age, 500 + 5000 * random() AS area, 2 ^ (id % 2) * exp(spread * draw_normal() - spread ^ 2 / 2) AS speed
		FROM generate_series(1, n_elements) id),
	visits AS MATERIALIZED (
		SELECT id, age, (sum(365 + 730 * random()) OVER (PARTITION BY id ORDER BY visit))::integer AS days, area * (0.9 + 0.2 * random()) AS total
		FROM elements, generate_series(1, n_visits) visit),
	-- Counting the visits draws them all first.  With the order, that makes a seed give the same rows under any plan.
	stays AS MATERIALIZED (
		SELECT id, -ln(1 - random()) / 0.04 / speed AS a, -ln(1 - random()) / 0.08 / speed AS b, -ln(1 - random()) / 0.15 / speed AS c
		FROM elements, generate_series(1, patches) WHERE (SELECT count(*) FROM visits) > 0 ORDER BY id),
	counted AS (
		SELECT id, days, total, ARRAY[count(*) FILTER (WHERE t < a), count(*) FILTER (WHERE t >= a AND t < a + b),
			count(*) FILTER (WHERE t >= a + b AND t < a + b + c), count(*) FILTER (WHERE t >= a + b + c)] AS counts
		FROM visits JOIN stays USING (id), LATERAL (SELECT age + days / 365.25) now(t) GROUP BY id, days, total ORDER BY id, days)
	SELECT id, date '2005-01-01' + days, ARRAY(SELECT round(total * n / patches * exp(scatter * draw_normal())) FROM unnest(counts) n), id % 2 FROM counted
$$;
