"""Web Mercator tiles, numbered as XYZ: row 0 is in the north."""

import io
import math
from dataclasses import dataclass

import numpy as np
import shapely
from PIL import Image

from ..geo.extent import Extent
from ..geo.grid import Floats, Grid
from ..geo.polygons import Shapes

SIZE, DEEPEST = 256, 22
_EQUATOR_KM = 40075.017
_STEPS = 16  # of the lattice from which a tile's place on a grid is interpolated
_NORTHMOST = 89.9


@dataclass(frozen=True)
class Tile:
    z: int
    x: int
    y: int

    @property
    def exists(self) -> bool:
        return self.z <= DEEPEST and max(self.x, self.y) < 2**self.z

    @property
    def degrees_per_dot(self) -> float:
        return 360 / (SIZE << self.z)

    def to_lonlat(self, across: Floats, down: Floats) -> tuple[Floats, Floats]:
        longitude = (self.x * SIZE + across) * self.degrees_per_dot - 180
        northing = np.radians(180 - (self.y * SIZE + down) * self.degrees_per_dot)
        return longitude, np.degrees(np.arctan(np.sinh(northing)))

    def to_dots(self, points: Floats) -> Floats:
        """Rows of longitude and latitude as rows of across and down."""
        latitude = np.radians(points[:, 1].clip(-_NORTHMOST, _NORTHMOST))
        degrees = np.column_stack([points[:, 0], -np.degrees(np.arcsinh(np.tan(latitude)))])
        return np.asarray((degrees + 180) / self.degrees_per_dot - (self.x * SIZE, self.y * SIZE))

    def dots_per_km(self, latitude: Floats) -> Floats:
        return np.asarray((SIZE << self.z) / (_EQUATOR_KM * np.cos(np.radians(latitude))))

    def extent(self, margin: float = 4) -> Extent:
        edges = np.array([-margin, SIZE + margin])
        (west, east), (north, south) = self.to_lonlat(edges, edges)
        return Extent(west, south, east, north)

    def place(self, shapes: Shapes) -> Shapes:
        return np.asarray(shapely.transform(shapes, self.to_dots))

    def on_grid(self, grid: Grid) -> Floats:
        """The column and the row under each dot; NaN where the grid cannot show it."""

        def exactly(steps: Floats) -> Floats:
            return np.array(grid.from_lonlat(*self.to_lonlat(*np.meshgrid(steps, steps))))

        def spread(nodes: Floats, count: int) -> Floats:
            positions = np.linspace(0, _STEPS, count)
            weights = np.maximum(1 - np.abs(positions[:, None] - np.arange(_STEPS + 1)), 0)
            return np.asarray(weights @ nodes @ weights.T)

        fine = exactly(np.linspace(0.5, SIZE - 0.5, 2 * _STEPS + 1))
        if np.isfinite(fine).all():
            coarse = fine[:, ::2, ::2]
            dot = math.dist(fine[:, 0, 0], fine[:, 0, 1]) * 2 * _STEPS / SIZE
            if np.abs(spread(coarse, 2 * _STEPS + 1) - fine).max() < dot / 8:
                return spread(coarse, SIZE)
        return exactly(np.linspace(0.5, SIZE - 0.5, SIZE))


def blank() -> Image.Image:
    return Image.new("RGBA", (SIZE, SIZE))


def as_png(picture: Image.Image) -> bytes:
    out = io.BytesIO()
    picture.save(out, "PNG", compress_level=1)
    return out.getvalue()
