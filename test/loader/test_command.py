"""The whole way to a report, and what the command refuses."""
import os
import random
import struct
import subprocess
import xml.dom.minidom
import zipfile

from support import Case, as_csv, messages, sql

HOSTILE = "'); DROP TABLE mine; -- \\ $$ :v %s $(touch ran) `touch ran` <script>\x1b[2J"


def histories(name=str, count=300):
    """Each year a fifth of the assets worsen by a grade, so the life to grade 3 is about 9 years."""
    chance = random.Random(1)
    for asset in range(count):
        grade = 1
        for year in range(2010, 2018):
            yield [name(asset), year, grade, 10 + asset % 5, name(asset % 2)]
            grade = min(grade + (chance.random() < 0.2), 3)


class Command(Case):
    def test_report_with_a_budget(self):
        self.save('a.csv', as_csv([['asset', 'year', 'grade', 'quantity', 'kind'], *histories()]))
        self.save('costs.csv', 'Action;From;To;Cost\nseal;2;1;10,5\nrenew;"2+3";1;1.000,0\n')
        flags = ['a.csv', '--states', '1,2,3', '--costs', 'costs.csv', '--at-most', '20', '--within', '5', '--horizon', '8']
        page = self.page(*flags)
        for part in ('The target is at most 20% in state 3 from 2022', 'This budget meets the target', 'Projects in 2018',
                     'How well it forecast the past', '>passed to the fit<', '>2,400<', '>10.5<', '>1,000<'):
            self.assertIn(part, page)
        (family, life), = sql('SELECT family, remaining_years FROM hazard_report.model, hazard_summary(model), '
                              'hazard_life(model) WHERE rank = 1')
        self.assertEqual(family, 'combined')
        self.assertAlmostEqual(life, 9.5, delta=1.2)

        # The printed SQL makes the same report from the same rows.
        script = self.printed.getvalue().replace('hazard_report"', 'again"').replace(
            '-- Here the', 'INSERT INTO raw TABLE hazard_report.raw; --')
        subprocess.run(['psql', '-Xq', '-v', 'ON_ERROR_STOP=1'], input=script, text=True, check=True)
        self.assertEqual(sql('TABLE again.report'), [(page.rstrip('\n'),)])
        sql('UPDATE again.settings SET budget = 1; CALL again.refresh()')
        self.assertIn('target is missed', sql('TABLE again.report')[0][0])

        self.refused('line 2: "4" is not among the states', *flags, '--costs', self.save('bad.csv', 'action,from,to,cost\na,4,1,1'))
        with self.assertRaisesRegex(messages.Problem, 'best first'):
            self.page('a.csv', '--states', '3,2,1')
        self.assertEqual(sql('TABLE hazard_report.report'), [(page.rstrip('\n'),)], 'a failed run changes nothing')

    def test_hostile_text_stays_text(self):
        sql('CREATE TABLE mine ()')
        heading = HOSTILE.replace('\x1b', '"')
        name = self.save('-' + HOSTILE + '.csv', as_csv([['asset', 'year', 'grade', 'quantity', heading], ['x', 2010, HOSTILE, 1, 1],
                                                         *histories(lambda n: f'{HOSTILE}{n}', 60)]))
        self.save('costs.csv', as_csv([['action', 'from', 'to', 'cost'], [HOSTILE, 3, 1, 5]]))
        page = self.page('--states', '1,2,3', '--covariates', heading, '--costs', 'costs.csv', '--title', HOSTILE,
                         '--schema', heading[:40], '--horizon', '3', '--', name)
        self.assertEqual(xml.dom.minidom.parseString(page).getElementsByTagName('script'), [])
        self.assertGreater(page.count('DROP TABLE mine'), 5)
        self.assertNotIn('\x1b', self.said.getvalue() + self.printed.getvalue())
        self.assertEqual(sql('SELECT count(*) FROM mine'), [(0,)])
        self.assertFalse(os.path.exists('ran'))

    def test_users_relations_are_safe(self):
        flags = [self.save('a.csv', 'asset,year,grade\n1,2010,1\n'), '--states', '1,2']
        self.refused('did not make it', *flags, '--schema', 'public')
        self.rows(*flags, '--schema', 'kept')
        sql('CREATE VIEW own AS TABLE kept.inspections')
        self.refused('view own depends', *flags, '--schema', 'kept')
        self.refused('one of the files to read', *flags, '--rows', 'a.csv')

    def test_limits(self):
        with open('large.csv', 'wb') as file:
            file.truncate((1 << 30) + 1)
        self.refused('more than the limit of 1,024 MB', 'large.csv')
        with zipfile.ZipFile('bomb.xlsx', 'w') as archive:
            archive.writestr('[Content_Types].xml', 'x')
        with open('bomb.xlsx', 'r+b') as file:
            file.seek(file.read().index(b'PK\x01\x02') + 24)
            file.write(struct.pack('<I', 2 << 30))
        self.refused('unpacks to more than', 'bomb.xlsx')
        self.refused('unpacks to more than', self.save('bomb.gz', b'\x1f\x8b' + b'\xff' * 20))
        self.refused('columns', self.save('a.csv', 'a,' * 3000))
        self.refused('not plain, valid XML', self.save('a.xml', '<!DOCTYPE a [<!ENTITY b "c">]><a><d><e>&b;</e></d></a>'))
        self.refused('not valid JSON', self.save('a.json', '[' * 100000))
        self.refused('cannot be unpacked', self.save('a.zip', b'PK\x03\x04 broken'))
        self.refused('damaged', self.save('a.xls', b'\xd0\xcf\x11\xe0 broken'))

    def test_archive_names_lead_nowhere(self):
        with zipfile.ZipFile('a.zip', 'w') as archive:
            archive.writestr(os.path.abspath('escaped.csv'), 'asset,year,grade\n1,2010,1\n')
        self.assertEqual(len(self.rows('a.zip', '--states', '1,2')), 1)
        self.assertFalse(os.path.exists('escaped.csv'))
