"""A day's three rasters by our GeoTIFF writer, and by GDAL's."""

import time

import rasterio.shutil
from rasterio.io import MemoryFile

from scarwatch.daemon.geo.grid import Grid
from scarwatch.daemon.products.cog import BLOCK, cog, overview_count


def by_gdal(values, grid):
    """With plain overviews, which are the cheapest and would lose small fires."""
    place = {"crs": grid.crs, "transform": grid.transform, "dtype": values.dtype}
    size = {"count": len(values), "width": grid.width, "height": grid.height}
    codec = {"compress": "JPEG"} if len(values) == 3 else {"compress": "DEFLATE", "level": 1}
    layout = {"blocksize": BLOCK, "overviews": "FORCE_USE_EXISTING", "num_threads": "ALL_CPUS"}
    with rasterio.open("", "w+", "MEM", **place, **size) as source, MemoryFile() as target:
        source.write(values)
        source.build_overviews([2 << level for level in range(overview_count(grid.shape))])
        rasterio.shutil.copy(source, target.name, driver="COG", **layout, **codec)
        return target.read()


def cpu_seconds(folder):
    """Ours and GDAL's, each the best of three, for the rasters of the product in `folder`."""
    rasters = []
    for name in ("image.tif", "hotspots.tif", "scars.tif"):
        with rasterio.open(folder / name) as dataset:
            rasters.append((dataset.read(), Grid.of(dataset)))

    def seconds(write):
        start = time.process_time()
        for values, grid in rasters:
            write(values, grid)
        return time.process_time() - start

    writers = (lambda values, grid: cog(values, grid, {})), by_gdal
    turns = [list(map(seconds, writers)) for _ in range(3)]
    return map(min, zip(*turns, strict=True))
