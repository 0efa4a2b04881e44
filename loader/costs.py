"""Reads a table of costs as a plan."""
import re
from argparse import Namespace
from typing import Any, Optional

from cells import is_missing, read_number, tidy
from files import tables_in
from header import Header, read_tables, read_under_header
from inspections import decimal_marks
from messages import Problem, listed, printable, quoted
from scale import Scale
from table import Reading, Table

HEADINGS = {'name': ['action', 'name', 'treatment', '工法'], 'from': ['from', '補修前'], 'to': ['to', '補修後'],
            'cost': ['cost', 'unit cost', '単価'], 'forced': ['forced'], 'renews': ['renews']}
FLAGS = {'yes': True, 'y': True, 'true': True, '1': True, 'x': True, '○': True,
         'no': False, 'n': False, 'false': False, '0': False, '': False}


def states_in(place: str, cell: str, scale: Scale) -> list[str]:
    if not scale.names:
        raise Problem('with --costs, name the classes of a measurement in --states.')
    labels = [cell] if scale.state_of(cell) else re.split(r'\s*[+,;/、]\s*', cell)
    states = [scale.state_of(label) or '' for label in labels]
    if '' in states:
        raise Problem(f'{place}: {quoted(cell)} is not among the states {listed(scale.names)}.')
    return list(dict.fromkeys(states))


def match(header: Header) -> dict[str, Optional[int]]:
    places = {key: header.find(*headings) for key, headings in HEADINGS.items()}
    n_found = sum(places[key] is not None for key in ('name', 'from', 'to', 'cost'))
    if n_found < 4:
        raise header.lacks('the columns action, from, to and cost', n_found)
    return places


def read_plan(flags: Namespace, scale: Scale) -> dict[str, Any]:
    actions = []

    def read(table: Table) -> None:
        rows = []
        for places, row in read_under_header(table, match):
            if row.fault:
                raise Problem(f'{table.name}, line {row.line}: {row.fault}.')
            rows.append((f'{table.name}, line {row.line}',
                         {key: '' if place is None else tidy(row.cells[place]) for key, place in places.items()}))
        mark, = decimal_marks(table, [[cells['cost'] for _, cells in rows]], flags.decimal)
        for place, cells in rows:
            cost, to = read_number(cells['cost'], mark), states_in(place, cells['to'], scale)
            marked = {key: FLAGS.get(cells[key].lower()) for key in ('forced', 'renews')}
            if cost is None or is_missing(cells['name']) or len(to) > 1 or None in marked.values():
                raise Problem(f'{place}: an action needs a name, one state in "to", a number in "cost", '
                              'and yes or no in any "forced" and "renews".')
            actions.append({'name': printable(cells['name']), 'from': states_in(place, cells['from'], scale),
                            'to': to[0], 'cost': cost} | {key: True for key in marked if marked[key]})

    read_tables(tables_in([flags.costs], Reading(flags.encoding)), read)
    penalties: dict[str, Optional[float]] = {}
    for penalty in flags.penalty:
        label, _, amount = penalty.rpartition('=')
        if not label or read_number(amount, '.') is None:
            raise Problem('--penalty takes a state and an amount, as in --penalty poor=600.')
        penalties.update(dict.fromkeys(states_in('--penalty', label, scale), read_number(amount, '.')))
    return {'discount_rate': flags.discount_rate, 'penalties': penalties, 'actions': actions}
