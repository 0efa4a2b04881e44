"""Runs the report command within this process, on the suite's own database."""
import contextlib
import csv
import io
import os
import pathlib
import sys
import tempfile
import unittest

sys.path.insert(0, str(pathlib.Path(__file__).resolve().parents[2] / 'loader'))

import messages  # noqa: E402
import psycopg2  # noqa: E402
import report  # noqa: E402


def sql(query):
    with contextlib.closing(psycopg2.connect('')) as connection, connection, connection.cursor() as cursor:
        cursor.execute(query)
        return cursor.fetchall() if cursor.description else None


def as_csv(rows, **format):
    out = io.StringIO()
    csv.writer(out, **format).writerows(rows)
    return out.getvalue()


class Case(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.addCleanup(os.chdir, os.getcwd())
        os.chdir(folder.name)

    def save(self, name, contents):
        pathlib.Path(name).write_bytes(contents.encode() if isinstance(contents, str) else contents)
        return name

    def command(self, *arguments):
        messages.notes.clear()
        self.printed, self.said = io.StringIO(), io.StringIO()
        with contextlib.redirect_stdout(self.printed), contextlib.redirect_stderr(self.said):
            report.main(['--database', os.environ['PGDATABASE'], *arguments])

    def rows(self, *arguments):
        self.command('--rows', 'rows.out', *arguments)
        with open('rows.out', newline='', encoding='utf-8') as file:
            return list(csv.reader(file))[1:]

    def page(self, *arguments):
        self.command(*arguments)
        return pathlib.Path('report.html').read_text()

    def accounts(self):
        return dict(sql('TABLE hazard_report.accounts'))

    def refused(self, part, *arguments):
        with self.assertRaises(messages.Problem) as caught:
            self.rows(*arguments)
        self.assertIn(part, str(caught.exception))
