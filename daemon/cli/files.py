"""Commands on loose imagery and tables."""

import sys
from datetime import datetime
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from ..errors import ConfigError
from ..sensors import Sensor
from .common import LandCover, OptionalConfig, Out, progress_bar, settings, write_files

Files = Annotated[list[Path], typer.Argument(metavar="FILE...")]
# As `config.detection.Detector`, whose imports would slow `--help`.
Algorithm = StrEnum("Algorithm", ["cfda", "igbp", "robust"])
SensorOption = Annotated[
    Sensor | None, typer.Option(case_sensitive=False, help="Whose channel numbers the files use.")
]


def init(
    samples: Annotated[
        list[Path] | None,
        typer.Option("--from", metavar="FILE...", help="One scene, or hotspot tables."),
    ] = None,
    folder: Annotated[Path, typer.Argument(metavar="[DIR]")] = Path(),
    area: Annotated[
        str | None,
        typer.Option(metavar="WEST,SOUTH,EAST,NORTH", help="The area to watch, in degrees."),
    ] = None,
    resolution: Annotated[
        float | None, typer.Option(metavar="METRES", help="The size of the grid's pixels.")
    ] = None,
    firms: Annotated[
        bool, typer.Option("--firms", help="Download NASA FIRMS's hotspots; needs a free key.")
    ] = False,
) -> None:
    """Write a commented station.toml that fits your files, or an area."""
    if not samples and area is None:
        raise ConfigError("give --from FILE..., or --area WEST,SOUTH,EAST,NORTH, or both")
    if resolution is not None and not 10 <= resolution <= 50_000:
        raise ConfigError(f"--resolution {resolution:g}: give metres, from 10 to 50000")
    from ..standalone.starter import parse_area, starter_config

    target = folder / "station.toml"
    if target.exists():
        raise ConfigError(f"{target}: exists already and was left alone. Name another folder")
    corners = None if area is None else parse_area(area)
    starter = starter_config(samples or [], settings(None), corners, resolution, firms)
    (folder / "drop").mkdir(parents=True, exist_ok=True)
    target.write_text(starter.text, encoding="utf-8")
    print("\n".join(starter.choices))
    then = "Start" if firms else f"Put files in {folder / 'drop'}, and start"
    print(f"Wrote {target}. {then}: scarwatch run -c {target}")


def inspect(paths: Files, sensor: SensorOption = None, config: OptionalConfig = None) -> None:
    """Show how files are understood: channels, units, time and grid."""
    from ..standalone import inspection
    from ..standalone.inputs import expand

    loaded, refused = settings(config, input={"sensor": sensor}), False
    for account in inspection.inspect(expand(paths, loaded), loaded):
        if isinstance(account, Exception):
            print(f"error: {account}", file=sys.stderr)
            refused = True
        else:
            print("\n".join(account))
    raise typer.Exit(int(refused))


def detect(
    paths: Files,
    out: Out,
    landcover: LandCover = None,
    algorithm: Annotated[
        Algorithm | None, typer.Option(help="The detector; cfda by default.")
    ] = None,
    sensor: SensorOption = None,
    date: Annotated[
        datetime | None,
        typer.Option(
            formats=["%Y-%m-%d", "%Y%m%d"], help="The scene's day, or the tables' day to map."
        ),
    ] = None,
    config: OptionalConfig = None,
) -> None:
    """Find the hotspots in files. Several days each get a folder."""
    from ..standalone.detect import detect

    loaded = settings(
        config,
        station={"landcover": landcover},
        input={"sensor": sensor},
        detection={"algorithm": algorithm and algorithm.value},
    )
    with progress_bar("Detecting") as update:
        for day, count, files in detect(paths, loaded, date.date() if date else None):
            write_files(out if count == 1 else out / str(day), files)
            update(total=count, advance=1)
