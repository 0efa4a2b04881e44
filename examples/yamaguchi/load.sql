-- Reads the text of "raw" as one inspection of each bridge.

CREATE TABLE parsed AS
-- A bridge has one row, so where the list has no numbers its place names it.
SELECT file, line, coalesce(bridge, file || ':' || line) AS bridge, built, inspected, repaired,
       CASE WHEN mark_1 IS NOT NULL THEN 'I' WHEN mark_2 IS NOT NULL THEN 'II'
            WHEN mark_3 IS NOT NULL THEN 'III' WHEN mark_4 IS NOT NULL THEN 'IV' END AS grade,
       -- The list spells a hundred kinds, in free text, and ボックス (box) in several ways.
       CASE WHEN kind ~ 'ックス|ｯｸｽ|溝橋' THEN 'culvert'
            WHEN kind ~ '混合' THEN 'other'
            WHEN kind ~ '鋼|鈑' THEN 'steel'
            WHEN kind ~* 'RC|PC' THEN 'concrete'
            ELSE 'other' END AS structure,
       CASE WHEN fault IS NOT NULL THEN ARRAY[fault]
            WHEN marks NOT IN ('○', '〇', '◯', '●')
                THEN ARRAY['the four grades do not hold exactly one circle', marks]
            WHEN inspected IS NULL OR inspected NOT BETWEEN 1900 AND 2100
                THEN ARRAY['the year inspected is not a Western year', year_inspected]
            WHEN year_built IS NOT NULL AND (built IS NULL OR built NOT BETWEEN 1600 AND 2100)
                THEN ARRAY['the year built is not a Western year', year_built]
            WHEN year_repaired IS NOT NULL AND (repaired IS NULL OR repaired NOT BETWEEN 1900 AND 2100)
                THEN ARRAY['the year repaired is not a Western year', year_repaired]
       END AS problem,
       -- A quarter of the list says 1974, some fifteen times as many as say 1973.
       CASE WHEN built IS NULL OR built = 1974 THEN 'year built unknown (blank or 1974)'
            WHEN inspected <= built THEN 'inspected in or before the year built'
            WHEN repaired > built AND repaired <= inspected THEN 'repaired by the year inspected'
       END AS set_aside
FROM raw, LATERAL (
    SELECT as_integer(year_built) AS built, as_integer(year_inspected) AS inspected,
           as_integer(year_repaired) AS repaired, concat(mark_1, mark_2, mark_3, mark_4) AS marks
) typed;

CREATE VIEW inspections AS
SELECT bridge, inspected, grade, built, repaired, structure
FROM parsed WHERE problem IS NULL AND set_aside IS NULL;
