-- Joints drawn from Table 2 of Sakaguchi, Mizutani, Obama and Kaito, each inspected once.
SET markovhaz.threads = 1;
SET client_min_messages = warning;
SELECT setseed(0) \g /dev/null

CREATE TABLE joints AS
WITH joint AS MATERIALIZED (
    SELECT id, traffic, 1 + 39 * random() AS age,
        (-ln(1 - random()) / exp(-2.5668 + 0.4739 * traffic)) ^ (1 / 1.0768) AS a,
        (-ln(1 - random()) / exp(-0.5463)) ^ (1 / 1.1307) AS b,
        (-ln(1 - random()) / exp(-4.2086)) ^ (1 / 1.1088) AS c
    FROM (SELECT id, random() AS traffic FROM generate_series(1, 976) id) drawn)
SELECT id, traffic, age, 1 + (age > a)::int + (age > a + b)::int + (age > a + b + c)::int AS state
FROM joint;

CREATE TABLE fit AS
WITH sampled AS MATERIALIZED (
    SELECT hazard_fit_history(id, age, state, ARRAY[traffic],
        '{"family": "weibull", "method": "mcmc", "terms": {"2": [], "3": []}, "prior": {"sd": 10},
          "draws": 400, "warmup": 150}') AS model
    FROM joints)
SELECT model, extract(epoch FROM clock_timestamp() - statement_timestamp()) AS seconds FROM sampled;

SELECT round(seconds, 1) AS seconds, s.status, iterations,
    round(min(least(ess_bulk, ess_tail))) AS "least effective size"
FROM fit, hazard_summary(model) s, hazard_coef(model)
GROUP BY seconds, s.status, iterations;

SELECT 1 / (status = 'converged')::int FROM fit, hazard_summary(model) \g /dev/null
