"""Cuts text into rows and cells.  A damaged row gets a fault, and costs no other row."""
import collections
import csv
import itertools
import math
import re
from typing import Iterator, NamedTuple, Optional

from table import Row, Table

DELIMITERS = '\t;|,'
MAX_BREAKS = 50  # within one row
SAMPLE = 200


def split_line(line: str, delimiter: str) -> Optional[list[str]]:
    """None if a quote is left open.  An odd one may also be a sign for inches."""
    if '"' not in line:
        return line.split(delimiter)
    try:
        cells = next(csv.reader([line + '\n'], delimiter=delimiter, skipinitialspace=True, strict=line.count('"') % 2 > 0))
    except csv.Error:
        return None
    return None if cells[-1].endswith('\n') else cells


def join_apostrophes(cells: list[str], delimiter: str) -> list[str]:
    """FHWA quotes text with apostrophes, and does not double those within it."""
    joined: list[str] = []
    pieces: list[str] = []
    for cell in cells:
        pieces.append(cell)
        if not pieces[0].lstrip().startswith("'") or cell.strip()[len(pieces) == 1:].endswith("'"):
            joined.append(delimiter.join(pieces))
            pieces = []
    return cells if pieces else joined


def continue_row(lines: list[str], start: int, delimiter: str, width: int) -> Optional[tuple[list[str], int]]:
    """A row whose quotes hold line breaks, and its end.  A stray quote would swallow rows, so this is strict."""
    following = (lines[n] + '\n' for n in range(start, min(start + MAX_BREAKS, len(lines))))
    reader = csv.reader(following, delimiter=delimiter, skipinitialspace=True, strict=True)
    try:
        cells = next(reader)
    except csv.Error:
        return None
    has_swallowed = width > 2 and any(line.count(delimiter) >= width - 1
                                      for cell in cells for line in cell.split('\n')[1:-1])
    return None if has_swallowed or (width and len(cells) != width) else (cells, start + reader.line_num)


def split_rows(lines: list[str], delimiter: str, width: int = 0) -> Iterator[Row]:
    end = 0
    while end < len(lines):
        start, end = end, end + 1
        if not lines[start].strip(' \t,;|"\xa0\u3000'):
            continue
        cells = split_line(lines[start], delimiter)
        if cells is None:
            cells, end = continue_row(lines, start, delimiter, width) or (cells, end)
        if cells is None:
            yield Row(start + 1, [], 'a quote is not closed on its line')
            continue
        if len(cells) > width and "'" in lines[start]:
            cells = join_apostrophes(cells, delimiter)
        yield Row(start + 1, cells)


class Shape(NamedTuple):
    evenness: float
    width: int  # the commonest
    first_line: int  # of that width


def shape_by(lines: list[str], delimiter: str) -> Shape:
    rows = list(itertools.islice(split_rows(lines, delimiter), SAMPLE))
    widths = collections.Counter(len(row.cells) for row in rows if len(row.cells) > 1)
    if not widths:
        return Shape(0, 1, len(lines))
    width, count = widths.most_common(1)[0]
    return Shape((sum(widths.values()) + count / 2) / len(rows), width, next(row.line for row in rows if len(row.cells) == width))


def choose_delimiter(shapes: dict[str, Shape]) -> str:
    """Any may be within cells too.  The true one fits the header and gives more columns, and of equals it is not the comma."""
    top = min(shape.first_line for shape in shapes.values())
    scores = {sign: shape.evenness + 0.15 * math.log2(shape.width) + 0.2 * (shape.first_line == top) - 0.05 * (sign == ',')
              for sign, shape in shapes.items()}
    return max(scores, key=lambda sign: scores[sign])


def read_delimited(name: str, text: str, is_optional: bool) -> Table:
    lines = re.split('\r*\n|\r', text)
    declared = re.fullmatch(r'"?sep=(.)"?', lines[0].strip(' '), re.IGNORECASE)
    if declared:
        lines[0] = ''
    shapes = {delimiter: shape_by(lines, delimiter) for delimiter in (declared[1] if declared else DELIMITERS)}
    delimiter = choose_delimiter(shapes)
    return Table(name, split_rows(lines, delimiter, shapes[delimiter].width), is_optional, delimiter)
