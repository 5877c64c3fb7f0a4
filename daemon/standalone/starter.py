"""A commented station.toml that fits a station's own files, or an area."""

import json
import math
import warnings
from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path

import numpy as np

from ..clock import station_zone
from ..config import Config
from ..config.reading import GridSettings
from ..errors import ConfigError
from ..geo.grid import Grid
from ..geo.local_grids import Area, around_points, longitude_span, over_area
from ..readers.imagery.scene import read_scene
from ..records.hotspots import positions
from ..text import listed, path_text, printable
from .fire_season import fire_season
from .inputs import read_inputs

_FIRMS = "https://firms.modaps.eosdis.nasa.gov/api"
_FIRMS_SOURCES = ("VIIRS_NOAA20_NRT", "VIIRS_NOAA21_NRT", "VIIRS_SNPP_NRT", "MODIS_NRT")
_TEMPLATE = """\
# Made by `scarwatch init` for {subject}

[station]
drop = "drop"            # the station puts its files here; Scarwatch only reads them
state = "state"          # on a local disk; back it up with `scarwatch backup`
products = "products"
# name = "My station"
# timezone = "America/Edmonton"   # sets the day; without it, solar time at the grid's centre
# landcover = "landcover.tif"     # trees and shrubs burn; without it, everything does
# regions = "districts.gpkg"      # polygons with a `name`, for statistics and agencies
# exclusions = "flares.geojson"   # hotspots inside these polygons are left out

{grid}

[season]
start = "{season.start}"
end = "{season.end}"
post_fire = "{season.post_fire}"      # HANDS takes the 10-day composite that holds this day
method = "published"     # or "robust", "mhands"
{detection}
[scars]
method = "robust"        # or "published"

[passes]
deadline = "23:00"       # local time by which each day's data should have come
grace_minutes = 120

[http]
listen = "127.0.0.1:8750"   # the station page, /metrics, /healthz and /readyz
{downloads}
# [[agency]]
# name = "alberta"
# url = "/srv/fire-maps/alberta"   # or https://, sftp://, s3://, mailto:
"""
_ROBUST = """
[detection]
algorithm = "robust"     # or "cfda", "igbp", which were made for AVHRR
"""
_DOWNLOAD = """
[[download]]
url = "{url}"
key = {{ env = "FIRMS_MAP_KEY" }}
every_minutes = 15
"""


@dataclass(frozen=True)
class Starter:
    """The file's text, and its choices in words."""

    text: str
    choices: list[str]


@dataclass(frozen=True)
class _Sample:
    grid: Grid
    dates: list[date]
    robust: bool


def parse_area(text: str) -> Area:
    try:
        west, south, east, north = map(float, text.replace("\u2212", "-").split(","))
    except ValueError:
        raise ConfigError(
            f"--area {text!r}: give WEST,SOUTH,EAST,NORTH in degrees, such as -139,48,-114,60"
        ) from None
    west, east = (side - 360 * (side > 180) for side in (west, east))
    if not (-90 <= south < north <= 90 and abs(west) <= 180 and abs(east) <= 180 and west != east):
        raise ConfigError(
            f"--area {text}: is no area. Give WEST,SOUTH,EAST,NORTH: longitudes from -180 to 180, "
            "and latitudes from -90 to 90 with the south first"
        )
    if 0 < west - east < 180:
        raise ConfigError(
            f"--area {text}: its west lies east of its east, and going on across 180° would take "
            "in over half the Earth. Give the western edge first"
        )
    return west, south, east, north


def starter_config(
    paths: list[Path], config: Config, area: Area | None, metres: float | None, firms: bool
) -> Starter:
    """At least one of `paths` and `area` is given."""
    if area:
        grid = _configured(chosen := over_area(area, metres))
        config = config.model_copy(update={"grid": chosen})
    sample = _sample(paths, config, metres) if paths else _Sample(grid, [], robust=True)
    grid, (longitude, latitude) = sample.grid, sample.grid.centre
    season, settings = fire_season(latitude, sample.dates), _as_settings(grid)
    urls = _firms_urls(area or _area_of(grid)) if firms else []
    names = listed([printable(path_text(path.name)) for path in paths], 2)
    text = _TEMPLATE.format(
        subject=names or f"the area {_corners(area or _area_of(grid))}",
        grid=_grid_section(settings),
        season=season,
        detection=_ROBUST * sample.robust,
        downloads="".join(_DOWNLOAD.format(url=url) for url in urls),
    )
    why = "its latitude and the sample's dates" if sample.dates else "its latitude"
    fixed = "it cannot change after the first file" if settings else "taken from the first mosaic"
    choices = [
        f"Grid       {grid}, centred on {latitude:.2f}, {longitude:.2f}; {fixed}",
        f"Season     {season.start} to {season.end}, guessed from {why}; check [season]",
        f"Detector   {'robust' if sample.robust else 'cfda'}, for imagery",
    ]
    if firms:
        choices += [
            f"Downloads  NASA FIRMS every 15 minutes: {', '.join(_FIRMS_SOURCES)}",
            f"           Get a free key at {_FIRMS}/map_key/, and set FIRMS_MAP_KEY to it",
        ]
    return Starter(text, choices)


