import numpy as np
import pytest

from scarwatch.daemon.records.fires import Fire
from scarwatch.state import ledger
from scarwatch.state.codec import decode_json, encode_json
from support import scenes
from support.scenes import CHAR, CLOUD, FLAME, bands, mosaic, spreading

A, B, BETWEEN = np.s_[10:13, 5:8], np.s_[10:13, 16:19], np.s_[10:13, 8:16]
ALL = np.s_[:, :]
FORMAT_1 = (*Fire.__struct_fields__[:16], "absorbed", "empty_looks", "outline", "history")
NEW_LAYERS = ("static_owners", "fire_places", "heat")


def play(station, *days, first=0):
    station.process(
        *(mosaic(station.inbox, n, bands(*p, seed=n)) for n, p in enumerate(days, first))
    )


def test_a_fire_grows_in_one_direction_under_one_id(new_station, tmp_path):
    station = new_station(
        regions=scenes.polygons(tmp_path / "r.geojson", {"North": (0, 0, 48, 20)})
    )
    station.feed(*range(5))
    (new,), (later,) = station.fires(2), station.fires(4)
    assert (new["status"], later["status"], later["id"]) == ("new", "growing", new["id"])
    assert (later["first_seen"], later["last_seen"], later["region"]) == (
        "2019-06-03",
        "2019-06-05",
        "North",
    )
    assert later["area_ha"] == pytest.approx(scenes.GRID.areas_ha(np.arange(24)).sum(), rel=0.01)
    assert later["growth_ha"] == pytest.approx(later["area_ha"] / 3, rel=0.01)
    assert (later["direction"], later["has_scar"]) == ("E", True)


def test_only_days_with_a_clear_view_count_towards_out(station):
    clear, cloudy, unseen = [(A, CHAR)], [(ALL, CLOUD)], [(np.s_[:20], [np.nan] * 5)]
    play(station, [], [(A, FLAME)], *[cloudy] * 6, unseen, *[clear] * 6, [(A, FLAME)])
    statuses = [station.fires(n)[0]["status"] for n in range(1, 16)]
    assert statuses == ["new", *["hidden by cloud"] * 7, *["quiet"] * 4, "out", "out", "growing"]
    assert station.fires(8)[0]["view"] == "not observed"
    assert station.summary(15)["new_fires"] == [station.fires(1)[0]["id"]]
    assert "burning again" in (station.daily(15) / "bulletin.txt").read_text()


def test_a_merge_keeps_the_older_id_and_is_recorded(station):
    play(station, [(B, FLAME)], [(A, FLAME), (B, FLAME)], [(BETWEEN, FLAME)])
    younger, older = station.fires(1)
    (merged,) = station.fires(2)
    assert (younger["status"], merged["id"]) == ("new", older["id"])
    assert merged["merged"] == [{"id": younger["id"], "date": "2019-06-03"}]
    assert merged["growth_ha"] == pytest.approx(merged["area_ha"] * 24 / 42, rel=0.01)


def test_ids_survive_a_late_day_that_shows_an_earlier_fire(station):
    far = np.s_[30:33, 40:43]
    play(station, [(A, FLAME)], [(A, FLAME), (far, FLAME)], first=2)
    before = {fire["id"] for fire in station.fires(3)}
    play(station, [(far, FLAME), (np.s_[36:38, 2:4], FLAME)], first=1)
    assert before < {fire["id"] for fire in station.fires(3)}


def test_an_id_that_a_late_day_must_change_is_announced(station):
    play(station, [(np.s_[10:13, 5:45], FLAME)], first=2)
    (before,) = station.fires(2)
    play(station, [(A, FLAME)], first=1)
    assert station.summary(2)["renamed_fires"] == {before["id"]: station.fires(2)[0]["id"]}
    assert f"Fire {before['id']} is now" in (station.daily(2) / "bulletin.txt").read_text()


def test_a_blaze_over_an_old_flare_is_a_new_fire(station):
    station.process(mosaic(station.inbox, -1, spreading(0)))
    rows = [(0, 11, 11), *((n, 99, 99) for n in range(1, 8)), *((8, 11, c) for c in range(8, 20))]
    station.process(scenes.firms(station.inbox / "f.csv", *rows))
    (flare,), (blaze,) = station.fires(7), station.fires(8)
    assert (flare["status"], flare["view"]) == ("quiet", "tables only")
    assert (blaze["status"], blaze["merged"][0]["id"]) == ("new", flare["id"])


def test_a_fire_of_format_1_carries_on_and_is_not_announced_again(station):
    play(station, [], [(A, FLAME), (np.s_[30:33, 30:33], FLAME)], [(A, CHAR)])
    areas = {fire["id"]: fire["area_ha"] for fire in station.fires(2)}
    with ledger.writing(station.state) as state:
        layers = state.layers(owner := f"day/{scenes.day(2)}")
        old = [
            {key: f[key] for key in FORMAT_1} for f in decode_json(state.read_layer(owner, "fires"))
        ]
        layers["fires"] = state.blobs.put(encode_json(old))
        state.set_layers(owner, {k: v for k, v in layers.items() if k not in NEW_LAYERS})
    play(station, [(A, CHAR), (np.s_[10:13, 8:10], FLAME)], first=3)
    grown, other = station.fires(3)
    assert (station.summary(3)["announced"], grown["announced_on"]) == ([], "2019-06-02")
    assert grown["area_ha"] == pytest.approx(areas[grown["id"]] * 15 / 9, rel=0.01)
    assert other["area_ha"] == areas[other["id"]]
    assert (other["growth_ha"], other["rating"]) == (0, "likely")
