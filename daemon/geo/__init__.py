"""Grids, ground areas, land cover and polygons."""
