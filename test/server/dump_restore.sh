#!/usr/bin/env bash
# Models, and views that fit and expand them, survive binary COPY and pg_dump.
set -euo pipefail
. test/support/tap.sh

support=$(dirname "$0")/../support
restored=${PGDATABASE}_restored
trap 'clean_up; dropdb --if-exists "$restored"' EXIT
export PGOPTIONS='-c client_min_messages=error'

survives_copy() {
	sql -c "COPY models TO STDOUT (FORMAT $1)" >"$work/copy" &&
		sql -c 'TRUNCATE copied' -c "COPY copied FROM STDIN (FORMAT $1)" <"$work/copy" &&
		[ "$(sql -c 'SELECT count(*) = (SELECT count(*) FROM models) FROM models JOIN copied USING (name, model)')" = t ]
}

refuses_binary() {
	sql -c "COPY (SELECT 'damaged'::text, $1) TO STDOUT (FORMAT binary)" >"$work/copy" || return 1
	! sql -c 'COPY copied FROM STDIN (FORMAT binary)' <"$work/copy" 2>"$work/error" &&
		grep -q '^ERROR' "$work/error"
}

restore() {
	dropdb --if-exists "$restored" && createdb -T template0 -E UTF8 "$restored" &&
		pg_dump -Fc -f "$work/dump" && pg_restore --exit-on-error -d "$restored" "$work/dump"
}

has_same_rows() {
	local query="SELECT r::text FROM $1 r ORDER BY 1"

	sql -c "$query" >"$work/before" && sql -d "$restored" -c "$query" >"$work/after" &&
		[ -s "$work/before" ] && diff "$work/before" "$work/after"
}

sql -f "$support/roads.sql" -f "$support/models.sql" -f "$support/format1.sql" -f - <<'SQL'
INSERT INTO models SELECT 'stored ' || name, model FROM stored_models;
CREATE TABLE copied (LIKE models);
CREATE TABLE assets AS SELECT id, district, to_state AS rating, traffic, surface FROM roads WHERE id <= 8;

CREATE MATERIALIZED VIEW road_model AS
SELECT district, hazard_fit(from_state, to_state, years, p, '{"covariates": ["traffic", "surface"]}') AS model
FROM roads p GROUP BY district;
CREATE MATERIALIZED VIEW outlook AS
SELECT b.id, f.* FROM assets b JOIN road_model m USING (district), hazard_forecast(m.model, b.rating, 3, b) f;
CREATE VIEW fit_literals AS
SELECT hazard_fit('1', to_state, '2 years', NULL, '{"link": "linear"}', '2') AS literals,
	hazard_fit(from_state, to_state, years, NULL, NULL, NULL) AS nulls,
	hazard_fit(from_state, to_state, years, ROW(traffic, surface)) AS nameless
FROM roads;
CREATE VIEW defaults AS
SELECT ARRAY(SELECT hazard_coef(model)) AS coef, ARRAY(SELECT hazard_rates(model)) AS rates,
	ARRAY(SELECT hazard_matrix(model)) AS matrix, ARRAY(SELECT hazard_life(model)) AS life,
	ARRAY(SELECT hazard_simulate(model, 1, 2, 3)) AS paths, hazard_summary(model)
FROM road_model;
CREATE VIEW literals AS
SELECT ARRAY(SELECT hazard_rates(model, NULL, 0.9)) AS null_asset,
	ARRAY(SELECT hazard_matrix(model, level => 0.9)) AS skipped,
	ARRAY(SELECT hazard_matrix(model, '6 months', '{"traffic": 1, "surface": "brick"}')) AS object,
	ARRAY(SELECT hazard_life(model, ROW(1, 'brick'))) AS nameless,
	ARRAY(SELECT hazard_forecast(model, '2', '3', covariates => NULL)) AS label,
	ARRAY(SELECT hazard_forecast(model, '{1, 1, 0, 0}', 3)) AS shares
FROM road_model;
SELECT format('CREATE VIEW constant AS SELECT * FROM hazard_coef(%L)', model) FROM models WHERE name = 'thin' \gexec
SQL

for format in text csv binary; do
	check "models survive COPY as $format" survives_copy "$format"
done
check 'binary COPY refuses an empty value' refuses_binary "''::bytea"
check 'binary COPY refuses bytes that are not text' refuses_binary "'\\xff00fe'::bytea"
check 'binary COPY refuses a truncated value' refuses_binary \
	'(SELECT substr(hazard_model_send(model), 1, 200) FROM models LIMIT 1)'

check 'a dump restores' restore
for relation in models road_model outlook fit_literals defaults literals constant; do
	check "$relation has the same rows afterwards" has_same_rows "$relation"
done
finish
