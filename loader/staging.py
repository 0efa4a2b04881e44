"""Puts the rows in the database, and makes the views that say what became of each."""
from dataclasses import dataclass

from database import Database, identifier, literal
from dates import settle_dates
from inspections import COLUMNS, Inspections
from messages import Problem, note, quoted, say

GRADE_TYPES = {'grades': 'text', 'measurements': 'float8', 'quantities': 'float8[]'}
TAKEN = set(COLUMNS) | {'date_form', 'since', 'age', 'i', 'l', 'now', 'last', 'day'}


@dataclass
class Staged:
    """What the view "inspections" has."""

    covariates: list[str]
    has_dates: bool  # and not years alone
    has_built: bool
    has_repaired: bool
    has_quantity: bool

    def years(self, column: str) -> str:
        """SQL for a time as a number of years."""
        return f"(2000 + ({column} - date '2000-01-01') / 365.25)" if self.has_dates else column


def covariate_names(headings: list[str]) -> list[str]:
    names = [heading.encode()[:60].decode(errors='ignore') for heading in headings]
    return [name + '_' * (name in TAKEN) for name in names]


def load(database: Database, found: Inspections, covariates: list[str]) -> None:
    own = ''.join(f', {identifier(name)} text' for name in covariates)
    database.run(f"""
        CREATE TABLE raw (file text, line integer, outcome text, value text, element text, asset text, inspected text,
            grade {GRADE_TYPES[found.kind]}, built text, repaired text, quantity float8{own}, date_form text)""")
    print(f'-- Here the {found.n_rows:,} rows of the files were copied into raw.\n')
    found.spool.seek(0)
    columns = ', '.join(COLUMNS + list(map(identifier, covariates)))
    database.copy(f'COPY raw ({columns}) FROM STDIN (FORMAT csv)', found.spool)
    database.ask('ANALYZE raw')
    settle_dates(database, {name: found.flags.date_form or (known.date_form if known else None)
                            for name, known in found.formats.items()})


def asset_of(database: Database) -> str:
    """Spreadsheets change the padding and case of IDs.  Spellings are one asset unless they meet in one survey."""
    key = r"regexp_replace(upper(asset), '^0+(?=[0-9])|(?<=^[0-9]+)[.]0$', '', 'g')"
    example, meet = database.ask(f"""
        WITH ids AS (SELECT asset, {key} AS key FROM (SELECT DISTINCT asset FROM raw) a),
            varied AS (SELECT * FROM ids WHERE key IN (SELECT key FROM ids GROUP BY key HAVING count(*) > 1))
        SELECT (SELECT (array_agg(asset ORDER BY key, asset))[:2] FROM varied), EXISTS (
            SELECT FROM raw JOIN varied USING (asset) GROUP BY key, inspected HAVING min(asset) < max(asset))""")[0]
    if not example or meet:
        return 'asset'
    note(f'IDs such as {quoted(example[0])} and {quoted(example[1])} were taken for one asset.')
    return key + ' AS asset'


def parse(database: Database, found: Inspections, covariates: list[str]) -> None:
    element = found.element()
    other = f"WHEN element <> {literal(element)} THEN 'set aside: another element'\n{' ' * 16}" if element else ''
    known = 'd <= current_date' + (f' AND extract(year FROM d) <> {found.flags.filler}' if found.flags.filler else '')
    own = ''
    for name, n_words in zip(map(identifier, covariates), found.words):
        if n_words == 0:
            own += f', {name}::float8'
        elif n_words < 0.05 * database.value(f'SELECT count({name}) FROM raw'):
            note(f'The covariate {name} is a number. Its {n_words:,} other values were taken as unknown.')
            own += f", substring({name} FROM '^-?[0-9]+(?:[.][0-9]+)?(?:e[-+][0-9]+)?$')::float8 AS {name}"
        else:
            own += f', {name}'
    database.run(f"""
        CREATE VIEW parsed AS
        SELECT file, line, {asset_of(database)}, day AS inspected, grade, quantity{own},
            (SELECT d FROM hazard_date(built, date_form, true) d WHERE {known}) AS built,
            (SELECT d FROM hazard_date(repaired, date_form, true) d WHERE {known}) AS repaired,
            CASE {other}WHEN outcome IS NOT NULL THEN outcome
                WHEN day IS NULL THEN 'not read: the date is missing, or is no date'
                WHEN day > current_date + 366 THEN 'not read: the date is in the future'
                ELSE 'passed to the fit' END AS outcome,
            CASE WHEN outcome IS NULL THEN raw.inspected ELSE value END AS value
        FROM raw, hazard_date(inspected, date_form, true) day""")
    database.run('CREATE VIEW accounts AS SELECT outcome, count(*) AS rows FROM parsed GROUP BY outcome')


