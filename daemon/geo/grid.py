"""A raster grid, and the true size and place of its pixels."""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, Self

import numpy as np
import pyproj
from affine import Affine
from numpy.typing import NDArray
from rasterio.io import DatasetReader

from ...algorithms.arrays import Band, Mask, Pixels, Shape
from ..config.reading import GridSettings
from ..errors import ConfigError

Floats = NDArray[np.float64]
Numbers = NDArray[np.floating[Any]] | float
MOST_PIXELS = 300_000_000  # eleven Canada mosaics
_EQUATOR_KM, _ECCENTRICITY2 = 6378.137, 6.69437999014e-3  # WGS 84
_LATTICE = 65
_BATCH = 100_000  # pixels measured at once, each of which takes hundreds of bytes


@lru_cache(maxsize=16)
def transformer(source: str, target: str) -> pyproj.Transformer:
    return pyproj.Transformer.from_crs(source, target, always_xy=True)


def earth_centred_km(longitude: Floats, latitude: Floats) -> Floats:
    """Points on the ellipsoid as rows of x, y, z. Nearby, their distance is the ground distance."""
    with np.errstate(invalid="ignore"):
        lon, lat = np.radians(longitude), np.radians(latitude)
        radius = _EQUATOR_KM / np.sqrt(1 - _ECCENTRICITY2 * np.sin(lat) ** 2)
        across, up = radius * np.cos(lat), radius * (1 - _ECCENTRICITY2) * np.sin(lat)
        return np.stack([across * np.cos(lon), across * np.sin(lon), up], axis=-1)


