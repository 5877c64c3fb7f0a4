"""The `scarwatch` command. Commands import what they need late, so that `--help` is instant."""

import gc
import io
import os
import sqlite3
import sys
from pathlib import Path

import typer

from ..errors import ConfigError, ScarwatchError
from . import care, deliveries, files, science, station, status

__all__ = ["main"]

app = typer.Typer(
    help="Wildfire hotspots and burn scars for a satellite receiving station.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for command in (
    station.demo, files.init, station.run, station.process, station.season, status.status,
    files.inspect, files.detect, science.hands, science.differencing, science.validate,
    care.verify, care.backup, care.restore, care.rebuild,
):  # fmt: skip
    app.command()(command)
app.add_typer(deliveries.app, name="deliveries")


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"scarwatch {version('scarwatch')}")
        raise typer.Exit


@app.callback()
def _options(
    _: bool = typer.Option(False, "--version", help="Show the version.", callback=_show_version),
) -> None:
    pass


def _spread_file_lists(arguments: list[str]) -> list[str]:
    """Let `--from` and `--hotspots` take the several files that a shell's wildcard gives."""
    spread: list[str] = []
    for argument in arguments:
        if spread[-2:-1] in (["--from"], ["--hotspots"]) and Path(argument).is_file():
            spread.append(spread[-2])
        spread.append(argument)
    return spread


def main(arguments: list[str] | None = None) -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(200_000)  # a day makes many small records, and few cycles
    sys.setswitchinterval(0.0005)  # else a thread that compresses waits 5 ms after every tile
    if isinstance(sys.stdout, io.TextIOWrapper):  # a name must not crash an ASCII terminal
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        app(_spread_file_lists(sys.argv[1:] if arguments is None else arguments), "scarwatch")
    except ScarwatchError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, ConfigError) else 1)
    except (OSError, sqlite3.DatabaseError) as error:
        print(
            f"error: {error}. Check the path, its permissions and the free space, then run the "
            "command again; nothing that was committed is lost",
            file=sys.stderr,
        )
        sys.exit(1)
