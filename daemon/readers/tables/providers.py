"""Hotspot tables: FIRMS, CWFIS, NOAA HMS, INPE, DEA Hotspots and CSPP Active Fires."""

import csv
import fnmatch
from dataclasses import dataclass
from datetime import date, datetime, tzinfo
from functools import cache
from pathlib import Path

from ...config.reading import GridSettings, Input
from ...errors import InputError
from ...geo.files.containers import Member, members
from ...geo.files.forms import Form
from ...geo.grid import Grid
from ...geo.local_grids import around_points
from ...records.hotspots import Hotspot, positions
from ...text import listed
from .columns import granule_time, no_provider, provider_of, read_rows
from .copies import Row, counted_once
from .forms import refusal
from .sheets import Sheet, sheets

MOST_TABLE_BYTES = 256 << 20
COMPANIONS = ("readme*", "licen[cs]e*", "*.shp.xml", "*.qmd", "wfsrequest.txt")


@dataclass(frozen=True)
class Table:
    """`times` holds each distinct time of acquisition, even where nothing was detected.

    `faults` say what the file lacks, though the rest of it can be used. `left_out` names what in
    it is no hotspot. `notes` holds both, and a count of its copies.
    """

    provider: str
    hotspots: list[Hotspot]
    times: set[str]
    notes: tuple[str, ...] = ()
    faults: tuple[str, ...] = ()
    left_out: tuple[str, ...] = ()


def read_table(path: Path, settings: Input) -> Table:
    if path.is_file() and (size := path.stat().st_size) > MOST_TABLE_BYTES:
        raise InputError(
            f"{path}: is too large at {size >> 20} MB; the limit for a table is "
            f"{MOST_TABLE_BYTES >> 20} MB. Split it by date"
        )
    try:
        with members(path, MOST_TABLE_BYTES) as found:
            wanted = [m for m in found if m.label == str(path) or not _is_companion(m)]
            read = {member: sheets(member) for member in wanted}
            if not any(read.values()):
                raise _no_table(path, wanted)
            unread = [member for member in wanted if not read[member]]
            return _table(path, [s for some in read.values() for s in some], unread, settings)
    except (UnicodeError, csv.Error) as error:
        raise InputError(f"{path}: is truncated or corrupt ({error}). Send it again") from error


def _is_companion(member: Member) -> bool:
    return any(fnmatch.fnmatch(member.path.name.lower(), pattern) for pattern in COMPANIONS)


def _no_table(path: Path, found: list[Member]) -> InputError:
    if len(found) == 1 and found[0].path.stat().st_size:
        return refusal(found[0])
    held = listed([member.path.name for member in found]) or "nothing"
    remedy = "Send imagery unpacked" if any(m.form == Form.RASTER for m in found) else "Check it"
    return InputError(f"{path}: holds no table of hotspots, but {held}. {remedy}")


def _table(path: Path, found: list[Sheet], unread: list[Member], settings: Input) -> Table:
    rows, providers, times, faults = list[Row](), [], set(), []
    left_out = [f"{sheet.member.label}: {sheet.note}." for sheet in found if sheet.note]
    for sheet in found:
        if (provider := provider_of(sheet)) is None:
            if any(map(provider_of, found)) and not any(sheet.rows()):
                unread.append(sheet.member)  # a description of the columns, say
                continue
            raise no_provider(sheet)
        providers.append(provider)
        own = list(read_rows(sheet, provider, settings.date_order))
        if fault := _shortfall(sheet, len(own), provider.time):
            if not own:  # it would pass for a report of no fire
                raise InputError(f"{sheet.member.label}: {fault}")
            faults.append(f"{sheet.member.label}: {fault}. The rows that it has were read.")
        rows += own
        times |= {granule_time(sheet)} if sheet.granule else set()
    hotspots = counted_once(rows)
    copies = len(rows) - len(hotspots)
    notes = [f"{path}: {copies:,} of its {len(rows):,} rows are copies, and count once."]
    if unread:
        names = listed([member.path.name for member in unread])
        left_out.append(f"{path}: left out what is no table of hotspots: {names}.")
    return Table(
        provider=" and ".join(dict.fromkeys(provider.name for provider in providers)),
        hotspots=hotspots,
        times=times | {spot.time for spot in hotspots},
        notes=(*faults, *left_out, *notes * bool(copies)),
        left_out=tuple(left_out),
        faults=tuple(faults),
    )


def _shortfall(sheet: Sheet, count: int, time_column: str) -> str:
    stated = sheet.granule.count if sheet.granule else None
    if stated and count < stated:
        return f"is truncated, with {count} of its {stated} rows. Send it again"
    whole_header = stated is not None if sheet.granule else time_column in ("", *sheet.columns)
    return sheet.fault if count or whole_header else "is truncated in its header. Send it again"


def by_day(table: Table, grid: Grid, zone: tzinfo) -> dict[date, list[Hotspot]]:
    """The rows on the grid, for each local day that the table covers anywhere."""

    @cache
    def day_of(when: str) -> date:
        return datetime.fromisoformat(when).astimezone(zone).date()

    days: dict[date, list[Hotspot]] = {day_of(when): [] for when in sorted(table.times)}
    inside = grid.pixels_at(*positions(table.hotspots)) >= 0
    for spot, keep in zip(table.hotspots, inside.tolist(), strict=True):
        if keep:
            days[day_of(spot.time)].append(spot)
    return days


def grid_around(hotspots: list[Hotspot]) -> GridSettings:
    return around_points(*positions(hotspots))
