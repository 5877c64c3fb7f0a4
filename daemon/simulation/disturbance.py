"""Simulated fires and clear-cuts: the day on which each cell changed."""

from datetime import date

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array, csgraph

from .land import FINE, Land

NEVER = 10**7
Ordinals = NDArray[np.int32]


def burn_season(
    rng: np.random.Generator, land: Land, burned_on: Ordinals, year: int, fires: int
) -> None:
    """Light fires from late May to late August, and write each cell's day into `burned_on`."""
    for _ in range(fires):
        fuel = np.flatnonzero(land.burnable & (burned_on == NEVER))
        if not fuel.size:
            return
        row, column = divmod(int(rng.choice(fuel)), burned_on.shape[1])
        cells = int(np.clip(rng.lognormal(np.log(110), 1.0), 6, 1500) * FINE**2)
        cells = min(cells, burned_on.size // 20)
        reach = int(1.5 * cells**0.5) + 4
        top, left = max(row - reach, 0), max(column - reach, 0)
        window = np.s_[top : row + reach + 1, left : column + reach + 1]
        can_burn = land.burnable[window] & (burned_on[window] == NEVER)
        effort = _effort(rng, land.fuel[window], can_burn, (row - top, column - left))
        order = np.argsort(effort, axis=None, kind="stable")[:cells]
        order = order[can_burn.ravel()[order]]

        # Most of the area goes in a few windy runs; on other days a fire only creeps.
        runs = rng.lognormal(0, 1.1, int(np.clip(cells**0.5 * rng.uniform(0.3, 0.8), 3, 24)))
        done = np.cumsum(runs) / runs.sum() * order.size
        lit = date(year, 5, 22).toordinal() + int(rng.integers(0, 88))
        days = lit + np.searchsorted(done, np.arange(order.size))
        burned_on[window][np.unravel_index(order, effort.shape)] = days


def _effort(
    rng: np.random.Generator,
    fuel: NDArray[np.float32],
    can_burn: NDArray[np.bool_],
    origin: tuple[int, int],
) -> NDArray[np.float64]:
    """The cost of the easiest path from the ignition: low downwind and through good fuel."""
    resistance = np.where(can_burn, np.exp(-0.9 * fuel), 12.0).ravel()
    index = np.arange(fuel.size).reshape(fuel.shape)
    padded = np.pad(index, 1, constant_values=-1)
    wind = rng.uniform(0, 2 * np.pi)
    sources, targets, costs = [], [], []
    for down, right in [(y, x) for y in (-1, 0, 1) for x in (-1, 0, 1) if y or x]:
        beside = padded[1 + down :, 1 + right :][: fuel.shape[0], : fuel.shape[1]]
        push = np.exp(-0.8 * np.cos(np.arctan2(down, right) - wind))
        sources.append(index[beside >= 0])
        targets.append(beside[beside >= 0])
        costs.append(np.hypot(down, right) * push * resistance[targets[-1]])
    edges = (np.concatenate(sources), np.concatenate(targets))
    graph = coo_array((np.concatenate(costs), edges), shape=(fuel.size, fuel.size))
    return np.asarray(csgraph.dijkstra(graph, indices=index[origin]).reshape(fuel.shape))


def log_season(rng: np.random.Generator, land: Land, cut_on: Ordinals, year: int) -> None:
    """Fell rectangular blocks of 1 to 12 km² through the summer."""
    for _ in range(max(1, cut_on.size // 9000)):
        row, column = (int(rng.integers(0, side)) for side in cut_on.shape)
        block = np.s_[
            row : row + int(rng.integers(2, 8)), column : column + int(rng.integers(2, 8))
        ]
        day = date(year, 5, 1).toordinal() + int(rng.integers(0, 140))
        cut_on[block] = np.where(land.burnable[block], np.minimum(cut_on[block], day), NEVER)
