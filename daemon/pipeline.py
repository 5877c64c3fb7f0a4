"""The one path of a file: watch, read, detect, store, advance, commit, publish, deliver.

`run` and `demo` find their files by watching; `process` and `rebuild` are given them. Delivery is
queued by the commit, and carried out by couriers that never hold the pipeline up.
"""

from datetime import date
from itertools import zip_longest
from pathlib import Path

from ..state import days
from .daily.advance import advance_day
from .daily.commit import commit_day
from .daily.evidence import gather_day
from .daily.retention import seal_old_days
from .errors import ScarwatchError
from .heap import return_free_memory
from .ingest.reading import read_and_detect
from .ingest.register import Register
from .ingest.store import store_scene
from .ingest.survey import day_of, survey
from .ingest.tables import read_rows, store_table
from .products.revisions import publish
from .station import Station


def process(register: Register, paths: list[Path], *, again: bool = False) -> None:
    take_in(register, paths, again=again)
    catch_up(register.station)


def take_in(
    register: Register, paths: list[Path], *, watching: bool = False, again: bool = False
) -> None:
    """Store the files, and map each day but the last, to which more files may be on their way.

    While `watching`, a set of files that is not whole yet waits.
    """
    station = register.station
    tables, scenes = survey(register, paths, wait_for_sets=watching)
    while scenes and station.grid is None:  # the first usable scene gives the station its grid
        store_scene(register, read_and_detect(register, scenes.pop(0)))
    for path in tables:
        store_table(register, read_rows(register, path))

    dates = [day_of(station, scene) for scene in scenes]
    for scene, day, following in zip_longest(scenes, dates, dates[1:]):
        if station.stopping():
            break
        store_scene(register, read_and_detect(register, scene, again=again), again=again)
        if following and following != day:
            catch_up(station, until=day)


def catch_up(station: Station, until: date = date.max) -> None:
    """Advance each day whose inputs or predecessor changed. A rewind is nothing more than this."""
    publish(station)  # whatever a crash left committed but unpublished
    while not station.stopping() and (day := days.next_stale(station.ledger, until)):
        commit_day(station, advance_day(station, day, gather_day(station, day)))
        publish(station)
        seal_old_days(station)
        return_free_memory()
        station.progress(f"day {day.day}")
    station.ledger.blobs.hold_arrays({})  # of a pass that changed no day
    seal_old_days(station)


def refuse_unfinished_rebuild(station: Station) -> None:
    if season := station.ledger.meta("rebuilding"):
        raise ScarwatchError(
            f"a rebuild of season {season} was interrupted, and its days are incomplete. Run "
            f"`scarwatch rebuild {season}` with the same archive again"
        )
