-- The reports.  After a change to the tables of costs.sql, CALL refresh_reports().
--
-- Every asset's "since" is 0.  The file has no dates, and the models describe the ratings on file,
-- which will be as stale in a later year as they are now.

-- A budget for only the bridges whose hazards are known would be too low.
SELECT stop('the files are too few to forecast every bridge of the last year',
            'They need years enough for bridges with an area to leave each rating from 9 to 5.')
FROM (SELECT hazard_network_forecast(model, lowest, 0, area, 1, b) AS forecast FROM model, bridges b) f
WHERE forecast IS NULL OR (forecast[1]).left_out > 0 \g /dev/null

CREATE VIEW plan AS
SELECT s.*,
       jsonb_build_object(
           'discount_rate', discount_rate,
           'penalties', (SELECT coalesce(jsonb_object_agg(rating, cost_per_m2), '{}') FROM penalties),
           'actions', (SELECT jsonb_agg(jsonb_build_object('name', name, 'from', from_rating,
                                                           'to', to_rating, 'cost', cost_per_m2)
                                        ORDER BY from_rating DESC, name)
                       FROM treatments)) AS plan,
       jsonb_build_object('states', 4, 'at_most', poor_at_most, 'from_year', from_year) AS target
FROM settings s;

CREATE MATERIALIZED VIEW inventory AS
SELECT max(year) AS base_year,
       hazard_inventory(model, lowest, 0, area, b, '{"cohorts": 32}') AS inventory
FROM model, bridges b;
CREATE UNIQUE INDEX ON inventory (base_year);

-- The yearly budget under each strategy, solved once for the next three views.
CREATE MATERIALIZED VIEW projection AS
SELECT strategy, base_year + year AS calendar_year, b.*, cost_basis
FROM plan, inventory, unnest(ARRAY['optimised', 'worst_first', 'do_nothing']) strategy,
     hazard_budget(inventory, plan, yearly_budget, horizon, strategy, level => confidence,
                   target => target) b;
CREATE UNIQUE INDEX ON projection (strategy, year);

-- Good, Fair and Poor under each strategy, and from the components' models with no repairs.
CREATE MATERIALIZED VIEW condition_by_year AS
SELECT strategy AS scenario, calendar_year AS year, class_of(state::integer) AS class,
       sum(quantity) AS area, sum(share) AS share,
       -- Bounds do not add up, so only Poor, which is one state, has them.
       CASE WHEN count(*) = 1 THEN min(c.lower) END AS lower,
       CASE WHEN count(*) = 1 THEN min(c.upper) END AS upper
FROM projection, unnest(condition) c
GROUP BY 1, 2, 3
UNION ALL
SELECT 'do_nothing_by_component', base_year + year, class, quantity, share, NULL, NULL
FROM inventory, unnest((
    SELECT hazard_lowest_rating(models, ARRAY[deck, superstructure, substructure, culvert], 0, area,
                                horizon, b)
    FROM (SELECT array_agg(model ORDER BY place) FROM component_models) m (models), settings,
         bridges b));
CREATE UNIQUE INDEX ON condition_by_year (scenario, year, class);

CREATE MATERIALIZED VIEW spending_by_year AS
SELECT strategy, calendar_year AS year, action AS treatment, sum(w.quantity) AS area,
       round(sum(w.spending)::numeric, 2) AS spending, cost_basis
FROM projection, unnest(work) w
WHERE projection.year > 0
GROUP BY strategy, calendar_year, action, cost_basis;
CREATE UNIQUE INDEX ON spending_by_year (strategy, year, treatment);

-- Each strategy at the horizon.
CREATE MATERIALIZED VIEW strategies AS
SELECT strategy, calendar_year AS year, share AS poor,
       (SELECT bool_and(meets_target) FROM projection WHERE strategy = p.strategy) AS meets_target,
       round(present_value::numeric) AS present_value, round(backlog::numeric) AS backlog,
       round(life_cycle_cost::numeric) AS life_cycle_cost, cost_basis
FROM projection p, unnest(condition) c
WHERE year = (SELECT max(year) FROM projection) AND state = '4';
CREATE UNIQUE INDEX ON strategies (strategy);

CREATE MATERIALIZED VIEW least_budget AS
SELECT strategy, poor_at_most, base_year + from_year AS from_year, reachable,
       ceil(budget::numeric) AS budget, confidence, confident_reachable,
       ceil(confident_budget::numeric) AS confident_budget, cost_basis
FROM plan, inventory, unnest(ARRAY['optimised', 'worst_first']) strategy,
     hazard_least_budget(inventory, plan, target, horizon, strategy, level => confidence);
CREATE UNIQUE INDEX ON least_budget (strategy);

-- The condition at the horizon, for none to twice the yearly budget.
CREATE MATERIALIZED VIEW budget_curve AS
SELECT budget, base_year + horizon AS year, good, poor, poor_lower, poor_upper,
       round(backlog::numeric) AS backlog, round(life_cycle_cost::numeric) AS life_cycle_cost,
       cost_basis
FROM plan, inventory,
     hazard_budget_curve(inventory, plan,
         ARRAY(SELECT DISTINCT yearly_budget::float8 * n / 4 FROM generate_series(0, 8) n),
         horizon, level => confidence, target => target) b,
     LATERAL (SELECT sum(share) FILTER (WHERE class_of(state::integer) = 'Good') AS good,
                     sum(share) FILTER (WHERE state = '4') AS poor,
                     min(c.lower) FILTER (WHERE state = '4') AS poor_lower,
                     min(c.upper) FILTER (WHERE state = '4') AS poor_upper
              FROM unnest(condition) c) shares;
