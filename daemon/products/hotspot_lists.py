"""Each hotspot as the products list it. A geostationary day has tens of thousands."""

from collections.abc import Sequence
from typing import NamedTuple

from msgspec.structs import astuple

from ..records.hotspots import HotspotRow
from ..records.plain import compact_json
from ..records.resuming import resumed
from .formats import csv_lines, feature_line
from .geopackage import point_blob
from .kml import placemark

_POINT = b'{"type":"Point","coordinates":%b}'
_SIMULATED_AT = HotspotRow.__struct_fields__.index("region") + 1


class Listed(NamedTuple):
    csv: bytes
    geojson: bytes
    kml: bytes
    geopackage: tuple[object, ...]


@resumed
def listed(hotspots: Sequence[HotspotRow], simulated: bool) -> list[Listed]:
    values = list(map(astuple, hotspots))
    lines = csv_lines([_marked(row, "true") for row in values] if simulated else values)
    return [
        Listed(
            csv=line,
            geojson=feature_line(_POINT % compact_json((spot.longitude, spot.latitude)), spot),
            kml=placemark(spot),
            geopackage=(point_blob(spot.longitude, spot.latitude), *row),
        )
        for spot, row, line in zip(hotspots, values, lines, strict=True)
    ]


def csv_header(simulated: bool) -> bytes:
    columns = HotspotRow.__struct_fields__
    return csv_lines([_marked(columns, "simulated") if simulated else columns])[0]


def _marked(row: tuple[object, ...], mark: str) -> tuple[object, ...]:
    return (*row[:_SIMULATED_AT], mark, *row[_SIMULATED_AT:])
