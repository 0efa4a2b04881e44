-- What hazard_define, the type hazard_model and the expansions say about mistakes.
\pset format unaligned
\pset tuples_only on

-- Definitions
SELECT hazard_define('{"rate": [0.3]}');
SELECT hazard_define('{"states": "mlit"}');
SELECT hazard_define('{"rates": [0.3, -0.2]}');
SELECT hazard_define('{"states": "mlit", "rates": [0.3, 0.2, 0.1, 0]}');
SELECT hazard_define('{"transitions": [[1, 2], [2, 2]], "rates": [0.3, 0.2]}');
SELECT hazard_define('{"coefficients": [{"traffic": 0.3}]}');
SELECT hazard_define('{"coefficients": [{"intercept": -1, "material=steel": 0.3}]}');
SELECT hazard_define('{"link": "linear", "coefficients": [[-1.2]]}');

CREATE TEMP TABLE published AS
SELECT hazard_define('{"states": ["I", "II", "III"], "link": "linear",
	"covariates": ["traffic", "material"], "levels": {"material": ["concrete", "steel"]},
	"coefficients": [{"intercept": 0.3, "traffic": -0.1}, {"intercept": 0.2, "material=steel": 0.1}]}') AS model;

-- Stored values
SELECT '{"rates": [0.3]}'::jsonb::hazard_model;
SELECT (model::jsonb || '{"format": 2}')::hazard_model FROM published;
SELECT (model::jsonb #- '{coefficients, 3}')::hazard_model FROM published;

-- Covariates
SELECT rate FROM published, hazard_rates(model);
SELECT rate FROM published, hazard_rates(model, 0.95);
SELECT rate FROM published, hazard_rates(model, ARRAY[1]);
SELECT rate FROM published, hazard_rates(model, '{"trafic": 1, "material": "steel"}');
SELECT rate FROM published, hazard_rates(model, '{"traffic": 1, "material": "stele"}');
SELECT rate FROM published, hazard_rates(model, '{"traffic": "1", "material": "steel"}');
-- One warning, however many assets
SELECT min(rate) FROM published, generate_series(4, 9) traffic, hazard_rates(model, ROW(traffic, 'steel'));

-- Other arguments
SELECT term FROM published, hazard_coef(model, 95);
SELECT probability FROM published, hazard_matrix(model, 3650, ROW(1, 'steel'));
SELECT probability FROM published, hazard_matrix(model, -1, ROW(1, 'steel'));
SELECT probability FROM published, hazard_forecast(model, 1, 10, ROW(1, 'steel'));
SELECT probability FROM published, hazard_forecast(model, ARRAY[0.5, 0.5], 10, ROW(1, 'steel'));
SELECT probability FROM published, hazard_forecast(model, ARRAY[0, 0, 0], 10, ROW(1, 'steel'));
SELECT probability FROM published, hazard_forecast(model, 'I', 2.5, ROW(1, 'steel'));
SELECT probability FROM published, hazard_forecast(model, 'I', 2050, ROW(1, 'steel'));
SELECT probability FROM published, hazard_forecast(model, 'I', date '2050-01-01', ROW(1, 'steel'));
SELECT state FROM published, hazard_simulate(model, 'I', 10, -1, ROW(1, 'steel'));
SELECT state FROM published, hazard_simulate(model, 'I', 10, 20000000, ROW(1, 'steel'));
