-- Worked examples of network forecasts.
CREATE TABLE spans (name text, deck integer, girders integer, since numeric, area numeric);
INSERT INTO spans VALUES ('Mill Road', 8, 7, 0.5, 420), ('Canal', 6, 7, 1.5, 1300),
                         ('Station', 7, 5, 1, 800), ('Quarry', 4, 6, 0, 150);

CREATE TABLE span_models AS
SELECT hazard_define('{"states": [[9, 8], 7, 6, 5, [4, 3, 2, 1, 0]],
                       "rates": [0.15, 0.08, 0.07, 0.05]}') AS deck_model,
       hazard_define('{"states": [[9, 8], 7, 6, 5, [4, 3, 2, 1, 0]],
                       "rates": [0.1, 0.05, 0.05, 0.04]}') AS girder_model;

SELECT state, round(quantity) AS area, round(share::numeric, 3) AS share
FROM unnest((SELECT hazard_network_forecast(deck_model, deck, since, area, 10) FROM span_models, spans))
WHERE year = 10;

SELECT class, round(share::numeric, 3) AS share, round(share_if_alike::numeric, 3) AS share_if_alike
FROM unnest((SELECT hazard_lowest_rating(ARRAY[deck_model, girder_model], ARRAY[deck, girders],
                                         since, area, 10) FROM span_models, spans))
WHERE year = 10;
