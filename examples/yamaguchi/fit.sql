-- "built" adds an inspection in grade I, which makes a pair with the only real one.
CREATE TABLE model AS
SELECT hazard_fit_history(bridge, inspected, grade, i, '{
    "states": ["I", "II", ["III", "IV"]], "built": "built", "repaired": "repaired",
    "covariates": ["structure"], "shared": ["structure"]}') AS model
FROM inspections i;

\ir ../lib/report.sql

-- Old bridges that are better than the model expects point to repairs that the list omits.
\echo 'Per cent of bridges still in grade I, by age'
SELECT least((inspected - built) / 20 * 20, 60) AS from_age, count(*) AS bridges,
       round(100 * avg((grade = 'I')::integer)) AS observed,
       round(100 * avg(probability)) AS expected
FROM model, inspections i, hazard_matrix(model, inspected - built, i)
WHERE from_rank = 1 AND to_rank = 1
GROUP BY from_age ORDER BY from_age;
