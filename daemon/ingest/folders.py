"""What there is to read in a folder and below it."""

import fnmatch
import os
import re
import stat
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from ..geo.files.forms import SHAPEFILE_PARTS
from ..geo.rasters import envi_header
from ..readers.tables.providers import COMPANIONS

_TEMPORARY = (
    ".*", "*~", "~$*", "*.part", "*.partial", "*.filepart", "*.tmp", "*.temp", "*.crdownload",
    "*.lock", "*.!qb", "*.!sync", "*.gpkg-wal", "*.gpkg-shm", "*.gpkg-journal",
)  # fmt: skip
_SIDECARS = (
    "*.hdr", "*.aux.xml", "*.ovr", "*.prj", "*.tfw", "*.md5", "*.sha1", "*.sha256", "*.sha512",
    "md5sums", "sha256sums", "*.cpg", "*.cst", "*.qix", "*.qpj", "*.sbn", "*.sbx", *COMPANIONS,
)  # fmt: skip
# What Linux, Windows, macOS and the makers of network storage add to a share.
_HOUSEKEEPING = (
    "lost+found", "thumbs.db", "ehthumbs*.db", "desktop.ini", "$recycle.bin", "recycler",
    "system volume information", "*:zone.identifier", "__macosx", "icon\r", "temporary items",
    "network trash folder", "#recycle", "#snapshot", "@eadir", "*@syno*", "@tmp", "@recycle",
    "@recently-snapshot", "@transcode", "@__thumb", "@sharebin", "~snapshot", "recycle bin",
    "network recycle bin*", "trashbox", "dfsrprivate",
)  # fmt: skip


def _any_of(patterns: Sequence[str]) -> re.Pattern[str]:
    return re.compile("|".join(map(fnmatch.translate, patterns)), re.IGNORECASE)


_SIDECAR = _any_of(_SIDECARS)


def is_sidecar(path: Path) -> bool:
    """A Shapefile's table and index count as data while their .shp is missing."""
    if path.suffix.lower() in (".dbf", ".shx"):
        return any(path.with_suffix(suffix).exists() for suffix in (".shp", ".SHP"))
    return bool(_SIDECAR.match(path.name))


def data_files(folder: Path, ignore: Sequence[str], barred: Sequence[Path] = ()) -> Iterator[Path]:
    """The files in a folder and below it, less temporary names and sidecars.

    Links are followed. Whatever cannot be searched is given as a file, to be refused by its name:
    an unreadable folder, a broken link, and a link to what holds this folder or a `barred` one.
    """
    unwanted = _any_of((*_TEMPORARY, *_HOUSEKEEPING, *ignore))
    top, seen, waiting = folder.resolve(), set[tuple[int, int]](), deque([folder])
    while waiting:
        current = waiting.popleft()
        try:
            if (identity := ((found := current.stat()).st_dev, found.st_ino)) in seen:
                continue
            seen.add(identity)
            entries = _entries(current)
        except OSError as error:
            if current != folder and not isinstance(error, FileNotFoundError):
                yield current
            continue
        below = []
        for entry in entries:
            if unwanted.match(entry.name):
                continue
            path = current / entry.name
            if not _is_folder(entry):
                if not is_sidecar(path) and (entry.is_symlink() or entry.is_file()):
                    yield path
            elif not entry.is_symlink():
                below.append(path)
            elif _leads_back(path.resolve(), top, barred):
                yield path
            else:
                waiting.append(path)  # last, so that a folder goes by its own name if it has one
        waiting.extendleft(reversed(below))


def _entries(folder: Path) -> list[os.DirEntry[str]]:
    if not os.access(folder, os.R_OK | os.X_OK) and folder.exists():
        raise PermissionError(folder)
    with os.scandir(folder) as entries:
        return sorted(entries, key=lambda entry: entry.name)


def _is_folder(entry: os.DirEntry[str]) -> bool:
    with suppress(OSError):  # as for a link to itself
        return entry.is_dir()
    return False


def _leads_back(target: Path, top: Path, barred: Sequence[Path]) -> bool:
    own = [folder.resolve() for folder in barred]
    holds = any(folder.is_relative_to(target) for folder in (top, *own)) and target != top
    return holds or any(target.is_relative_to(folder) for folder in own)


def signature(path: Path) -> str | None:
    """Changes whenever the file does, even by a copy that keeps its times. None if it is gone."""
    try:
        found = [file.stat() for file in (path, *_companions(path))]
    except OSError:
        return "0:0:0" if os.path.islink(path) else None  # noqa: PTH114 (it never raises)
    if stat.S_ISDIR(found[0].st_mode):
        return "0:0:0"  # a folder that is refused stays so, whatever is put into it
    if not stat.S_ISREG(found[0].st_mode):
        return None
    return " ".join(f"{s.st_size}:{s.st_mtime_ns}:{s.st_ctime_ns}" for s in found)


def _companions(path: Path) -> list[Path]:
    if path.suffix.lower() == ".shp":
        suffixes = (case for suffix in SHAPEFILE_PARTS for case in (suffix, suffix.upper()))
        return [part for part in map(path.with_suffix, suffixes) if part.exists()]
    return [header] if (header := envi_header(path)) else []
