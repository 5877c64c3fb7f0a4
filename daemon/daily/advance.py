"""Work out one day from its stored inputs and the day before."""

import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, dataclass
from datetime import datetime
from functools import partial
from typing import Any

import numpy as np
import structlog

from ...state import days, inputs, products
from ...state.codec import encode_array
from ..fires import tracker
from ..fires.record import FireState
from ..hotspots import decode_hotspots
from ..products import palette
from ..products.cog import read_cog
from ..products.day_summary import describe_day
from ..products.views import DayView, hotspot_records
from ..seasons import day_number
from ..station import Station, digest
from . import scars
from .evidence import Evidence, StoredPass, StoredTable, gather

log = structlog.get_logger()

NEEDS_REBUILD = (
    "This day's data changed after it had left the rewind window. Its hotspots and NDVI count for "
    "the season, but daily scars and fires need a rebuild: run `scarwatch rebuild`."
)


@dataclass(frozen=True, eq=False)
class Advanced:
    """A day ready to commit. `digest` covers its whole product, `news` all but the provenance."""

    day: days.Day
    layers: dict[str, str]
    view: DayView
    digest: str
    news: str
    acquired: float


def advance_day(station: Station, day: days.Day) -> Advanced:
    ledger, site, config = station.ledger, station.site, station.config
    passes = inputs.passes(ledger, day.day)
    evidence = _evidence(station, day, passes)
    earlier, own = days.before(ledger, day), ledger.layers(day.owner)
    d1 = ledger.layers(earlier.owner) if earlier else {}

    if day.sealed:
        step = scars.unchanged(station, own or d1, memory=bool(own))
    else:
        step = scars.step(station, d1, evidence, day_number(day.day, day.season))
    burned = np.zeros(0, np.int64) if step.scars is None else step.scars["pixel"]
    with ThreadPoolExecutor(1) as pool:  # the rasters are written while Python does the rest
        saving = pool.submit(step.save, ledger.blobs)
        fires = FireState.load(ledger.blobs, d1)
        tracker.track(fires, day.day, day.season, evidence, burned, site, config.fires)
        summary = describe_day(evidence, site, config, None if step.scars is None else burned)
        hotspots, features = hotspot_records(evidence.hotspots, site), fires.features(site.grid)
    layers = saving.result() | ledger.blobs.put_all(
        fires.encode() | {"fire_pixels": encode_array(evidence.fire_pixels)}
    )

    calendar = config.season.calendar
    scar_rules = (
        config.rules.robust_scars if config.scars.method == "robust" else config.rules.dynamic
    )
    summary["parameters"] |= {
        "scars": {"method": config.scars.method, **asdict(scar_rules)},
        "fires": config.fires.model_dump(),
    }
    summary |= {
        "season": day.season,
        "season_dates": [str(calendar.first_day(day.season)), str(calendar.last_day(day.season))],
        "in_season": calendar.in_season(day.day),
        "simulated": summary["simulated"] or _follows_simulated(station, earlier),
        "scars_need_rebuild": day.sealed,
        "shift": _shift(step.shift, summary["notes"]),
    }
    if day.sealed:
        summary["notes"].append(NEEDS_REBUILD)
    view = DayView(
        site.grid, site.borders, summary, evidence.classes, hotspots,
        scars.day_of_year_raster(step.scars, day.season, site.grid.shape),
        features, _picture(station, day, evidence),
    )  # fmt: skip

    skies = [ledger.layers(scene.owner)["sky"] for scene in passes]
    news = digest([view.hotspots, skies, [layers.get(name) for name in ("scars", "fires")]])
    whole = digest([news, summary])
    if renamed := fires.renamed_from(FireState.load(ledger.blobs, own)):
        summary["renamed_fires"] = renamed
    return Advanced(day, layers, view, whole, news, _acquired(station, evidence, passes))


def _evidence(station: Station, day: days.Day, passes: list[inputs.Pass]) -> Evidence:
    ledger = station.ledger

    def read(layers: dict[str, str], name: str) -> bytes | None:
        return ledger.blobs.get(layers[name]) if name in layers else None

    scenes = [StoredPass(p.facts, partial(read, ledger.layers(p.owner))) for p in passes]
    tables = {
        entry.origin: StoredTable(
            entry.sha256, decode_hotspots(ledger.read_layer(entry.owner, "rows") or b"")
        )
        for entry in inputs.tables(ledger, day.day)
    }
    return gather(day.day, scenes, tables, station.site)


def _follows_simulated(station: Station, earlier: days.Day | None) -> bool:
    product = products.find(station.ledger, "daily", str(earlier.day)) if earlier else None
    return bool(product and product.headline["simulated"])


def _shift(shift: scars.Shift, notes: list[str]) -> dict[str, float] | None:
    if shift is None:
        return None
    if (size := math.hypot(*shift)) > 1:
        notes.append(
            f"The image lies {size:.1f} pixels off the recent past. Beyond one pixel, daily scars "
            "are unreliable and hotspots may be misplaced: check the station's navigation."
        )
    return {"rows": round(shift[0], 2), "columns": round(shift[1], 2), "pixels": round(size, 2)}


def _picture(station: Station, day: days.Day, evidence: Evidence) -> Any:
    """A sealed day has given up its look, so it keeps the picture that it was published with."""
    if evidence.look:
        return palette.false_colour(evidence.look.ndvi, evidence.look.brightness)
    product = products.find(station.ledger, "daily", str(day.day)) if day.sealed else None
    image = station.ledger.read_layer(product.owner, "image.tif") if product else None
    return read_cog(image) if image else None


def _acquired(station: Station, evidence: Evidence, passes: list[inputs.Pass]) -> float:
    """The day's latest observation, from which the delivery deadline runs."""
    times = [scene.acquired for scene in passes]
    if timed := [spot.time for spot in evidence.hotspots if "T" in spot.time]:
        times.append(datetime.fromisoformat(max(timed)).timestamp())
    return max(times or [entry.received for entry in inputs.tables(station.ledger, evidence.day)])
