-- Reads the text of "raw" as each bridge's ratings in each year.

-- A part that the bridge lacks is blank, N to FHWA, or NA to R.
CREATE OR REPLACE FUNCTION is_blank(value text) RETURNS boolean IMMUTABLE
RETURN value IS NULL OR upper(value) IN ('N', 'NA');

CREATE OR REPLACE FUNCTION is_rating(value text) RETURNS boolean IMMUTABLE
RETURN is_blank(value) OR coalesce(as_integer(value) <= 9, false);

CREATE TABLE parsed AS
SELECT file, line, upper(bridge_id) AS bridge, year, town, deck, superstructure, substructure,
       culvert, lowest, area, on_nhs, rebuilt, spending,
       CASE WHEN fault IS NOT NULL THEN ARRAY[fault]
            WHEN bridge_id IS NULL THEN ARRAY['no bridge ID']
            WHEN year IS NULL OR year NOT BETWEEN 1970 AND date_part('year', current_date)
                THEN ARRAY['the year is not from 1970 to now', data_year]
            WHEN NOT is_rating(deck_rating) THEN ARRAY['a rating is not 0 to 9', deck_rating]
            WHEN NOT is_rating(superstructure_rating)
                THEN ARRAY['a rating is not 0 to 9', superstructure_rating]
            WHEN NOT is_rating(substructure_rating)
                THEN ARRAY['a rating is not 0 to 9', substructure_rating]
            WHEN NOT is_rating(culvert_rating) THEN ARRAY['a rating is not 0 to 9', culvert_rating]
            WHEN area IS NULL AND NOT is_blank(deck_area)
                THEN ARRAY['the area is not a number such as 129.5', deck_area]
            WHEN rebuilt IS NULL AND NOT is_blank(year_rebuilt)
                THEN ARRAY['the year rebuilt is not a number', year_rebuilt]
            WHEN on_nhs IS NULL AND lowest IS NOT NULL
                THEN ARRAY['the highway system is not 0 or 1', highway_system]
            WHEN spending IS NULL AND NOT is_blank(total_spending)
                THEN ARRAY['the spending is not a number such as 25000.50', total_spending]
       END AS problem,
       -- The file has a row for every bridge in every year, even before it opened or after it went.
       CASE WHEN lowest IS NULL THEN 'no rating that year'
            -- Most bridges are inspected every two years, and the file repeats the rating between.
            WHEN year % 2 = 1 THEN 'an odd year'
       END AS set_aside
FROM raw, LATERAL (
    SELECT as_integer(data_year) AS year, as_integer(deck_rating) AS deck,
           as_integer(superstructure_rating) AS superstructure,
           as_integer(substructure_rating) AS substructure, as_integer(culvert_rating) AS culvert,
           as_number(deck_area) AS area, -- square metres
           CASE as_integer(highway_system) WHEN 0 THEN false WHEN 1 THEN true END AS on_nhs,
           as_integer(year_rebuilt) AS rebuilt, -- the year built, if it never was
           as_number(total_spending) AS spending
    OFFSET 0 -- so that each is computed once
) typed, LATERAL (SELECT least(deck, superstructure, substructure, culvert)) rule (lowest);

-- Without statistics the planner expects few rows, and joins them by nested loops.
ANALYZE parsed;

CREATE VIEW ratings AS
SELECT bridge, year, town, deck, superstructure, substructure, culvert, lowest, on_nhs,
       nullif(area, 0) AS area,
       ln(nullif(area, 0)::float8) / ln(2) AS doubled_area, nullif(rebuilt, 0) AS rebuilt
FROM parsed WHERE problem IS NULL AND lowest IS NOT NULL;

CREATE VIEW inspections AS SELECT * FROM ratings WHERE year % 2 = 0;

-- Today's inventory.  Of two rows for one bridge the worse stands, as it does in the fit.
CREATE VIEW bridges AS
SELECT DISTINCT ON (bridge) * FROM ratings
WHERE year = (SELECT max(year) FROM parsed WHERE problem IS NULL AND lowest IS NOT NULL)
ORDER BY bridge, lowest, deck, superstructure, substructure, culvert, area DESC NULLS LAST;

-- The classes of 23 CFR 490.409.
CREATE OR REPLACE FUNCTION class_of(rating integer) RETURNS text IMMUTABLE
RETURN CASE WHEN rating >= 7 THEN 'Good' WHEN rating >= 5 THEN 'Fair' WHEN rating >= 0 THEN 'Poor' END;

CREATE OR REPLACE FUNCTION percent(share float8) RETURNS numeric IMMUTABLE
RETURN round(100 * share::numeric, 1);

CREATE OR REPLACE FUNCTION millions(amount float8) RETURNS numeric IMMUTABLE
RETURN round(amount::numeric / 1e6, 1);
