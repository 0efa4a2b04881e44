"""What the loader tells its user."""
import re
import sys
import time
from typing import Callable, Iterable

STARTED = time.monotonic()
UNPRINTABLE = re.compile('[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]')

# The choices made for the user.  The report repeats them.
notes: list[str] = []


class Problem(Exception):
    """Something that the user can mend.  The message says how."""


def printable(text: str) -> str:
    """Without what a terminal would obey or PostgreSQL would refuse."""
    return UNPRINTABLE.sub('\ufffd', text)


def quoted(text: str) -> str:
    return '"' + (text if len(text) <= 60 else text[:57] + '...') + '"'


def listed(texts: Iterable[str], most: int = 20) -> str:
    shown = [quoted(text) for text in texts]
    return ', '.join(shown[:most]) + (f' and {len(shown) - most} more' if len(shown) > most else '')


def say(text: str) -> None:
    print(printable(text), file=sys.stderr, flush=True)


def progress(text: str) -> None:
    say(f'[{time.monotonic() - STARTED:4.0f} s] {text}')


def note(text: str) -> None:
    if printable(text) not in notes:
        notes.append(printable(text))
        say('         ' + text)


def run(main: Callable[[], None]) -> None:
    try:
        main()
    except (Problem, OSError) as problem:
        say(f'error: {problem}')
        sys.exit(1)
    except ImportError as error:
        say(f'error: this needs the Python module {error.name}, which Debian packages.')
        sys.exit(1)
    except KeyboardInterrupt:
        sys.exit(130)
