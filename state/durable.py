"""Writes that a reader sees whole or not at all, and that outlast a power cut."""

import ctypes
import os
import shutil
from collections.abc import Mapping
from pathlib import Path

PARTIAL = ".partial"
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


def write_file(path: Path, content: bytes) -> None:
    make_folder(path.parent)
    partial = path.with_name(f".{path.name}{PARTIAL}")
    try:
        _write(partial, content)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
    sync_folder(path.parent)


def write_folder(
    folder: Path, files: Mapping[str, bytes], originals: Mapping[str, Path] | None = None
) -> None:
    """Make `folder` hold exactly `files`, in one step, as links to their `originals` if it can.

    Where the file system cannot swap two folders (NFS), each file is replaced whole, in the
    order given, so a manifest belongs last.
    """
    make_folder(folder.parent)
    partial = folder.with_name(f".{folder.name}{PARTIAL}")
    shutil.rmtree(partial, ignore_errors=True)
    partial.mkdir()
    try:
        for name, content in files.items():
            if not (originals and _share(originals[name], partial / name)):
                _write(partial / name, content)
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
