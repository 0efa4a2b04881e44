-- How far a pooled model is from the fit of all its rows.  Standard errors are those of that fit.
CREATE FUNCTION gap(pooled hazard_model, whole hazard_model, OUT coefficient_errors float8,
        OUT std_error_percent float8, OUT life_percent float8, OUT life_errors float8,
        OUT converged boolean, OUT warned boolean)
    LANGUAGE sql
BEGIN ATOMIC
    SELECT c.errors, c.percent, 100 * (p.remaining_years / w.remaining_years - 1),
        2 * ln(p.remaining_years / w.remaining_years) / ln(w.remaining_upper / w.remaining_lower),
        (hazard_summary(pooled)).status = 'converged', (hazard_summary(pooled)).message ~ 'disagree'
    FROM (SELECT max(abs(p.estimate - w.estimate) / w.std_error) AS errors,
            100 * max(abs(p.std_error / w.std_error - 1)) AS percent
        FROM hazard_coef(pooled) p JOIN hazard_coef(whole) w USING (from_rank, term)) c,
        hazard_life(pooled) p, hazard_life(whole, level => 0.6827) w
    WHERE p.rank = 1 AND w.rank = 1;
END;
