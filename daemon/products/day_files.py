"""Every file of a daily product."""

from concurrent.futures import ThreadPoolExecutor

import shapely

from ..geo.towns import CREDIT
from ..records.evidence import FIRE, NOT_OBSERVED
from ..records.fires import CONFIRMED, LIKELY, OUT, Feature, Fire
from ..records.hotspots import HotspotRow
from ..records.resuming import worth_keeping
from ..records.summaries import DaySummary, SceneSummary
from . import formats, stac
from .bulletin import bulletin_files
from .cog import cog
from .geopackage import VectorLayer, as_geopackage, with_points
from .hotspot_lists import Listed, csv_header, listed
from .kml import as_kmz
from .maps import MapContent, draw_map
from .provenance import as_tags, provenance, title
from .statistics import statistics_files
from .views import DayView

_LEADING = "id status view first_seen last_seen last_look area_ha growth_ha latitude longitude"


def day_files(view: DayView[SceneSummary]) -> dict[str, bytes]:
    """The files by name, with the summary last."""
    summary, grid, tags = view.summary, view.grid, as_tags(view.summary)
    jobs = {}
    with ThreadPoolExecutor(2) as pool:  # it compresses while Python does the rest
        if view.scars is not None:
            if view.picture is not None:
                jobs["image.tif"] = pool.submit(cog, view.picture, grid, tags)
            jobs["scars.tif"] = pool.submit(cog, view.scars, grid, tags, precious=lambda v: v > 0)
        jobs["hotspots.tif"] = pool.submit(
            cog, view.classes, grid, tags, nodata=NOT_OBSERVED, precious=lambda v: v == FIRE
        )
        spots = listed(view.hotspots, summary.simulated)
        if isinstance(summary, DaySummary):
            about = title(summary), summary.statement
            jobs["fires.kmz"] = pool.submit(as_kmz, *about, view.fires, [s.kml for s in spots])
        files = {"map.png": draw_map(_map_content(view))} | _vector_files(view, spots)
    files = {name: job.result() for name, job in jobs.items()} | files | statistics_files(summary)
    last = {"summary.json": formats.as_json(summary)}
    if isinstance(summary, DaySummary):
        files["stac.json"] = formats.as_json(stac.item(summary, grid, files | last, view.zone))
    return files | last


def _vector_files(view: DayView[SceneSummary], spots: list[Listed]) -> dict[str, bytes]:
    summary, about = view.summary, provenance(view.summary)
    files = {
        "hotspots.csv": b"".join([csv_header(summary.simulated), *[spot.csv for spot in spots]]),
        "hotspots.geojson": formats.feature_collection([spot.geojson for spot in spots], about),
    }
    if not isinstance(summary, DaySummary):
        return files
    layers = {
        "fires": VectorLayer("MultiPolygon", Fire, view.fires, _LEADING.split()),
        "hotspots": VectorLayer("Point", HotspotRow, []),
    }
    package = as_geopackage(layers, as_tags(summary))
    points = [spot.geopackage for spot in spots]
    sources = [Feature(s, shapely.Point(s.longitude, s.latitude)) for s in view.static_sources]
    credit = CREDIT if view.fires and not view.places else ""
    return files | {
        "fires.geojson": formats.as_geojson(view.fires, about | {"grid": view.grid.to_json()}),
        "fronts.geojson": formats.as_geojson(view.fronts, about),
        "static_sources.geojson": formats.as_geojson(sources, about),
        "fires.gpkg": with_points(package, "hotspots", points, keep=worth_keeping(view.hotspots)),
        **bulletin_files(summary, view.fires, view.zone, credit),
    }


def _map_content(view: DayView[SceneSummary]) -> MapContent:
    summary = view.summary
    return MapContent(
        title=title(summary),
        caption=summary.statement,
        grid=view.grid,
        borders=view.borders,
        picture=view.picture,
        classes=view.classes,
        scars=None if summary.scar_area_ha is None else view.scars,
        dates=summary.season_dates if isinstance(summary, DaySummary) else None,
        fires=[fire for fire in view.fires if fire.properties.status != OUT],
        simulated=summary.simulated,
        has_imagery=summary.has_imagery,
        places=view.places,
        hotspots=view.hotspots,
        fronts=[f.shape for f in view.fronts if f.properties.rating in (CONFIRMED, LIKELY)],
    )
