-- Square feet of one deck element in four condition states.
CREATE TABLE illinois_rows (asset text, inspected date, cs1 float8, cs2 float8, cs3 float8, cs4 float8, environment text, district text);
\copy illinois_rows FROM '../shared/data/panels/illinois_elements.csv' (FORMAT csv, HEADER)
CREATE TABLE illinois AS SELECT asset, inspected, ARRAY[cs1, cs2, cs3, cs4] AS quantities, environment, district FROM illinois_rows;
