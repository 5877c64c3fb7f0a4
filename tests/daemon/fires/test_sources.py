import json
from datetime import date

import numpy as np
import pytest

from scarwatch.daemon.daily.retention import forget_old_seasons
from scarwatch.daemon.fires import published, sources
from scarwatch.daemon.season.job import map_due_seasons
from scarwatch.daemon.station import open_station
from scarwatch.daemon.station.overrule import read_overrule
from support import scenes
from support.tracking import TABLE_GRID, Tracked, patch, spot


def flaring(run, nights, frp=1.5):
    rng = np.random.default_rng(0)
    return [run.day(spot(*rng.uniform(-0.2, 0.2, 2), frp, hour=2)) for _ in range(nights)]


def test_a_weak_flare_is_static_after_a_week_under_the_same_id():
    run = Tracked()
    days = flaring(run, 15)
    assert [fire.rating for (fire,) in days] == ["doubtful"] * 6 + ["static"] * 9
    assert days[-1][0].id == days[0][0].id
    assert days[-1][0].reasons == ["static source", "1.5 MW", "here on 14 earlier days"]
    assert not run.announced


def test_a_strong_flare_is_announced_once_and_takes_longer_to_prove_static():
    run = Tracked()
    assert [fire.rating for (fire,) in flaring(run, 12, frp=60)] == ["likely"] * 9 + ["static"] * 3
    assert len(run.announced) == 1


def test_a_fire_that_creeps_or_glows_inside_its_burn_is_never_static():
    creeping, glowing = Tracked(), Tracked()
    glowing.day(*patch(-2, -2, 2, 2, frp=20))
    for number in range(25):
        creeping.day(spot(), spot(0.25 * number))
        glowing.day(spot())
    assert creeping.features[0].properties.rating == "doubtful"
    assert not glowing.state.sources["static"].any()


@pytest.mark.parametrize("blaze", [patch(1, 0, 2, 1, frp=15), [spot(0.3, frp=85)]])
def test_a_wildfire_beside_or_on_a_static_source_is_announced_as_a_new_fire(blaze):
    run = Tracked()
    (flare,) = flaring(run, 10)[-1]
    wild, still = run.day(spot(hour=2), *blaze)
    assert (wild.status, wild.rating, wild.merged) == ("new", "likely", [])
    assert (still.id, still.rating) == (flare.id, "static")
    assert run.announced == [("2019-06-11", wild.id)]


def test_a_wildfire_that_passes_a_source_goes_out_while_the_source_burns_on():
    run = Tracked()
    flaring(run, 10)
    run.day(*patch(-3, -3, 3, 3, frp=15))
    wild, flare = flaring(run, 17)[-1]
    assert (wild.status, flare.rating, flare.hotspots) == ("out", "static", 1)


def test_a_row_that_a_provider_marks_teaches_at_once():
    run = Tracked()
    assert run.day(spot(frp=40, static=True)) == []
    (fire,) = run.day(spot(0.2, frp=50))
    assert (fire.rating, run.announced) == ("static", [])


def test_a_source_that_is_cold_for_two_years_is_forgotten():
    run = Tracked()
    flaring(run, 8)
    known, today = run.state.sources, run.date.toordinal()
    assert [sources.remembered(known[:0], known, today + n).size for n in (700, 740)] == [1, 0]


def test_the_operator_overrules_either_way(tmp_path):
    for name, east in (("never", 0), ("always", 20)):
        longitude, latitude = Tracked().lonlat(east, 0.5)
        (tmp_path / f"{name}.csv").write_text(f"latitude,longitude\n{latitude},{longitude}\n")
    run = Tracked(never_static=tmp_path / "never.csv", always_static=tmp_path / "always.csv")
    flare, volcano = run.days(10, spot(hour=2), spot(20, frp=900))
    assert (flare.rating, volcano.rating, run.announced) == ("doubtful", "static", [])
    listed = published.static_sources(run.state.sources, read_overrule(run.settings))
    assert {(s.origin, s.overruled) for s in listed} >= {("learned", True), ("operator", False)}


def table(station, name, days, kind=0):
    """A weak pixel at one place on each of these days."""
    return scenes.firms(station.inbox / name, *((n, 11, 11, kind) for n in days))


def listed(station, number):
    content = (station.daily(number) / "static_sources.geojson").read_text()
    return [feature["properties"] for feature in json.loads(content)["features"]]


def test_sources_carry_to_the_next_season_in_whichever_order_the_files_come(new_station):
    last_year, results = (date(2020, 3, 30) - scenes.day(0)).days, []
    for order in (1, -1):
        station = new_station(f"order{order}", settings=TABLE_GRID)
        paths = [table(station, "a.csv", [last_year], 2), table(station, "b.csv", [last_year + 3])]
        for path in paths[::order]:
            station.process(path)
        results.append(station.meaning())
    assert results[0] == results[1]
    assert station.summary(last_year + 3)["season"] == 2020
    assert [fire["rating"] for fire in station.fires(last_year + 3)] == ["static"]
    assert [(s["origin"], s["days"]) for s in listed(station, last_year + 3)] == [("provider", 2)]


def test_sources_outlive_their_season_and_a_rebuild(new_station):
    station = new_station(settings=f"{TABLE_GRID}[retention]\nseasons = 2")
    station.process(table(station, "a.csv", [0], 2))
    station.process(scenes.firms(station.inbox / "b.csv", (365, 30, 30)))
    station.process(path := table(station, "c.csv", [700]))
    with open_station(station.settings()) as opened:
        map_due_seasons(opened, idle_seconds=1000)
        forget_old_seasons(opened)
    assert not station.daily(0).exists()
    before = station.meaning()
    for season in (2020, 2021):
        station.command("rebuild", season, path)
    assert station.meaning() == before
    assert station.fires(700)[0]["rating"] == "static"


def test_never_static_brings_back_a_providers_row_and_a_bad_file_is_refused(new_station):
    station = new_station(settings=f'{TABLE_GRID}[fires]\nnever_static = "peat.geojson"')
    path = scenes.firms(station.inbox / "a.csv", (0, 11, 11, 2), (0, 30, 30, 2))
    assert "`fires.never_static`" in station.process(path, code=2).err
    scenes.polygons(station.folder / "peat.geojson", {"bog": (8, 8, 14, 14)})
    station.process(path)
    assert [fire["rating"] for fire in station.fires(0)] == ["doubtful"]
    assert station.summary(0)["left_out"]["static_sources"] == len(listed(station, 0)) == 1


def test_an_archive_that_comes_after_a_season_is_sealed_counts_at_once_and_asks_a_rebuild(
    new_station,
):
    station = new_station(settings=f"{TABLE_GRID}[retention]\nrewind_days = 1")
    station.process(path := table(station, "b.csv", [365, 370]))
    station.process(table(station, "a.csv", [0], 2))
    assert [station.fires(n)[0]["rating"] for n in (365, 370)] == ["doubtful", "static"]
    assert station.query("SELECT season FROM seasons WHERE needs_rebuild") == [(2020,)]
    station.command("rebuild", 2020, path)
    assert station.fires(365)[0]["rating"] == "static"
