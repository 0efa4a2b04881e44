"""Loads inspection files, audits them, fits a model, checks it against the past, and writes a report.

The SQL that it runs goes to the standard output.  FHWA's NBI, SNBI and element files and MLIT's xROAD
pages need no flags for their columns.
"""
import argparse
import contextlib
import json
import math
import os
import signal
import subprocess
import sys
import tempfile
from typing import Any

import messages
from analysis import Analysis
from costs import read_plan
from database import Database, identifier, server
from inspections import Inspections
from messages import Problem, progress
from staging import stage


def amount(text: str) -> float:
    if not 0 <= float(text) < math.inf:
        raise ValueError(text)
    return float(text)


def json_object(text: str) -> dict[str, Any]:
    return dict(json.loads(text))


def make_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(os.environ.get('MARKOVHAZ_COMMAND'), '%(prog)s FILE... [flags]', __doc__,
                                     allow_abbrev=False)
    parser.add_argument('files', nargs='+', metavar='FILE', help='CSV, xlsx, xls, GeoPackage, shapefile, JSON, XML or zip')
    add = parser.add_argument_group('columns', 'Several columns are named with commas between them.').add_argument
    add('--asset', metavar='COLUMN', help="the asset's ID")
    add('--date', metavar='COLUMN', help='the date of the inspection; leave it out if each year has a column')
    add('--grade', metavar='COLUMN', help="the grade or measurement, or an element's quantity in each state; "
        'for NBI files deck, superstructure, substructure, culvert or lowest')
    add('--built', metavar='COLUMN', help='the date of construction')
    add('--repaired', metavar='COLUMN', help='the date of the last repair')
    add('--quantity', metavar='COLUMN', help='the area or length; several are multiplied')
    add('--covariates', metavar='COLUMNS', type=lambda text: text.split(','), default=[],
        help='what may speed or slow deterioration')
    add = parser.add_argument_group('grades').add_argument
    add('--states', metavar='A,B,C+D', help='the grades, best first, with + to merge some; or nbi, mlit or a-e')
    add('--not-rated', metavar='A,B', help='what stands for no grade, besides a blank and NA (default: N)')
    add('--thresholds', metavar='X,Y', default='', help='the limits of the classes of a measurement')
    add('--worse', choices=['higher', 'lower'], help='which measurements are worse')
    add('--element', metavar='NUMBER', help='the element to report on (default: the commonest)')
    add = parser.add_argument_group('what a file can leave in doubt').add_argument
    add('--date-form', choices=['dmy', 'mdy', 'ymd', 'mmyy', 'years', 'excel'], help='how dates are written')
    add('--decimal', choices=['point', 'comma'], help='the decimal mark')
    add('--encoding', default='', metavar='NAME', help='of text without a byte-order mark, such as cp1250')
    add('--sheet', default='', metavar='NAME', help='the sheet or layer (default: all that have the columns)')
    add('--filler', type=int, metavar='YEAR', help='a year of construction or repair that stands for unknown')
    add('--year', help='the year of a survey that has no dates')
    add = parser.add_argument_group('budget').add_argument
    add('--costs', metavar='FILE', help='a table with the columns action, from, to and cost')
    add('--budget', type=amount, metavar='AMOUNT', help='for each year (default: the least that meets the target)')
    add('--at-most', type=amount, metavar='PERCENT', help="the target for the worst state (default: hold today's)")
    add('--within', type=int, default=10, metavar='YEARS', help='the time to reach that target (default: 10)')
    add('--penalty', action='append', default=[], metavar='STATE=AMOUNT', help='the yearly cost of a unit in a state')
    add('--discount-rate', type=amount, default=0.04, metavar='RATE', help='(default: 0.04)')
    add = parser.add_argument_group('report').add_argument
    add('--out', metavar='FILE', default='report.html', help='(default: report.html)')
    add('--horizon', type=int, default=20, metavar='YEARS', help='the years to forecast (default: 20)')
    add('--first-year', type=int, metavar='YEAR', help='(default: the one after the records end)')
    add('--language', choices=['en', 'ja'], help='(default: en)')
    add('--title', metavar='TEXT')
    add('--currency', metavar='TEXT')
    add('--unit', metavar='TEXT', help='of the quantity')
    add = parser.add_argument_group('model and server').add_argument
    add('--cutoff', type=int, metavar='YEAR', help='the last year that the hindcast may see (default: a middle one)')
    add('--options', type=json_object, default={}, metavar='JSON', help='further options of hazard_fit_history')
    add('--force', action='store_true', help='go on even if the scale seems to be backwards')
    add('--database', metavar='NAME', help='your own database, by name, URI or connection string '
        '(default: a throwaway server)')
    add('--schema', default='hazard_report', metavar='NAME', help='where to leave the results (default: hazard_report)')
    add('--rows', metavar='FILE', help='write the inspections as read to this CSV file, and stop')
    add('--psql', action='store_true', help='stay in psql afterwards')
    return parser


def check(flags: argparse.Namespace) -> None:
    target = flags.rows or flags.out
    if os.path.isdir(target) or not os.access(target if os.path.exists(target) else os.path.dirname(target) or '.', os.W_OK):
        raise Problem(f'{target} cannot be written.')
    if any(os.path.realpath(target) == os.path.realpath(path) for path in flags.files + [flags.costs or '']):
        raise Problem(f'{target} is one of the files to read. Name another to write.')
    if not flags.costs and (flags.penalty or flags.budget is not None or flags.at_most is not None):
        raise Problem('a budget needs a table of --costs.')
    if not 1 <= flags.horizon <= 100 or flags.within < 1 or (flags.at_most or 0) > 100:
        raise Problem('--horizon is from 1 to 100, --within at least 1, and --at-most a percentage.')


def main(arguments: list[str]) -> None:
    # argparse loses "--" if files may stand among the flags.
    flags = make_parser().parse_args(arguments) if '--' in arguments else make_parser().parse_intermixed_args(arguments)
    check(flags)
    with tempfile.TemporaryFile('w+', encoding='utf-8', newline='') as spool:
        found = Inspections(flags, spool)
        plan = read_plan(flags, found.scale) if flags.costs else None
        with server(flags.database) as address, contextlib.closing(Database(address)) as database:
            progress(f'Loading {found.n_rows:,} rows')
            database.enter_schema(flags.schema)
            staged = stage(database, found)
            if flags.rows:
                with open(flags.rows, 'wb') as file:
                    database.copy('COPY (SELECT * FROM inspections i ORDER BY asset COLLATE "C", inspected, i) '
                                  'TO STDOUT (FORMAT csv, HEADER)', file)
            else:
                page = Analysis(database, found, staged).write(plan)
                with open(flags.out, 'w', encoding='ascii') as out:
                    out.write(page + '\n')
            path = database.value('SHOW search_path')
            database.finish()
            progress(f'Wrote {flags.rows or flags.out}. The tables are in the schema {identifier(flags.schema)}'
                     + ('.' if flags.database is not None else ' of the throwaway server.'))
            if flags.psql:
                signal.signal(signal.SIGINT, lambda *_: None)  # it is meant for a query in psql
                setting = '-c search_path=' + path.replace('\\', '\\\\').replace(' ', '\\ ')
                subprocess.run(['psql', '-d', address], env=os.environ | {'PGOPTIONS': setting}, check=False)


if __name__ == '__main__':
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    messages.run(lambda: main(sys.argv[1:]))
