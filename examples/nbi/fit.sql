-- FHWA calls a deck of 4 or less poor.  Few get far below that, so those ratings are one state.
CREATE TABLE model AS
SELECT hazard_fit_history(bridge, inspected, rating, i, '{
    "states": [9, 8, 7, 6, 5, [4, 3, 2, 1, 0]], "not_rated": ["N"],
    "built": "built", "repaired": "reconstructed",
    "covariates": ["doubled_traffic"], "shared": ["doubled_traffic"]}') AS model
FROM inspections i;

\ir ../lib/report.sql
