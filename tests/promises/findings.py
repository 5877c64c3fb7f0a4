"""What a user relies on in a product. Perimeters, areas and ratings are free to get better."""

import csv
import json

from support import scenes

from .stored import STORED_DAYS

_WHERE_AND_WHEN = ("latitude", "longitude", "acq_date", "acq_time", "satellite", "source", "region")
_COUNTS = ("hotspots", "hotspot_pixels", "observed_fraction", "cloud_fraction", "simulated")


def of_day(folder):
    summary = json.loads((folder / "summary.json").read_text())
    with (folder / "hotspots.csv").open() as file:
        rows = list(csv.DictReader(file))
    features = json.loads((folder / "fires.geojson").read_text())["features"]
    fires = [feature["properties"] for feature in features]
    return {
        **{key: summary[key] for key in (*_COUNTS, "scars_need_rebuild")},
        "left_out": [summary["left_out"][why] for why in ("static_sources", "exclusion_areas")],
        "passes": sorted(
            (one["time"], one["satellite"], one["night"]) for one in summary["passes"]
        ),
        "rows": sorted([row[key] for key in (*_WHERE_AND_WHEN, "brightness")] for row in rows),
        "table_power": sorted(row["frp"] for row in rows if row["source"] == "FIRMS"),
        "classes": scenes.read(folder / "hotspots.tif").tolist(),
        "scars": scenes.read(folder / "scars.tif").tolist(),
        "fires": {
            fire["id"]: (fire["first_seen"], fire["last_seen"], [m["id"] for m in fire["merged"]])
            for fire in fires
        },
        "new_fires": sorted(summary["new_fires"]),
    }


def of_days(products, numbers=STORED_DAYS):
    """One entry for each finding of each day, so that a failure names both."""
    return {
        f"{scenes.day(number)} {name}": finding
        for number in numbers
        for name, finding in of_day(products / "daily" / str(scenes.day(number))).items()
    }


def of_season(products):
    folder = products / "season/2019"
    summary = json.loads((folder / "summary.json").read_text())
    rasters = {
        name: scenes.read(folder / name).tolist() for name in ("burned.tif", "burn_date.tif")
    }
    return rasters | {key: summary[key] for key in ("hotspots", "pre", "post")}


def picked(records, *keys):
    return [{key: record[key] for key in keys} for record in records]
