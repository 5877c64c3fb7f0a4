"""Commands that look after the state."""

from pathlib import Path
from typing import Annotated

import typer

from ..errors import ScarwatchError
from .common import DEFAULT_CONFIG, ConfigPath, Deliver, progress_bar, settings, start_logging
from .station import finish


def verify(config: ConfigPath = DEFAULT_CONFIG) -> None:
    """Check the ledger, and every stored file against its hash."""
    from ...state import backup, ledger

    state = settings(config).station.state
    with progress_bar("Checking"), ledger.as_stored(state) as opened:
        problems = backup.problems(opened)
    if problems:
        raise ScarwatchError(
            "\n".join(
                [f"{state} is damaged:", *problems, "Restore a backup, or rebuild the season."]
            )
        )
    print(f"{state} is sound.")


def backup(folder: Path, config: ConfigPath = DEFAULT_CONFIG) -> None:
    """Copy the state to a new folder. Safe while the service runs."""
    from ...state.backup import copy_state

    with progress_bar("Copying"):
        copy_state(settings(config).station.state, folder.absolute())
    print(f"Backed up to {folder}")


def restore(folder: Path, config: ConfigPath = DEFAULT_CONFIG) -> None:
    """Put a backup in place of an absent or empty state."""
    from ...state.backup import copy_state

    state = settings(config).station.state
    with progress_bar("Restoring"):
        copy_state(folder.absolute(), state)
    print(f"Restored {state}. The service will take in what the drop folder has gained since.")


def rebuild(
    year: int,
    archive: Annotated[list[Path], typer.Argument(metavar="FILE_OR_DIR...")],
    config: ConfigPath = DEFAULT_CONFIG,
    allow_missing: Annotated[
        bool, typer.Option("--allow-missing", help="Go on even if the archive lacks scenes.")
    ] = False,
    deliver: Deliver = False,
) -> None:
    """Work a season out again from its archived files."""
    loaded = settings(config)
    start_logging()
    from ..season.job import map_due_seasons
    from ..service import rebuilding
    from ..standalone.inputs import expand
    from ..station import open_station

    files = expand(archive, loaded)
    with open_station(loaded, deliver=deliver) as station:
        with progress_bar("Rebuilding", len(files)) as update:
            station.progress = lambda step: update(advance=step == "file")
            register = rebuilding.rebuild(station, year, files, allow_missing=allow_missing)
            map_due_seasons(station)
        finish(station, register)
