"""`scarwatch detect`."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from pathlib import Path

from ...state.blobs import HeldBlobs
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
from ..readers.tables import providers
from ..station.site import Site
from .inputs import read_inputs


def detect(
    paths: list[Path], config: Config, day: date | None
) -> Iterator[tuple[date, int, dict[str, bytes]]]:
    """Each day in the files, how many there are, and the day's product."""
    scenes, read, grid = read_inputs(paths, config, day)
    site = Site(config.station, grid)
    passes: dict[date, dict[str, sources.Source]] = defaultdict(dict)
    for source in scenes:
        passes[day or source.day(site.zone)][source.key(site.zone)] = source
    rows: dict[date, dict[str, StoredTable]] = defaultdict(dict)
    for path, table in read.items():
        sha256 = named(path).sha256
        for covered, hotspots in providers.by_day(table, grid, site.zone).items():
            name = path.name if path.name not in rows[covered] else str(path)
            rows[covered][name] = StoredTable(sha256, hotspots)
    days = sorted({*passes, *rows} & {day} if day else {*passes, *rows})
    if not days:
        raise InputError(f"{paths[0]}: has no rows{f' on {day}' if day else ''}. Check the date")

    for current in days:
        stored, blobs = [], HeldBlobs()
        for source in sorted(passes[current].values(), key=lambda source: str(source.stamp)):
            seen = observe(source, config, grid)
            seen.facts.inputs = [named(path) for path in sorted(source.paths)]
            stored.append(StoredPass(seen.facts, blobs.put_all(seen.layers)))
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
        yield current, len(days), day_files(view)