def _configured(settings: GridSettings) -> Grid:
    try:
        return Grid.configured(settings)
    except ConfigError as error:
        raise ConfigError(f"{str(error).partition('. Give')[0]}. Change --resolution") from None


def _sample(paths: list[Path], config: Config, metres: float | None) -> _Sample:
    scenes, tables, grid = read_inputs(paths, config)
    for scene in scenes:
        read_scene(scene, config.input)  # so that the station is not the first to refuse it
    hotspots = [spot for table in tables.values() for spot in table.hotspots]
    if metres and not config.grid:
        if scenes:
            grid = _configured(over_area(_area_of(grid), metres))
        else:
            grid = _configured(around_points(*positions(hotspots), metres))
    zone = station_zone(None, grid.centre[0])
    moments = [datetime.fromisoformat(spot.time) for spot in hotspots]
    stamps = [stamp for scene in scenes if (stamp := scene.known_stamp)]
    dates = [day for at in moments for day in (at.date(), at.astimezone(zone).date())]
    dates += [day for stamp in stamps for day in (stamp.day, stamp.local_day(zone))]
    sensors = {str(sensor) for scene in scenes if (sensor := scene.sensor(config.input))}
    return _Sample(grid, dates, robust=bool(sensors - {"avhrr"}))


def _area_of(grid: Grid) -> Area:
    longitude, latitude = (degrees[np.isfinite(degrees)] for degrees in grid.lattice())
    west, east = longitude_span(longitude)
    if east - west > 350:
        west, east = -180, 180
    low = [math.floor(10 * degrees) / 10 for degrees in (west, latitude.min())]
    high = [math.ceil(10 * degrees) / 10 for degrees in (east - 360 * (east > 180), latitude.max())]
    return low[0], low[1], high[0], high[1]


def _corners(area: Area) -> str:
    return ",".join(np.format_float_positional(degrees, 5, trim="-") for degrees in area)


def _firms_urls(area: Area) -> list[str]:
    """FIRMS takes no box across 180°. Two days in UTC always hold the last 24 hours."""
    west, south, east, north = area
    sides = [(west, east)] if west < east else [(west, 180.0), (-180.0, east)]
    boxes = [_corners((left, south, right, north)) for left, right in sides if left < right]
    return [f"{_FIRMS}/area/csv/{{key}}/{name}/{box}/2" for name in _FIRMS_SOURCES for box in boxes]


def _as_settings(grid: Grid) -> GridSettings | None:
    """With the shortest spelling of its CRS that leaves every pixel in place."""
    grid = grid.north_up()[0]
    step, skew, west, _, down, north = grid.coefficients
    if skew or abs(step + down) > 1e-9 * step:
        return None
    bounds = west, north - step * grid.height, west + step * grid.width, north
    with warnings.catch_warnings(action="ignore"):  # that a PROJ string may lose something
        proj = (grid.projection.to_proj4() or "").split()
    idle = ("+x_0=0", "+y_0=0", "+units=m", "+no_defs", "+type=crs")
    authority = ":".join(grid.projection.to_authority() or ())
    for crs in filter(None, (authority, " ".join(word for word in proj if word not in idle))):
        settings = GridSettings(crs=crs, bounds=bounds, resolution=step)
        if Grid.configured(settings).matches(grid):
            return settings
    return GridSettings(crs=grid.projection.to_wkt(), bounds=bounds, resolution=step)


def _grid_section(grid: GridSettings | None) -> str:
    if grid is None:
        return "# The pixels are not square, so the grid is taken from the first mosaic."
    return (
        "[grid]                   # fixed once the first file is in\n"
        f"crs = {json.dumps(grid.crs, ensure_ascii=False)}\n"
        f"bounds = {json.dumps(grid.bounds)}   # west, south, east, north\n"
        f"resolution = {grid.resolution}"
    )
