-- Selection on the New York decks, against Tsuda et al. 2005.
\ir ../support/checks.sql
\ir ../support/new_york.sql
SELECT no_plan();

\copy decks FROM PROGRAM 'cat "$SHARED_DIR/data/new_york_decks.csv"' (FORMAT csv, HEADER)
\set options '{"link": "linear", "covariates": ["traffic", "deck_area"]}'

CREATE TABLE fits AS
SELECT hazard_fit(from_state, to_state, years, d, :'options'::jsonb || '{"select": "test", "signs": "positive"}') AS chosen,
	hazard_fit(from_state, to_state, years, d, :'options'::jsonb
		|| '{"terms": {"1": ["deck_area"], "3": ["traffic"], "5": [], "6": ["traffic"]}}') AS paper
FROM decks d;
SELECT same_fit(chosen, paper, 'selection arrives at the paper''s 13 terms') FROM fits;
SELECT is(array_agg(from_state || ' ' || covariate) FILTER (WHERE NOT kept AND reason IS NOT NULL),
	'{1 traffic, 3 deck_area, 5 traffic, 5 deck_area, 6 deck_area}', 'and says why it dropped the other 5')
FROM fits, hazard_terms(chosen);

SELECT finish();
