"""Score a new station's fires against agencies' records, and the demo's against its truth.

Arguments are the names of sets, or `thomas` or `demo`.
"""

import json
import subprocess
import sys
import tempfile
from collections import Counter
from datetime import date
from pathlib import Path

import numpy as np
import pytest
import shapely
from scipy import ndimage

from scarwatch.daemon.geo.grid import transformer
from scarwatch.daemon.geo.polygons import covered_pixels, on_grid, read_polygons
from scarwatch.daemon.products.formats import from_geojson
from scarwatch.daemon.records.fires import Fire
from scarwatch.daemon.simulation import demo
from scarwatch.daemon.simulation.files import boreal_grid
from scarwatch.daemon.simulation.world import World
from support.outside import data
from support.stations import SCARWATCH

LARGE_HA, NEAR_KM, NEAR_DAYS, STEP_KM = 100, 5, 10, 0.03
THOMAS = """\
station = { drop = "drop", state = "state", products = "products" }
grid = { crs = "EPSG:3310", bounds = [20000, -435000, 110000, -360000], resolution = 1000 }
"""


def scarwatch(*arguments):
    subprocess.run([SCARWATCH, *arguments], check=True, stdout=subprocess.DEVNULL)


def replay(folder, tables):
    scarwatch("init", folder, "--from", *tables)
    scarwatch("process", "-c", folder / "station.toml", *tables)


def published(folder):
    """The last day's fires, and each announcement as the fire stood that day."""
    announced = []
    for day in sorted(folder.glob("products/daily/*")):
        fires = from_geojson((day / "fires.geojson").read_bytes(), Fire)
        ids = json.loads((day / "summary.json").read_text())["announced"]
        announced += [fire for fire in fires if fire.properties.id in ids]
    return fires, announced


def in_km(shapes, around):
    """On an equal-area plane centred on other shapes."""
    lon, lat = np.reshape(shapely.total_bounds(around), (2, 2)).mean(axis=0)
    move = transformer("EPSG:4326", f"+proj=laea +lon_0={lon} +lat_0={lat} +units=km").transform
    return shapely.make_valid(shapely.transform(np.array(shapes), move, interleaved=False))


def ordinal(day):
    return date.fromisoformat(day).toordinal()


def share_out(fire, surveys):
    """A mapped fire in pieces, by which of the surveyed ones is nearest on a fine lattice."""
    if len(surveys) == 1:
        return [fire]
    west, south, east, north = fire.bounds
    step = max(STEP_KM, fire.area**0.5 / 100)
    x, y = np.meshgrid(np.arange(west, east + step, step), np.arange(south, north + step, step))
    cells = shapely.box(x, y, x + step, y + step).ravel()
    cells = cells[shapely.intersects(fire, cells)]
    simple = shapely.STRtree(shapely.simplify(surveys, STEP_KM))
    nearest = simple.nearest(shapely.centroid(cells))
    return [fire & shapely.union_all(cells[nearest == i]) for i in range(len(surveys))]


def perimeters(fires, path):
    """Fires that touch no surveyed perimeter are left out, since agencies do not map them all."""
    surveys = read_polygons(path).shapes
    mapped, surveys = in_km([fire.shape for fire in fires], surveys), in_km(surveys, surveys)
    pieces = [[] for _ in surveys]
    for fire in mapped:
        if (touched := np.flatnonzero(shapely.intersects(fire, surveys))).size:
            for index, piece in zip(touched, share_out(fire, surveys[touched]), strict=True):
                pieces[index].append(piece)
    ours = np.array([shapely.union_all(own) for own in pieces])
    shared, joint = shapely.area(ours & surveys), shapely.area(ours | surveys)
    large = shapely.area(surveys) > LARGE_HA / 100
    scored = large & (shared > 0)
    all_ours, all_theirs = shapely.union_all(ours), shapely.union_all(surveys)
    return (
        f"{scored.sum()} of {large.sum()}",
        f"{(all_ours & all_theirs).area / (all_ours | all_theirs).area:.2f}",
        f"{np.median((shared / joint)[scored]):.2f}",
        f"{np.median((shapely.area(ours) / shapely.area(surveys))[scored]):.2f}",
    )


