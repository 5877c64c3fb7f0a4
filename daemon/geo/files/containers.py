"""Unpack archives and compressed files into a temporary folder, within a limit."""

import bz2
import gzip
import lzma
import tarfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory, mkdtemp
from typing import IO

from ...errors import InputError
from ...text import printable
from .forms import PACKED, SHAPEFILE_PARTS, WORKBOOKS, Form, form_of

_MOST_MEMBERS, _DEEPEST = 5000, 3
_DAMAGE = (
    *(zipfile.BadZipFile, tarfile.TarError, OSError, lzma.LZMAError, zlib.error),
    *(EOFError, UnicodeError),
)


@dataclass(frozen=True)
class Member:
    """A file that can be read at `path`. `label` names it for the user."""

    path: Path
    label: str
    form: Form


@contextmanager
def members(path: Path, most_bytes: int) -> Iterator[list[Member]]:
    """The file itself or, if it is packed, the files in it. A Shapefile's parts count as one."""
    top = Member(path, str(path), form_of(path))
    if top.form not in PACKED and top.form not in WORKBOOKS:
        yield [top]
        return
    with TemporaryDirectory(prefix="scarwatch-") as folder:
        yield list(_Unpacker(path, Path(folder), most_bytes).leaves(top, 0))


class _Unpacker:
    """Names in an archive never decide where a file is written, and links are not made."""

    def __init__(self, source: Path, folder: Path, most_bytes: int) -> None:
        self._source, self._folder, self._most_bytes = source, folder, most_bytes
        self._bytes = self._count = 0

    def leaves(self, member: Member, depth: int) -> Iterator[Member]:
        if member.form in WORKBOOKS:  # GDAL unpacks these, so their own index must be believed
            with zipfile.ZipFile(member.path) as workbook:
                self._spend(sum(entry.file_size for entry in workbook.infolist()))
        if member.form not in PACKED:
            yield member
            return
        if depth == _DEEPEST:
            raise InputError(f"{member.label}: is packed too many times over. Unpack it")
        try:
            unpacked = self._unpack(member)
        except _DAMAGE as error:
            if isinstance(error, OSError) and error.errno:  # the disk's fault, not the file's
                raise
            raise InputError(
                f"{member.label}: is {member.form} that is truncated or corrupt ({error}). Send "
                "it again"
            ) from None
        except RuntimeError as error:  # a password, or a method that Python lacks
            raise InputError(
                f"{member.label}: cannot be unpacked ({error}). Unpack it yourself"
            ) from None
        for path, name in sorted(unpacked.items(), key=lambda item: item[1]):
            label = f"{member.label}, {name}" if member.form in PACKED[:2] else member.label
            if path.is_file() and not path.stat().st_size:
                yield Member(path, label, Form.UNKNOWN)
            elif path.suffix not in SHAPEFILE_PARTS or path.with_suffix(".shp") not in unpacked:
                yield from self.leaves(Member(path, label, form_of(path)), depth + 1)

    def _unpack(self, member: Member) -> dict[Path, str]:
        folders: dict[PurePosixPath, Path] = {}
        unpacked: dict[Path, str] = {}
        for name, stream in _streams(member):
            inside = PurePosixPath(printable(name).replace("\\", "/"))
            if inside.name[:1] in ("", ".") or "__MACOSX" in inside.parts:
                continue
            in_database = inside.parent.suffix.lower() == ".gdb"
            if inside.parent not in folders:
                folders[inside.parent] = Path(mkdtemp(".gdb" * in_database, dir=self._folder))
            stem = inside.stem.encode()[:200].decode(errors="ignore").replace("!", "_")
            target = folders[inside.parent] / f"{stem}{inside.suffix.lower()[:20]}"
            if target in unpacked:
                raise InputError(f"{member.label}: holds two files named {inside}. Unpack it")
            self._copy(stream, target)
            unpacked |= (
                {target.parent: str(inside.parent)} if in_database else {target: str(inside)}
            )
        return unpacked

    def _copy(self, stream: IO[bytes], target: Path) -> None:
        self._count += 1
        if self._count > _MOST_MEMBERS:
            raise InputError(f"{self._source}: holds over {_MOST_MEMBERS:,} files. Split it")
        with target.open("wb") as file:
            while chunk := stream.read(1 << 20):
                self._spend(len(chunk))
                file.write(chunk)

    def _spend(self, count: int) -> None:
        self._bytes += count
        if self._bytes > self._most_bytes:
            raise InputError(
                f"{self._source}: is too large once unpacked; the limit is "
                f"{self._most_bytes >> 20:,} MB. Split it"
            )


def _streams(member: Member) -> Iterator[tuple[str, IO[bytes]]]:
    if member.form == Form.ZIP:
        with zipfile.ZipFile(member.path) as archive:
            for entry in archive.infolist():
                if not entry.is_dir():
                    with archive.open(entry) as zipped:
                        yield entry.filename, zipped
    elif member.form == Form.TAR:
        with tarfile.open(member.path, "r:") as bundle:
            for item in bundle:
                if item.isfile() and (bundled := bundle.extractfile(item)):
                    yield item.name, bundled
    else:
        module = {Form.GZIP: gzip, Form.BZIP2: bz2, Form.XZ: lzma}[member.form]
        packed_name = member.path.suffix.lower() in (".gz", ".bz2", ".xz")
        with module.open(member.path) as stream:
            name = member.path.stem if packed_name else member.path.name
            yield name.lstrip(".") or "content", stream
