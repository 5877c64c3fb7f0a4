"""Put a scene's layers on the part of the station's grid that they cover."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...algorithms.pixels import count_equal
from ...algorithms.sky import MISSING
from ...algorithms.vegetation import NO_NDVI
from ..geo.grid import Grid
from ..geo.placing import place_swath
from ..geo.rasters import regrid
from ..readers.imagery.scene import Reading
from ..records.passes import Window

BEYOND_THE_SCENE = {"ndvi": NO_NDVI, "brightness": 0, "sky": int(MISSING), "tests": 0}
Layers = Mapping[str, NDArray[Any]]


@dataclass(frozen=True, eq=False)
class Placed:
    """`coverage` is the share of the whole grid that was seen."""

    window: Window | None
    layers: Layers
    coverage: float


def mover(reading: Reading, grid: Grid) -> Callable[[Layers], Placed] | None:
    """What puts layers of the scene's own pixels on the grid; None if it misses the grid."""
    if isinstance(native := reading.geometry, Grid):
        same = native.matches(grid)
        if not (window := Window(0, 0, *grid.shape) if same else reach(native, grid)).height:
            return None
        own, target = grid if same else native, grid.window(*window.slices)

        def move(values: NDArray[Any], fill: float) -> NDArray[Any]:
            return regrid(values, own, target, fill)

    elif placement := place_swath(native, np.isfinite(reading.scene.t4), grid):
        rows, columns = placement.part
        window = Window.between(rows.start, columns.start, rows.stop, columns.stop)
        move = placement.move
    else:
        return None
    return lambda layers: trimmed(
        {name: move(values, BEYOND_THE_SCENE[name]) for name, values in layers.items()},
        window,
        grid,
    )


def reach(native: Grid, grid: Grid) -> Window:
    """A window that holds all of `native`. Each grid's lattice is tried on the other, since either
    may be the small one, and a full disc's corners are in space."""
    columns, rows = grid.from_lonlat(*native.lattice())
    steps = [np.abs(np.diff(values, axis=axis)) for values in (columns, rows) for axis in (0, 1)]
    margin = 1 + max(np.max(step, initial=0, where=np.isfinite(step)) for step in steps)
    near = (columns > -margin) & (columns < grid.width + margin)
    near &= (rows > -margin) & (rows < grid.height + margin)
    ours = grid.lattice()
    under = native.pixels_at(*ours) >= 0
    if not (under.any() or (grid.pixels_at(*native.lattice()) >= 0).any()):
        return Window()
    x, y = (
        np.append(theirs[near], own[under])
        for theirs, own in zip((columns, rows), grid.from_lonlat(*ours), strict=True)
    )
    top, bottom = np.clip([y.min() - margin, y.max() + margin + 1], 0, grid.height)
    left, right = np.clip([x.min() - margin, x.max() + margin + 1], 0, grid.width)
    return Window.between(int(top), int(left), int(bottom), int(right))


def trimmed(layers: Layers, window: Window, grid: Grid) -> Placed:
    """Layers on `window`, less their empty margins. A mosaic that fills half the grid stays whole,
    which spares every reader of it a copy."""
    sky = layers["sky"]
    coverage = (sky.size - count_equal(sky, int(MISSING))) / (grid.width * grid.height)
    if sky.shape == grid.shape and (coverage >= 0.5 or not coverage):
        return Placed(None, layers, round(coverage, 6))
    seen = sky != MISSING
    if "ndvi" in layers:
        seen |= layers["ndvi"] != NO_NDVI
    if seen.any():
        rows, columns = (np.flatnonzero(seen.any(axis)).tolist() for axis in (1, 0))
        kept = Window.between(rows[0], columns[0], rows[-1] + 1, columns[-1] + 1)
        layers = {name: values[kept.slices] for name, values in layers.items()}
        window = Window(window.top + kept.top, window.left + kept.left, kept.height, kept.width)
    return Placed(window, layers, round(coverage, 6))
