"""`every_minutes`, and the outbox's size, over a day with a revision every five minutes."""

import json
from dataclasses import replace
from types import SimpleNamespace

import pytest

from scarwatch.daemon.delivery import transports
from scarwatch.daemon.delivery.courier import couriers_for
from scarwatch.daemon.products.revisions import record_revision
from scarwatch.daemon.station import open_station
from scarwatch.state import outbox, products
from support.agencies import agency


@pytest.fixture
def day(new_station, monkeypatch):
    """`revise` commits the day again five minutes on. Each round has new couriers, as after a
    restart, and `sent` has the minute and the revision of whatever went."""
    made = new_station(settings=agency("a", "out", "every_minutes = 60"))
    made.feed(2)
    day = SimpleNamespace(now=1e9, sent=[], station=made, during=lambda: None)

    def send(package, *_):
        day.sent.append((round((day.now - 1e9) / 60), package.summary.revision))
        day.during()

    monkeypatch.setattr(transports, "send", send)
    with open_station(made.settings(), clock=lambda: day.now, deliver=True) as station:
        day.state = state = station.ledger
        state.run("PRAGMA synchronous = OFF")
        summary = json.loads(state.read_layer("product/daily/2019-06-03", "summary.json"))

        def revise():
            day.now += 300
            old = products.newest_day(state)
            new = replace(old, revision=old.revision + 1, news=str(old.revision))
            blob = state.blobs.put(json.dumps(summary | {"revision": new.revision}).encode())
            with state.transaction():
                record_revision(station, new, {"summary.json": blob})

        def deliver():
            outbox.hasten(state, "a")
            couriers_for(made.settings(), station.clock)[0].deliver_due(state)

        day.revise, day.deliver = revise, deliver
        yield day


def test_288_revisions_go_hourly_with_the_first_and_the_last_and_leave_few_rows(day):
    for _ in range(288):
        day.revise()
        day.deliver()
        assert len(outbox.every(day.state)) <= 7
    assert day.sent == [(5 + 60 * hour, 2 + 12 * hour) for hour in range(24)]
    assert outbox.pending(day.state)[0].is_held_back(day.now)
    day.now += 300
    day.deliver()
    assert day.sent[-1] == (1445, 289)
    rows = [row for row in outbox.every(day.state) if row.status == "delivered"]
    assert (rows[0].revision, sum(1 + row.folded for row in rows)) == (2, 25)
    assert not outbox.pending(day.state)


@pytest.mark.parametrize("way", ["retry", "shorter setting", "clock set back"])
def test_a_wait_can_be_ended(day, way):
    for _ in range(2):
        day.revise()
        day.deliver()
    assert len(day.sent) == 1
    if way == "retry":
        day.station.command("deliveries", "retry", "--agency", "a")
    elif way == "shorter setting":
        day.station.configure(agency("a", "out", "every_minutes = 5"))
    else:
        day.now -= 86400
    day.deliver()
    assert [revision for _, revision in day.sent] == [2, 3]


def test_a_slow_delivery_that_many_revisions_overtake_still_starts_the_wait(day):
    day.revise()
    day.during = lambda: [day.revise() for _ in range(10)]
    day.deliver()
    assert day.sent == [(5, 2)]
    assert outbox.pending(day.state)[0].next_at == day.now + 3600
