"""Work out one day from its stored inputs and the day before."""

import math
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, dataclass
from datetime import datetime

import numpy as np
from msgspec import structs

from ...algorithms.arrays import Bytes
from ...state import days, inputs, products
from ...state.blobs import sha256
from ...state.codec import encode_array
from ..config.calendar import day_number
from ..products import palette
from ..products.cog import read_cog
from ..products.day_summary import describe_day, with_fires
from ..products.views import DayView, hotspot_rows
from ..records.evidence import Evidence
from ..records.hotspots import HotspotRow
from ..records.plain import compact_json, digest, recast
from ..records.resuming import resumed
from ..records.summaries import DayHeadline, DaySummary, Shift
from ..station import Station
from . import fires, scars

NEEDS_REBUILD = (
    "This day's data changed after it had left the rewind window. Its hotspots and NDVI count for "
    "the season, but daily scars and fires need a rebuild: run `scarwatch rebuild`."
)


@dataclass(frozen=True, eq=False)
class Advanced:
    """A day ready to commit. `digest` covers its whole product, `news` all but the provenance."""

    day: days.Day
    layers: dict[str, str]
    view: DayView[DaySummary]
    digest: str
    news: str
    acquired: float


def advance_day(station: Station, day: days.Day, evidence: Evidence) -> Advanced:
    ledger, site, config = station.ledger, station.site, station.config
    earlier, own = days.before(ledger, day), ledger.layers(day.owner)
    d1 = ledger.layers(earlier.owner) if earlier else {}

    if day.sealed:
        step = scars.unchanged(station, own or d1, memory=bool(own))
    else:
        step = scars.step(station, d1, evidence, day_number(day.day, day.season))
    burned = np.zeros(0, np.int64) if step.scars is None else step.scars["pixel"]
    with ThreadPoolExecutor(1) as pool:  # the rasters are written while Python does the rest
        saving = pool.submit(step.save, ledger.blobs)
        look = evidence.look  # coloured only once the memory's arrays have been let go
        colouring = look and pool.submit(palette.false_colour, look.ndvi, look.brightness)
        followed = fires.follow(station, day, d1, evidence, burned)
        scene = describe_day(evidence, site, config, None if step.scars is None else burned)
        hotspots = hotspot_rows(evidence.hotspots, site)
    layers = saving.result() | ledger.blobs.put_all(
        followed.layers | {"fire_pixels": encode_array(evidence.fire_pixels)}
    )

    calendar, method = config.season.calendar, config.scars.method
    scar_rules = config.rules.robust_scars if method == "robust" else config.rules.dynamic
    scene.parameters["scars"] = {"method": method, **asdict(scar_rules)}
    scene.parameters["fires"] = config.fires.model_dump(exclude={"always_static", "never_static"})
    scene.simulated |= _follows_simulated(station, earlier)
    shift = _shift(step.shift, scene.notes)
    scene.notes += followed.notes + [NEEDS_REBUILD] * day.sealed
    summary = DaySummary(
        **structs.asdict(scene),
        season=day.season,
        season_dates=(calendar.first_day(day.season), calendar.last_day(day.season)),
        in_season=calendar.in_season(day.day),
        scars_need_rebuild=day.sealed,
        shift=shift,
    )
    summary = with_fires(summary, followed.fires)
    view = DayView(
        grid=site.grid,
        borders=site.borders,
        summary=summary,
        classes=evidence.classes,
        hotspots=hotspots,
        picture=colouring.result() if colouring else _kept_picture(station, day),
        scars=scars.day_of_year_raster(step.scars, day.season, site.grid.shape),
        fires=followed.fires,
        fronts=followed.fronts,
        static_sources=followed.static_sources,
        places=config.station.places,
        zone=site.zone,
    )

    rows = sha256(b"".join(_encoded(hotspots)))
    news = digest([rows, evidence.skies, [layers.get(name) for name in ("scars", "fires")]])
    whole = digest([news, summary, followed.static_sources])
    if followed.renamed:
        summary.renamed_fires = followed.renamed
    return Advanced(day, layers, view, whole, news, _acquired(station, evidence))


@resumed
def _encoded(hotspots: Sequence[HotspotRow]) -> list[bytes]:
    return [compact_json(structs.astuple(spot)) for spot in hotspots]


def _follows_simulated(station: Station, earlier: days.Day | None) -> bool:
    product = products.find(station.ledger, "daily", str(earlier.day)) if earlier else None
    return bool(product and recast(product.headline, DayHeadline).simulated)


def _shift(shift: scars.Shift, notes: list[str]) -> Shift | None:
    if shift is None:
        return None
    if (size := math.hypot(*shift)) > 1:
        notes.append(
            f"The image lies {size:.1f} pixels off the recent past. Beyond one pixel, daily scars "
            "are unreliable and hotspots may be misplaced: check the station's navigation."
        )
    return Shift(round(shift[0], 2), round(shift[1], 2), round(size, 2))


def _kept_picture(station: Station, day: days.Day) -> Bytes | None:
    """A sealed day has given up its look, so it keeps the picture that it was published with."""
    product = products.find(station.ledger, "daily", str(day.day)) if day.sealed else None
    image = station.ledger.read_layer(product.owner, "image.tif") if product else None
    return read_cog(image) if image else None


def _acquired(station: Station, evidence: Evidence) -> float:
    """The day's latest observation, from which the delivery deadline runs."""
    times = [] if evidence.last_pass is None else [evidence.last_pass]
    if timed := next((spot.time for spot in reversed(evidence.hotspots) if "T" in spot.time), ""):
        times.append(datetime.fromisoformat(timed).timestamp())
    return max(times or [entry.received for entry in inputs.tables(station.ledger, evidence.day)])
