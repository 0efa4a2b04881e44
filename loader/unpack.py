"""Turns the files named into the files that they hold, within the limits on size."""
import gzip
import os
import shutil
import tempfile
import zipfile
import zlib
from dataclasses import dataclass
from typing import IO, Iterator

from messages import Problem

MAX_FILE = 1 << 30
MAX_UNPACKED = 4 << 30
MAX_MEMBERS = 1000

# A shapefile's table is its .dbf.
SHAPE_PARTS = ('.shp', '.shx', '.prj', '.cpg', '.sbn', '.sbx', '.qix', '.qmd', '.shp.xml')


@dataclass
class Source:
    name: str
    path: str
    is_member: bool = False  # of an archive, where a file of another kind is no mistake
    code_page: str = ''  # from a shapefile's .cpg

    def head(self, size: int = 4096) -> bytes:
        with open(self.path, 'rb') as file:
            return file.read(size)


def check_size(name: str, size: int, most: int = MAX_FILE, verb: str = 'has') -> None:
    if size > most:
        raise Problem(f'{name} {verb} more than the limit of {most >> 20:,} MB. Split it, or leave out columns.')


def copy_out(name: str, packed: IO[bytes], folder: str) -> str:
    """Under a name of our own, as an archive's names can lead anywhere."""
    with tempfile.NamedTemporaryFile(dir=folder, delete=False) as file:
        while block := packed.read(1 << 20):
            check_size(name, file.tell() + len(block), verb='unpacks to')
            file.write(block)
    return file.name


def member_name(info: zipfile.ZipInfo) -> str:
    if not info.flag_bits & 0x800:
        for encoding in ('utf-8', 'cp932'):
            try:
                return info.filename.encode('cp437').decode(encoding)
            except UnicodeError:
                continue
    return info.filename


def unzip(source: Source, archive: zipfile.ZipFile, folder: str) -> Iterator[Source]:
    members = [info for info in archive.infolist() if not info.is_dir()]
    if len(members) > MAX_MEMBERS:
        raise Problem(f'{source.name} holds more than {MAX_MEMBERS:,} files.')
    check_size(source.name, sum(info.file_size for info in members), MAX_UNPACKED, 'unpacks to')
    check_size(source.name, max((info.file_size for info in members), default=0), verb='unpacks to')
    names = {info.filename.lower(): info for info in members}
    if '[content_types].xml' in names:
        yield source
        return
    if 'mimetype' in names or source.is_member:
        raise Problem(f'{source.name} is an OpenDocument file, or an archive within another. '
                      'Save it as xlsx or CSV, or unpack it.')
    for lower, info in sorted(names.items()):
        if lower.endswith(SHAPE_PARTS) or lower.startswith('__macosx/') or os.path.basename(lower)[0] in '.~':
            continue
        with archive.open(info) as packed:
            member = Source(f'{source.name}/{member_name(info)}', copy_out(source.name, packed, folder), True)
        if lower[:-4] + '.cpg' in names:
            with archive.open(names[lower[:-4] + '.cpg']) as packed:
                member.code_page = packed.read(40).decode('ascii', 'ignore').strip()
        yield from unpack(member, folder)
        os.remove(member.path)


def unpack(source: Source, folder: str) -> Iterator[Source]:
    try:
        if source.head().startswith((b'PK\x03\x04', b'PK\x05\x06')):
            with zipfile.ZipFile(source.path) as archive:
                yield from unzip(source, archive, folder)
        elif source.head().startswith(b'\x1f\x8b') and not source.is_member:
            with open(source.path, 'rb') as file:
                file.seek(-4, os.SEEK_END)
                check_size(source.name, int.from_bytes(file.read(), 'little'), verb='unpacks to')
            with gzip.open(source.path) as packed:
                path = copy_out(source.name, packed, folder)  # type: ignore[arg-type]
            yield Source(source.name.removesuffix('.gz'), path)
        else:
            yield source
    except (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, EOFError, RuntimeError) as error:
        raise Problem(f'{source.name} cannot be unpacked: {error}') from error


def beside(path: str, extension: str) -> str:
    stem = os.path.splitext(path)[0]
    return stem + (extension.upper() if os.path.exists(stem + extension.upper()) else extension)


def sources_of(paths: list[str]) -> Iterator[Source]:
    paths = list(dict.fromkeys(beside(path, '.dbf') if path.lower().endswith(SHAPE_PARTS[:-1]) else path
                               for path in paths))
    for path in paths:
        if os.path.isdir(path):
            raise Problem(f'{path} is a folder. Name the files in it, as in {path.rstrip("/")}/*')
        if not os.path.isfile(path) or not os.access(path, os.R_OK):
            raise Problem(f'{path} is not a file that can be read.')
        check_size(path, os.path.getsize(path))
    folder = tempfile.mkdtemp(prefix='markovhaz.')
    try:
        for path in paths:
            source = Source(path, path)
            if path.lower().endswith('.dbf') and os.path.isfile(beside(path, '.cpg')):
                source.code_page = Source('', beside(path, '.cpg')).head(40).decode('ascii', 'ignore').strip()
            yield from unpack(source, folder)
    finally:
        shutil.rmtree(folder)
