"""Text as people and spreadsheets save it, and as it may safely be shown."""

import codecs
from collections.abc import Sequence
from pathlib import Path

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def decode(content: bytes, errors: str = "strict") -> tuple[str, bool]:
    """The text, and whether its encoding is certain. Legacy code pages are read as Windows-1252."""
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return content.decode(encoding, errors), True
    start = content[:200]
    if start.count(0) > len(start) // 3:  # UTF-16 without a mark
        order = "le" if start[1::2].count(0) > start[::2].count(0) else "be"
        return content.decode(f"utf-16-{order}", errors), True
    try:
        return content.decode("utf-8").lstrip("\ufeff"), True
    except UnicodeDecodeError:
        return content.decode("cp1252", "replace"), False


def printable(text: str) -> str:
    """One line with no control characters, which would corrupt XML, headers and terminals."""
    return "".join(char if char.isprintable() else " " for char in text).strip()


def path_text(path: Path | str) -> str:
    """A path that SQLite and JSON accept, even where its bytes are not UTF-8."""
    return str(path).encode(errors="surrogateescape").decode(errors="backslashreplace")


def listed(names: Sequence[str], most: int = 10) -> str:
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more


def without_folder(notes: Sequence[str], *paths: Path | None) -> list[str]:
    """Notes on files as a product may show them, since it leaves the station."""
    shown = list(notes)
    for path in filter(None, paths):
        shown = [note.replace(str(path), path_text(path.name)) for note in shown]
    return shown
