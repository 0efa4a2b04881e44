-- Fits every fifth structure of the pairs on standard input, with the default sampling options.
-- Writes the subset, the draws and the times to the current folder.
SET client_min_messages = warning;
SET jit = off;
SET max_parallel_workers_per_gather = 0;
SET markovhaz.threads = 1;

CREATE TABLE decks (from_state integer, to_state integer, years float8, structure text,
                    traffic float8, deck_area float8);
\copy decks FROM pstdin WITH (FORMAT csv, HEADER)

CREATE TABLE pairs AS
SELECT structure, from_state, to_state, years, traffic
FROM (SELECT *, dense_rank() OVER (ORDER BY structure COLLATE "C") AS place FROM decks) d
WHERE place % 5 = 0 AND from_state < 7;

-- Linux counts a process's time on a processor in nanoseconds.
CREATE FUNCTION cpu_seconds() RETURNS float8
    RETURN split_part(pg_read_file('/proc/self/schedstat'), ' ', 1)::float8 / 1e9;

CREATE FUNCTION timed_fit(seed integer, OUT model hazard_model, OUT wall float8, OUT cpu float8)
LANGUAGE plpgsql AS $$
DECLARE
    options jsonb := '{"covariates": ["traffic"], "prior": {"sd": 3, "phi_shape": 2, "phi_scale": 2}}'::jsonb
        || jsonb_build_object('seed', seed);
    began timestamptz := clock_timestamp();
    cpu_before float8 := cpu_seconds();
BEGIN
    SELECT hazard_fit_mixed(structure, from_state, to_state, years, ARRAY[traffic], options)
    INTO model FROM pairs;
    wall := extract(epoch FROM clock_timestamp() - began);
    cpu := cpu_seconds() - cpu_before;
END $$;

-- One short run says little, so of 21 the one with the median rate stands for all.
CREATE TABLE fits AS SELECT f.* FROM generate_series(1, 21) seed, timed_fit(seed) f;
CREATE TABLE fit AS
SELECT * FROM fits
ORDER BY (SELECT min(least(ess_bulk, ess_tail)) FROM hazard_coef(model)) / wall OFFSET 10 LIMIT 1;

CREATE VIEW times AS
SELECT extversion AS version, iterations, wall, cpu,
       split_part(pg_read_file('/proc/loadavg'), ' ', 1) AS load
FROM fit, hazard_summary(model), pg_extension WHERE extname = 'markovhaz';

\copy pairs TO 'pairs.csv' WITH (FORMAT csv, HEADER)
\copy (TABLE times) TO 'times.csv' WITH (FORMAT csv, HEADER)
\copy (SELECT d.* FROM fit, hazard_draws(model) d) TO 'draws.csv' WITH (FORMAT csv, HEADER)
