"""Users' files of points, lines and polygons, in longitude and latitude."""

import csv
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pyproj
import shapely
from numpy.typing import NDArray

from ..errors import InputError
from ..text import decode, listed, printable
from .files import delimited
from .files.containers import Member, members
from .files.forms import VECTORS, WORKBOOKS, Form, why_unusable
from .files.layers import Layer, Shapes, as_text, layer_of, read_layers, read_sheets
from .grid import transformer
from .years import year_of

_MOST_BYTES = 4 << 30  # once unpacked; a country's perimeters of fifty years take about half
_FORMATS = "GeoJSON, Esri JSON, KML, a GeoPackage or a Shapefile"


@dataclass(frozen=True)
class Features:
    """Valid shapes with their attributes. `notes` name whatever was left out or put right."""

    shapes: Shapes
    fields: dict[str, NDArray[Any]]
    repaired: int
    notes: tuple[str, ...] = ()

    def field(self, *names: str) -> NDArray[Any] | None:
        """The first of these attributes that the file has, in any case."""
        by_name = {name.lower(): values for name, values in self.fields.items()}
        return next((by_name[name.lower()] for name in names if name.lower() in by_name), None)

    def years(self, *names: str) -> NDArray[np.int64] | None:
        """The year in the first of these attributes that the file has; 0 where it gives none."""
        values = self.field(*names)
        return None if values is None else np.array([year_of(as_text(v)) for v in values], np.int64)


def read_features(path: Path, *, only_polygons: bool = False) -> Features:
    """All of a file's layers as one. Polygons must be in one layer, as several often overlap."""
    with members(path, _MOST_BYTES) as found:
        if read := [(member, layer) for member in found for layer in _layers(member)]:
            return _chosen(path, read, only_polygons)
        what, remedy = "polygons" if only_polygons else "places", f"Give {_FORMATS}"
        if len(found) == 1 and found[0].label == str(path):
            cause = why_unusable(found[0].path, found[0].form, f"a file of {what}", remedy)
            raise InputError(f"{path}: {cause}")
        held = listed([member.path.name for member in found]) or "nothing"
        raise InputError(f"{path}: holds {held}, and no file of {what}. {remedy}")


def _chosen(path: Path, read: list[tuple[Member, Layer]], only_polygons: bool) -> Features:
    least = 2 * only_polygons
    used = [pair for pair in read if (shapely.get_dimensions(pair[1].shapes) >= least).any()]
    if only_polygons and len(used) > 1:
        names = listed([layer.name for _, layer in used])
        raise InputError(f"{path}: has the layers {names}. Save one on its own")
    parts = [_features(member, layer, only_polygons) for member, layer in used]
    if not any(part.shapes.size for part in parts):
        if only_polygons:
            raise InputError(f"{path}: holds no polygons. Give outlines, not points or lines")
        raise InputError(f"{path}: holds no places. Give each a shape, or a latitude and longitude")
    unused = [x.name for _, x in read if all(x is not y for _, y in used) and any(x.shapes)]
    notes = [f"{path}: left out the layers with no polygons: {listed(unused)}."] * bool(unused)
    return _joined(parts, notes)


def _layers(member: Member) -> Iterator[Layer]:
    if member.form in VECTORS:
        yield from read_layers(member)
    elif member.form in WORKBOOKS:
        for text in read_sheets(member):
            yield from _listed_points(member, text)
    elif member.form == Form.TEXT:
        yield from _listed_points(member, decode(member.path.read_bytes(), "replace")[0])


def _listed_points(member: Member, text: str) -> Iterator[Layer]:
    if (layout := delimited.find_layout(text)) is None:
        return
    points, records, line = [], [], layout.first_row
    try:
        for line, cells in delimited.rows(text, layout):  # noqa: B007 (an error names the line)
            records.append(row := delimited.record(cells, layout.columns))
            place = row["latitude"], row["longitude"]
            points.append(shapely.Point(delimited.position(*place)[::-1]) if any(place) else None)
    except (ValueError, csv.Error) as error:
        raise InputError(f"{member.label}, line {line}: {error}. Correct the line") from None
    yield layer_of(member.path.stem, points, records)


