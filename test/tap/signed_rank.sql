-- Wilcoxon's signed-rank test, against wilcox.test of R 4.2.2 and against enumeration.
\ir ../support/checks.sql
SELECT no_plan();

CREATE FUNCTION tested(differences float8[]) RETURNS float8[] LANGUAGE sql
RETURN (SELECT ARRAY[n_pairs, statistic, p_value] FROM hazard_signed_rank(differences));

CREATE FUNCTION every_third_negative(n integer) RETURNS float8[] LANGUAGE sql
RETURN ARRAY(SELECT CASE WHEN i % 3 = 0 THEN -i ELSE i END FROM generate_series(1, n) i);

SELECT are_near(tested(differences), want, 1e-12, description) FROM (VALUES
	('{1.5, -0.4, 2.2, 3.1, -0.9, 0.7, 4.8, 1.1, 2.6}'::float8[], '{9, 41, 0.02734375}'::float8[],
		'a small sample'),
	(every_third_negative(49), '{49, 817, 0.0417038542324235}', 'the largest exact sample'),
	(every_third_negative(50), '{50, 867, 0.0270634921760479}', 'the smallest approximate sample'),
	(ARRAY(SELECT i % 11 - 4 FROM generate_series(1, 200) i), '{182, 11214, 4.62641488534928e-05}',
		'a large sample with ties and zeros'),
	(ARRAY(SELECT generate_series(1, 300)), '{300, 45150, 6.11413685930444e-51}', 'a far tail')
) v (differences, want, description);

-- Each bit of a signing says whether one rank is positive.
CREATE FUNCTION enumerated(differences float8[]) RETURNS float8[] LANGUAGE sql
BEGIN ATOMIC
	WITH ranks AS (
		SELECT d, row_number() OVER ()::integer - 1 AS place,
			rank() OVER (ORDER BY abs(d)) + (count(*) OVER (PARTITION BY abs(d)) - 1) / 2.0 AS rank
		FROM unnest(differences) d WHERE d <> 0
	), seen AS (
		SELECT count(*)::integer AS n, sum(rank * (d > 0)::integer) AS statistic FROM ranks
	), signings AS (
		SELECT sum(rank * (signing >> place & 1)) AS total
		FROM seen, generate_series(0, (1 << n) - 1) signing, ranks GROUP BY signing
	)
	SELECT ARRAY[n, statistic,
		least(1, 2 * avg((total <= statistic)::integer), 2 * avg((total >= statistic)::integer))]::float8[]
	FROM seen, signings GROUP BY n, statistic;
END;

SELECT are_near(tested(differences), enumerated(differences), 1e-12, 'all signings of ' || differences::text)
FROM (VALUES ('{3}'::float8[]), ('{-1, 1}'), ('{-1, -2, -3, -4, -5}'), ('{2, 2, 2, 2, 2, -2}'),
	('{1, -1, 2, 2, -3, 4, 4, 4, 5, 6}'), ('{0, -1, -1, 0, 2, -2, -2, -7, NULL, -7, 0.5}'),
	('{Infinity, -Infinity, Infinity, 1e-300, 1, 2}')) v (differences);

SELECT is(tested(differences), '{0, NULL, NULL}', 'nothing to test in ' || differences::text)
FROM (VALUES ('{}'::float8[]), ('{0, -0, NULL}')) v (differences);
SELECT is(outcome_of($$SELECT hazard_signed_rank('{1, NaN}')$$), '22003', 'NaN is refused');

SELECT finish();
