"""Follow fires from one day to the next. The result depends only on the days, in date order."""

import math
from datetime import date

import numpy as np
import shapely
from scipy import sparse, spatial

from ...algorithms.arrays import Pixels
from ...algorithms.pixels import distinct
from ..config.fires import FireSettings
from ..geo.grid import Floats, earth_centred_km
from ..geo.polygons import outline
from ..records.evidence import CLOUD, NOT_OBSERVED, Evidence
from ..records.fires import GROWING, HIDDEN, NEW, OUT, QUIET, Fire, Merge, TrackedFire
from ..records.hotspots import positions
from ..station.site import Site
from . import shape
from .state import FireState

_OVERRUN = 4
_SEEN_SHARE = 0.6  # of a fire's pixels that must be in clear view for the day to count as a look


def track(
    state: FireState,
    day: date,
    season: int,
    evidence: Evidence,
    scars: Pixels,
    site: Site,
    settings: FireSettings,
) -> None:
    """Advance `state`, in place, by a day's hotspots and the season's scars so far."""
    for fire in state.fires:
        fire.growth_ha = 0
    # Flames on the ground of a fire that ended long ago are a new fire's.
    ended = np.array([_long_out(fire, str(day), settings) for fire in state.fires], bool)
    kept = ~(ended[state.owners] & np.isin(state.pixels, evidence.fire_pixels))
    state.pixels, state.owners = state.pixels[kept], state.owners[kept]
    seen = distinct(np.append(evidence.fire_pixels, scars))
    fresh = np.setdiff1d(seen, state.pixels, assume_unique=True)
    if fresh.size:
        _take_in(state, fresh, str(day), season, site, settings)
    for owner in np.unique(state.owners[np.searchsorted(state.pixels, scars)]).tolist():
        state.fires[owner].has_scar = True
    _judge(state, str(day), evidence, site, settings)


def _idle_days(fire: Fire, day: str) -> int:
    return (date.fromisoformat(day) - date.fromisoformat(fire.last_seen)).days


def _long_out(fire: Fire, day: str, settings: FireSettings) -> bool:
    return fire.status == OUT and _idle_days(fire, day) > settings.rekindle_days


def _dormant(fire: Fire, day: str, settings: FireSettings) -> bool:
    """Out, or unreported by tables for as long as would put a fire out under a clear sky."""
    unreported = fire.view == "tables only" and _idle_days(fire, day) > settings.out_after_looks
    return fire.status == OUT or unreported


def _take_in(
    state: FireState, fresh: Pixels, day: str, season: int, site: Site, settings: FireSettings
) -> None:
    fires, grid = state.fires, site.grid
    old_points, new_points = (
        np.nan_to_num(earth_centred_km(*grid.centres(pixels))) for pixels in (state.pixels, fresh)
    )
    fire_groups, fresh_groups = _groups(state, old_points, new_points, day, site, settings)
    heirs, fresh_owners = np.arange(len(fires)), np.empty(fresh.size, np.int64)
    sizes = np.bincount(state.owners, minlength=len(fires))
    taken, changed = {fire.id for fire in fires}, []
    for group, members in _members(fresh_groups).items():
        joined = np.flatnonzero(fire_groups == group).tolist()
        dormant = {i for i in joined if _dormant(fires[i], day, settings)}
        # A blaze that overruns an old flare is a new fire, and not that flare grown large.
        if len(dormant) == len(joined) and members.size > _OVERRUN * sizes[joined].sum():
            centre = shape.lonlat_of(new_points[members].mean(axis=0))
            fires.append(TrackedFire(shape.fire_id(season, *centre, taken), day, day))
            taken.add(fires[-1].id)
            joined.append(len(fires) - 1)
        heir, *others = sorted(
            joined, key=lambda i: (i in dormant, fires[i].first_seen, -fires[i].area_ha)
        )
        for other in others:
            _merge(fires[heir], fires[other], day)
            heirs[other] = heir
        fresh_owners[members] = heir
        changed.append(heir)

    pixels = np.append(state.pixels, fresh)
    order = np.argsort(pixels, kind="stable")
    is_fresh, points = order >= state.pixels.size, np.vstack([old_points, new_points])[order]
    state.pixels, state.owners = pixels[order], np.append(heirs[state.owners], fresh_owners)[order]

    members_of, element = _members(state.owners), shape.disc(grid, settings.closing_km)
    extents = [shape.closed(state.pixels[members_of[i]], grid, element) for i in changed]
    starts = np.cumsum([0, *(extent.size for extent in extents[:-1])])
    areas = np.add.reduceat(grid.areas_ha(np.concatenate(extents)), starts)
    for index, extent, area in zip(changed, extents, areas.tolist(), strict=True):
        fire, own = fires[index], members_of[index]
        fire.growth_ha, fire.area_ha = round(max(area - fire.area_ha, 0), 1), round(area, 1)
        fire.outline = shapely.to_wkb(outline(extent, grid.width), hex=True)
        fire.longitude, fire.latitude = (round(d, 4) for d in shape.lonlat_of(points[own].mean(0)))
        fire.region = site.regions.commonest(extent)
        if fire.first_seen != day and not is_fresh[own].all():
            before, added = points[own[~is_fresh[own]]], points[own[is_fresh[own]]]
            fire.direction = shape.direction(before.mean(0), added.mean(0), min(grid.ground_km) / 2)


