"""The routes for maps: the page's own, and the live layers for QGIS, ArcGIS and Google Earth."""

import gzip
from collections.abc import Callable
from datetime import date
from xml.etree import ElementTree

import flask
import msgspec
from flask.typing import ResponseReturnValue as Answer

from ...state import ledger
from ..config import Config
from ..records.plain import recast
from ..records.summaries import DayHeadline
from ..text import printable
from . import page_api, shelf
from .base_tiles import base_tile
from .day_tiles import day_tile
from .mercator import Tile

_XYZ = "<int:z>/<int:x>/<int:y>.png"
_KEEP = "max-age=86400"
_REFRESH_SECONDS = 300
_LEAST_PACKED = 2000  # bytes


def shelved(config: Config, kind: str, name: str) -> shelf.Shelved:
    with ledger.visiting(config.station.state) as state, state.snapshot():
        return shelf.find(state, kind, name) or flask.abort(404)


def season_dates(config: Config, day: shelf.Shelved) -> tuple[date, date]:
    calendar, season = config.season.calendar, recast(day.product.headline, DayHeadline).season
    return calendar.first_day(season), calendar.last_day(season)


def caching(name: str, day: shelf.Shelved) -> str:
    """The page puts the revision in the query, so that what it is given can be kept."""
    is_current = flask.request.args.get("revision") == str(day.product.revision)
    return _KEEP if is_current and name != shelf.LATEST else "no-cache"


def as_json(record: object, cache: str = "no-cache") -> flask.Response:
    """Compressed where the client allows it, since a duty officer may be on a phone."""
    body = msgspec.json.encode(record)
    headers = {"Cache-Control": cache, "Vary": "Accept-Encoding"}
    if len(body) > _LEAST_PACKED and flask.request.accept_encodings["gzip"]:
        body, headers["Content-Encoding"] = gzip.compress(body, 1, mtime=0), "gzip"
    return _unless_unchanged(flask.Response(body, 200, headers, mimetype="application/json"))


def _unless_unchanged(response: flask.Response) -> flask.Response:
    response.add_etag()
    response.make_conditional(flask.request)
    return response


def _png(content: bytes, cache: str) -> flask.Response:
    headers = {"Cache-Control": cache}
    return _unless_unchanged(flask.Response(content, 200, headers, mimetype="image/png"))


def _tile(z: int, x: int, y: int) -> Tile:
    tile = Tile(z, x, y)
    return tile if tile.exists else flask.abort(404)


def network_link(name: str, address: str) -> bytes:
    """KML that has Google Earth fetch `address` again and again."""
    root = ElementTree.Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    folder = ElementTree.SubElement(root, "NetworkLink")
    ElementTree.SubElement(folder, "name").text = printable(name)
    link = ElementTree.SubElement(folder, "Link")
    said = {"href": address, "refreshMode": "onInterval", "refreshInterval": _REFRESH_SECONDS}
    for tag, value in said.items():
        ElementTree.SubElement(link, tag).text = str(value)
    return bytes(ElementTree.tostring(root, "utf-8", xml_declaration=True))


def live_routes(config: Callable[[], Config]) -> flask.Blueprint:
    routes = flask.Blueprint("live", __name__)

    @routes.get("/api/<any(map, calendar):topic>")
    def listing(topic: str) -> Answer:
        answer = page_api.station_map if topic == "map" else page_api.calendar
        with ledger.visiting(config().station.state) as state:
            return as_json(answer(state, config()))

    @routes.get("/api/days/<name>/<any(map, hotspots):topic>")
    def of_day(name: str, topic: str) -> Answer:
        day = shelved(config(), "daily", name)
        answer = page_api.day_map if topic == "map" else page_api.day_hotspots
        return as_json(answer(day), caching(name, day))

    @routes.get("/api/days/<name>/histories")
    def histories(name: str) -> Answer:
        with ledger.visiting(config().station.state) as state, state.snapshot():
            day = shelf.find(state, "daily", name) or flask.abort(404)
            return as_json(page_api.histories(state, day), caching(name, day))

    @routes.get(f"/xyz/base/<any(ground, shores, borders):layer>/{_XYZ}")
    def base(layer: str, z: int, x: int, y: int) -> Answer:
        return _png(base_tile(layer, _tile(z, x, y)), _KEEP)

    @routes.get(f"/xyz/<name>/<any(image, sky, scars, fires, hotspots):layer>/{_XYZ}")
    def xyz(name: str, layer: str, z: int, x: int, y: int) -> Answer:
        day = shelved(config(), "daily", name)
        drawn = day_tile(day, layer, _tile(z, x, y), season_dates(config(), day))
        return _png(drawn, caching(name, day))

    @routes.get("/live.kml")
    def google_earth() -> Answer:
        root = config().http.public_url or flask.request.url_root
        link = network_link(config().station.name, f"{root}products/daily/latest/fires.kmz")
        return link, {"Content-Type": "application/vnd.google-earth.kml+xml"}

    return routes
