"""Times scripts/report --rows on files of two sizes."""
import csv
import os
import subprocess
import tempfile
import time

import openpyxl


def rows(count):
    yield ['asset', 'date', 'grade', 'quantity']
    for n in range(count):
        yield [f'B{n // 10}', f'{1 + n % 28}/{1 + n % 12}/{2000 + n % 10}', 1 + n % 5, 100.5 + n % 97]


def seconds(path, count):
    if path.endswith('csv'):
        with open(path, 'w', newline='') as file:
            csv.writer(file).writerows(rows(count))
    else:
        book = openpyxl.Workbook(write_only=True)
        sheet = book.create_sheet()
        for row in rows(count):
            sheet.append(row)
        book.save(path)
    started = time.monotonic()
    subprocess.run(['scripts/report', path, '--states', '1,2,3,4,5', '--rows', path + '.out', '--database',
                    os.environ['PGDATABASE']], check=True, capture_output=True)
    return time.monotonic() - started


with tempfile.TemporaryDirectory() as folder:
    for kind in ('csv', 'xlsx'):
        few, many = (seconds(f'{folder}/rows.{kind}', count) for count in (100_000, 1_000_000))
        print(f'{kind}: {few:.1f} s for 100,000 rows, {many:.1f} s for a million, ratio {many / few:.1f}')
