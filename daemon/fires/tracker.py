"""Follow fires from one day to the next. The result depends only on the days, in date order."""

from functools import partial

import numpy as np

from ...algorithms.arrays import Mask, Pixels
from ..config.fires import FireSettings
from ..geo.grid import Floats, Grid
from ..records.evidence import Evidence
from ..records.fires import AWAITING, STATIC
from ..records.hotspots import footprints
from ..station.overrule import Overrule
from ..station.site import Site
from . import drawing, places, rating, sources, status
from .linking import Linker
from .sightings import Rows, Sightings, groups, sighting_rows
from .state import FireState

_WIDEST_PLANT_HA = 300
_FLICKER_MW = 5  # a stump or a seep that shows now and then


def track(
    state: FireState,
    evidence: Evidence,
    scars: Pixels,
    season: int,
    site: Site,
    settings: FireSettings,
    overrule: Overrule,
) -> set[int]:
    """Advance `state`, in place, by a day's hotspots and the season's scars so far.

    Returns the positions of the fires whose perimeters were drawn again.
    """
    day, grid, fires = str(evidence.day), site.grid, state.fires
    sightings = Sightings.of(
        evidence.hotspots, site, simulated=any(p.simulated for p in evidence.passes)
    )
    rows = sightings.rows
    is_static = _sort_out_static(state, rows, evidence, site, overrule)

    linker, changed = Linker(state, day, season, grid, settings), set()
    for ground, own, burned in (
        (state.wild, ~is_static, scars),
        (state.static, is_static, scars[:0]),
    ):
        hot = evidence.fire_pixels
        if not own.all():
            hot = footprints([evidence.hotspots[i] for i in np.flatnonzero(own).tolist()], grid)
        changed |= linker.claim(ground, hot, burned)
        rows["owner"][own] = ground.owners_of(rows["pixel"][own])
    for index in np.unique(state.static.owners).tolist():
        fires[index].rating = STATIC

    state.places, grown = places.add(state.places, rows, evidence.day.toordinal(), grid)
    scars_of = {i: scars[at] for i, at in groups(state.wild.owners_of(scars)).items()}
    changed |= grown | {i for i, own in scars_of.items() if own.size != fires[i].scar_pixels}
    seen = groups(rows["owner"])
    for index, fire in enumerate(fires):
        fire.growth_ha, fire.hotspots = 0, len(seen.get(index, ()))
        if index in scars_of:
            fire.has_scar, fire.scar_pixels = True, scars_of[index].size
        if not fire.outline and not fire.absorbed:
            changed.add(index)
    drawing.redraw(state, changed, scars_of, evidence.day.toordinal(), site, settings.closing_km)

    for index, at in seen.items():
        rating.observe(
            fires[index], rows[at], sightings.scenes, status.idle_days(fires[index], day)
        )
    drawing.draw_fronts(fires, sightings, grid)
    pixels = np.append(state.wild.pixels, state.static.pixels)
    status.judge(
        fires, pixels, np.append(state.wild.owners, state.static.owners), evidence, settings
    )
    flicker = rows["habitual"] & (rows["mw"] < _FLICKER_MW)
    trusted = set(rows["owner"][(rows["trust"] > 0) & ~flicker].tolist())
    for index, fire in enumerate(fires):
        if not fire.absorbed:
            rating.conclude(fire, day, trusted=index in trusted)
        if not fire.hotspots and fire.view != AWAITING:
            fire.front = ""
    return changed


def _sort_out_static(
    state: FireState, rows: Rows, evidence: Evidence, site: Site, overrule: Overrule
) -> Mask:
    """Learn from the day, and say which of its sightings static sources account for."""
    marked = sighting_rows(evidence.marked_static, site)
    needed = partial(_days_needed, state, site.grid)
    lesson = sources.learn(state.sources, rows, marked, evidence.day.toordinal(), needed)
    state.sources, rows["earlier_days"] = lesson.sources, lesson.earlier_days
    place = rows["longitude"], rows["latitude"]
    rows["habitual"] = lesson.habitual & ~overrule.never.hold(*place)
    is_static = overrule.applied(lesson.usual, *place)
    _demote(state, np.append(marked["pixel"], rows["pixel"][is_static]), site.grid, overrule)
    return is_static


def _days_needed(state: FireState, grid: Grid, candidates: Rows) -> Floats:
    """Embers inside a burn are never a static source, however long they glow."""
    pixels = grid.pixels_at(candidates["longitude"], candidates["latitude"])
    needed = np.full(pixels.size, float(sources.WEAK_DAYS))
    for at in np.flatnonzero(np.isin(pixels, state.wild.pixels)):
        fire = state.fires[state.wild.owners_of(pixels[at])]
        widest = max(_WIDEST_PLANT_HA, 500 * candidates["km"][at] ** 2)
        if fire.has_scar or (fire.credible and fire.area_ha > widest):
            needed[at] = np.inf
        elif fire.credible:
            needed[at] = sources.STRONG_DAYS
    return needed


def _demote(state: FireState, pixels: Pixels, grid: Grid, overrule: Overrule) -> None:
    """Move to the static ground each fire on these pixels that was a static source all along."""
    suspects = np.unique(state.wild.owners[np.isin(state.wild.pixels, pixels)])
    own = state.places[np.isin(state.places["owner"], suspects)]
    rows = np.zeros(own.size, sources.SOURCE)
    rows["longitude"], rows["latitude"] = grid.to_lonlat(own["column"], own["row"])
    rows["km"] = own["km"]
    known = sources.nearest(state.sources[state.sources["static"]], rows) >= 0
    explained = overrule.applied(known, rows["longitude"], rows["latitude"])
    for index, at in groups(own["owner"]).items():
        fire = state.fires[index]
        if not fire.has_scar and explained[at].mean() >= (0.8 if fire.credible else 0.5):
            held = state.wild.owners == index
            state.static.add(state.wild.pixels[held], state.wild.owners[held])
            state.wild.keep(~held)
            fire.reasons = ["static source"]
