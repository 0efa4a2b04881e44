#!/usr/bin/env bash
# Labels match in databases that are not UTF-8, and a model can move between encodings.
set -euo pipefail
. test/fixtures/examples/tap.sh

encodings=(UTF8 EUC_JP LATIN1 WIN1252 SQL_ASCII)
prefix=${PGDATABASE}_
export PGCLIENTENCODING=UTF8

drop_databases() {
	for encoding in "${encodings[@]}"; do
		sql -c "DROP DATABASE IF EXISTS \"$prefix$encoding\""
	done
}
trap 'clean_up; drop_databases' EXIT

within() {
	sql -d "$prefix$1" "${@:2}"
}

# fit TABLE STATES BEST BEST_AGAIN WORST LEVEL LEVEL_AGAIN OTHER_LEVEL
# In a year, 1 of 2 assets of LEVEL leaves the best state, and 3 of 4 of the other level.
fit() {
	within "$encoding" -c "CREATE TABLE $1 AS
		SELECT hazard_fit(earlier, later, 1, p, '{\"states\": $2, \"covariates\": [\"kind\"]}', n) AS model
		FROM (VALUES ('$3', '$4', '$6', 1), ('$4', '$5', '$7', 1),
			('$4', '$3', '$8', 1), ('$3', '$5', '$8', 3)) p (earlier, later, kind, n)"
}

# staying ENCODING TABLE STATE LEVEL: the label of the state, and the chance of a year in it.
staying() {
	within "$1" -c "SELECT state, round(probability::numeric, 6)
		FROM $2, hazard_forecast(model, '$3', 1, '{\"kind\": \"$4\"}') WHERE year = 1 AND rank = 1"
}

# move TABLE FROM TO [ENCODING_OF_THE_DUMP]
move() {
	within "$3" -c "DROP TABLE IF EXISTS $1"
	PGCLIENTENCODING=${4:-$2} pg_dump -t "$1" "$prefix$2" | within "$3" -o /dev/null
}

for encoding in "${encodings[@]}"; do
	createdb -T template0 -E "$encoding" --locale=C "$prefix$encoding"
	within "$encoding" -c 'CREATE EXTENSION markovhaz'
done

for encoding in UTF8 EUC_JP SQL_ASCII; do
	fit roman '["I", "II"]' Ⅰ ' i　' Ⅱ 鋼橋 '　鋼橋' ＰＣ桁
	is "$encoding: Roman numerals and wide blanks" "$(staying "$encoding" roman Ｉ 鋼橋)" 'I|0.500000'
	is "$encoding: the width and case of a level" "$(staying "$encoding" roman ⅰ pc桁)" 'I|0.250000'
	fit digits '[1, 2]' １ 1.0 '２　' ボックス ﾎﾞｯｸｽ 床版
	is "$encoding: wide digits and narrow kana" "$(staying "$encoding" digits ０１ ﾎﾞｯｸｽ)" '1|0.500000'
	fit japanese '["健全", "要補修"]' 健全 '健全　' 要補修 鋼橋 鋼橋 石橋
	is "$encoding: Japanese states" "$(staying "$encoding" japanese 健全 石橋)" '健全|0.250000'
	says "$encoding: another Japanese level is no match" 木橋 staying "$encoding" japanese 健全 木橋
done

for encoding in UTF8 LATIN1 WIN1252 SQL_ASCII; do
	fit french '["Très bon", "Dégradé"]' 'TRÈS BON' $'très bon\xc2\xa0' DÉGRADÉ béton BÉTON pavé
	is "$encoding: accented capitals and the no-break space" \
		"$(staying "$encoding" french 'très BON' PAVÉ)" 'Très bon|0.250000'
	says "$encoding: an accent is not dropped" pave staying "$encoding" french 'Très bon' pave
done

# legend ENCODING LABEL: as a picture writes it, given as an SQL expression.
legend() {
	within "$1" -c "SELECT substring(hazard_plot_health($2, 0, 1, NULL, NULL) FROM 'y=.4.5.>([^<]*)')"
}

for encoding in UTF8 EUC_JP SQL_ASCII; do
	is "$encoding: Japanese in a picture" "$(legend "$encoding" "'鋼<橋'")" '&#37628;&#60;&#27211;'
done
is 'LATIN1: an accent in a picture' "$(legend LATIN1 "'pavé'")" 'pav&#233;'
for encoding in WIN1252 SQL_ASCII; do
	is "$encoding: a byte that is no character" "$(legend "$encoding" "'a' || chr(129)")" 'a&#65533;'
done

move japanese EUC_JP UTF8
is 'a dump of EUC_JP opens in UTF8' "$(staying UTF8 japanese 健全 鋼橋)" '健全|0.500000'
move roman UTF8 EUC_JP
is 'a dump of UTF8 opens in EUC_JP' "$(staying EUC_JP roman Ⅰ ｐｃ桁)" 'I|0.250000'
move digits SQL_ASCII EUC_JP UTF8
is 'a dump of SQL_ASCII opens in EUC_JP' "$(staying EUC_JP digits １ ボックス)" '1|0.500000'
move french LATIN1 UTF8
is 'a dump of LATIN1 opens in UTF8' "$(staying UTF8 french 'TRÈS BON' Béton)" 'Très bon|0.500000'
move french UTF8 WIN1252
is 'a dump of UTF8 opens in WIN1252' "$(staying WIN1252 french 'TRÈS BON' Béton)" 'Très bon|0.500000'
move french LATIN1 SQL_ASCII
is 'a dump of LATIN1 opens in SQL_ASCII, as bytes that are not UTF-8' \
	"$(PGCLIENTENCODING=SQL_ASCII staying SQL_ASCII french $'TR\xc8S BON' $'B\xc9TON')" \
	$'Tr\xe8s bon|0.500000'

for encoding in EUC_JP SQL_ASCII; do
	PGDATABASE=$prefix$encoding example yamaguchi test/fixtures/examples/yamaguchi.csv
	is "$encoding: the Yamaguchi example" "$(PGDATABASE=$prefix$encoding hazards yamaguchi 5)" \
		'0.06931 0.00000'
done
PGDATABASE=${prefix}LATIN1 says 'LATIN1: the Yamaguchi example names the cause' \
	'no equivalent in encoding "LATIN1"' example yamaguchi test/fixtures/examples/yamaguchi.csv
finish
