SET client_min_messages = error;
CREATE TABLE decks (from_state integer, to_state integer, years float8, structure text,
    traffic float8, deck_area float8);
\copy decks FROM pstdin (FORMAT csv, HEADER)

CREATE TABLE choices (choice text, options jsonb);
INSERT INTO choices VALUES
    ('no covariates', '{"covariates": []}'),
    ('traffic and area', '{"covariates": ["traffic", "deck_area"]}'),
    ('traffic and area, clustered', '{"covariates": ["traffic", "deck_area"], "cluster": "structure"}'),
    ('traffic and log area', '{"covariates": ["traffic", "log_area"]}');

CREATE TABLE fits AS
SELECT choice, split, parts, part,
    hazard_fit(from_state, to_state, years, d, options || '{"states": [1, 2, 3, 4, 5, 6, 7]}') AS model
FROM choices, unnest('{2, 5, 20}'::integer[]) parts,
    (SELECT *, ln(deck_area) AS log_area, dense_rank() OVER (ORDER BY structure) AS bridge,
        percent_rank() OVER (ORDER BY structure) AS place FROM decks) d,
    LATERAL (VALUES ('dealt in turn', bridge % parts),
        ('by ranges of numbers', least(floor(place * parts), parts - 1))) s(split, part)
GROUP BY choice, split, parts, ROLLUP (part);

\echo New York decks, split by bridge
SELECT choice, split, parts, round(coefficient_errors::numeric, 2) AS coefficient_errors,
    round(std_error_percent::numeric, 1) AS std_error_percent,
    round(life_percent::numeric, 2) AS life_percent, round(life_errors::numeric, 2) AS life_errors,
    converged, warned
FROM (SELECT choice, split, parts, hazard_pool(model) AS pooled FROM fits WHERE part IS NOT NULL
        GROUP BY choice, split, parts) p
    JOIN (SELECT choice, split, parts, model AS whole FROM fits WHERE part IS NULL) w
        USING (choice, split, parts),
    gap(pooled, whole)
ORDER BY choice, split, parts;
