"""Routes. Files are found through the ledger, so no request can name one that is not a product."""

import threading
from collections.abc import Callable
from contextlib import AbstractContextManager, suppress
from pathlib import Path

import flask
from flask.typing import ResponseReturnValue as Answer
from msgspec import DecodeError
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest
from xstatic.pkg import leaflet

from ...state import ledger
from ..clock import Clock
from ..config import Config
from ..monitoring import metrics
from ..monitoring.health import Health
from ..monitoring.status import readable, station_status
from ..products.stac import media_type
from ..records.plain import plain
from . import api, guards, live, page_api, shelf, tiles

PAGE_REQUESTS = 12  # at once; more get 503
_MONITORING = ("metrics_text", "healthz", "readyz")


def make_app(config: Callable[[], Config], health: Health, clock: Clock) -> flask.Flask:
    app = flask.Flask(__name__, static_folder=Path(__file__).with_name("static"))
    app.json.sort_keys = False  # type: ignore[attr-defined]
    places = threading.Semaphore(PAGE_REQUESTS)
    registry = metrics.registry(lambda: station_status(config(), clock()), health)

    def state() -> AbstractContextManager[ledger.Ledger]:
        return ledger.visiting(config().station.state)

    @app.before_request
    def refuse_foreign_hosts() -> Answer | None:
        refusal = guards.host_refusal(flask.request.headers.get("Host"), config().http)
        return (refusal, 403, {"Content-Type": "text/plain; charset=utf-8"}) if refusal else None

    @app.before_request
    def take_a_place() -> Answer | None:
        if flask.request.endpoint not in _MONITORING:
            flask.g.placed = places.acquire(blocking=False)
            if not flask.g.placed:
                return "busy\n", 503, {"Retry-After": "1"}
        return None

    @app.errorhandler(FileNotFoundError)
    def replaced(_: FileNotFoundError) -> Answer:
        return "a newer revision has just replaced that file\n", 503, {"Retry-After": "1"}

    @app.teardown_request
    def give_it_back(_: BaseException | None) -> None:
        if flask.g.pop("placed", False):
            places.release()

    @app.after_request
    def protect(response: flask.Response) -> flask.Response:
        response.headers["Content-Security-Policy"] = guards.content_policy(config().http)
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
        observed = None
        # The station's standing matters most when a stored file is damaged.
        with suppress(OSError, DecodeError), state() as opened, opened.snapshot():
            if day := shelf.find(opened, "daily", shelf.LATEST):
                observed = page_api.last_observed(day)
        more = {"drop": str(config().station.drop), "last_observed": observed}
        return flask.jsonify(readable(found) | more)

    @app.get("/api/<any(site, days, passes, deliveries, seasons):topic>")
    def listing(topic: str) -> Answer:
        with state() as opened:
            return live.as_json(readable(api.LISTINGS[topic](opened, config())))

    @app.get("/api/days/<name>")
    def one_day(name: str) -> Answer:
        with state() as opened, opened.snapshot():
            day = shelf.find(opened, "daily", name) or flask.abort(404)
            return flask.jsonify(plain(api.day(opened, day.product)))

    @app.get("/products/<kind>/<name>/<file>")
    def download(kind: str, name: str, file: str) -> Answer:
        found = live.shelved(config(), kind, name)
        path = found.files.get(file) or flask.abort(404)
        return flask.send_file(
            path,
            media_type(file),
            as_attachment=not file.endswith((".html", ".png", ".txt")),
            download_name=f"{found.product.name}_{file}",
            etag=path.name,
            last_modified=found.product.committed,
        )

    @app.get(
        "/tiles/<name>/<any(image, sky, scars, hotspots):layer>/<int:level>/<int:x>/<int:y>.png"
    )
    def tile(name: str, layer: str, level: int, x: int, y: int) -> Answer:
        day = live.shelved(config(), "daily", name)
        path, dates = day.files.get(tiles.SOURCES[layer]), live.season_dates(config(), day)
        headers = {"Content-Type": "image/png", "Cache-Control": live.caching(name, day)}
        return tiles.tile(path, layer, level, x, y, dates), headers

    app.register_blueprint(live.live_routes(config))
    return app
