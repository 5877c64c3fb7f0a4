"""Take a hotspot table into the state, a day at a time."""

import time
from dataclasses import dataclass, replace
from datetime import UTC, date, timedelta
from pathlib import Path

import structlog

from ...state import days, inputs, table_days
from ...state.files import Status
from ..clock import local_day, local_moment
from ..errors import InputError, ScarwatchError
from ..readers.burn_inputs import named
from ..readers.names import stamp_in_name, stamp_in_tag
from ..readers.tables.providers import Table, by_day, read_table
from ..records.hotspots import Hotspot, decode_hotspots, encode_hotspots, in_order
from ..records.passes import InputFile
from ..station import Station
from .isolation import isolated
from .origins import adopt_namesake, origin_of
from .register import Register
from .survey import refuse_bad_date

log = structlog.get_logger()

_LONGEST_WINDOW = timedelta(7)  # of the rolling tables that providers offer


@dataclass(frozen=True)
class ReadTable:
    path: Path
    file: InputFile
    table: Table
    by_day: dict[date, list[Hotspot]]


def read_rows(register: Register, path: Path) -> ReadTable | None:
    station = register.station
    try:
        if station.grid is None:
            raise InputError(
                f"{path}: a hotspot table needs a grid to go on. Set [grid], or send a mosaic"
            )
        file, config = named(path), station.config
        table = isolated(config, path, read_table, path, config.input)
        covered = by_day(table, station.site.grid, station.site.zone)
        if latest := stamp_in_tag(max(table.times, default="")):
            refuse_bad_date(station, path, latest, max(covered))
        elif stamp := stamp_in_name(path.name):
            refuse_bad_date(station, path, stamp, stamp.local_day(station.site.zone))
    except (ScarwatchError, OSError) as error:
        register.reject([path], error)
        return None
    return ReadTable(path, file, table, covered)


def store_table(register: Register, read: ReadTable | None) -> None:
    if read is None or not register.unchanged([read.path]):
        return
    station, ledger, table = register.station, register.station.ledger, read.table
    adopt_namesake(station, read.path, read.by_day)
    origin = origin_of(read.path, station.config.station.drop)
    covered = _covered_days(register, read, table_days.of_origin(ledger, origin))
    changes = _changed_days(station, read, covered, origin, register.arrived([read.path]))
    on_grid = sum(map(len, read.by_day.values()))
    counts = f"{len(table.hotspots)} {table.provider} rows, {on_grid} of them on the grid"
    with ledger.transaction():
        station.keep_grid(station.site.grid)
        status: Status = "duplicate"
        for entry, blob in changes:
            others = inputs.tables(ledger, entry.day)
            if all(other.sha256 != entry.sha256 for other in others):
                status = "accepted"
            received = min([entry.received, *(other.received for other in others)])
            ledger.put("table_days", replace(entry, received=received))
            ledger.set_layers(entry.owner, {"rows": blob})
            station.touch(entry.day)
        if table.faults:  # its rows are real, and someone must still fetch the rest
            status, reason = "rejected", " ".join(table.faults)
        else:
            reason = ". ".join([counts, *(note.rstrip(".") for note in table.notes)])
        register.record([read.path], status, reason, off_grid=len(table.hotspots) - on_grid)
    if table.left_out:
        log.warning("part of a table was left out", reason=" ".join(table.left_out))
    register.days.update(covered)


def _covered_days(
    register: Register, read: ReadTable, stored: list[inputs.TableDay]
) -> dict[date, list[Hotspot]]:
    """The days of its rows, the day for which it reports no fire, and those whose rows it drops."""
    covered, quiet = dict(read.by_day), _day_of_issue(register, read, stored)
    if quiet and (not covered or max(covered) < quiet <= max(covered) + _LONGEST_WINDOW):
        covered[quiet] = []
    first, last = min(covered), max(covered)
    if _is_download(register.station, read.path) and read.by_day:
        first, last = first - timedelta(1), last + timedelta(1)  # a day in UTC spans two here
    return {entry.day: [] for entry in stored if first <= entry.day <= last} | covered


def _day_of_issue(
    register: Register, read: ReadTable, stored: list[inputs.TableDay]
) -> date | None:
    """The day that a table speaks for: the one in its name, or the one on which it came.

    Rows under a new name with no date may be an extract, which says nothing of later days.
    """
    station, path, zone = register.station, read.path, register.station.site.zone
    came, stamp = register.arrived([path]), stamp_in_name(path.name)
    if stamp and _is_download(station, path):
        return local_day(min(came, local_moment(stamp.day + timedelta(1), UTC) - 1), zone)
    if stamp:
        return min(stamp.local_day(zone), local_day(station.clock(), zone))
    if read.by_day and not _is_fetched_anew(register, read, stored):
        return None
    if read.by_day or not origin_of(path, station.config.station.drop).startswith("./"):
        came = station.clock() - max(time.time() - register.modified([path]), 0)
    return local_day(came, zone)


def _is_fetched_anew(register: Register, read: ReadTable, stored: list[inputs.TableDay]) -> bool:
    """Whether a known table was written again, and not merely restored, moved or read again."""
    if seen := table_days.modified_when_read(register.station.ledger, str(read.path)):
        return bool(stored) and seen != register.modified([read.path])
    return bool(stored) and all(entry.sha256 != read.file.sha256 for entry in stored)


def _is_download(station: Station, path: Path) -> bool:
    """Whether the station fetched the file itself, as the whole of one day in UTC."""
    return path.is_relative_to(station.config.station.downloads) and bool(stamp_in_name(path.name))


def _changed_days(
    station: Station,
    read: ReadTable,
    covered: dict[date, list[Hotspot]],
    origin: str,
    received: float,
) -> list[tuple[inputs.TableDay, str]]:
    """Write the rows of each day that this table changes, and return their blobs.

    A download to the same path replaces the last one from its own first row on. Earlier rows
    have merely rolled out of the provider's window, and stay. A file cut short withdraws none.
    """
    ledger, changes = station.ledger, []
    forgotten, begins = ledger.meta("forgotten_through") or "", min(read.table.times, default="~")
    if read.by_day and _is_download(station, read.path):
        begins = ""
    for day, rows in sorted(covered.items()):
        entry = inputs.TableDay(day, origin, read.file.sha256, received)
        if day.isoformat() <= forgotten or _sealed_with_it(station, entry):
            continue
        blob = ledger.read_layer(entry.owner, "rows")
        stored = decode_hotspots(blob) if blob else []
        if read.table.faults:
            kept = [row for row in stored if row not in rows]
        else:
            kept = [row for row in stored if row.time < begins]
        if (joined := in_order(kept + rows)) != stored or not blob:
            changes.append((entry, ledger.blobs.put(encode_hotspots(joined))))
            station.progress("")
    return changes


def _sealed_with_it(station: Station, entry: inputs.TableDay) -> bool:
    """Reading an archive again, from wherever it is now, must not call for a rebuild."""
    day, others = days.find(station.ledger, entry.day), inputs.tables(station.ledger, entry.day)
    return bool(day and day.sealed) and any(other.sha256 == entry.sha256 for other in others)
