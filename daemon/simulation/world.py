"""A seeded world of any size: its daily scenes and the truth behind them."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from functools import lru_cache

import numpy as np

from ...algorithms.arrays import Band, Mask, Scene, Shape
from .disturbance import NEVER, burn_season, log_season
from .land import WOODLAND, coarsen, make_land, texture
from .sensor import observe
from .surface import surface_on

_LAND, _YEAR, _DAY, _WEATHER, _OUTAGE = range(5)  # independent random streams


@dataclass(frozen=True)
class SimulatedDay:
    day: date
    scene: Scene
    cloud_opacity: Band
    burning: Mask  # any part of the pixel is in flames or smoulders


class World:
    """Boreal forest with 1 km pixels, for `years`. The year before them leaves its scars too.

    `cloud` is the mean share of a scene under cloud, `jitter` the standard deviation of each
    day's misregistration in pixels, and `fires` the number lit in each of the years. `severity`
    scales how far a burn turns the ground to char.
    """

    def __init__(
        self,
        seed: int,
        shape: Shape = (240, 320),
        years: range = range(2019, 2020),
        *,
        cloud: float = 0.45,
        jitter: float = 0.25,
        missing: float = 0.05,
        fires: int | None = None,
        severity: float = 1.0,
    ) -> None:
        self.seed, self.shape = seed, shape
        self.cloud, self.jitter, self.missing = cloud, jitter, missing
        rng = self._rng(_LAND)
        self._land = make_land(rng, shape)
        self._relief = coarsen(self._land.relief)
        self.landcover = self._land.landcover
        self.forest: Mask = self.landcover <= WOODLAND
        cells = self._land.cover.shape
        self._severity = severity * np.clip(0.75 + 0.17 * texture(rng, cells, 2, 6, 20), 0.25, 1)
        self._burned_on, self._cut_on = np.full((2, *cells), NEVER, np.int32)
        usual = max(2, shape[0] * shape[1] // 6000)
        for year in range(years.start - 1, years.stop):
            count = usual if fires is None or year < years.start else fires
            burn_season(rng, self._land, self._burned_on, year, count)
            log_season(rng, self._land, self._cut_on, year)
        self._lateness = lru_cache(maxsize=2)(self._make_lateness)

    def _rng(self, *stream: int) -> np.random.Generator:
        return np.random.default_rng([self.seed, *stream])

    def _make_lateness(self, year: int) -> Band:
        rng = self._rng(_YEAR, year)
        return np.float32(rng.normal(0, 4)) + 4 * texture(rng, self._land.cover.shape, 20, 200)

    def burned(self, until: date) -> Mask:
        """The truth: forest pixels of which half or more burned in that year, up to that day."""
        new_year = date(until.year, 1, 1).toordinal()
        cells = (self._burned_on >= new_year) & (self._burned_on <= until.toordinal())
        return np.asarray((coarsen(cells) >= 0.5) & self.forest)

    def is_missing(self, day: date) -> bool:
        return bool(self._rng(_OUTAGE, day.toordinal()).random() < self.missing)

    def day(self, day: date) -> SimulatedDay:
        rng = self._rng(_DAY, day.toordinal())
        history = self._burned_on, self._cut_on, self._severity, self._lateness(day.year)
        ground = surface_on(rng, day, self._land, *history).shifted(*rng.normal(0, self.jitter, 2))
        scene, opacity = observe(rng, day, ground, self._relief, self._cloud_depth(day))
        return SimulatedDay(day, scene, opacity, ground.flaming + ground.smouldering > 0)

    def days(self, first: date, last: date) -> Iterator[SimulatedDay]:
        """The days that the station received."""
        for offset in range((last - first).days + 1):
            if not self.is_missing(day := first + timedelta(offset)):
                yield self.day(day)

    def _cloud_depth(self, day: date) -> Band:
        if self.cloud == 0:
            return np.full(self.shape, -1, np.float32)
        # Weather systems linger for days, so some ground stays hidden for a week or more.
        spell, part = divmod(day.toordinal(), 4)
        leaving, coming = (
            texture(self._rng(_WEATHER, 0, spell + step), self.shape, 60, 150) for step in (0, 1)
        )
        rng = self._rng(_WEATHER, 1, day.toordinal())
        depth = 0.7 * (leaving * np.cos(part * np.pi / 8) + coming * np.sin(part * np.pi / 8))
        depth += 0.7 * texture(rng, self.shape, 2, 5, 14, 45)
        share = np.clip(rng.normal(self.cloud, 0.12), 0.02, 0.98)
        return np.asarray(depth - np.quantile(depth[::2, ::2], 1 - share), np.float32)
