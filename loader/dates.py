"""Settles how each file writes its dates.  hazard_date reads them; here its readings are compared."""
from typing import Any, Optional

from database import Database, literal
from messages import Problem, note, quoted

FORMS = {'mmyy': 'month and year', 'dmy': 'day, month, year', 'mdy': 'month, day, year', 'ymd': 'year, month, day',
         'years': 'years with fractions'}
TYPING_SLIPS = 0.02  # of a file's dates


def rival_of(form: str, read: dict[str, dict[str, Any]]) -> Optional[tuple[str, str]]:
    """Another form that has about as much to show for it, and a text that it reads otherwise."""
    for other in FORMS:
        differing = [text for text, date in read[other].items() if read[form].get(text, date) != date]
        if differing and len(read[other].keys() - read[form].keys()) >= len(read[form].keys() - read[other].keys()) / 10:
            return other, differing[0]
    return None


def choose_form(name: str, rows: list[tuple[Any, ...]]) -> Optional[str]:
    """Each row has a text, its count, its date without a form, and its date in each.  One date can settle them all."""
    read = {form: {row[0]: row[n + 2] for row in rows if row[n + 2]} for n, form in enumerate(['', *FORMS])}
    counts: dict[str, int] = {form: sum(row[1] for row in rows if row[0] in read[form]) for form in read}
    adds = {form: not read[form].items() <= read[''].items() for form in FORMS}
    best = max(FORMS, key=lambda form: (counts[form], adds[form]))
    if not adds[best]:
        return None
    rival = rival_of(best, read)
    enough = (1 - TYPING_SLIPS) * sum(row[1] for row in rows if any(row[2:]))
    if rival and counts[''] >= enough:
        return None
    if rival and counts['mmyy'] >= enough:
        best, rival = 'mmyy', rival_of('mmyy', read)
    if rival:
        other, text = rival
        raise Problem(f'{name}: {quoted(text)} may be {read[best][text]} or {read[other][text]}, and the other dates '
                      f'do not settle which. Give --date-form {best} or --date-form {other}.')
    note(f'{name}: its dates were read as {FORMS[best]}, since no other form fits.')
    return best


def settle_dates(database: Database, given: dict[str, Optional[str]]) -> None:
    """Takes any form that is known already, by file.  A reading that lies in the future does not count."""
    readings = ', '.join(f'(SELECT d FROM hazard_date(text, {literal(form)}, true) d WHERE d <= current_date + 366)'
                         for form in [None, *FORMS])
    rows: dict[str, list[tuple[Any, ...]]] = {}
    for name, *row in database.ask(f"""
            SELECT file, text, count(*), {readings}
            FROM (SELECT file, unnest(ARRAY[inspected, built, repaired])
                FROM raw WHERE outcome IS NULL) t(file, text)
            WHERE text IS NOT NULL GROUP BY file, text ORDER BY file, text"""):
        rows.setdefault(name, []).append(tuple(row))
    forms = {name: form or choose_form(name, rows.get(name, [])) for name, form in given.items()}
    for form in sorted(set(filter(None, forms.values()))):
        names = ', '.join(literal(name) for name in forms if forms[name] == form)
        database.run(f'UPDATE raw SET date_form = {literal(form)} WHERE file IN ({names})')
