"""Counts and true areas by region and by land-cover class."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...algorithms.arrays import Bytes, Pixels
from ..geo.site import OUTSIDE, Site
from .palette import CLOUD, NOT_OBSERVED

Table = list[dict[str, Any]]


def breakdown(
    site: Site, hotspots: Pixels, areas: Mapping[str, Pixels | None]
) -> tuple[dict[str, Any], Table, Table]:
    """Totals, then a row a region, then a row a class. An area of None was not measured."""
    hectares = {name: site.grid.areas_ha(p) for name, p in areas.items() if p is not None}

    def rows(labels: Any, heads: Table) -> Table:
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
    by_class = rows(
        cover.classes,
        [
            {"class": code, "name": name}
            for code, name in zip(cover.codes, cover.names, strict=True)
        ],
    )
    return totals, by_region[1:] + by_region[:1] if regions.names else [], by_class


def coverage(classes: Bytes) -> dict[str, float]:
    """The shares of the pixels seen clearly, under cloud or snow, and not observed at all."""
    size = max(classes.size, 1)
    cloud, unseen = (np.count_nonzero(classes == kind) for kind in (CLOUD, NOT_OBSERVED))
    return {
        "observed_fraction": round((classes.size - cloud - unseen) / size, 4),
        "cloud_fraction": round(cloud / size, 4),
        "not_observed_fraction": round(unseen / size, 4),
    }


def add_coverage(by_region: Table, site: Site, classes: Bytes) -> None:
    """Give each region's row its `coverage`, from a lattice of samples on a large grid."""
    stride = max(1, int((classes.size / 1e6) ** 0.5))
    labels, seen = site.regions.labels[::stride, ::stride], classes[::stride, ::stride]
    order = np.argsort(labels, axis=None, kind="stable")
    sizes = np.bincount(labels.ravel(), minlength=len(by_region))
    outside, *inside = np.split(seen.ravel()[order], np.cumsum(sizes)[:-1])
    for row, sampled in zip(by_region, [*inside, outside], strict=False):
        row |= coverage(sampled) if sampled.size else dict.fromkeys(coverage(sampled))
