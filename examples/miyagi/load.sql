-- Reads the text of "raw" as pairs of inspections.

CREATE TABLE parsed AS
SELECT file, line, bridge, upper(before) AS before, upper(after) AS after, as_number(years) AS years,
       CASE WHEN fault IS NOT NULL THEN ARRAY[fault]
            WHEN bridge IS NULL THEN ARRAY['no bridge number']
            WHEN before IS NULL OR upper(before) NOT IN ('I', 'II', 'III', 'IV')
                THEN ARRAY['the earlier grade is not I to IV', before]
            WHEN after IS NULL OR upper(after) NOT IN ('I', 'II', 'III', 'IV')
                THEN ARRAY['the later grade is not I to IV', after]
            WHEN as_number(years) IS NULL THEN ARRAY['the interval is not a number such as 4.5', years]
       END AS problem,
       NULL::text AS set_aside
FROM raw;
