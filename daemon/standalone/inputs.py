"""Loose files as scenes and tables, on a grid that suits them."""

from dataclasses import replace
from datetime import date
from pathlib import Path

from ..config import Config
from ..errors import InputError
from ..geo.grid import Grid
from ..ingest.watch import data_files
from ..readers.headers import Header, read_header
from ..readers.imagery import sources
from ..readers.names import Stamp
from ..readers.tables import providers


def expand(paths: list[Path], config: Config) -> list[Path]:
    """Files, with each folder replaced by the files in it."""
    found = []
    for path in (path.absolute() for path in paths):
        if path.is_dir():
            inside = [file for file in data_files(path, config.input.ignore) if file.is_file()]
            if not inside:
                raise InputError(f"{path}: holds no files. Check the path")
            found += inside
        elif path.suffix != ".hdr" or len(paths) == 1:  # an ENVI header comes with its data
            found.append(path)
    return list(dict.fromkeys(found))


def read_inputs(
    paths: list[Path], config: Config, day: date | None = None
) -> tuple[list[sources.Source], dict[Path, providers.Table], Grid]:
    """The scenes, the tables, and a grid for them. `day` dates the scenes."""
    headers = [read_header(path, config) for path in expand(paths, config)]
    scenes = sources.group(header for header in headers if not header.is_table)
    if day:
        scenes = [sources.Source(tuple(_dated(h, day) for h in scene.headers)) for scene in scenes]
    read = {h.path: providers.read_table(h.path, config.input) for h in headers if h.is_table}
    if config.grid:
        return scenes, read, Grid.configured(config.grid)
    if scenes:
        return scenes, read, scenes[0].grid(config.input)
    if not (hotspots := [spot for table in read.values() for spot in table.hotspots]):
        raise InputError(f"{paths[0]}: lists no hotspots, so it has no place. Set [grid]")
    return scenes, read, Grid.configured(providers.grid_around(hotspots))


def _dated(header: Header, day: date) -> Header:
    agrees = header.stamp and header.stamp.moment and header.stamp.day == day
    return header if agrees else replace(header, stamp=Stamp(day))
