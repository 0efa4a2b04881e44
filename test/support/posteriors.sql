-- Gamma factors, and assertions about sampled models.

-- A gamma with mean 1 and variance 1 / phi, as a mean of exponentials.
CREATE FUNCTION gamma_factor(phi integer) RETURNS float8 LANGUAGE sql
RETURN (SELECT avg(-ln(1 - random())) FROM generate_series(1, phi));

CREATE FUNCTION status_of(model hazard_model) RETURNS text LANGUAGE sql IMMUTABLE
RETURN (hazard_summary(model)).status;

CREATE FUNCTION posterior_gaps(have hazard_model, want hazard_model)
RETURNS TABLE (coefficient text, shift float8, spread float8) LANGUAGE sql IMMUTABLE
BEGIN ATOMIC
	SELECT format('%s of %s>%s', term, from_rank, to_rank),
		abs(h.estimate - w.estimate) / w.std_error, abs(h.std_error / w.std_error - 1)
	FROM hazard_coef(have) h FULL JOIN hazard_coef(want) w USING (from_rank, to_rank, term);
END;

-- With 400 effective draws a mean is off by 0.05 standard deviations, and a standard deviation by
-- 3.5%.  The defaults are four times those.
CREATE FUNCTION close_fit(have hazard_model, want hazard_model, description text,
	most_shift float8 DEFAULT 0.2, most_spread float8 DEFAULT 0.14) RETURNS text LANGUAGE sql
RETURN (SELECT ok(status_of(have) = 'converged'
			AND bool_and((shift <= most_shift AND spread <= most_spread) IS TRUE), description)
		|| E'\n' || diag(format('%s; at worst %s standard errors apart, which differ by %s',
			status_of(have), round(max(shift)::numeric, 3), round(max(spread)::numeric, 3)))
	FROM posterior_gaps(have, want));
