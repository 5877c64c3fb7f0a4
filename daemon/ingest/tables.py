"""Take a hotspot table into the state, a day at a time."""

from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path

from ...state import inputs
from ..errors import InputError, ScarwatchError
from ..readers.burn_inputs import named
from ..readers.names import stamp_in_tag
from ..readers.tables.providers import Table, by_day, read_table
from ..records.hotspots import Hotspot, decode_hotspots, encode_hotspots, in_order
from ..records.passes import InputFile
from ..station import Station
from .isolation import isolated
from .register import Register
from .survey import refuse_bad_date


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
        days = by_day(table, station.site.grid, station.site.zone)
        if latest := stamp_in_tag(max(table.times, default="")):
            refuse_bad_date(station, path, latest, max(days))
    except (ScarwatchError, OSError) as error:
        register.reject([path], error)
        return None
    return ReadTable(path, file, table, days)


def store_table(register: Register, read: ReadTable | None) -> None:
    if read is None or not register.unchanged([read.path]):
        return
    station, ledger = register.station, register.station.ledger
    changes = _changed_days(station, read, register.arrived([read.path]))
    on_grid = sum(map(len, read.by_day.values()))
    reason = f"{len(read.table.hotspots)} {read.table.provider} rows, {on_grid} of them on the grid"
    with ledger.transaction():
        station.keep_grid(station.site.grid)
        for entry, blob in changes:
            first = [table.received for table in inputs.tables(ledger, entry.day)]
            ledger.put("table_days", replace(entry, received=min([entry.received, *first])))
            ledger.set_layers(entry.owner, {"rows": blob})
            station.touch(entry.day)
        is_news = changes or not read.by_day
        register.record([read.path], "accepted" if is_news else "duplicate", reason)
    register.days.update(read.by_day)


def _changed_days(
    station: Station, read: ReadTable, received: float
) -> list[tuple[inputs.TableDay, str]]:
    """Write the rows of each day that this table changes, and return their blobs.

    A download under the same name replaces the last one from its own first row on. Earlier rows
    have merely rolled out of the provider's window, and stay.
    """
    ledger, changes = station.ledger, []
    forgotten, begins = ledger.meta("forgotten_through") or "", min(read.table.times, default="")
    for day, rows in read.by_day.items():
        entry = inputs.TableDay(day, read.file.name, read.file.sha256, received)
        stored = ledger.read_layer(entry.owner, "rows")
        earlier = [row for row in decode_hotspots(stored) if row.time < begins] if stored else []
        content = encode_hotspots(in_order(earlier + rows))
        if content != stored and day.isoformat() > forgotten:
            changes.append((entry, ledger.blobs.put(content)))
            station.progress("")
    return changes
