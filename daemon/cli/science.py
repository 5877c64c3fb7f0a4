"""Commands that map and score burns from a scientist's own files."""

from datetime import date, datetime
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from .common import (
    AsJson,
    LandCover,
    OptionalConfig,
    Out,
    print_json,
    progress_bar,
    settings,
    write_files,
)

if TYPE_CHECKING:
    from ..standalone.validation import Scores

Method = StrEnum("Method", ["published", "robust", "mhands"])
Day = Annotated[
    datetime | None, typer.Option(formats=["%Y-%m-%d"], help="Limits the tables' rows.")
]
Pair = Annotated[tuple[Path, Path], typer.Option(metavar="BEFORE AFTER", help="NDVI a year apart.")]


def hands(
    pre: Annotated[Path, typer.Option(help="NDVI before the fires; it sets the grid.")],
    post: Annotated[Path, typer.Option(help="NDVI after the fires.")],
    hotspots: Annotated[list[Path], typer.Option(help="Hotspot rasters or tables.")],
    out: Out,
    landcover: LandCover = None,
    method: Annotated[Method | None, typer.Option(help="published by default.")] = None,
    since: Day = None,
    until: Day = None,
    steps: Annotated[bool, typer.Option("--steps", help="Write each step's raster.")] = False,
    config: OptionalConfig = None,
) -> None:
    """Map burned area from two NDVI composites and hotspots."""
    from ..standalone import burns

    loaded = settings(config, station={"landcover": landcover})
    period = since.date() if since else date.min, until.date() if until else date.max
    chosen = method.value if method else loaded.season.method
    with progress_bar("Mapping"):
        files = burns.hands(pre, post, hotspots, loaded, chosen, period, steps)
    write_files(out, files)


def differencing(
    autumn: Pair, spring: Pair, out: Out, landcover: LandCover = None, config: OptionalConfig = None
) -> None:
    """Map scars where NDVI fell in both an autumn and a spring pair."""
    from ..standalone import burns

    loaded = settings(config, station={"landcover": landcover})
    write_files(out, burns.differencing([*autumn, *spring], loaded))


def validate(
    raster: Annotated[Path, typer.Argument(metavar="MAP", help="A raster, or fires.geojson.")],
    perimeters: Annotated[Path, typer.Option(help="GeoPackage, Shapefile or GeoJSON.")],
    year: Annotated[int | None, typer.Option(help="Use only this year's polygons.")] = None,
    year_field: Annotated[str | None, typer.Option(help="The attribute with the year.")] = None,
    plot: Annotated[Path | None, typer.Option(help="Write the log-log area plot as a PNG.")] = None,
    as_json: AsJson = False,
) -> None:
    """Score a map against an agency's fire perimeters."""
    from ...state.durable import write_file
    from ..records.plain import plain
    from ..standalone import validation

    with progress_bar("Scoring"):
        scores = validation.validate(raster, perimeters, year, year_field)
    if plot:
        write_file(plot.absolute(), validation.area_plot(scores))
    print_json(plain(scores)) if as_json else print("\n".join(_in_words(scores)))


def _in_words(scores: "Scores") -> list[str]:
    fit = "n/a" if scores.r2 is None else f"{scores.r2:.3f}"
    lacking = scores.not_in_survey
    lines = ["The map is simulated."] * scores.simulated + [
        f"Dice {scores.dice:.3f}, IoU {scores.iou:.3f}",
        f"Omission {scores.omission:.1%}, commission {scores.commission:.1%}",
        f"Mapped {scores.mapped_area_ha:,.0f} ha, surveyed {scores.survey_area_ha:,.0f} ha; "
        f"area bias {scores.area_bias:+.1%}",
        f"Per-burn r²: {fit}",
        f"Not in the survey: {lacking['burns']} burns, {lacking['area_ha']:,.0f} ha",
        f"Perimeters: {scores.perimeters} used, {scores.perimeters_off_the_map} off the map, "
        f"{scores.perimeters_repaired} repaired",
    ]
    if scores.survey_unobserved_ha:
        lines.append(
            f"{scores.survey_unobserved_ha:,.0f} ha of the survey has no data in the map; "
            f"without it, Dice is {scores.observed_only.dice:.3f}"
        )
    sizes = [row for row in scores.missed_by_size if row.surveyed]
    lines += [f"Missed {r.missed} of {r.surveyed} burns of {r.size_ha} ha" for r in sizes]
    return lines + scores.notes
