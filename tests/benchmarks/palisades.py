"""The Palisades Fire: real NDVI and perimeter, with hotspots sampled inside the perimeter."""

import json

import numpy as np
import rasterio
from rasterio import features, warp

from scarwatch.daemon.geo.grid import Grid


def sampled_hotspots(pre, perimeter):
    """The pixels inside the perimeter, a random 30% of them, and the grid."""
    with rasterio.open(pre) as dataset:
        grid = Grid.of(dataset)
    shapes = [feature["geometry"] for feature in json.loads(perimeter.read_text())["features"]]
    placed = warp.transform_geom("EPSG:4326", grid.crs, shapes)
    inside = features.rasterize(placed, grid.shape, transform=grid.transform) > 0
    return inside, inside & (np.random.default_rng(0).random(grid.shape) < 0.3), grid
