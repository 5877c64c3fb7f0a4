"""Join a day's passes and tables into one view of the ground."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import partial
from itertools import chain, compress
from operator import attrgetter
from pathlib import PurePath

from ...state import days, inputs
from ...state.blobs import Blobs
from ..records.evidence import Evidence
from ..records.hotspots import Hotspot, count_once, decode_hotspots, footprints, in_order, positions
from ..records.passes import InputFile, PassFacts
from ..records.plain import recast
from ..records.resuming import Recent, resumed
from ..station import Station
from ..station.overrule import Areas, overrule_of
from ..station.site import Site
from .joining import Joined, StoredPass, join

_decoded: Recent[list[Hotspot]] = Recent()
_in_order = resumed(in_order)


@dataclass(frozen=True)
class StoredTable:
    sha256: str
    rows: list[Hotspot]


def gather_day(station: Station, day: days.Day) -> Evidence:
    """A day of several passes keeps their joined view, for the next pass to add to."""
    ledger, blobs = station.ledger, station.ledger.blobs
    tables = {
        entry.origin: StoredTable(
            entry.sha256, decode_hotspots(ledger.read_layer(entry.owner, "rows") or b"")
        )
        for entry in inputs.tables(ledger, day.day)
    }
    owned = ledger.layers_under(f"pass/{day.day}")
    every = [
        StoredPass(recast(scene.facts, PassFacts), owned[scene.owner], scene.acquired)
        for scene in inputs.passes(ledger, day.day)
    ]
    passes = [scene for scene in every if not scene.facts.misses_grid]
    stored, published = ledger.layers(day.view_owner), station.config.scars.method == "published"
    joined, layers = join(
        passes, station.site.grid.shape, blobs, None if day.sealed else stored, tests=published
    )
    blobs.hold_arrays({})  # any that the day had no use for
    if layers != stored:
        with ledger.transaction():
            ledger.set_layers(day.view_owner, layers)
    # A day whose only pass a correction has moved off the grid must say that nothing was seen.
    scenes, site = passes if passes or tables else every, station.site
    never_static = overrule_of(site, station.config.fires).never
    return gather(day.day, scenes, tables, site, blobs, joined, never_static)


def gather(
    day: date,
    passes: Sequence[StoredPass],
    tables: Mapping[str, StoredTable],
    site: Site,
    blobs: Blobs,
    joined: Joined | None = None,
    never_static: Areas | None = None,
) -> Evidence:
    covering = [scene for scene in passes if not scene.facts.misses_grid]
    joined = joined or join(covering, site.grid.shape, blobs)[0]
    by_table = count_once({name: table.rows for name, table in tables.items()})
    found = [row for rows in by_table.values() for row in rows]
    found += _hotspots_of(passes, blobs)
    moving, marked = ([row for row in found if row.static == static] for static in (False, True))
    if never_static and marked:
        overruled = never_static.hold(*positions(marked))
        moving += compress(marked, overruled)
        marked = list(compress(marked, ~overruled))
    hotspots = _in_order(sorted(site.not_excluded(moving), key=attrgetter("time")))
    used = [name for name, rows in by_table.items() if rows] or list(by_table)[:1]
    return Evidence(
        day=day,
        hotspots=hotspots,
        fire_pixels=footprints(hotspots, site.grid),
        shape=site.grid.shape,
        sky=joined.sky if joined else None,
        look=joined.look if joined else None,
        passes=[scene.facts for scene in passes],
        tables=[InputFile(PurePath(name).name, tables[name].sha256) for name in used],
        skies=[scene.layers["sky"] for scene in passes if scene.facts.coverage],
        last_pass=max((scene.acquired for scene in passes), default=None),
        marked_static=in_order(site.not_excluded(marked)),
        left_out={
            "static_sources": len(found) - len(moving),
            "exclusion_areas": len(moving) - len(hotspots),
        },
    )


def _hotspots_of(passes: Sequence[StoredPass], blobs: Blobs) -> list[Hotspot]:
    def decode(blob: str) -> list[Hotspot]:
        return decode_hotspots(blobs.get(blob))

    own = [scene.layers["hotspots"] for scene in passes]
    found = _decoded.each([(blob, partial(decode, blob)) for blob in own], keep=len(own) > 1)
    return list(chain.from_iterable(found))
