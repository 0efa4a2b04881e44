-- Writes the model and its budget to the file :page.  Run it with psql, after budget.sql.
SELECT hazard_report(model, inventory, plan, 60e6, 20, '{
           "title": "A simulated road network, at illustrative costs",
           "scenarios": {"Asphalt": {"surface": "asphalt", "traffic": 10},
                         "Concrete": {"surface": "concrete", "traffic": 10}}}')
FROM road_model, road_plan, road_inventory
\g (format=unaligned tuples_only) :page
