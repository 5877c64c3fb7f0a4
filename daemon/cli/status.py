"""`scarwatch status`."""

import time
from collections.abc import Iterator
from typing import TYPE_CHECKING

from ..clock import iso
from .common import DEFAULT_CONFIG, AsJson, ConfigPath, print_json, settings

if TYPE_CHECKING:
    from ..records.status import Status


def status(config: ConfigPath = DEFAULT_CONFIG, as_json: AsJson = False) -> None:
    """Show the station's standing. Safe while the service runs."""
    from ..monitoring.status import readable, station_status

    found = station_status(settings(config), time.time())
    print_json(readable(found)) if as_json else print("\n".join(_in_words(found)))


def _hours(seconds: float) -> str:
    return f"{seconds / 3600:,.1f} h"


def _in_words(found: "Status") -> Iterator[str]:
    yield f"{found.station}: {'; '.join(found.problems) or 'no problems on record'}"
    yield f"Service     {f'pid {pid}' if (pid := found.writer_pid) else 'not running'}"
    if day := found.latest_day:
        marks = f"revision {day.revision}" + ", simulated" * day.simulated
        yield f"Last data   {iso(found.last_received_at)}"
        yield f"Latest day  {day.date} ({marks}): {day.statement}"
        named = {} if day.has_imagery else {"hidden by cloud": "not seen"}
        counts = (f"{count} {named.get(name, name)}" for name, count in day.fires.items())
        yield "Fires       " + ", ".join(counts)
        yield f"Days        {found.days}, of which {found.days_pending} pending"
    else:
        yield "No day is mapped yet. Start `scarwatch run`, and put a file in the drop folder."
    yield "Passes      " + ", ".join(f"{n} {name}" for name, n in found.passes.outcomes().items())
    if found.rows_off_grid:
        yield f"Tables      {found.rows_off_grid:,} rows lie outside the grid, and are left out"
    for download in found.downloads:
        yield f"Download    {download.name}: last table {iso(download.succeeded_at) or 'never'}"
        if download.error:
            yield f"            {download.error}"
    for season in found.seasons:
        mapped = season.map.statement if season.map else "not mapped yet"
        failure = f"; the last try failed: {season.map_error}" if season.map_error else ""
        yield f"Season {season.season} {mapped}{failure}"
    for agency in found.agencies:
        line = (
            f"Agency      {agency.name}: {agency.delivered} delivered "
            f"({agency.delivered_late} late), {agency.pending} pending"
        )
        if agency.last_delay_seconds is not None:
            line += f"; the last took {_hours(agency.last_delay_seconds)}"
        if agency.pending:
            line += f"; the oldest has waited {_hours(agency.longest_wait_seconds)}"
        yield f"{line} (deadline {_hours(agency.deadline_seconds)})"
        if agency.error:
            yield f"            {agency.error}"
    yield from (f"Waiting     {file.file}: {file.reason}" for file in found.waiting_files)
    yield from (f"Rejected    {file.reason}" for file in found.rejected_files)
