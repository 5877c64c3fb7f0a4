"""Counts and true areas by region and by land-cover class."""

from collections.abc import Mapping

import numpy as np
from msgspec import structs

from ...algorithms.arrays import Bytes, Pixels
from ...algorithms.pixels import count_equal
from ..geo.grid import Floats
from ..records.evidence import CLOUD, NOT_OBSERVED
from ..records.summaries import Coverage, SceneSummary, SeasonSummary, Table
from ..station.site import OUTSIDE, Site
from .cog import Raster
from .formats import as_csv


def breakdown(
    site: Site,
    hotspots: Pixels,
    areas: Mapping[str, Pixels | None],
    shares: Mapping[str, Floats] | None = None,
) -> tuple[dict[str, float | None], Table, Table]:
    """Totals, then a row a region, then a row a class. An area of None was not measured.

    Pixels count whole, but for the areas whose hectares in each pixel are given as `shares`.
    """
    hectares = {name: site.grid.areas_ha(p) for name, p in areas.items() if p is not None}
    hectares |= shares or {}

    def rows(labels: Raster, heads: Table) -> Table:
        columns = {"hotspots": np.bincount(labels.ravel()[hotspots], minlength=len(heads)).tolist()}
        for name, pixels in areas.items():
            if pixels is None:
                columns[name] = [None] * len(heads)
            else:
                sums = np.bincount(labels.ravel()[pixels], hectares[name], len(heads))
                columns[name] = sums.astype(float).round(1).tolist()
        return [head | {k: v[i] for k, v in columns.items()} for i, head in enumerate(heads)]

    totals = {k: round(float(hectares[k].sum()), 1) if k in hectares else None for k in areas}
    regions, cover = site.regions, site.cover
    by_region = rows(regions.labels, [{"region": name} for name in (OUTSIDE, *regions.names)])
    classes = zip(cover.codes, cover.names, strict=True)
    by_class = rows(cover.classes, [{"class": code, "name": name} for code, name in classes])
    return totals, by_region[1:] + by_region[:1] if regions.names else [], by_class


def statistics_files(summary: SceneSummary | SeasonSummary) -> dict[str, bytes]:
    tables = {"regions.csv": summary.regions, "landcover.csv": summary.landcover}
    return {name: as_csv(t, summary.simulated) for name, t in tables.items() if t}


def coverage(classes: Bytes) -> Coverage:
    cloud, unseen = count_equal(classes, CLOUD), count_equal(classes, NOT_OBSERVED)
    counts = classes.size - cloud - unseen, cloud, unseen
    return Coverage(*(round(count / max(classes.size, 1), 4) for count in counts))


def add_coverage(by_region: Table, site: Site, classes: Bytes) -> None:
    """Give each region's row its `coverage`, from a lattice of samples on a large grid."""
    stride = max(1, int((classes.size / 1e6) ** 0.5))
    labels, seen = site.regions.labels[::stride, ::stride], classes[::stride, ::stride]
    order = np.argsort(labels, axis=None, kind="stable")
    sizes = np.bincount(labels.ravel(), minlength=len(by_region))
    outside, *inside = np.split(seen.ravel()[order], np.cumsum(sizes)[:-1])
    for row, sampled in zip(by_region, [*inside, outside], strict=False):
        shares = structs.asdict(coverage(sampled))
        row |= shares if sampled.size else dict.fromkeys(shares)