def _features(member: Member, layer: Layer, only_polygons: bool) -> Features:
    shapes, notes = layer.shapes, [f"{member.label}: {layer.fault}."] * bool(layer.fault)
    if only_polygons:
        shapes = np.fromiter(map(_polygons_of, shapes), object)
    points, owners = shapely.get_coordinates(shapes, return_index=True)
    shapes[owners[~np.isfinite(points).all(axis=1)]] = None
    if member.form in (Form.JSON, Form.TEXT) and _is_of_unknown_encoding(member, layer):
        notes.append(f"{member.label}: is not UTF-8, so its names were read as Windows-1252.")
    broken = shapely.is_geometry(shapes) & ~shapely.is_valid(shapes)
    shapes = valid(shapes)
    keep = shapely.is_geometry(shapes) & ~shapely.is_empty(shapes)
    if not keep.all():
        names = Features(shapes, layer.fields, 0).field("name")
        lost = [
            (names is not None and printable(as_text(names[index]))) or f"feature {index + 1}"
            for index in np.flatnonzero(~keep)
        ]
        lacking = "is no polygon" if only_polygons else "has no place"
        notes.append(f"{member.label}: left out what {lacking}: {listed(lost)}.")
    moved = in_lonlat(member, shapes[keep], layer.crs, notes)
    fields = {name: values[keep] for name, values in layer.fields.items()}
    return Features(moved, fields, int((broken & keep).sum()), tuple(notes))


def _is_of_unknown_encoding(member: Member, layer: Layer) -> bool:
    texts = (value for values in layer.fields.values() for value in values if type(value) is str)
    return not all(map(str.isascii, texts)) and not decode(member.path.read_bytes(), "replace")[1]


def _polygons_of(shape: shapely.Geometry | None) -> shapely.Geometry | None:
    if isinstance(shape, shapely.GeometryCollection):
        parts = [part for part in map(_polygons_of, shape.geoms) if part is not None]
        return shapely.multipolygons(shapely.get_parts(parts)) if parts else None
    return shape if isinstance(shape, shapely.Polygon | shapely.MultiPolygon) else None


def in_lonlat(member: Member, shapes: Shapes, crs: str | None, notes: list[str]) -> Shapes:
    if not shapes.size:
        return shapes
    if not crs:
        remedy = "Put its .prj file beside it" if member.form == Form.SHAPEFILE else "Assign one"
        raise InputError(f"{member.label}: has no CRS. {remedy}")
    try:
        geographic, move = pyproj.CRS(crs).is_geographic, transformer(crs, "EPSG:4326").transform
    except pyproj.exceptions.ProjError:
        raise InputError(f"{member.label}: its CRS is not one of the Earth. Assign one") from None
    if geographic:
        across, up = np.abs(shapely.total_bounds(shapes)).reshape(2, 2).max(axis=0)
        if across <= 90 < up <= 360:
            shapes = shapely.transform(shapes, lambda xy: xy[:, ::-1])
            notes.append(
                f"{member.label}: its coordinates are not longitude and latitude, but latitude "
                "and longitude, and were swapped. Export it with longitude first."
            )
        elif not (across <= 360 and up <= 90.001):
            raise InputError(
                f"{member.label}: its coordinates are not degrees, as its CRS says. Set the CRS"
            )
    # A straight edge in one CRS is a curve in another, so long edges get more vertices.
    dense = shapely.segmentize(shapes, 0.05 if geographic else 5000)
    moved = shapely.transform(dense, move, interleaved=False)
    if not np.isfinite(shapely.get_coordinates(moved)).all():
        raise InputError(f"{member.label}: its coordinates lie outside its CRS. Set the right CRS")
    west, _, east, _ = shapely.bounds(moved).T
    for index in np.flatnonzero((east > 180.001) if geographic else (east - west > 180)):
        moved[index] = cut_at_180(moved[index]) if geographic else _rejoined(moved[index])
    return valid(moved)


def _rejoined(shape: shapely.Geometry) -> shapely.Geometry:
    """A shape that projection has torn apart at 180°, unless it truly spans half the Earth."""
    whole = shapely.transform(shape, lambda xy: xy + (xy < 0) * (360, 0))
    return cut_at_180(whole) if whole.bounds[2] - whole.bounds[0] < 180 else shape


def cut_at_180(shape: shapely.Geometry) -> shapely.Geometry:
    """A shape whose longitudes run on past 180°, with that part moved to the west."""
    sides = [shapely.box(-180, -90, 180, 90), shapely.box(180, -90, 360, 90)]
    halves = shapely.intersection(valid(shape), sides)
    halves[1] = shapely.transform(halves[1], lambda xy: xy - (360, 0))
    return shapely.union_all(halves)


def valid(shapes: Shapes) -> Shapes:
    return np.asarray(shapely.make_valid(shapes, method="structure", keep_collapsed=False))


def _joined(parts: Sequence[Features], notes: list[str]) -> Features:
    def column(part: Features, name: str) -> NDArray[Any]:
        values = part.field(name)
        return np.full(part.shapes.size, None) if values is None else values

    names = {name.lower(): name for part in parts for name in part.fields}.values()
    return Features(
        shapes=np.concatenate([part.shapes for part in parts]),
        fields={name: np.concatenate([column(part, name) for part in parts]) for name in names},
        repaired=sum(part.repaired for part in parts),
        notes=(*notes, *(note for part in parts for note in part.notes)),
    )
