-- A simulated road network: its sections and their dated inspections.
-- Nothing here calls markovhaz, so a fit that recovers true_coefficients is a real check.

-- A uniform number in (0, 1) for each key.  Unlike random(), it is the same for every query plan
-- and PostgreSQL version.  Change the seed for another network.
CREATE FUNCTION pg_temp.uniform(VARIADIC key text[]) RETURNS float8 LANGUAGE sql STABLE
RETURN (('x' || left(encode(sha256(('seed 1/' || array_to_string(key, '/'))::bytea), 'hex'), 12))
        ::bit(48)::bigint + 0.5) / 2::float8 ^ 48;

-- Grades run from 1 (as new) to 5 (failed).  The hazard of leaving a grade is exp() of the sum of
-- its coefficients times their terms.
CREATE TABLE true_coefficients (grade integer, term text, coefficient float8,
                                PRIMARY KEY (grade, term));
INSERT INTO true_coefficients VALUES
    (1, 'intercept', -1.70), (1, 'traffic', 0.030), (1, 'surface=concrete', -0.50),
    (2, 'intercept', -1.90), (2, 'traffic', 0.025), (2, 'surface=concrete', -0.40),
    (3, 'intercept', -2.20), (3, 'traffic', 0.020), (3, 'surface=concrete', -0.30),
    (4, 'intercept', -2.40), (4, 'traffic', 0.035), (4, 'surface=concrete', -0.20);

CREATE TABLE sections (
    id integer PRIMARY KEY,
    district text NOT NULL,
    surface text NOT NULL,
    traffic numeric NOT NULL, -- thousands of vehicles a day
    length_km numeric NOT NULL,
    opened date NOT NULL
);
INSERT INTO sections
SELECT id,
       (ARRAY['east', 'north', 'south', 'west'])[ceil(4 * pg_temp.uniform('district', id::text))],
       CASE WHEN pg_temp.uniform('surface', id::text) < 0.3 THEN 'concrete' ELSE 'asphalt' END,
       round((1 + 29 * pg_temp.uniform('traffic', id::text) ^ 2)::numeric, 1),
       round((0.1 + 0.9 * pg_temp.uniform('length', id::text))::numeric, 2),
       date '1995-01-01' + floor(25 * 365 * pg_temp.uniform('opened', id::text))::integer
FROM generate_series(1, 5000) id;
ANALYZE true_coefficients, sections;

-- The age at which each section leaves each grade, which inspectors never see.
CREATE TEMP TABLE departures AS
SELECT id, grade,
       sum(-ln(pg_temp.uniform('stay', id::text, grade::text)) / hazard)
           OVER (PARTITION BY id ORDER BY grade) AS age
FROM (SELECT s.id, c.grade,
             exp(sum(c.coefficient * CASE c.term WHEN 'intercept' THEN 1
                                                 WHEN 'traffic' THEN s.traffic
                                                 ELSE (s.surface = 'concrete')::integer
                                     END)) AS hazard
      FROM sections s CROSS JOIN true_coefficients c
      GROUP BY s.id, c.grade) hazards;

-- The survey runs from 2010 to 2025, and returns to a section after one to four years.
CREATE TABLE inspections (
    section_id integer REFERENCES sections,
    inspected date,
    grade integer NOT NULL,
    PRIMARY KEY (section_id, inspected)
);
INSERT INTO inspections
WITH visits AS (
    SELECT id, opened,
           greatest(opened, date '2009-01-01')
           + sum(365 + floor(3 * 365 * pg_temp.uniform('visit', id::text, visit::text)))
                 OVER (PARTITION BY id ORDER BY visit)::integer AS inspected
    FROM sections, generate_series(1, 17) visit
)
SELECT id, inspected, 1 + count(*) FILTER (WHERE d.age <= (inspected - opened) / 365.25)
FROM visits JOIN departures d USING (id)
WHERE inspected < date '2026-01-01'
GROUP BY id, inspected;

CREATE VIEW history AS
SELECT i.section_id, i.inspected, i.grade, s.district, s.surface, s.traffic
FROM inspections i JOIN sections s ON s.id = i.section_id;

DROP TABLE departures;
ANALYZE inspections;
