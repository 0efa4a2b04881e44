-- Pictures put each number where their axes say, whatever the numbers and labels are.
\ir ../support/pictures.sql
SELECT no_plan();

CREATE TABLE fit AS
SELECT hazard_fit(a, b, 2, ARRAY[x], NULL, n) AS model
FROM (VALUES (1, 1, 0, 60), (1, 2, 0, 20), (1, 1, 1, 40), (1, 2, 1, 40), (2, 2, 0, 70), (2, 3, 0, 10),
	(2, 2, 1, 50), (2, 3, 1, 20)) p(a, b, x, n);

-- Curves.
CREATE TABLE lives AS SELECT x, l.* FROM fit, generate_series(0, 1) x, hazard_life(model, ARRAY[x], 0.9) l;
SELECT hazard_plot_life('x = ' || x, state, rank, reached_years, reached_lower, reached_upper ORDER BY x DESC) AS svg
FROM lives \gset
SELECT are_within(values_of(:'svg', '//s:g[@class="series"]/s:path[@class="line"]', 'x'),
	array_agg(reached_years ORDER BY x DESC, rank), 0.02, 'curves pass through the mean years') FROM lives;
SELECT are_within(values_of(:'svg', '//s:g[@class="series"]/s:path[@class="line"]', 'y'), '{1, 2, 3, 1, 2, 3}', 0.01, 'at each state');
SELECT are_within(values_of(:'svg', '//s:path[@class="band"][2]', 'x'),
	array_agg(reached_lower ORDER BY rank) || array_agg(reached_upper ORDER BY rank DESC), 0.02, 'a band joins the bounds')
FROM lives WHERE x = 0;
SELECT is(array_agg(y ORDER BY n), array_agg(y ORDER BY y), 'the best state is on top') FROM corners_of(:'svg', '//s:g[@class="y"]/s:path');
SELECT is(found_in(:'svg', '//s:g[@class="key"]/s:text/text()'), '{x = 1, x = 0}', 'the legend follows the rows');
SELECT is(found_in(:'svg', '//s:g[@class="key"]/s:path[1]/@stroke'), found_in(:'svg', '//s:g[@class="series"]/s:path[1]/@stroke'),
	'in the lines'' colours');
SELECT is(found_in(:'svg', '//s:g[@class="series"]/s:path/@stroke-dasharray'), '{8 4}', 'which are not their only difference');
SELECT alike((found_in(:'svg', '/s:svg[@role="img"]/s:desc/text()'))[1],
	format('%%x = 0: %s years to state 3.%%', round(reached_years::numeric, 1)), 'the description gives the result')
FROM lives WHERE x = 0 AND rank = 3;

SELECT hazard_plot_life(NULL, state, rank, reached_years, reached_lower, reached_upper) AS svg
FROM hazard_life(hazard_define('{"rates": [0.25, 0, 0.1]}')) \gset
SELECT are_within(values_of(:'svg', '//s:path[@class="line"]', 'x'), '{0, 4}', 0.01, 'a curve stops in a state never left');
SELECT are_within(values_of(:'svg', '//s:path[@class="never"]', 'y'), '{2}', 0.01, 'with an arrow');
SELECT hazard_plot_life(NULL, r::text, r, y, l, u) AS svg FROM (VALUES (1, 0, 0, 0), (2, 10, 5, 'Infinity'::float8)) v(r, y, l, u) \gset
SELECT are_within(values_of(:'svg', '//s:path[@class="band"]', 'x'), '{0, 5, 10, 0}', 0.01, 'an infinite bound stops at the edge');
SELECT alike(:'svg'::text, '%runs past the edge%', 'and the note says so');

-- Forecasts.
CREATE TABLE forecast AS SELECT f.* FROM fit, hazard_forecast(model, ARRAY[6, 3, 1], 10) f;
SELECT hazard_plot_forecast(2030 + year, state, rank, probability) AS svg FROM forecast \gset
SELECT are_within(values_of(:'svg', format('//s:path[@class="layer"][%s]', 4 - rank), 'y'),
	array_agg(top ORDER BY year) || array_agg(top - probability ORDER BY year DESC), 0.001, 'the layer of state ' || rank)
FROM (SELECT *, sum(probability) OVER (PARTITION BY year ORDER BY rank DESC) AS top FROM forecast) f GROUP BY rank;
SELECT is(ticks_of(:'svg', 'x') || ticks_of(:'svg', 'y'), '{2030, 2032, 2034, 2036, 2038, 2040, 0%, 20%, 40%, 60%, 80%, 100%}', 'ticks are round');
SELECT is(found_in(:'svg', '//s:text[@class="last"]/text()'), array_agg(round(100 * probability) || '%' ORDER BY rank DESC),
	'the last shares are written out') FROM forecast WHERE year = 10;
SELECT is(hazard_plot_forecast(2030 + year, state, rank, probability ORDER BY probability), :'svg', 'the order of rows is no matter') FROM forecast;
SELECT are_within((values_of(hazard_plot_forecast(year, state, rank, 1000 * probability), '//s:path[@class="layer"][3]', 'y'))[1:2],
	'{3000, 3000}', 2, 'quantities add up, on an axis of their own') FROM forecast, generate_series(1, 3);
