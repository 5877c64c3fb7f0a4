"""Score one of our rasters against an agency's perimeters."""

import re
from pathlib import Path

import numpy as np
import shapely
from msgspec import Struct, structs
from scipy import sparse

from ...algorithms.arrays import Mask, Pixels
from ...algorithms.pixels import clusters
from ..errors import InputError
from ..geo.grid import Floats, Grid
from ..geo.polygons import (
    Polygons,
    Shapes,
    area_ha,
    covered_pixels,
    on_grid,
    read_polygons,
    to_lonlat,
)
from ..geo.rasters import is_simulated, read_first_band
from ..readers.burn_inputs import fire_and_unknown
from ..season import charts

_YEAR_FIELDS = ("year", "year_", "fire_year", "fireyear", "alarm_date", "rep_date", "date")


class Agreement(Struct, kw_only=True):
    dice: float
    iou: float
    omission: float
    commission: float | None
    area_bias: float
    mapped_area_ha: float


class BurnAreas(Struct):
    survey_ha: float
    mapped_ha: float


class SizeClass(Struct):
    size_ha: str
    surveyed: int
    missed: int


class Scores(Agreement, kw_only=True):
    observed_only: Agreement
    survey_area_ha: float
    survey_unobserved_ha: float
    perimeters: int
    perimeters_off_the_map: int
    perimeters_repaired: int
    missed_by_size: list[SizeClass]
    not_in_survey: dict[str, float]  # burns, and their area_ha
    r2: float | None
    burns: list[BurnAreas]
    simulated: bool


def validate(
    map_path: Path, perimeters: Path, year: int | None = None, year_field: str | None = None
) -> Scores:
    """Pixels count by their centres and true areas. A surveyed pixel with no data is an omission;
    `observed_only` gives the scores without such pixels."""
    band = read_first_band(map_path)
    grid, (mapped, unknown) = band.grid, fire_and_unknown(band)
    polygons = read_polygons(perimeters)
    shapes = polygons.shapes[_of_year(polygons, perimeters, year, year_field)]
    placed = shapely.make_valid(on_grid(shapes, grid), method="structure", keep_collapsed=False)
    frame = shapely.box(0, 0, grid.width, grid.height)
    here = shapely.intersects(placed, frame)
    shapes, placed = shapes[here], placed[here]
    crossing = ~shapely.contains(frame, placed)
    cut = shapely.segmentize(shapely.intersection(placed[crossing], frame), 1)
    shapes[crossing] = shapely.make_valid(to_lonlat(cut, grid))

    surveyed = np.zeros(grid.shape, bool)
    for shape in placed:
        surveyed.ravel()[covered_pixels(shape, grid)] = True
    if not (surveyed & ~unknown).any():
        lon, lat = grid.centre
        raise InputError(
            f"{perimeters}: none of its polygons overlaps an observed pixel of {map_path}, "
            f"centred on {lat:.2f}, {lon:.2f}, so there is nothing to score. Check that the two "
            "cover the same place, and their CRSs"
        )
    burns = _burns(mapped, shapes, placed, grid)
    both = np.array([(burn.survey_ha, burn.mapped_ha) for burn in burns if burn.survey_ha])
    varied = len(both) > 2 and both.std(axis=0).all()
    lacking = [burn.mapped_ha for burn in burns if not burn.survey_ha]
    return Scores(
        **structs.asdict(_scores(mapped, surveyed, grid)),
        observed_only=_scores(mapped, surveyed & ~unknown, grid),
        survey_area_ha=round(area_ha(shapely.union_all(shapes)), 1),
        survey_unobserved_ha=round(_hectares(surveyed & unknown, grid), 1),
        perimeters=len(shapes),
        perimeters_off_the_map=int((~here).sum()),
        perimeters_repaired=polygons.repaired,
        missed_by_size=_missed_by_size(both),
        not_in_survey={"burns": len(lacking), "area_ha": round(sum(lacking), 1)},
        r2=round(float(np.corrcoef(both.T)[0, 1] ** 2), 4) if varied else None,
        burns=burns,
        simulated=is_simulated(band.tags),
    )


