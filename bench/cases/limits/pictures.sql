\echo Pictures of 20,000 rows beside 5,000, and the refusal of one row more
CREATE FUNCTION picture_seconds(call text, n integer) RETURNS float8 LANGUAGE sql
RETURN seconds_for(format('SELECT %s FROM generate_series(1, %s) i', call, n), NULL);

SELECT picture, round(full_size::numeric, 2) AS seconds, round((full_size / picture_seconds(call, 5000))::numeric, 1) AS growth,
	round(picture_seconds(call, 20001)::numeric, 2) AS seconds_to_refuse
FROM (VALUES
	('one line', $$hazard_plot_health('a', i, 0.5, 0, 1)$$),
	('lines of ten points', $$hazard_plot_health('s' || (i - 1) / 10, i % 10, 0.5, 0, 1)$$),
	('lines of one point', $$hazard_plot_health('s' || i, i, 0.5, 0, 1)$$),
	('lives of five states', $$hazard_plot_life('s' || (i - 1) / 5, 'g' || i % 5, i % 5, i % 5, 0, 9)$$),
	('one life', $$hazard_plot_life('a', 'g' || i, i, i, 0, 9)$$),
	('forecast of five states', $$hazard_plot_forecast((i - 1) / 5, 'g' || i % 5, i % 5, 0.2)$$),
	('forecast of ten years', $$hazard_plot_forecast(i % 10, 'g' || (i - 1) / 10, (i - 1) / 10, 1)$$),
	('forecast of one year', $$hazard_plot_forecast(1, 'g' || i, i, 1)$$),
	('factors', $$hazard_plot_factors('g' || i, 1 + i / 1e4, 0.5, 4)$$)) p(picture, call),
	picture_seconds(call, 20000) full_size;
