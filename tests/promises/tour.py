"""Use a station and the commands as a program would, and list the fields of all that comes back."""

import json
import shutil

from support.outside import eventually, free_port
from support.servers import http_server

from .contents import folder_fields, json_fields, metric_fields
from .stored import SITE, clock

JSON_ROUTES = (
    "/api/status",
    "/api/site",
    "/api/days",
    "/api/days/2019-06-11",
    "/api/seasons",
    "/api/passes",
    "/api/deliveries",
)
_OTHER_ROUTES = (
    "/",
    "/healthz",
    "/readyz",
    "/metrics",
    "/products/daily/2019-06-11/hotspots.csv",
    "/products/season/2019/burned.tif",
    *(f"/tiles/2019-06-11/{layer}/0/0/0.png" for layer in ("image", "sky", "scars", "hotspots")),
)


def offers(station, cli, kept):
    """`station` comes from `run_in_order`, and is changed."""
    loose = kept / "loose"
    station.process(loose / "sighting.csv")
    station.process(loose / "earlier.csv", "--deliver")
    station.command("season", 2019, "--deliver")
    shutil.copy(kept / "drop/broken_20190608.tif", station.drop)
    shutil.copy(loose / "noaa19_20190614T1900_T3.tif", station.drop)
    with station.serving(clock()):
        eventually(lambda: all(map(station.status().get, ("rejected_files", "waiting_files"))))
        eventually(lambda: station.get("/api/passes").json())
        served = routes(station)
        metrics = metric_fields(station.get("/metrics").text)

    burned = station.products / "season/2019/burned.tif"
    scores = cli("validate", burned, "--perimeters", loose / "survey.geojson", "--json")
    printed = {
        "status --json": station.command("status", "--json"),
        "deliveries list --json": station.command("deliveries", "list", "--all", "--json"),
        "validate --json": scores,
    }
    return {
        "routes": served,
        "metrics": metrics,
        "printed": {
            name: list(json_fields(json.loads(said.out))) for name, said in printed.items()
        },
        "products": _products(station.products),
        "deliveries": delivered(station.folder / "agencies") | _webhook(station),
        "standalone": _standalone(cli, kept, station.folder / "out"),
    }


def routes(station):
    offer = {}
    for route in (*JSON_ROUTES, *_OTHER_ROUTES):
        answer = station.get(route)
        kind = answer.headers["Content-Type"].partition(";")[0]
        lines = offer[f"GET {route}"] = [f"answers {answer.status_code} with {kind}"]
        if kind == "application/json":
            lines.extend(json_fields(answer.json()))
    return offer


def _products(folder):
    daily = folder_fields("daily", (folder / "daily").iterdir())
    return daily | folder_fields("season", (folder / "season").iterdir())


def delivered(agencies):
    """The district's files are made anew for its region. The province's are copies."""
    offer = {f"district/{name}": lines for name, lines in _products(agencies / "district").items()}
    for name, lines in _products(agencies / "province").items():
        if name.endswith("manifest.json"):
            offer[f"province/{name}"] = lines
    return offer


def _webhook(station):
    port, secret = free_port(), station.folder / "secret"
    secret.write_text("made up")
    agency = f'name = "hook"\nurl = "http://127.0.0.1:{port}"\nsecret = {{ file = "secret" }}'
    station.configure(f"[[agency]]\n{agency}", **SITE)
    with http_server(port) as seen:
        station.command("deliveries", "test", "hook")
    (request,) = seen.requests
    ours = ("Content-Type", "Idempotency-Key", "X-Scarwatch-Signature")
    headers = [f"header {name}" for name in ours if name in request.headers]
    return {"webhook": [*headers, *json_fields(json.loads(request.body))]}


def _standalone(cli, kept, out):
    pair = kept / "loose/pre.tif", kept / "loose/post.tif"
    table, cover = kept / "loose/hotspots.csv", ("--landcover", kept / "landcover.tif")
    runs = {
        "detect": ("detect", *(kept / "late").iterdir(), *cover),
        "hands": ("hands", "--pre", pair[0], "--post", pair[1], "--hotspots", table, "--steps"),
        "differencing": ("differencing", "--autumn", *pair, "--spring", *pair, *cover),
    }
    offer = {}
    for name, arguments in runs.items():
        cli(*arguments, "--out", out / name)
        offer |= folder_fields(name, [out / name])
    return offer
