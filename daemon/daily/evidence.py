"""Join a day's passes and tables into one view of the ground."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from ...algorithms.arrays import Bytes
from ...algorithms.look import Look, clearest
from ...algorithms.sky import MISSING, SNOW
from ...state.blobs import Blobs
from ..records.evidence import CLOUD, FIRE, NOT_OBSERVED, Evidence
from ..records.hotspots import Hotspot, count_once, decode_hotspots, footprints, in_order
from ..records.passes import InputFile, PassFacts
from ..station.site import Site


@dataclass(frozen=True)
class StoredPass:
    facts: PassFacts
    layers: Mapping[str, str]


@dataclass(frozen=True)
class StoredTable:
    sha256: str
    rows: list[Hotspot]


def gather(
    day: date,
    passes: Sequence[StoredPass],
    tables: Mapping[str, StoredTable],
    site: Site,
    blobs: Blobs,
) -> Evidence:
    by_table = count_once({name: table.rows for name, table in tables.items()})
    found = [row for rows in by_table.values() for row in rows]
    found += [
        row for scene in passes for row in decode_hotspots(blobs.get(scene.layers["hotspots"]))
    ]
    moving = [row for row in found if not row.static]
    hotspots = in_order(site.not_excluded(moving))
    fire_pixels = footprints(hotspots, site.grid)

    skies = [blobs.array(scene.layers["sky"]) for scene in passes]
    sky = np.minimum.reduce(skies) if len(skies) > 1 else next(iter(skies), None)
    if sky is None:  # a table says where fire was seen, but not where anyone looked
        classes = np.full(site.grid.shape, NOT_OBSERVED, np.uint8)
    else:
        classes = (sky >= SNOW).view(np.uint8) * np.uint8(CLOUD)
        classes[sky == MISSING] = NOT_OBSERVED
    classes.ravel()[fire_pixels] = FIRE

    lit = [(scene, sky) for scene, sky in zip(passes, skies, strict=True) if "ndvi" in scene.layers]
    used = [name for name, rows in by_table.items() if rows] or list(by_table)[:1]
    return Evidence(
        day=day,
        hotspots=hotspots,
        fire_pixels=fire_pixels,
        classes=classes,
        look=clearest(_look(scene, sky, blobs) for scene, sky in lit),
        passes=[scene.facts for scene in passes],
        tables=[InputFile(name, tables[name].sha256) for name in used],
        left_out={
            "static_sources": len(found) - len(moving),
            "exclusion_areas": len(moving) - len(hotspots),
        },
    )


def _look(scene: StoredPass, sky: Bytes, blobs: Blobs) -> Look:
    ndvi, brightness, tests = blobs.arrays(scene.layers, "ndvi", "brightness", "tests")
    return Look(ndvi, brightness, sky, tests)
