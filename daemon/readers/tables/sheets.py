"""The columns and rows of a table, from any of the forms in which providers hand it out."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
import shapely

from ...geo.files import delimited
from ...geo.files.containers import Member
from ...geo.files.forms import VECTORS, WORKBOOKS, Form
from ...geo.files.layers import Layer, as_text, read_layers, read_sheets
from ...geo.vectors import in_lonlat
from ...text import decode

_CSPP_COLUMNS = ["latitude", "longitude", "brightness", "scan", "track", "confidence", "frp"]


@dataclass(frozen=True)
class Granule:
    """What the header of a CSPP Active Fires file says. `count` is its number of rows."""

    m_band: bool
    count: int | None


@dataclass(frozen=True)
class Sheet:
    """`rows` gives each row's number, which counts in `unit`s, and its cells."""

    member: Member
    columns: list[str]
    rows: Callable[[], Iterator[tuple[int, list[str]]]]
    unit: str = "line"
    granule: Granule | None = None
    fault: str = ""
    note: str = ""


def sheets(member: Member) -> list[Sheet]:
    """Those that have places."""
    if member.form == Form.TEXT:
        found = [text_sheet(member, decode(member.path.read_bytes())[0])]
    elif member.form in WORKBOOKS:
        found = [text_sheet(member, text) for text in read_sheets(member)]
    elif member.form in VECTORS:
        found = [_layer_sheet(member, layer) for layer in read_layers(member)]
    else:
        found = []
    return [sheet for sheet in found if sheet]


def text_sheet(member: Member, text: str) -> Sheet | None:
    start = delimited.first_lines(text)
    header = "".join(line for line in start if "#" in line)
    if not re.search(r"#.*(column 1: latitude of fire pixel|Active Fires .*EDR)", header):
        if (layout := delimited.find_layout(text)) is None:
            return None
        return Sheet(member, layout.columns, partial(delimited.rows, text, layout))

    first = next((line for line in start if "#" not in line and re.search(r"\d", line)), "")
    delimiter = next((mark for mark in ";\t|" if mark in first), ",")
    numbered = max(map(int, re.findall(r"column (\d\d?):", header)), default=0)
    extra = max(
        numbered - len(_CSPP_COLUMNS), first.rstrip(f"{delimiter} \n").count(delimiter) == 7
    )
    later = ["persistent_anomaly", *(f"column_{number}" for number in range(9, 8 + extra))]
    layout = delimited.Layout(_CSPP_COLUMNS + later[:extra], delimiter, 0)
    count = re.search(r"number of fire pixels: *(\d+)", header)
    m_band = re.search(r"M-band|\bM13\b|AFMOD", header + member.path.name)
    granule = Granule(bool(m_band), int(count[1]) if count else None)
    return Sheet(member, layout.columns, partial(delimited.rows, text, layout), granule=granule)


def _layer_sheet(member: Member, layer: Layer) -> Sheet | None:
    cells = {delimited.column_name(k): list(map(as_text, v)) for k, v in layer.fields.items()}
    shapes, note = layer.shapes, ""
    used = np.ones(shapes.size, bool)
    if (points := shapely.get_dimensions(shapes) == 0).any():
        used = shapely.get_dimensions(shapes) <= 0  # FIRMS's KML draws each footprint as well
        if not used.all():
            note = f"left out {(~used).sum():,} outlines and lines, and read the points"
    # Attributes keep the provider's own digits, which the shapes may have lost.
    if not all(all(cells.get(name) or [""]) for name in ("latitude", "longitude")):
        if points.any():
            places = np.full((shapes.size, 2), np.nan)
            centres = shapely.centroid(in_lonlat(member, shapes[points], layer.crs, []))
            places[points] = np.column_stack([shapely.get_x(centres), shapely.get_y(centres)])
            for name, degrees in zip(("longitude", "latitude"), places.round(6).T, strict=True):
                cells[name] = list(map(as_text, degrees))
        elif shapes.size and not {"latitude", "longitude"} <= set(cells):
            return None

    def rows() -> Iterator[tuple[int, list[str]]]:
        for index in np.flatnonzero(used).tolist():
            yield index + 1, [column[index] for column in cells.values()]

    return Sheet(member, list(cells), rows, "feature", fault=layer.fault, note=note)
