-- Worked examples of published versions.
CREATE TABLE deck_counts (earlier integer, later integer, n integer);
INSERT INTO deck_counts VALUES (1, 1, 80), (1, 2, 20), (2, 2, 90), (2, 3, 10);
CREATE VIEW deck_fit AS SELECT hazard_fit(earlier, later, 2, NULL, NULL, n) AS model FROM deck_counts;

SELECT version, accepted FROM deck_fit, hazard_publish('decks', model, '{"max_life_change": 0.2}');
UPDATE deck_counts SET n = 40 WHERE later = 3;
SELECT version, accepted FROM deck_fit, hazard_publish('decks', model, '{"max_life_change": 0.2}');

SELECT version, in_force, reason FROM hazard_versions WHERE name = 'decks' ORDER BY version;

SELECT measure, state, round(earlier::numeric, 1) AS earlier, round(later::numeric, 1) AS later
FROM hazard_diff(hazard_current('decks'), hazard_version('decks', 2))
WHERE abs(change) > 0.01;
SELECT hazard_unpublish('decks');
