-- Reads the text of "raw" as ratings of street sections.

CREATE TABLE parsed AS
SELECT file, line, section, rated, rating,
       -- Only the year is known.  Streets are paved in summer, and mostly rated in winter.
       make_date(overlay_year, 7, 1) AS overlaid,
       road_class AS class,
       CASE WHEN as_integer(pavement) IN (3, 6) THEN as_integer(pavement)::text
            ELSE 'other' END AS pavement,
       CASE WHEN fault IS NOT NULL THEN ARRAY[fault]
            WHEN street_name IS NULL THEN ARRAY['no street name']
            WHEN is_unrated THEN NULL
            WHEN rating IS NULL OR rating NOT BETWEEN 1 AND 10
                THEN ARRAY['the rating is not 1 to 10', overall]
            WHEN rated IS NULL THEN ARRAY['the date is not M/YY', date_rated]
            WHEN rated > current_date + 31 THEN ARRAY['the date is in the future', date_rated]
            WHEN overlay_year IS NULL AND upper(last_overlay) <> 'NA'
                THEN ARRAY['the last overlay is not a year', last_overlay]
            WHEN feet IS NULL AND upper(length) <> 'NA' THEN ARRAY['the length is not a number', length]
            WHEN road_class IS NULL THEN ARRAY['the class is not PA, MA, CO, Local or Parks', class]
       END AS problem,
       CASE WHEN is_unrated THEN 'no rating' END AS set_aside
FROM raw, LATERAL (
    -- Stray blanks and apostrophes, and a point for the slash, leave no doubt about a date.
    SELECT translate(date_rated, '. ''`', '/') AS month_year, trim_scale(as_number(length)) AS feet
    OFFSET 0 -- so that each is computed once
) tidied, LATERAL (
    -- streetID is no key.  A block of several sections lists each of them under each of the block's
    -- IDs, and only their lengths tell them apart.
    SELECT upper(concat_ws(' ', coalesce(as_integer(block)::text, block), direction, street_name,
                           street_type, '(' || feet || ')')) AS section,
           -- The file of 2014 omits the class of local streets.
           CASE WHEN upper(class) IN ('PA', 'MA') THEN 'arterial'
                WHEN upper(class) = 'CO' THEN 'collector'
                WHEN upper(class) IN ('LOCAL', 'PARKS') OR class IS NULL THEN 'local' END AS road_class,
           overall IS NULL OR upper(overall) = 'NA' AS is_unrated,
           as_integer(overall) AS rating,
           CASE WHEN month_year ~ '^[0-9]{1,2}/([0-9]{2}|[0-9]{4})$'
                THEN mid_month(split_part(month_year, '/', 1)::integer,
                               split_part(month_year, '/', 2)::integer) END AS rated,
           -- A list such as 83,99 ends with the latest.
           CASE WHEN last_overlay ~ '^([0-9]{2}, *)+[0-9]{2}$'
                    THEN date_part('year', mid_month(1, right(last_overlay, 2)::integer))::integer
                WHEN as_integer(last_overlay) BETWEEN 1900 AND 2069 THEN as_integer(last_overlay)
           END AS overlay_year
    OFFSET 0
) typed;

CREATE VIEW inspections AS
SELECT section, rated, rating, overlaid, class, pavement
FROM parsed WHERE problem IS NULL AND set_aside IS NULL;
