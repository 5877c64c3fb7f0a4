"""Which stored table a file is a new download of."""

import os
from collections.abc import Mapping
from datetime import date
from pathlib import Path

from ...state import table_days
from ..records.hotspots import Hotspot, decode_hotspots
from ..station import Station


def origin_of(path: Path, drop: Path) -> str:
    """The path from the drop folder, so that a station can be moved. It always holds a slash."""
    plain = Path(os.path.normpath(path))
    if not plain.is_relative_to(drop):  # it may be reached through a link
        plain, drop = path.parent.resolve() / path.name, drop.resolve()
    relative = os.path.relpath(plain, drop)
    return relative if relative.startswith("../") else f"./{relative}"


def adopt_namesake(station: Station, path: Path, days: Mapping[date, list[Hotspot]]) -> None:
    """Let a file take over the rows that format 1 stored under its bare name.

    If other files of that name may have left them, it must share a row with them.
    """
    ledger, drop = station.ledger, station.config.station.drop
    if not (stored := table_days.of_origin(ledger, path.name)):
        return
    origin = origin_of(path, drop)
    rivals = [
        other
        for other in map(Path, table_days.namesakes(ledger, path.name))
        if other.exists() and origin_of(other, drop) != origin
        if not table_days.of_origin(ledger, origin_of(other, drop))
    ]
    own = {_identity(row) for rows in days.values() for row in rows}
    shared = (
        _identity(row) in own
        for entry in stored
        if entry.day in days
        for row in decode_hotspots(ledger.read_layer(entry.owner, "rows") or b"")
    )
    if not rivals or any(shared):
        with ledger.transaction():
            table_days.rename(ledger, path.name, origin)
            for other in rivals:  # format 1 let each overwrite the other's rows
                table_days.read_again(ledger, str(other))


def _identity(row: Hotspot) -> tuple[str, float, float]:
    return row.time, row.latitude, row.longitude
