"""Run every method on a season's evidence, and describe the one that is published."""

from collections.abc import Callable
from dataclasses import asdict, dataclass, field, replace
from datetime import date

import numpy as np

from ...algorithms.arrays import Band, Bytes, Mask, Pixels
from ...algorithms.pixels import clusters, distinct, paint
from ...algorithms.robust_synergy import nearest, robust_hands
from ...algorithms.synergy import BurnMap, hands, mhands
from ...algorithms.vegetation import pack_ndvi
from ..config import Config
from ..geo.polygons import outline, to_lonlat
from ..products.maps import resized
from ..products.palette import false_colour
from ..products.season_files import PERIMETERS, season_statement
from ..products.statistics import breakdown
from ..products.views import SOFTWARE, SeasonView
from ..records.evidence import NOT_OBSERVED
from ..records.fires import Burn, Feature
from ..records.passes import InputFile
from ..records.summaries import DayHeadline, NdviOrigin, SeasonSummary
from ..station.site import Site
from .composites import Composite
from .perimeters import Outlined

METHODS = ("published", "mhands", "robust")
_PICTURE_WIDTH = 1200
_TOO_LATE = (
    "{:,} hotspots came too late for the post-fire composite, so their burns may be missing. A "
    "later post_fire date would take them in."
)


@dataclass(eq=False, kw_only=True)
class SeasonEvidence:
    """`hotspots` has a pixel once for each day of detection; `ordinals` are those days, or 0.

    `pair` gives the pre-fire and post-fire NDVI, deep ones for the robust method. With none,
    the map is of the fires' `perimeters`.
    """

    season: int | None
    dates: tuple[date, date] | None
    hotspots: Pixels
    ordinals: Pixels
    pair: Callable[[bool], tuple[Composite, Composite]] | None = None
    inputs: list[InputFile]
    simulated: bool
    days: dict[date, DayHeadline] = field(default_factory=dict)
    scars: tuple[Pixels, Pixels] | None = None  # pixels and ordinals
    differencing: Pixels | None = None
    perimeters: Outlined | None = None
    notes: list[str] = field(default_factory=list)

    def first_hot(self) -> tuple[Pixels, Pixels]:
        order = np.lexsort((self.ordinals, self.hotspots))
        first = order[np.diff(self.hotspots[order], prepend=-1) != 0]
        return self.hotspots[first], self.ordinals[first]


class Outcome:
    """One method's result, with its steps packed to a bit a pixel."""

    def __init__(self, result: BurnMap) -> None:
        self.burned, self.counts = np.flatnonzero(result.burned), result.counts
        self._steps = {name: np.packbits(mask, axis=1) for name, mask in result.steps.items()}
        self._width = result.burned.shape[1]

    def step(self, name: str) -> Bytes:
        return np.unpackbits(self._steps[name], axis=1, count=self._width)


@dataclass(frozen=True, eq=False)
class MappedSeason:
    view: SeasonView
    outcomes: dict[str, Outcome]  # by method
    burn_ordinals: Pixels  # of the burned pixels, in their sorted order


def _run(
    method: str, pre: Band, post: Band, hot: Mask, scars: Mask | None, site: Site, config: Config
) -> BurnMap:
    inputs, km, rules = (pre, post, hot, site.cover.burnable), site.grid.pixel_km, config.rules
    if method == "robust":
        return robust_hands(*inputs, pixel_km=km, rules=rules.robust_hands, scars=scars)
    if method == "mhands":
        return mhands(*inputs, site.cover.classes, pixel_km=km, rules=rules.hands)
    return hands(*inputs, pixel_km=km, rules=rules.hands)


