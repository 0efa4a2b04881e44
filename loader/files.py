"""Gives the tables in some files.  A file's kind is known by its contents."""
import re
from typing import Iterator

import binary
import documents
from decoding import decode, known_encoding
from delimited import read_delimited
from messages import note
from table import Reading, Table
from unpack import Source, check_size, sources_of

MAX_DOCUMENT = 512 << 20  # JSON and XML take many times their size in memory
NOT_TABLES = ('.pdf', '.png', '.jpg', '.jpeg', '.doc', '.docx', '.htm', '.html', '.md', '.xsd')


def read_text(source: Source, reading: Reading, wants_elements: bool) -> Table:
    declared = re.match(rb'<\?xml[^>]* encoding=["\'](?!utf)([-\w]+)', source.head(), re.IGNORECASE)
    encoding = reading.encoding or (known_encoding(declared[1].decode()) if declared else '')
    text = decode(source.name, source.head(-1), encoding, reading.code_page)
    start = '' if source.name.lower().endswith(('.csv', '.tsv')) else text[:1000].lstrip()
    is_xml = re.match('<[?!A-Za-z]', start)
    if is_xml or re.match(r'\{\s*["}]|\[\s*[\]{]', start) or (start and source.name.lower().endswith('.json')):
        check_size(source.name, len(text), MAX_DOCUMENT)
        if is_xml:
            return documents.read_xml(source.name, text, source.is_member)
        return documents.read_json(source.name, text, source.is_member, wants_elements)
    if documents.is_fixed_nbi(text):
        return documents.read_fixed_nbi(source.name, text, source.is_member)
    return read_delimited(source.name, text, source.is_member)


def tables_in(paths: list[str], reading: Reading, wants_elements: bool = False) -> Iterator[Table]:
    """Each table's rows must be read before the next table is asked for."""
    reading.encoding = reading.encoding and known_encoding(reading.encoding)
    reading.code_page = reading.code_page and known_encoding(reading.code_page)
    for source in sources_of(paths):
        head = source.head()
        if source.is_member and source.name.lower().endswith(NOT_TABLES):
            note(f'{source.name} is not a table, and was not read.')
        elif head.startswith(b'PK\x03\x04'):
            yield from binary.read_xlsx(source, reading)
        elif head.startswith(b'\xd0\xcf\x11\xe0'):
            yield from binary.read_xls(source, reading)
        elif head.startswith(b'SQLite format 3\x00'):
            yield from binary.read_geopackage(source, reading)
        elif source.name.lower().endswith('.dbf'):
            yield from binary.read_dbf(source, reading)
        else:
            yield read_text(source, reading, wants_elements)
