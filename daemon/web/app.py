"""Routes. Files are found through the ledger, so no request can name one that is not a product."""

import threading
from collections.abc import Callable
from contextlib import AbstractContextManager
from pathlib import Path

import flask
from flask.typing import ResponseReturnValue as Answer
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest
from xstatic.pkg import leaflet

from ...state import ledger, products
from ..clock import Clock
from ..config import Config
from ..monitoring import metrics
from ..monitoring.health import Health
from ..monitoring.status import readable, station_status
from ..products.stac import media_type
from ..records.plain import plain, recast
from ..records.summaries import DayHeadline
from . import api, tiles

PAGE_REQUESTS = 12  # at once; more get 503
_MONITORING = ("metrics_text", "healthz", "readyz")
_POLICY = "default-src 'self'; img-src 'self' data:; style-src 'self' 'unsafe-inline'"


def make_app(config: Callable[[], Config], health: Health, clock: Clock) -> flask.Flask:
    app = flask.Flask(__name__, static_folder=Path(__file__).with_name("static"))
    app.json.sort_keys = False  # type: ignore[attr-defined]
    places = threading.Semaphore(PAGE_REQUESTS)
    registry = metrics.registry(lambda: station_status(config(), clock()), health)

    def state() -> AbstractContextManager[ledger.Ledger]:
        return ledger.visiting(config().station.state)

    def product_file(kind: str, name: str, file: str) -> tuple[products.Product, Path | None]:
        with state() as opened:
            product = products.find(opened, kind, name) or flask.abort(404)
            blob = opened.layers(product.owner).get(file)
            return product, opened.blobs.path(blob) if blob else None

    @app.before_request
    def take_a_place() -> Answer | None:
        if flask.request.endpoint not in _MONITORING:
            flask.g.placed = places.acquire(blocking=False)
            if not flask.g.placed:
                return "busy\n", 503, {"Retry-After": "1"}
        return None

    @app.teardown_request
    def give_it_back(_: BaseException | None) -> None:
        if flask.g.pop("placed", False):
            places.release()

    @app.after_request
    def protect(response: flask.Response) -> flask.Response:
        response.headers["Content-Security-Policy"] = _POLICY
        response.headers["X-Content-Type-Options"] = "nosniff"
        response.headers.setdefault("Cache-Control", "no-cache")
        return response

    @app.get("/metrics")
    def metrics_text() -> Answer:
        return generate_latest(registry), {"Content-Type": CONTENT_TYPE_LATEST}

    def probe(fault: str | None) -> Answer:
        return f"{fault or 'ok'}\n", 503 if fault else 200, {"Content-Type": "text/plain"}

    @app.get("/healthz")
    def healthz() -> Answer:
        return probe(health.fault)

    @app.get("/readyz")
    def readyz() -> Answer:
        return probe(health.fault if health.ready else "starting")

    @app.get("/")
    def page() -> Answer:
        return app.send_static_file("index.html")

    @app.get("/leaflet/<path:name>")
    def leaflet_file(name: str) -> Answer:
        return flask.send_from_directory(leaflet.BASE_DIR, name)

    @app.get("/api/status")
    def status() -> Answer:
        found = station_status(config(), clock())
        faults = [health.fault, health.schedule_error, health.reload_error]
        faults += [None if health.drop_readable else "the drop folder is missing or unreadable"]
        found.problems = [*filter(None, faults), *found.problems]
        return flask.jsonify(readable(found) | {"drop": str(config().station.drop)})

    @app.get("/api/<any(site, days, passes, deliveries, seasons):topic>")
    def listing(topic: str) -> Answer:
        with state() as opened:
            return flask.jsonify(readable(api.LISTINGS[topic](opened, config())))

    @app.get("/api/days/<day>")
    def one_day(day: str) -> Answer:
        with state() as opened, opened.snapshot():
            product = products.find(opened, "daily", day) or flask.abort(404)
            return flask.jsonify(plain(api.day(opened, product)))

    @app.get("/products/<kind>/<name>/<file>")
    def download(kind: str, name: str, file: str) -> Answer:
        path = product_file(kind, name, file)[1] or flask.abort(404)
        shown = file.endswith((".html", ".png", ".txt"))
        return flask.send_file(path, media_type(file), not shown, f"{name}_{file}", etag=path.name)

    @app.get(
        "/tiles/<day>/<any(image, sky, scars, hotspots):layer>/<int:level>/<int:x>/<int:y>.png"
    )
    def tile(day: str, layer: str, level: int, x: int, y: int) -> Answer:
        product, path = product_file("daily", day, tiles.SOURCES[layer])
        calendar, season = config().season.calendar, recast(product.headline, DayHeadline).season
        dates = calendar.first_day(season), calendar.last_day(season)
        # The page puts the revision in the query, so a tile can be kept.
        cache = "max-age=86400" if "revision" in flask.request.args else "no-cache"
        headers = {"Content-Type": "image/png", "Cache-Control": cache}
        return tiles.tile(path, layer, level, x, y, dates), headers

    return app
