-- Grade IV is rare, so it is merged into III, as Fukuyama and Mizutani do.
CREATE TABLE model AS
SELECT hazard_fit(before, after, years, p, '{
    "states": ["I", "II", ["III", "IV"]], "covariates": [], "cluster": "bridge"}') AS model
FROM parsed p WHERE problem IS NULL;

\ir ../lib/report.sql
