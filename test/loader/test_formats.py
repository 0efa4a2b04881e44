"""Invented records in each published format."""
import json

from support import Case

NBI = ('STATE_CODE_001,STRUCTURE_NUMBER_008,RECORD_TYPE_005A,FEATURES_DESC_006A,YEAR_BUILT_027,APPR_WIDTH_MT_032,'
       'STRUCTURE_LEN_MT_049,DECK_WIDTH_MT_052,DECK_COND_058,SUPERSTRUCTURE_COND_059,SUBSTRUCTURE_COND_060,'
       'CULVERT_COND_062,DATE_OF_INSPECT_090,YEAR_RECONSTRUCTED_106\n'
       "06,       00A1,1,'MILLER'S RUN, EAST; 6\" PIPE',1950,7,20.5,10,7,6,8,N,1103,1999\n"
       "06,000000000200,1,'CREEK',1980,8,5,0,N,N,N,3,699,0\n"
       "06,000000000200,2,'UNDER',1980,,,,,,,,,\n")
BRIDGES = [['6-200', '4', '40', '1999-06-15', '1980-07-01', ''], ['6-A1', '6', '205', '2003-11-15', '1950-07-01', '1999-07-01']]
ELEMENTS = [['6-A1', '{70,20,10,0}', '100', '2015', '', '']]


def fixed(items):
    line = [' '] * 432
    for start, text in items.items():
        line[start - 1:start - 1 + len(text)] = text
    return ''.join(line) + '\r\n'


class Formats(Case):
    def test_nbi(self):
        self.assertEqual(self.rows(self.save('CA04.txt', NBI)), BRIDGES)
        self.assertEqual(self.accounts(), {'passed to the fit': 2, 'set aside: a route under the structure': 1})
        self.assertEqual([row[:2] for row in self.rows('CA04.txt', '--grade', 'deck')], [['6-A1', '7']])
        self.refused('--grade is lowest, deck', 'CA04.txt', '--grade', 'roof')

    def test_fixed_width(self):
        self.save('CA04.txt', fixed({1: '069           00A11', 157: '1950', 176: '0070', 223: '000205', 239: '0100',
                                     259: '7688N', 287: '1103', 362: '1999'})
                  + fixed({1: '0690000000000002001', 157: '1980', 176: '0080', 223: '000050', 239: '0000', 259: 'NNN73',
                           287: '0699', 362: '0000'}) + '069 cut short\r\n')
        self.assertEqual(self.rows('CA04.txt'), BRIDGES)
        self.assertEqual(self.accounts()['not read: it is not laid out as an NBI record'], 1)

    def test_snbi(self):
        self.save('a.json', json.dumps([{
            'BL01': 6, 'BID01': '00A1', 'BC01': '7', 'BC02': '6', 'BC03': '8', 'BC04': 'N', 'BW01': 1950, 'BG16': 1000,
            'Inspections': [{'BIE01': '2', 'BIE02': '20240103'}, {'BIE01': '3', 'BIE02': '20240901'}],
            'Works': [{'BW02': 1999, 'BW03': 'DK1|JT1'}, {'BW02': 2020, 'BW03': '0'}],
            'Elements': [{'BE01': '12', 'BE02': '0', 'BE03': 100, 'BCS01': 70, 'BCS02': 20, 'BCS03': 10, 'BCS04': 0}]}]))
        self.assertEqual(self.rows('a.json'), [['6-A1', '6', '92.90304', '2024-01-03', '1950-07-01', '1999-07-01']])
        self.assertEqual(self.rows('a.json', '--element', '12'), [['6-A1', '{70,20,10,0}', '100', '2024-01-03', '', '']])
        self.assertEqual([row[0] for row in self.rows('a.json', self.save('CA04.txt', NBI))], ['6-200', '6-A1', '6-A1'])

    def test_element_xml(self):
        text = '<FHWAELEMENT>' + ''.join(
            f'<FHWAED><STATE>6</STATE><STRUCNUM>00A1</STRUCNUM>{element}<CS1>70</CS1><CS2>20</CS2><CS3>10</CS3></FHWAED>'
            for element in ('<EN>510</EN><EPN>12</EPN>', '<EN>12</EN>')) + '</FHWAELEMENT>'
        self.assertEqual(self.rows(self.save('2015CA_ElementData.xml', text)), ELEMENTS)
        self.assertEqual(self.rows('2015CA_ElementData.xml', '--element', '510')[0][0], '6-A1/12')
        self.refused('no element 13', '2015CA_ElementData.xml', '--element', '13')
        self.refused('--year', self.save('a.xml', text))
        self.assertEqual(self.rows('a.xml', '--year', '2015'), ELEMENTS)
        self.assertIn('70.0% in state 1', self.page('a.xml', '--year', '2015'))

    def test_infobridge(self):
        self.save('a.txt', 'YEAR,STATE_NAME,STRUCTURE_NUMBER,PARENT_ELEMENT_NUMBER,ELEMENT_NUMBER,ELEMENT_NAME,'
                  + ','.join(f'CONDITION_STATE_{n}' for n in '1234') + "\n2015,'06 - California',00A1,,12,'Deck, bare',70,20,10,0")
        self.assertEqual(self.rows('a.txt'), ELEMENTS)

    def test_xroad(self):
        self.save('a.json', json.dumps({'resultset': {'count': 150}, 'result': [
            {'shisetsu_id': f'35.{grade},139.5', 'syogen': {'kasetsu_nendo': '1984', 'kyouchou': 3.0, 'fukuin': 2.5},
             'tenken': {'nendo': year, 'kiroku': {'hantei_kubun': grade}}} for year, grade in ((2021, '4'), (0, '8'))]}))
        self.assertEqual(self.rows('a.json'), [['35.4,139.5', 'III', '7.5', '2021', '1984', '']])
        self.assertIn('Give every page', self.said.getvalue())
