"""Give each newly burned cell to a fire: an old one, a new one, or several that become one."""

import math
from dataclasses import dataclass

import numpy as np
import shapely
from scipy import sparse, spatial

from ...algorithms.arrays import Pixels
from ..config.fires import FireSettings
from ..geo.grid import Floats, Grid, earth_centred_km
from ..records.fires import DOUBTFUL, Merge, TrackedFire
from . import rating, shape
from .sightings import groups
from .state import FireState, Ground
from .status import dormant, long_out

_OVERRUN = 4


@dataclass(frozen=True)
class Linker:
    state: FireState
    day: str
    season: int
    grid: Grid
    settings: FireSettings

    def claim(self, ground: Ground, hot: Pixels, scars: Pixels) -> set[int]:
        """Take in the cells that burn or are scarred. Returns the fires that took in others."""
        # Flames on the ground of a fire that ended long ago are a new fire's.
        ended = np.array([long_out(f, self.day, self.settings) for f in self.state.fires], bool)
        ground.keep(~(ended[ground.owners] & np.isin(ground.pixels, hot)))
        fresh = np.setdiff1d(np.append(hot, scars), ground.pixels)
        if not fresh.size:
            return set()
        old, new = (
            np.nan_to_num(earth_centred_km(*self.grid.centres(p))) for p in (ground.pixels, fresh)
        )
        fires = self.state.fires
        fire_groups, fresh_groups = self._groups(ground, old, new)
        heirs, fresh_owners = np.arange(len(fires)), np.empty(fresh.size, np.int64)
        held, linked, taken = groups(ground.owners), groups(fire_groups), {f.id for f in fires}
        for group, members in groups(fresh_groups).items():
            joined = linked[group].tolist() if group in linked else []
            before = np.concatenate([members[:0], *(held[i] for i in joined)])
            # A blaze that overruns an old flare is a new fire, and not that flare grown large.
            if all(map(self._forgettable, joined)) and members.size > _OVERRUN * before.size:
                centre = shape.lonlat_of(new[members].mean(axis=0))
                name, heir = shape.fire_id(self.season, *centre, taken), len(fires)
                fires.append(TrackedFire(name, self.day, self.day, rating=DOUBTFUL))
                taken.add(name)
            else:
                heir = min(joined, key=self._seniority)
                move = old[before].mean(axis=0), new[members].mean(axis=0)
                fires[heir].direction = shape.direction(*move, min(self.grid.ground_km) / 2)
            for other in sorted(set(joined) - {heir}):
                self._merge(fires[heir], fires[other])
            heirs[joined], fresh_owners[members] = heir, heir

        ground.owners = heirs[ground.owners]
        ground.add(fresh, fresh_owners)
        self.state.places["owner"] = heirs[self.state.places["owner"]]
        return set(heirs[heirs != np.arange(heirs.size)].tolist())

    def _forgettable(self, index: int) -> bool:
        fire = self.state.fires[index]
        return not fire.credible and dormant(fire, self.day, self.settings)

    def _seniority(self, index: int) -> tuple[bool, str, str, float]:
        fire = self.state.fires[index]
        return self._forgettable(index), fire.first_seen, fire.first_time, -fire.area_ha

    def _groups(self, ground: Ground, old: Floats, new: Floats) -> tuple[Pixels, Pixels]:
        """Label the fires and the fresh cells that are joined by steps of the linking distance.

        A dormant fire takes only what touches it, and only for a while: a new start nearby is
        news of its own.
        """
        touching = 1.3 * math.hypot(*self.grid.ground_km)
        reach, count = max(self.settings.link_km, touching), len(self.state.fires)

        def limit(fire: TrackedFire) -> float:
            if long_out(fire, self.day, self.settings):
                return -1
            return touching if dormant(fire, self.day, self.settings) else reach

        tree = spatial.KDTree(new)
        near = np.flatnonzero(tree.query(old, distance_upper_bound=reach)[0] < np.inf)
        links = spatial.KDTree(old[near]).sparse_distance_matrix(tree, reach, output_type="ndarray")
        owners = ground.owners[near[links["i"]]]
        keep = links["v"] <= np.array([limit(fire) for fire in self.state.fires])[owners]
        edges = np.vstack(
            [
                np.column_stack([owners[keep], count + links["j"][keep]]),
                count + tree.query_pairs(reach, output_type="ndarray"),
            ]
        )
        size = count + len(new)
        graph = sparse.coo_array((np.ones(len(edges), bool), tuple(edges.T)), shape=(size, size))
        labels = sparse.csgraph.connected_components(graph, directed=False)[1]
        return labels[:count], labels[count:]

    def _merge(self, heir: TrackedFire, other: TrackedFire) -> None:
        heir.merged += [*other.merged, Merge(other.id, self.day)]
        heir.area_ha += other.area_ha  # so that the union does not count as growth
        both = shapely.from_wkb([fire.outline for fire in (heir, other) if fire.outline])
        heir.outline = shapely.to_wkb(shapely.union_all(both), hex=True)
        heir.near += other.near
        if not dormant(other, self.day, self.settings):
            rating.inherit(heir, other)
            heir.status, heir.view = other.status, other.view  # it has not been out, then
        heir.last_seen = max(heir.last_seen, other.last_seen)
        if heir.first_time and other.last_time > heir.last_time:
            heir.last_time, heir.satellite, heir.frp = other.last_time, other.satellite, other.frp
        other.absorbed, other.outline, other.front, other.near = True, "", "", []
