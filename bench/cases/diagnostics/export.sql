-- Writes simulated data, and what markovhaz makes of them, to the current folder.
SET client_min_messages = error; -- the short runs warn that they have not mixed

-- Each group ages at its own pace.  Some pairs come twice, which a fit turns into a weight.
CREATE TABLE pairs AS
SELECT id % 30 AS group_id, from_state,
       deck_after(from_state, years * exp((id % 30 - 15) / 7.0), x1, x2) AS to_state, years, x1, x2
FROM deck_pairs(500) WITH ORDINALITY p (from_state, unused, years, x1, x2, id);
INSERT INTO pairs SELECT * FROM pairs WHERE group_id % 5 = 0;

CREATE TABLE fits AS
SELECT format('%s, %s x %s', kind, chains, draws) AS run, kind,
       CASE kind
           WHEN 'plain' THEN (SELECT hazard_fit(from_state, to_state, years, ARRAY[x1],
                                                options || '{"method": "mcmc"}') FROM pairs)
           ELSE (SELECT hazard_fit_mixed(group_id, from_state, to_state, years, ARRAY[x1], options)
                 FROM pairs)
       END AS model
FROM unnest('{plain, mixed}'::text[]) kind,
     (VALUES (4, 1000, 500), (3, 777, 500), (1, 1501, 500), (4, 100, 20), (2, 51, 20), (8, 21, 20),
             (4, 12, 20), (4, 10, 20)) v (chains, draws, warmup),
     jsonb_build_object('covariates', '["x1"]'::jsonb, 'chains', chains, 'draws', draws,
                        'warmup', warmup) options;

-- The sizes straddle the change from the exact distribution to the normal one.
CREATE TABLE samples AS
SELECT row_number() OVER () AS sample, kind,
       ARRAY(SELECT CASE
                 WHEN kind LIKE '%zeros' AND i % 4 = 0 THEN 0
                 WHEN kind LIKE 'ties%' THEN sign(random() - 0.5 + shift) * ceil(4 * random())
                 ELSE random() - 0.5 + shift
             END FROM generate_series(1, n) i) AS differences
FROM unnest('{distinct, zeros, ties, ties and zeros}'::text[]) kind,
     unnest('{1, 2, 3, 5, 8, 12, 16, 30, 49, 50, 51, 65, 66, 200, 2000}'::integer[]) n,
     unnest('{-0.3, -0.05, 0, 0.1, 0.5}'::float8[]) shift;

\copy pairs TO 'pairs.csv' CSV HEADER
\copy (SELECT run, d.* FROM fits, hazard_draws(model) d) TO 'draws.csv' CSV HEADER
\copy (SELECT run, c.* FROM fits, hazard_coef(model) c) TO 'coefficients.csv' CSV HEADER
\copy (SELECT run, kind, s.* FROM fits, hazard_summary(model) s) TO 'summaries.csv' CSV HEADER
\copy (SELECT sample, unnest(differences) AS value FROM samples) TO 'differences.csv' CSV HEADER
\copy (SELECT sample, kind, t.* FROM samples, hazard_signed_rank(differences) t) TO 'tests.csv' CSV HEADER
