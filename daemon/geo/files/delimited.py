"""Find the header, rows and numbers of a delimited table, however a spreadsheet saved it."""

import csv
import io
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass

_ALIASES = {"lat": "latitude", "lon": "longitude", "long": "longitude", "lng": "longitude"}
_HEADER_WITHIN = 50  # lines


@dataclass(frozen=True)
class Layout:
    columns: list[str]
    delimiter: str
    first_row: int  # lines to skip


def column_name(cell: str) -> str:
    name = re.sub(r"[\W_]+", "_", re.sub(r"\(.*\)", "", cell.lower())).strip("_")
    return _ALIASES.get(name, name)


def number(text: str) -> float | None:
    try:
        value = float(text)
    except ValueError:
        return _typed_number(text)
    return value if math.isfinite(value) else None


def _typed_number(text: str) -> float | None:
    if text.lower() in ("", "na", "n/a", "null", "none", "-", "#n/a"):
        return None
    plain = re.sub(r"[\s']", "", text).replace("\u2212", "-")
    if "," in plain and "." in plain:  # the first of the two groups thousands
        plain = plain.replace(min(",.", key=plain.index), "")
    try:
        value = float(plain.replace(",", "."))
    except ValueError:
        raise ValueError(f"{text!r} is not a number") from None
    return value if math.isfinite(value) else None


def position(latitude: str, longitude: str) -> tuple[float, float]:
    """Latitude, and longitude from -180 to 180."""
    north, east = number(latitude), number(longitude)
    if north is None or east is None or abs(north) > 90 or not -180 <= east <= 360:
        raise ValueError(f"({latitude!r}, {longitude!r}) is no latitude and longitude")
    return north, east - 360 * (east > 180)


def _lines(text: str) -> io.StringIO:
    return io.StringIO(text.rstrip("\x1a"), newline=None)


def first_lines(text: str) -> list[str]:
    return _lines(text[: 1 << 16]).readlines()[:_HEADER_WITHIN]


def find_layout(text: str) -> Layout | None:
    start = first_lines(text)
    for delimiters in (",;\t|", " "):  # spaces come last, since they also part a title's words
        for skipped, line in enumerate(start, 1):
            for delimiter in delimiters:
                try:
                    cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
                except csv.Error:
                    continue
                columns = [column_name(cell) for cell in cells]
                # A line of JSON would pass for a header with no rows, and so for no fire.
                if "latitude" in columns and "longitude" in columns and '":' not in line:
                    return Layout(columns, delimiter, skipped)
    return None


def rows(text: str, layout: Layout) -> Iterator[tuple[int, list[str]]]:
    """Each row's line number and cells. Blank lines, comments and repeated headers are skipped."""
    lines = _lines(text)
    for _ in range(layout.first_row):
        lines.readline()
    reader = csv.reader(lines, delimiter=layout.delimiter, skipinitialspace=True)
    latitude = layout.columns.index("latitude")
    for raw in reader:
        cells = [cell.strip() for cell in raw]
        if not any(cells) or _is_comment(cells, layout):
            continue
        if len(cells) > latitude and cells[latitude].lower().startswith("lat"):
            continue
        yield layout.first_row + reader.line_num, cells


def _is_comment(cells: list[str], layout: Layout) -> bool:
    """A spreadsheet's #DIV/0! or #N/A starts a damaged row, and "#2 Camp" names a place."""
    if not re.match(r"#(?![A-Z/0]+[!?]$|N/A$|#+$)", cells[0]) and cells[0] != "#":
        return False
    return layout.columns[0] in ("latitude", "longitude") or len(cells) != len(layout.columns)


def record(cells: list[str], columns: list[str]) -> dict[str, str]:
    """A row by its columns' names. Empty columns at the end, and their cells, may be missing."""
    if len(cells) != len(columns):
        needed = max(index for index, name in enumerate(columns) if name) + 1
        if len(cells) < needed or any(cells[len(columns) :]):
            raise ValueError(f"it has {len(cells)} values for {needed} columns")
    return dict(zip(columns, cells, strict=False))
