"""Commit a day: its files first, then one transaction that points to them."""

import structlog

from ...state import days, products, seasons
from ..products.day_files import day_files
from ..products.revisions import next_revision, record_revision
from ..station import Station
from .advance import Advanced

log = structlog.get_logger()

_HEADLINE = (
    "season", "simulated", "statement", "hotspots", "hotspot_pixels", "implausible", "funnel",
    "funnel_tests", "observed_fraction", "cloud_fraction", "not_observed_fraction", "scar_area_ha",
    "fires", "shift", "has_imagery",
)  # fmt: skip


def commit_day(station: Station, result: Advanced) -> None:
    ledger, day, name = station.ledger, result.day, str(result.day.day)
    revision = next_revision(station, "daily", name, result.digest)
    files = {}
    if revision:
        result.view.summary["revision"] = revision
        files = ledger.blobs.put_all(day_files(result.view))
    summary = result.view.summary

    with ledger.transaction():
        days.advanced(ledger, day, result.layers)
        if revision:
            product = products.Product(
                "daily", name, revision, result.digest, result.news, result.acquired,
                station.clock(), False, {key: summary[key] for key in _HEADLINE},
            )  # fmt: skip
            backlog = name < (ledger.meta("backlog_until") or "")
            record_revision(station, product, files, announce=not backlog)
            if summary["in_season"]:
                seasons.changed(ledger, day.season)
            if day.sealed:
                seasons.set_needs_rebuild(ledger, day.season, True)
    if revision:
        log.info("day committed", day=name, revision=revision, statement=summary["statement"])
        for note in summary["notes"]:
            log.warning(note, day=name)