SELECT are_within(values_of(hazard_plot_forecast(0, r::text, r, p), '//s:path[@class="layer"][2]', 'y'),
	'{1, 1, 1, 0.7, 0.7, 0.7}', 0.001, 'one year is a bar, and an unknown share is left blank') FROM (VALUES (1, 0.3), (2, NULL)) v(r, p);
SELECT ok(every(lighter > light), 'each state is darker than the one before')
FROM (SELECT light, lag(light) OVER (ORDER BY n DESC) AS lighter
	FROM unnest(found_in((SELECT hazard_plot_forecast(0, r::text, r, 0.1) FROM generate_series(1, 10) r),
			'//s:path[@class="layer"]/@fill')) WITH ORDINALITY f(fill, n), decode(substr(fill, 2), 'hex') b,
		LATERAL (SELECT 0.21 * get_byte(b, 0) ^ 2.2 + 0.72 * get_byte(b, 1) ^ 2.2 + 0.07 * get_byte(b, 2) ^ 2.2) l(light)) s;

-- Health and budgets.
SELECT hazard_plot_health('B', y, h, h - 0.1, h + 0.05, '{"threshold": 0.7, "points": {"B": [[12, 0.5]]}, "width": 500, "height": 300}') AS svg
FROM (VALUES (0, 0.9), (5, 0.8), (10, NULL), (15, 0.6), (20, 0.4), (25, 'NaN'), (30, 0.2::float8)) v(y, h) \gset
SELECT are_within(values_of(:'svg', '//s:g[@class="series"]/s:path[@class="line"]', 'y'), '{0.9, 0.8, 0.6, 0.4, 0.2}', 0.002, 'a line of health');
SELECT is(regexp_replace((found_in(:'svg', '//s:g[@class="series"]/s:path[@class="line"]/@d'))[1], '[^ML]', '', 'g'), 'MLMLM', 'breaks at unknowns');
SELECT are_within(values_of(:'svg', '//s:path[@class="band"]', 'y'), '{0.8, 0.7, 0.85, 0.95, 0.5, 0.3, 0.45, 0.65, 0.1, 0.25}', 0.002, 'as does its band');
SELECT are_within(values_of(:'svg', '//s:path[@class="mark"]', 'x') || values_of(:'svg', '//s:path[@class="mark"]', 'y'),
	'{30, 12, 0.2, 0.5}', 0.01, 'a lone value and an observation are marked');
SELECT are_within(values_of(:'svg', '//s:path[@class="threshold"]', 'y'), '{0.7}', 0.002, 'the threshold');
SELECT is(found_in(:'svg', '/s:svg/@viewBox'), '{0 0 500 300}', 'the size');

SELECT hazard_plot_budget(NULL, b * 1e6, 0.3 - b / 20, NULL, NULL, '{"percent": true}') AS svg FROM unnest('{0.5, 1.5, 3.7}'::float8[]) b \gset
SELECT are_within(values_of(:'svg', '//s:path[@class="line"]', 'x'), '{0.5e6, 1.5e6, 3.7e6}', 1000, 'budgets');
SELECT are_within(values_of(:'svg', '//s:path[@class="line"]', 'y'), '{0.275, 0.225, 0.115}', 0.001, 'against a share');
SELECT is(ticks_of(:'svg', 'x'), '{0.5M, 1.0M, 1.5M, 2.0M, 2.5M, 3.0M, 3.5M, 4.0M}', 'in millions');

-- Factors.
CREATE TABLE factors AS SELECT 'g' || g AS name, exp(2 * sin(g)) AS factor FROM generate_series(1, 1500) g;
SELECT hazard_plot_factors(name, factor, factor / 2, factor * 2) AS svg FROM factors \gset
SELECT is(ticks_of(:'svg', 'y'), (array_agg(name ORDER BY factor DESC))[:15] || '1,485 others'::text, 'the fastest groups are named') FROM factors;
SELECT are_near(values_of(:'svg', '//s:g[@class="group"]/s:path[@class="mark"] | //s:path[@class="dots"]', 'x', true),
	(array_agg(factor ORDER BY factor DESC))[16:] || (array_agg(factor ORDER BY factor DESC))[:15], 0.002, 'and all are drawn') FROM factors;
SELECT are_near(values_of(:'svg', '//s:path[@class="others"]', 'x', true), (array_agg(factor / 2 ORDER BY factor DESC))[16:], 0.002,
	'with bars from their lower bounds') FROM factors;
SELECT are_near(values_of(:'svg', '//s:path[@class="standard"]', 'x', true), '{1}', 0.002, 'about the standard');
SELECT is(found_in(:'svg', '//s:g[@class="key"]/s:text/text()'), ARRAY[format('Clearly faster (%s)', count(*) FILTER (WHERE factor > 2)),
	format('Not clear (%s)', count(*) FILTER (WHERE factor BETWEEN 0.5 AND 2)), format('Clearly slower (%s)', count(*) FILTER (WHERE factor < 0.5))],
	'the legend counts them') FROM factors;
