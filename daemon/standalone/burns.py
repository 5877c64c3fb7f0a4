"""`scarwatch hands` and `differencing`."""

from datetime import date
from pathlib import Path

import numpy as np

from ...algorithms.vegetation import ndvi_differencing
from ..config import Config
from ..errors import InputError
from ..products import formats
from ..products.cog import cog
from ..products.provenance import as_tags
from ..products.season_files import season_files
from ..products.statistics import breakdown
from ..products.views import SOFTWARE
from ..readers.burn_inputs import named, read_hotspots, read_ndvi
from ..records.evidence import NOT_OBSERVED
from ..records.summaries import DifferencingSummary
from ..season.composites import Composite
from ..season.mapping import SeasonEvidence, map_season
from ..season.report import report
from ..station.site import Site


def hands(
    pre: Path,
    post: Path,
    hotspots: list[Path],
    config: Config,
    method: str,
    period: tuple[date, date],
    steps: bool,
) -> dict[str, bytes]:

    before = read_ndvi(pre)
    site = Site(config.station, before.grid)
    after, fires = read_ndvi(post, site.grid), read_hotspots(hotspots, site, config, *period)
    if not (np.isfinite(before.values + after.values) & site.cover.burnable).any():
        raise InputError(
            f"{post}: shares no burnable pixel with {pre}. Check the two files and the land cover"
        )
    dated = [date.fromordinal(day) for day in np.unique(fires.ordinals).tolist() if day]
    pair = Composite.of_file(before), Composite.of_file(after)
    evidence = SeasonEvidence(
        season=dated[0].year if dated else None,
        dates=(dated[0], dated[-1]) if dated else None,
        hotspots=fires.pixels,
        ordinals=fires.ordinals,
        pair=lambda _: pair,
        inputs=[before.origin, after.origin, *map(named, hotspots)],
        simulated=before.simulated or after.simulated or fires.simulated,
    )
    evidence.notes += fires.notes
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


def differencing(paths: list[Path], config: Config) -> dict[str, bytes]:
    """`paths` are the autumn pair, then the spring pair."""
    first = read_ndvi(paths[0])
    site, rules = Site(config.station, first.grid), config.rules.differencing
    composites = [first, *(read_ndvi(path, site.grid) for path in paths[1:])]
    a, b, c, d = (composite.values for composite in composites)
    scar = ndvi_differencing(a, b, c, d, site.cover.burnable, rules)
    raster = scar.astype(np.uint8)
    raster[np.isnan(a + b + c + d) & site.cover.burnable] = NOT_OBSERVED
    none = np.zeros(0, np.int64)
    totals, by_region, by_class = breakdown(site, none, {"burned_area_ha": np.flatnonzero(scar)})
    for row in (*by_region, *by_class):
        del row["hotspots"]
    summary = DifferencingSummary(
        simulated=any(composite.simulated for composite in composites),
        statement=f"{totals['burned_area_ha']:,.0f} ha lost NDVI in both pairs.",
        burned_area_ha=totals["burned_area_ha"],
        no_data_fraction=round(float(np.mean(raster == NOT_OBSERVED)), 4),
        regions=by_region,
        landcover=by_class,
        inputs=[composite.origin for composite in composites],
        parameters={"relative_drop": rules.relative_drop, "landcover": site.cover.source},
        software=SOFTWARE,
    )
    burned = cog(raster, site.grid, as_tags(summary), nodata=255, precious=lambda v: v == 1)
    return {"burned.tif": burned, "summary.json": formats.as_json(summary)}
