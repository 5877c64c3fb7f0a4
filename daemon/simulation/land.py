"""The simulated ground, at twice the sensor's resolution so that pixels can be mixed."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from ...algorithms.arrays import Band, Bytes, Shape

FINE = 2  # cells along a pixel's side
WATER, CONIFER, BROADLEAF, WOODLAND, CROPLAND = 17, 1, 4, 8, 12  # IGBP classes


def texture(rng: np.random.Generator, shape: Shape, *scales: float) -> Band:
    """Noise of unit variance with features of the given sizes, the larger ones stronger."""
    total = np.zeros(shape, np.float32)
    for scale in scales:
        knots = rng.standard_normal([int(side / scale) + 3 for side in shape], np.float32)
        for axis, side in enumerate(shape):
            position = np.arange(side) / scale + rng.random()
            left = position.astype(int)
            weight = np.expand_dims((position - left).astype(np.float32), 1 - axis)
            weight = weight * weight * (3 - 2 * weight)
            knots = knots.take(left, axis) * (1 - weight) + knots.take(left + 1, axis) * weight
        total += knots * np.float32(scale**0.5)
    return np.asarray((total - total.mean()) / total.std())


def coarsen(cells: NDArray[Any]) -> Band:
    """The mean of each pixel's cells."""
    parts = [cells[row::FINE, column::FINE] for row in range(FINE) for column in range(FINE)]
    return np.asarray(sum(part.astype(np.float32) for part in parts) / FINE**2)


@dataclass(frozen=True)
class Land:
    cover: Bytes
    vigour: Band  # unit variance; varies reflectance within a class
    fuel: Band  # unit variance; steers fires
    relief: Band  # unit variance; high ground is cool and holds snow

    @property
    def burnable(self) -> NDArray[np.bool_]:
        return self.cover <= WOODLAND

    @property
    def landcover(self) -> Bytes:
        """The commonest class of each pixel."""
        kinds = np.array([CONIFER, BROADLEAF, WOODLAND, CROPLAND, WATER], np.uint8)
        return np.asarray(kinds[np.argmax([coarsen(self.cover == kind) for kind in kinds], axis=0)])


def make_land(rng: np.random.Generator, shape: Shape) -> Land:
    cells = (shape[0] * FINE, shape[1] * FINE)
    stands = texture(rng, cells, 6, 20, 70)
    cover = np.full(cells, CONIFER, np.uint8)
    cover[stands > 0.8] = BROADLEAF
    cover[stands < -0.7] = WOODLAND
    southward = np.linspace(0, 1, cells[0])[:, None]
    cover[southward + 0.05 * texture(rng, cells, 8, 50) > 0.9] = CROPLAND
    cover[texture(rng, cells, 4, 12, 40) > 1.55] = WATER
    fuel = ndimage.gaussian_filter(texture(rng, cells, 2, 5, 14), 0.5)
    return Land(cover, texture(rng, cells, 2, 6, 25), fuel, texture(rng, cells, 30, 120))
