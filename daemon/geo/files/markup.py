"""The places in KML and GPX. No link in a file is followed."""

import html
import re
from collections.abc import Iterator
from contextlib import suppress
from xml.etree.ElementTree import Element

import numpy as np
import shapely
from defusedxml import ElementTree

from ...text import decode

Place = tuple[shapely.Geometry | None, dict[str, str]]


def places(content: bytes) -> list[Place]:
    """Raises ValueError or ParseError on a damaged file."""
    text, certain = decode(content)
    declared = re.match(r"\s*<\?xml[^>]*encoding=[\"']([\w-]+)", text)
    if declared and not certain:
        with suppress(LookupError, UnicodeError):
            text = content.decode(declared[1])
    root = ElementTree.fromstring(re.sub(r"^\s*<\?xml[^>]*>", "", text))
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    if root.tag == "gpx":
        return list(_gpx(root))
    held = {element.tag for element in root.iter()}
    if "Placemark" not in held and held & {"NetworkLink", "GroundOverlay"}:
        raise ValueError("it has no places, and only links to another file")
    return [(_geometry(mark), _attributes(mark)) for mark in root.iter("Placemark")]


def _points(element: Element) -> list[tuple[float, float]]:
    words = re.sub(r"\s*,\s*", ",", element.findtext(".//coordinates", "")).split()
    return [(float(x), float(y)) for x, y, *_ in (word.split(",") for word in words)]


def _geometry(mark: Element) -> shapely.Geometry | None:
    parts = [
        shapely.Polygon(rings[0], rings[1:])
        for polygon in mark.iter("Polygon")
        if (rings := [_points(ring) for ring in polygon.findall("*/LinearRing")])
        if len(rings[0]) > 2
    ]
    lines = (*mark.iter("LineString"), *mark.findall("LinearRing"))
    parts += [shapely.LineString(points) for points in map(_points, lines) if len(points) > 1]
    parts += [shapely.Point(points[0]) for points in map(_points, mark.iter("Point")) if points]
    return shapely.GeometryCollection(parts) if len(parts) > 1 else next(iter(parts), None)


def _attributes(mark: Element) -> dict[str, str]:
    """Many providers give their fields only in the balloon: as lines, or as a table's rows."""
    balloon = re.sub(r"(?i):?\s*</t[dh]>\s*<t[dh]\b[^>]*>", ": ", mark.findtext("description", ""))
    lines = html.unescape(re.sub(r"<[^>]*>", "", re.sub(r"(?i)<br ?/?>|</tr>|</p>", "\n", balloon)))
    found = dict(re.findall(r"(?m)^\s*([A-Za-z][\w ()/]{0,40}?) *:+ *(\S.*)$", lines))
    for name, path in (("name", "name"), ("timestamp", ".//when"), ("timestamp", ".//begin")):
        if text := mark.findtext(path):
            found[name] = text
    found |= {item.get("name", ""): item.findtext("value", "") for item in mark.iter("Data")}
    found |= {item.get("name", ""): item.text or "" for item in mark.iter("SimpleData")}
    return {name: text.strip() for name, text in found.items()}


def _gpx(root: Element) -> Iterator[Place]:
    def line(points: list[Element]) -> shapely.Geometry | None:
        xy = np.array([(point.get("lon", ""), point.get("lat", "")) for point in points], float)
        return shapely.LineString(xy) if len(xy) > 1 else shapely.Point(xy[0]) if len(xy) else None

    for item in root:
        named = {"name": item.findtext("name", "").strip()}
        if item.tag == "wpt":
            yield line([item]), named
        elif item.tag == "rte":
            yield line(item.findall("rtept")), named
        elif item.tag == "trk":
            yield from ((line(part.findall("trkpt")), named) for part in item.findall("trkseg"))
