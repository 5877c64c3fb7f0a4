"""The commands on a state, and on a backup, that the released commit wrote."""

import json
import shutil

from promises import findings, stored
from promises.findings import picked
from support import scenes

_DELIVERY = ("id", "agency", "product", "revision", "status", "attempts", "acquired_at", "error")


def assert_stands(station, answered):
    assert "is sound" in station.command("verify").out
    status, before = station.status(), answered["/api/status"]
    for key in ("days", "last_received_at"):
        assert status[key] == before[key]
    for key in ("date", "hotspots", "scar_area_ha", "observed_fraction", "simulated"):
        assert status["latest_day"][key] == before["latest_day"][key]
    for outcome in ("received", "late", "partial", "missed"):
        assert status["passes"][outcome] == before["passes"][outcome]
    for topic, keys in {
        "agencies": ("name", "pending", "delivered", "last_delivered_at"),
        "rejected_files": ("file", "reason"),
        "seasons": ("season", "needs_rebuild", "map_error"),
    }.items():
        assert picked(status[topic], *keys) == picked(before[topic], *keys)
    assert status["seasons"][0]["map"]["burned_area_ha"] > 0
    assert "2019-06-12" in station.command("status").out
    listed = json.loads(station.command("deliveries", "list", "--all", "--json").out)
    assert picked(listed, *_DELIVERY) == picked(answered["/api/deliveries"], *_DELIVERY)


def test_it_answers_before_and_after_a_writer_has_opened_it(old_station, answered, kept):
    station = old_station()
    assert_stands(station, answered)
    assert "1 duplicate" in station.process(kept / "inbox/mosaic_20190609.tif").out
    assert_stands(station, answered)


def test_it_can_be_backed_up_before_a_writer_has_opened_it(old_station, answered):
    station = old_station()
    station.command("backup", station.folder / "again")
    shutil.rmtree(station.state)
    station.command("restore", station.folder / "again")
    assert_stands(station, answered)


def test_a_delivery_can_be_cancelled_before_a_writer_has_opened_it(old_station):
    station = old_station()
    station.command("deliveries", "cancel", "--agency", "province")
    assert [agency["pending"] for agency in station.status()["agencies"]] == [0, 2]


def test_a_late_file_rewinds_and_the_season_goes_on_as_in_a_new_run(old_station, kept, new_run):
    station, (_, in_order) = old_station(), new_run
    station.process(kept / "late")
    assert station.summary(11)["revision"] > 1
    station.process(kept / "later")
    found = findings.of_days(station.products, stored.ALL_DAYS)
    assert found == findings.of_days(in_order, stored.ALL_DAYS)
    assert found["2019-06-14 fires"][stored.OLDER_FIRE][2] == [stored.MERGED_FIRE]
    assert station.summary(13)["scar_area_ha"] > station.summary(8)["scar_area_ha"] > 0

    station.command("season", 2019)
    assert findings.of_season(station.products) == findings.of_season(in_order)
    assert findings.of_season(station.products) != findings.of_season(kept / "products")
    assert not station.status()["seasons"][0]["needs_rebuild"]
    assert "is sound" in station.command("verify").out


def test_a_stored_table_counts_once_and_a_new_download_replaces_it(old_station, kept):
    station = old_station()
    tables = sorted(station.drop.rglob("*.csv"))
    station.process(*tables)
    assert findings.of_days(station.products) == findings.of_days(kept / "products")

    shutil.copytree(kept / "downloads", station.drop, dirs_exist_ok=True)
    station.process(*tables)
    places = [(float(row["longitude"]), float(row["latitude"])) for row in station.rows(11)]
    downloaded = (20, 5), (19, 5), (37, 17), (36, 18), (37, 18)
    assert sorted(places) == sorted(scenes.lonlat(*pixel) for pixel in downloaded)
    assert station.summary(11)["left_out"]["static_sources"] == 1
    earlier = stored.STORED_DAYS[:-1]
    assert findings.of_days(station.products, earlier) == findings.of_days(
        kept / "products", earlier
    )


def test_a_sealed_day_takes_a_late_table_and_keeps_what_it_had(old_station, kept):
    station, number = old_station(), stored.SEALED_DAYS[-1]
    station.process(scenes.firms(station.inbox / "archive.csv", (number, 25, 40)))
    now = findings.of_day(station.daily(number))
    before = findings.of_day(kept / "products/daily" / str(scenes.day(number)))
    assert [row for row in now["rows"] if row in before["rows"]] == before["rows"]
    assert (now["hotspots"], now["scars"]) == (before["hotspots"] + 1, before["scars"])
    assert now["passes"] == before["passes"]
    assert (station.daily(number) / "image.tif").exists()
