-- The report for a council.  It is left as the view "page", and written to the file :page if that is set.

CREATE VIEW spending_on_record AS
SELECT year, sum(spending) AS spending
FROM (SELECT DISTINCT bridge, year, spending FROM parsed WHERE problem IS NULL) s
GROUP BY year HAVING sum(spending) > 0;

CREATE VIEW page AS
SELECT hazard_report(model, inventory, plan, yearly_budget, horizon, jsonb_build_object(
           'title', format('Massachusetts bridges, at %s costs', cost_basis),
           'first_year', base_year + 1, 'currency', 'USD', 'unit', 'sq m', 'level', confidence, 'target', target,
           'names', '{"4": "Poor"}'::jsonb, 'classes', '{"Good": [9, 8, 7], "Fair": [6, 5]}'::jsonb,
           'spent', (SELECT jsonb_object_agg(year, spending) FROM spending_on_record),
           'programme', (SELECT jsonb_agg(p ORDER BY year, priority) FROM programme p),
           'hindcast', (SELECT hindcast FROM hindcast))) AS page
FROM model, inventory, plan;

\echo 'Millions a year: the usual repairs at these costs, and the spending on record'
SELECT (SELECT millions(avg(spending)::numeric) FROM hazard_budget(inventory, plan, NULL, 5, 'as_usual') WHERE year > 0) AS as_usual,
       (SELECT millions(avg(spending)) FROM spending_on_record) AS on_record
FROM plan, inventory, model, hazard_summary(model) WHERE 'repairs' = ANY (parts);

\if :{?page}
    TABLE page \g (format=unaligned tuples_only) :page
    \echo 'The report is in' :page
\endif
