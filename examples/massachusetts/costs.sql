-- The office's own tables.  The first run fills them with illustrative figures, which are not
-- MassDOT's, and later runs leave them alone.  Money is in dollars, and areas in square metres.

SELECT to_regclass(format('%I.treatments', :'schema')) IS NULL AS needs_treatments,
       to_regclass(format('%I.penalties', :'schema')) IS NULL AS needs_penalties,
       to_regclass(format('%I.settings', :'schema')) IS NULL AS needs_settings \gset

-- Ratings are a bridge's lowest, and 4 stands for all that are Poor.
\if :needs_treatments
    CREATE TABLE treatments (
        name text,
        from_rating integer CHECK (from_rating BETWEEN 4 AND 9),
        to_rating integer NOT NULL CHECK (to_rating BETWEEN 4 AND 9),
        cost_per_m2 numeric NOT NULL,
        PRIMARY KEY (name, from_rating)
    );
    INSERT INTO treatments VALUES
        ('repair', 6, 7, 700), ('rehabilitate', 5, 7, 2200), ('replace', 4, 9, 8000);
\endif

-- What a year in a rating costs: detours, weight limits and emergency work.
\if :needs_penalties
    CREATE TABLE penalties (
        rating integer PRIMARY KEY CHECK (rating BETWEEN 4 AND 9),
        cost_per_m2 numeric NOT NULL
    );
    INSERT INTO penalties VALUES (5, 60), (4, 600);
\endif

\if :needs_settings
    CREATE TABLE settings (
        only_row boolean PRIMARY KEY DEFAULT true CHECK (only_row),
        cost_basis text NOT NULL, -- the label on every report of money
        yearly_budget numeric NOT NULL,
        horizon integer NOT NULL,
        discount_rate numeric NOT NULL,
        poor_at_most numeric NOT NULL,
        from_year integer NOT NULL,
        confidence float8 NOT NULL
    );
    INSERT INTO settings VALUES (true, 'illustrative', 250e6, 20, 0.03, 0.1, 10, 0.95);
\endif

-- Projects that are already promised, by the name of a treatment.
CREATE TABLE IF NOT EXISTS commitments (bridge text PRIMARY KEY, treatment text NOT NULL);
