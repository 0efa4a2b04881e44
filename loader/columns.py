"""Prints some columns of any files as CSV for COPY, after each row's file, line and fault.  The examples use it."""
import argparse
import csv
import sys
from typing import Optional

import messages
from cells import tidy
from files import tables_in
from header import Header, read_tables, read_under_header
from table import Reading, Table


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument('files', nargs='+', metavar='FILE')
    parser.add_argument('--column', action='append', required=True,
                        help='a heading, or several with | between them; a last | makes the column optional')
    parser.add_argument('--encoding', default='')
    parser.add_argument('--code-page', default='', help='the encoding to assume if the text is not Unicode')
    arguments = parser.parse_args()
    out = csv.writer(open(sys.stdout.fileno(), 'w', encoding='utf-8', errors='replace', newline='', buffering=1))

    def match(header: Header) -> list[Optional[int]]:
        places = [header.find(*filter(None, wanted.split('|'))) for wanted in arguments.column]
        missing = [wanted for wanted, place in zip(arguments.column, places) if place is None and wanted[-1] != '|']
        if missing:
            raise header.lacks('the columns ' + ', '.join(missing), len(places) - len(missing))
        return places

    def read(table: Table) -> None:
        out.writerows([table.name, row.line, row.fault,
                       *('' if row.fault or place is None else tidy(row.cells[place]) for place in places)]
                      for places, row in read_under_header(table, match))

    read_tables(tables_in(arguments.files, Reading(arguments.encoding, code_page=arguments.code_page)), read)


if __name__ == '__main__':
    messages.run(main)
