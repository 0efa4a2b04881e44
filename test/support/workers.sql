CREATE FUNCTION workers_holding(key integer) RETURNS bigint LANGUAGE sql PARALLEL SAFE
RETURN (SELECT count(*) FROM pg_locks WHERE locktype = 'advisory' AND objid = key
	AND database = (SELECT oid FROM pg_database WHERE datname = current_database()));

-- One worker could read so small a table alone.  This holds each one back at its 101st row until
-- the other has read as many, and fails if the plan has no second worker.
--
-- A worker may write nothing, so it counts its rows in advisory locks.  These go when it ends, so
-- it takes one more to say that it has seen the other, and stays until the other has said the same.
CREATE FUNCTION wait_for_other_worker() RETURNS boolean LANGUAGE plpgsql PARALLEL SAFE COST 1 AS $$
DECLARE
	arrived CONSTANT integer := 101;
	seen CONSTANT integer := arrived + 1;
	this_row integer := 1 + (SELECT count(*) FROM pg_locks WHERE locktype = 'advisory' AND pid = pg_backend_pid())::integer;
BEGIN
	IF this_row <= arrived THEN
		PERFORM pg_advisory_xact_lock_shared(this_row);
	END IF;
	IF this_row = arrived THEN
		WHILE workers_holding(arrived) < 2 LOOP
			ASSERT clock_timestamp() < statement_timestamp() + interval '1 minute', 'no second worker came';
			PERFORM pg_sleep(0.002);
		END LOOP;
		PERFORM pg_advisory_xact_lock_shared(seen);
		WHILE workers_holding(seen) < workers_holding(arrived) LOOP
			PERFORM pg_sleep(0.002);
		END LOOP;
	END IF;
	RETURN true;
END $$;
