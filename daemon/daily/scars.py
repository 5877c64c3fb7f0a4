"""The D1 to D2 step of either method, from stored layers to stored layers."""

from collections.abc import Mapping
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
from ...state.codec import decode_json, encode_json
from ..config.calendar import days_in_year
from ..records.evidence import Evidence
from ..station import Station
from ..station.layers import SCAR, Scars, put_layer, stored_scars

MEMORY = "memory/"  # layers that only the next step and a rewind need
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
            layers[name] = put_layer(blobs, name, self.unsaved.pop(name))
        return layers


def unchanged(station: Station, layers: Mapping[str, str], *, memory: bool) -> Step:
    kept = {k: v for k, v in layers.items() if k == "scars" or (memory and k.startswith(MEMORY))}
    return Step(stored_scars(station.ledger, layers), kept)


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
    if (earlier := stored_scars(station.ledger, d1)) is not None:
        found = np.concatenate([earlier, found])
        found = found[np.unique(found["pixel"], return_index=True)[1]]
    unsaved = {prefix + name: values for name, values in memory.items()} | {"scars": found}
    kept = {f"{prefix}day": blobs.put(encode_json(number))} if method == "robust" else {}
    return Step(found, kept, unsaved, shift)


def _published(
    station: Station, stored: dict[str, str], look: Look, _: Pixels, number: int
) -> tuple[Arrays, Pixels, Days, Shift]:
    cover, shift, rules = station.site.cover, None, station.config.rules.dynamic
    # The published state keeps cloud as NDVI, so the shift is measured against clear looks alone.
    last_clear = clear_ndvi(look.ndvi, look.sky)
    if stored:
        names = "last_clear", "ndvi", "hotspots", "scars", "first_hot"
        was_clear, ndvi, *status = station.ledger.blobs.arrays(stored, *names)
        d1 = dynamic.DynamicState(unpack_ndvi(ndvi), *status)
        shift = packed_shift(was_clear, look.ndvi, look.sky)
        np.copyto(last_clear, was_clear, where=last_clear == NO_NDVI)
        del was_clear, ndvi, status
    else:
        d1 = dynamic.DynamicState.empty(station.site.grid.shape)
    land = cover.burnable, cover.classes
    d2 = dynamic.advance(d1, unpack_ndvi(look.ndvi), look.tests, number, *land, rules)
    del d1
    layers = vars(d2) | {"ndvi": pack_ndvi(d2.ndvi), "last_clear": last_clear}
    pixels = np.flatnonzero(d2.scars > 0)
    burned, hot = d2.scars.ravel()[pixels], d2.first_hot.ravel()[pixels]
    days = np.where(hot > 0, np.minimum(hot, burned), burned)
    return layers, pixels, days, shift


def _robust(
    station: Station, stored: dict[str, str], look: Look, hotspots: Pixels, number: int
) -> tuple[Arrays, Pixels, Days, Shift]:
    cover, blobs, rules = station.site.cover, station.ledger.blobs, station.config.rules
    if stored:
        marks, *memory = blobs.arrays(stored, "marks", "ndvi", "brightness", "age")
        day = decode_json(blobs.get(stored["day"]))
        d1 = robust_scars.RobustState(day, Memory(*memory), marks)
    else:
        d1 = robust_scars.RobustState.empty(station.site.grid.shape)
    layers, land = (look.ndvi, look.brightness, look.sky), (cover.burnable, cover.classes)
    d2 = robust_scars.advance(d1, *layers, hotspots, number, *land, rules.robust_scars)
    burned = d2.marks[d2.marks["scar"] > 0]
    return vars(d2.memory) | {"marks": d2.marks}, burned["pixel"], burned["scar"], d2.shift


def day_of_year_raster(scars: Scars | None, season: int, shape: Shape) -> Days:
    raster = np.zeros(shape, np.uint16)
    if scars is not None:
        raster.ravel()[scars["pixel"]] = (scars["day"] - 1) % days_in_year(season) + 1
    return raster
