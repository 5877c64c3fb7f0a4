"""Map a season and commit the result."""

import structlog

from ...state import days, products, seasons
from ...state.blobs import sha256
from ..errors import ScarwatchError
from ..products.revisions import next_revision, publish, record_revision
from ..records.fires import Perimeter
from ..records.plain import digest, plain, recast
from ..records.summaries import SeasonHeadline
from ..station import Station
from .due import season_end, unmapped

log = structlog.get_logger()

_RETRY_SECONDS = 3600
_IDLE_BEFORE_FIRST, _IDLE_BEFORE_REVISION = 10, 120  # seconds


def map_due_seasons(station: Station, *, idle_seconds: float = 0) -> None:
    """A season whose data stop short of its end may be an archive that is still arriving, so it
    waits until no file has come for a while: `idle_seconds` says how long that has been."""
    ledger, now = station.ledger, station.clock()
    for season in unmapped(ledger, station.config, now):
        newest, last = days.newest(ledger), station.config.season.calendar.last_day(season.season)
        tried = season.mapped is not None or season.error is not None
        patience = _IDLE_BEFORE_REVISION if tried else _IDLE_BEFORE_FIRST
        arriving = newest is not None and newest.day < last and idle_seconds < patience
        resting = season.failed_at is not None and 0 <= now - season.failed_at < _RETRY_SECONDS
        if resting or arriving or station.stopping():
            continue
        try:
            make_season_map(station, season.season)
        except Exception as error:  # whatever it is, the daily work must go on
            known = isinstance(error, ScarwatchError | OSError)
            log.error(
                "season map failed", season=season.season, reason=str(error), exc_info=not known
            )
            with ledger.transaction():
                seasons.failed(ledger, season.season, str(error), now)


def make_season_map(station: Station, season: int) -> products.Product:
    from ..products.geopackage import VectorLayer, as_geopackage
    from ..products.provenance import as_tags
    from ..products.season_files import season_files
    from .mapping import map_season
    from .perimeters import progression
    from .report import report
    from .stored import season_evidence

    ledger, config, name = station.ledger, station.config, str(season)
    evidence = season_evidence(station, season)
    mapped = map_season(evidence, station.site, config, config.season.method)
    summary, over = mapped.view.summary, station.clock() >= season_end(config, season)
    if not over:
        summary.notes.append("The season is not over, so this map is provisional.")
    news = digest([sha256(mapped.view.burned.tobytes()), summary.hotspots, over])
    whole = digest([news, summary])
    files = {}
    if revision := next_revision(station, "season", name, whole):
        summary.revision = revision
        grown = progression(station, season, config.season.calendar.last_day(season))
        layers = {"perimeters": VectorLayer("MultiPolygon", Perimeter, grown)}
        extra = {
            "perimeters.gpkg": as_geopackage(layers, as_tags(summary)),
            "report.html": report(mapped, evidence),
        }
        files = ledger.blobs.put_all(season_files(mapped.view, extra))

    with ledger.transaction():
        if revision:
            product = products.Product(
                kind="season",
                name=name,
                revision=revision,
                digest=whole,
                news=news,
                acquired=station.clock(),
                committed=station.clock(),
                published=False,
                headline=plain(recast(summary, SeasonHeadline)),
            )
            record_revision(station, product, files)
        if over:
            seasons.mapped(ledger, season)
    publish(station)
    if revision:
        log.info("season mapped", season=season, revision=revision, statement=summary.statement)
    stored = products.find(ledger, "season", name)
    assert stored
    return stored
