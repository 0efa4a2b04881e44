"""What every kind of file is read into."""
from dataclasses import dataclass
from typing import Iterator, NamedTuple

MAX_COLUMNS = 2000


class Row(NamedTuple):
    line: int
    cells: list[str]
    fault: str = ''


@dataclass
class Table:
    """Its rows include any title and header, and no blank ones."""

    name: str
    rows: Iterator[Row]
    is_optional: bool = False  # as one of several sheets or members is
    delimiter: str = ''


@dataclass
class Reading:
    """What the user said of the files."""

    encoding: str = ''
    sheet: str = ''
    code_page: str = ''  # for text that is neither Unicode nor clearly Japanese
