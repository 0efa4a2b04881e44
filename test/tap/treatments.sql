-- Several kinds of treatment, one-sided tests, and a prior on phi for each state.
\ir ../support/checks.sql
\ir ../support/normal.sql
SELECT no_plan();
SET client_min_messages = error;
SELECT setseed(0) \g /dev/null

-- Coating halves the hazards, and sealing does nothing.
CREATE TABLE pairs AS
SELECT span, work, earlier, least(earlier + (t < 3)::integer + (t + u < 3)::integer, 3) AS later
FROM (SELECT span, work, 1 + member % 2 AS earlier, -ln(1 - random()) / rate AS t, -ln(1 - random()) / rate AS u
	FROM (SELECT span, work, 0.15 * CASE work WHEN 'coating' THEN 0.5 ELSE 1 END * draw_gamma(20) / 20 AS rate
		FROM generate_series(1, 40) span, unnest('{coating, None, sealing}'::text[]) work OFFSET 0) units, generate_series(1, 60) member) stays;
\set brief '{"covariates": [], "treatment": "work", "chains": 2, "draws": 300, "warmup": 150}'
CREATE TABLE fit AS SELECT hazard_fit_mixed(span, earlier, later, 3, p, :'brief') AS model FROM pairs p;

SELECT is(terms_of(model), '{intercept, work=coating, work=sealing, phi}', 'each kind is measured from none') FROM fit;
SELECT ok(ratio_lower < truth AND truth < ratio_upper AND gained_lower < (1 / truth - 1) / 0.15 AND (1 / truth - 1) / 0.15 < gained_upper
	AND (p_slower < 0.001) = (truth < 1) AND n_groups = 40, format('%s in state %s', treatment, state))
FROM fit, hazard_treatment_effect(model, 0.99), LATERAL (SELECT CASE treatment WHEN 'coating' THEN 0.5 ELSE 1 END) v(truth);
SELECT results_eq('SELECT treatment, treated, count(*) FROM fit, hazard_effects(model) GROUP BY 1, 2 ORDER BY 2, 1',
	$$VALUES ('None', false, 80::bigint), ('coating', true, 80), ('sealing', true, 80)$$, 'a group has factors under each');
SELECT are_near(array_agg(own.rate / standard.rate), array_agg(factor), 1e-6, 'which its expansions take')
FROM fit, hazard_effects(model) e, jsonb_build_object('work', treatment) asset, hazard_rates(model, asset, options => '{"group": "7"}') own, hazard_rates(model, asset) standard
WHERE group_id = '7' AND own.from_rank = e.rank AND standard.from_rank = e.rank;
SELECT ok(hazard_report(model) LIKE '%1, after coating%2, after sealing%', 'the report names the kinds') FROM fit;
SELECT throws_ok(format($$SELECT hazard_fit_mixed(span, earlier, later, 3, p, %L) FROM pairs p WHERE work <> 'None'$$, :'brief'), '42804');

SELECT are_near(array_agg(estimate ORDER BY from_rank), '{2, 50}', 0.02, 'each state has its own prior on phi')
FROM hazard_coef((SELECT hazard_fit_mixed(span, earlier, later, 3, NULL, '{"chains": 1, "draws": 200, "prior": {"phi_shape": [2e5, 1e5], "phi_scale": {"1": 1e-5, "2": 5e-4}}}') FROM pairs))
WHERE term = 'phi';
SELECT throws_ok(format('SELECT hazard_fit_mixed(span, earlier, later, 3, NULL, %L) FROM pairs', options), '22023', NULL, options)
FROM unnest(ARRAY['{"prior": {"phi_shape": [1]}}', '{"prior": {"phi_scale": [1, 0]}}', '{"factors": "shared", "prior": {"phi_shape": [1, 2]}}']) options;

-- Of the 32 ways to sign five ranks, 3 have a positive sum of at most 2, and 30 of at least 2.
SELECT are_near(ARRAY(SELECT p_value FROM unnest('{less, greater, two_sided}'::text[]) side, hazard_signed_rank('{-1, 2, -3, -4, -5}', side)),
	ARRAY[3 / 32.0, 30 / 32.0, 6 / 32.0], 1e-12, 'the exact test on each side');
SELECT are_near(ARRAY[(hazard_signed_rank(array_agg(d), 'greater')).p_value], ARRAY[(hazard_signed_rank(array_agg(d))).p_value / 2], 1e-12, 'and the normal one')
FROM (SELECT draw_normal() + 0.4 FROM generate_series(1, 200)) v(d);
SELECT throws_ok($$SELECT hazard_signed_rank('{1}', 'up')$$, '22023');
SELECT finish();
