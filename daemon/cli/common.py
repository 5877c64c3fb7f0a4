"""Options and output that several commands share."""

import json
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..errors import ConfigError

if TYPE_CHECKING:
    from ..config import Config

ConfigPath = Annotated[Path, typer.Option("--config", "-c", help="The station's configuration.")]
OptionalConfig = Annotated[
    Path | None,
    typer.Option("--config", "-c", help="Take input settings and thresholds from a station.toml."),
]
Out = Annotated[Path, typer.Option(help="The folder to write into.")]
LandCover = Annotated[Path | None, typer.Option(help="Land cover GeoTIFF; trees and shrubs burn.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON.")]
Deliver = Annotated[bool, typer.Option("--deliver", help="Send the products to the agencies too.")]
DEFAULT_CONFIG = Path("station.toml")


def settings(path: Path | None, **sections: Mapping[str, object]) -> "Config":
    """A configuration, or the defaults, with the keys that the command line gives laid over it."""
    from ..config.loading import load_config, standalone_config

    config = load_config(path) if path else standalone_config()
    for name, keys in sections.items():
        given = {key: value for key, value in keys.items() if value is not None}
        config = config.model_copy(update={name: getattr(config, name).model_copy(update=given)})
    return config


def start_logging(*, brief: bool = True) -> None:
    from ..monitoring.logs import configure_logging

    configure_logging(brief=brief)


@contextmanager
def progress_bar(label: str, total: int | None = None) -> Iterator[Callable[..., None]]:
    """A bar on a terminal, and nothing elsewhere. The block gets rich's `update` for it."""
    from rich import console, progress

    columns = (*progress.Progress.get_default_columns()[:3], progress.TimeElapsedColumn())
    terminal = console.Console(stderr=True)
    with progress.Progress(
        *columns, console=terminal, transient=True, disable=not sys.stderr.isatty()
    ) as bar:
        task = bar.add_task(label, total=total)
        yield lambda **changes: bar.update(task, **changes)


def write_files(folder: Path, files: Mapping[str, bytes]) -> None:
    """Write a product into a user's folder, and say what it found."""
    from ...state.durable import write_file

    if folder.exists() and not folder.is_dir():
        raise ConfigError(f"{folder}: is a file. Give --out a folder")
    for name, content in files.items():
        write_file(folder.absolute() / name, content)
    summary = json.loads(files["summary.json"])
    print(f"{folder}: {summary['statement']}")
    own, funnel = summary.get("robust_funnel"), summary.get("funnel")
    if own or funnel:
        print(f"  Left after each test: {', '.join(map(str, own or funnel))}")
    if own and funnel:
        print(f"  CFDA, for comparison: {', '.join(map(str, funnel))}")
    for note in summary.get("notes", ()):
        print(f"  {note}")


def print_json(value: object) -> None:
    print(json.dumps(value, indent=2))
