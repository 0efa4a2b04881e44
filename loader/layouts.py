"""Which columns hold what: in a published format, a long table, or one with a column for each year."""
import os
import re
from argparse import Namespace
from dataclasses import dataclass
from typing import Callable, Iterator, Optional

from cells import heading_key, is_missing, tidy
from formats import COMPONENTS, FORMATS, Format, Record
from header import Header, NoMatch
from messages import listed
from table import Row

# The headings that are taken without a flag.
USUAL = {
    'asset': ['asset', 'asset id', 'bridge id', 'section id', 'bridge', 'section', 'segment', 'id', '施設番号', '橋梁番号'],
    'date': ['inspected', 'inspection date', 'date', 'year', '点検日', '点検年月日', '点検年度'],
    'grade': ['grade', 'rating', 'condition', '健全度', '判定区分'],
    'built': ['built', 'year built', '架設年度', '架設年'],
    'repaired': ['repaired'],
    'quantity': ['quantity'],
}
YEAR = re.compile(r'(?<![0-9.])(?:FY ?)?((?:19|20)[0-9]{2}(?:-[01][0-9]-[0-3][0-9]|/[0-9]{2}|\.0)?(?![0-9])'
                  r'|(?:昭和|平成|令和|(?<![A-Z])[SHR])(?:[0-9]{1,2}|元)(?![0-9]))(?:年度?)?', re.IGNORECASE)
TOTALS = re.compile(r'(grand |sub)?totals?:?|sum|mean|average|summe|gesamt|[合小総]?計|平均', re.IGNORECASE)


@dataclass
class Layout:
    read: Callable[[Row], Iterator[Record]]
    description: str
    format: Optional[Format] = None


def year_in_name(name: str) -> str:
    """The only year in the name of a sheet, or else in that of its file."""
    for part in reversed(os.path.basename(name).split(' [')):
        years = {year for year in YEAR.findall(part) if not year[0].isascii() or year[0].isdigit()}
        if len(years) == 1:
            return str(years.pop())
    return ''


def yearly_columns(header: Header) -> dict[str, dict[str, int]]:
    """By what is left of a heading without its year, and then by that year."""
    stems: dict[str, dict[str, int]] = {}
    for column, name in enumerate(header.names):
        years = list(YEAR.finditer(name))
        if years:
            stem = heading_key(re.sub(r'[().:]', '', name[:years[-1].start()] + name[years[-1].end():]))
            if stems.setdefault(stem, {}).setdefault(years[-1][1], column) != column:
                stems[stem][''] = column  # the same year twice, which a heading above may yet tell apart
    return stems


def published_layout(name: str, header: Header, known: Format, flags: Namespace) -> Layout:
    component = (flags.grade or 'lowest').lower()
    if component not in COMPONENTS + ['lowest'] and known.states == 'nbi':
        raise NoMatch(f'for {known.name}, --grade is lowest, {", ".join(COMPONENTS)}.', 10000)
    missing = [heading for heading in flags.covariates if header.find(heading) is None]
    if missing:
        raise header.lacks('the covariates ' + listed(missing), 100)
    places: dict[str, Optional[int]] = {}
    year = flags.year or year_in_name(name)
    if known.has_elements and not year and header.find('YEAR', 'BIE02') is None:
        raise NoMatch("the file has no dates, and its name no year. Put the year in its name, or give --year.", 10000)

    def read(row: Row) -> Iterator[Record]:
        def cell(heading: str) -> str:
            place = places[heading] if heading in places else places.setdefault(heading, header.find(heading))
            return '' if place is None else tidy(row.cells[place])

        record = Record(row.line, covariates=[cell(heading) for heading in flags.covariates])
        known.read(cell, component, record)
        record.date = record.date or (year if known.has_elements else '')
        yield record

    return Layout(read, known.name + (f', by the {component} rating' if known.states == 'nbi' else ''), known)


