"""The pipeline's stages on loose files, with no station: `detect`, `hands` and `differencing`."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np

from ..algorithms.vegetation import ndvi_differencing
from .config import Config
from .daily.evidence import StoredPass, StoredTable, gather
from .errors import InputError
from .geo.grid import Grid
from .geo.site import Site
from .ingest import sources, tables
from .ingest.headers import Header, read_header
from .ingest.names import Stamp
from .ingest.observation import observe
from .ingest.watch import data_files
from .products import formats, palette
from .products.cog import cog
from .products.day_files import as_tags, day_files
from .products.day_summary import describe_day
from .products.statistics import breakdown
from .products.views import SOFTWARE, DayView, hotspot_records
from .season.user_files import named, read_hotspots, read_ndvi

Files = dict[str, bytes]


def expand(paths: list[Path], config: Config) -> list[Path]:
    """Files, with each folder replaced by the files in it."""
    found = []
    for path in (path.absolute() for path in paths):
        if path.is_dir():
            inside = [file for file in data_files(path, config.input.ignore) if file.is_file()]
            if not inside:
                raise InputError(f"{path}: holds no files. Check the path")
            found += inside
        elif path.suffix != ".hdr" or len(paths) == 1:  # an ENVI header comes with its data
            found.append(path)
    return list(dict.fromkeys(found))


def read_inputs(
    paths: list[Path], config: Config, day: date | None = None
) -> tuple[list[sources.Source], dict[Path, tables.Table], Grid]:
    """The scenes, the tables, and a grid for them. `day` dates the scenes."""
    headers = [read_header(path, config) for path in expand(paths, config)]
    scenes = sources.group(header for header in headers if not header.is_table)
    if day:
        scenes = [sources.Source(tuple(_dated(h, day) for h in scene.headers)) for scene in scenes]
    read = {h.path: tables.read_table(h.path, config.input) for h in headers if h.is_table}
    if config.grid:
        return scenes, read, Grid.configured(config.grid)
    if scenes:
        return scenes, read, scenes[0].grid(config.input)
    if not (hotspots := [spot for table in read.values() for spot in table.hotspots]):
        raise InputError(f"{paths[0]}: lists no hotspots, so it has no place. Set [grid]")
    return scenes, read, Grid.configured(tables.grid_around(hotspots))


def _dated(header: Header, day: date) -> Header:
    agrees = header.stamp and header.stamp.moment and header.stamp.day == day
    return header if agrees else replace(header, stamp=Stamp(day))


def detect(
    paths: list[Path], config: Config, day: date | None
) -> Iterator[tuple[date, int, Files]]:
    """Each day in the files, how many there are, and the day's product."""
    scenes, read, grid = read_inputs(paths, config, day)
    site = Site(config.station, grid)
    passes: dict[date, dict[str, sources.Source]] = defaultdict(dict)
    for source in scenes:
        passes[day or source.day(site.zone)][source.key(site.zone)] = source
    rows: dict[date, dict[str, StoredTable]] = defaultdict(dict)
    for path, table in read.items():
        sha256 = named(path)["sha256"]
        for covered, hotspots in tables.by_day(table, grid, site.zone).items():
            name = path.name if path.name not in rows[covered] else str(path)
            rows[covered][name] = StoredTable(sha256, hotspots)
    days = sorted({*passes, *rows} & {day} if day else {*passes, *rows})
    if not days:
        raise InputError(f"{paths[0]}: has no rows{f' on {day}' if day else ''}. Check the date")

    for current in days:
        stored = []
        for source in sorted(passes[current].values(), key=lambda source: str(source.stamp)):
            seen = observe(source, config, grid)
            inputs = [named(path) for path in sorted(source.paths)]
            stored.append(StoredPass(seen.facts | {"inputs": inputs}, seen.layers.get))
        evidence = gather(current, stored, rows[current], site)
        look = evidence.look
        view = DayView(
            grid, site.borders, describe_day(evidence, site, config, None), evidence.classes,
            hotspot_records(evidence.hotspots, site), None, None,
            palette.false_colour(look.ndvi, look.brightness) if look else None,
        )  # fmt: skip
        yield current, len(days), day_files(view)


def hands(
    pre: Path,
    post: Path,
    hotspots: list[Path],
    config: Config,
    method: str,
    period: tuple[date, date],
    steps: bool,
) -> Files:
    from .products.season_files import season_files
    from .season.composites import Composite
    from .season.mapping import SeasonEvidence, map_season
    from .season.report import report

    before = read_ndvi(pre)
    site = Site(config.station, before.grid)
    after, fires = read_ndvi(post, site.grid), read_hotspots(hotspots, site, config, *period)
    if not (np.isfinite(before.values + after.values) & site.cover.burnable).any():
        raise InputError(
            f"{post}: shares no burnable pixel with {pre}. Check the two files and the land cover"
        )
    dated = [date.fromordinal(day) for day in np.unique(fires.ordinals).tolist() if day]
    pair = Composite(before.values, [before.origin]), Composite(after.values, [after.origin])
    evidence = SeasonEvidence(
        dated[0].year if dated else None, (dated[0], dated[-1]) if dated else None,
        fires.pixels, fires.ordinals, lambda _: pair,
        [before.origin, after.origin, *map(named, hotspots)],
        before.simulated or after.simulated or fires.simulated,
    )  # fmt: skip
    if not fires.pixels.size:
        evidence.notes.append(
            "No hotspot lies on the grid, and HANDS maps only burns that have one."
        )
    mapped = map_season(evidence, site, config, method)
    extra = {"report.html": report(mapped, evidence)}
    outcome, tags = mapped.outcomes[method], as_tags(mapped.view.summary)
    for number, name in enumerate(outcome.counts if steps else (), 1):
        extra[f"step_{number}_{name}.tif"] = cog(outcome.step(name), site.grid, tags)
    return season_files(mapped.view, extra)


def differencing(paths: list[Path], config: Config) -> Files:
    """`paths` are the autumn pair, then the spring pair."""
    first = read_ndvi(paths[0])
    site, rules = Site(config.station, first.grid), config.rules.differencing
    composites = [first, *(read_ndvi(path, site.grid) for path in paths[1:])]
    a, b, c, d = (composite.values for composite in composites)
    scar = ndvi_differencing(a, b, c, d, site.cover.burnable, rules)
    raster = scar.astype(np.uint8)
    raster[np.isnan(a + b + c + d) & site.cover.burnable] = palette.NOT_OBSERVED
    none = np.zeros(0, np.int64)
    totals, by_region, by_class = breakdown(site, none, {"burned_area_ha": np.flatnonzero(scar)})
    summary: dict[str, Any] = {
        "method": "NDVI differencing",
        "simulated": any(composite.simulated for composite in composites),
        "statement": f"{totals['burned_area_ha']:,.0f} ha lost NDVI in both pairs.",
        **totals,
        "no_data_fraction": round(float(np.mean(raster == palette.NOT_OBSERVED)), 4),
        "regions": [{k: v for k, v in row.items() if k != "hotspots"} for row in by_region],
        "landcover": [{k: v for k, v in row.items() if k != "hotspots"} for row in by_class],
        "inputs": [composite.origin for composite in composites],
        "parameters": {"relative_drop": rules.relative_drop, "landcover": site.cover.source},
        "software": SOFTWARE,
    }
    burned = cog(raster, site.grid, as_tags(summary), nodata=255, precious=lambda v: v == 1)
    return {"burned.tif": burned, "summary.json": formats.as_json(summary)}
