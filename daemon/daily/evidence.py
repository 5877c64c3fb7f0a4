"""Join a day's passes and tables into one view of the ground."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import compress
from pathlib import PurePath

import numpy as np

from ...algorithms.sky import MISSING, SNOW
from ...state import days, inputs
from ...state.blobs import Blobs
from ..records.evidence import CLOUD, FIRE, NOT_OBSERVED, Evidence
from ..records.hotspots import Hotspot, count_once, decode_hotspots, footprints, in_order, positions
from ..records.passes import InputFile, PassFacts
from ..records.plain import recast
from ..station import Station
from ..station.overrule import Areas, overrule_of
from ..station.site import Site
from .joining import Joined, StoredPass, join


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
    every = [
        StoredPass(recast(scene.facts, PassFacts), ledger.layers(scene.owner))
        for scene in inputs.passes(ledger, day.day)
    ]
    passes = [scene for scene in every if not scene.facts.misses_grid]
    stored = ledger.layers(day.view_owner)
    joined, layers = join(passes, station.site.grid.shape, blobs, None if day.sealed else stored)
    if joined and joined.look and station.config.scars.method != "published":
        joined.look = replace(joined.look, tests=np.zeros((0, 0), np.uint8))  # only it needs them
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
    found += [
        row for scene in passes for row in decode_hotspots(blobs.get(scene.layers["hotspots"]))
    ]
    moving, marked = ([row for row in found if row.static == static] for static in (False, True))
    if never_static and marked:
        overruled = never_static.hold(*positions(marked))
        moving += compress(marked, overruled)
        marked = list(compress(marked, ~overruled))
    hotspots = in_order(site.not_excluded(moving))
    fire_pixels = footprints(hotspots, site.grid)

    if joined is None:  # a table says where fire was seen, but not where anyone looked
        classes = np.full(site.grid.shape, NOT_OBSERVED, np.uint8)
    else:
        classes = (joined.sky >= SNOW).view(np.uint8) * np.uint8(CLOUD)
        classes[joined.sky == MISSING] = NOT_OBSERVED
    classes.ravel()[fire_pixels] = FIRE

    used = [name for name, rows in by_table.items() if rows] or list(by_table)[:1]
    return Evidence(
        day=day,
        hotspots=hotspots,
        fire_pixels=fire_pixels,
        classes=classes,
        look=joined.look if joined else None,
        passes=[scene.facts for scene in passes],
        tables=[InputFile(PurePath(name).name, tables[name].sha256) for name in used],
        marked_static=in_order(site.not_excluded(marked)),
        left_out={
            "static_sources": len(found) - len(moving),
            "exclusion_areas": len(moving) - len(hotspots),
        },
    )
