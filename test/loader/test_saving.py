"""One table, saved in the ways that people save it, gives the same rows or a message that names the cause."""
import datetime
import gzip
import sqlite3
import zipfile

import openpyxl
import shapefile
import xlwt
from support import Case, as_csv

HEADER = ['asset', 'date', 'grade', 'quantity', 'remark']
ROWS = [[f'Brücke {n % 3}', datetime.date(2014 + 2 * (n // 3), 4 + n % 3, 11 + n), 'ABC'[n // 4], 1000.5 * (n + 1), 'a, "b"; c']
        for n in range(9)]
EXPECTED = sorted([asset, grade, f'{size:g}', str(date), '', ''] for asset, date, grade, size, _ in ROWS)
STATES = ['--states', 'A,B,C']


def changed(column, change):
    return [HEADER] + [row[:column] + [change(row[column])] + row[column + 1:] for row in ROWS]


def workbook(name, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(name)
    return book


class Long(Case):
    def same(self, name, *flags):
        self.assertEqual(sorted(self.rows(name, *STATES, *flags)), EXPECTED)

    def test_text(self):
        plain = as_csv([HEADER] + ROWS)
        for name, contents in {
            'plain': plain, 'a mark': plain.encode('utf-8-sig'), 'UTF-16': plain.encode('utf-16'),
            'UTF-16 without a mark': plain.encode('utf-16-be'), 'Windows-1252': plain.encode('cp1252'),
            'old line ends': plain.replace('\r\n', '\r'), 'a title': 'Survey, all years\n\n' + plain + ',,,\n\x1a',
            'tabs': as_csv([HEADER] + ROWS, delimiter='\t'), 'a declared bar': 'sep=|\n' + as_csv([HEADER] + ROWS, delimiter='|'),
            'decimal commas': as_csv(changed(3, lambda x: f'{x:_.2f}'.replace('.', ',').replace('_', '.')), delimiter=';'),
            'thousands': as_csv(changed(3, lambda x: f'{x:,.1f}')), 'line breaks': as_csv(changed(4, lambda x: x + '\n\nmore')),
            'joined files': as_csv([HEADER] + ROWS[:4] + [row[::-1] for row in [HEADER] + ROWS[4:]]),
            'two header rows': as_csv([['Asset', 'Inspection', '', 'Quantity', 'Remark'], ['', 'Date', 'Grade', '', '']] + ROWS),
            'wide letters': as_csv(changed(2, lambda x: chr(ord(x.lower()) + 0xFEE0) + '\u3000')),
            'gzip': gzip.compress(plain.encode()),
        }.items():
            with self.subTest(name):
                self.same(self.save('a.csv', contents))

    def test_dates(self):
        for write in [lambda d: f'{d:%d.%m.%Y}', lambda d: f'{d.month}/{d.day}/{d:%Y}', lambda d: f'{d:%d/%m/%Y}',
                      lambda d: f'{d:%d-%b-%y}', lambda d: (d - datetime.date(1899, 12, 30)).days,
                      lambda d: f'H{d.year - 1988}.{d.month}.{d.day}', lambda d: f'{d:%m.%d.%Y} 0:00']:
            with self.subTest(write(ROWS[0][1])):
                self.same(self.save('a.csv', as_csv(changed(1, write))))

    def test_doubts(self):
        self.save('a.csv', 'asset,date,grade\n1,03/04/2020,A\n1,05/06/2022,B\n')
        self.refused('--date-form dmy or --date-form mdy', 'a.csv', *STATES)
        self.assertEqual(self.rows('a.csv', *STATES, '--date-form', 'mdy')[0][3], '2020-03-04')
        self.save('mixed.csv', 'asset,date,grade\n1,03/04/2020,A\n2,13/06/2020,B\n3,06/13/2020,B\n')
        self.refused('--date-form', 'mixed.csv', *STATES)
        self.save('a.csv', 'asset;date;grade;quantity\n1;2020;A;1.234\n')
        self.refused('--decimal', 'a.csv', *STATES)
        self.assertEqual(self.rows('a.csv', *STATES, '--decimal', 'comma')[0][2], '1234')
        self.refused('has the grades "A". List them best first', 'a.csv')
        self.refused('"Note". The likeliest header has "asset", "date"', 'a.csv', '--grade', 'Note')
        self.refused('most rows of a.csv cannot be read', 'a.csv', '--states', '1,2', '--decimal', 'point')
        self.save('a.csv', 'asset,date,grade,area\n1,2020,A,\n1,2022,B,0\n')
        self.refused('no row has a quantity above 0 in "area"', 'a.csv', *STATES, '--quantity', 'area')

    def test_japanese(self):
        rows = [['橋梁点検結果'], ['橋梁番号', '点検年度', '健全度'], ['第１号橋', '平成26年度', 'Ⅰ'], ['第1号橋', '令和2年度', 'Ⅳ']]
        for encoding in ('cp932', 'euc_jis_2004'):
            text = as_csv(rows) if encoding == 'cp932' else as_csv(rows).replace('Ⅰ', 'I').replace('Ⅳ', 'IV')
            self.assertEqual(self.rows(self.save('a.csv', text.encode(encoding)), '--states', 'mlit'),
                             [['第1号橋', 'I', '1.0', '2014', '', ''], ['第1号橋', 'III', '1.0', '2020', '', '']])

    def test_damage_costs_only_its_row(self):
        lines = as_csv(changed(4, lambda x: 'x')).splitlines()
        lines[3:3] = ['Z,"2020,A,1,x', 'Z,2020', 'Z,soon,A,1,x', 'Z,2020,Q,1,x', 'Total,,,9,', 'Z,2020,NA,1,x']
        self.same(self.save('a.csv', '\n'.join(lines)))
        self.assertEqual(sorted(self.accounts().values()), [1] * 6 + [9])
        self.assertIn('a.csv, line 7: the grade is not one of --states ("Q")', self.said.getvalue())

    def test_padded_ids(self):
        self.save('a.csv', 'asset,date,grade\n007,2010,A\n7,2012,B\n')
        self.assertEqual([row[0] for row in self.rows('a.csv', *STATES)], ['7', '7'])
        self.save('a.csv', 'asset,date,grade\n007,2010,A\n7,2010,B\n')
        self.assertEqual([row[0] for row in self.rows('a.csv', *STATES)], ['007', '7'])

    def test_workbooks(self):
        workbook('a.xlsx', notes=[['Read me']], first=[['Survey'], [], HEADER] + ROWS[:5], second=[HEADER] + ROWS[5:])
        self.same('a.xlsx')
        self.assertEqual(len(self.rows('a.xlsx', *STATES, '--sheet', 'second')), 4)
        book = workbook('a.xlsx', one=[HEADER] + sorted(ROWS))
        for first in (2, 5, 8):
            book['one'].merge_cells(f'A{first}:A{first + 2}')
        book.save('a.xlsx')
        self.same('a.xlsx')
        old = xlwt.Workbook()
        sheet = old.add_sheet('one')
        for line, row in enumerate([HEADER] + ROWS):
            for column, value in enumerate(row):
                sheet.write(line, column, value, xlwt.easyxf(num_format_str='D/M/YY' if column == 1 else 'General'))
        old.save('a.xls')
        self.same('a.xls')

    def test_maps(self):
        with shapefile.Writer('a', encoding='cp1250') as layer:
            for name, kind in zip(HEADER, 'CDCNC'):
                layer.field(name, kind, 20, 2 * (kind == 'N'))
            for row in ROWS:
                layer.point(0, 0)
                layer.record(*row)
        self.save('a.cpg', '1250')
        self.same('a.shp')
        with zipfile.ZipFile('a.zip', 'w') as archive:
            for extension in ('shp', 'shx', 'dbf', 'cpg'):
                archive.write(f'a.{extension}', f'map/a.{extension}')
            archive.writestr('readme.txt', 'Hello')
        self.same('a.zip')
        with sqlite3.connect('a.gpkg') as database:
            database.execute('CREATE TABLE gpkg_contents (table_name)')
            database.execute('CREATE VIEW endless AS WITH RECURSIVE n(asset) AS (SELECT 1 UNION ALL SELECT 1 FROM n) SELECT * FROM n')
            database.execute(f'CREATE TABLE "a ""layer" (geom, {", ".join(HEADER)})')
            database.executemany('INSERT INTO "a ""layer" VALUES (x\'4750\', ?, ?, ?, ?, ?)', changed(1, str)[1:])
        self.same('a.gpkg')


class Wide(Case):
    def test_a_column_for_each_year(self):
        body = [['x', 'A', 'B'], ['y', None, 'C']]
        expected = [['x', 'A', '1.0', '2019', '', ''], ['x', 'B', '1.0', '2020', '', ''], ['y', 'C', '1.0', '2020', '', '']]
        for header in ([['ID', 2019, 2020]], [['ID', 'rating_2019', 'rating_2020']], [['ID', '令和元年度', 'R2']],
                       [['Survey of 2020'], ['ID', 'Rating'], [None, 2019, 2020]], [['year', 2019, 2020], ['asset']]):
            with self.subTest(header):
                workbook('survey 2020.xlsx', one=header + body)
                self.assertEqual(self.rows('survey 2020.xlsx', *STATES), expected)
        workbook('a.xlsx', **{'2019': [['ID', 'grade'], ['x', 'A']], '2020': [['ID', 'grade'], ['x', 'B'], ['y', 'C']]})
        self.assertEqual(self.rows('a.xlsx', *STATES), expected)

    def test_several_sets(self):
        self.save('a.csv', 'ID,iri 2019,iri 2020,rut 2019,rut 2020,on 2019,on 2020\nx,1.5,2.5,7,8,2019-03-01,2020-04-01\nMean,1,1,1,1,,\n')
        flags = ['a.csv', '--thresholds', '2', '--worse', 'higher']
        self.refused('Say which of "iri", "rut", "on" holds the --grade', *flags)
        self.assertEqual([row[1:4:2] for row in self.rows(*flags, '--grade', 'iri', '--date', 'on')],
                         [['1.5', '2019-03-01'], ['2.5', '2020-04-01']])

    def test_a_column_for_each_state(self):
        self.save('a.csv', 'ID,year,cs1,cs2,cs3,cs4\nx,2019,"7,500",102,,0\n')
        self.assertEqual(self.rows('a.csv')[0][1:3], ['{7500,102,0,0}', '7602'])
        self.save('a.csv', 'ID,year,a,b,c\nx,2019,,○,\n')
        self.assertEqual(self.rows('a.csv', '--grade', 'a,b,c', *STATES)[0][1], 'B')
