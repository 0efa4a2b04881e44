-- Data too thin for the model: never an error, the status and message say what is wrong, and what
-- the data do determine is still right.
\ir ../support/checks.sql
\ir ../support/roads.sql
SELECT no_plan();

CREATE FUNCTION says(model hazard_model, want text, pattern text, description text) RETURNS text
LANGUAGE sql
RETURN (SELECT matches(status || ': ' || coalesce(message, ''), '^' || want || ': .*' || pattern, description)
	FROM hazard_summary(model));

CREATE TABLE links AS
SELECT link, jsonb_build_object('link', link) AS options FROM unnest('{log, linear}'::text[]) link;

-- With one interval and two states the estimate is known: exp(-rate * years) is the share that stays.
SELECT are_near(ARRAY[rate, lower, upper],
	ARRAY[ln(1.25) / 2, ln(1.25) / 2 / exp(1.959963984540054 * 0.05 / ln(1.25)),
		ln(1.25) / 2 * exp(1.959963984540054 * 0.05 / ln(1.25))], 1e-7, link || ': 20 of 100 move')
FROM links, hazard_rates((SELECT hazard_fit(1, b, 2, NULL, options, n)
	FROM (VALUES (1, 80), (2, 20)) v(b, n)), level => 0.95);

-- States
CREATE TABLE by_states AS
SELECT link, f.* FROM links, LATERAL (SELECT
	hazard_fit(from_state, to_state, years, NULL, options) AS whole,
	hazard_fit(from_state, least(to_state, 3), years, NULL, options) AS three_states,
	hazard_fit(from_state, least(to_state, 3), years, NULL, options || '{"states": "nbe"}') AS never_left,
	hazard_fit(from_state, to_state, years, NULL, options || '{"states": [0, 1, 2, 3, 4]}') AS never_seen,
	hazard_fit(from_state, to_state, years, NULL, options)
		FILTER (WHERE from_state > 1 OR to_state = 4) AS never_stayed,
	hazard_fit(greatest(from_state, 2), to_state, years, NULL, options)
		FILTER (WHERE from_state > 1 OR to_state = 4) AS skipped
	FROM roads) f;

SELECT says(never_left, 'boundary', 'leaves state 3', link || ': a state never left') FROM by_states;
SELECT are_near(rates_of(never_left), rates_of(three_states) || 0::float8, 1e-7,
	link || ': its hazard is 0, and the others are as if it absorbed') FROM by_states;
SELECT is(stay_years, 'Infinity', link || ': its stay is infinite')
FROM by_states, hazard_life(never_left) WHERE rank = 3;
SELECT says(never_seen, 'undetermined', 'state 0', link || ': a state never seen') FROM by_states;
SELECT are_near(rates_of(never_seen), NULL::float8 || rates_of(whole), 1e-7,
	link || ': its hazard is NULL, and the others stand') FROM by_states;
SELECT are_near(
	ARRAY(SELECT unnest(ARRAY[probability, lower, upper])
		FROM hazard_forecast(never_seen, 1, 5, level => 0.9) WHERE state <> '0'),
	ARRAY(SELECT unnest(ARRAY[probability, lower, upper]) FROM hazard_forecast(whole, 1, 5, level => 0.9)),
	1e-6, link || ': so do forecasts that avoid it') FROM by_states;
SELECT is((SELECT count(probability) FROM hazard_forecast(never_seen, 0, 5) WHERE year > 0), 0::bigint,
	link || ': those that start in it are NULL') FROM by_states;
SELECT says(never_stayed, 'undetermined', 'state 1 too fast', link || ': a state always left') FROM by_states;
SELECT are_near(rates_of(never_stayed), NULL::float8 || rates_of(skipped), 1e-5,
	link || ': its hazard is NULL, and the others are as if it took no time') FROM by_states;
SELECT says(hazard_fit(2, 2, 1), 'undetermined', 'state 2.*"states"', 'a single state asks for the scale');

-- Collinear columns
CREATE TABLE by_columns AS
SELECT link, what, f.* FROM links,
	(VALUES ('a constant', 0, 0, 7), ('a copy', 1, 0, 0), ('a mix', 0.1, -3, 1e3)) v(what, a, b, c),
	LATERAL (SELECT hazard_fit(from_state, to_state, years, ARRAY[traffic, width], options) AS without,
		hazard_fit(from_state, to_state, years, ARRAY[traffic, width, a * traffic + b * width + c], options)
			AS model, jsonb_build_object('x1', 0.5, 'x2', 8, 'x3', a * 0.5 + b * 8 + c) AS asset
		FROM roads) f;

SELECT says(model, 'undetermined', 'x3 is constant, or follows from earlier terms', link || ': ' || what) FROM by_columns;
SELECT are_near(rates_of(model, asset) || rates_of(model), rates_of(without, asset) || rates_of(without),
	1e-7, format('%s: %s leaves the hazards of assets like the sample''s', link, what)) FROM by_columns;
SELECT is(rates_of(model, asset || '{"x3": -5}'), '{NULL, NULL, NULL}',
	format('%s: %s says nothing of other assets', link, what)) FROM by_columns;

-- A level with no deterioration, whether or not it is the baseline
CREATE TABLE by_levels AS
SELECT link, level, f.* FROM links, unnest('{asphalt, brick}'::text[]) level,
	LATERAL (SELECT hazard_fit(from_state, CASE surface WHEN level THEN from_state ELSE to_state END,
			years, r, options || '{"covariates": ["surface"]}') AS model,
		hazard_fit(from_state, to_state, years) FILTER (WHERE surface = 'concrete') AS concrete
		FROM roads r) f;

