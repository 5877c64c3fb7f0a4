"""A sensor's own pixels, each with a longitude and a latitude."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse, spatial

from ...algorithms.arrays import Band, Mask, Pixels, Shape
from .grid import Floats, Grid, earth_centred_km, from_lattice, on_lattice

_KNOT = 4  # columns between those that are projected exactly
_STRIP_ROWS = 256


@dataclass(frozen=True, eq=False)
class Outline:
    """A swath in brief: its lattice, and the size of its smallest pixels."""

    shape: Shape
    longitude: Floats
    latitude: Floats
    nadir_km: float

    @cached_property
    def centre(self) -> tuple[float, float]:
        return middle_of(self.longitude, self.latitude)

    def lattice(self) -> tuple[Floats, Floats]:
        return self.longitude, self.latitude


def middle_of(longitude: Floats, latitude: Floats) -> tuple[float, float]:
    """The mean of points on the globe, which 180° and the poles do not upset."""
    x, y, z = np.nanmean(earth_centred_km(longitude, latitude).reshape(-1, 3), axis=0)
    return float(np.degrees(np.arctan2(y, x))), float(np.degrees(np.arctan2(z, np.hypot(x, y))))


@dataclass(frozen=True, eq=False)
class Swath:
    """Rows follow the track, and columns the scan. A pixel with no position holds NaN."""

    longitude: Band
    latitude: Band

    @classmethod
    def of(cls, longitude: Band, latitude: Band) -> "Swath":
        """Takes over the arrays, less their undeclared fills, with longitudes within ±180°."""
        nowhere = ~((np.abs(latitude) <= 90) & (np.abs(longitude) <= 360))
        nowhere |= (latitude == 0) & (longitude == 0)
        longitude[nowhere] = latitude[nowhere] = np.nan
        longitude[np.abs(longitude) > 180] %= 360
        longitude[longitude > 180] -= 360
        return cls(longitude, latitude)

    @property
    def shape(self) -> Shape:
        return self.latitude.shape[0], self.latitude.shape[1]

    @cached_property
    def outline(self) -> Outline:
        pixels = self._lattice_pixels()
        sides = np.maximum(*self.sizes_km(pixels))
        sides = sides[sides > 0]
        nadir = float(np.percentile(sides, 10)) if sides.size else np.nan
        return Outline(self.shape, *self.lattice(), nadir)

    @property
    def centre(self) -> tuple[float, float]:
        return self.outline.centre

    @property
    def ground_km(self) -> tuple[float, float]:
        return self.outline.nadir_km, self.outline.nadir_km

    @cached_property
    def widest_km(self) -> float:
        return float(np.percentile(np.maximum(*self.sizes_km(self._lattice_pixels())), 99))

    def __str__(self) -> str:
        return f"a swath of {self.shape[1]} x {self.shape[0]} pixels of {self.ground_km[0]:.3g} km"

    def matches(self, _grid: Grid) -> bool:
        return False

    def window(self, rows: slice, columns: slice) -> "Swath":
        return Swath(
            *(np.ascontiguousarray(a[rows, columns]) for a in (self.longitude, self.latitude))
        )

    def centres(self, pixels: Pixels) -> tuple[Floats, Floats]:
        longitude, latitude = self.longitude.ravel()[pixels], self.latitude.ravel()[pixels]
        return longitude.astype(float), latitude.astype(float)

    def lattice(self) -> tuple[Floats, Floats]:
        return on_lattice(self.longitude).astype(float), on_lattice(self.latitude).astype(float)

    def from_lattice(self, values: Floats) -> Band:
        return from_lattice(values, self.shape)

    def _lattice_pixels(self) -> Pixels:
        rows, columns = (
            on_lattice(np.broadcast_to(a, self.shape)) for a in np.indices(self.shape, sparse=True)
        )
        pixels = (rows * self.shape[1] + columns).ravel()
        return np.asarray(pixels[np.isfinite(self.latitude.ravel()[pixels])])

    def _side_km(self, pixels: Pixels, axis: int) -> Floats:
        """A middling one of the four steps nearby, since one may be the jump between two scans."""
        position = np.divmod(pixels, self.shape[1])[axis]
        offsets = np.clip(position + np.arange(-2, 3)[:, None], 0, self.shape[axis] - 1) - position
        points = earth_centred_km(*self.centres(pixels + offsets * (self.shape[1], 1)[axis]))
        steps = np.nan_to_num(np.diff(points, axis=0))
        lengths = np.linalg.norm(steps, axis=-1)
        order = np.argsort(np.where(lengths > 0, lengths, np.inf), axis=0)
        each, middle = np.arange(pixels.size), np.maximum((lengths > 0).sum(axis=0) - 1, 0) // 2
        return np.asarray(steps[order[middle, each], each])

    def sizes_km(self, pixels: Pixels) -> tuple[Floats, Floats]:
        """Each pixel's true size along the track and along the scan."""
        track, scan = (np.linalg.norm(self._side_km(pixels, axis), axis=-1) for axis in (0, 1))
        return np.where(track > 0, track, scan), np.where(scan > 0, scan, track)

    def areas_ha(self, pixels: Pixels) -> Floats:
        return np.asarray(np.multiply(*self.sizes_km(pixels)) * 100)

    def once(self, pixels: Pixels, t3: Band) -> Mask:
        """Which of these hot pixels to keep. Towards a swath's edge each scan overlaps the last.
        Where both see a fire, the view with more pixels stands, or else the hotter."""
        keep = np.ones(pixels.size, bool)
        earlier, later = self._overlapping(pixels) if pixels.size > 1 else (pixels[:0],) * 2
        if earlier.size:
            links = sparse.coo_array((keep[earlier], (earlier, later)), (pixels.size,) * 2)
            count, fire = sparse.csgraph.connected_components(links, directed=False)
            first, second = np.unique(earlier), np.unique(later)
            heat = np.nan_to_num(t3.astype(float)) + 1000
            weights = [np.bincount(fire[view], heat[view], count) for view in (first, second)]
            first_stands = (weights[0] >= weights[1])[fire]
            keep[second[first_stands[second]]] = keep[first[~first_stands[first]]] = False
        return keep

    def _overlapping(self, pixels: Pixels) -> tuple[Pixels, Pixels]:
        """Pairs of positions in `pixels` whose footprints overlap, the earlier pixel first."""
        points = np.nan_to_num(earth_centred_km(*self.centres(pixels)))
        reach = min(float(np.hypot(*self.sizes_km(pixels)).max()), 2 * self.widest_km)
        pairs = spatial.KDTree(points).query_pairs(reach, output_type="ndarray")
        a, b = np.where(pixels[pairs[:, :1]] < pixels[pairs[:, 1:]], pairs, pairs[:, ::-1]).T
        sides = np.stack([self._side_km(pixels, axis) for axis in (0, 1)], axis=-1)
        in_pixels = np.linalg.pinv(sides)[a] @ (points[b] - points[a])[..., None]
        rows, columns = np.divmod(pixels, self.shape[1])
        # Neighbours are a pixel apart, give or take rounding and the lie of the land.
        neighbours = (rows[b] - rows[a] <= 1) & (np.abs(columns[b] - columns[a]) <= 1)
        overlap = np.abs(in_pixels[..., 0]).max(axis=-1) < np.where(neighbours, 0.6, 1)
        overlap &= (rows[a] != rows[b]) & np.linalg.norm(sides, axis=1).all(axis=-1)[a]
        return a[overlap], b[overlap]

    def on(self, grid: Grid) -> tuple[Band, Band]:
        """Every pixel's column and row on a grid. Projection is slow, so along a scan that runs
        straight and even they are interpolated."""
        found = np.empty((2, *self.shape), np.float32)
        for top in range(0, self.shape[0], _STRIP_ROWS):
            strip = np.s_[top : top + _STRIP_ROWS]
            found[:, strip] = _project(self.longitude[strip], self.latitude[strip], grid)
        return found[0], found[1]


def _project(longitude: Band, latitude: Band, grid: Grid) -> Band:
    found = np.full((2, *latitude.shape), np.nan, np.float32)
    if latitude.shape[1] > 3 * _KNOT:
        knots = np.array(grid.from_lonlat(longitude[:, ::_KNOT], latitude[:, ::_KNOT]), np.float32)
        steps = np.diff(knots)
        bends = np.pad(np.abs(np.diff(steps)).sum(axis=0), ((0, 0), (1, 1)), "edge")
        steps[:, ~(bends[:, :-1] + bends[:, 1:] < 0.25 * np.abs(steps).sum(axis=0))] = np.nan
        for offset in range(_KNOT):
            between = knots[..., :-1] + steps * np.float32(offset / _KNOT)
            found[..., offset : steps.shape[-1] * _KNOT : _KNOT] = between
    placed = np.isfinite(latitude)
    rest = np.isnan(found[0]) & placed
    found[:, rest] = grid.from_lonlat(longitude[rest], latitude[rest])
    found[:, ~placed] = np.nan
    return found


Geometry = Grid | Swath
