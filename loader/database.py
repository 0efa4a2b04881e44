"""The connection, to the user's server or to a throwaway one, and the printing of what is run on it."""
import contextlib
import json
import os
import subprocess
import textwrap
from typing import Any, Iterator, Optional

import psycopg2
import psycopg2.extensions
import psycopg2.extras

from messages import Problem, progress, say

MARK = 'made by the report command of markovhaz'


@contextlib.contextmanager
def server(given: Optional[str]) -> Iterator[str]:
    """Gives a connection string.  A throwaway server lasts until the command that it runs loses its input."""
    if given is not None:
        yield given if '=' in given or '://' in given else psycopg2.extensions.make_dsn(dbname=given)
        return
    if 'MARKOVHAZ_WITH_SERVER' not in os.environ:
        raise Problem('name a database with --database.')
    progress('Starting a throwaway server')
    for name in [name for name in os.environ if name.startswith('PG') and name[2:3] != '_']:
        del os.environ[name]
    command = [os.environ['MARKOVHAZ_WITH_SERVER'], 'sh', '-c', 'trap "" INT; echo "ready $PGHOST"; cat']
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as holder:
        ready = next((line for line in holder.stdout or [] if line.startswith('ready ')), None)
        if ready is None:
            raise Problem('the throwaway server did not start.')
        yield psycopg2.extensions.make_dsn(host=ready[6:].strip(), port=5432, user='postgres', dbname='postgres')


def literal(value: object) -> str:
    """Text of any kind as SQL, which means the same whatever standard_conforming_strings says."""
    if value is None:
        return 'NULL'
    text = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
    return 'E' * ('\\' in text) + "'" + text.replace('\\', '\\\\').replace("'", "''") + "'"


def identifier(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


class Database:
    """All is one transaction, so a run that fails changes nothing."""

    def __init__(self, address: str):
        with self.errors():
            self.connection = psycopg2.connect(address, client_encoding='UTF8', application_name='markovhaz report')
        self.cursor = self.connection.cursor()
        self.views: list[str] = []  # the materialized ones, in the order in which they read each other

    def close(self) -> None:
        self.connection.close()

    @contextlib.contextmanager
    def errors(self) -> Iterator[None]:
        try:
            yield
        except psycopg2.Error as error:
            if isinstance(error, psycopg2.extensions.QueryCanceledError) and 'user request' in str(error):
                raise KeyboardInterrupt from error
            parts = [error.diag.message_primary or ' '.join(str(error).split()), error.diag.message_detail,
                     error.diag.message_hint]
            raise Problem(' '.join(part.rstrip('.') + '.' for part in parts if part)) from error

    def ask(self, query: str) -> list[tuple[Any, ...]]:
        """For the command's own questions, which are not printed."""
        psycopg2.extensions.set_wait_callback(psycopg2.extras.wait_select)  # so that Ctrl-C cancels the query
        with self.errors():
            self.cursor.execute(query)
            return list(self.cursor.fetchall()) if self.cursor.description else []

    def value(self, query: str) -> Any:
        rows = self.ask(query)
        return rows[0][0] if rows else None

    def run(self, statement: str) -> None:
        print(textwrap.dedent(statement).strip() + ';\n', flush=True)
        self.ask(statement)

    def keep(self, name: str, query: str) -> None:
        self.run(f'CREATE MATERIALIZED VIEW {name} AS\n' + textwrap.dedent(query).strip())
        self.views.append(name)

    def copy(self, statement: str, file: Any) -> None:
        psycopg2.extensions.set_wait_callback(None)
        with self.errors():
            self.cursor.copy_expert(statement, file)

    def enter_schema(self, name: str) -> None:
        """Clears what the last run left there.  Without CASCADE, so a user's view on it stops the run."""
        schema = identifier(name)
        self.run('SET client_min_messages = error')
        self.run('CREATE EXTENSION IF NOT EXISTS markovhaz')
        home, version = self.ask("SELECT extnamespace::regnamespace::text, extversion FROM pg_extension "
                                 "WHERE extname = 'markovhaz'")[0]
        if version == '0.1.0':
            raise Problem('the database has markovhaz 0.1.0. Run ALTER EXTENSION markovhaz UPDATE.')
        marks = self.ask(f"SELECT obj_description(oid, 'pg_namespace') FROM pg_namespace WHERE nspname = {literal(name)}")
        if marks and marks[0][0] != MARK:
            raise Problem(f'the schema {name} exists, and this command did not make it. Name another with --schema.')
        if marks:
            say(f'         Replacing the last run in the schema {name}.')
            self.ask(f'DROP PROCEDURE IF EXISTS {schema}.refresh()')
            for kind, names in [('MATERIALIZED VIEW', 'report programme inventory hindcast model audit latest inspections'),
                                ('VIEW', 'accounts parsed'), ('TABLE', 'raw settings')]:
                self.ask(f'DROP {kind} IF EXISTS ' + ', '.join(f'{schema}.{each}' for each in names.split()))
        self.run(f'CREATE SCHEMA IF NOT EXISTS {schema}')
        self.ask(f'COMMENT ON SCHEMA {schema} IS {literal(MARK)}')
        self.run(f'SET search_path = {schema}, {home}')
        self.ask('SET jit = off')

    def finish(self) -> None:
        if self.views:
            refreshes = ''.join(f'    REFRESH MATERIALIZED VIEW {name};\n' for name in self.views)
            self.run(f'CREATE PROCEDURE refresh() LANGUAGE sql SET search_path FROM CURRENT AS $$\n{refreshes}$$')
        with self.errors():
            self.connection.commit()
