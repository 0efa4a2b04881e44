-- The median time of a query over some runs, planning included, after one run to warm the caches.
CREATE FUNCTION median_ms(query text, runs integer) RETURNS float8 LANGUAGE plpgsql AS $$
DECLARE
    started timestamptz;
    times float8[];
BEGIN
    EXECUTE query;
    FOR run IN 1..runs LOOP
        started := clock_timestamp();
        EXECUTE query;
        times := times || 1000 * extract(epoch FROM clock_timestamp() - started)::float8;
    END LOOP;
    RETURN (SELECT percentile_cont(0.5) WITHIN GROUP (ORDER BY ms) FROM unnest(times) ms);
END
$$;

CREATE FUNCTION elapsed_ms(query text) RETURNS float8 LANGUAGE plpgsql AS $$
DECLARE
    started timestamptz := clock_timestamp();
BEGIN
    EXECUTE query;
    RETURN 1000 * extract(epoch FROM clock_timestamp() - started)::float8;
END
$$;

-- Runs a query and its yardstick in turn, so that a busy moment slows both, and takes medians.
CREATE FUNCTION paired(query text, yardstick text, target float8, runs integer DEFAULT 11,
        OUT ms numeric, OUT yardstick_ms numeric, OUT ratio numeric, OUT at_most float8,
        OUT met boolean)
    LANGUAGE sql
BEGIN ATOMIC
    WITH times AS MATERIALIZED (
        SELECT run, elapsed_ms(yardstick) AS theirs, elapsed_ms(query) AS ours
        FROM generate_series(0, runs) run)
    SELECT round(percentile_cont(0.5) WITHIN GROUP (ORDER BY ours)::numeric, 1),
        round(percentile_cont(0.5) WITHIN GROUP (ORDER BY theirs)::numeric, 1),
        round(percentile_cont(0.5) WITHIN GROUP (ORDER BY ours / theirs)::numeric, 2), target,
        percentile_cont(0.5) WITHIN GROUP (ORDER BY ours / theirs) <= target
    FROM times WHERE run > 0;
END;
