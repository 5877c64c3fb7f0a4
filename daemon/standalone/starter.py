"""A commented station.toml that fits a station's own files."""

import json
from pathlib import Path

from ..config import Config
from ..geo.grid import Grid
from ..text import path_text, printable
from .inputs import expand, read_inputs
from .inspection import inspect

_TEMPLATE = """\
# Made by `scarwatch init` from:
{description}

[station]
drop = "drop"            # the station puts its files here; Scarwatch only reads them
state = "state"          # on a local disk; back it up with `scarwatch backup`
products = "products"
# name = "My station"
# timezone = "America/Edmonton"   # sets the day; without it, solar time at the grid's centre
# landcover = "landcover.tif"     # IGBP classes 1-9 burn; without it, everything does
# regions = "districts.gpkg"      # polygons with a `name`, for statistics and agencies
# exclusions = "flares.geojson"   # hotspots inside these polygons are left out

{grid}

[season]
start = "{start}"
end = "{end}"
post_fire = "{post_fire}"      # HANDS takes the 10-day composite that holds this day
method = "published"     # or "robust", "mhands"

[scars]
method = "robust"        # or "published"

[passes]
deadline = "23:00"       # local time by which each day's data should have come
grace_minutes = 120

[http]
listen = "127.0.0.1:8750"   # the station page, /metrics, /healthz and /readyz

# [[agency]]
# name = "alberta"
# url = "/srv/fire-maps/alberta"   # or https://, sftp://, s3://, mailto:
"""


def starter_config(paths: list[Path], config: Config) -> str:
    description = []
    for account in inspect(expand(paths, config), config):
        if isinstance(account, Exception):
            raise account
        description += [Path(account[0]).name, *account[1:]]
    grid = read_inputs(paths, config)[2]
    southern = grid.centre[1] < 0
    start, end, post_fire = ("10-01", "04-30", "04-01") if southern else ("04-01", "10-31", "09-11")
    comments = (
        "#   " + " " * line.startswith(" ") + printable(path_text(line))
        for line in description[:40]
    )
    dates = {"start": start, "end": end, "post_fire": post_fire}
    return _TEMPLATE.format(description="\n".join(comments), grid=_grid_section(grid), **dates)


def _grid_section(grid: Grid) -> str:
    step, skew, west, _, down, north = grid.coefficients
    if skew or abs(step + down) > 1e-9 * step:
        return "# The pixels are not square, so the grid is taken from the first mosaic."
    authority = grid.projection.to_authority(min_confidence=100)
    crs = ":".join(authority) if authority else grid.projection.to_wkt()
    bounds = [west, north - step * grid.height, west + step * grid.width, north]
    return (
        "[grid]                   # fixed once the first file is in\n"
        f"crs = {json.dumps(crs, ensure_ascii=False)}\n"
        f"bounds = {json.dumps(bounds)}   # west, south, east, north\n"
        f"resolution = {step}"
    )
