"""Keep an archive from flooding the agencies.

Downtime can only leave days from after the service first ran. A product from before that is
parked until its files stop coming, and if they are many, only the last few days go.
"""

from collections.abc import Iterable
from datetime import date, timedelta

import structlog
from msgspec import Struct

from ...state import outbox, products, told
from ..clock import local_day
from ..records.plain import plain, recast
from ..station import Station

log = structlog.get_logger()

_QUIET_SECONDS = 60  # with no further old day, after which a slow copy is taken to have ended
_WHY = "part of an archive from before the service first ran"


class _Standing(Struct):
    flooding: bool = False
    released: int = 0  # old days that were let go so far
    resumed_after: str | None = None  # the newest day at a restart, until its files are taken in


def _standing(station: Station) -> _Standing:
    return recast(station.ledger.meta("archive") or {}, _Standing)


def _keep(station: Station, standing: _Standing) -> None:
    if standing != _standing(station):
        station.ledger.set_meta("archive", plain(standing))


def _handful(station: Station) -> int:
    """So many old days are no flood."""
    return 2 * station.config.delivery.backlog_days


def _days(rows: list[outbox.Delivery]) -> int:
    return len({row.name[:10] for row in rows if row.kind != "season"})


def note_start(station: Station) -> None:
    ledger, standing = station.ledger, _standing(station)
    with ledger.transaction():
        if ledger.meta("began") is None:
            ledger.set_meta("began", station.clock())
            standing.flooding = True
        elif ledger.meta("backlog_until"):  # format 1, stopped within its first start
            ledger.set_meta("backlog_until", None)
            standing.flooding = True
        elif (newest := products.newest_day(ledger)) and not outbox.parked(ledger):
            standing.resumed_after = standing.resumed_after or newest.name
        ledger.set_meta("archive", plain(standing))


def park_if_old(station: Station, product: products.Product, keys: Iterable[outbox.Key]) -> None:
    """Call inside a commit's transaction, with the deliveries that it has just queued."""
    if _is_old(station, product):
        for key in keys:
            outbox.park(station.ledger, key, station.clock())
    _withhold_surplus(station)


def _is_old(station: Station, product: products.Product) -> bool:
    if station.ledger.meta("archive") is None:  # no service has run, to release what is parked
        return False
    began = station.ledger.meta("began")
    calendar, first = station.config.season.calendar, local_day(began, station.site.zone)
    if product.kind == "season":
        return calendar.last_day(int(product.name)) < first
    day = date.fromisoformat(product.name)
    if after := _standing(station).resumed_after:  # a replay that goes on where it had stopped
        last = date.fromisoformat(after)
        if day > last and calendar.season_of(day) == calendar.season_of(last):
            return False
    return day < first


def _withhold_surplus(station: Station) -> None:
    ledger, standing = station.ledger, _standing(station)
    if not (parked := outbox.parked(ledger)) or not (newest := products.newest_day(ledger)):
        return
    standing.flooding |= _days(parked) > _handful(station)
    _keep(station, standing)
    if not standing.flooding:
        return
    last = date.fromisoformat(newest.name)
    oldest_day = str(last - timedelta(station.config.delivery.backlog_days - 1))
    season = str(station.config.season.calendar.season_of(last))
    for row in parked:
        if row.name < (season if row.kind == "season" else oldest_day):
            outbox.withhold(ledger, row, _WHY)
            if row.kind == "alert":  # so that a fire which still burns is in a later one
                told.forget(ledger, row.agency, row.name)
            log.info("not sent", agency=row.agency, product=f"{row.kind}/{row.name}", reason=_WHY)


def release(station: Station, *, arriving: bool, ended: bool = False) -> None:
    """Call when every whole file has been taken in. With `ended`, no more will come."""
    ledger, standing = station.ledger, _standing(station)
    parked = outbox.parked(ledger)
    idle = abs(station.clock() - max((row.parked_at or 0 for row in parked), default=0))
    # In a slow copy each file is the last for a moment, so only a handful go without a pause.
    wary = arriving or (_days(parked) > 0 and standing.released >= _handful(station))
    if wary and not ended and (idle < _QUIET_SECONDS or not parked):
        return
    after = _Standing(released=standing.released + _days(parked))
    if parked or after != standing:
        with ledger.transaction():
            outbox.unpark(ledger)
            _keep(station, after)
