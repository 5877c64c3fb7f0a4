"""What each provider's columns mean, in its older layouts and its newer ones."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from ...errors import InputError
from ...geo.files.delimited import number, position, record
from ...records.hotspots import Hotspot
from ...text import listed, printable
from .. import names
from . import values
from .copies import Row
from .instruments import viewer
from .sheets import Granule, Sheet


@dataclass(frozen=True)
class Provider:
    """Known by its `date` column, and its `sign` column where others share that name."""

    name: str
    date: str = ""
    time: str = ""
    sign: str = ""


_INPE_DATES = ("data_hora_gmt", "datahora_gmt", "datahora", "data_hora", "data_pas", "data")
_PROVIDERS = (
    Provider("FIRMS", "acq_date", "acq_time"),
    Provider("FIRMS", "acq_datetime"),
    Provider("FIRMS", "yyyymmdd", "hhmm"),  # the monthly MCD14ML and VNP14IMGML lists
    Provider("FIRMS", "detection_date", "detection_time"),  # its KML
    Provider("FIRMS", "detection_time"),
    Provider("CWFIS", "rep_date"),
    Provider("HMS", "yearday", "time"),
    *(Provider("INPE", date, sign="satellite") for date in _INPE_DATES),
    Provider("INPE", "data_pas"),
    Provider("DEA", "datetime", sign="temp_kelvin"),
    Provider("DEA", "start_dt"),
    Provider("Other", "datetime"),
    Provider("Other", "timestamp"),
)
_SYNONYMS = {
    "satellite": ("satelite", "sat", "platform"),
    "instrument": ("sensor", "method", "method_of_detect", "instrumento"),
    "brightness": ("bright_ti4", "bright_t21", "temp_kelvin", "t21", "t_i4"),
    "bright_t31": ("bright_ti5", "brightness_2", "t31", "t_i5"),
    "frp": ("power", "fire_radpower", "fire_radiative_power"),
    "confidence": ("conf",),
    "daynight": ("day_night", "dn", "dnflag"),
    "temp_kelvin": ("temp_kelvi",),  # a Shapefile's names have ten letters
}
_STATIC_TYPES = (1, 2, 3)  # FIRMS: volcano, other static land source, offshore
_CSPP_CONFIDENCE = {"7": "l", "8": "n", "9": "h"}
_WIDEST = 8  # a pixel's side at the swath's edge or the limb, in nadir sides


def _standard(columns: list[str]) -> dict[str, str]:
    """The table's own name for each column that we read."""
    own = {name: name for name in columns}
    for name, others in _SYNONYMS.items():
        if found := next((other for other in (name, *others) if other in own), None):
            own[name] = found
    return own


def provider_of(sheet: Sheet) -> Provider | None:
    if sheet.granule:
        return Provider("AFMOD" if sheet.granule.m_band else "AFIMG")
    own = _standard(sheet.columns)
    for provider in _PROVIDERS:
        if provider.date in own and (not provider.sign or provider.sign in own):
            return provider
    if sheet.unit == "feature" and not sheet.fault and not any(sheet.rows()):
        return Provider("Other")  # an empty list has no columns to show
    return None


def no_provider(sheet: Sheet) -> InputError:
    if sheet.fault:
        return InputError(f"{sheet.member.label}: {sheet.fault}")
    known = ", ".join(dict.fromkeys(p.name for p in _PROVIDERS if p.name != "Other"))
    return InputError(
        f"{sheet.member.label}: has no column acq_date, nor the time column of another provider "
        f"that is read ({known}). Its columns are {listed(sheet.columns, 20)}. Give the time in "
        "UTC as `acq_date` and `acq_time`, or as `datetime`"
    )


def granule_time(sheet: Sheet) -> str:
    named = names.stamp_in_name(sheet.member.path.name)
    if named and (named.moment or "_t0000" in sheet.member.path.name):
        return str(named) if named.moment else f"{named}T00:00:00Z"
    raise InputError(
        f"{sheet.member.label}: an AFIMG file has its time only in its name. Keep CSPP's name"
    )


def read_rows(sheet: Sheet, provider: Provider, order: str | None) -> Iterator[Row]:
    own, when = _standard(sheet.columns), granule_time(sheet) if sheet.granule else ""
    renamed = [(name, other) for name, other in own.items() if name != other]
    if provider.date and not order:
        at = sheet.columns.index(provider.date)
        order = values.date_order(cells[at] for _, cells in sheet.rows() if len(cells) > at)
    stated = _of_granule(sheet, sheet.granule) if sheet.granule else {}
    for place, cells in sheet.rows():
        try:
            row = record(cells, sheet.columns) | stated
            row.update((name, row[other]) for name, other in renamed)
            if provider.date:
                when = values.iso_moment(row[provider.date], row.get(provider.time, ""), order)
            if sheet.unit == "feature":
                _drop_units(row)
            spot = _hotspot(row, when, provider.name)
        except ValueError as error:
            raise InputError(
                f"{sheet.member.label}, {sheet.unit} {place}: {error}. Correct the {sheet.unit}, "
                "or download the table again"
            ) from None
        yield Row(spot, row.get("version", ""), final=bool(row.get("type")))


def _of_granule(sheet: Sheet, granule: Granule) -> dict[str, str]:
    satellite = names.satellite_in(sheet.member.path.stem)
    return {"satellite": satellite, "instrument": "VIIRS-M" if granule.m_band else "VIIRS"}


def _drop_units(row: dict[str, str]) -> None:
    """A KML balloon writes "6.5 MW", and names the satellite as the sensor."""
    for name in ("brightness", "bright_t31", "frp", "scan", "track", "confidence"):
        if name in row:
            row[name] = re.sub(r"(?i)(?<=\d) ?(k|mw|km|%)$", "", row[name])
    if "satellite" not in row:
        row["satellite"] = names.satellite_in(row.get("instrument", ""))


def _hotspot(row: dict[str, str], when: str, provider: str) -> Hotspot:
    def measured(column: str) -> float | None:
        value = number(row[column]) if column in row else None
        return None if value is None or value < 0 else value  # -999 and -1 stand for none

    def side(column: str) -> float | None:
        """FIRMS has the pixel's row and column here for Landsat and geostationary imagers."""
        km = measured(column)
        sized = not seen.side_km or (km and seen.side_km / 2 <= km <= _WIDEST * seen.side_km)
        return km if sized or seen.instrument in ("VIIRS", "MODIS") else None

    latitude, longitude = position(row["latitude"], row["longitude"])
    product = row.get("process_algorithm", "")
    seen = viewer(row.get("satellite", ""), row.get("instrument", ""), product, "bright_ti4" in row)
    confidence = _text(row.get("confidence", ""))
    if provider == "AFIMG":
        confidence = _CSPP_CONFIDENCE.get(confidence, confidence)
    marked = provider == "FIRMS" and measured("type") in _STATIC_TYPES
    return Hotspot(
        latitude=latitude,
        longitude=longitude,
        time=when,
        source=provider,
        satellite=seen.satellite,
        instrument=seen.instrument,
        brightness=measured("brightness"),
        bright_t31=measured("bright_t31"),
        frp=measured("frp"),
        confidence=confidence,
        scan=side("scan"),
        track=side("track"),
        daynight={"day": "D", "night": "N"}.get(
            (sun := row.get("daynight", "")).lower(), _text(sun)
        ),
        side_km=seen.side_km,
        static=marked or bool(measured("persistent_anomaly")),
    )


def _text(cell: str) -> str:
    return cell if cell.isprintable() else printable(cell)
