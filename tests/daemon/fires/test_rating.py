import numpy as np
import pytest

from scarwatch.daemon.simulation.files import write_raster
from support.tracking import MODIS, Tracked, patch, spot


@pytest.mark.parametrize(
    ("spots", "rating", "reasons"),
    [
        ([spot(hour=2)], "doubtful", "one weak night pixel, 1.5 MW"),
        ([spot(frp=85, confidence="h")], "likely", "1 pass, 1 pixel, 85 MW, high confidence"),
        ([spot(frp=12), spot(0.4, frp=12)], "likely", "1 pass, 2 pixels, 24 MW"),
        ([spot(frp=60, km=MODIS, confidence="12")], "doubtful", "one pixel, 60 MW, low confidence"),
        ([spot(frp=11), spot(0.02, frp=12)], "doubtful", "one weak pixel, 12 MW"),
        ([spot(frp=45, km=2.0)], "doubtful", "one pixel, 45 MW"),
        ([spot(frp=9, hour=2), spot(frp=4), spot(0.4, frp=4)], "likely", "2 passes, 9.0 MW"),
        ([spot(frp=9, hour=2), spot(frp=9)], "doubtful", "one weak pixel, 9.0 MW, 2 passes"),
        ([spot(frp=None, km=MODIS)], "doubtful", "one pixel"),
        (patch(0, 0, 1, 1, 1, frp=None, km=MODIS), "likely", "1 pass, 4 pixels"),
    ],
)
def test_a_first_day_is_rated_with_its_reasons(spots, rating, reasons):
    run = Tracked()
    (fire,) = run.day(*spots)
    assert (fire.rating, ", ".join(fire.reasons)) == (rating, reasons)
    assert len(run.announced) == (rating == "likely")


def test_a_fire_is_announced_once_when_it_earns_it_and_confirmed_by_spreading():
    run = Tracked()
    ratings = [
        run.day(*spots)[0].rating
        for spots in (
            [spot()],
            patch(0, 0, 0.4, 0.4, frp=10),
            patch(0, 0, 2, 2, frp=10),
            [spot(confidence="l")],
        )
    ]
    assert ratings == ["doubtful", "likely", "confirmed", "confirmed"]
    assert [day for day, _ in run.announced] == ["2019-06-02"]
    (fire,) = run.features
    assert fire.properties.reasons == ["4 passes", "1.5 MW", "360 MW at its peak"]


def test_a_fire_tells_its_times_satellite_and_strongest_pass():
    run = Tracked()
    run.day(spot(frp=500, hour=15))
    (fire,) = run.day(spot(frp=30, hour=2), spot(0.4, frp=12, hour=2), spot(frp=7))
    assert (fire.first_time, fire.last_time) == ("2019-06-01T22:57:00Z", "2019-06-02T21:57:00Z")
    assert (fire.satellite, fire.frp) == ("NOAA-20", 42)


def test_weak_nights_never_add_up_to_an_announcement():
    run = Tracked()
    (fire,) = run.days(4, *(spot(x, frp=2.5, hour=h) for x in (0, 0.3) for h in (1, 2, 3)))
    assert (fire.rating, fire.reasons[-1]) == ("doubtful", "here on 3 earlier days")


def test_a_fire_that_rekindles_is_announced_again_and_a_doubtful_one_is_not():
    run = Tracked()
    for spots in ([spot(frp=80), spot(30)], *[[]] * 7, [spot(frp=5), spot(30)]):
        strong, weak = sorted(run.day(*spots), key=lambda fire: fire.longitude)
    assert strong.rekindled and weak.rekindled
    assert run.announced == [("2019-06-01", strong.id), ("2019-06-09", strong.id)]


def test_a_place_that_flickers_now_and_then_is_not_announced_each_time():
    run = Tracked()
    run.days(3, spot(frp=80))
    for frp in (1.5, 2, 1, 12):
        run.days(7)
        (fire,) = run.day(spot(frp=frp))
        assert fire.rekindled
    assert [day for day, _ in run.announced] == ["2019-06-01", "2019-07-05"]


@pytest.mark.parametrize(
    ("east", "facts", "rating", "last_reason"),
    [
        (0.6, {"source": "CFDA"}, "doubtful", "beside water by day"),
        (0.6, {"source": "CFDA", "hour": 2}, "likely", "30 MW"),
        (0.6, {"source": "ROBUST", "confidence": "h"}, "likely", "high confidence"),
        (0.6, {}, "likely", "30 MW"),
        (5, {"source": "CFDA"}, "likely", "30 MW"),
        (25, {}, "doubtful", "on farmland"),
    ],
)
def test_the_ground_counts_against_glint_and_farm_burns(tmp_path, east, facts, rating, last_reason):
    cover = np.ones((120, 120), np.uint8)
    cover[:, :60], cover[:, 80:] = 17, 12
    write_raster(tmp_path / "cover.tif", cover, Tracked().site.grid)
    run = Tracked(station={"landcover": tmp_path / "cover.tif"})
    (fire,) = run.day(spot(east, frp=30, km=MODIS, **facts))
    assert (fire.rating, fire.reasons[-1]) == (rating, last_reason)


def test_with_no_land_cover_the_built_in_shores_tell_glint():
    run = Tracked(centre=(-120.03, 39.1))  # Lake Tahoe
    land, lake = run.day(*(spot(east, frp=30, km=MODIS, source="CFDA") for east in (0, -25)))
    assert (land.rating, lake.reasons[-1]) == ("likely", "beside water by day")


def test_yesterdays_fire_is_not_quiet_until_the_afternoon_has_been_reported():
    for hour, status, view in (
        (2, "hidden by cloud", "awaiting pass"),
        (14, "quiet", "tables only"),
    ):
        run = Tracked()
        run.day(spot(frp=80))
        fire, _ = run.day(spot(40, hour=hour))
        assert (fire.status, fire.view, fire.active) == (status, view, hour == 2)


def test_the_older_of_two_fires_keeps_its_id_even_if_it_had_died_down():
    run = Tracked()
    (older,) = run.day(spot(frp=80))
    run.days(7, spot(50))
    younger = run.day(*patch(5, 0, 7, 1, frp=20))[0]
    merged = run.day(*patch(1, 0, 5, 0, frp=20))[0]
    assert (merged.id, [m.id for m in merged.merged]) == (older.id, [younger.id])
    assert [name for _, name in run.announced] == [older.id, younger.id]


def test_a_place_that_has_smouldered_for_days_is_announced_when_it_flares():
    run = Tracked()
    run.days(4, spot())
    assert run.day(spot(frp=40))[0].rating == "likely"


def test_a_later_pass_that_takes_a_new_fires_id_for_another_is_reported():
    morning, evening = Tracked(), Tracked()
    (first,) = morning.day(spot(5, 3, frp=80, hour=2))
    evening.day(spot(5, 3, frp=80, hour=2), spot(5, 12, frp=80))
    assert evening.state.renamed_from(morning.state) == {first.id: f"{first.id}-2"}
