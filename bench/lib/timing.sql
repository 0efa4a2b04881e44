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
