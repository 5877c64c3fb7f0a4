"""Grids, ground areas, land cover and polygons."""

from rasterio.env import set_gdal_config

# GDAL's cache would grow to 5% of the machine's memory. The limit is the whole process's, so one
# thread's `rasterio.Env` would undo another's.
set_gdal_config("GDAL_CACHEMAX", 32 << 20)
