"""The one path of a mosaic: watch, read, detect, advance, commit, publish, deliver.

`run` and `demo` find their files by watching; `process` and `rebuild` are given them. Delivery is
queued by the commit, and carried out by couriers that never hold the pipeline up.
"""

from datetime import date
from pathlib import Path

from ..state import days
from .daily.advance import advance_day
from .daily.commit import commit_day
from .errors import ScarwatchError
from .heap import return_free_memory
from .ingest.intake import Intake
from .products.revisions import publish
from .retention import seal_old_days
from .station import Station


def process(
    station: Station, intake: Intake, paths: list[Path], *, wait_for_sets: bool = False
) -> None:
    for day in intake.take(paths, wait_for_sets=wait_for_sets):  # read, detect
        catch_up(station, until=day)
    catch_up(station)


def catch_up(station: Station, until: date = date.max) -> None:
    """Advance each day whose inputs or predecessor changed. A rewind is nothing more than this."""
    publish(station)  # whatever a crash left committed but unpublished
    while not station.stopping() and (day := days.next_stale(station.ledger, until)):
        commit_day(station, advance_day(station, day))
        publish(station)
        seal_old_days(station)
        return_free_memory()
        station.progress("day")
    seal_old_days(station)


def refuse_unfinished_rebuild(station: Station) -> None:
    if season := station.ledger.meta("rebuilding"):
        raise ScarwatchError(
            f"a rebuild of season {season} was interrupted, and its days are incomplete. Run "
            f"`scarwatch rebuild {season}` with the same archive again"
        )
