-- What format 1 stored still opens, whole, and means the same.  Never regenerate those files.
\ir ../support/checks.sql
\ir ../support/format1.sql
SELECT no_plan();

CREATE TABLE recorded (LIKE stored_expansions);
\copy recorded FROM 'test/fixtures/format1/expansions.tsv'

SELECT set_eq($$ SELECT model::jsonb ->> 'family' FROM stored_models $$,
	ARRAY['markov', 'hidden', 'weibull', 'mixed', 'counting', 'shares'], 'every family is there');
SELECT set_eq('SELECT name FROM recorded', 'SELECT name FROM stored', 'each with recorded results');

SELECT is(model::text, document, name || ' prints as it was stored') FROM stored_models JOIN stored USING (name);
SELECT is(document::jsonb::hazard_model, model, name || ' opens from jsonb') FROM stored_models JOIN stored USING (name);
SELECT is((inventory -> 'model')::hazard_model, model, 'the inventory holds its model')
FROM stored_inventory, stored_models WHERE name = 'chain';

SELECT are_near(e.numbers, r.numbers, 1e-9, format('%s: %s is as recorded', name, expansion))
FROM recorded r LEFT JOIN stored_expansions e USING (name, expansion);

SELECT finish();
