"""`scarwatch detect`."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, tzinfo
from pathlib import Path

from ...state.blobs import HeldBlobs
from ..clock import local_day
from ..config import Config
from ..daily.evidence import StoredTable, gather
from ..daily.joining import StoredPass
from ..errors import InputError
from ..ingest.observation import observe
from ..products import palette
from ..products.day_files import day_files
from ..products.day_summary import describe_day
from ..products.views import DayView, hotspot_rows
from ..readers.burn_inputs import named
from ..readers.imagery import sources
from ..readers.names import stamp_in_name
from ..readers.tables import providers
from ..station.site import Site
from ..text import without_folder
from .inputs import read_inputs


def detect(
    paths: list[Path], config: Config, day: date | None
) -> Iterator[tuple[date, int, dict[str, bytes]]]:
    """Each day in the files, how many there are, and the day's product."""
    scenes, read, grid = read_inputs(paths, config, day)
    site = Site(config.station, grid)
    passes: dict[date, dict[str, sources.Source]] = defaultdict(dict)
    for source in scenes:
        passes[day or source.day(site.zone)][source.key(site.zone, grid)] = source
    rows: dict[date, dict[str, StoredTable]] = defaultdict(dict)
    notes = list(site.notes)
    for path, table in read.items():
        sha256 = named(path).sha256
        covered = providers.by_day(table, grid, site.zone) or {day or _issued(path, site.zone): []}
        off_grid = len(table.hotspots) - sum(map(len, covered.values()))
        notes += table.notes
        notes += [f"{path}: left out {off_grid:,} rows outside the grid."] * bool(off_grid)
        for current, hotspots in covered.items():
            rows[current][str(path)] = StoredTable(sha256, hotspots)
    own = config.station
    notes = without_folder(notes, *read, own.landcover, own.regions, own.exclusions)
    days = sorted({*passes, *rows} & {day} if day else {*passes, *rows})
    if not days:
        raise InputError(f"{paths[0]}: has no rows on {day}. Check the date")

    for current in days:
        stored, blobs = [], HeldBlobs()
        for source in sorted(passes[current].values(), key=lambda source: str(source.stamp)):
            seen = observe(source, config, grid)
            seen.facts.inputs = [named(path) for path in sorted(source.used)]
            stored.append(StoredPass(seen.facts, seen.store(blobs)))
        evidence = gather(current, stored, rows[current], site, blobs)
        look = evidence.look
        view = DayView(
            grid=grid,
            borders=site.borders,
            summary=describe_day(evidence, site, config, None),
            classes=evidence.classes,
            hotspots=hotspot_rows(evidence.hotspots, site),
            picture=palette.false_colour(look.ndvi, look.brightness) if look else None,
        )
        if current == days[0]:  # they are of the files, not of a day
            view.summary.notes += notes
        yield current, len(days), day_files(view)


def _issued(path: Path, zone: tzinfo) -> date:
    """The day for which an empty table reports no fire."""
    stamp = stamp_in_name(path.name)
    return stamp.local_day(zone) if stamp else local_day(path.stat().st_mtime, zone)
