-- Assets with Weibull stays, simulated without the extension's help.

DO $$ BEGIN PERFORM setseed(0); END $$;

-- The ages at which an asset leaves each state.  Its state at an age is 1 + width_bucket(age, these).
CREATE FUNCTION weibull_departures(rates float8[], shapes float8[]) RETURNS float8[]
LANGUAGE plpgsql AS $$
DECLARE
	ages float8[];
	age float8 := 0;
BEGIN
	FOR k IN 1 .. cardinality(rates) LOOP
		age := age + (-ln(1 - random()) / rates[k]) ^ (1 / shapes[k]);
		ages := ages || age;
	END LOOP;
	RETURN ages;
END $$;

-- Each asset is inspected once in every spell of years, on a grid that floats hold exactly.
CREATE FUNCTION weibull_rows(n_assets integer, visits integer, spell float8, rates float8[],
	shapes float8[], traffic_effect float8 DEFAULT 0)
RETURNS TABLE (asset integer, age float8, grade integer, traffic float8) LANGUAGE sql AS $$
	WITH assets AS MATERIALIZED (
		SELECT id, x, weibull_departures(rates[1] * exp(traffic_effect * x) || rates[2:], shapes) AS ages
		FROM (SELECT id, random() AS x FROM generate_series(1, n_assets) id) a),
	inspections AS MATERIALIZED (
		SELECT assets.*, spell * (visit - floor(64 * random()) / 64) AS age
		FROM assets, generate_series(1, visits) visit)
	SELECT id, age, 1 + width_bucket(age, ages), x FROM inspections
$$;

CREATE FUNCTION weibull(options jsonb DEFAULT '{}') RETURNS jsonb LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN '{"family": "weibull"}' || options;

CREATE FUNCTION rows_accounted_for(model hazard_model) RETURNS bigint LANGUAGE sql IMMUTABLE
RETURN (SELECT sum(value::bigint) FROM jsonb_each_text(to_jsonb(hazard_summary(model)))
	WHERE key LIKE 'n\_%' AND key NOT IN ('n_rows', 'n_parameters', 'n_pairs', 'n_clusters', 'n_groups'));