def map_season(evidence: SeasonEvidence, site: Site, config: Config, method: str) -> MappedSeason:
    grid, hot = site.grid, paint(evidence.hotspots, site.grid.shape)
    raster, losses = np.full(grid.shape, NOT_OBSERVED, np.uint8), np.zeros(0, np.float32)
    vouched = evidence.scars if config.scars.method == "robust" else None  # published ones err more
    scars = paint(vouched[0], grid.shape) if vouched else None
    outcomes: dict[str, Outcome] = {}
    origins, late = (list[NdviOrigin](), list[NdviOrigin]()), 0
    picture, burned = None, np.zeros(0, np.int64)
    for names in (METHODS[:2], METHODS[2:]) if evidence.pair else ():
        assert evidence.pair
        pre, post = evidence.pair("robust" in names)
        for name in names:
            result = _run(name, pre.ndvi, post.ndvi, hot, scars, site, config)
            outcomes[name] = Outcome(result)
            if name == method:
                burned = outcomes[name].burned
                raster *= np.isnan(result.change) & site.cover.burnable
                raster.ravel()[burned], losses = 1, -result.change.ravel()[burned]
                late = int(post.too_late(evidence.hotspots, evidence.ordinals).sum())
                origins, picture = (pre.origin, post.origin), _picture(post.ndvi)
            del result  # one method's rasters at a time
        del pre, post
    loss = np.zeros(grid.shape, np.float32)  # only now that the composites are gone
    loss.ravel()[burned] = losses
    areas, shares = _areas(evidence, outcomes, method), {}
    if outlined := evidence.perimeters:
        method, shares = PERIMETERS, {"burned_area_ha": outlined.hectares}
        areas["burned_area_ha"] = burned = outlined.pixels
        raster.ravel()[burned] = 1

    ordinals = _burn_dates(burned, evidence, site)
    dates = np.zeros(grid.shape, np.uint16)
    days, which = np.unique(ordinals, return_inverse=True)
    of_year = [date.fromordinal(day).timetuple().tm_yday if day else 0 for day in days.tolist()]
    dates.ravel()[burned] = np.array(of_year, np.uint16)[which]
    burns = outlined.burns if outlined else _burns(burned, ordinals, loss, site)
    totals, by_region, by_class = breakdown(site, evidence.hotspots, areas, shares)
    no_data = round(np.count_nonzero(raster == NOT_OBSERVED) / raster.size, 4)
    rules = config.rules.robust_hands if method == "robust" else config.rules.hands
    summary = SeasonSummary(
        season=evidence.season,
        season_dates=evidence.dates,
        station=config.station.name,
        simulated=evidence.simulated,
        statement=season_statement(totals["burned_area_ha"], len(burns), no_data, method),
        method=method,
        burned_area_ha=totals.pop("burned_area_ha"),
        burns=len(burns),
        no_data_fraction=no_data,
        hotspots=evidence.hotspots.size,
        pre=origins[0],
        post=origins[1],
        hotspots_too_late=late,
        steps=outcomes[method].counts if outcomes else {},
        areas=totals,
        notes=evidence.notes + [_TOO_LATE.format(late)] * bool(late),
        regions=by_region,
        landcover=by_class,
        inputs=evidence.inputs,
        parameters={"hands": asdict(rules), "landcover": site.cover.source},
        software=SOFTWARE,
    )
    view = SeasonView(grid, site.borders, summary, raster, dates, loss, burns, picture)
    view = replace(view, places=config.station.places)
    return MappedSeason(view, outcomes, ordinals)


def _areas(
    evidence: SeasonEvidence, outcomes: dict[str, Outcome], method: str
) -> dict[str, Pixels | None]:
    maps = {name: outcomes[name].burned if outcomes else None for name in METHODS}
    return {
        "burned_area_ha": maps[method],
        "hotspot_area_ha": distinct(evidence.hotspots),
        "differencing_ha": evidence.differencing,
        **{f"{name}_ha": pixels for name, pixels in maps.items()},
        "daily_scars_ha": evidence.scars[0] if evidence.scars else None,
    }


def _picture(ndvi: Band) -> Bytes:
    shrink = max(1, ndvi.shape[1] / _PICTURE_WIDTH)
    small = resized(ndvi, max(1, round(ndvi.shape[0] / shrink)), round(ndvi.shape[1] / shrink))
    return false_colour(pack_ndvi(small), np.where(small > 0.05, np.uint8(62), np.uint8(22)))


def _burn_dates(burned: Pixels, evidence: SeasonEvidence, site: Site) -> Pixels:
    """A pixel's own daily scar date, or else the day of the nearest hotspot."""
    if not burned.size:
        return burned
    pixels, ordinals = evidence.first_hot()
    dated = ordinals[nearest(pixels, burned, site.grid.width, site.grid.pixel_km)[1]]
    if evidence.scars:
        _, ours, theirs = np.intersect1d(burned, evidence.scars[0], True, return_indices=True)
        dated[ours] = evidence.scars[1][theirs]
    return np.asarray(dated)


def _burns(burned: Pixels, ordinals: Pixels, loss: Band, site: Site) -> list[Feature[Burn]]:
    """Each connected burn, the largest first."""
    pixels, labels = clusters(paint(burned, site.grid.shape), burned)
    areas = np.bincount(labels, site.grid.areas_ha(pixels))
    groups = [np.sort(g) for g in np.split(pixels, np.flatnonzero(np.diff(labels)) + 1) if g.size]
    shapes = to_lonlat(np.array([outline(g, site.grid.width) for g in groups], object), site.grid)
    burns = []
    for number, index in enumerate(np.argsort(-areas, kind="stable").tolist(), 1):
        days = ordinals[np.searchsorted(burned, groups[index])]
        first, last = (str(date.fromordinal(int(d))) if d else "" for d in (days.min(), days.max()))
        burn = Burn(
            burn=number,
            area_ha=round(float(areas[index]), 1),
            first_day=first,
            last_day=last,
            ndvi_loss=round(float(loss.ravel()[groups[index]].mean()), 3),
            region=site.regions.commonest(groups[index]),
        )
        burns.append(Feature(burn, shapes[index]))
    return burns