@dataclass(frozen=True)
class Grid:
    """Pixel coordinates count from the upper left corner, so a centre is at (0.5, 0.5)."""

    crs: str
    coefficients: tuple[float, ...]
    width: int
    height: int

    @classmethod
    def of(cls, dataset: DatasetReader) -> Self:
        wkt = dataset.crs.to_wkt(version="WKT2_2019")
        return cls(wkt, tuple(dataset.transform)[:6], dataset.width, dataset.height)

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> Self:
        return cls(stored["crs"], tuple(stored["transform"]), stored["width"], stored["height"])

    @classmethod
    def configured(cls, settings: GridSettings) -> Self:
        try:
            wkt = pyproj.CRS(settings.crs).to_wkt()
        except pyproj.exceptions.CRSError:
            raise ConfigError(
                f'`grid.crs` {settings.crs!r} is unknown; give one like "EPSG:3978"'
            ) from None
        (west, south, east, north), step = settings.bounds, settings.resolution
        width, height = (math.ceil(side / step - 1e-6) for side in (east - west, north - south))
        grid = cls(wkt, (step, 0, west, 0, -step, north), width, height)
        if width * height > MOST_PIXELS or not 0.005 < max(grid.pixel_km) < 100:
            raise ConfigError(
                f"[grid] gives {width} x {height} pixels of {max(grid.pixel_km):.3g} km. Give "
                f"`bounds` and `resolution` in the CRS's units, for {MOST_PIXELS:,} pixels at most"
            )
        return grid

    def to_json(self) -> dict[str, Any]:
        size = {"width": self.width, "height": self.height}
        return {"crs": self.crs, "transform": list(self.coefficients), **size}

    @property
    def shape(self) -> Shape:
        return self.height, self.width

    @property
    def transform(self) -> Affine:
        return Affine(*self.coefficients)

    @cached_property
    def projection(self) -> pyproj.CRS:
        return pyproj.CRS(self.crs)

    def __str__(self) -> str:
        name = self.projection.name
        if name == "unknown" and self.projection.coordinate_operation:
            name = self.projection.coordinate_operation.method_name
        return f"{self.width} x {self.height} pixels of {self.pixel_km[1]:.3g} km, {name}"

    def matches(self, other: "Grid") -> bool:
        """Whether every pixel lies on its twin, however the two CRSs are spelled."""
        if self.shape != other.shape:
            return False
        columns, rows = (np.array([0, 0.5, 0.4, 1]) * side for side in (self.width, self.height))
        if self.crs == other.crs:
            moved = _apply(~other.transform, *_apply(self.transform, columns, rows))
        else:
            moved = other.from_lonlat(*self.to_lonlat(columns, rows))
        error = np.hypot(moved[0] - columns, moved[1] - rows)
        return bool(np.isfinite(error).any() and not (error > 0.01).any())

    def window(self, rows: slice, columns: slice) -> "Grid":
        a, b, _, d, e, _ = self.coefficients
        x, y = _apply(self.transform, columns.start, rows.start)
        width, height = columns.stop - columns.start, rows.stop - rows.start
        return Grid(self.crs, (a, b, float(x), d, e, float(y)), width, height)

    def north_up(self) -> tuple["Grid", tuple[slice, slice]]:
        """The grid with north up and east right, and the slices that turn an array to match."""
        a, b, c, d, e, f = self.coefficients
        down, right = (-1 if e > 0 and not b else 1), (-1 if a < 0 and not b else 1)
        c, f = c + a * self.width * (right < 0), f + e * self.height * (down < 0)
        grid = Grid(self.crs, (a * right, b, c, d, e * down, f), self.width, self.height)
        return grid, (slice(None, None, down), slice(None, None, right))

    def to_crs(self, columns: Numbers, rows: Numbers) -> tuple[Floats, Floats]:
        return _apply(self.transform, columns, rows)

    def to_lonlat(self, columns: Numbers, rows: Numbers) -> tuple[Floats, Floats]:
        """NaN where a geostationary grid looks past the Earth."""
        lon, lat = _project(self.crs, "EPSG:4326", *self.to_crs(columns, rows))
        return np.where(np.abs(lon) > 180, (lon + 180) % 360 - 180, lon), lat

    def from_lonlat(self, longitude: Numbers, latitude: Numbers) -> tuple[Floats, Floats]:
        """Columns and rows; NaN where the projection cannot show the point."""
        x, y = _project("EPSG:4326", self.crs, longitude, latitude)
        if self.projection.is_geographic:
            middle = self.to_crs(self.width / 2, self.height / 2)[0]
            x = x - 360 * np.round((x - middle) / 360)
        return _apply(~self.transform, x, y)

    def centres(self, pixels: Pixels) -> tuple[Floats, Floats]:
        rows, columns = np.divmod(pixels, self.width)
        return self.to_lonlat(columns + 0.5, rows + 0.5)

    def pixels_at(self, longitude: Numbers, latitude: Numbers) -> Pixels:
        """The pixel under each point, or -1 off the grid."""
        return self.pixels_in(*self.from_lonlat(longitude, latitude))

    def pixels_in(self, columns: Floats, rows: Floats) -> Pixels:
        inside = (columns >= 0) & (columns < self.width) & (rows >= 0) & (rows < self.height)
        return np.where(inside, np.floor(rows) * self.width + np.floor(columns), -1).astype(
            np.int64
        )

    @cached_property
    def centre(self) -> tuple[float, float]:
        lon, lat = self.to_lonlat(self.width / 2, self.height / 2)
        return float(lon), float(lat)

    def sides_km(self, columns: Numbers, rows: Numbers) -> tuple[Floats, Floats]:
        def at(right: float, down: float) -> Floats:
            return earth_centred_km(*self.to_lonlat(columns + right, rows + down))

        return at(0, 0.5) - at(0, -0.5), at(0.5, 0) - at(-0.5, 0)

    @cached_property
    def pixel_km(self) -> tuple[float, float]:
        """A pixel's nominal height and width: the map's on a projected grid, else the centre's."""
        a, b, _, d, e, _ = self.coefficients
        if self.projection.is_projected:
            unit = self.projection.axis_info[0].unit_conversion_factor / 1000
            return math.hypot(b, e) * unit, math.hypot(a, d) * unit
        return self.ground_km

    @cached_property
    def ground_km(self) -> tuple[float, float]:
        """The central pixel's true height and width."""
        down, across = self.sides_km(self.width / 2, self.height / 2)
        return float(np.linalg.norm(down)), float(np.linalg.norm(across))

    def sizes_km(self, pixels: Pixels) -> tuple[Floats, Floats]:
        """Each pixel's true height and width, whose product is its area however it is skewed. At
        the Earth's limb, the nominal ones."""
        rows, columns = np.divmod(pixels, self.width)
        down, across = self.sides_km(columns + 0.5, rows + 0.5)
        width = np.linalg.norm(across, axis=-1)
        with np.errstate(invalid="ignore"):
            height = np.linalg.norm(np.cross(down, across), axis=-1) / width
        known, (usual_height, usual_width) = height > 0, self.pixel_km
        return np.where(known, height, usual_height), np.where(known, width, usual_width)

    def once(self, pixels: Pixels, _t3: Band) -> Mask:
        """As `Swath.once`. No two pixels of a grid overlap."""
        return np.ones(pixels.size, bool)

    def areas_ha(self, pixels: Pixels) -> Floats:
        """Each pixel's true ground area."""
        areas = []
        for batch in np.array_split(pixels, len(pixels) // _BATCH + 1):
            rows, columns = np.divmod(batch, self.width)
            sides = self.sides_km(columns + 0.5, rows + 0.5)
            areas.append(np.nan_to_num(np.linalg.norm(np.cross(*sides), axis=-1)) * 100)
        return np.asarray(np.concatenate(areas))

    def lattice(self) -> tuple[Floats, Floats]:
        """Longitudes and latitudes of a coarse lattice that spans the pixel centres."""
        columns, rows = (np.linspace(0.5, n - 0.5, _LATTICE) for n in (self.width, self.height))
        return self.to_lonlat(*np.meshgrid(columns, rows))

    def from_lattice(self, values: Floats) -> Band:
        return from_lattice(values, self.shape)


def on_lattice(values: NDArray[Any]) -> NDArray[Any]:
    """An image's values nearest to the points of its lattice."""
    rows, columns = (np.linspace(0, n - 1, _LATTICE).round().astype(int) for n in values.shape)
    return np.asarray(values[np.ix_(rows, columns)])


def from_lattice(values: Floats, shape: Shape) -> Band:
    """Interpolate values on an image's lattice to every pixel."""
    lines = np.linspace(0, _LATTICE - 1, shape[1])
    across = np.array([np.interp(lines, np.arange(_LATTICE), row) for row in values], "f4")
    position = np.linspace(0, _LATTICE - 1, shape[0])
    upper = np.minimum(position.astype(int), _LATTICE - 2)
    field = np.diff(across, axis=0)[upper]
    field *= (position - upper).astype(np.float32)[:, None]
    field += across[upper]
    return np.asarray(field)


def _apply(transform: Affine, x: Numbers, y: Numbers) -> tuple[Floats, Floats]:
    a, b, c, d, e, f = tuple(transform)[:6]
    return a * x + b * y + c, d * x + e * y + f


def _project(source: str, target: str, x: Numbers, y: Numbers) -> tuple[Floats, Floats]:
    shape = np.shape(x)
    # pyproj takes a slow, deprecated path for arrays of one element, so it is padded.
    x, y = np.append(x, (0.0, 0.0)), np.append(y, (0.0, 0.0))
    out = np.array(transformer(source, target).transform(x, y))
    out[~np.isfinite(out)] = np.nan
    return out[0, :-2].reshape(shape), out[1, :-2].reshape(shape)
