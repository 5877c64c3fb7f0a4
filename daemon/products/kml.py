"""Fires and hotspots for Google Earth.

Written as text, since an element tree is too slow for a continent. Users' words are escaped, and
kept out of descriptions, which a viewer reads as HTML.
"""

import io
import zipfile
from collections.abc import Iterator, Sequence
from functools import lru_cache
from operator import attrgetter
from xml.sax.saxutils import escape

import numpy as np
import shapely

from ..records.fires import OUT, Feature, Fire, Near
from ..records.hotspots import HotspotRow

_FIRE_KEYS = (
    *("status", "area_ha", "growth_ha", "direction", "region", "first_seen", "last_seen"),
    *("rating", "reasons", "place", "near", "frp", "last_time"),
)
_HOTSPOT_KEYS = ("acq_date", "acq_time", "satellite", "frp", "confidence")
_hotspot_values = attrgetter(*_HOTSPOT_KEYS)
_COLOURS = {"active": "1e3cff", "other": "a0a0a0", "doubtful": "3cc8f0"}  # blue, green, red
_STYLES = "".join(
    f'<Style id="{name}"><IconStyle><scale>0.5</scale></IconStyle>'
    f"<LineStyle><color>ff{colour}</color></LineStyle>"
    f"<PolyStyle><color>50{colour}</color></PolyStyle></Style>"
    for name, colour in _COLOURS.items()
)


def _text(value: object) -> str:
    if isinstance(value, list):
        return ", ".join(map(_text, value))
    if isinstance(value, Near):
        return f"{value.name} {value.distance_km} km {value.bearing}".strip()
    return "" if value is None else str(value)


@lru_cache(maxsize=1024, typed=True)
def _datum(key: str, value: object) -> str:
    return f'<Data name="{key}"><value>{escape(_text(value))}</value></Data>'


def _data(fire: Fire) -> str:
    values = (_datum(key, _text(getattr(fire, key))) for key in _FIRE_KEYS)
    return f"<ExtendedData>{''.join(values)}</ExtendedData>"


def placemark(spot: HotspotRow) -> bytes:
    values = "".join(map(_datum, _HOTSPOT_KEYS, _hotspot_values(spot)))
    return (
        f"<Placemark><styleUrl>#active</styleUrl><ExtendedData>{values}</ExtendedData><Point>"
        f"<coordinates>{spot.longitude},{spot.latitude}</coordinates></Point></Placemark>"
    ).encode()


def _polygons(fires: Sequence[Feature[Fire]]) -> Iterator[str]:
    shapes = np.array([fire.shape for fire in fires], object)
    for wkt in shapely.to_wkt(shapes, rounding_precision=5):
        polygons = []
        for part in wkt[wkt.index("(") :].strip("()").split(")), (("):
            rings = [
                r.replace(", ", ";").replace(" ", ",").replace(";", " ") for r in part.split("), (")
            ]
            polygons += ["<Polygon>"]
            for side, ring in zip(["outer", *["inner"] * len(rings)], rings, strict=False):
                line = f"<LinearRing><coordinates>{ring}</coordinates></LinearRing>"
                polygons += [f"<{side}BoundaryIs>{line}</{side}BoundaryIs>"]
            polygons += ["</Polygon>"]
        yield f"<MultiGeometry>{''.join(polygons)}</MultiGeometry>"


def as_kmz(
    title: str, about: str, fires: Sequence[Feature[Fire]], hotspots: Sequence[bytes]
) -> bytes:
    """Fires that are out are left out. `hotspots` are `placemark`s."""
    fires = [fire for fire in fires if fire.properties.status != OUT]
    parts = [
        '<?xml version="1.0" encoding="UTF-8"?>\n<kml xmlns="http://www.opengis.net/kml/2.2">',
        f"<Document><name>{escape(title)}</name><description>{escape(about)}</description>",
        f"{_STYLES}<Folder><name>Fires</name>",
    ]
    for fire, geometry in zip(fires, _polygons(fires), strict=True):
        said = fire.properties
        style = "doubtful" if not said.credible else "active" if said.active else "other"
        snippet = escape(", ".join(filter(None, (said.rating, said.place))))
        parts.append(
            f"<Placemark><name>{said.id}</name><Snippet>{snippet}</Snippet>"
            f"<styleUrl>#{style}</styleUrl>{_data(said)}{geometry}</Placemark>"
        )
    parts.append("</Folder><Folder><name>Hotspots</name>")
    document = b"\n".join([*map(str.encode, parts), *hotspots, b"</Folder></Document></kml>\n"])
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as archive:
        archive.writestr(zipfile.ZipInfo("doc.kml"), document, zipfile.ZIP_DEFLATED, 1)
    return out.getvalue()