def _of_year(polygons: Polygons, path: Path, year: int | None, name: str | None) -> Mask:
    if year is None:
        return np.ones(len(polygons.shapes), bool)
    values = polygons.field(*([name] if name else _YEAR_FIELDS))
    if values is None:
        raise InputError(
            f"{path}: has no attribute for the year. Pass --year-field with one of: "
            + ", ".join(polygons.fields)
        )
    years = np.array([(re.findall(r"(?:19|20)\d\d", str(value)) or [""])[0] for value in values])
    if not (years == str(year)).any():
        known = ", ".join(sorted(set(years) - {""})) or "none"
        raise InputError(f"{path}: has no polygon of {year}. Its years: {known}")
    return np.asarray(years == str(year))


def _hectares(mask: Mask, grid: Grid) -> float:
    return float(grid.areas_ha(np.flatnonzero(mask)).sum())


def _scores(mapped: Mask, surveyed: Mask, grid: Grid) -> Agreement:
    ours, theirs, both = (_hectares(m, grid) for m in (mapped, surveyed, mapped & surveyed))
    return Agreement(
        dice=round(2 * both / (ours + theirs), 4),
        iou=round(both / (ours + theirs - both), 4),
        omission=round(1 - both / theirs, 4),
        commission=round(1 - both / ours, 4) if ours else None,
        area_bias=round(ours / theirs - 1, 4),
        mapped_area_ha=round(ours, 1),
    )


def _burns(mapped: Mask, shapes: Shapes, placed: Shapes, grid: Grid) -> list[BurnAreas]:
    """Surveyed and mapped area of each burn. Those that overlap many to one are merged."""
    pixels, labels = clusters(mapped, np.flatnonzero(mapped))
    order, count = np.argsort(pixels), len(shapes)
    areas = np.bincount(labels, grid.areas_ha(pixels))
    links: list[tuple[int, int]] = []
    for index, shape in enumerate(placed):
        under: Pixels = covered_pixels(shape, grid)
        under = under if under.size else covered_pixels(shape, grid, touched=True)
        hits = order[np.searchsorted(pixels, under[mapped.ravel()[under]], sorter=order)]
        links += [(index, count + label) for label in np.unique(labels[hits]).tolist()]
    size, edges = count + areas.size, np.array(links, int).reshape(-1, 2)
    graph = sparse.coo_array((np.ones(len(edges)), tuple(edges.T)), shape=(size, size))
    total, groups = sparse.csgraph.connected_components(graph, directed=False)
    ours = np.bincount(groups[count:], areas, total)
    theirs = np.zeros(total)
    for group in np.unique(groups[:count]):
        theirs[group] = area_ha(shapely.union_all(shapes[groups[:count] == group]))
    pairs = sorted(zip(theirs.tolist(), ours.tolist(), strict=True), reverse=True)
    return [BurnAreas(round(a, 3), round(b, 3)) for a, b in pairs if a or b]


def _missed_by_size(both: Floats) -> list[SizeClass]:
    surveyed, missed = both[:, 0], both[both[:, 1] == 0, 0]
    counts = (np.histogram(areas, charts.SIZE_EDGES_HA)[0].tolist() for areas in (surveyed, missed))
    return list(map(SizeClass, charts.SIZE_LABELS, *counts))


def area_plot(scores: Scores) -> bytes:
    """Fraser's Figure 5. A burn that only one side has sits on the axis."""
    ours, theirs = np.transpose([(burn.mapped_ha, burn.survey_ha) for burn in scores.burns])
    sizes = np.append(ours[ours > 0], theirs[theirs > 0])
    low, high = sizes.min() / 3, sizes.max() * 2
    figure, axes = charts.new_figure(6)
    figure.set_figwidth(6.4)
    axes.loglog([low, high], [low, high], color=charts.GREY, lw=1, label="1:1")
    for chosen, marker, colour, label in (
        ((ours > 0) & (theirs > 0), "o", charts.BLUE, "In both"),
        (ours == 0, "x", charts.ORANGE, "Missed"),
        (theirs == 0, "+", "k", "Not in the survey"),
    ):
        x, y = np.maximum(ours[chosen], low), np.maximum(theirs[chosen], low)
        axes.loglog(x, y, marker, color=colour, label=f"{label} ({chosen.sum()})", clip_on=False)
    fit = "" if scores.r2 is None else f", r² = {scores.r2:.3f}"
    axes.set(xlim=(low, high), ylim=(low, high), title=f"Area of each burn{fit}")
    axes.set(xlabel="Mapped area, ha", ylabel="Surveyed area, ha")
    axes.legend(frameon=False, loc="upper center")
    return charts.png(figure, scores.simulated)
