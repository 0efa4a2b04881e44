-- Worked examples of damage shares.
CREATE TABLE elements (bridge text, element text, unit_cost numeric, quantities numeric[]);
INSERT INTO elements VALUES
    ('Mill Road', 'deck',    600, '{300, 90, 30, 0}'),
    ('Mill Road', 'girder', 2500, '{110, 10,  0, 0}'),
    ('Mill Road', 'joint',   900, '{  0,  6, 12, 6}');

SELECT bridge, round((sum(value * hazard_health_index(quantities)) / sum(value))::numeric, 3) AS index
FROM elements, LATERAL (SELECT unit_cost * sum(q) FROM unnest(quantities) q) v(value)
GROUP BY bridge;

SELECT shares, ARRAY(SELECT round(p::numeric, 6) FROM unnest(hazard_share_rates(shares, 40)) p) AS rates
FROM (VALUES ('{0.6, 0.2, 0.1, 0.05, 0.05}'::float8[]), ('{0.9, 0.1, 0, 0, 0}')) v(shares);

CREATE TABLE girders (bridge text, age numeric, shares numeric[]);
INSERT INTO girders VALUES
    ('A', 12, '{90, 9, 1, 0, 0}'),    ('A', 22, '{79, 16, 4, 1, 0}'),
    ('B', 25, '{55, 28, 11, 4, 2}'),  ('B', 35, '{48, 24, 15, 8, 5}'),
    ('C', 30, '{93, 6, 1, 0, 0}'),    ('C', 40, '{87, 10, 2, 1, 0}'),
    ('D', 40, '{60, 20, 10, 5, 5}'),  ('E', 18, '{74, 20, 5, 1, 0}'),
    ('F', 45, '{42, 25, 14, 9, 10}'), ('G', 33, '{80, 13, 5, 2, 0}');

CREATE TABLE girder_model AS
SELECT hazard_fit_shares(bridge, age, shares, '{"states": "a-e"}') AS model FROM girders;

SELECT bridge, round(median::numeric, 2) AS median, round(lower::numeric, 2) AS lower,
       round(upper::numeric, 2) AS upper
FROM (SELECT bridge, array_agg(age) AS ages, array_agg(shares) AS shares
      FROM girders WHERE bridge IN ('B', 'C') GROUP BY bridge
      UNION ALL SELECT 'the group', NULL, NULL) b,
     girder_model, hazard_health_band(model, 60, ages, shares)
WHERE year = 60 ORDER BY bridge;

SELECT round(age) AS age, round(lower) AS lower, round(upper) AS upper
FROM girder_model, hazard_health_age(model, 0.7, 40, '{60, 20, 10, 5, 5}');
