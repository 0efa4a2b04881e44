-- Reads the text of "raw" as inspections of bridge decks.

CREATE TABLE parsed AS
SELECT file, line, bridge, inspected, rating, built, traffic,
       -- 0 means never; 9999 and other years to come are fillers.
       CASE WHEN reconstructed BETWEEN 1800 AND date_part('year', current_date)
            THEN reconstructed END AS reconstructed,
       CASE WHEN fault IS NOT NULL THEN ARRAY[fault]
            WHEN is_underpass THEN NULL
            WHEN structure ~* '^[0-9][.,][0-9]+E[+][0-9]+$'
                THEN ARRAY['a spreadsheet has rounded the structure number', structure]
            WHEN bridge IS NULL
                THEN ARRAY['no state code or structure number', concat(state_code, ' ', structure)]
            WHEN inspected IS NULL THEN ARRAY['the date is not MMYY', inspection_date]
            WHEN inspected > current_date + 31 THEN ARRAY['the date is in the future', inspection_date]
            WHEN rating IS NULL THEN ARRAY['the deck rating is not 0 to 9 or N', deck]
            WHEN built IS NULL AND year_built IS NOT NULL
                THEN ARRAY['the year built is not a number', year_built]
            WHEN reconstructed IS NULL AND year_reconstructed IS NOT NULL
                THEN ARRAY['the year reconstructed is not a number', year_reconstructed]
            WHEN traffic IS NULL AND daily_traffic IS NOT NULL
                THEN ARRAY['the traffic is not a whole number', daily_traffic]
       END AS problem,
       CASE WHEN is_underpass THEN 'a route under the structure' END AS set_aside
FROM raw, LATERAL (
    -- A structure number is unique in its state only, and is padded with blanks or with zeros.
    SELECT as_integer(state_code) || '-' || upper(ltrim(structure, '0 ')) AS bridge,
           coalesce(as_integer(record_type) <> 1, record_type ~* '^[A-Z]$', false) AS is_underpass,
           mid_month(as_integer(inspection_date) / 100, as_integer(inspection_date) % 100) AS inspected,
           CASE WHEN upper(deck) = 'N' THEN 'N'
                WHEN as_integer(deck) <= 9 THEN as_integer(deck)::text END AS rating,
           as_integer(year_built) AS built,
           as_integer(year_reconstructed) AS reconstructed,
           as_integer(daily_traffic) AS traffic
    OFFSET 0 -- so that each is computed once
) typed;

CREATE VIEW inspections AS
SELECT bridge, inspected, rating, reconstructed,
       -- An older deck may well have been renewed without a record, so its age says little.
       CASE WHEN date_part('year', inspected) - built <= 30 THEN built END AS built,
       ln(1 + traffic) / ln(2) AS doubled_traffic
FROM parsed WHERE problem IS NULL AND set_aside IS NULL;
