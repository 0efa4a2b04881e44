\ir ../../lib/panels.sql

-- The further cutoffs had no part in the choice of how ranges are made.
CREATE TABLE shares AS
SELECT trial, panel, c.*
FROM (SELECT 'nine splits', panel, cutoff, options || jsonb_build_object('horizon', horizon) FROM splits
        UNION ALL SELECT 'further cutoffs', panel, cutoff, options
        FROM panels JOIN (VALUES ('massachusetts', '{2004, 2012}'::integer[]), ('minnesota', '{2005, 2007, 2012}'), ('syracuse', '{2003, 2006, 2009, 2013}'))
            v(panel, cutoffs) USING (panel), unnest(cutoffs) cutoff
        UNION ALL SELECT 'nine splits, plain model', panel, cutoff, options - '{family, built}'::text[] || jsonb_build_object('horizon', horizon) FROM splits
    ) t(trial, panel, cutoff, options), hindcast(panel, cutoff, options) h, unnest(shares) c
WHERE c.n >= 0.002 * n_scored;

\echo Recorded shares by grade and year.  The target for the nine splits is 80 to 97% held, and a ratio of at most 5.5.
SELECT trial, panel, count(*) AS shares, round(100 * avg((recorded BETWEEN lower AND upper)::integer)) AS held,
    round(100 * avg(upper - lower)::numeric, 1) AS width, round(100 * avg(abs(recorded - forecast))::numeric, 1) AS miss,
    round((avg(upper - lower) / avg(abs(recorded - forecast)))::numeric, 1) AS ratio
FROM shares GROUP BY trial, ROLLUP (panel) ORDER BY trial, panel;