SELECT is(ticks_of(hazard_plot_factors('g' || g, g, NULL, NULL, '{"named": 2}'), 'y'), '{g3, g2, 1 other}', 'fewer can be named')
FROM generate_series(1, 3) g;

-- Every picture, of any label and numbers.
CREATE FUNCTION pictures_of(label text, numbers float8[], options jsonb DEFAULT NULL) RETURNS SETOF text LANGUAGE sql
BEGIN ATOMIC
	SELECT unnest(ARRAY[hazard_plot_life(label, label, n, v, -abs(v), abs(v), options),
		hazard_plot_forecast(v, label, n, abs(v), options), hazard_plot_health(label, n, v, v, 1, options),
		hazard_plot_budget(label, v, v, 0, v, options), hazard_plot_factors(label || n, v, v, 1, options)])
	FROM unnest(numbers) WITH ORDINALITY u(v, i), CAST(i AS integer) n;
END;
SELECT ok(every(is_sound(svg)), 'pictures of ' || numbers::text)
FROM (VALUES ('{0}'::float8[]), ('{NULL, NaN, 1, Infinity, -Infinity}'), ('{1.7e308, -1.7e308}'), ('{5e-324, 1e-320}'),
	('{1e12, 1000000000000.01}'), ('{-3}')) v(numbers), pictures_of('a', numbers) svg GROUP BY numbers;
SELECT is(count(*) FILTER (WHERE is_sound(svg) AND svg LIKE '%>Nothing to draw<%'), 10::bigint, 'no rows, or only NULLs, say so')
FROM (VALUES ('{}'::float8[]), ('{NULL}')) v(numbers), pictures_of(NULL, numbers) svg;

SELECT ok(every(is_sound(svg) AND found_in(svg, format('/s:svg/s:title[. = ''%s'']/text()', shown)) <> '{}'
		AND found_in(svg, format('//s:g/s:text[starts-with(., ''%s'')]/@x', shown)) <> '{}'), 'labels stay text: ' || kind)
FROM (VALUES ('markup', '<script>&lt;]]>', NULL), ('quotes', '" onload="%s', NULL), ('Japanese', '鋼橋𠮷é', NULL),
		('controls', U&'a\0001\000A\0085\202E\FFFFb', U&'a\FFFD \FFFD\FFFD\FFFDb')) v(kind, label, changed),
	coalesce(changed, label) shown,
	pictures_of(label, '{1}', (SELECT jsonb_object_agg(key, label) FROM unnest('{title, description, note, x_label, y_label}'::text[]) key)) svg
GROUP BY kind;
SELECT hazard_plot_health('始' || repeat('長', 1000) || '終', 0, 1, NULL, NULL) AS svg \gset
SELECT matches((found_in(:'svg', '//s:g[@class="key"]/s:text/text()'))[1], '^始長{5,20}…長{2,9}終$', 'a long label keeps its ends');
SELECT is(length((found_in(:'svg', '//s:g[@class="key"]/s:text/s:title/text()'))[1]), 1002, 'and is whole in its tooltip');

-- Settings of the session.
CREATE TABLE usual AS SELECT array_agg(svg) AS svgs FROM pictures_of('a', '{0.123456789, 12345.678}') svg;
SET search_path = '';
SET extra_float_digits = -12;
SET DateStyle = 'German';
SET standard_conforming_strings = off;
DISCARD PLANS;
SELECT pg_catalog.array_agg(svg) = (SELECT svgs FROM public.usual) AS same FROM public.pictures_of('a', '{0.123456789, 12345.678}') svg \gset
RESET ALL;
SELECT ok(:'same', 'settings change nothing');

-- Mistakes.
SELECT throws_ok(format('SELECT pictures_of(NULL, $${1}$$, %L)', options), '22023', 'invalid options', options)
FROM unnest(ARRAY['{"titel": "a"}', '{"title": 1}', '{"width": 10}', '{"height": 300.5}', '{"named": 1}', '[]']) options;
SELECT throws_ok(format('SELECT hazard_plot_health($$a$$, 1, 1, 1, 1, %L)', options), '22023', 'invalid options', options)
FROM unnest(ARRAY['{"points": {"a": [[1]]}}', '{"points": {"b": [[1, 1]]}}', '{"points": []}', '{"percent": 1}', '{"threshold": "a"}']) options;
SELECT throws_like($$ SELECT hazard_plot_life(NULL, state, rank, reached_years, NULL, NULL) FROM lives $$, '%several values%');
SELECT throws_like($$ SELECT hazard_plot_factors('a', factor, NULL, NULL) FROM factors $$, '"a" has several values%');
SELECT throws_like($$ SELECT hazard_plot_forecast(0, 'a', 1, -1) $$, '%must not be negative');
SELECT throws_like($$ SELECT hazard_plot_health(NULL, x, 1, 1, 1, jsonb_build_object('title', x::text)) FROM lives $$, '%same in every row%');
SELECT throws_like($$ SELECT hazard_plot_forecast_step(array_fill(NULL::hazard_plot_point, '{20000}'), 0, 'a', 1, 1) $$, '%at most 20000 rows');

SELECT * FROM finish();