def choose_years(header: Header, stems: dict[str, dict[str, int]], flags: Namespace) -> Optional[dict[str, int]]:
    """The columns of grades, if the table has one for each year."""
    several = {stem: years for stem, years in stems.items() if len(years) > 1}
    wanted = [stem for stem in several if stem in map(heading_key, [flags.grade] if flags.grade else USUAL['grade'])]
    wanted = wanted or [stem for stem in several if len(several) == 1 and (not flags.grade or stem in ('', 'y', 'x'))]
    if not wanted and len(several) > 1:
        raise header.lacks('one set of yearly columns', 2, f'Say which of {listed(several)} holds the --grade. ')
    if wanted and '' in several[wanted[0]]:
        raise header.lacks('each year once', 2)
    return several[wanted[0]] if wanted else None


def own_layout(name: str, header: Header, flags: Namespace) -> Layout:
    stems = yearly_columns(header)

    def columns_of(given: Optional[str], usual: list[str]) -> list[int]:
        """Of one heading, or of several with commas between them.  One that spans years is no single column."""
        if any(len(stems.get(heading_key(heading), {})) > 1 and len(header.columns.get(heading_key(heading), [])) > 1
               for heading in ([given] if given else usual)):
            return []
        whole = header.find(*([given] if given else usual))
        places = [whole] if whole is not None or not given else [header.find(part) for part in given.split(',')]
        return [] if None in places else [place for place in places if place is not None]

    given = {role: getattr(flags, role) for role in USUAL} | {heading + ',': heading for heading in flags.covariates}
    found = {role: columns_of(heading, USUAL.get(role, [])) for role, heading in given.items()}
    if found['date'] == found['asset']:  # as under a corner that names both the rows and the columns
        found['date'] = []
    if not found['grade'] and not flags.grade:
        found['grade'] = columns_of('cs1,cs2,cs3,cs4', [])
    years = None if found['grade'] and found['date'] else choose_years(header, stems, flags)
    fixed_date = '' if found['date'] or years or flags.date else flags.year or year_in_name(name)
    yearly = {role: stems.get(heading_key(heading), {}) for role, heading in given.items() if heading and years}
    missing = [role for role, heading in given.items() if not found[role] and not yearly.get(role) and (
        not (years or (role == 'date' and fixed_date)) if role in ('date', 'grade') else heading or role == 'asset')]
    if missing:
        wanted = [f'"{given[role]}"' if given[role] else f'a column for --{role}' for role in missing]
        raise header.lacks(' or '.join(wanted), sum(map(bool, found.values())) + bool(years))

    undated = {role: [] if role == 'date' else places for role, places in found.items()}
    surveys = [(fixed_date, found)] if not years else [
        (year, undated | {role: [own[year]] for role, own in yearly.items() if year in own}
         | {'grade': [column]})
        for year, column in years.items()]

    def read(row: Row) -> Iterator[Record]:
        for year, columns in surveys:
            cells = {role: [tidy(row.cells[place]) for place in places] for role, places in columns.items()}
            asset = '' if any(map(is_missing, cells['asset'])) else '/'.join(cells['asset'])
            yield Record(row.line, asset, '-'.join(cells['date']) or year, cells['grade'], ''.join(cells['built']),
                         ''.join(cells['repaired']), cells['quantity'],
                         [''.join(cells[heading + ',']) for heading in flags.covariates],
                         outcome='set aside: a row of totals' if TOTALS.fullmatch(cells['asset'][0]) else '')

    taken = [f'{role} from {listed(header.names[place] for place in found[role])}' for role in USUAL
             if found[role] and not (years and role in ('date', 'grade'))]
    if years or fixed_date:
        taken.append(f'grades from the columns of {len(years)} years' if years else f'the date as {fixed_date}')
    layout = Layout(read, 'a table, taking ' + ', '.join(taken))
    if fixed_date:
        raise NoMatch('it has no dates.', 0, layout)
    return layout


def layout_of(name: str, header: Header, flags: Namespace) -> Layout:
    for known in FORMATS if not flags.asset else []:
        if all(header.find(heading) is not None for heading in known.headings):
            return published_layout(name, header, known, flags)
    return own_layout(name, header, flags)
