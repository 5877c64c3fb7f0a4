"""Write a simulated world as a station would deliver it. Every file is tagged as simulated."""

import json
from pathlib import Path
from typing import Any

import numpy as np
import pyproj
import rasterio
import shapely
from numpy.typing import NDArray

from ...algorithms.arrays import Scene, Shape
from ..config.reading import ROLES
from ..geo.grid import Grid
from ..geo.polygons import to_lonlat

_SCALES = (1e-4, 1e-4, 0.01, 0.01, 0.01)
_FILL = 65535


def boreal_grid(shape: Shape) -> Grid:
    """1 km pixels in Canada's Lambert projection, centred on northern Alberta where they fit."""
    height, width = shape
    x, y = (-1_150_000, 1_150_000) if max(shape) < 2000 else (300_000, 1_500_000)
    corner = (1000.0, 0.0, x - 500.0 * width, 0.0, -1000.0, y + 500.0 * height)
    return Grid(pyproj.CRS(3978).to_wkt(), corner, width, height)


def write_raster(
    path: Path,
    bands: NDArray[Any],
    grid: Grid,
    nodata: float | None = None,
    compress: bool = True,
    **facts: object,
) -> None:
    """Under a temporary name first, as a careful station does."""
    bands, partial = bands.reshape(-1, *grid.shape), path.with_name(f".{path.name}.part")
    with rasterio.open(
        partial,
        "w",
        driver="GTiff",
        width=grid.width,
        height=grid.height,
        count=len(bands),
        dtype=bands.dtype,
        crs=grid.crs,
        transform=grid.transform,
        nodata=nodata,
        tiled=True,
        num_threads="ALL_CPUS",
        **{"compress": "deflate", "predictor": 2} if compress else {},
    ) as dataset:
        for name, value in facts.items():
            setattr(dataset, name, value)
        dataset.update_tags(SIMULATED="true")
        dataset.write(bands)
    partial.replace(path)


def write_mosaic(path: Path, scene: Scene, grid: Grid) -> None:
    write_packed(path, pack(scene), grid)


def pack(scene: Scene) -> NDArray[np.uint16]:
    packed = np.empty((5, *scene.shape), np.uint16)
    for out, band, scale in zip(packed, scene.bands, _SCALES, strict=True):
        out[:] = np.nan_to_num(np.clip(np.rint(band / scale), 0, _FILL - 1), nan=_FILL)
    return packed


def write_packed(path: Path, packed: NDArray[np.uint16], grid: Grid, compress: bool = True) -> None:
    units = ("1", "1", "K", "K", "K")
    write_raster(
        path, packed, grid, _FILL, compress, scales=_SCALES, descriptions=ROLES, units=units
    )


def write_districts(path: Path, grid: Grid) -> None:
    """Three made-up districts that share the grid."""
    width, height = grid.width, grid.height
    boxes = {
        "West": shapely.box(0, 0, width * 0.45, height),
        "North-east": shapely.box(width * 0.45, 0, width, height * 0.5),
        "South-east": shapely.box(width * 0.45, height * 0.5, width, height),
    }
    shapes = to_lonlat(shapely.segmentize(np.array(list(boxes.values())), 4), grid)
    features = [
        {
            "type": "Feature",
            "properties": {"name": name},
            "geometry": shapely.geometry.mapping(shape),
        }
        for name, shape in zip(boxes, shapes, strict=True)
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
