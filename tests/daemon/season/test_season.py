import json
from datetime import date
from types import SimpleNamespace

import numpy as np
import pyogrio
import pytest

from scarwatch.daemon.season.charts import dips
from support import scenes
from support.scenes import CHAR, CLOUD, FLAME, bands, read, write

BURN = np.s_[10:20, 10:24]
AREA = scenes.GRID.areas_ha(np.array([15 * 48 + 17]))[0] * 140


def look(station, day, *patches):
    stack = bands(*patches, seed=int(day.replace("-", "")))
    return write(station.inbox / f"m_{day}.tif", stack)


def mapped(station, year=2019):
    station.command("season", year)
    return json.loads((station.products / f"season/{year}/summary.json").read_text())


def composites(side):
    return {part["composite"]: part["share"] for part in side}


def test_the_anniversary_pair_is_used_and_late_hotspots_are_counted(new_station):
    station = new_station(settings='[season]\nmethod = "robust"')
    station.process(
        look(station, "2018-09-02"), look(station, "2018-09-15"),
        look(station, "2019-07-01", (np.s_[10:20, 10:16], FLAME)),
        look(station, "2019-09-12", (BURN, CHAR)),
        look(station, "2019-10-25", (BURN, CHAR), (np.s_[30:32, 30:32], FLAME)),
        look(station, "2019-11-20", (np.s_[35:37, 5:7], FLAME)),
    )  # fmt: skip
    summary = mapped(station)
    assert (composites(summary["pre"]), composites(summary["post"])) == (
        {"2018-09-11": 1},
        {"2019-09-11": 1},
    )
    assert (summary["hotspots"], summary["hotspots_too_late"], summary["revision"]) == (64, 4, 1)
    assert summary["burned_area_ha"] == pytest.approx(AREA, rel=0.001)
    folder = station.products / "season/2019"
    assert set(read(folder / "burn_date.tif")[10:20, 10:16].ravel()) == {182}
    assert read(folder / "ndvi_loss.tif")[BURN].mean() == pytest.approx(0.425, abs=0.02)
    assert pyogrio.read_info(folder / "burns.gpkg")["features"] == 1
    report = (folder / "report.html").read_text()
    assert report.count("data:image/png;base64") == 9
    assert "://" not in report

    station.process(look(station, "2019-05-25"), look(station, "2020-05-25", (BURN, CHAR)))
    assert summary["areas"]["differencing_ha"] is None
    assert mapped(station)["areas"]["differencing_ha"] == pytest.approx(AREA, rel=0.001)


def test_a_first_season_uses_its_own_earliest_and_cloud_is_filled_from_the_nearest(station):
    never = np.s_[36:, :], CLOUD
    station.process(
        look(station, "2019-05-05"), look(station, "2019-07-01", (BURN, FLAME), never),
        look(station, "2019-09-12", (BURN, CHAR), (np.s_[:, :12], CLOUD), never),
        look(station, "2019-09-25", (BURN, CHAR), never),
    )  # fmt: skip
    summary = mapped(station)
    assert composites(summary["pre"]) == {"2019-05-01": 1}
    assert composites(summary["post"]) == {"2019-09-11": 0.675, "2019-09-21": 0.225}
    burned = read(station.products / "season/2019/burned.tif")
    assert (burned[BURN] == 1).all()
    assert (burned[36:] == 255).all()


def test_the_configuration_may_name_the_composites(new_station):
    station = new_station(settings='[season.composites.2019]\npre = "pre.tif"')
    write(station.folder / "pre.tif", np.full(scenes.SHAPE, 6667, np.int16), scales=[1e-4])
    station.process(
        look(station, "2019-07-01", (BURN, FLAME)), look(station, "2019-07-02", (BURN, CHAR))
    )
    assert mapped(station)["pre"][0]["name"] == "pre.tif"


def test_a_season_that_cannot_be_mapped_says_why(new_station):
    station = new_station(settings='[season]\nstart = "06-01"\nend = "06-02"')
    station.feed(0, 1)
    assert "two different 10-day periods" in station.status()["seasons"][0]["map_error"]
    assert "[season.composites.YEAR]" in station.command("season", 2019, code=1).err
    assert "seasons with data: 2019" in station.command("season", 2017, code=1).err


def test_dips_are_put_down_to_cloud_missing_data_or_both():
    def day(hotspots, cloud=0.0, unseen=0.0):
        shares = {"cloud_fraction": cloud, "not_observed_fraction": unseen}
        return SimpleNamespace(hotspots=hotspots, has_imagery=True, **shares)

    days = {date(2019, 6, n): day(100, 0.9) for n in range(1, 30) if n != 26}
    days |= {
        date(2019, 6, n): facts
        for n, facts in (
            (5, day(1, 0.9)),
            (10, day(1, 0, 0.6)),
            (15, day(1, 0.4, 0.5)),
            (20, day(1)),
        )
    }
    assert {d.day: why for d, why in dips(days).items()} == {
        5: "cloud",
        10: "missing data",
        15: "both",
        26: "missing data",
    }


