"""From the view "inspections" to the report: the audit, the fit, the hindcast and the budget."""
import math
from argparse import Namespace
from typing import Any, Optional

import messages
from database import Database, literal
from inspections import Inspections
from messages import Problem, note, progress, say
from staging import Staged

COHORTS = 32  # a budget's time goes by their number, and more change little

# The end of the records, which a few mistyped dates must not move.
LAST = 'SELECT percentile_disc(0.999) WITHIN GROUP (ORDER BY inspected) FROM inspections'


class Analysis:
    def __init__(self, database: Database, found: Inspections, staged: Staged):
        self.database = database
        self.found = found
        self.staged = staged
        self.flags: Namespace = found.flags
        # Of the times from one of an asset's inspections to its next: their number, median length and median end.
        self.n_pairs, self.n_followed, self.interval, self.middle, self.last = database.ask(f"""
            SELECT count(gap), count(*) FILTER (WHERE n = 2), percentile_disc(0.5) WITHIN GROUP (ORDER BY gap),
                percentile_disc(0.5) WITHIN GROUP (ORDER BY inspected) FILTER (WHERE n > 1), ({LAST})
            FROM (SELECT inspected, row_number() OVER w AS n, (year - lag(year) OVER w)::float8 AS gap
                FROM (SELECT DISTINCT asset, inspected, {staged.years('inspected')} AS year FROM inspections) i
                WINDOW w AS (PARTITION BY asset ORDER BY year)) pairs""")[0]
        self.has_histories = self.n_followed >= 0.2 * database.value('SELECT count(DISTINCT asset) FROM inspections')

    def fit_options(self) -> dict[str, Any]:
        options = self.found.scale.fit_options() | {'covariates': self.staged.covariates}
        if self.staged.covariates:
            options['shared'] = self.staged.covariates
        if self.staged.has_built:
            options['built'] = 'built'
        if self.staged.has_repaired:
            options['repaired'] = 'repaired'
        if self.found.kind == 'grades' and self.has_histories:
            options['family'] = 'combined'
        elif self.found.kind == 'grades' and self.staged.has_built:
            note('Most assets have one inspection, so the plain model was fitted from their construction. '
                 'It cannot see past repairs, and so its lives are too long. Add an earlier survey if you can.')
        return options | dict(self.flags.options)

    def has_repairs(self) -> bool:
        return self.fit_options().get('family') == 'combined' or self.found.kind == 'measurements'

    def hindcast_of(self) -> tuple[str, dict[str, Any]]:
        """The cutoff as SQL, and the options.  Years are held out only if many assets have three inspections."""
        options: dict[str, Any] = {'quantity': 'quantity'} if self.staged.has_quantity else {}
        year = self.flags.cutoff
        if year is None and self.n_pairs >= 1.5 * self.n_followed > 0:
            middle, last = (self.middle.year, self.last.year) if self.staged.has_dates else (self.middle, self.last)
            year = min(middle, last - 1)
        if year is None:
            return 'NULL::' + ('date' if self.staged.has_dates else 'integer'), options | {'holdout': True}
        return f"date '{year:04}-12-31'" if self.staged.has_dates else str(year), options

    def audit(self) -> None:
        progress('Auditing the rows')
        self.database.keep('audit', """
            SELECT * FROM unnest((SELECT hazard_audit(asset, inspected, grade, i, fit) FROM settings, inspections i))"""
                           + "\n            WHERE finding <> 'many_improvements'" * self.has_repairs())
        for finding, severity, message, advice in self.database.ask('SELECT finding, severity, message, advice FROM audit'):
            if finding == 'scale_backwards' and not self.flags.force:
                raise Problem(f'{message} List --states best first, or turn --worse round. --force goes on regardless.')
            advice = 'If it is, name it with --filler.' if finding == 'filler_date' else advice
            say(f'         {severity}: {message} {advice}')

    def fit(self) -> None:
        progress('Fitting the model')
        self.database.keep('model', """
            SELECT hazard_fit_history(asset, inspected, grade, i, fit) AS model FROM settings, inspections i""")
        family, status, message = self.database.ask('SELECT family, status, message FROM model, hazard_summary(model)')[0]
        say(f'         The family is {family}, and the status {status}. {message or ""}')
        progress('Checking it against the past')
        cutoff, options = self.hindcast_of()
        self.database.keep('hindcast', f"""
            SELECT hazard_hindcast(asset, inspected, grade, {cutoff}, i, fit || {literal(options)}) AS hindcast
            FROM settings, inspections i""")
        say('         ' + self.database.value('SELECT verdict FROM hindcast, unnest(hindcast)'))

    def take_inventory(self) -> dict[str, Any]:
        """Returns its options."""
        reach = math.ceil(max(2 * (self.interval or 5), 4))
        ago = '(now - {}) / 365.25' if self.staged.has_dates else 'now - {}'
        now = ('last' if not self.flags.first_year else f"date '{self.flags.first_year:04}-01-01'" if self.staged.has_dates
               else self.flags.first_year)
        self.database.keep('latest', f"""
            SELECT DISTINCT ON (asset) i.*, greatest({ago.format('inspected')}, 0) AS since,
                CASE WHEN built <= now THEN {ago.format('built')} END AS age
            FROM inspections i, ({LAST}) l(last),
                LATERAL (SELECT {now}) n(now)
            WHERE inspected >= last - {round(reach * 365.25) if self.staged.has_dates else reach}{self.still_listed()}
            ORDER BY asset, inspected DESC, {self.worst_first()}quantity DESC NULLS LAST""")
        n_gone, n_unsized, n_ageless = self.database.ask("""
            SELECT (SELECT count(DISTINCT asset) FROM inspections) - count(*), count(*) - count(quantity),
                count(*) - count(age) FROM latest""")[0]
        if not self.flags.first_year:
            note(f'"Now" is the end of the records, {self.last}. The flag --first-year moves it.')
        if n_gone:
            note(f'Assets that have left the records, or have no grade in their last {reach} years, '
                 f'are not in the forecast: {n_gone:,}.')
        if n_unsized:
            note(f'Assets without a quantity are not in the forecast: {n_unsized:,}.')
        has_age = self.database.value("SELECT 'age' = ANY (parts) FROM model, hazard_summary(model)") and not n_ageless
        options = {'cohorts': COHORTS} | ({'age': 'age'} if has_age else {})
        self.database.keep('inventory', f"""
            SELECT hazard_inventory(model, grade, since, quantity, l, {literal(options)}) AS inventory
            FROM model, latest l""")
        return options

    def still_listed(self) -> str:
        """A published file lists every asset, so one that is missing from the next file has gone."""
        if len(self.found.formats) < 2 or not all(self.found.formats.values()):
            return ''
        outdated = [name for name, in self.database.ask("""
            WITH listed AS (SELECT file, asset, avg(inspected - date '2000-01-01') OVER (PARTITION BY file) AS middle
                FROM parsed WHERE outcome = 'passed to the fit')
            SELECT file FROM (SELECT file, middle < max(middle) OVER (PARTITION BY asset) AS is_later FROM listed) l
            GROUP BY file HAVING avg(is_later::integer) > 0.5 ORDER BY file""")]
        names = ', '.join(map(literal, outdated))
        return f'\n{" " * 16}AND asset IN (SELECT asset FROM parsed WHERE file NOT IN ({names}))' if outdated else ''

    def worst_first(self) -> str:
        """The order among the grades of one day, as in the fit."""
        if self.found.kind == 'grades':
            return f'array_position({self.state_list()}, grade) DESC, '
        return 'grade DESC, ' if self.found.scale.worse == 'higher' else 'grade, '

    def tell_condition(self) -> None:
        """Where there is no forecast, the last survey is all that can be told."""
        note('The records are too few for a forecast or a budget. Add the files of other years.')
        if self.found.kind == 'measurements':
            return
        parts = ('unnest(grade) WITH ORDINALITY p(part, rank)' if self.found.kind == 'quantities' else
                 f'LATERAL (SELECT quantity, array_position({self.state_list()}, grade)) p(part, rank)')
        shares = self.database.ask(f"""
            SELECT rank, sum(part) / sum(sum(part)) OVER () FROM latest, {parts} WHERE part > 0 GROUP BY 1 ORDER BY 1""")
        note('By quantity, the last survey found ' + ', '.join(
            f'{share:.1%} in state {self.found.scale.names[rank - 1]}' for rank, share in shares) + '.')

    def state_list(self) -> str:
        return f'ARRAY[{", ".join(map(literal, self.found.scale.names))}]'

    def plan_work(self, options: dict[str, Any]) -> None:
        progress('Planning the budget')
        if self.flags.budget is None:
            note('No --budget was given, so the report is for the least that meets the target.')
            self.database.run("""
                UPDATE settings SET budget = (SELECT ceil(l.budget) FROM inventory,
                    hazard_least_budget(inventory, plan, report -> 'target', horizon) l)""")
        self.database.keep('programme', f"""
            SELECT * FROM unnest((SELECT hazard_programme(model, plan, budget, asset, grade, since, quantity, l,
                    {literal(options)} || jsonb_build_object('target', report -> 'target', 'horizon', horizon,
                        'first_year', report -> 'first_year', 'years', least(horizon, 5)))
                FROM settings, model, latest l))""")

    def report_options(self, plan: Optional[dict[str, Any]]) -> dict[str, Any]:
        flags = self.flags
        last_year = self.last.year if self.staged.has_dates else self.last
        unit = next((known.unit for known in self.found.formats.values() if known and self.staged.has_quantity), None)
        options = self.found.scale.report_options() | {
            'title': flags.title, 'language': flags.language, 'currency': flags.currency, 'unit': flags.unit or unit,
            'first_year': flags.first_year or last_year + 1}
        if plan and flags.at_most is not None:
            options['target'] = {'states': self.found.scale.names[-1], 'at_most': flags.at_most / 100,
                                 'from_year': min(flags.within, flags.horizon)}
        elif plan and (flags.budget is None or not plan['penalties']):
            worst = self.found.scale.names[-1]
            can_mend = any(worst in action['from'] for action in plan['actions'])
            options['target'] = [{'health_index': 'now'}] + [{'states': worst, 'at_most': 'now'}] * can_mend
        return {key: value for key, value in options.items() if value}

    def write(self, plan: Optional[dict[str, Any]]) -> str:
        self.database.run(f"""
            CREATE TABLE settings AS
            SELECT {literal(self.fit_options())}::jsonb AS fit,
                {literal(self.report_options(plan))}::jsonb AS report,
                {literal(plan)}::jsonb AS plan,
                {literal(self.flags.budget)}::float8 AS budget, {self.flags.horizon} AS horizon""")
        self.audit()
        self.fit()
        options = self.take_inventory()
        can_forecast = self.database.value('SELECT inventory IS NOT NULL FROM inventory')
        if not can_forecast:
            self.tell_condition()
            self.database.run("UPDATE settings SET plan = NULL, budget = NULL, horizon = NULL, report = report - 'target'")
        elif plan:
            self.plan_work(options)
        progress('Writing the report')
        self.database.run(f"UPDATE settings SET report = report || {literal({'notes': messages.notes[:100]})}")
        programme = "'programme', (SELECT jsonb_agg(p ORDER BY year, priority) FROM programme p), "
        self.database.keep('report', f"""
            SELECT hazard_report(model, inventory, plan, budget, horizon, report || jsonb_build_object(
                {programme if plan and can_forecast else ''}'hindcast', hindcast,
                'audit', (SELECT jsonb_agg(a) FROM audit a),
                'rows', (SELECT jsonb_object_agg(outcome, rows) FROM accounts))) AS page
            FROM settings, model, hindcast, inventory""")
        return str(self.database.value('TABLE report'))
