-- The readers give NULL where a cast would fail.  No number in these files is negative.

CREATE OR REPLACE FUNCTION as_number(value text) RETURNS numeric IMMUTABLE
RETURN CASE WHEN value ~ '^[+]?([0-9]{1,15}([.][0-9]{0,30})?|[.][0-9]{1,30})([eE][-+]?0?[0-9])?$'
            THEN value::numeric END;

-- Takes 1974.0 and 1e+05 too, as pandas and R write integers.
CREATE OR REPLACE FUNCTION as_integer(value text) RETURNS integer IMMUTABLE
RETURN CASE WHEN value ~ '^[0-9]{1,9}$' THEN value::integer
            WHEN as_number(value) % 1 = 0 AND as_number(value) < 1e9
                THEN as_number(value)::integer END;

-- The middle of a month.  Years of two digits run from 1970 to 2069.
CREATE OR REPLACE FUNCTION mid_month(month integer, year integer) RETURNS date IMMUTABLE
RETURN CASE WHEN month BETWEEN 1 AND 12 THEN
    make_date(CASE WHEN year < 70 THEN year + 2000
                   WHEN year < 100 THEN year + 1900
                   WHEN year BETWEEN 1970 AND 2069 THEN year END, month, 15) END;

CREATE OR REPLACE FUNCTION stop(problem text, advice text) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    RAISE EXCEPTION USING MESSAGE = problem, HINT = advice;
END
$$;
