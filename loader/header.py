"""Finds a table's header, under any title and over up to three rows, and then gives the rows beneath it."""
import itertools
from typing import Any, Callable, Iterator, Optional, TypeVar

from cells import heading_key, tidy
from messages import Problem, listed, note
from table import MAX_COLUMNS, Row, Table

MAX_ABOVE = 50
MAX_DEPTH = 3
SAMPLE = 200

Layout = TypeVar('Layout')


class NoMatch(Exception):
    """These rows are not the header.  Of all that are tried, the user hears of the nearest."""

    def __init__(self, message: str, nearness: int, last_resort: Any = None):
        super().__init__(message)
        self.nearness = nearness
        self.last_resort = last_resort  # a layout that will do if no other is found


class NotThisTable(Problem):
    """Among several sheets or members, such a table is passed over."""


class Header:
    def __init__(self, rows: list[Row]):
        self.width = max(len(row.cells) for row in rows)
        self.parts: list[list[str]] = [[] for _ in range(self.width)]
        for depth, row in enumerate(rows, 1):
            spanning = ''  # the heading of a group stands over its first column only
            for column, cell in enumerate(row.cells + [''] * (self.width - len(row.cells))):
                has_lower = any(''.join(lower.cells[column:column + 1]).strip() for lower in rows[depth:])
                spanning = ' '.join(tidy(cell).split()) or (spanning if has_lower else '')
                if spanning and spanning not in self.parts[column]:
                    self.parts[column].append(spanning)
        self.names = [' '.join(parts) for parts in self.parts]
        self.columns: dict[str, list[int]] = {}
        for column, parts in enumerate(self.parts):
            for key in {heading_key(''.join(parts[first:end]))
                        for first, end in itertools.combinations(range(len(parts) + 1), 2)}:
                self.columns.setdefault(key, []).append(column)

    def find(self, *headings: str) -> Optional[int]:
        """The column of the first of these headings that is there."""
        for heading in headings:
            columns = self.columns.get(heading_key(heading), [])
            if len(columns) > 1:
                raise NoMatch(f'the header has two columns named {heading}. Rename one.', MAX_COLUMNS)
            if columns:
                return columns[0]
        return None

    def lacks(self, what: str, n_found: int, advice: str = '') -> NoMatch:
        names = [name for name in self.names if name]
        return NoMatch(f'found no header with {what}. {advice}The likeliest header has {listed(names)}.',
                       100 * n_found + min(len(set(names)), 99))


def find_header(table: Table, rows: list[Row], match: Callable[[Header], Layout]) -> tuple[int, Header, Layout]:
    nearest = NoMatch('the file is empty.', -1)
    last_resort: Optional[tuple[int, Header, Layout]] = None
    for end in range(1, min(len(rows), MAX_ABOVE + 1) + 1):
        if len(rows[end - 1].cells) > MAX_COLUMNS:
            raise Problem(f'{table.name} has more than {MAX_COLUMNS:,} columns.')
        for depth in range(1, min(end, MAX_DEPTH) + 1):
            header = Header(rows[end - depth:end])
            try:
                layout = match(header)
            except NoMatch as miss:
                nearest = miss if miss.nearness > nearest.nearness else nearest
                last_resort = last_resort or (miss.last_resort and (end, header, miss.last_resort))
                continue
            if end > depth:
                note(f'{table.name}: the header is on line {rows[end - depth].line}. The text above it was not read.')
            return end, header, layout
    if last_resort:
        return last_resort
    raise NotThisTable(f'{table.name}: {nearest}')


def read_under_header(table: Table, match: Callable[[Header], Layout]) -> Iterator[tuple[Layout, Row]]:
    """Each row has its header's width, or a fault.  Files that were joined may repeat or change their header."""
    sample = list(itertools.islice(table.rows, MAX_ABOVE + SAMPLE))
    end, header, layout = find_header(table, sample, match)
    if end == len(sample):
        raise NotThisTable(f'{table.name}: there are no rows under the header.')
    headings = {cell.strip().lower() for cell in sample[end - 1].cells if cell.strip() and not cell.strip()[0].isdigit()}
    # Some programs leave out a row's last cells if they are empty.  In other files a short row has lost a cell.
    is_trimmed = not any(len(row.cells) == header.width and not row.cells[-1].strip() for row in sample[end:])
    for row in itertools.chain(sample[end:], table.rows):
        cells = row.cells
        if any(cell.strip().lower() in headings for cell in cells[:3]):
            try:
                layout, header = match(Header([row])), Header([row])
                continue
            except NoMatch:
                pass
        if len(cells) != header.width and not row.fault:
            is_short = len(cells) < header.width and not (is_trimmed and 2 * len(cells) > header.width)
            if table.delimiter and (is_short or any(cell.strip() for cell in cells[header.width:])):
                row = Row(row.line, [], f'it has {len(cells)} field{"s" * (len(cells) > 1)} '
                                        f'where the header has {header.width}')
            else:
                row = Row(row.line, cells + [''] * (header.width - len(cells)))
        yield layout, row


def read_tables(tables: Iterator[Table], read: Callable[[Table], None]) -> None:
    passed_over = []
    n_read = 0
    for table in tables:
        try:
            read(table)
            n_read += 1
        except NotThisTable as problem:
            if not table.is_optional:
                raise
            passed_over.append(str(problem))
    if n_read == 0:
        raise Problem(' '.join(passed_over[:3]) or 'the files hold no table.')
    for reason in passed_over:
        note('Not read: ' + reason)
