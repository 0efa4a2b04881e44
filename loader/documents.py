"""Reads JSON, XML and fixed-width records as flat tables, whose headings formats.py knows."""
import io
import json
import re
from typing import Any, Iterator

from cells import text_of
from messages import Problem, note
from table import MAX_COLUMNS, Row, Table

# The items of the NBI record that are used, by their headings in FHWA's delimited files and their places from 1.
NBI_ITEMS = {
    'STATE_CODE_001': (1, 2), 'STRUCTURE_NUMBER_008': (4, 18), 'RECORD_TYPE_005A': (19, 19),
    'YEAR_BUILT_027': (157, 160), 'ADT_029': (165, 170), 'APPR_WIDTH_MT_032': (176, 179),
    'STRUCTURE_LEN_MT_049': (223, 228), 'DECK_WIDTH_MT_052': (239, 242), 'DECK_COND_058': (259, 259),
    'SUPERSTRUCTURE_COND_059': (260, 260), 'SUBSTRUCTURE_COND_060': (261, 261), 'CULVERT_COND_062': (263, 263),
    'DATE_OF_INSPECT_090': (287, 290), 'YEAR_RECONSTRUCTED_106': (362, 365),
}
NBI_RECORD = re.compile(r'\d{2}[\d ].{15}[12A-Z][\d ]{3}.{134}[\d ]{4}.{98}[\dN ]{5}.{23}[\d ]{4}')


def table_of(name: str, records: list[dict[str, Any]], is_optional: bool) -> Table:
    headings = list(dict.fromkeys(key for record in records for key in record))
    if len(headings) > MAX_COLUMNS:
        raise Problem(f'{name} has more than {MAX_COLUMNS:,} columns.')

    def rows() -> Iterator[Row]:
        yield Row(0, headings)
        for line, record in enumerate(records, 1):
            yield Row(line, [text_of(record.get(heading)) for heading in headings])

    return Table(name, rows(), is_optional)


def is_fixed_nbi(text: str) -> bool:
    return any(NBI_RECORD.match(line) and line.count(',') < 20 for line in text[:5000].splitlines()[:5])


def read_fixed_nbi(name: str, text: str, is_optional: bool) -> Table:
    def rows() -> Iterator[Row]:
        yield Row(0, list(NBI_ITEMS))
        for number, line in enumerate(re.split('\r*\n|\r', text), 1):
            cells = [line[first - 1:last] for first, last in NBI_ITEMS.values()]
            cells = [text_of(int(cell) / 10) if '_MT_' in heading and cell.strip().isdecimal() else cell
                     for heading, cell in zip(NBI_ITEMS, cells)]
            if line.strip():
                is_whole = NBI_RECORD.match(line.ljust(290)) and (len(line) >= 290 or line[18:19] != '1')
                yield Row(number, cells, '' if is_whole else 'it is not laid out as an NBI record')

    return Table(name, rows(), is_optional)


def flatten(record: dict[str, Any], prefix: str = '') -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for key, value in record.items():
        flat.update(flatten(value, f'{prefix}{key}.') if isinstance(value, dict) else {prefix + key: value})
    return flat


def objects_in(value: Any) -> list[dict[str, Any]]:
    return [item for item in value if isinstance(item, dict)] if isinstance(value, list) else []


def snbi_records(bridge: dict[str, Any], wants_elements: bool) -> list[dict[str, Any]]:
    """A file has one set of ratings, which are those of the last initial, routine or in-depth inspection."""
    inspections = objects_in(bridge.get('Inspections'))
    general = [each for each in inspections if text_of(each.get('BIE01')) in ('1', '2', '6')] or inspections
    # Works lists upkeep too.  Codes that start so are replacements and rehabilitations.
    major = [work for work in objects_in(bridge.get('Works'))
             if re.search(r'\b(BR1|(SP|SB|DK|CU)[123])\b', str(work.get('BW03')))]
    record = {key: value for key, value in bridge.items() if not isinstance(value, list)}
    record['BIE02'] = max((text_of(each.get('BIE02')) for each in general), default='')
    record['BW02'] = max((text_of(work.get('BW02')) for work in major), default='')
    return [record | element for element in objects_in(bridge.get('Elements'))] if wants_elements else [record]


def read_json(name: str, text: str, is_optional: bool, wants_elements: bool) -> Table:
    try:
        document = json.loads(text)
        if isinstance(document, dict):
            pages = document.get('resultset')
            if isinstance(pages, dict) and text_of(pages.get('count')) not in ('', str(len(document.get('result') or []))):
                note(f'The xROAD query has {text_of(pages["count"])} bridges over several pages. Give every page.')
            document = [document] if 'BID01' in document else max(map(objects_in, document.values()), key=len, default=[])
        records = [flatten(record.get('properties') or {} if record.get('type') == 'Feature' else record)
                   for record in objects_in(document)]
    except (ValueError, RecursionError, AttributeError, TypeError) as error:
        raise Problem(f'{name} is not valid JSON of records: {error}') from error
    if any('BID01' in record for record in records):
        records = [record for bridge in records for record in snbi_records(bridge, wants_elements)]
    return table_of(name, records, is_optional)


def read_xml(name: str, text: str, is_optional: bool) -> Table:
    """Each child of the root is a record.  Entities are refused, as they can read files or grow without end."""
    from defusedxml import ElementTree

    records = []
    depth = 0
    try:
        for event, element in ElementTree.iterparse(io.StringIO(text.lstrip()), ('start', 'end')):
            depth += 1 if event == 'start' else -1
            if event == 'end' and depth == 1:
                if not element.tag.endswith('}schema'):
                    records.append({child.tag.rpartition('}')[2]: child.text for child in element})
                element.clear()
    except (ElementTree.ParseError, ValueError) as error:
        raise Problem(f'{name} is not plain, valid XML: {error}') from error
    return table_of(name, records, is_optional)
