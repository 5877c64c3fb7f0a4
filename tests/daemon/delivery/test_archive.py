"""Which days count as an archive, on made-up products."""

from datetime import UTC
from types import SimpleNamespace

import pytest

from scarwatch.daemon.clock import local_moment
from scarwatch.daemon.products import archive
from scarwatch.daemon.products.revisions import offer, record_revision
from scarwatch.daemon.station import open_station
from scarwatch.state import outbox, products
from support import scenes
from support.stations import AGENCY


@pytest.fixture
def site(new_station):
    """A service that first ran, on an empty folder, on day 50."""
    site = SimpleNamespace(now=local_moment(scenes.day(50), UTC) + 43200)
    settings = new_station(settings=AGENCY).settings()
    with open_station(settings, clock=lambda: site.now, deliver=True) as station:
        state, names = station.ledger, {str(scenes.day(n)): n for n in range(99)}
        state.run("PRAGMA synchronous = OFF")
        station.keep_grid(scenes.GRID)

        def commit(*days, kind="daily"):
            for name in (str(scenes.day(day) if kind == "daily" else day) for day in days):
                site.now += 5
                product = products.Product(kind, name, 1, "", str(site.now), 0, 0, True, {})
                with state.transaction():
                    record_revision(station, product, {})

        def due(arriving=False):
            archive.release(station, arriving=arriving)
            sent = []
            while row := outbox.next_due(state, "a", site.now):
                outbox.finished(state, row, "delivered", "", site.now)
                sent.append(names.get(row.name, row.name))
            return sent

        archive.note_start(station)
        site.commit, site.due, site.station = commit, due, station
        due()
        yield site


def test_of_an_archive_copied_in_later_only_the_last_days_and_season_go(site):
    site.commit(*range(20))
    site.commit(2018, 2019, kind="season")
    assert site.due() == [17, 18, 19, "2019"]
    offer(site.station, "daily", str(scenes.day(4)))
    site.commit(18)
    assert site.due() == [4, 18]


@pytest.mark.parametrize(("arriving", "early"), [(True, []), (False, [0, 1, 2, 3, 4, 5])])
def test_a_slow_copy_is_no_flood_either(site, arriving, early):
    sent = []
    for day in range(30):
        site.commit(day)
        sent += site.due(arriving)
    assert sent == early
    site.now += 61
    assert site.due(arriving) == [27, 28, 29]


def test_a_restart_within_an_archive_does_not_make_it_downtime(site):
    site.commit(*range(10))
    archive.note_start(site.station)
    site.commit(*range(10, 20))
    assert site.due() == [17, 18, 19]


def test_every_day_since_the_first_start_goes_at_once_even_beside_an_archive(site):
    site.now += 20 * 86400
    site.commit(*range(40, 70))
    assert site.due(arriving=True) == [*range(50, 70)]


def test_a_few_old_days_all_go_and_so_do_those_that_follow_them_after_downtime(site):
    site.commit(*range(5))
    assert site.due() == [*range(5)]
    archive.note_start(site.station)
    site.commit(*range(5, 20))
    assert site.due() == [*range(5, 20)]