def account(database: Database) -> None:
    """So many bad rows as half a file are no slips of typing, and the rest would be a biased sample."""
    groups = database.ask("""
        SELECT file, outcome, count(*), min(line), (min(ARRAY[lpad(line::text, 10, '0'), value]))[2]
        FROM parsed GROUP BY file, outcome ORDER BY count(*) DESC, file, outcome""")
    totals: dict[str, int] = {}
    balances: dict[str, int] = {}
    for name, outcome, count, _, _ in groups:
        totals[outcome] = totals.get(outcome, 0) + count
        balances[name] = balances.get(name, 0) + count * (outcome.startswith('passed') - outcome.startswith('not read'))
    for outcome, count in totals.items():
        say(f'{count:>18,} {outcome}')
    examples: dict[str, str] = {}
    for name, outcome, count, line, value in groups:
        if outcome.startswith('not read'):
            place = f'{name}, line {line}: {outcome[10:]}' + (f' ({quoted(value)})' if value else '')
            if balances[name] < 0:
                raise Problem(f'most rows of {name} cannot be read. For example, {place}.')
            examples.setdefault(outcome, place)
    for place in examples.values():
        note(f'A row that was not read: {place}.')
    if 'passed to the fit' not in totals:
        raise Problem('no row has an asset, a date and a grade.')
    for column in ('built', 'repaired'):
        count, example = database.ask(f"""
            SELECT count(*), min({column}) FROM raw WHERE outcome IS NULL AND {column} !~ '^[0.,]*$'
                AND (hazard_date({column}, date_form, true) <= current_date) IS NOT TRUE""")[0]
        if count:
            note(f'In {count:,} rows "{column}" is no past date, as {quoted(example)} is not. It was taken as unknown.')


def stage(database: Database, found: Inspections) -> Staged:
    covariates = covariate_names(found.flags.covariates)
    load(database, found, covariates)
    parse(database, found, covariates)
    account(database)
    staged = Staged(covariates, *database.ask("""
        SELECT bool_or(to_char(inspected, 'MMDD') <> '0701'), count(built) > 0, count(repaired) > 0, count(quantity) > 0
        FROM parsed WHERE outcome = 'passed to the fit'""")[0])
    if found.flags.quantity and not staged.has_quantity:
        raise Problem(f'no row has a quantity above 0 in {quoted(found.flags.quantity)}. '
                      'Name another column, or leave out --quantity to count each asset as 1.')
    times = ', '.join(name if staged.has_dates else f'extract(year FROM {name})::integer AS {name}'
                      for name in ('inspected', 'built', 'repaired'))
    quantity = ('quantity' if staged.has_quantity else '1.0 AS quantity' if found.kind != 'quantities'
                else '(SELECT sum(part) FROM unnest(grade) part) AS quantity')
    staged.has_quantity |= found.kind == 'quantities'
    database.keep('inspections', f"""
        SELECT asset, grade, {quantity}{''.join(', ' + identifier(name) for name in covariates)},
            {times}
        FROM parsed WHERE outcome = 'passed to the fit'""")
    database.ask('ANALYZE inspections')
    return staged
