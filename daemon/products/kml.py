"""Fires and hotspots for Google Earth.

Written as text, since an element tree is too slow for a continent. Users' words are escaped, and
kept out of descriptions, which a viewer reads as HTML.
"""

import io
import zipfile
from collections.abc import Iterator, Sequence
from xml.sax.saxutils import escape

import numpy as np
import shapely

from ..records.fires import Feature, Fire
from ..records.hotspots import HotspotRow

_FIRE_KEYS = ("status", "area_ha", "growth_ha", "direction", "region", "first_seen", "last_seen")
_HOTSPOT_KEYS = ("acq_date", "acq_time", "satellite")
_STYLES = "".join(
    f'<Style id="{name}"><LineStyle><color>ff{colour}</color></LineStyle>'
    f"<PolyStyle><color>50{colour}</color></PolyStyle>"
    "<IconStyle><scale>0.5</scale></IconStyle></Style>"
    for name, colour in (("active", "1e3cff"), ("other", "a0a0a0"))  # blue, green, red
)


def _data(record: Fire | HotspotRow, keys: Sequence[str]) -> str:
    said = {key: escape(str(getattr(record, key))) for key in keys}
    values = (f'<Data name="{key}"><value>{text}</value></Data>' for key, text in said.items())
    return f"<ExtendedData>{''.join(values)}</ExtendedData>"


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
    title: str, about: str, fires: Sequence[Feature[Fire]], hotspots: Sequence[HotspotRow]
) -> bytes:
    """Fires that are out are left out."""
    fires = [fire for fire in fires if fire.properties.status != "out"]
    parts = [
        '<?xml version="1.0" encoding="UTF-8"?>\n<kml xmlns="http://www.opengis.net/kml/2.2">',
        f"<Document><name>{escape(title)}</name><description>{escape(about)}</description>",
        f"{_STYLES}<Folder><name>Fires</name>",
    ]
    for fire, geometry in zip(fires, _polygons(fires), strict=True):
        style = "active" if fire.properties.status in ("new", "growing") else "other"
        parts.append(
            f"<Placemark><name>{fire.properties.id}</name><styleUrl>#{style}</styleUrl>"
            f"{_data(fire.properties, _FIRE_KEYS)}{geometry}</Placemark>"
        )
    parts.append("</Folder><Folder><name>Hotspots</name>")
    parts += [
        f"<Placemark><styleUrl>#active</styleUrl>{_data(spot, _HOTSPOT_KEYS)}<Point><coordinates>"
        f"{spot.longitude},{spot.latitude}</coordinates></Point></Placemark>"
        for spot in hotspots
    ]
    parts.append("</Folder></Document></kml>\n")
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as archive:
        archive.writestr(zipfile.ZipInfo("doc.kml"), "\n".join(parts), zipfile.ZIP_DEFLATED, 1)
    return out.getvalue()
