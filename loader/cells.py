"""The text of single cells: tidying it, matching it, and reading numbers from it."""
import datetime
import functools
import re
import unicodedata
from typing import Iterable, Optional

# What a Japanese keyboard types for plain characters, and blanks that do not look like any.
PLAIN: dict[int, Optional[str]] = {code: chr(code - 0xFEE0) for code in range(0xFF01, 0xFF5F)}
PLAIN.update({code: unicodedata.normalize('NFKC', chr(code)) for code in range(0x2160, 0x217C)})
PLAIN.update({0xA0: ' ', 0x2009: ' ', 0x202F: ' ', 0x3000: ' ', 0x2212: '-'})
PLAIN.update(dict.fromkeys([0x200B, 0x200E, 0x200F, 0xFEFF]))

MISSING = {'', 'na', 'n/a', 'n.a.', '#n/a', 'nan', 'null', 'none', '\\n', '-', '--', '–', '—', 'ー', '―', '?', '.', '不明'}


class Exact(str):
    """A number that a workbook or a database held as a number, so that its point is a decimal point."""


def text_of(value: object) -> str:
    if value is None or isinstance(value, (bytes, dict, list)):
        return ''
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, (int, float)):
        return Exact(value if isinstance(value, int) else f'{value:.15g}' if abs(value) < 1e15 else f'{value:E}')
    if isinstance(value, datetime.date):
        return value.isoformat()[:10]
    return str(value)


def tidy(cell: str) -> str:
    if isinstance(cell, Exact):
        return cell
    cell = (cell if cell.isascii() else unicodedata.normalize('NFC', cell).translate(PLAIN)).strip()
    if len(cell) > 1 and cell[0] + cell[-1] in ("''", '""', '‘’', '“”'):
        return cell[1:-1].strip()
    if cell.startswith('="') and cell.endswith('"'):  # how a spreadsheet is made to keep zeros
        return cell[2:-1].strip()
    return cell[1:] if cell[:1] == "'" and cell[1:2].isdigit() else cell


def is_missing(cell: str) -> bool:
    return cell.lower() in MISSING


@functools.lru_cache(maxsize=4096)
def heading_key(heading: str) -> str:
    return re.sub(r'[\s_\-]', '', unicodedata.normalize('NFKC', tidy(heading)).casefold())


@functools.lru_cache(maxsize=4096)
def label_key(label: str) -> str:
    """Equal for 7, 07, 7.0 and 7,0, and for Good and GOOD."""
    whole = re.fullmatch(r'\+?0*([0-9]+?)([.,]0*)?', label)
    return whole[1] if whole else ' '.join(unicodedata.normalize('NFKC', label).casefold().split())


def number_pattern(mark: str, group: str) -> re.Pattern[str]:
    whole = rf"[0-9]+|[1-9][0-9]{{0,2}}([{group} '’][0-9]{{3}})+|[1-9][0-9]?(,[0-9]{{2}})+,[0-9]{{3}}"
    return re.compile(rf'[-+]?(({whole})([{mark}][0-9]*)?|[{mark}][0-9]+)([eE][-+]?[0-9]{{1,2}})?')


NUMBERS = {'.': number_pattern('.', ','), ',': number_pattern(',', '.')}
CURRENCIES = '$€£¥円 '


def read_number(cell: str, mark: str) -> Optional[float]:
    """The mark is the decimal one."""
    mark = '.' if isinstance(cell, Exact) else mark
    cell = cell.strip(CURRENCIES)
    if len(cell) > 40 or not NUMBERS[mark].fullmatch(cell):
        return None
    return float(re.sub(f'[^-+0-9eE{mark}]', '', cell).replace(',', '.'))


def weigh_marks(cells: Iterable[str]) -> tuple[int, int, Optional[str]]:
    """How many cells need a decimal point, how many a comma, and one whose value depends on which it is."""
    points = commas = 0
    doubtful = padded = None
    has_plain = False
    for cell in cells:
        has_plain |= cell.isdigit() and len(cell) <= 3 and cell != '0'
        if ('.' in cell or ',' in cell) and not isinstance(cell, Exact):
            by_point, by_comma = read_number(cell, '.'), read_number(cell, ',')
            points += by_comma is None and by_point is not None
            commas += by_point is None and by_comma is not None
            if by_point is not None and by_comma is not None and by_point != by_comma:
                doubtful = doubtful or cell
                padded = cell if cell.endswith('0') else padded
    if points == commas == 0 and padded and has_plain:
        # A program that writes 102 would write seven and a half as 7.5, so 7.500 is thousands.
        return ',' in padded, '.' in padded, None
    return points, commas, doubtful
