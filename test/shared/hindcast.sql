-- The yardsticks of hazard_hindcast against the reference's, on all nine splits.
\ir ../support/checks.sql
\set dates false
\ir ../../bench/lib/panels.sql
SELECT no_plan();

SELECT results_eq(
	$$ SELECT panel, s.cutoff, y.method, h.n_scored::integer, round(y.log_loss::numeric, 4), round(y.rps::numeric, 4), round(y.shares_off::numeric, 1)
		FROM splits s, hindcast(panel, cutoff, jsonb_build_object('states', options -> 'states', 'covariates', '[]'::jsonb, 'horizon', horizon)) h,
			LATERAL (VALUES ('counting', counting_log_loss, counting_rps, counting_shares_off),
				('no_change', no_change_log_loss, no_change_rps, no_change_shares_off)) y(method, log_loss, rps, shares_off) ORDER BY 1, 2, 3 $$,
	$$ SELECT panel, cutoff, method, n_scored, log_loss::numeric, rps::numeric, shares_off::numeric FROM reference
		WHERE method IN ('counting', 'no_change') ORDER BY 1, 2, 3 $$, 'the rows scored and all six scores agree');
SELECT is(count(*), 0::bigint, 'the audit has no warning for the tidy panels') FROM unnest(
	(SELECT hazard_audit(asset, year, grade) FROM massachusetts) || (SELECT hazard_audit(asset, year, grade) FROM minnesota)
	|| (SELECT hazard_audit(asset, year, grade) FROM syracuse)) WHERE severity = 'warning';
SELECT finish();
