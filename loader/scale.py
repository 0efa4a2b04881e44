"""The states, and what a record's grade is among them."""
from argparse import Namespace
from typing import Any, Optional

from cells import is_missing, label_key, read_number
from messages import Problem

# Few assets get far into the worst grades, so those are one state.
NAMED = {'nbi': '9,8,7,6,5,4+3+2+1+0', 'nbe': '1,2,3,4', 'mlit': 'I,II,III+IV', 'a-e': 'a,b,c,d,e'}
MARKS = {'○', '〇', '◯', '●', '◎', '✓', '✔', 'x', 'X'}


class Scale:
    def __init__(self, states: str, flags: Namespace):
        self.is_nbi = states.lower() == 'nbi'
        self.labels = [[label.strip() for label in state.split('+')] if state.strip()[-1:] != '+' else [state.strip()]
                       for state in NAMED.get(states.lower(), states).split(',')] if states else []
        self.names = [labels[0] for labels in self.labels]
        self.by_key = {label_key(label): labels[0] for labels in self.labels for label in labels}
        self.not_rated = {label_key(label.strip()) for label in (flags.not_rated or 'N').split(',')}
        thresholds = [read_number(text.strip(), '.') for text in flags.thresholds.split(',') if flags.thresholds]
        self.thresholds = sorted(threshold for threshold in thresholds if threshold is not None)
        self.worse = flags.worse
        if states and (len(self.names) < 2 or '' in self.by_key or len(self.by_key) < sum(map(len, self.labels))):
            raise Problem('--states takes two or more different labels, best first, such as good,fair,poor+failed.')
        if None in thresholds or bool(self.thresholds) != bool(self.worse):
            raise Problem('measurements need both flags, as in --thresholds 1.5,2.7 --worse higher.')

    def state_of(self, label: str) -> Optional[str]:
        return self.by_key.get(label_key(label))

    def is_unrated(self, label: str) -> bool:
        return self.state_of(label) is None and (is_missing(label) or label_key(label) in self.not_rated)

    def marked_state(self, cells: list[str]) -> Optional[str]:
        """Where each grade has a column, and one of them a circle."""
        labels = [label for labels in self.labels for label in labels]
        marked = [label for label, cell in zip(labels, cells) if not is_missing(cell)]
        is_mark = len(labels) == len(cells) and len(marked) == 1 and MARKS.intersection(cells)
        return self.state_of(marked[0]) if is_mark else None

    def fit_options(self) -> dict[str, Any]:
        options: dict[str, Any] = {'states': self.names} if self.names else {}
        if self.thresholds:
            options['measured'] = {'thresholds': self.thresholds, 'worse': self.worse}
        return options

    def report_options(self) -> dict[str, Any]:
        if self.is_nbi:
            return {'names': {'4': 'Poor'}, 'classes': {'Good': ['9', '8', '7'], 'Fair': ['6', '5']}}
        return {'names': {labels[0]: '/'.join(labels) for labels in self.labels if len(labels) > 1}}
