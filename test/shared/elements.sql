-- Illinois's deck elements, against a prototype's estimates and the yardstick of no change.
\ir ../support/checks.sql
\ir ../../bench/lib/illinois.sql
SELECT no_plan();

SELECT is(ARRAY[status, round(h[1]::numeric, 4)::text, round(h[2]::numeric, 4)::text, round(h[3]::numeric, 2)::text], '{converged, 0.0042, 0.0099, 0.71}', 'the hazards before 2008')
FROM (SELECT hazard_fit_history(asset, inspected, quantities) AS model FROM illinois WHERE inspected < '2008-01-01') fit, hazard_summary(model), rates_of(model) h;
SELECT ok(status = 'converged' AND rps <= (1 - gain) * no_change_rps, format('it beats no change by %s from %s', gain, first))
FROM (VALUES (2008, 0.09), (2012, 0.07)) v(first, gain), unnest((SELECT hazard_hindcast(asset, inspected, quantities, make_date(first, 1, 1) - 1) FROM illinois));
SELECT is(count(*), 0::bigint, 'the audit has no warning') FROM unnest((SELECT hazard_audit(asset, inspected, quantities) FROM illinois)) WHERE severity = 'warning';
SELECT finish();
