"""Commit a day: its files first, then one transaction that points to them."""

import structlog

from ...state import days, products, seasons, sources
from ..products.day_files import day_files
from ..products.revisions import next_revision, record_revision
from ..records.plain import plain, recast
from ..records.summaries import DayHeadline
from ..station import Station
from .advance import Advanced
from .fires import HANDED_ON

log = structlog.get_logger()


def commit_day(station: Station, result: Advanced) -> None:
    ledger, day, name = station.ledger, result.day, str(result.day.day)
    revision = next_revision(station, "daily", name, result.digest)
    files, summary = {}, result.view.summary
    if revision:
        summary.revision = revision
        files = ledger.blobs.put_all(day_files(result.view), hold=True)

    with ledger.transaction():
        days.advanced(ledger, day, result.layers)
        if days.of_season(ledger, day.season)[-1].day == day.day:
            sources.hand_on(ledger, day.season, result.layers.get(HANDED_ON))
        if revision:
            product = products.Product(
                kind="daily",
                name=name,
                revision=revision,
                digest=result.digest,
                news=result.news,
                acquired=result.acquired,
                committed=station.clock(),
                published=False,
                headline=plain(recast(summary, DayHeadline)),
            )
            record_revision(station, product, files, result.view.fires)
            if summary.in_season:
                seasons.changed(ledger, day.season)
            if day.sealed:
                seasons.set_needs_rebuild(ledger, day.season, True)
    if revision:
        log.info("day committed", day=name, revision=revision, statement=summary.statement)
        for note in summary.notes:
            log.warning(note, day=name)
