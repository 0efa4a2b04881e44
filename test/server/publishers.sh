#!/usr/bin/env bash
# Publishers of one name lose nothing, whatever else is done to it meanwhile.
set -euo pipefail
. test/support/tap.sh

CLIENTS=4
TURNS=20
export PGOPTIONS='-c client_min_messages=error'

sql <<'SQL'
-- What each caller was told, written in the same transaction.
CREATE TABLE receipts (name text, version integer, model hazard_model);
CREATE TABLE prunings (name text, n_removed integer);

CREATE PROCEDURE publish(name text, rate float8, options jsonb DEFAULT NULL) LANGUAGE sql AS $$
	INSERT INTO receipts SELECT name, version, model
	FROM hazard_define(jsonb_build_object('rates', ARRAY[rate])) model, hazard_publish(name, model, options)
$$;
CREATE PROCEDURE take_turn(name text, turn integer) LANGUAGE plpgsql AS $$
DECLARE
	number integer;
BEGIN
	IF turn % 5 = 3 THEN
		number := (hazard_rollback(name, (SELECT max(v.version) - 1 FROM hazard_versions v WHERE v.name = take_turn.name))).version;
		INSERT INTO receipts SELECT name, number, hazard_version(name, number);
	ELSIF turn % 5 = 4 THEN
		INSERT INTO prunings SELECT name, hazard_prune(name, 30);
	ELSE
		CALL publish(name, 0.1 + random());
	END IF;
	PERFORM pg_sleep(0.002); -- so that others arrive while the name is held
END $$;

CREATE PROCEDURE await_rival() LANGUAGE plpgsql AS $$
BEGIN
	WHILE NOT EXISTS (SELECT FROM pg_locks WHERE NOT granted AND pg_backend_pid() = ANY (pg_blocking_pids(pid))) LOOP
		PERFORM pg_sleep(0.01);
	END LOOP;
END $$;
SQL

# second_of_two NAME RATE: publishes while another holds the name with a model that lives half as long.
second_of_two() {
	sql -c BEGIN -c "CALL publish('$1', 2 * $2)" -c 'CALL await_rival()' -c COMMIT &
	await sql -c "SELECT true FROM pg_stat_activity WHERE wait_event = 'PgSleep' AND query = 'CALL await_rival()'"
	sql -v VERBOSITY=sqlstate -c "BEGIN ISOLATION LEVEL $level" -c "CALL publish('$1', $2, '{\"max_life_change\": 0.1}')" \
		-c COMMIT 2>&1 || true
	wait
	sql -c "SELECT string_agg(concat(version, accepted), ' ' ORDER BY version) FROM hazard_versions WHERE name = '$1'"
}

level='READ COMMITTED'
is "$level: the second to claim a name is checked against the first" "$(second_of_two a 0.1)" '1t 2f'
is "$level: likewise for a name in use" "$(second_of_two a 0.2)" '1t 2f 3t 4f'
level='REPEATABLE READ'
is "$level: the second to claim a name is told to try again" "$(second_of_two b 0.1)" $'ERROR:  40001\n1t'
is "$level: likewise for a name in use" "$(second_of_two b 0.2)" $'ERROR:  40001\n1t 2t'

for level in 'READ COMMITTED' 'REPEATABLE READ'; do
	name="crowd under $level"
	tries=1000000
	[ "$level" = 'REPEATABLE READ' ] || tries=1

	# Each client's first two turns publish, so that a rollback has somewhere to go.
	printf '%s\n' "BEGIN ISOLATION LEVEL $level;" "CALL take_turn('$name', :turn);" 'COMMIT;' '\set turn :turn + 1' >"$work/turn"
	check "$level: $CLIENTS clients publish, roll back and prune at once" \
		pgbench -n -c "$CLIENTS" -t "$TURNS" -D turn=1 --max-tries "$tries" -f "$work/turn"

	n_versions=$((CLIENTS * TURNS * 4 / 5))
	is "$level: every caller got a number of its own, without gaps" \
		"$(sql -c "SELECT version FROM receipts WHERE name = '$name' ORDER BY 1")" "$(seq "$n_versions")"
	is "$level: the latest versions hold what their callers sent" \
		"$(sql -c "SELECT count(*) FROM receipts JOIN hazard_version_log USING (name, version, model)
			WHERE name = '$name' AND version > $n_versions - 30")" 30
	is "$level: each of the others is there or was pruned once" \
		"$(sql -c "SELECT count(*) + (SELECT nullif(sum(n_removed), 0) FROM prunings WHERE name = '$name')
			FROM hazard_versions WHERE name = '$name'")" "$n_versions"
done
finish
