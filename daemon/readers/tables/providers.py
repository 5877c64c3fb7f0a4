"""Hotspot tables: FIRMS, CWFIS, NOAA HMS and CSPP AFIMG."""

import csv
import math
from dataclasses import dataclass
from datetime import date, datetime, tzinfo
from functools import cache
from pathlib import Path

import numpy as np

from ...config.reading import GridSettings, Input
from ...errors import InputError
from ...geo.grid import Grid, transformer
from ...records.hotspots import Hotspot, in_order, positions
from ...sensors import SENSORS
from ...text import decode, printable
from .. import names
from . import values
from .delimited import Layout, find_layout, rows
from .values import number

MOST_TABLE_BYTES = 256 << 20
# The column that tells a provider, and the column of the time where it is separate.
_PROVIDERS = {
    "acq_date": ("FIRMS", "acq_time"),
    "rep_date": ("CWFIS", ""),
    "yearday": ("HMS", "time"),
}
_NADIR_KM = {name.upper(): sensor.nadir_km for name, sensor in SENSORS.items()}
_STATIC_TYPES = (1, 2, 3)  # FIRMS: volcano, other static land source, offshore


@dataclass(frozen=True)
class Table:
    """`times` holds each distinct time of acquisition, even where nothing was detected."""

    provider: str
    hotspots: list[Hotspot]
    times: set[str]


def read_table(path: Path, settings: Input) -> Table:
    if (size := path.stat().st_size) > MOST_TABLE_BYTES:
        raise InputError(
            f"{path}: is too large at {size >> 20} MB; the limit for a table is "
            f"{MOST_TABLE_BYTES >> 20} MB. Split it by date"
        )
    try:
        text = decode(path.read_bytes())[0]
        if (layout := find_layout(text)) is None:
            raise InputError(f"{path}: has no latitude and longitude columns. Give a hotspot table")
        return _parse(path, text, layout, settings)
    except (UnicodeError, csv.Error) as error:
        raise InputError(f"{path}: is truncated or corrupt ({error}). Send it again") from error


def _parse(path: Path, text: str, layout: Layout, settings: Input) -> Table:
    columns = layout.columns
    date_column = next((name for name in _PROVIDERS if name in columns), "")
    provider, time_column = _PROVIDERS.get(date_column, ("AFIMG", ""))
    named = names.stamp_in_name(path.name)
    if layout.is_afimg and not (named and named.moment):
        raise InputError(f"{path}: an AFIMG file has its time only in its name. Keep CSPP's name")
    if not layout.is_afimg and not date_column:
        raise InputError(f"{path}: has no column {' or '.join(_PROVIDERS)}. Keep the provider's")
    order = settings.date_order
    if date_column and not order:
        at = columns.index(date_column)
        dates = (cells[at] for _, cells in rows(text, layout) if len(cells) > at)
        order = values.date_order(dates)  # type: ignore[assignment]

    needed = max(index for index, name in enumerate(columns) if name) + 1
    unique: dict[tuple[object, ...], Hotspot] = {}
    for line, cells in rows(text, layout):
        try:
            if len(cells) < needed or any(cells[len(columns) :]):
                raise ValueError(f"it has {len(cells)} values for {needed} columns")
            row = dict(zip(columns, cells, strict=False))
            if layout.is_afimg:
                row |= {"satellite": names.satellite_in(path.stem), "instrument": "VIIRS"}
                when = str(named)
            else:
                found = values.moment(row[date_column], row.get(time_column, ""), order)
                when = f"{found:%Y-%m-%dT%H:%M:%SZ}"
            spot = _hotspot(row, when, provider)
        except ValueError as error:
            raise InputError(
                f"{path}, line {line}: {error}. Correct the line, or download the table again"
            ) from None
        unique.setdefault((spot.time, spot.satellite, spot.latitude, spot.longitude), spot)
    times = {spot.time for spot in unique.values()} | ({str(named)} if layout.is_afimg else set())
    return Table(provider, in_order(unique.values()), times)


def _hotspot(row: dict[str, str], when: str, provider: str) -> Hotspot:
    latitude, longitude = number(row["latitude"]), number(row["longitude"])
    if latitude is None or longitude is None or abs(latitude) > 90 or not -180 <= longitude <= 360:
        raise ValueError(
            f"({row['latitude']!r}, {row['longitude']!r}) is no latitude and longitude"
        )

    def measured(*columns: str) -> float | None:
        value = number(next((row[name] for name in columns if name in row), ""))
        return None if value is None or value < 0 else value  # HMS writes -999 for none

    satellite = names.satellite_named(_text(row.get("satellite", "")))
    said = _text(row.get("instrument") or row.get("sensor") or row.get("method") or "")
    instrument = _instrument(said, satellite, "bright_ti4" in row)
    return Hotspot(
        latitude=latitude,
        longitude=longitude - 360 * (longitude > 180),
        time=when,
        source=provider,
        satellite=satellite,
        instrument=instrument,
        brightness=measured("brightness", "bright_ti4"),
        bright_t31=measured("bright_t31", "bright_ti5"),
        frp=measured("frp"),
        confidence=_text(row.get("confidence", "")),
        scan=measured("scan"),
        track=measured("track"),
        daynight=_text(row.get("daynight", "")),
        side_km=_NADIR_KM.get(instrument, 0),
        static=provider == "FIRMS" and measured("type") in _STATIC_TYPES,
    )


def _text(cell: str) -> str:
    return cell if cell.isprintable() else printable(cell)


def _instrument(said: str, satellite: str, has_viirs_columns: bool) -> str:
    if known := next((name for name in _NADIR_KM if name in said.upper()), None):
        return known
    if has_viirs_columns or satellite in ("Suomi-NPP", "NOAA-20", "NOAA-21"):
        return "VIIRS"
    if satellite.startswith("GOES"):
        return "ABI"
    return "MODIS" if satellite in ("Terra", "Aqua") else said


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
    """An equal-area grid with a margin around the hotspots; degrees where they span too much."""
    longitude, latitude = positions(hotspots)
    if np.ptp(longitude) > 120 or np.ptp(latitude) > 70:
        return GridSettings(crs="EPSG:4326", bounds=(-180, -90, 180.05, 90), resolution=0.05)
    lon, lat = (round(float(d.min() + d.max()) / 2, 1) for d in (longitude, latitude))
    crs = f"+proj=laea +lat_0={lat} +lon_0={lon} +datum=WGS84"
    x, y = (v / 1000 for v in transformer("EPSG:4326", crs).transform(longitude, latitude))
    km = math.ceil(max(np.ptp(x), np.ptp(y), 1) / 5000)
    west, south = (1000.0 * km * (math.floor(v.min() / km) - 25) for v in (x, y))
    east, north = (1000.0 * km * (math.ceil(v.max() / km) + 25) for v in (x, y))
    return GridSettings(crs=crs, bounds=(west, south, east, north), resolution=1000 * km)
