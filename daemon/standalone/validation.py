"""Score one of our rasters, or our fires' perimeters, against an agency's perimeters."""

from pathlib import Path

import numpy as np
import shapely
from msgspec import Struct, structs
from scipy import sparse

from ...algorithms.arrays import Mask
from ..errors import InputError
from ..geo.grid import Floats, Grid
from ..geo.polygons import Polygons, Shapes, area_ha, on_grid, read_polygons, to_lonlat
from ..season import charts
from .overlap import Overlap, read_map

_YEAR_FIELDS = ("year", "year_", "fire_year", "fireyear", "alarm_date", "rep_date", "date")


class Agreement(Struct, kw_only=True):
    dice: float
    iou: float
    omission: float
    commission: float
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
    notes: list[str]


def validate(
    map_path: Path, perimeters: Path, year: int | None = None, year_field: str | None = None
) -> Scores:
    """A surveyed pixel with no data is an omission; `observed_only` gives the scores without."""
    mapped = read_map(map_path)
    if mapped.empty:
        raise InputError(
            f"{map_path}: is empty: it maps no fire or burn, so there is nothing to score. A "
            "station with only hotspot tables has no scars; score its fires.geojson or burned.tif"
        )
    polygons = read_polygons(perimeters)
    notes = list(polygons.notes)
    chosen = polygons.shapes[_of_year(polygons, perimeters, year, year_field, notes)]
    shapes, placed = _within(chosen, mapped.grid) if mapped.grid else (chosen, chosen)
    found = mapped.against(shapes, placed)
    if found.surveyed <= found.unobserved:
        centre = (
            f", centred on {mapped.grid.centre[1]:.2f}, {mapped.grid.centre[0]:.2f}"
            if mapped.grid
            else ""
        )
        raise InputError(
            f"{perimeters}: none of its polygons overlaps an observed pixel of {map_path}{centre}, "
            "so there is nothing to score. Check that the two cover the same place, and their CRSs"
        )
    burns = _burns(found, shapes)
    both = np.array([(burn.survey_ha, burn.mapped_ha) for burn in burns if burn.survey_ha])
    varied = len(both) > 2 and both.std(axis=0).all()
    lacking = [burn.mapped_ha for burn in burns if not burn.survey_ha]
    return Scores(
        **structs.asdict(_agreement(found.mapped, found.surveyed, found.both)),
        observed_only=_agreement(found.mapped, found.surveyed - found.unobserved, found.both),
        survey_area_ha=round(area_ha(shapely.union_all(shapes)), 1),
        survey_unobserved_ha=round(found.unobserved, 1),
        perimeters=len(shapes),
        perimeters_off_the_map=len(chosen) - len(shapes),
        perimeters_repaired=polygons.repaired,
        missed_by_size=_missed_by_size(both),
        not_in_survey={"burns": len(lacking), "area_ha": round(sum(lacking), 1)},
        r2=round(float(np.corrcoef(both.T)[0, 1] ** 2), 4) if varied else None,
        burns=burns,
        simulated=mapped.simulated,
        notes=notes,
    )


def _of_year(
    polygons: Polygons, path: Path, year: int | None, name: str | None, notes: list[str]
) -> Mask:
    if year is None:
        return np.ones(len(polygons.shapes), bool)
    years = polygons.years(*([name] if name else _YEAR_FIELDS))
    if years is None:
        raise InputError(
            f"{path}: has no attribute for the year. Pass --year-field with one of: "
            + ", ".join(polygons.fields)
        )
    if year not in years:
        known = ", ".join(map(str, np.unique(years[years > 0]))) or "none"
        raise InputError(f"{path}: has no polygon of {year}. Its years: {known}")
    if undated := np.count_nonzero(years == 0):
        notes.append(f"{path}: left out the perimeters that give no year ({undated:,}).")
    return np.asarray(years == year)


def _within(shapes: Shapes, grid: Grid) -> tuple[Shapes, Shapes]:
    """The shapes cut to a grid, and the same in its pixel coordinates."""
    placed = shapely.make_valid(on_grid(shapes, grid), method="structure", keep_collapsed=False)
    frame = shapely.box(0, 0, grid.width, grid.height)
    here = shapely.intersects(placed, frame)
    shapes, placed = shapes[here], placed[here]
    crossing = ~shapely.contains(frame, placed)
    cut = shapely.segmentize(shapely.intersection(placed[crossing], frame), 1)
    shapes[crossing] = shapely.make_valid(to_lonlat(cut, grid))
    return shapes, placed


def _agreement(ours: float, theirs: float, both: float) -> Agreement:
    return Agreement(
        dice=round(2 * both / (ours + theirs), 4),
        iou=round(both / (ours + theirs - both), 4),
        omission=round(1 - both / theirs, 4),
        commission=round(1 - both / ours, 4),
        area_bias=round(ours / theirs - 1, 4),
        mapped_area_ha=round(ours, 1),
    )


def _burns(found: Overlap, shapes: Shapes) -> list[BurnAreas]:
    """Surveyed and mapped area of each burn. Those that overlap many to one are merged."""
    count, areas = len(shapes), found.burn_areas
    size, edges = count + areas.size, found.links + np.array([0, count])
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
