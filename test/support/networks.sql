-- Networks and misjudged grades, simulated without the extension's help.

-- Row i of rates has the hazards out of state i.  Draws each stay, and then where it leads.
CREATE FUNCTION wander(start integer, years float8, rates float8[]) RETURNS integer
LANGUAGE plpgsql AS $$
DECLARE
	state integer := start;
	remaining float8 := years;
	soonest float8;
	wait float8;
	next_state integer;
BEGIN
	LOOP
		soonest := 'Infinity';
		FOR target IN 1 .. array_length(rates, 2) LOOP
			CONTINUE WHEN rates[state][target] = 0;
			wait := -ln(1 - random()) / rates[state][target];
			IF wait < soonest THEN
				soonest := wait;
				next_state := target;
			END IF;
		END LOOP;
		remaining := remaining - soonest;
		EXIT WHEN remaining < 0;
		state := next_state;
	END LOOP;
	RETURN state;
END $$;

-- The true states at inspections 1 to 3 years apart, from year 0.
CREATE FUNCTION history(start integer, inspections integer, rates float8[])
RETURNS TABLE (year float8, true_state integer) LANGUAGE plpgsql AS $$
DECLARE
	gap float8;
BEGIN
	year := 0;
	true_state := start;
	RETURN NEXT;
	FOR inspection IN 2 .. inspections LOOP
		gap := 1 + floor(9 * random()) / 4;
		year := year + gap;
		true_state := wander(true_state, gap, rates);
		RETURN NEXT;
	END LOOP;
END $$;

-- Wrong with the given chance in every state, and then equally likely to be any neighbour.
CREATE FUNCTION misjudge(state integer, n_states integer, chance float8) RETURNS integer
LANGUAGE sql
RETURN state + CASE WHEN random() >= chance THEN 0 WHEN state = 1 THEN 1 WHEN state = n_states THEN -1
	WHEN random() < 0.5 THEN 1 ELSE -1 END;

CREATE FUNCTION chain_rates(a float8, b float8, c float8) RETURNS float8[] LANGUAGE sql IMMUTABLE
RETURN ARRAY[[0, a, 0, 0], [0, 0, b, 0], [0, 0, 0, c], [0, 0, 0, 0]]::float8[];

-- Like fit_differences, for models in which several transitions leave a state.
CREATE FUNCTION network_differences(have hazard_model, want hazard_model) RETURNS SETOF text
LANGUAGE sql IMMUTABLE
BEGIN ATOMIC
	SELECT format('have %s with loglik %s, want %s with %s', h.status, h.loglik, w.status, w.loglik)
	FROM hazard_summary(have) h, hazard_summary(want) w
	WHERE (h.status = w.status AND abs(h.loglik / w.loglik - 1) <= 1e-10) IS NOT TRUE
	UNION ALL
	SELECT format('%s of %s>%s: have %s (%s), want %s (%s)', term, from_rank, to_rank,
		h.estimate, h.std_error, w.estimate, w.std_error)
	FROM hazard_coef(have) h FULL JOIN hazard_coef(want) w USING (from_rank, to_rank, term)
	WHERE (h.status = w.status AND abs(h.std_error / w.std_error - 1) <= 1e-5
		AND abs(h.estimate - w.estimate) <= 1e-5 * w.std_error) IS NOT TRUE;
END;

CREATE FUNCTION same_network(have hazard_model, want hazard_model, description text) RETURNS text
LANGUAGE sql
RETURN (SELECT ok(count(*) = 0, description) || coalesce(E'\n' || diag(string_agg(d, E'\n')), '')
	FROM network_differences(have, want) d);

DO $$ BEGIN PERFORM setseed(0); END $$;
