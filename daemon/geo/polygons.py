"""Users' polygon files, and shapes moved between pixels and the ground."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pyproj
import shapely
from numpy.typing import NDArray
from rasterio import features

from ...algorithms.arrays import Pixels
from ..errors import InputError
from .grid import Grid, transformer
from .rasters import first_bytes

Shapes = NDArray[Any]  # of shapely geometries
_GEOD = pyproj.Geod(ellps="WGS84")


@dataclass(frozen=True)
class Polygons:
    """Valid polygons in longitude and latitude, with their attributes."""

    shapes: Shapes
    fields: dict[str, NDArray[Any]]
    repaired: int

    def field(self, *names: str) -> NDArray[Any] | None:
        """The first of these attributes that the file has, in any case."""
        by_name = {name.lower(): values for name, values in self.fields.items()}
        return next((by_name[name.lower()] for name in names if name.lower() in by_name), None)


def read_polygons(path: Path) -> Polygons:
    import pyogrio

    start = first_bytes(path, 64).removeprefix(b"\xef\xbb\xbf").lstrip()
    # Naming the driver keeps GDAL from following a virtual file to some other source.
    if start.startswith(b"{"):
        source = f"GeoJSON:{path.absolute()}"
    elif start.startswith((b"SQLite format 3", b"\0\0\x27\x0a")):
        source = str(path.absolute())
    else:
        raise InputError(f"{path}: is not GeoJSON, a GeoPackage or a Shapefile. Convert it to one")
    try:
        layers = [name for name, kind in pyogrio.list_layers(source) if "Polygon" in str(kind)]
        if len(layers) > 1:
            raise InputError(f"{path}: has the layers {', '.join(layers)}. Save one on its own")
        meta, _, wkb, columns = pyogrio.raw.read(source, layer=(layers or [0])[0], force_2d=True)
    except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError) as error:
        raise InputError(f"{path}: cannot be read ({error}). Export it again") from error
    if wkb is None or not meta["crs"]:
        raise InputError(f"{path}: has no CRS. Assign one; a Shapefile needs its .prj file")

    shapes = shapely.from_wkb(wkb, on_invalid="fix")
    keep = shapely.get_dimensions(shapes) == 2
    shapes, repaired = shapes[keep], int((~shapely.is_valid(shapes[keep])).sum())
    if not shapes.size:
        raise InputError(f"{path}: holds no polygons. Give outlines, not points or lines")
    # A straight edge in one CRS is a curve in another, so long edges get more vertices.
    step = 0.05 if pyproj.CRS(meta["crs"]).is_geographic else 5000
    if step < 1 and np.abs(shapely.total_bounds(shapes)).max() > 360:
        raise InputError(f"{path}: its coordinates are not degrees, as its CRS says. Set the CRS")
    to_lonlat = transformer(meta["crs"], "EPSG:4326").transform
    moved = shapely.transform(
        shapely.segmentize(_valid(shapes), step), to_lonlat, interleaved=False
    )
    fields = {name: values[keep] for name, values in zip(meta["fields"], columns, strict=True)}
    return Polygons(_valid(moved), fields, repaired)


def _valid(shapes: Shapes) -> Shapes:
    return np.asarray(shapely.make_valid(shapes, method="structure", keep_collapsed=False))


def area_ha(shape: shapely.Geometry) -> float:
    """The area on the ellipsoid of a shape in longitude and latitude."""
    return abs(_GEOD.geometry_area_perimeter(shapely.orient_polygons(shape))[0]) / 1e4


def on_grid(shapes: Shapes, grid: Grid) -> Shapes:
    """Shapes in pixel coordinates, cut to the grid's neighbourhood so that they can project."""
    lon, lat = grid.lattice()
    margin = max(1.0, float(np.nanmax(lat) - np.nanmin(lat)) / 10)
    west, east = np.nanmin(lon) - 3 * margin, np.nanmax(lon) + 3 * margin
    near = shapely.box(west, np.nanmin(lat) - margin, east, np.nanmax(lat) + margin)
    cut = np.array(shapes, dtype=object)
    crossing = ~shapely.contains(near, cut)
    cut[crossing] = shapely.intersection(cut[crossing], shapely.segmentize(near, 0.25))
    moved = shapely.transform(cut, grid.from_lonlat, interleaved=False)
    points, owners = shapely.get_coordinates(moved, return_index=True)
    moved[owners[np.isnan(points).any(axis=1)]] = shapely.Polygon()
    return np.asarray(moved)


def to_lonlat(shapes: Shapes, grid: Grid) -> Shapes:
    """Shapes in pixel coordinates as RFC 7946 wants them: anticlockwise, and cut at 180°."""
    moved = shapely.transform(shapes, lambda xy: np.column_stack(grid.to_lonlat(*xy.T)).round(5))
    west, _, east, _ = shapely.bounds(moved).reshape(-1, 4).T
    for index in np.flatnonzero(east - west > 180):
        whole = _valid(shapely.transform(moved[index], lambda xy: xy + (xy < 0) * (360, 0)))
        halves = shapely.intersection(whole, [shapely.box(x, -90, x + 180, 90) for x in (0, 180)])
        halves[1] = shapely.transform(halves[1], lambda xy: xy - (360, 0))
        moved[index] = shapely.union_all(halves)
    return np.asarray(shapely.orient_polygons(moved))


def covered_pixels(shape: shapely.Geometry, grid: Grid, *, touched: bool = False) -> Pixels:
    """The pixels whose centres lie in a shape given in pixel coordinates, or that it touches."""
    if shape.is_empty:
        return np.zeros(0, np.int64)
    left, top, right, bottom = np.clip(shape.bounds, 0, [grid.width, grid.height] * 2)
    left, top = int(left), int(top)
    size = (int(np.ceil(bottom)) - top, int(np.ceil(right)) - left)
    if not all(size):
        return np.zeros(0, np.int64)
    local = shapely.transform(shape, lambda xy: xy - (left, top))
    rows, columns = np.nonzero(
        features.rasterize([local], size, all_touched=touched, dtype="uint8")
    )
    return np.asarray((rows + top) * grid.width + columns + left, np.int64)


def outline(pixels: Pixels, width: int) -> shapely.Geometry:
    """The union of sorted pixels, in pixel coordinates."""
    rows, columns = np.divmod(pixels, width)
    starts = np.flatnonzero((np.diff(pixels, prepend=-2) != 1) | (columns == 0))
    ends = np.append(starts[1:], pixels.size) - 1
    runs = shapely.box(columns[starts], rows[starts], columns[ends] + 1, rows[starts] + 1)
    return shapely.simplify(shapely.union_all(runs), 0)
