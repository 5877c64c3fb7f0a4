"""Loose files as scenes and tables, on a grid that suits them."""

import sys
from dataclasses import replace
from datetime import date
from pathlib import Path

from ..config import Config
from ..errors import InputError
from ..geo.grid import Grid
from ..geo.placing import grid_for_swaths
from ..ingest.folders import data_files, is_sidecar
from ..readers.headers import Header, NoSceneError, read_header
from ..readers.imagery import sources
from ..readers.names import Stamp
from ..readers.tables import providers


def expand(paths: list[Path], config: Config) -> list[Path]:
    """Files, with each folder replaced by the files in it."""
    found, barred = [], (config.station.state, config.station.products)
    for path in (path.absolute() for path in paths):
        if path.is_dir():
            inside = list(data_files(path, config.input.ignore, barred))
            if not inside:
                raise InputError(f"{path}: holds no files. Check the path")
            found += inside
        elif len(paths) == 1 or not is_sidecar(path):
            found.append(path)
    return list(dict.fromkeys(found))


def read_inputs(
    paths: list[Path], config: Config, day: date | None = None
) -> tuple[list[sources.Source], dict[Path, providers.Table], Grid]:
    """The scenes, the tables, and a grid for them. `day` dates the scenes."""
    headers = _headers(expand(paths, config), config)
    scenes = sources.group(header for header in headers if not header.is_table)
    if day:
        scenes = [_dated(scene, day) for scene in scenes]
    read = {h.path: providers.read_table(h.path, config.input) for h in headers if h.is_table}
    if config.grid:
        return scenes, read, Grid.configured(config.grid)
    if scenes:
        return scenes, read, _grid_for(scenes, config)
    if not (hotspots := [spot for table in read.values() for spot in table.hotspots]):
        raise InputError(f"{paths[0]}: lists no hotspots, so it has no place. Set [grid]")
    return scenes, read, Grid.configured(providers.grid_around(hotspots))


def _headers(paths: list[Path], config: Config) -> list[Header]:
    headers, others = [], {}
    for path in paths:
        try:
            headers.append(read_header(path, config))
        except NoSceneError as error:
            others[path] = error
    for path, other in others.items():
        if not headers:
            raise other
        print(f"{path}: passed over, as a Level 2 product", file=sys.stderr)
    return headers


def _grid_for(scenes: list[sources.Source], config: Config) -> Grid:
    """The first scene's own or, if that is a swath, one around all of the swaths."""
    if isinstance(first := scenes[0].extent(config.input), Grid):
        return first
    others = (scene.extent(config.input) for scene in scenes[1:])
    return grid_for_swaths([first, *(other for other in others if not isinstance(other, Grid))])


def _dated(scene: sources.Source, day: date) -> sources.Source:
    if scene.moment and scene.stamp.day == day:
        return scene
    return replace(scene, headers=tuple(replace(h, stamp=Stamp(day)) for h in scene.headers))
