-- Ratings of 4 or less are all Poor, so they are one state.  Reports are by area, so it matters
-- whether large bridges worsen faster.
SELECT '{"states": [9, 8, 7, 6, 5, [4, 3, 2, 1, 0]], "repaired": "rebuilt",
         "covariates": ["doubled_area", "on_nhs"], "shared": ["doubled_area", "on_nhs"]}' AS options
\gset
SELECT :'options'::jsonb || '{"family": "combined"}' AS combined \gset

-- The model of the lowest rating, on which the budgets rest.
CREATE TABLE model AS
SELECT hazard_fit_history(bridge, year, lowest, i, :'combined') AS model FROM inspections i;

\ir ../lib/report.sql

CREATE TABLE component_models AS
SELECT place, component, hazard_fit_history(bridge, year, rating, i, :'options') AS model
FROM inspections i,
     LATERAL (VALUES (1, 'deck', deck), (2, 'superstructure', superstructure),
                     (3, 'substructure', substructure), (4, 'culvert', culvert))
         part (place, component, rating)
GROUP BY place, component;

\echo 'The plain model of each component: years from 9 to Poor, with 95% bounds'
SELECT component, status, n_pairs AS pairs, round(remaining_years::numeric, 1) AS to_poor,
       round(remaining_lower::numeric, 1) AS lower, round(remaining_upper::numeric, 1) AS upper
FROM component_models, hazard_summary(model), hazard_life(model, level => 0.95)
WHERE rank = 1 ORDER BY place;

-- A check on what the models did not see: fit again up to the middle year, and forecast the last.
SELECT coalesce((min(year) + max(year)) / 4 * 2, 0) AS cutoff, coalesce(max(year), 0) AS last_year
FROM inspections \gset

CREATE TABLE hindcast AS
SELECT hazard_hindcast(bridge, year, lowest, :cutoff, i, :'combined'::jsonb || '{"quantity": "area"}') AS hindcast
FROM inspections i;

\ir ../lib/hindcast.sql

-- The plain models know of no repairs, so the record can only bound their forecasts.
CREATE TABLE backtest AS
WITH early AS (
    SELECT hazard_fit_history(bridge, year, lowest, i, :'options') AS model,
           ARRAY[hazard_fit_history(bridge, year, deck, i, :'options'),
                 hazard_fit_history(bridge, year, superstructure, i, :'options'),
                 hazard_fit_history(bridge, year, substructure, i, :'options'),
                 hazard_fit_history(bridge, year, culvert, i, :'options')] AS models
    FROM inspections i WHERE year <= :cutoff
), later AS (
    -- The forecasts assume no repairs.  A bridge's worst rating since takes most of them back, but
    -- not the wear that would have followed.
    SELECT bridge, min(lowest) AS worst, min(lowest) FILTER (WHERE year = :last_year) AS final
    FROM ratings WHERE year BETWEEN :cutoff AND :last_year GROUP BY bridge
), followed AS (
    SELECT DISTINCT ON (bridge) i.*, worst, coalesce(final, worst) AS final
    FROM inspections i JOIN later USING (bridge)
    WHERE year = :cutoff AND area IS NOT NULL ORDER BY bridge, lowest
), forecasts AS (
    SELECT hazard_network_forecast(model, lowest, 0, area, :last_year - :cutoff, f) AS by_lowest,
           hazard_lowest_rating(models, ARRAY[deck, superstructure, substructure, culvert], 0, area,
                                :last_year - :cutoff, f) AS by_component
    FROM early, followed f
), shares (place, source, class, share) AS (
    SELECT place, source, class_of(rating), area / sum(area) OVER (PARTITION BY place)
    FROM followed,
         LATERAL (VALUES (1, 'recorded at the start', lowest),
                         (5, 'recorded, each bridge at its worst', worst),
                         (6, 'recorded at the end, after repairs', final)) r (place, source, rating)
    UNION ALL
    SELECT 2, 'forecast from the lowest rating', class_of(state::integer), share
    FROM forecasts, unnest(by_lowest) WHERE year = :last_year - :cutoff
    UNION ALL
    SELECT place, source, class, f.share
    FROM forecasts, unnest(by_component) c,
         LATERAL (VALUES (3, 'forecast from independent components', c.share),
                         (4, 'forecast from components alike', share_if_alike)) f (place, source, share)
    WHERE year = :last_year - :cutoff
)
SELECT place, source, coalesce(sum(share) FILTER (WHERE class = 'Good'), 0) AS good,
       coalesce(sum(share) FILTER (WHERE class = 'Fair'), 0) AS fair,
       coalesce(sum(share) FILTER (WHERE class = 'Poor'), 0) AS poor,
       (SELECT bool_and(status = 'converged')
        FROM early, unnest(models || model) m, hazard_summary(m)) AS converged
FROM shares GROUP BY place, source;

\echo 'The plain models, fitted up to' :cutoff 'and forecast to' :last_year 'without repairs: per cent of deck area'
SELECT source, percent(good) AS good, percent(fair) AS fair, percent(poor) AS poor
FROM backtest ORDER BY place;

SELECT EXISTS (SELECT FROM backtest WHERE NOT converged) AS is_thin \gset
\if :is_thin
    \echo 'Take care: the early years are too few to fit every model, so those forecasts say little.'
    \echo
\endif

\ir costs.sql
\ir budget.sql
