"""Join a day's passes and tables into one view of the ground."""

from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from datetime import date
from functools import partial
from typing import Any

import numpy as np

from ...algorithms.arrays import Bytes, Pixels
from ...algorithms.look import Look, clearest
from ...algorithms.sky import MISSING, SNOW
from ...state.codec import decode_array
from ..geo.site import Site
from ..hotspots import Hotspot, count_once, decode_hotspots, footprints, in_order
from ..products.palette import CLOUD, FIRE, NOT_OBSERVED


@dataclass(frozen=True)
class StoredPass:
    """`layer` gives any thread an encoded layer by name, or None where the pass has none."""

    facts: dict[str, Any]
    layer: Callable[[str], bytes | None]


@dataclass(frozen=True)
class StoredTable:
    sha256: str
    rows: list[Hotspot]


@dataclass(frozen=True, eq=False)
class Evidence:
    """`classes` is hotspots.tif. `look` is the clearest daylight view, if there was one."""

    day: date
    hotspots: list[Hotspot]
    fire_pixels: Pixels
    classes: Bytes
    look: Look | None
    passes: list[dict[str, Any]]
    tables: list[dict[str, str]]
    left_out: dict[str, int]


def gather(
    day: date, passes: Sequence[StoredPass], tables: Mapping[str, StoredTable], site: Site
) -> Evidence:
    by_table = count_once({name: table.rows for name, table in tables.items()})
    found = [row for rows in by_table.values() for row in rows]
    found += [row for scene in passes for row in decode_hotspots(scene.layer("hotspots") or b"")]
    moving = [row for row in found if not row.static]
    hotspots = in_order(site.not_excluded(moving))
    fire_pixels = footprints(hotspots, site.grid)

    skies = [_array(scene, "sky") for scene in passes]
    sky = np.minimum.reduce(skies) if len(skies) > 1 else next(iter(skies), None)
    if sky is None:  # a table says where fire was seen, but not where anyone looked
        classes = np.full(site.grid.shape, NOT_OBSERVED, np.uint8)
    else:
        classes = (sky >= SNOW).view(np.uint8) * np.uint8(CLOUD)
        classes[sky == MISSING] = NOT_OBSERVED
    classes.ravel()[fire_pixels] = FIRE

    look = clearest(
        filter(None, (_look(scene, sky) for scene, sky in zip(passes, skies, strict=True)))
    )
    used = [name for name, rows in by_table.items() if rows] or list(by_table)[:1]
    left_out = {
        "static_sources": len(found) - len(moving),
        "exclusion_areas": len(moving) - len(hotspots),
    }
    return Evidence(
        day, hotspots, fire_pixels, classes, look,
        [scene.facts for scene in passes],
        [{"name": name, "sha256": tables[name].sha256} for name in used],
        left_out,
    )  # fmt: skip


def _look(scene: StoredPass, sky: Bytes) -> Look | None:
    with ThreadPoolExecutor(2) as pool:
        ndvi, brightness, tests = pool.map(partial(_array, scene), ("ndvi", "brightness", "tests"))
    return None if ndvi is None else Look(ndvi, brightness, sky, tests)


def _array(scene: StoredPass, name: str) -> Any:
    return decode_array(content) if (content := scene.layer(name)) else None
