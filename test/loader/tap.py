"""Runs the tests of this folder, and prints TAP."""
import os
import unittest


class Tap(unittest.TestResult):
    def stopTest(self, test):
        faults = self.errors + self.failures
        print('not ok' if faults else 'ok', self.testsRun, '-', test.id())
        for case, trace in faults:
            print('# ' + f'{case}\n{trace}'.replace('\n', '\n# '))
        self.errors, self.failures = [], []


result = Tap()
unittest.defaultTestLoader.discover(os.path.dirname(os.path.abspath(__file__))).run(result)
print(f'1..{result.testsRun}')
