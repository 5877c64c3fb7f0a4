"""A STAC item that lists a product's files with their checksums."""

from collections.abc import Mapping
from datetime import date, timedelta, tzinfo
from pathlib import PurePath

import shapely

from ...state.blobs import sha256
from ..clock import iso, local_moment, station_zone
from ..geo.footprint import bounding_box, footprint
from ..geo.grid import Grid
from ..records.summaries import DaySummary

_MEDIA_TYPES = {
    ".tif": "image/tiff; application=geotiff; profile=cloud-optimized",
    ".csv": "text/csv",
    ".geojson": "application/geo+json",
    ".gpkg": "application/geopackage+sqlite3",
    ".kmz": "application/vnd.google-earth.kmz",
    ".png": "image/png",
    ".html": "text/html",
    ".txt": "text/plain",
    ".json": "application/json",
}
_SHA256_MULTIHASH = "1220"


def media_type(name: str) -> str:
    return _MEDIA_TYPES[PurePath(name).suffix]


def assets(files: Mapping[str, bytes]) -> dict[str, object]:
    return {
        name: {
            "href": f"./{name}",
            "type": media_type(name),
            "roles": [{"map.png": "overview", "summary.json": "metadata"}.get(name, "data")],
            "file:size": len(content),
            "file:checksum": _SHA256_MULTIHASH + sha256(content),
        }
        for name, content in files.items()
    }


def item(
    summary: DaySummary, grid: Grid, files: Mapping[str, bytes], zone: tzinfo | None = None
) -> dict[str, object]:
    """A day with no timed pass spans the station's own day, in `zone` or else in solar time."""
    shape, day = footprint(grid), date.fromisoformat(summary.date)
    zone = zone or station_zone(None, grid.centre[0])
    times = sorted(scene.time for scene in summary.passes if "T" in scene.time)
    start, end = local_moment(day, zone), local_moment(day + timedelta(1), zone) - 1
    return {
        "type": "Feature",
        "stac_version": "1.1.0",
        "stac_extensions": ["https://stac-extensions.github.io/file/v2.1.0/schema.json"],
        "id": f"scarwatch-{day}",
        "geometry": shapely.geometry.mapping(shape),
        "bbox": bounding_box(shape),
        "properties": {
            "title": f"Fire map of {day}" + " (simulated)" * summary.simulated,
            "description": summary.statement,
            "datetime": times[-1] if times else None,
            "start_datetime": times[0] if times else iso(start),
            "end_datetime": times[-1] if times else iso(end),
            "scarwatch:revision": summary.revision,
            "scarwatch:simulated": summary.simulated,
        },
        "links": [],
        "assets": assets(files),
    }
