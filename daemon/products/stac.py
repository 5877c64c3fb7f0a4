"""A STAC item that lists a product's files with their checksums."""

from collections.abc import Mapping
from pathlib import PurePath

import numpy as np
import shapely

from ...state.blobs import sha256
from ..geo.grid import Grid
from ..geo.polygons import to_lonlat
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


def footprint(grid: Grid) -> shapely.Geometry:
    frame = shapely.segmentize(shapely.box(0, 0, grid.width, grid.height), max(grid.shape) / 16)
    if np.isfinite(grid.to_lonlat(*shapely.get_coordinates(frame).T)).all():
        return to_lonlat(np.array([frame]), grid)[0]
    lon, lat = grid.lattice()  # a full disc's corners are in space
    return shapely.box(np.nanmin(lon), np.nanmin(lat), np.nanmax(lon), np.nanmax(lat))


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


def item(summary: DaySummary, grid: Grid, files: Mapping[str, bytes]) -> dict[str, object]:
    shape, day = footprint(grid), summary.date
    times = sorted(scene.time for scene in summary.passes if "T" in scene.time)
    return {
        "type": "Feature",
        "stac_version": "1.1.0",
        "stac_extensions": ["https://stac-extensions.github.io/file/v2.1.0/schema.json"],
        "id": f"scarwatch-{day}",
        "geometry": shapely.geometry.mapping(shape),
        "bbox": list(shape.bounds),
        "properties": {
            "title": f"Fire map of {day}" + " (simulated)" * summary.simulated,
            "description": summary.statement,
            "datetime": times[-1] if times else None,
            "start_datetime": times[0] if times else f"{day}T00:00:00Z",
            "end_datetime": times[-1] if times else f"{day}T23:59:59Z",
            "scarwatch:revision": summary.revision,
            "scarwatch:simulated": summary.simulated,
        },
        "links": [],
        "assets": assets(files),
    }
