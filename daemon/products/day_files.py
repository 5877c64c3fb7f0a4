"""Every file of a daily product."""

from collections import Counter
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from datetime import date
from typing import Any

import numpy as np
import shapely

from ..fires.record import GROWING, HIDDEN, NEW, QUIET, STATUSES
from . import formats, stac
from .cog import cog
from .kml import as_kmz
from .maps import MapContent, draw_map
from .palette import FIRE, NOT_OBSERVED
from .templating import render
from .views import HOTSPOT_COLUMNS, DayView, Feature

_NUMBERS = ("latitude", "longitude", "brightness", "scan", "track", "bright_t31", "frp")
_HOTSPOT_TYPES = {name: float if name in _NUMBERS else str for name in HOTSPOT_COLUMNS}
_FIRE_TYPES = {
    **dict.fromkeys(("id", "status", "view", "first_seen", "last_seen", "last_look"), str),
    **dict.fromkeys(("area_ha", "growth_ha", "latitude", "longitude"), float),
    "hotspots": int, "direction": str, "region": str, "rekindled": bool, "has_scar": bool,
    "merged": list,
}  # fmt: skip


def provenance(summary: dict[str, Any]) -> dict[str, Any]:
    """What every file says of itself, so that none misleads when it travels alone."""
    keys = ("date", "season", "revision", "simulated", "statement")
    return {key: summary[key] for key in keys if summary.get(key) is not None}


def as_tags(summary: dict[str, Any]) -> dict[str, str]:
    said = provenance(summary).items()
    return {k.upper(): str(v).lower() if isinstance(v, bool) else str(v) for k, v in said}


def statistics_files(summary: dict[str, Any]) -> dict[str, bytes]:
    return {
        f"{key}.csv": formats.as_csv(list(summary[key][0]), summary[key], summary["simulated"])
        for key in ("regions", "landcover")
        if summary.get(key)
    }


def day_files(view: DayView) -> dict[str, bytes]:
    """The files by name, with the summary last."""
    summary, grid, tags = view.summary, view.grid, as_tags(view.summary)
    if view.fires is not None:
        counts = Counter(fire.properties["status"] for fire in view.fires)
        summary["fires"] = {status: counts[status] for status in STATUSES}
        summary["new_fires"] = [f["id"] for f in _bulletin_sections(view.fires)["New fires"]]

    jobs = {}
    with ThreadPoolExecutor(2) as pool:  # tiles are compressed while the rest is written
        if view.scars is not None:
            if view.picture is not None:
                jobs["image.tif"] = pool.submit(cog, view.picture, grid, tags)
            jobs["scars.tif"] = pool.submit(cog, view.scars, grid, tags, precious=lambda v: v > 0)
        jobs["hotspots.tif"] = pool.submit(
            cog, view.classes, grid, tags, nodata=NOT_OBSERVED, precious=lambda v: v == FIRE
        )
        files = {"map.png": draw_map(_map_content(view))} | _vector_files(view)
    files = {name: job.result() for name, job in jobs.items()} | files | statistics_files(summary)
    last = {"summary.json": formats.as_json(summary)}
    if view.fires is not None:
        files["stac.json"] = formats.as_json(stac.item(summary, grid, files | last))
    return files | last


def _vector_files(view: DayView) -> dict[str, bytes]:
    summary, about = view.summary, provenance(view.summary)
    places = np.array([(row["longitude"], row["latitude"]) for row in view.hotspots]).reshape(-1, 2)
    hotspots = list(map(Feature, view.hotspots, shapely.points(places)))
    files = {
        "hotspots.csv": formats.as_csv(HOTSPOT_COLUMNS, view.hotspots, summary["simulated"]),
        "hotspots.geojson": formats.as_geojson(hotspots, about),
    }
    if view.fires is None:
        return files
    layers: dict[str, formats.Layer] = {
        "fires": ("MultiPolygon", _FIRE_TYPES, view.fires),
        "hotspots": ("Point", _HOTSPOT_TYPES, hotspots),
    }
    bulletin = {
        "summary": summary,
        "title": title(summary),
        "sections": _bulletin_sections(view.fires),
    }
    return files | {
        "fires.geojson": formats.as_geojson(view.fires, about),
        "fires.gpkg": formats.as_geopackage(layers, as_tags(summary)),
        "fires.kmz": as_kmz(title(summary), summary["statement"], view.fires, view.hotspots),
        "bulletin.html": render("bulletin.html", **bulletin),
        "bulletin.txt": render("bulletin.txt", **bulletin),
    }


def title(summary: dict[str, Any]) -> str:
    what = f"Fires on {summary['date']}" if "date" in summary else "Burned area"
    if "date" not in summary and summary["season"]:
        what += f" of {summary['season']}"
    where = f", {summary['region']}" if "region" in summary else ""
    revised = f" (revision {summary['revision']})" if summary["revision"] > 1 else ""
    return f"{'SIMULATED: ' * summary['simulated']}{what}{where}{revised}"


def _bulletin_sections(fires: Sequence[Feature]) -> dict[str, list[dict[str, Any]]]:
    headings = {NEW: "New fires", GROWING: "Growing", HIDDEN: "Could not be seen", QUIET: "Quiet"}
    sections: dict[str, list[dict[str, Any]]] = {heading: [] for heading in headings.values()}
    for fire in (feature.properties for feature in fires):
        if heading := headings.get(NEW if fire["rekindled"] else fire["status"]):
            sections[heading].append(fire)
    return sections


def _map_content(view: DayView) -> MapContent:
    summary = view.summary
    dates = tuple(date.fromisoformat(day) for day in summary.get("season_dates", ()))
    return MapContent(
        title(summary), summary["statement"], view.grid, view.borders, view.picture, view.classes,
        None if summary["scar_area_ha"] is None else view.scars,
        (dates[0], dates[1]) if dates else None,
        [fire for fire in view.fires or () if fire.properties["status"] != "out"],
    )  # fmt: skip
