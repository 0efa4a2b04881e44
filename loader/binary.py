"""Reads workbooks, GeoPackages and shapefiles.  The libraries are imported on need, as they are slow to start."""
import contextlib
import re
import sqlite3
import urllib.parse
import warnings
import zipfile
from typing import Any, Iterable, Iterator

from cells import heading_key, text_of
from decoding import guess_encoding, known_encoding
from messages import Problem, listed, note
from table import MAX_COLUMNS, Reading, Row, Table
from unpack import Source

MAX_SHEET_ROWS = 1 << 20
Merge = tuple[int, int, int]  # a column from 0, and the first and last line


@contextlib.contextmanager
def damage_in(source: Source) -> Iterator[None]:
    """The libraries raise errors of every kind on a damaged file."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter('ignore')
            yield
    except (Problem, ImportError):
        raise
    except Exception as error:
        raise Problem(f'{source.name} is damaged, or has a password: {error}') from error


def rows_of(source: Source, values: Iterable[Iterable[object]], merges: Iterable[Merge] = ()) -> Iterator[Row]:
    """A cell that is merged down over several rows belongs to each."""
    starts: dict[int, list[Merge]] = {}
    for merge in merges:
        starts.setdefault(merge[1], []).append(merge)
    carried: dict[int, tuple[str, int]] = {}
    with damage_in(source):
        for line, row in enumerate(values, 1):
            cells = [text_of(value) for value in row]
            while cells and not cells[-1].strip():
                cells.pop()
            if not cells:
                continue
            carried = {column: kept for column, kept in carried.items() if kept[1] >= line}
            for column, (text, _) in carried.items():
                cells += [''] * (column + 1 - len(cells))
                cells[column] = cells[column] or text
            for column, _, last in starts.get(line, []):
                if column < min(len(cells), MAX_COLUMNS):
                    carried[column] = (cells[column], last)
            yield Row(line, cells)


def choose(source: Source, names: list[str], hidden: set[str], reading: Reading) -> list[str]:
    if reading.sheet:
        chosen = [name for name in names if heading_key(name) == heading_key(reading.sheet)]
        if not chosen:
            raise Problem(f'{source.name} has no sheet or layer "{reading.sheet}". It has {listed(names)}.')
        return chosen
    if hidden:
        note(f'{source.name}: the hidden sheets were not read: {listed(sorted(hidden))}.')
    return [name for name in names if name not in hidden]


def table_of(source: Source, part: str, parts: list[str], rows: Iterator[Row]) -> Table:
    return Table(source.name + (f' [{part}]' if len(parts) > 1 else ''), rows, source.is_member or len(parts) > 1)


def merges_in(source: Source, part: str) -> Iterator[Merge]:
    """openpyxl gives them only if it holds the whole sheet in memory."""
    from openpyxl.utils import column_index_from_string

    with zipfile.ZipFile(source.path) as archive, archive.open(part) as sheet:
        tail = b''
        while block := sheet.read(1 << 20):
            for column, first, last in re.findall(rb'mergeCell ref="([A-Z]{1,3})(\d{1,7}):[A-Z]+(\d{1,7})"',
                                                  tail + block):
                yield column_index_from_string(column.decode()) - 1, int(first), int(last)
            tail = block[-60:]


def sheet_values(sheet: Any) -> Iterator[Iterable[object]]:
    sheet.reset_dimensions()  # some programs state them wrongly
    for line, row in enumerate(sheet.iter_rows(values_only=True), 1):
        if line > MAX_SHEET_ROWS:
            raise ValueError('it has more rows than a sheet can')
        yield row[:MAX_COLUMNS + 1]


def read_xlsx(source: Source, reading: Reading) -> Iterator[Table]:
    import openpyxl

    with damage_in(source), open(source.path, 'rb') as file:
        book = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
        names = choose(source, [sheet.title for sheet in book.worksheets],
                       {sheet.title for sheet in book.worksheets if sheet.sheet_state != 'visible'}, reading)
        for name in names:
            merges = merges_in(source, book[name]._worksheet_path)
            yield table_of(source, name, names, rows_of(source, sheet_values(book[name]), list(merges)))


def read_xls(source: Source, reading: Reading) -> Iterator[Table]:
    import xlrd

    with damage_in(source):
        book = xlrd.open_workbook(source.path, formatting_info=True)
        names = choose(source, book.sheet_names(), {sheet.name for sheet in book.sheets() if sheet.visibility}, reading)
        for name in names:
            sheet = book.sheet_by_name(name)
            values = ([xlrd.xldate_as_datetime(cell.value, book.datemode) if cell.ctype == xlrd.XL_CELL_DATE
                       else '#N/A' if cell.ctype == xlrd.XL_CELL_ERROR else cell.value for cell in row]
                      for row in sheet.get_rows())
            merges = [(column, first + 1, end) for first, end, column, _ in sheet.merged_cells]
            yield table_of(source, name, names, rows_of(source, values, merges))


def layer_values(database: sqlite3.Connection, name: str) -> Iterator[Iterable[object]]:
    cursor = database.execute('SELECT * FROM "' + name.replace('"', '""') + '"')
    yield [column[0] for column in cursor.description]
    yield from cursor


def read_geopackage(source: Source, reading: Reading) -> Iterator[Table]:
    """Only stored tables are read, since a view is a program that may never end."""
    address = f'file:{urllib.parse.quote(source.path, errors="surrogateescape")}?mode=ro'
    with damage_in(source), contextlib.closing(sqlite3.connect(address, uri=True)) as database:
        database.execute('PRAGMA trusted_schema = OFF')
        tables = [name for name, in database.execute(
            "SELECT name FROM sqlite_master WHERE type = 'table' AND rootpage > 0 ORDER BY name")]
        names = choose(source, [name for name in tables if not name.startswith(('gpkg', 'rtree_', 'sqlite_'))],
                       set(), reading)
        for name in names:
            yield table_of(source, name, names, rows_of(source, layer_values(database, name)))


def read_dbf(source: Source, reading: Reading) -> Iterator[Table]:
    import shapefile

    stated = source.code_page.upper().removeprefix('ANSI ')
    stated = 'iso8859-' + stated[4:] if stated.startswith('8859') else 'cp' + stated if stated.isdigit() else stated
    with damage_in(source), open(source.path, 'rb') as file:
        header = file.read(32)
        file.seek(int.from_bytes(header[8:10], 'little'))
        encoding = reading.encoding or (known_encoding(stated) if stated else 'cp932' if header[29] == 0x13
                                        else guess_encoding(source.name, file.read(), reading.code_page))
        layer = shapefile.Reader(dbf=file, encoding=encoding)
        values = [[field[0] for field in layer.fields[1:]], *layer.iterRecords()]
    yield Table(source.name, rows_of(source, values), source.is_member)
