-- A worker that starts first could read so small a table alone.  This holds each one back at the
-- first row that it reads, until both have one.
CREATE FUNCTION wait_for_other_worker() RETURNS boolean LANGUAGE plpgsql PARALLEL SAFE COST 1 AS $$
BEGIN
	IF NOT EXISTS (SELECT FROM pg_locks WHERE locktype = 'advisory' AND pid = pg_backend_pid()) THEN
		PERFORM pg_advisory_xact_lock_shared(1);
		FOR attempt IN 1 .. 600 LOOP
			EXIT WHEN (SELECT count(*) FROM pg_locks WHERE locktype = 'advisory'
				AND database = (SELECT oid FROM pg_database WHERE datname = current_database())) > 1;
			PERFORM pg_sleep(0.005);
		END LOOP;
		PERFORM pg_sleep(0.02);
	END IF;
	RETURN true;
END $$;
