"""Reads the files into one file of CSV for COPY, with a line for every row, usable or not."""
import collections
import csv
import math
import re
from argparse import Namespace
from typing import IO, Optional

from cells import is_missing, read_number, weigh_marks
from files import tables_in
from formats import Format, Record
from header import read_tables, read_under_header
from layouts import layout_of
from messages import Problem, listed, note, printable, progress, quoted
from scale import MARKS, Scale
from table import Reading, Table

MAX_ROWS = 10_000_000
MAX_TEXT = 200
COLUMNS = ['file', 'line', 'outcome', 'value', 'element', 'asset', 'inspected', 'grade', 'built', 'repaired', 'quantity']


def decimal_marks(table: Table, columns: list[list[str]], given: Optional[str]) -> list[str]:
    """Each column's, by its own cells if they tell, and else by the others'."""
    if given:
        return [',' if given == 'comma' else '.'] * len(columns)
    weights = [weigh_marks(column) for column in columns]
    all_points, all_commas = sum(weight[0] for weight in weights), sum(weight[1] for weight in weights)
    marks = []
    for points, commas, doubtful in weights:
        points, commas = (points, commas) if points != commas else (all_points, all_commas)
        if doubtful and points == commas and (',' in doubtful or table.delimiter == ';'):
            raise Problem(f'{table.name}: {quoted(doubtful)} may have a decimal mark or a thousands separator. '
                          'Give --decimal point or --decimal comma.')
        marks.append(',' if commas > points else '.')
    return marks


class Inspections:
    def __init__(self, flags: Namespace, spool: IO[str]):
        self.flags = flags
        self.spool = spool
        self.scale = Scale(flags.states or '', flags)
        self.formats: dict[str, Optional[Format]] = {}  # by table
        self.kind = ''  # grades, measurements or quantities
        self.n_rows = 0
        self.elements: collections.Counter[str] = collections.Counter()
        self.words = [0] * len(flags.covariates)  # the cells of each that are not numbers
        read_tables(tables_in(flags.files, Reading(flags.encoding, flags.sheet), bool(flags.element)), self.add_table)

    def take_records(self, table: Table) -> list[Record]:
        records: list[Record] = []
        last = None
        for layout, row in read_under_header(table, lambda header: layout_of(table.name, header, self.flags)):
            if layout is not last:
                progress(f'Reading {table.name} as {layout.description}')
                self.formats[printable(table.name)], last = layout.format, layout
            before = len(records)
            records += [Record(row.line, outcome='not read: ' + row.fault)] if row.fault else layout.read(row)
            if before // 500_000 != len(records) // 500_000:
                progress(f'{len(records):,} rows so far')
            if self.n_rows + len(records) > MAX_ROWS:
                raise Problem(f'the files have more than the limit of {MAX_ROWS:,} inspections.')
        return records

    def take_scale(self, table: Table, records: list[Record]) -> None:
        known = self.formats[printable(table.name)]
        width = max(len(record.grade) for record in records)
        is_marked = width > 1 and any(MARKS.intersection(record.grade) for record in records)
        kind = 'measurements' if self.scale.thresholds else 'quantities' if width > 1 and not is_marked else 'grades'
        if not self.scale.names and (known or kind == 'quantities'):
            self.scale = Scale(known.states if known else ','.join(str(n + 1) for n in range(width)), self.flags)
        if not self.scale.names and kind == 'grades':
            seen = sorted({cell for record in records for cell in record.grade if not is_missing(cell)})
            raise Problem(f'{table.name} has the grades {listed(seen)}. List them best first, as in --states 1,2,3+4. '
                          'If they are measurements, give --thresholds and --worse.')
        if (self.kind or kind) != kind or (kind == 'quantities' and width != len(self.scale.names)):
            raise Problem(f'{table.name} has {kind} in {width} columns, unlike --states or the files before it.')
        self.kind = kind

    def grade_of(self, cells: list[str], mark: str) -> tuple[str, str]:
        """As COPY takes it, or else the outcome."""
        if all(map(self.scale.is_unrated, cells)):
            return '', 'set aside: no grade'
        if self.kind == 'grades':
            state = self.scale.state_of(cells[0]) if len(cells) == 1 else self.scale.marked_state(cells)
            return (state, '') if state else ('', 'not read: the grade is not one of --states')
        numbers = [0 if cell in ('', '-', '–') else read_number(cell, mark) for cell in cells]
        if any(number is None or (number < 0 and len(cells) > 1) for number in numbers):
            return '', f'not read: the {self.kind} are not numbers'
        return ('{%s}' if len(cells) > 1 else '%s') % ','.join(map(str, numbers)), ''

    def covariates_of(self, record: Record, marks: list[str]) -> list[str]:
        values = [''] * len(marks)
        for n, cell in enumerate(record.covariates):
            number = read_number(cell, marks[n])
            values[n] = '' if is_missing(cell) else printable(cell[:MAX_TEXT]) if number is None else f'{number:.15g}'
            self.words[n] += number is None and values[n] != ''
        return values

    def add_table(self, table: Table) -> None:
        records = self.take_records(table)
        self.take_scale(table, records)
        grade_mark, quantity_mark, *marks = decimal_marks(table, [
            [cell for record in records for cell in record.grade if self.kind != 'grades'],
            [cell for record in records for cell in record.quantity],
            *([cell for record in records for cell in record.covariates[n:n + 1]] for n in range(len(self.words)))
        ], self.flags.decimal)
        out = csv.writer(self.spool)
        name = printable(table.name)
        for record in records:
            grade, outcome = self.grade_of(record.grade, grade_mark)
            value = ' '.join(record.grade) if outcome.startswith('not read') else ''
            sizes = [read_number(cell, quantity_mark) for cell in record.quantity]
            for cell, size in zip(record.quantity, sizes):
                if not outcome and not is_missing(cell) and (size is None or size < 0):
                    outcome, value = 'not read: the quantity is not a number of 0 or more', cell
            if is_missing(record.asset) or len(record.asset) > MAX_TEXT:
                outcome, value = f'not read: the asset has no ID of up to {MAX_TEXT} characters', ''
            elif re.fullmatch(r'[0-9][.,][0-9]+E\+[0-9]+', record.asset):
                outcome, value = 'not read: a spreadsheet has rounded the ID', record.asset
            self.elements[record.element] += not (record.outcome or outcome or '/' in record.asset)
            asset = re.sub(r'^([0-9]+)[.,]0+$', r'\1', ' '.join(record.asset.split()))
            texts = [record.outcome or outcome, value, record.element, asset,
                     *('' if is_missing(cell) else ' '.join(cell.split())
                       for cell in (record.date, record.built, record.repaired))]
            texts = [printable(text[:MAX_TEXT]) for text in texts]
            quantity = math.prod(size or 0 for size in sizes) if sizes else 0
            out.writerow([name, record.line, *texts[:5], grade, *texts[5:], f'{quantity:.15g}' if quantity > 0 else '',
                          *self.covariates_of(record, marks)])
        self.n_rows += len(records)

    def element(self) -> str:
        """The kind of element to report on, if the files have several."""
        commonest = [number for number, _ in self.elements.most_common() if number]
        if self.flags.element and self.flags.element not in commonest:
            raise Problem(f'the files have no element {self.flags.element}. They have {listed(commonest)}.')
        if commonest and not self.flags.element:
            note(f'This is about element {commonest[0]}, the commonest. The flag --element chooses another.')
        return str(self.flags.element or (commonest[0] if commonest else ''))
