"""The service on a state, and on a backup, that the released commit wrote."""

import hashlib
import json

import httpx
import pytest

from promises import findings, listing, stored, tour
from promises.findings import picked
from support import scenes
from support.outside import eventually
from support.stations import hashes


@pytest.fixture(scope="module")
def served(old_station):
    station = old_station()
    with station.serving(stored.clock()):
        # Once a second file has been refused, the round that met the drop folder is over.
        for name in ("first_20190601.tif", "second_20190601.tif"):
            (station.drop / name).write_bytes(b"II*\0 and no more")
            eventually(lambda name=name: name in str(station.status()["rejected_files"]), 60)
        yield station


def test_the_files_in_the_drop_folder_change_nothing(served, kept):
    assert findings.of_days(served.products) == findings.of_days(kept / "products")
    assert findings.of_season(served.products) == findings.of_season(kept / "products")
    assert not served.status()["seasons"][0]["needs_rebuild"]


@pytest.fixture
def client(served):
    with httpx.Client(base_url=f"http://127.0.0.1:{served.port}", timeout=60) as opened:
        yield opened


def test_every_stored_product_is_published_and_served_whole(served, client, kept):
    folders = sorted((kept / "products").glob("*/*"))
    assert len(folders) == len(stored.STORED_DAYS) + 1
    for folder in folders:
        name = folder.relative_to(kept / "products")
        before, now = hashes(folder), hashes(served.products / name)
        assert before.keys() <= now.keys()
        revisions = {
            json.loads((one / "summary.json").read_text())["revision"]
            for one in (folder, served.products / name)
        }
        if len(revisions) == 1:  # other bytes would need another revision
            assert before.items() <= now.items()
        for file, digest in now.items():
            content = client.get(f"/products/{name}/{file}").content
            assert hashlib.sha256(content).hexdigest() == digest, f"{name}/{file}"


def test_the_routes_answer_for_the_stored_days(served, answered):
    promised = listing.read("routes")
    del promised["GET /api/status"]  # its rarer fields need other events
    assert listing.broken(promised, tour.routes(served)) == []
    for route, keys in {
        "/api/days": ("date", "hotspots", "scar_area_ha", "observed_fraction"),
        "/api/seasons": ("season", "burned_area_ha", "method"),
        "/api/passes": ("date", "due_at", "status"),
    }.items():
        assert picked(served.get(route).json(), *keys) == picked(answered[route], *keys)
    assert served.get("/api/status").json()["days"] == len(stored.STORED_DAYS)
    for number in stored.STORED_DAYS:
        day = served.get(f"/api/days/{scenes.day(number)}").json()
        assert day["summary"]["hotspots"] == len(served.rows(number))
        assert {fire["id"] for fire in day["fires"]} == {
            fire["id"] for fire in served.fires(number)
        }

    def histories(day):
        return {f["id"]: [(when, spots) for when, _, spots in f["history"]] for f in day["fires"]}

    route = "/api/days/2019-06-11"
    assert histories(served.get(route).json()) == histories(answered[route])


def test_the_metrics_tell_of_the_stored_days(served, answered):
    day = answered["/api/status"]["latest_day"]
    assert served.metric("hotspots") == day["hotspots"] > 0
    assert served.metric("scar_area_square_meters") == pytest.approx(day["scar_area_ha"] * 1e4)
    assert served.metric('coverage_ratio{view="cloud"}') == day["cloud_fraction"] > 0
    assert served.metric('passes{outcome="missed"}') == answered["/api/status"]["passes"]["missed"]
    assert (served.metric("pipeline_healthy"), served.metric("backlog")) == (1, 0)


def test_the_pending_deliveries_go_out_whole_and_cut_to_a_region(served, answered, kept):
    def pending():
        return json.loads(served.command("deliveries", "list", "--json").out)

    def sent_or_failed_again():
        tries = {row["id"]: row["attempts"] for row in answered["/api/deliveries"]}
        rows = pending()
        return not rows or any(row["attempts"] > tries.get(row["id"], 0) for row in rows)

    eventually(sent_or_failed_again, 60)
    assert pending() == []

    agencies = served.folder / "agencies"
    for agency in ("province", "district"):
        for product in ("daily/2019-06-12", "season/2019"):
            sent = hashes(agencies / agency / product)
            listed = json.loads((agencies / agency / product / "manifest.json").read_text())[
                "files"
            ]
            del sent["manifest.json"]
            assert {name: file["sha256"] for name, file in listed.items()} == sent
    whole, cut = (agencies / name / "daily/2019-06-12" for name in ("province", "district"))
    before = findings.of_day(kept / "products/daily/2019-06-12")
    assert findings.of_day(whole) == before
    files = hashes(kept / "products/daily/2019-06-12").keys()
    assert hashes(whole).keys() >= files
    assert hashes(cut).keys() >= files - {"landcover.csv"}
    assert findings.of_season(agencies / "province") == findings.of_season(kept / "products")

    west = findings.of_day(cut)
    assert west["rows"] == [row for row in before["rows"] if "West" in row] != []
    assert west["scars"] == [row[:24] for row in before["scars"]]
    assert stored.OLDER_FIRE in west["fires"]
    assert west["fires"].keys() < before["fires"].keys()
    burned = findings.of_season(kept / "products")["burned.tif"]
    assert findings.of_season(agencies / "district")["burned.tif"] == [row[:24] for row in burned]
