"""The published formats that need no column flags."""
import re
from dataclasses import dataclass, field
from typing import Callable, Optional

from cells import Exact, is_missing, label_key, read_number

SQUARE_FOOT = 0.09290304
COMPONENTS = ['deck', 'superstructure', 'substructure', 'culvert']

Cell = Callable[[str], str]  # by heading; blank if there is no such column


@dataclass(slots=True)
class Record:
    """An inspection as text.  A grade has one cell, and the quantities of an element have several."""

    line: int
    asset: str = ''
    date: str = ''
    grade: list[str] = field(default_factory=list)
    built: str = ''
    repaired: str = ''
    quantity: list[str] = field(default_factory=list)  # to be multiplied
    covariates: list[str] = field(default_factory=list)
    element: str = ''
    outcome: str = ''  # why it is not used


@dataclass(frozen=True)
class Format:
    name: str
    headings: tuple[str, ...]  # by which it is known
    read: Callable[[Cell, str, Record], None]  # the text is the component wanted
    states: str
    unit: str = ''
    date_form: Optional[str] = None
    has_elements: bool = False


def name_bridge(state: str, number: str, record: Record) -> None:
    """A number is unique in its state only, and is padded with blanks or with zeros."""
    code = re.search('[0-9]+', state)
    if re.fullmatch(r'[0-9]([.,][0-9]+)?E\+[0-9]+', number, re.IGNORECASE):
        record.outcome = 'not read: a spreadsheet has rounded the structure number'
    record.asset = f'{int(code[0][:3])}-{number.upper().lstrip("0 ")}' if code and number else ''


def rate(ratings: list[str], component: str, record: Record) -> None:
    given = [label_key(rating) for name, rating in zip(COMPONENTS, ratings)
             if component in ('lowest', name) and not is_missing(rating) and rating.upper() != 'N']
    record.grade = [min(given, key=lambda rating: (len(rating) == 1 and rating.isdigit(), rating), default='')]


def read_nbi(cell: Cell, component: str, record: Record) -> None:
    name_bridge(cell('STATE_CODE_001'), cell('STRUCTURE_NUMBER_008'), record)
    if label_key(cell('RECORD_TYPE_005A')) not in ('1', ''):
        record.outcome = 'set aside: a route under the structure'
    rate([cell(heading) for heading in ('DECK_COND_058', 'SUPERSTRUCTURE_COND_059', 'SUBSTRUCTURE_COND_060',
                                        'CULVERT_COND_062')], component, record)
    record.date = cell('DATE_OF_INSPECT_090')
    record.built, record.repaired = cell('YEAR_BUILT_027'), cell('YEAR_RECONSTRUCTED_106')
    # As 23 CFR 490.409 has it, a culvert under fill takes the width of its road.
    width = cell('DECK_WIDTH_MT_052')
    record.quantity = [cell('STRUCTURE_LEN_MT_049'), width if width.strip('0.,') else cell('APPR_WIDTH_MT_032')]


def read_snbi(cell: Cell, component: str, record: Record) -> None:
    name_bridge(cell('BL01'), cell('BID01'), record)
    rate([cell(f'BC0{n}') for n in range(1, 5)], component, record)
    record.date, record.built, record.repaired = cell('BIE02'), cell('BW01'), cell('BW02')
    record.quantity = [cell('BG16'), Exact(SQUARE_FOOT)]


def element_reader(state: str, number: str, date: str, element: str, parent: str,
                   quantity: str) -> Callable[[Cell, str, Record], None]:
    def read(cell: Cell, component: str, record: Record) -> None:
        name_bridge(cell(state), cell(number), record)
        if read_number(cell(parent), '.'):  # one bridge can have a coating on each of several elements
            record.asset = record.asset and f'{record.asset}/{label_key(cell(parent))}'
        record.date, record.element = cell(date), label_key(cell(element))
        record.grade = [cell(f'{quantity}{n}') or '0' for n in range(1, 5)]

    return read


def read_xroad(cell: Cell, component: str, record: Record) -> None:
    grade = label_key(cell('tenken.kiroku.hantei_kubun'))
    record.asset, record.date = cell('shisetsu_id'), cell('tenken.nendo')
    record.grade = [{'1': 'I', '2': 'II', '3': 'III', '4': 'IV'}.get(grade, '' if grade.isdigit() else grade)]
    record.built = cell('syogen.kasetsu_nendo')
    record.quantity = [cell('syogen.kyouchou'), cell('syogen.fukuin')]


FORMATS = [
    Format("FHWA's National Bridge Inventory", ('STATE_CODE_001', 'STRUCTURE_NUMBER_008', 'DATE_OF_INSPECT_090'),
           read_nbi, 'nbi', 'm²', 'mmyy'),
    Format("SNBI's elements", ('BID01', 'BE01', 'BCS01'), element_reader('BL01', 'BID01', 'BIE02', 'BE01', 'BE02', 'BCS0'),
           'nbe', has_elements=True),
    Format('SNBI', ('BID01', 'BL01', 'BIE02'), read_snbi, 'nbi', 'm²'),
    Format("FHWA's element file", ('STRUCNUM', 'EN', 'CS1'), element_reader('STATE', 'STRUCNUM', 'YEAR', 'EN', 'EPN', 'CS'),
           'nbe', has_elements=True),
    Format("InfoBridge's element export", ('STRUCTURE_NUMBER', 'ELEMENT_NUMBER', 'CONDITION_STATE_1'),
           element_reader('STATE_NAME', 'STRUCTURE_NUMBER', 'YEAR', 'ELEMENT_NUMBER', 'PARENT_ELEMENT_NUMBER',
                          'CONDITION_STATE_'), 'nbe', has_elements=True),
    Format("MLIT's xROAD", ('shisetsu_id', 'tenken.nendo'), read_xroad, 'mlit', 'm²'),
]
