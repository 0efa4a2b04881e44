-- 95% bands hold later inspections of other bridges.  bench/cases/band_coverage is a longer run.
\ir ../support/shares.sql
SELECT plan(4);
SELECT setseed(0) \g /dev/null

SELECT ok(coverage BETWEEN 0.93 AND 0.97, format('%s: %s covers %s', population, band, round(coverage::numeric, 3)))
FROM (SELECT population, avg(by_group) AS by_group, avg(by_own) AS by_own
		FROM (VALUES ('normal', 1), ('two kinds', 2)) v(population, visits), generate_series(1, 12) repeat,
			cover_bridges(400 + 0 * repeat, visits, 200, population, 'counted', 60)
		GROUP BY population) c,
	LATERAL (VALUES ('the group''s band', by_group), ('a bridge''s own', by_own)) b(band, coverage);

SELECT finish();