@pytest.fixture
def pair(tmp_path):
    pre = np.random.default_rng(0).normal(0.6, 0.005, scenes.SHAPE).astype("f4")
    post = pre.copy()
    post[BURN] -= np.random.default_rng(1).uniform(0.28, 0.32, (10, 14)).astype("f4")
    return write(tmp_path / "pre.tif", pre), write(tmp_path / "post.tif", post)


@pytest.mark.parametrize(("method", "steps"), [("published", 6), ("mhands", 4), ("robust", 6)])
def test_hands_takes_tables_and_writes_its_steps(cli, pair, tmp_path, method, steps):
    tables = [
        scenes.firms(tmp_path / f"{n}.csv", *((n, 12 + n, c) for c in range(10, 24)))
        for n in (0, 4)
    ]
    out = tmp_path / "out"
    cli(
        "hands",
        "--pre",
        pair[0],
        "--post",
        pair[1],
        "--hotspots",
        *tables,
        "--out",
        out,
        "--method",
        method,
        "--steps",
    )
    burned = read(out / "burned.tif")
    assert burned.sum() == burned[BURN].sum() > 50
    counts = json.loads((out / "summary.json").read_text())["steps"]
    assert [read(path).sum() for path in sorted(out.glob("step_*"))] == list(counts.values())
    assert (len(counts), counts["hotspots"]) == (steps, 28)


def test_hands_refuses_unscaled_ndvi_and_hotspots_from_elsewhere(cli, pair, tmp_path):
    far = scenes.firms(tmp_path / "far.csv", (0, 500, 500))
    counts = write(tmp_path / "counts.tif", np.full(scenes.SHAPE, 150, np.int16))
    for pre, message in ((pair[0], "none of its 1 hotspots"), (counts, "own scale and offset")):
        assert (
            message
            in cli(
                "hands",
                "--pre",
                pre,
                "--post",
                pair[1],
                "--hotspots",
                far,
                "--out",
                tmp_path,
                code=1,
            ).err
        )


def test_differencing_from_the_command_line(cli, pair, tmp_path):
    cli("differencing", "--autumn", *pair, "--spring", *pair, "--out", tmp_path)
    assert read(tmp_path / "burned.tif").sum() == read(tmp_path / "burned.tif")[BURN].sum() == 140


def test_validate_merges_many_to_one_and_counts_what_each_side_lacks(cli, tmp_path):
    ours = np.zeros(scenes.SHAPE, np.uint16)
    ours[0:10, 0:4] = ours[0:10, 6:10] = ours[20:24, 0:10] = ours[30:32, 30:35] = 200
    boxes = {
        "split": (0, 0, 10, 10),
        "a": (0, 20, 5, 24),
        "b": (5, 20, 10, 24),
        "missed": (40, 0, 42, 2),
        "old": (20, 20, 30, 30),
    }
    survey = scenes.polygons(tmp_path / "s.geojson", boxes, YEAR=[2019] * 4 + [2018])
    command = "validate", write(tmp_path / "scars.tif", ours), "--perimeters", survey
    scores = json.loads(cli(*command, "--year", 2019, "--json", "--plot", tmp_path / "p.png").out)
    expected = {
        "dice": 240 / 274,
        "iou": 120 / 154,
        "omission": 24 / 144,
        "commission": 10 / 130,
        "area_bias": -14 / 144,
    }
    assert {key: scores[key] for key in expected} == pytest.approx(expected, abs=0.001)
    pixels = [[round(area / (AREA / 140)) for area in burn.values()] for burn in scores["burns"]]
    assert pixels == [[100, 80], [40, 40], [4, 0], [0, 10]]
    assert scores["r2"] == pytest.approx(
        np.corrcoef([100, 40, 4], [80, 40, 0])[0, 1] ** 2, abs=0.001
    )
    assert [row["missed"] for row in scores["missed_by_size"]] == [0, 1, 0, 0, 0]
    assert scores["not_in_survey"]["burns"] == 1
    assert (tmp_path / "p.png").read_bytes().startswith(b"\x89PNG")
    assert "Its years: 2018, 2019" in cli(*command, "--year", 2001, code=1).err


def test_validate_repairs_a_bow_tie_and_never_scores_a_miss_as_zero(cli, tmp_path):
    ours = write(tmp_path / "burned.tif", np.ones(scenes.SHAPE, np.uint8))
    corners = [scenes.lonlat(*at) for at in ((5, 5), (15, 15), (5, 15), (15, 5), (5, 5))]
    (tmp_path / "tie.geojson").write_text(json.dumps({"type": "Polygon", "coordinates": [corners]}))
    said = cli("validate", ours, "--perimeters", tmp_path / "tie.geojson").out
    assert "1 repaired" in said
    assert "Omission 0.0%" in said
    far = scenes.polygons(tmp_path / "far.geojson", {"far": (900, 900, 910, 910)})
    refusal = cli("validate", ours, "--perimeters", far, "--json", code=1)
    assert (refusal.out, "nothing to score" in refusal.err) == ("", True)
