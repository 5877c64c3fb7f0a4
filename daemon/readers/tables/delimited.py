"""Find the header and rows of a delimited table, however a spreadsheet saved it."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass

from ...text import decode

_ALIASES = {"lat": "latitude", "lon": "longitude", "long": "longitude", "lng": "longitude"}
_DELIMITERS = ",;\t|"
_HEADER_WITHIN = 50  # lines
_AFIMG_COLUMNS = ["latitude", "longitude", "brightness", "scan", "track", "confidence", "frp"]


@dataclass(frozen=True)
class Layout:
    columns: list[str]
    delimiter: str
    first_row: int  # lines to skip
    is_afimg: bool = False


def _column_name(cell: str) -> str:
    name = re.sub(r"[^a-z0-9]+", "_", re.sub(r"\(.*\)", "", cell.lower())).strip("_")
    return _ALIASES.get(name, name)


def _lines(text: str) -> io.StringIO:
    return io.StringIO(text.rstrip("\x1a"), newline=None)


def find_layout(text: str) -> Layout | None:
    start = _lines(text[: 1 << 16]).readlines()[:_HEADER_WITHIN]
    if any(re.search(r"#.*column 1: latitude of fire pixel", line) for line in start):
        rows = "".join(line for line in start if "#" not in line)
        return Layout(_AFIMG_COLUMNS, next((d for d in ";\t|" if d in rows), ","), 0, True)
    for number, line in enumerate(start):
        for delimiter in _DELIMITERS:
            try:
                cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
            except csv.Error:
                continue
            columns = [_column_name(cell) for cell in cells]
            if "latitude" in columns and "longitude" in columns:
                return Layout(columns, delimiter, number + 1)
    return None


def looks_like_table(start: bytes) -> bool:
    return find_layout(decode(start, "replace")[0]) is not None


def rows(text: str, layout: Layout) -> Iterator[tuple[int, list[str]]]:
    """Each row's line number and cells. Blank lines, comments and repeated headers are skipped."""
    lines = _lines(text)
    for _ in range(layout.first_row):
        lines.readline()
    reader = csv.reader(lines, delimiter=layout.delimiter, skipinitialspace=True)
    latitude = layout.columns.index("latitude")
    for raw in reader:
        cells = [cell.strip() for cell in raw]
        # A spreadsheet's #DIV/0! or #N/A starts a damaged row, not a comment.
        if not any(cells) or re.match(r"#(?![A-Z/0]+[!?]$|N/A$|#+$)", cells[0]):
            continue
        if len(cells) > latitude and cells[latitude].lower().startswith("lat"):
            continue
        yield layout.first_row + reader.line_num, cells
