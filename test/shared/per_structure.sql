-- A fit for each of New York's 1,481 structures, most of them thin.  What each status and each
-- zero or NULL hazard must be is derived here from the structure's own rows.
\ir ../support/checks.sql
\ir ../support/new_york.sql
SELECT no_plan();

\copy decks FROM PROGRAM 'cat "$SHARED_DIR/data/new_york_decks.csv"' (FORMAT csv, HEADER)
CREATE INDEX ON decks (structure);
ANALYZE decks;

CREATE TABLE variants AS
SELECT listed, link, with_covariates, jsonb_build_object('link', link,
	'states', CASE WHEN listed THEN '[1, 2, 3, 4, 5, 6, 7]'::jsonb END,
	'covariates', CASE WHEN with_covariates THEN '["traffic", "deck_area"]' ELSE '[]'::jsonb END
) AS options
FROM unnest('{f, t}'::boolean[]) listed, unnest('{log, linear}'::text[]) link,
	unnest('{f, t}'::boolean[]) with_covariates;

CREATE TABLE fits AS
SELECT listed, link, with_covariates, structure, model, s.status, s.message, s.n_used, s.loglik
FROM variants, LATERAL (SELECT structure, hazard_fit(from_state, to_state, years, d, options) AS model
	FROM decks d GROUP BY structure) f, LATERAL (SELECT status, message, n_used, loglik
	FROM hazard_summary(model)) s;

SELECT is(count(model), 8 * 1481::bigint, 'every structure has a model in every variant') FROM fits;

CREATE TABLE scales AS
SELECT listed, structure, CASE WHEN listed THEN 1 ELSE min(from_state) END AS best,
	CASE WHEN listed THEN 7 ELSE max(to_state) END AS worst
FROM decks, unnest('{f, t}'::boolean[]) listed GROUP BY 1, 2;

-- A pair that ends in a state bounds its hazard above, and one that leaves it bounds it below.
-- Where pairs leave and none ends, only the likelihood can say whether the hazard is finite.
CREATE TABLE expected AS
SELECT listed, structure, state, CASE
	WHEN count(*) FILTER (WHERE state IN (from_state, to_state)) = 0 THEN 'unseen'
	WHEN count(*) FILTER (WHERE from_state <= state AND state < to_state) = 0 THEN 'zero'
	WHEN count(*) FILTER (WHERE to_state = state) > 0 THEN 'positive'
	ELSE 'fast' END AS kind
FROM scales JOIN decks USING (structure), generate_series(best, worst - 1) state
GROUP BY 1, 2, 3;

CREATE TABLE hazards AS
SELECT listed, link, with_covariates, structure, state, kind, rate, std_error, message
FROM (SELECT fits.*, from_state::integer AS state, rate,
		CASE WHEN lower > 0 THEN rate * ln(rate / lower) END AS std_error
	FROM fits, hazard_rates(model, level => 0.6827)) have
	FULL JOIN expected USING (listed, structure, state);
ANALYZE fits, hazards, scales;

SELECT is_empty('SELECT * FROM hazards WHERE kind IS NULL OR link IS NULL',
	'each model has the transitions of its scale');
SELECT is_empty($$ SELECT * FROM hazards WHERE kind = 'unseen' AND rate IS NOT NULL $$,
	'a state never seen has a NULL hazard');
SELECT is_empty($$ SELECT * FROM hazards WHERE (kind = 'zero') <> (rate IS NOT DISTINCT FROM 0) $$,
	'a hazard is 0 exactly where the state is seen and never left');
SELECT is_empty($$ SELECT * FROM hazards
	WHERE kind = 'positive' AND (rate > 0 AND rate < 'Infinity') IS NOT TRUE $$,
	'a state that some pairs end in and some leave has a positive hazard');
SELECT is_empty($$ SELECT * FROM hazards WHERE coalesce(rate, 0) = 0
	AND (message ~ ('states? (\d, )*' || state) OR message ~ '^no row could be used') IS NOT TRUE $$,
	'the message names each state whose hazard is 0 or NULL');

-- Both covariates are constant within a structure, so no slope of a positive hazard is determined.
SELECT is_empty($$
	SELECT structure, listed, link, with_covariates, status, want, message
	FROM fits LEFT JOIN (SELECT listed, link, with_covariates, structure, CASE
			WHEN bool_or(rate IS NULL OR with_covariates AND rate > 0) THEN 'undetermined'
			WHEN bool_or(rate = 0) THEN 'boundary' ELSE 'converged' END AS want
		FROM hazards GROUP BY 1, 2, 3, 4) h USING (listed, link, with_covariates, structure)
	WHERE status <> coalesce(want, 'undetermined') OR (status = 'converged') <> (message IS NULL)
$$, 'each status follows from the hazards');
SELECT is_empty($$
	SELECT structure, listed, n_used FROM fits JOIN scales s USING (listed, structure)
	WHERE n_used <> (SELECT count(*) FROM decks d WHERE d.structure = s.structure AND from_state < worst)
$$, 'every pair is used that starts before the last state');

