"""Keep disk use bounded: seal days beyond the rewind window, and forget old seasons."""

import shutil
from datetime import date, timedelta
from itertools import groupby, islice, pairwise

import numpy as np
import structlog

from ...algorithms.vegetation import NO_NDVI
from ...state import cleanup, days, inputs, outbox, seasons
from ..config.calendar import composite_start
from ..station import Station
from ..station.layers import keep_greenest
from .scars import MEMORY

log = structlog.get_logger()

_KEPT_FOR_THE_SEASON = ("sky", "hotspots")


def seal_old_days(station: Station) -> None:
    """Fold the NDVI of days that can no longer be rewound into their composites, and let go."""
    ledger, window = station.ledger, timedelta(station.config.retention.rewind_days)
    if (newest := days.newest(ledger)) and (old := days.to_seal(ledger, newest.day - window)):
        with ledger.transaction():
            for day in old:
                days.seal(ledger, day, MEMORY)
    for day_of_passes, passes in groupby(inputs.sealed_with_layer(ledger, "ndvi"), lambda p: p.day):
        _fold(station, day_of_passes, list(passes))
    cleanup.delete_released(ledger)


def _fold(station: Station, day: date, passes: list[inputs.Pass]) -> None:
    ledger, start, known = station.ledger, composite_start(day), days.find(station.ledger, day)
    assert known
    stored = seasons.composites(ledger, known.season).get(start)
    shape = station.site.grid.shape
    best = ledger.blobs.array(stored) if stored else np.full(shape, NO_NDVI, np.int16)
    for scene in passes:
        keep_greenest(best, ledger, scene)
    unfinished = composite_start(days.last_sealed(ledger, known.season) + timedelta(1)) == start
    blob = ledger.blobs.put_array(best, noisy=unfinished)  # tomorrow it will be written again
    with ledger.transaction():
        seasons.set_composite(ledger, known.season, start, blob)
        for scene in passes:
            layers = ledger.layers(scene.owner)
            ledger.set_layers(scene.owner, {name: layers[name] for name in _KEPT_FOR_THE_SEASON})


def forget_old_seasons(station: Station) -> None:
    """Oldest first, and never one that an agency is still owed or that the next map needs."""
    ledger, calendar = station.ledger, station.config.season.calendar
    known, keep = seasons.every(ledger), station.config.retention.seasons
    for season, following in islice(pairwise(known), max(len(known) - keep, 0)):
        own = days.of_season(ledger, season.season)
        first, last = own[0].day, own[-1].day
        owed = any(str(first) <= row.name <= str(last) for row in outbox.pending(ledger))
        unmapped = [
            s for s in (season, following) if s.version and s.mapped != s.version and not s.error
        ]
        if owed or unmapped or any(day.stale for day in own):
            return
        for day in own:
            shutil.rmtree(
                station.config.station.products / "daily" / str(day.day), ignore_errors=True
            )
        with ledger.transaction():
            last = max(last, calendar.first_day(season.season + 1) - timedelta(1))
            cleanup.forget_season(ledger, season.season, first, last)
        cleanup.delete_released(ledger)
        log.info("season removed by retention", season=season.season)
