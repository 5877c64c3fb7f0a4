import re
from io import BytesIO
from xml.etree import ElementTree
from zipfile import ZipFile
from zoneinfo import ZoneInfo

import pytest
from msgspec import structs
from msgspec.json import decode

from scarwatch.daemon.products.bulletin import bulletin_files
from scarwatch.daemon.products.day_summary import with_fires
from scarwatch.daemon.products.kml import as_kmz
from scarwatch.daemon.records.fires import Near
from scarwatch.daemon.records.summaries import DaySummary
from support import scenes
from support.stations import TestStation
from support.tracking import Tracked, patch, spot


@pytest.fixture(scope="module")
def told(cli, tmp_path_factory):
    """The bulletins of a run's last day."""
    station = TestStation(tmp_path_factory.mktemp("bulletin") / "station", cli)
    station.process(scenes.mosaic(station.inbox, 0))
    blank = decode((station.daily(0) / "summary.json").read_bytes(), type=DaySummary)

    def bulletins(run, zone=None):
        summary = with_fires(structs.replace(blank, date=str(run.date)), run.features)
        files = bulletin_files(summary, run.features, zone, "")
        return files["bulletin.txt"].decode(), files["bulletin.html"].decode()

    return bulletins


def test_announced_fires_lead_then_those_growing_then_counts(told):
    run, still = Tracked(centre=(-110, 62)), patch(-30, 0, -29, 1, frp=20)
    run.day(*patch(0, 0, 1, 1, frp=20), *still, spot(0, 40, frp=50), spot(40, 40))
    new, *_ = run.day(*patch(1, 0, 3, 1, frp=20), *still, spot(30, frp=85), spot(0, -30))
    text, html = told(run, ZoneInfo("America/Edmonton"))
    assert re.findall(r"^[A-Z]{3}[A-Z, ]+", text, re.M) == [
        "NEW FIRES ANNOUNCED ",
        "GROWING ",
        "BURNING, WITH NO GROWTH SEEN ",
        "OTHER FIRES, ALL IN ",
        "WHAT WAS OBSERVED",
        "DOUBTFUL, NOT ANNOUNCED ",
    ]
    assert text.index(new.id) < text.index("GROWING")
    for page in (text, html):
        assert "Likely: 1 pass, 1 pixel, 85 MW. Last seen 2 Jun 15:20 MDT by NOAA-20." in page
        assert "1 quiet" in page
        assert page.count("spreading") == page.count("spreading E") == 1


def test_no_announced_fire_is_cut_from_the_list(told):
    run = Tracked()
    fires = run.day(*patch(-48, -48, 48, 48, 12, frp=50))
    assert len(fires) == 81
    assert all(f"{fire.id} " in told(run)[0] for fire in fires[::20] + fires[-1:])


def test_a_morning_bulletin_keeps_yesterdays_fire_and_a_merge_is_reported(told):
    run = Tracked()
    older, *_ = run.day(spot(frp=80))
    younger, _ = run.day(spot(7, frp=80), spot(frp=80))
    run.day(spot(40, hour=2))
    assert "AWAITING TODAY'S PASSES (2)" in told(run)[0]
    assert "quiet" not in told(run)[0]
    run.day(*patch(0, 0, 7, 0))
    assert all(f"Fire {younger.id} has merged into {older.id}." in page for page in told(run))


def test_what_is_near_is_text_and_is_said_to_be_no_forecast(told):
    run, name = Tracked(), "<script>Mill & Co</script>"
    (fire,) = run.day(spot(frp=80))
    near = Near(name=name, kind="asset", distance_km=2.0, bearing="NW", closer=True, since="")
    fire.near, fire.near_count = [near], 1
    text, html = told(run)
    assert f"Near its edge: {name} 2.0 km NW, closer than yesterday." in text
    assert "<script>" not in html
    assert "not a forecast" in text and "not a forecast" in html
    kml = ElementTree.fromstring(ZipFile(BytesIO(as_kmz("", "", run.features, []))).read("doc.kml"))
    values = [value.text for value in kml.iterfind(".//{*}value")]
    assert {f"{name} 2.0 km NW", fire.place, "likely"} <= set(values)
    style = kml.find(".//{*}Style")
    assert [part.tag.partition("}")[2] for part in style] == ["IconStyle", "LineStyle", "PolyStyle"]
