-- Reports the rows that load.sql could not read.  It leaves a row in "parsed" for each row of the
-- files, with "problem" set to the cause and the text at fault, or to NULL.

CREATE VIEW unread AS
SELECT file, line, problem[1] AS cause, problem[2] AS value FROM parsed WHERE problem IS NOT NULL;

-- So many bad rows are no slips of typing, and what is left of the file would be a biased sample.
SELECT stop(format('%s: %s of %s rows cannot be read; line %s: %s%s', file, n_unread, n_rows, line,
                   cause, ' ("' || value || '")'),
            'Load the file as it was published: a spreadsheet may have rewritten its values.')
FROM (SELECT file, count(*) AS n_rows, count(problem) AS n_unread,
             min(line) FILTER (WHERE problem IS NOT NULL) AS line
      FROM parsed GROUP BY file) files
JOIN unread USING (file, line)
WHERE n_unread > n_rows / 2.0 \g /dev/null

SELECT EXISTS (SELECT FROM unread) AS has_unread \gset
\if :has_unread
    \echo 'Rows that could not be read: the first three of each cause.  All are in' :schema.unread
    SELECT cause, regexp_replace(file, '.*/', '') AS file, line, value
    FROM (SELECT *, row_number() OVER (PARTITION BY cause ORDER BY file, line) AS n FROM unread) u
    WHERE n <= 3 ORDER BY cause, n;
\endif