def records(fires, announced, path, first_day):
    """An announcement is known if a record near it started before, or soon after. A large record
    is seen if a fire near it burned about when it started; its delay runs from that fire's first
    hotspot, and is the shortest where there are several."""
    listed = json.loads(path.read_text())["features"]
    places = [shapely.geometry.shape(record["geometry"]) for record in listed]
    starts = np.array([ordinal(record["properties"]["date"]) for record in listed])
    large = np.array([(record["properties"]["area_ha"] or 0) > LARGE_HA for record in listed])
    points, final, told = (
        in_km(shapes, places)
        for shapes in (places, [f.shape for f in fires], [f.shape for f in announced])
    )
    on = np.array([ordinal(fire.properties.announced_on) for fire in announced])
    known = shapely.dwithin(told[:, None], points, NEAR_KM) & (starts <= on[:, None] + NEAR_DAYS)
    first, last = (
        np.array([ordinal(getattr(fire.properties, key)) for fire in fires])
        for key in ("first_seen", "last_seen")
    )
    waits = on - [ordinal(fire.properties.first_seen) for fire in announced]
    delays = []
    for index in np.flatnonzero(large & (starts >= ordinal(first_day))):
        timely = (first - NEAR_DAYS <= starts[index]) & (starts[index] <= last + NEAR_DAYS)
        if (own := final[timely & shapely.dwithin(final, points[index], NEAR_KM)]).size:
            its = shapely.dwithin(told[:, None], own, 0.5).any(axis=1)
            delays.append(min(waits[its].min(), 2) if its.any() else None)
    counts = Counter(delays)
    return (
        str(len(fires)),
        str(len(announced)),
        f"{1 - known.any(axis=1).mean():.0%}",
        str(len(delays)),
        *(str(counts[delay]) for delay in (0, 1, 2, None)),
    )


def simulated(folder):
    """An announcement is true if ground inside its perimeter had burned by that day."""
    scarwatch("demo", folder, "--once")
    (fires, announced), grid = published(folder), boreal_grid(demo._SHAPE)
    world = World(demo._SEED, demo._SHAPE, fires=14)
    truth = {f.properties.announced_on for f in announced}
    truth = {day: world.burned(date.fromisoformat(day)).ravel() for day in truth}

    def pixels(fire):
        return covered_pixels(on_grid(np.array([fire.shape]), grid)[0], grid)

    true = [truth[fire.properties.announced_on][pixels(fire)].any() for fire in announced]
    burns = ndimage.label(world.burned(demo.LAST), np.ones((3, 3)))[0].ravel()
    areas = np.bincount(burns, grid.areas_ha(np.arange(burns.size)))
    large = set(np.flatnonzero(areas > 2000).tolist()) - {0}
    told = {burn for f in fires if f.properties.announced_on for burn in burns[pixels(f)].tolist()}
    print(
        f"\nThe simulated demo, with CFDA: {len(fires)} fires, {len(announced)} announcements, "
        f"{sum(true)} true. {len(large & told)} of {len(large)} burns over 2,000 ha are announced."
    )


def table(heads, rows):
    if rows:
        print(
            "",
            *(f"| {' | '.join(row)} |" for row in (heads, ["---"] * len(heads), *rows)),
            sep="\n",
        )


def real(scratch, names):
    sets = {
        folder.name: (sorted(folder.glob("hotspots/*.csv")), *sorted(folder.glob("*.geojson")))
        for folder in data("surveys/*/")
    }
    sets["thomas"] = data("thomas-2017/viirs*.csv"), *data("thomas-2017/*.shp")
    outlines, announcements = [], []
    for name, (tables, *answers) in sets.items():
        if names and name not in names:
            continue
        if name == "thomas":  # its tables span a continent
            (scratch / name).mkdir()
            (scratch / name / "station.toml").write_text(THOMAS)
            scarwatch("process", "-c", scratch / name / "station.toml", *tables)
        else:
            replay(scratch / name, tables)
        fires, announced = published(scratch / name)
        first_day = min(scratch.glob(f"{name}/products/daily/*")).name
        for path in answers:
            if path.stem == "records":
                announcements.append((name, *records(fires, announced, path, first_day)))
            else:
                outlines.append((name, *perimeters(fires, path)))
    table(("Set", "Large fires found", "Pooled IoU", "Median IoU", "Median area ratio"), outlines)
    delays = "Announced that day", "The next", "Later", "Never"
    table(("Set", "Fires", "Announcements", "Unknown", "Large fires seen", *delays), announcements)


def main(names=()):
    with tempfile.TemporaryDirectory() as scratch:
        try:
            real(Path(scratch), names)
        except pytest.skip.Exception as absent:
            print(f"\nNo scores against surveys: {absent}")
        if not names or "demo" in names:
            simulated(Path(scratch, "demo"))


if __name__ == "__main__":
    main(sys.argv[1:])