def _members(labels: Pixels) -> dict[int, Pixels]:
    order = np.argsort(labels, kind="stable")
    starts = np.flatnonzero(np.diff(labels[order], prepend=-1))
    return dict(zip(labels[order][starts].tolist(), np.split(order, starts[1:]), strict=True))


def _groups(
    state: FireState,
    old_points: Floats,
    new_points: Floats,
    day: str,
    site: Site,
    settings: FireSettings,
) -> tuple[Pixels, Pixels]:
    """Label the fires and the fresh pixels that are joined by steps of the linking distance.

    A dormant fire takes only what touches it, and only for a while: a new start nearby is
    news of its own.
    """
    touching = 1.3 * math.hypot(*site.grid.ground_km)
    reach, count = max(settings.link_km, touching), len(state.fires)
    tree = spatial.KDTree(new_points)
    near = np.flatnonzero(tree.query(old_points, distance_upper_bound=reach)[0] < np.inf)
    links = spatial.KDTree(old_points[near]).sparse_distance_matrix(
        tree, reach, output_type="ndarray"
    )
    owners = state.owners[near[links["i"]]]
    limits = [
        -1
        if _long_out(fire, day, settings)
        else touching
        if _dormant(fire, day, settings)
        else reach
        for fire in state.fires
    ]
    keep = links["v"] <= np.array(limits)[owners]
    edges = np.vstack(
        [
            np.column_stack([owners[keep], count + links["j"][keep]]),
            count + tree.query_pairs(reach, output_type="ndarray"),
        ]
    )
    size = count + len(new_points)
    graph = sparse.coo_array((np.ones(len(edges), bool), tuple(edges.T)), shape=(size, size))
    labels = sparse.csgraph.connected_components(graph, directed=False)[1]
    return labels[:count], labels[count:]


def _merge(heir: TrackedFire, other: TrackedFire, day: str) -> None:
    heir.merged += [*other.merged, Merge(other.id, day)]
    heir.area_ha += other.area_ha  # so that the union does not count as growth
    heir.last_seen = max(heir.last_seen, other.last_seen)
    other.absorbed, other.outline = True, ""


def _judge(
    state: FireState, day: str, evidence: Evidence, site: Site, settings: FireSettings
) -> None:
    count, classes = len(state.fires), evidence.classes.ravel()[state.pixels]
    under = site.grid.pixels_at(*positions(evidence.hotspots))
    hotspots = np.bincount(state.owners[np.searchsorted(state.pixels, under)], minlength=count)
    size, cloudy, unseen = (
        np.bincount(state.owners[which], minlength=count).tolist()
        for which in (slice(None), classes == CLOUD, classes == NOT_OBSERVED)
    )
    for i, fire in enumerate(state.fires):
        if fire.absorbed:
            continue
        fire.hotspots = int(hotspots[i])
        fire.rekindled = bool(fire.hotspots) and _dormant(fire, day, settings)
        if fire.hotspots or size[i] - cloudy[i] - unseen[i] >= _SEEN_SHARE * size[i]:
            fire.view, fire.last_look, look = "clear", day, 1.0
        elif cloudy[i] >= unseen[i]:
            fire.view, look = "cloud", 0
        elif evidence.tables:  # someone probably looked, but a table does not say through what
            fire.view, look = "tables only", 1 / settings.table_days_per_look
        else:
            fire.view, look = "not observed", 0

        if fire.hotspots or fire.first_seen == day:
            fire.last_seen, fire.empty_looks = day, 0
            fire.status = NEW if fire.first_seen == day else GROWING
        elif fire.status != OUT:
            fire.empty_looks += look
            if fire.empty_looks >= settings.out_after_looks - 1e-9:
                fire.status = OUT
            else:
                fire.status = GROWING if fire.growth_ha else QUIET if look else HIDDEN
        if fire.hotspots or fire.growth_ha:
            fire.history.append((day, fire.area_ha, fire.hotspots))
