"""The report's maps. Each gives None where the season lacks what it shows."""

from datetime import date
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap, ListedColormap
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from ...algorithms.arrays import Pixels
from ...algorithms.pixels import clusters, paint
from ..products.palette import SCAR_RAMP
from .charts import BLUE, GREY, ORANGE, new_figure
from .mapping import MappedSeason, SeasonEvidence

_DOTS = 420  # across a map, so that a single pixel stays visible on the page
_STEP_TITLES = {
    "hotspots": "Hotspots",
    "confirmed_hotspots": "3. Confirmed by NDVI",
    "regional_threshold": "5. Regional threshold",
    "filtered": "6. Filtered",
    "local_threshold": "9. Local threshold",
    "burned": "10. Burned",
}


def _height(mapped: MappedSeason, width: float) -> float:
    grid = mapped.view.grid
    return float(np.clip(width * grid.height / grid.width, 2.2, 6.5))


def _show(
    axes: Axes, mapped: MappedSeason, pixels: Pixels, values: Pixels, **style: Any
) -> AxesImage:
    """Draw sparse pixels. Where several share a dot, the last one shows."""
    grid = mapped.view.grid
    step = -(-max(grid.shape) // _DOTS)
    image = np.full([-(-side // step) for side in grid.shape], np.nan, np.float32)
    rows, columns = np.divmod(pixels, grid.width)
    image[rows // step, columns // step] = values
    extent = (0, image.shape[1] * step, image.shape[0] * step, 0)
    shown = axes.imshow(image, extent=extent, interpolation="nearest", **style)
    for border in mapped.view.borders:
        axes.plot(*border.T, color="#9aa3ad", lw=0.6)
    axes.set(xlim=(0, grid.width), ylim=(grid.height, 0))
    _plain(axes)
    return shown


def _plain(axes: Axes) -> None:
    axes.set(xticks=[], yticks=[], facecolor="#f1f3f5")
    axes.spines[:].set_visible(False)


def methods(mapped: MappedSeason) -> Figure | None:
    if not mapped.outcomes:
        return None
    published, robust = (mapped.outcomes[name].burned for name in ("published", "robust"))
    pixels = np.union1d(published, robust)
    kinds = np.isin(pixels, published) + 2 * np.isin(pixels, robust)
    figure, axes = new_figure(_height(mapped, 7.5))
    colours = {"Published only": "#e69f00", "Robust only": "#56b4e9", "Both": "#2b2f36"}
    _show(axes, mapped, pixels, kinds, cmap=ListedColormap(list(colours.values())), vmin=1, vmax=3)
    handles = [Patch(color=colour, label=label) for label, colour in colours.items()]
    axes.legend(handles=handles, frameon=False, loc="upper left", bbox_to_anchor=(1, 1))
    return figure


def evolution(mapped: MappedSeason, evidence: SeasonEvidence) -> Figure | None:
    panels = {"Hotspots": evidence.first_hot()}
    if mapped.outcomes or evidence.perimeters:
        panels["Burns"] = np.flatnonzero(mapped.view.burned == 1), mapped.burn_ordinals
    dated = evidence.ordinals[evidence.ordinals > 0]
    if not dated.size:
        return None
    first, span = int(dated.min()), max(int(np.ptp(dated)), 1)
    ramp = LinearSegmentedColormap.from_list("dates", np.array(SCAR_RAMP) / 255)
    figure, _ = new_figure(_height(mapped, 8.4 / len(panels)) + 0.5, 1, len(panels))
    for axes, (name, (pixels, days)) in zip(figure.axes, panels.items(), strict=True):
        shown = _show(axes, mapped, pixels, days - first, cmap=ramp, vmin=0, vmax=span)
        axes.set_title(name)
    ticks = np.unique(np.linspace(0, span, 6).astype(int)).tolist()
    bar = figure.colorbar(shown, ax=figure.axes, shrink=0.8)
    bar.set_ticks(ticks, labels=[f"{date.fromordinal(first + tick):%-d %b}" for tick in ticks])
    return figure


def frequency(mapped: MappedSeason, evidence: SeasonEvidence) -> Figure | None:
    if not evidence.hotspots.size:
        return None
    pixels, counts = np.unique(evidence.hotspots, return_counts=True)
    order, most = np.argsort(counts, kind="stable"), min(max(counts.max(), 2), 10)
    figure, (left, right) = new_figure(_height(mapped, 4.2) + 0.4, 1, 2)
    ramp = LinearSegmentedColormap.from_list("days", [BLUE, ORANGE, "k"])
    shown = _show(left, mapped, pixels[order], counts[order], cmap=ramp, vmin=1, vmax=most)
    figure.colorbar(shown, label="Days detected", shrink=0.8, ticks=MaxNLocator(integer=True))
    labels = [str(days) + "+" * (days == 10) for days in range(1, most + 1)]
    tally = np.bincount(np.minimum(counts, most), minlength=most + 1)[1:]
    right.bar_label(right.bar(labels, tally, color=GREY), fmt="{:,.0f}", size=8)
    right.set(xlabel="Days detected", ylabel="Pixels")
    return figure


def steps(mapped: MappedSeason) -> Figure | None:
    found, grid = mapped.outcomes.get("published"), mapped.view.grid
    if not found or not found.burned.size:
        return None
    pixels, labels = clusters(paint(found.burned, grid.shape), found.burned)
    largest = np.divmod(pixels[labels == np.bincount(labels).argmax()], grid.width)
    reach = max(*(int(np.ptp(axis)) for axis in largest), 24)
    window = tuple(slice(max(int(a.mean()) - reach, 0), int(a.mean()) + reach) for a in largest)
    height, width = mapped.view.burned[window].shape
    figure, _ = new_figure(float(np.clip(6.2 * height / width + 0.9, 3, 7)), 2, 3)
    for axes, (name, heading) in zip(figure.axes, _STEP_TITLES.items(), strict=True):
        shown = found.step(name)[window].copy()
        axes.imshow(shown, cmap=ListedColormap(["#f1f3f5", ORANGE]), vmin=0, vmax=1)
        axes.set_title(f"{heading}: {found.counts[name]:,}", size=10)
        _plain(axes)
    return figure
