"""Finds a file's encoding."""
import codecs
import re
from typing import Optional

from messages import Problem, note

MARKS = [(codecs.BOM_UTF32_LE, 'utf-32'), (codecs.BOM_UTF32_BE, 'utf-32'), (codecs.BOM_UTF16_LE, 'utf-16'),
         (codecs.BOM_UTF16_BE, 'utf-16'), (codecs.BOM_UTF8, 'utf-8-sig')]
SAMPLE = 1 << 20


def known_encoding(name: str) -> str:
    """Files that are said to be in Shift_JIS are in Microsoft's superset of it."""
    try:
        b'a'.decode(name, 'ignore')
        found = codecs.lookup(name).name
    except (LookupError, ValueError) as error:
        raise Problem(f'unknown encoding {name}. Names such as cp1252, cp932 and utf-16le are known.') from error
    return 'cp932' if found == 'shift_jis' else found


def marked_encoding(head: bytes) -> Optional[str]:
    for mark, encoding in MARKS:
        if head.startswith(mark):
            return encoding
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 8 and min(even, odd) <= max(even, odd) / 10:
        return 'utf-16-be' if even > odd else 'utf-16-le'
    return None


def japanese_share(sample: bytes, encoding: str) -> float:
    """The part of the text beyond ASCII that is runs of kana and common kanji.  Misread Latin gives rare ones."""
    try:
        text = codecs.getincrementaldecoder(encoding)().decode(sample)
    except UnicodeError:
        return 0
    common = ''.join(sorted(c for c in set(text) if b'\x81' <= c.encode('cp932', 'ignore') < b'\x99'))
    runs = re.findall(f'[{common}]{{2,}}', text) if common else []
    return sum(map(len, runs)) / max(sum(not c.isascii() for c in text), 1)


def guess_encoding(name: str, data: bytes, code_page: str = '') -> str:
    """Of text without a mark.  What is not UTF-8 is a guess, and the user is told."""
    try:
        data.decode('utf-8')
        return 'utf-8'
    except UnicodeDecodeError as error:
        sample = data[data.rfind(b'\n', 0, error.start) + 1:][:SAMPLE]
    mostly = data[:SAMPLE].decode('utf-8', 'replace')
    if sum(not c.isascii() for c in mostly) > 5 * mostly.count('\ufffd') > 0:
        return 'utf-8'  # with some damage, which decode() reports
    share, japanese = max((japanese_share(sample, encoding), encoding) for encoding in ('euc_jp', 'cp932'))
    encoding = japanese if share > 0.25 else code_page or 'cp1252'
    note(f'{name} is not UTF-8, so it was read as {encoding}. The flag --encoding names another.')
    return encoding


def decode(name: str, data: bytes, given: str, code_page: str = '') -> str:
    marked = marked_encoding(data[:4096])
    has_mark = any(data.startswith(mark) for mark, _ in MARKS)
    encoding = (marked if has_mark else given or marked) or guess_encoding(name, data, code_page)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data[:error.start].decode(encoding, 'ignore').count('\n') + 1
        raise Problem(f'{name}, line {line}: not valid {encoding.removesuffix("-sig").upper()}. '
                      'Name the encoding with --encoding.') from error
    text = text.rstrip('\x00\x1a')
    if '\x00' in text:
        raise Problem(f'{name} holds zero bytes, so it is not text in {encoding}. Name the encoding with --encoding.')
    return text