SELECT says(model, 'boundary', 'surface=' || level, format('%s: %s never deteriorates', link, level))
FROM by_levels;
SELECT is(rates_of(model, jsonb_build_object('surface', level)), '{0, 0, 0}',
	format('%s: the hazards of %s are 0', link, level)) FROM by_levels;
SELECT are_near(
	ARRAY(SELECT unnest(ARRAY[rate, lower, upper]) FROM hazard_rates(model, ROW('concrete'), 0.95)),
	ARRAY(SELECT unnest(ARRAY[rate, lower, upper]) FROM hazard_rates(concrete, NULL, 0.95)), 1e-6,
	format('%s: beside %s, another level has its own hazards and intervals', link, level)) FROM by_levels;

-- A level that never meets a state, and one that always leaves it
CREATE TABLE by_absence AS
SELECT link, level, f.* FROM links, unnest('{asphalt, brick}'::text[]) level,
	LATERAL (SELECT hazard_fit(from_state, to_state, years, r, options || '{"covariates": ["surface"]}')
			FILTER (WHERE surface <> level OR from_state > 1) AS absent,
		hazard_fit(from_state, to_state, years, r, options || '{"covariates": ["surface"]}')
			FILTER (WHERE surface <> level OR to_state < 3 AND from_state = 1 OR to_state = 4 AND from_state = 3)
			AS fast,
		hazard_fit(from_state, to_state, years) FILTER (WHERE surface = level AND from_state > 1) AS own,
		hazard_fit(from_state, to_state, years) FILTER (WHERE surface = 'concrete') AS concrete
		FROM roads r) f;

SELECT says(absent, 'undetermined', format('surface=%s passes through state 1', level),
	format('%s: %s is never in state 1', link, level)) FROM by_absence;
SELECT are_near(rates_of(absent, jsonb_build_object('surface', level)), NULL::float8 || rates_of(own), 1e-6,
	format('%s: only that hazard of %s is NULL', link, level)) FROM by_absence;
SELECT says(fast, 'undetermined', format('surface=%s do not determine the hazard in state 3', level),
	format('%s: %s always leaves state 3', link, level)) FROM by_absence;
SELECT are_near((rates_of(fast, jsonb_build_object('surface', level)))[3] || rates_of(fast, '{"surface": "concrete"}'),
	NULL::float8 || rates_of(concrete), 1e-5,
	format('%s: that hazard of %s is NULL, and other levels stand', link, level)) FROM by_absence;

-- Separation by a number: nothing moves below 3, half moves at 3, and everything above.
SELECT hazard_fit(1, b, 1, ARRAY[x]) FILTER (WHERE x <= 3) AS one_sided,
	hazard_fit(1, b, 1, ARRAY[x]) AS two_sided, hazard_fit(1, b, 1, ARRAY[x]) FILTER (WHERE x <> 3) AS complete
FROM (VALUES (1, 1), (2, 1), (3, 1), (3, 2), (4, 2), (5, 2)) v(x, b), generate_series(1, 10) \gset

SELECT says(:'one_sided', 'boundary', 'x1.*state 1', 'separation from below');
SELECT says(:'two_sided', 'undetermined', 'x1.*state 1', 'separation from both sides');
SELECT says(:'complete', 'undetermined', 'state 1', 'complete separation');
SELECT are_near(ARRAY(SELECT rate FROM generate_series(1, 4) x, hazard_rates(model, ARRAY[x]) ORDER BY x),
	ARRAY[0, 0, ln(2), NULL], 1e-6, what || ': 0 below, right where both happen, NULL above')
FROM (VALUES (:'one_sided'::hazard_model, 'from below'), (:'two_sided', 'from both sides')) v(model, what);
SELECT is_empty(format('SELECT * FROM unnest(%L::hazard_model[]) model, hazard_coef(model)
		WHERE std_error IS NOT NULL', ARRAY[:'one_sided', :'two_sided', :'complete']),
	'no coefficient that runs off to infinity has a standard error');

-- Hundreds of groups of five rows meet these troubles in every combination.
CREATE TABLE tiny AS
SELECT link, id / 5 AS batch,
	hazard_fit(from_state, to_state, years, r, options || '{"states": "nbe", "covariates": ["traffic", "salted"]}')
		AS model,
	hazard_fit(from_state, to_state, years, NULL, options || '{"states": "nbe"}') AS plain
FROM links, roads r GROUP BY 1, 2;

SELECT is_empty($$ SELECT t.link, batch FROM tiny t, hazard_summary(model)
	WHERE (status = 'converged') <> (message IS NULL) $$, 'tiny groups: any other status has a message');
SELECT is(count(*) FILTER (WHERE status = 'not_converged'), 0::bigint,
	t.link || ': tiny groups: every search ends') FROM tiny t, hazard_summary(model) GROUP BY t.link;
SELECT is_empty('SELECT link, batch FROM tiny
	WHERE (hazard_summary(model)).loglik < (hazard_summary(plain)).loglik - 1e-3',
	'tiny groups: covariates never make the fit worse');
SELECT is_empty('SELECT link, batch FROM tiny WHERE model::text::hazard_model <> model',
	'tiny groups: every model reads back');
SELECT is_empty($$
	SELECT link, id, year, probability, lower, upper
	FROM tiny JOIN roads r ON batch = id / 5, hazard_forecast(model, from_state, 2, r, 0.95)
	WHERE NOT (0 <= lower AND lower <= probability AND probability <= upper AND upper <= 1)
		OR NOT probability BETWEEN 0 AND 1
$$, 'tiny groups: every asset''s forecast is a probability within its bounds, or NULL');

SELECT finish();
