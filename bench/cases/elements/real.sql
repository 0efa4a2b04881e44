SET client_min_messages = error;
\ir ../../lib/illinois.sql

\echo The part by which the ranked probability score is below each yardstick
SELECT first, covariates, status, n_scored, round(100 * (1 - rps / no_change_rps)::numeric, 1) AS "% no change",
    round(100 * (1 - rps / counting_rps)::numeric, 1) AS "% counting", round(shares_off::numeric, 1) AS shares_off, round(coverage::numeric, 2) AS coverage
FROM unnest('{2008, 2012}'::integer[]) first, unnest(ARRAY['[]', '["environment", "district"]']::jsonb[]) covariates,
    unnest((SELECT hazard_hindcast(asset, inspected, quantities, make_date(first, 1, 1) - 1, i, jsonb_build_object('covariates', covariates)) FROM illinois i));

\echo The same over no change, with the elements too that were last seen over four years before the cutoff
SELECT first, round(100 * (1 - sum(own) / sum(unchanged))::numeric, 1) AS "% no change"
FROM unnest('{2008, 2012}'::integer[]) first, make_date(first, 1, 1) cutoff,
    LATERAL (SELECT hazard_fit_history(asset, inspected, quantities) AS model FROM illinois WHERE inspected < cutoff) fit,
    LATERAL (SELECT DISTINCT ON (asset) * FROM illinois WHERE inspected < cutoff ORDER BY asset, inspected DESC) known JOIN illinois later USING (asset),
    LATERAL (SELECT hazard_predict(model, seen, known.quantities, later.inspected) FROM unnest(ARRAY[known.inspected]) seen) p(predicted),
    LATERAL (SELECT sum((p - b / tb) ^ 2), sum((a / ta - b / tb) ^ 2) FROM (
        SELECT sum(p) OVER w AS p, sum(a) OVER w AS a, sum(b) OVER w AS b, sum(a) OVER () AS ta, sum(b) OVER () AS tb
        FROM unnest(predicted, known.quantities, later.quantities) WITH ORDINALITY u(p, a, b, j) WINDOW w AS (ORDER BY j)) sums) scores(own, unchanged)
WHERE later.inspected >= cutoff GROUP BY first ORDER BY first;