CREATE UNIQUE INDEX ON budget_curve (budget);

-- A mistyped ID must not drop a promised project in silence.
CREATE OR REPLACE PROCEDURE check_commitments() LANGUAGE sql SET search_path FROM CURRENT AS $$
    SELECT stop(format('the committed bridge %s is not in the inventory, or has no area', bridge),
                'Correct or delete its row in the table commitments.')
    FROM (SELECT bridge FROM commitments
          EXCEPT SELECT bridge FROM bridges WHERE area IS NOT NULL) unknown;
$$;
CALL check_commitments();

CREATE MATERIALIZED VIEW work_list AS
SELECT priority, bridge, town, lowest AS rating, area, action AS treatment, reason, funded,
       round(cost::numeric) AS cost, round(running_cost::numeric) AS running_cost, benefit_ratio,
       cost_basis
FROM unnest((SELECT hazard_work_list(model, plan, yearly_budget, bridge, lowest, area, b,
                                     '{"committed": "treatment"}')
             FROM model, plan, (SELECT * FROM bridges LEFT JOIN commitments USING (bridge)) b)) w
JOIN bridges ON bridge = asset, settings;
CREATE UNIQUE INDEX ON work_list (bridge);

CREATE MATERIALIZED VIEW programme AS
SELECT p.*, cost_basis
FROM unnest((SELECT hazard_programme(model, plan, yearly_budget, bridge, lowest, 0, area, b,
                        jsonb_build_object('committed', 'treatment', 'first_year', base_year + 1, 'horizon', horizon,
                                           'years', least(horizon, 5), 'target', target, 'cohorts', 32))
             FROM model, plan, inventory, (SELECT * FROM bridges LEFT JOIN commitments USING (bridge)) b)) p, settings;
CREATE UNIQUE INDEX ON programme (year, asset);

-- In the order in which they read each other.  Readers are not blocked meanwhile.
CREATE OR REPLACE PROCEDURE refresh_reports() LANGUAGE sql SET search_path FROM CURRENT AS $$
    CALL check_commitments();
    REFRESH MATERIALIZED VIEW CONCURRENTLY inventory;
    REFRESH MATERIALIZED VIEW CONCURRENTLY projection;
    REFRESH MATERIALIZED VIEW CONCURRENTLY condition_by_year;
    REFRESH MATERIALIZED VIEW CONCURRENTLY spending_by_year;
    REFRESH MATERIALIZED VIEW CONCURRENTLY strategies;
    REFRESH MATERIALIZED VIEW CONCURRENTLY least_budget;
    REFRESH MATERIALIZED VIEW CONCURRENTLY budget_curve;
    REFRESH MATERIALIZED VIEW CONCURRENTLY work_list;
    REFRESH MATERIALIZED VIEW CONCURRENTLY programme;
$$;

\echo 'The inventory: the bridges rated in the last year.  Those without an area are in no report.'
SELECT year, count(*) AS bridges, count(*) - count(area) AS without_area, round(sum(area)) AS area_m2,
       (SELECT count(DISTINCT bridge) FROM ratings) - count(*) AS dropped_out,
       (SELECT millions(sum(spending) / count(DISTINCT year))
        FROM (SELECT DISTINCT bridge, year, spending FROM parsed WHERE problem IS NULL) s)
           AS millions_spent_a_year
FROM bridges GROUP BY year;

SELECT cost_basis, millions(yearly_budget) AS budget FROM settings \gset
\echo 'From here on, costs are' :cost_basis 'and in millions of dollars.  The budget is' :budget 'a year.'
\echo
\echo 'Per cent of deck area that is Poor: condition_by_year'
SELECT year, scenario, percent(share) FROM condition_by_year, inventory
WHERE class = 'Poor' AND (year - base_year) % 5 = 0 ORDER BY year, scenario \crosstabview

\echo 'The first five years of optimised spending: spending_by_year'
SELECT year, treatment, millions(spending) FROM spending_by_year, inventory
WHERE strategy = 'optimised' AND year <= base_year + 5 ORDER BY year, treatment \crosstabview

\echo 'At the horizon: strategies'
SELECT strategy, year, percent(poor) AS poor, meets_target, millions(backlog) AS backlog,
       millions(life_cycle_cost) AS life_cycle_cost
FROM strategies s ORDER BY s.life_cycle_cost, strategy;

\echo 'What the target needs each year: least_budget'
SELECT strategy, percent(poor_at_most) AS poor_at_most, from_year, reachable,
       millions(budget) AS budget, percent(confidence) AS confidence,
       millions(confident_budget) AS confident_budget
FROM least_budget ORDER BY strategy;

\echo 'Per cent of deck area at the horizon, by yearly budget: budget_curve'
SELECT millions(budget) AS budget, percent(good) AS good, percent(poor) AS poor,
       percent(poor_lower) AS lower, percent(poor_upper) AS upper
FROM budget_curve c ORDER BY c.budget;

\echo 'Next year: work_list'
SELECT funded, treatment, count(*) AS bridges, millions(sum(cost)) AS cost
FROM work_list GROUP BY funded, treatment ORDER BY min(priority);

\ir page.sql
