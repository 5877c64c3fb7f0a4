"""The D1 to D2 step of either method, from stored layers to stored layers."""

from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...algorithms import dynamic, robust_scars
from ...algorithms.arrays import Days, Pixels, Shape
from ...algorithms.look import Look, clear_ndvi
from ...algorithms.memory import Memory
from ...algorithms.registration import packed_shift
from ...algorithms.vegetation import NO_NDVI, pack_ndvi, unpack_ndvi
from ...state.blobs import Blobs
from ...state.codec import decode_array, decode_json, encode_json, encode_layer
from ..seasons import days_in_year
from ..station import Station
from .evidence import Evidence

MEMORY = "memory/"  # layers that only the next step and a rewind need
SCAR = np.dtype([("pixel", np.int64), ("day", np.uint16)])
Scars = NDArray[np.void]  # of SCAR, sorted by pixel; days count on past New Year
Shift = tuple[float, float] | None
Arrays = dict[str, NDArray[Any]]


@dataclass(frozen=True, eq=False)
class Step:
    """`scars` is None until the season has had a daylight scene. `kept` names stored blobs."""

    scars: Scars | None
    kept: dict[str, str]
    unsaved: Arrays = field(default_factory=dict)
    shift: Shift = None

    def save(self, blobs: Blobs) -> dict[str, str]:
        """All of its layers. Each array is let go as soon as it is written."""
        layers = dict(self.kept)
        for name in list(self.unsaved):
            layers[name] = blobs.put(encode_layer(name, self.unsaved.pop(name)))
        return layers


def stored_scars(station: Station, layers: Mapping[str, str]) -> Scars | None:
    return decode_array(station.ledger.blobs.get(layers["scars"])) if "scars" in layers else None


def unchanged(station: Station, layers: Mapping[str, str], *, memory: bool) -> Step:
    kept = {k: v for k, v in layers.items() if k == "scars" or (memory and k.startswith(MEMORY))}
    return Step(stored_scars(station, layers), kept)


def step(station: Station, d1: Mapping[str, str], evidence: Evidence, number: int) -> Step:
    """Scars only accumulate, even across a change of method, which starts a new memory."""
    method, blobs = station.config.scars.method, station.ledger.blobs
    prefix = f"{MEMORY}{method}/"
    stored = {k.removeprefix(prefix): v for k, v in d1.items() if k.startswith(prefix)}
    if evidence.look is None and (method == "published" or not stored):
        return unchanged(station, d1, memory=True)
    look = evidence.look or Look.unseen(station.site.grid.shape)
    advance = _published if method == "published" else _robust
    memory, pixels, days, shift = advance(station, stored, look, evidence.fire_pixels, number)

    found = np.empty(pixels.size, SCAR)
    found["pixel"], found["day"] = pixels, days
    if (earlier := stored_scars(station, d1)) is not None:
        found = np.concatenate([earlier, found])
        found = found[np.unique(found["pixel"], return_index=True)[1]]
    unsaved = {prefix + name: values for name, values in memory.items()} | {"scars": found}
    kept = {f"{prefix}day": blobs.put(encode_json(number))} if method == "robust" else {}
    return Step(found, kept, unsaved, shift)


def _arrays(station: Station, stored: Mapping[str, str], *names: str) -> list[Any]:
    blobs = station.ledger.blobs
    with ThreadPoolExecutor(2) as pool:
        return list(pool.map(lambda name: decode_array(blobs.get(stored[name])), names))


def _published(
    station: Station, stored: dict[str, str], look: Look, _: Pixels, number: int
) -> tuple[Arrays, Pixels, Days, Shift]:
    cover, shift = station.site.cover, None
    # The published state keeps cloud as NDVI, so the shift is measured against clear looks alone.
    last_clear = clear_ndvi(look.ndvi, look.sky)
    if stored:
        was_clear, ndvi, *status = _arrays(
            station, stored, "last_clear", "ndvi", "hotspots", "scars", "first_hot"
        )
        d1 = dynamic.DynamicState(unpack_ndvi(ndvi), *status)
        shift = packed_shift(was_clear, look.ndvi, look.sky)
        np.copyto(last_clear, was_clear, where=last_clear == NO_NDVI)
        del was_clear, ndvi, status
    else:
        d1 = dynamic.DynamicState.empty(station.site.grid.shape)
    d2 = dynamic.advance(
        d1, unpack_ndvi(look.ndvi), look.tests, number,
        cover.burnable, cover.classes, station.config.rules.dynamic,
    )  # fmt: skip
    del d1
    layers = vars(d2) | {"ndvi": pack_ndvi(d2.ndvi), "last_clear": last_clear}
    pixels = np.flatnonzero(d2.scars > 0)
    burned, hot = d2.scars.ravel()[pixels], d2.first_hot.ravel()[pixels]
    days = np.where(hot > 0, np.minimum(hot, burned), burned)
    return layers, pixels, days, shift


def _robust(
    station: Station, stored: dict[str, str], look: Look, hotspots: Pixels, number: int
) -> tuple[Arrays, Pixels, Days, Shift]:
    cover = station.site.cover
    if stored:
        marks, *memory = _arrays(station, stored, "marks", "ndvi", "brightness", "age")
        day = decode_json(station.ledger.blobs.get(stored["day"]))
        d1 = robust_scars.RobustState(day, Memory(*memory), marks)
    else:
        d1 = robust_scars.RobustState.empty(station.site.grid.shape)
    d2 = robust_scars.advance(
        d1, look.ndvi, look.brightness, look.sky, hotspots, number,
        cover.burnable, cover.classes, station.config.rules.robust_scars,
    )  # fmt: skip
    burned = d2.marks[d2.marks["scar"] > 0]
    return vars(d2.memory) | {"marks": d2.marks}, burned["pixel"], burned["scar"], d2.shift


def day_of_year_raster(scars: Scars | None, season: int, shape: Shape) -> Days:
    raster = np.zeros(shape, np.uint16)
    if scars is not None:
        raster.ravel()[scars["pixel"]] = (scars["day"] - 1) % days_in_year(season) + 1
    return raster
