-- The counting method, against GROUP BY and against Tsuda et al. 2005.
\ir ../support/checks.sql
\ir ../support/histories.sql
SELECT no_plan();

CREATE TABLE pairs AS TABLE tidy_pairs;
CREATE TABLE fits AS
SELECT coalesce(tolerance, 0.5) AS tolerance, hazard_fit(from_state, to_state, years, NULL,
	jsonb_build_object('method', 'counting', 'interval', 2, 'interval_tolerance', tolerance), asset % 4 / 2.0) AS model
FROM pairs, unnest('{NULL, 0, 0.25}'::float8[]) tolerance GROUP BY tolerance;

SELECT bag_eq('SELECT tolerance, from_rank, to_rank, count, share FROM fits, hazard_counts(model) WHERE count > 0', $$
	SELECT *, n / sum(n) OVER (PARTITION BY tolerance, from_state)
	FROM (SELECT tolerance, from_state, to_state, sum(asset % 4 / 2.0)::float8 AS n FROM fits, pairs
		WHERE abs(years - 2) <= tolerance AND asset % 4 > 0 GROUP BY 1, 2, 3) c
$$, 'counts and shares are those of GROUP BY');
SELECT is(ARRAY[n_other_interval, n_used + n_other_interval + n_zero_weight],
	(SELECT ARRAY[count(*) FILTER (WHERE abs(years - 2) > tolerance AND asset % 4 > 0), count(*)] FROM pairs),
	'every row is accounted for at a tolerance of ' || tolerance)
FROM fits, hazard_summary(model);
SELECT is(hazard_fit_history(asset, year, grade, NULL, '{"method": "counting", "interval": 2}')::jsonb -> 'counts',
	(SELECT hazard_fit(from_state, to_state, years, NULL, '{"method": "counting", "interval": 2}')::jsonb -> 'counts' FROM pairs),
	'histories give the counts of their pairs') FROM tidy;

DELETE FROM fits WHERE tolerance < 0.5;
SELECT are_near(ARRAY(SELECT probability FROM hazard_matrix(model, 4) ORDER BY from_rank, to_rank),
	ARRAY(SELECT sum(a.probability * b.probability)
		FROM hazard_matrix(model, 2) a JOIN hazard_matrix(model, 2) b ON a.to_rank = b.from_rank
		GROUP BY a.from_rank, b.to_rank ORDER BY a.from_rank, b.to_rank), 1e-12, 'two intervals square the matrix')
FROM fits;
SELECT is(array_agg(DISTINCT year) FILTER (WHERE probability IS NOT NULL), '{0, 2, 4}', 'a forecast knows whole intervals only')
FROM fits, hazard_forecast(model, 1, 5);

-- Table 5, as weights.  The paper's Table 3 has the stays that follow from it.
CREATE TABLE table_5 (shares) AS VALUES ('{
	{0.5382, 0.3929, 0.0595, 0.0070, 0.0018, 0.0006, 0},
	{0, 0.6235, 0.3272, 0.0463, 0.0022, 0.0005, 0.0002},
	{0, 0, 0.7203, 0.2557, 0.0222, 0.0018, 0},
	{0, 0, 0, 0.8046, 0.1800, 0.0126, 0.0028},
	{0, 0, 0, 0, 0.8413, 0.1040, 0.0547},
	{0, 0, 0, 0, 0, 0.8610, 0.1390}}'::numeric[]);
SELECT is(array_agg(round(stay_years::numeric, 2) ORDER BY rank), '{7.64, 14.39}', 'the paper''s lives of states 5 and 6')
FROM hazard_life((SELECT hazard_fit(a, b, 2, NULL, '{"method": "counting", "interval": 2}', shares[a][b])
	FROM table_5, generate_series(1, 6) a, generate_series(a, 7) b))
WHERE rank IN (5, 6);
SELECT is(array_agg(round(stay_years::numeric, 2) ORDER BY rank), '{7.64, 14.39}', 'and so from its matrix, defined and exported')
FROM table_5, hazard_life(hazard_define(hazard_export(hazard_define(jsonb_build_object('interval', 2, 'matrix', shares || '{0, 0, 0, 0, 0, 0, 1}'::numeric[])))))
WHERE rank IN (5, 6);

SELECT finish();
