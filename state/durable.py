"""Writes that a reader sees whole or not at all, and that outlast a power cut."""

import ctypes
import os
import shutil
import threading
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

PARTIAL = ".partial"
_WRITERS = 4
_WORTH_SHARING = 256 << 10  # bytes
_AT_FDCWD, _RENAME_EXCHANGE = -100, 2


def sync_folder(folder: Path) -> None:
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def make_folder(folder: Path) -> None:
    if not folder.is_dir():
        make_folder(folder.parent)
        folder.mkdir(exist_ok=True)
        sync_folder(folder.parent)


def _write(path: Path, content: bytes) -> None:
    with path.open("wb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())


def _share(original: Path, path: Path) -> bool:
    """A second name for a large synced file, made read-only since a change would reach both."""
    stat = original.stat()
    # A link takes no group or access list from its folder, so all must be able to read it already.
    if stat.st_size < _WORTH_SHARING or not stat.st_mode & 0o004:
        return False
    try:
        os.link(original, path)
        path.chmod(0o444)
    except OSError:  # another file system, or one without links
        path.unlink(missing_ok=True)
        return False
    return True


def _side_by_side(write: Callable[[str], None], names: Iterable[str]) -> None:
    """A sync is mostly waiting, and a file system serves several with one flush."""
    with ThreadPoolExecutor(_WRITERS) as pool:
        list(pool.map(write, names))


def write_file(path: Path, content: bytes) -> None:
    write_files(path.parent, {path.name: content})


def write_files(folder: Path, files: Mapping[str, bytes]) -> None:
    """Each is whole or absent."""

    def write(name: str) -> None:
        partial = folder / f".{name}{PARTIAL}"
        try:
            _write(partial, files[name])
            partial.replace(folder / name)
        finally:
            partial.unlink(missing_ok=True)

    if files:
        make_folder(folder)
        try:
            _side_by_side(write, files)
        finally:  # even after a failure, since a later try will skip those that are there
            sync_folder(folder)


def write_named(folder: Path, parts: Iterable[bytes], name: Callable[[], str]) -> None:
    """A file whose `name` is known only once its parts have been made. One of that name stays."""
    make_folder(folder)
    partial = folder / f".{threading.get_ident()}{PARTIAL}"
    try:
        with partial.open("wb") as file:
            file.writelines(parts)
            if (folder / name()).exists():
                return
            file.flush()
            os.fsync(file.fileno())
        partial.replace(folder / name())
    finally:
        partial.unlink(missing_ok=True)
    sync_folder(folder)


def write_folder(
    folder: Path, files: Mapping[str, bytes], originals: Mapping[str, Path] | None = None
) -> None:
    """Make `folder` hold exactly `files`, in one step, as links to their `originals` if it can.

    Where the file system cannot swap two folders (NFS), each file is replaced whole, in the
    order given, so a manifest belongs last.
    """

    def write(name: str) -> None:
        if not (originals and _share(originals[name], partial / name)):
            _write(partial / name, files[name])

    make_folder(folder.parent)
    partial = folder.with_name(f".{folder.name}{PARTIAL}")
    shutil.rmtree(partial, ignore_errors=True)
    partial.mkdir()
    try:
        _side_by_side(write, files)
        sync_folder(partial)
        if not folder.exists():
            partial.replace(folder)
        elif not exchange(partial, folder):
            for path in folder.iterdir():
                if path.name not in files and path.is_file():
                    path.unlink()
            for name in files:
                (partial / name).replace(folder / name)
            sync_folder(folder)
        sync_folder(folder.parent)
    finally:
        shutil.rmtree(partial, ignore_errors=True)


def exchange(first: Path, second: Path) -> bool:
    """Swap two paths atomically, where Linux and the file system can."""
    rename = getattr(ctypes.CDLL(None), "renameat2", None)
    if rename is None:
        return False
    return bool(rename(_AT_FDCWD, bytes(first), _AT_FDCWD, bytes(second), _RENAME_EXCHANGE) == 0)
