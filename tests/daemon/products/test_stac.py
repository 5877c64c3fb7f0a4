import json
from zoneinfo import ZoneInfo

from msgspec.json import decode

from scarwatch.daemon.products import stac
from scarwatch.daemon.records.summaries import DaySummary
from support.grids import GRIDS
from support.pages import FIJI


def test_a_table_day_across_180_spans_the_local_day(new_station, tmp_path):
    station = new_station(settings=FIJI)
    table = tmp_path / "spots.csv"
    table.write_text("latitude,longitude,acq_date,acq_time\n-16.6,179.4,2019-11-09,1400\n")
    station.process(table)
    folder = station.products / "daily/2019-11-10"
    item = json.loads((folder / "stac.json").read_text())
    assert item["bbox"] == [177, -19, -178, -15]
    assert item["geometry"]["type"] == "MultiPolygon"
    assert item["properties"]["start_datetime"] == "2019-11-09T12:02:00Z"  # solar time

    summary = decode((folder / "summary.json").read_bytes(), type=DaySummary)
    facts = stac.item(summary, GRIDS["across 180"], {}, ZoneInfo("Pacific/Fiji"))["properties"]
    span = facts["start_datetime"], facts["end_datetime"]
    assert span == ("2019-11-09T12:00:00Z", "2019-11-10T10:59:59Z")  # the clocks went forward
