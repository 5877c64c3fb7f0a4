"""Hotspots as `scarwatch detect` publishes them: confidence, power, and what is not clear."""

import csv
import json

import numpy as np
import pytest

from benchmarks.real_scenes import with_fire
from scarwatch.daemon.geo.grid import Grid
from scarwatch.daemon.records.hotspots import Hotspot, decode_hotspots, encode_hotspots
from support import scenes
from support.scenes import FLAME, FOREST, SPOT

PIXEL, CORE = np.s_[30:31, 8:9], np.s_[11:12, 21:22]
FIRE, NOT_OBSERVED = 1, 255


def alight(share):
    thermal = zip(FOREST[2:], (3.74, 11, 12), strict=True)
    return (*FOREST[:2], *(with_fire(kelvin, share, 800, um) for kelvin, um in thermal))


@pytest.fixture
def detect(cli, tmp_path):
    def run(stack, algorithm, *options, name="viirs_20190601T2000.tif", **facts):
        path, out = scenes.write(tmp_path / name, stack, **facts), tmp_path / "out"
        cli("detect", path, "--out", out, "--algorithm", algorithm, *options)
        rows = list(csv.DictReader((out / "hotspots.csv").read_text().splitlines()))
        summary = json.loads((out / "summary.json").read_text())
        return rows, summary, scenes.read(out / "hotspots.tif")

    return run


@pytest.mark.parametrize("algorithm", ["cfda", "igbp", "robust"])
def test_every_detectors_hotspots_have_a_confidence_and_a_power(detect, algorithm):
    stack = scenes.bands((SPOT, (0.04, 0.14, *alight(0.002)[2:])))
    rows, _, _ = detect(stack, algorithm)
    assert len(rows) == 9
    for row in rows:
        true_mw = 5.67e-8 * 800**4 * 0.002 * float(row["scan"]) * float(row["track"])
        assert float(row["frp"]) == pytest.approx(true_mw, rel=0.15)
        assert (row["confidence"], row["frp_lower_bound"]) == ("h", "no")
        assert row["cfda"] == ("" if algorithm == "igbp" else "yes")


def test_cfda_runs_beside_the_robust_detector_and_land_cover_vetoes_only_it(detect, tmp_path):
    classes = np.ones(scenes.SHAPE, np.uint8)
    classes[25:] = 12
    cover = scenes.write(tmp_path / "cover.tif", classes)
    stack = scenes.bands((SPOT, FLAME), (PIXEL, alight(0.001)))
    rows, summary, _ = detect(stack, "robust", "--landcover", cover)
    said = [(row["source"], row["cfda"], row["landcover"]) for row in rows]
    assert said.count(("ROBUST", "yes", "Evergreen needleleaf forest")) == 9
    assert said.count(("ROBUST", "no", "Cropland")) == 1
    assert (summary["funnel"][-1], summary["robust_funnel"][-1]) == (9, 10)
    assert list(rows[0])[-3:] == ["frp_lower_bound", "cfda", "landcover"]


def test_avhrr_saturates_at_321_kelvin(detect):
    stack = scenes.bands((SPOT, FLAME))
    stack[2][SPOT] = 321
    rows, _, _ = detect(stack, "cfda", name="avhrr_20190601T2000.tif")
    assert [row["frp_lower_bound"] for row in rows] == ["yes"] * 9


@pytest.mark.parametrize("core", [(208, 340), (312, 318), (367, 370)])
@pytest.mark.parametrize("algorithm", ["cfda", "igbp", "robust"])
def test_the_core_of_an_intense_fire_is_never_clear(detect, algorithm, core):
    ring = (0.04, 0.14, *alight(0.002)[2:])
    _, _, classes = detect(
        scenes.bands((SPOT, ring), (CORE, (*ring[:2], *core, core[1]))), algorithm
    )
    assert classes[CORE] == (FIRE if algorithm == "robust" else NOT_OBSERVED)
    assert (classes[SPOT] == FIRE).sum() >= 8


def test_glint_off_a_mirror_is_not_observed(detect):
    rows, _, classes = detect(scenes.bands((PIXEL, (0.7, 0.8, 360, 305, 304))), "robust")
    assert (rows, classes[PIXEL]) == ([], NOT_OBSERVED)


@pytest.mark.parametrize(
    ("roles", "found", "note"),
    [
        (["T3", "T4"], 9, "cautious"),
        (["R1", "T3", "T4"], 10, "one reflective channel"),
        (["R2", "T3", "T4"], 10, "one reflective channel"),
    ],
)
def test_each_further_channel_helps_by_day(detect, roles, found, note):
    stack = scenes.bands((SPOT, alight(0.002)), (PIXEL, alight(0.0005)))
    stack = stack[[["R1", "R2", "T3", "T4"].index(role) for role in roles]]
    rows, summary, _ = detect(stack, "robust", descriptions=roles)
    assert [row["daynight"] for row in rows] == ["D"] * found
    assert note in " ".join(summary["notes"])


def test_our_own_findings_are_stored_and_a_tables_rows_keep_their_bytes():
    row = Hotspot(55.0, -110.0, "2019-06-01", "FIRMS")
    assert b"cfda" not in encode_hotspots([row])
    for more in ({}, {"frp_lower_bound": False}, {"cfda": True}):
        spots = [row, Hotspot(55.0, -110.0, "2019-06-01", "ROBUST", **more)]
        assert decode_hotspots(encode_hotspots(spots)) == spots


def test_a_scene_that_is_all_fire_is_refused_before_it_is_weighed(cli, tmp_path, monkeypatch):
    monkeypatch.setattr("scarwatch.daemon.ingest.detection._MOST_HOTSPOTS", 100)
    path = scenes.write(tmp_path / "viirs_20190601.tif", scenes.bands((np.s_[:], alight(0.003))))
    said = cli("detect", path, "--out", tmp_path / "out", "--algorithm", "robust", code=1).err
    assert "1,920 of its pixels look like hotspots" in said


@pytest.mark.parametrize(
    ("north", "share", "level"), [(47.9, 6, "l"), (49.9, 6, "n"), (47.9, 20, "h")]
)
def test_a_real_lake_lowers_a_middling_confidence_and_removes_nothing(detect, north, share, level):
    lake_superior_or_north_of_it = Grid("EPSG:4326", (0.01, 0, -87.5, 0, -0.01, north), 48, 40)
    stack = scenes.bands((SPOT, alight(share / 10_000)))
    rows, _, _ = detect(stack, "robust", grid=lake_superior_or_north_of_it)
    assert [row["confidence"] for row in rows] == [level] * 9
