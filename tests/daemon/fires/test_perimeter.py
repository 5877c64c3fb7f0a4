import numpy as np
import pytest
import shapely

from scarwatch.daemon.config.reading import GridSettings
from scarwatch.daemon.fires import published
from support.tracking import MODIS, VIIRS, Tracked, patch, spot


def scattered(burn, count, seed=0, **facts):
    """Detections of points in a burn, each up to half a pixel from its fire."""
    rng = np.random.default_rng(seed)
    points = rng.uniform(*np.reshape(burn.bounds, (2, 2)), (count, 2))
    points = points[shapely.contains_xy(burn, *points.T)]
    return [spot(*xy, **facts) for xy in points + rng.uniform(-0.5, 0.5, points.shape) * VIIRS]


@pytest.mark.parametrize(
    ("centre", "resolution"),
    [((-119.4, 34.6), 250), ((-119.4, 34.6), 10_000), ((179.99, 66.0), 1000)],
)
def test_a_perimeter_follows_the_detections_on_any_grid(centre, resolution):
    burn, run = shapely.box(-3, -2, 3, 2), Tracked(centre, resolution)
    (fire,) = run.day(*scattered(burn, 300))
    drawn = run.perimeter()
    assert (drawn & burn).area / (drawn | burn).area > 0.88
    assert fire.area_ha == pytest.approx(100 * drawn.area, rel=0.005)
    (front,) = published.fronts(run.state.fires, run.site.grid)
    assert max(np.ptp(line.coords.xy[0]) for line in front.shape.geoms) < 1


@pytest.mark.parametrize(
    ("facts", "km"), [({}, VIIRS), ({"km": MODIS}, 1), ({"km": MODIS, "scan": 4, "track": 1}, 2)]
)
def test_a_lone_detection_is_about_its_own_footprint(facts, km):
    (fire,) = Tracked().day(spot(0.2, 0.3, **facts))
    assert 0.6 < fire.area_ha / (100 * km**2) < 1


def test_detections_in_a_line_are_drawn():
    run = Tracked()
    run.day(*patch(0, 0, 0, 3))
    assert run.perimeter().bounds[3] > 3


def test_a_coarse_pixel_gives_way_to_fine_ones_but_counts_where_it_is_alone():
    run = Tracked()
    (coarse,) = run.day(spot(0.8, km=MODIS), spot(3.5, km=MODIS))
    (fine,) = run.day(spot(0), spot(0.3), spot(0.1, 0.3))
    assert fine.area_ha < coarse.area_ha
    assert shapely.contains_xy(run.perimeter(), [0.1, 1.1, 3.5], 0.05).tolist() == [
        True,
        False,
        True,
    ]


@pytest.mark.parametrize(
    ("closing_km", "days_apart", "bridged"),
    [(1, 1, True), (1, 3, False), (2, 3, True), (0, 1, False)],
)
def test_closing_km_bridges_gaps_and_twice_as_far_in_a_run(closing_km, days_apart, bridged):
    run = Tracked(closing_km=closing_km)
    run.day(*patch(-2, 0, 0, 3))
    run.days(days_apart - 1, spot(-1, 1)) if days_apart > 1 else None
    run.day(*patch(3, 0, 5, 3))
    assert run.perimeter().contains(shapely.Point(1.5, 1.5)) == bridged


def test_faint_pixels_beside_a_huge_blaze_are_taken_for_its_plume():
    for blaze_mw, drawn in ((10, True), (500, False)):
        run = Tracked()
        (fire,) = run.day(*patch(0, 0, 2, 2, frp=blaze_mw), spot(5, 1, frp=1))
        assert run.perimeter().contains(shapely.Point(5, 1)) == drawn
        assert fire.hotspots == 37


def test_the_front_is_the_edge_that_burns_and_goes_when_the_fire_is_quiet():
    run = Tracked()
    run.day(*patch(0, 0, 6, 3))
    run.day(*patch(6, 0, 7.1, 3), spot(0, 1, hour=0.5))
    (front,) = published.fronts(run.state.fires, run.site.grid)
    line = run.in_km(front.shape)
    assert line.bounds[0] > 5 and line.length > 4
    assert run.perimeter().boundary.buffer(0.01).contains(line)
    run.day(spot(50))
    assert front.properties.id not in [
        f.properties.id for f in published.fronts(run.state.fires, run.site.grid)
    ]


def test_the_state_keeps_distinct_places_and_thins_a_burns_inside():
    run = Tracked()
    run.day(*(spot(x, km=2.0, frp=200, hour=n / 12) for n in range(288) for x in (0, 2, 4)))
    assert run.state.places.size == 3

    run, spots = Tracked(), scattered(shapely.box(0, 0, 10, 10), 4000)
    (before,) = run.day(*spots)
    assert run.state.places.size < 800
    (after,) = run.days(3, spot(5, 5))
    assert after.area_ha == pytest.approx(before.area_ha, rel=0.01)


def test_a_fire_at_the_limb_of_a_geostationary_grid_stays_on_the_earth():
    crs, bounds = "+proj=geos +h=35786023 +lon_0=-137", (5_300_000, -50_000, 5_500_000, 50_000)
    run = Tracked((-57.5, 0.0), grid=GridSettings(crs=crs, bounds=bounds, resolution=2000))
    (fire,) = run.day(spot(km=2.0, frp=500))
    assert run.perimeter().distance(shapely.Point(0, 0)) < 50
    assert np.isfinite([fire.area_ha, fire.longitude]).all()
    for front in published.fronts(run.state.fires, run.site.grid):
        assert np.isfinite(shapely.get_coordinates(front.shape)).all()


def test_ground_gained_is_growth_even_while_a_finer_sensor_trims_the_rest():
    run = Tracked()
    (coarse,) = run.day(*patch(-2, 0, 0, 2, 2, km=2.0, frp=100))
    (fine,) = run.day(*patch(-1, 0.5, 3, 1.25))
    assert fine.area_ha < coarse.area_ha
    assert 150 < fine.growth_ha < 300
