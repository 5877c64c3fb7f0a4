"""Which satellite and instrument a provider's codes mean, and the size of its pixel."""

import re
from dataclasses import dataclass
from functools import lru_cache

from ...sensors import SENSORS
from ...text import printable
from .. import names

_CODES = (
    (r"g(?:oes)?[-_ ]?0?(\d\d?)(?:frp)?", "GOES-{}"),
    (r"h(?:im(?:awari)?)?[-_ ]?0?([89])", "Himawari-{}"),
    (r"met(?:eosat)?[-_ ]?0?(\d\d?)", "Meteosat-{}"),
    (r"l(?:andsat)?[-_ ]?0?([89])", "Landsat-{}"),
    (r"s(?:entinel)?[-_ ]?3([a-d])", "Sentinel-3{}"),
    (r"noaa-(\d\d)[dn]", "NOAA-{}"),  # INPE marks the day's and the night's pass
    (r"npp-375d?|vnp", "Suomi-NPP"),
    (r"metop-0?2", "Metop-A"),  # NOAA's numbers, in the order of building
    (r"metop-0?1", "Metop-B"),
    (r"metop-0?3", "Metop-C"),
    (r"vj10?", "NOAA-20"),
    (r"vj20?", "NOAA-21"),
    (r"msg[-_ ]?0?1", "Meteosat-8"),
    (r"msg[-_ ]?0?2", "Meteosat-9"),
    (r"msg[-_ ]?0?3", "Meteosat-10"),
    (r"msg[-_ ]?0?4", "Meteosat-11"),
)
_ABOARD = (
    (r"Suomi-NPP|NOAA-2\d", "VIIRS"),
    (r"Terra|Aqua", "MODIS"),
    (r"NOAA-1?\d|(?i:metop).*", "AVHRR"),
    (r"GOES-(\d|1[0-5])", "Imager"),
    (r"(?i)GOES.*", "ABI"),
    (r"(?i)Himawari.*", "AHI"),
    (r"Meteosat-(8|9|10|11)", "SEVIRI"),
    (r"Meteosat-1[2-9]", "FCI"),
    (r"GK-2A", "AMI"),
    (r"Sentinel-3.", "SLSTR"),
    (r"Landsat-.", "OLI"),
)
_NADIR_KM = {name.upper(): sensor.nadir_km for name, sensor in SENSORS.items()}
_NADIR_KM |= {"OLI": 0.03, "Imager": 4.0}  # of which we read only tables
_M_BAND_KM = 0.75
GEOSTATIONARY = ("ABI", "AHI", "AMI", "SEVIRI", "FCI", "Imager")


@dataclass(frozen=True)
class Viewer:
    """`side_km` is the fire band's pixel at nadir, or 0 for an instrument that we do not know."""

    satellite: str
    instrument: str
    side_km: float


@lru_cache(maxsize=256)
def viewer(code: str, said: str, product: str, has_viirs_columns: bool) -> Viewer:
    """The satellite decides, since FIRMS gives the rows of other sensors VIIRS's columns."""
    satellite, said = _satellite(printable(code)), printable(said)
    aboard = (name for pattern, name in _ABOARD if re.fullmatch(pattern, satellite))
    named = (name for name in _NADIR_KM if re.search(rf"(?i)(?<![a-z]){name}(?![a-z])", said))
    instrument = next(aboard, None) or next(named, None) or said
    if re.fullmatch(r"(?i)[im][-_ ]?band", instrument) or (has_viirs_columns and not code + said):
        instrument = "VIIRS"
    m_band = re.search(r"(?i)viirs[-_ ]?m\b|\bm[-_ ]?band|afmod|750", f"{said} {product}")
    side = _M_BAND_KM if instrument == "VIIRS" and m_band else _NADIR_KM.get(instrument, 0)
    return Viewer(satellite, instrument, side)


def _satellite(code: str) -> str:
    for pattern, name in _CODES:
        if match := re.fullmatch(pattern, code, re.IGNORECASE):
            return name.format(*(group.upper() for group in match.groups()))
    return names.satellite_named(code)
