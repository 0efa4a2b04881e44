-- What a run replaces besides the relations of every example.  The tables of costs.sql stay.
DROP VIEW IF EXISTS :"schema".page, :"schema".spending_on_record;
DROP MATERIALIZED VIEW IF EXISTS
    :"schema".condition_by_year, :"schema".spending_by_year, :"schema".strategies,
    :"schema".least_budget, :"schema".budget_curve, :"schema".work_list, :"schema".projection,
    :"schema".programme, :"schema".inventory;
DROP VIEW IF EXISTS :"schema".plan, :"schema".bridges, :"schema".inspections, :"schema".ratings;
DROP TABLE IF EXISTS :"schema".component_models;