-- To the standard of the reference fits: a thousandth of a standard error.
SELECT is_empty($$
	SELECT structure, listed, state, array_agg(rate ORDER BY link, with_covariates) FROM hazards
	GROUP BY 1, 2, 3 HAVING count(rate) NOT IN (0, 4) OR max(rate) - min(rate) > 1e-3 * coalesce(min(std_error), 0)
$$, 'neither the link nor a constant covariate changes a hazard');

-- That leaves one variant per scale whose maxima need checking.  A hazard withheld as too fast
-- stands at 1e9 here, and a structure that skips a state that it never shows is passed over.
CREATE TABLE points AS
SELECT listed, structure, min(state) AS best, bool_or(kind = 'fast') AS has_fast,
	array_agg(coalesce(rate, 1e9) ORDER BY state) || 0::float8 AS rates
FROM hazards h WHERE link = 'log' AND NOT with_covariates GROUP BY 1, 2
HAVING NOT bool_or(kind = 'unseen' AND EXISTS (SELECT FROM decks d
	WHERE d.structure = h.structure AND from_state < state AND state < to_state));

CREATE FUNCTION loglik_at(id text, best integer, rates float8[]) RETURNS float8 LANGUAGE sql STABLE
RETURN (SELECT sum(log_probability(rates[from_state - best + 1:to_state - best + 1], years))
	FROM decks WHERE structure = id);

CREATE TABLE maxima AS
SELECT points.*, status, loglik, loglik_at(structure, best, rates) AS recomputed
FROM points JOIN fits USING (listed, structure)
WHERE link = 'log' AND NOT with_covariates AND n_used > 0;

SELECT is_empty('SELECT * FROM maxima WHERE (abs(loglik - recomputed) < 1e-6) IS NOT TRUE',
	'each log-likelihood is that of the reported hazards');
SELECT is_empty($$
	SELECT structure, listed, rates, i, factor
	FROM maxima, generate_subscripts(rates, 1) i, unnest('{0.999, 1.001}'::float8[]) factor
	WHERE CASE WHEN rates[i] > 0 AND rates[i] < 1e9 AND (status = 'converged' OR listed) THEN
		loglik_at(structure, best, rates[:i - 1] || rates[i] * factor || rates[i + 1:]) >= recomputed END
$$, 'moving any positive hazard by 0.1% lowers the likelihood');
SELECT is_empty($$
	SELECT structure, listed, rates, state, other
	FROM maxima JOIN expected USING (listed, structure), LATERAL (SELECT state - best + 1 AS i) place,
		unnest('{0.3, 1, 3, 10, 100, 1e9}'::float8[]) other
	WHERE CASE WHEN kind = 'fast' THEN
		loglik_at(structure, best, rates[:i - 1] || other || rates[i + 1:]) > recomputed + 1e-6 END
$$, 'where no pair ends in a state, no other hazard there fits better');

-- Covariates that vary within a structure bring separation and absent levels into most groups.
CREATE TABLE varied AS
SELECT link, structure, hazard_fit(from_state, to_state, years, ROW(years, (years * 1e5)::integer % 2 = 0),
	jsonb_build_object('link', link, 'states', '[1, 2, 3, 4, 5, 6, 7]'::jsonb)) AS model
FROM decks, unnest('{log, linear}'::text[]) link GROUP BY 1, 2;

SELECT is_empty($$ SELECT v.link, array_agg(structure) FROM varied v, hazard_summary(model)
	WHERE status = 'not_converged' GROUP BY 1 $$, 'with covariates that vary, every search still ends');
SELECT is_empty($$
	SELECT v.link, structure, s.status, s.loglik, f.loglik
	FROM varied v JOIN fits f USING (link, structure), hazard_summary(v.model) s
	WHERE listed AND NOT with_covariates AND s.loglik < f.loglik - 1e-3
$$, 'and fits no worse than without them');

SELECT diag(format('%s: %s', CASE WHEN listed THEN 'states 1 to 7' ELSE 'states as seen' END,
	string_agg(n || ' ' || status, ', ' ORDER BY status)))
FROM (SELECT listed, status, count(*) AS n FROM fits WHERE link = 'log' AND NOT with_covariates
	GROUP BY 1, 2) counts GROUP BY listed;

SELECT finish();
