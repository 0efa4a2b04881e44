-- The hidden family on Syracuse's street ratings, in which thousands of grades improve.
\ir ../support/checks.sql
SELECT no_plan();

CREATE TABLE published (block text, street text, street_type text, direction text, overall text, crack text,
	patch text, length text, width text, rated text, overlay text, oil text, class text, pavement text, id text);
\copy published FROM PROGRAM 'tail -q -n +2 "$SHARED_DIR"/data/syracuse/*.csv' (FORMAT csv)

-- Only the year of an overlay is known, so it is put at midyear.
CREATE TABLE ratings AS
SELECT concat_ws(' ', id, block, street) AS asset, to_date(rated, 'MM/YY') AS inspected, overall,
	CASE WHEN overlay ~ '^\d{4}$' THEN make_date(overlay::integer, 7, 1) END AS paved
FROM published WHERE rated ~ '^(0?[1-9]|1[0-2])/(9\d|0\d|1[0-6])$';

CREATE TABLE fits AS
SELECT family, hazard_fit_history(asset, inspected, overall, r, jsonb_build_object('family', family) ||
	'{"states": [[10, 9], 8, 7, 6, [5, 4, 3, 2, 1]], "unknown_states": "skip", "covariates": [], "repaired": "paved"}') AS model
FROM ratings r, unnest('{markov, hidden}'::text[]) family GROUP BY family;
CREATE TABLE results AS
SELECT f.family, status, n_pairs, n_improved, remaining_years, remaining_lower, remaining_upper
FROM fits f, hazard_summary(model), hazard_life(model, level => 0.95) WHERE rank = 1;
SELECT diag(format('%s: %s pairs, %s improvements left out, %s years to grade 5 (%s to %s)', family, n_pairs, n_improved,
	remaining_years::numeric(4, 1), remaining_lower::numeric(4, 1), remaining_upper::numeric(4, 1))) FROM results;
SELECT diag(format('true %s: %s', true_state, array_agg(probability::numeric(4, 3) ORDER BY recorded_rank)))
FROM fits, hazard_confusion(CASE family WHEN 'hidden' THEN model END) GROUP BY true_state, true_rank ORDER BY true_rank;

SELECT is(status, 'converged', family || ' converges') FROM results;
SELECT ok(h.n_improved < m.n_improved / 2, 'most improvements are taken as errors')
FROM results h, results m WHERE (h.family, m.family) = ('hidden', 'markov');
SELECT ok(h.remaining_lower > m.remaining_upper, 'which makes the life longer')
FROM results h, results m WHERE (h.family, m.family) = ('hidden', 'markov');
SELECT ok(count(*) = 5 AND min(lower) > 0.5, 'each grade is more often right than wrong')
FROM hazard_confusion((SELECT model FROM fits WHERE family = 'hidden'), 0.95) WHERE true_rank = recorded_rank;

SELECT finish();
