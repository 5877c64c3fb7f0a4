"""The files of a season's map."""

import numpy as np

from ..records.evidence import NOT_OBSERVED
from ..records.fires import Burn
from . import formats
from .cog import cog
from .geopackage import VectorLayer, as_geopackage
from .maps import MapContent, draw_map
from .provenance import as_tags, title
from .statistics import statistics_files
from .views import SeasonView

PERIMETERS = "perimeters"  # the method of a season with no NDVI


def season_statement(
    area_ha: float | None, burns: int, no_data_fraction: float, method: str
) -> str:
    if area_ha is None:
        return "Burned area was not mapped: there is no NDVI from before and after the fires."
    if method == PERIMETERS:
        return (
            f"{area_ha:,.0f} ha lie within the perimeters of {burns:,} fire{'s' * (burns != 1)}, "
            "drawn from hotspot tables, which do not say where the ground was seen."
        )
    gap = f" {no_data_fraction:.1%} of the area has no data." if no_data_fraction else ""
    return f"{area_ha:,.0f} ha burned, in {burns:,} burn{'s' * (burns != 1)}.{gap}"


def season_files(view: SeasonView, extra: dict[str, bytes]) -> dict[str, bytes]:
    """The files by name, with the summary last."""
    summary, grid, tags = view.summary, view.grid, as_tags(view.summary)
    content = MapContent(
        title=title(summary),
        caption=f"{summary.statement} Method: {summary.method}.",
        grid=grid,
        borders=view.borders,
        picture=view.picture,
        classes=view.burned * (view.burned == NOT_OBSERVED),
        scars=np.maximum(view.dates, view.burned == 1),
        dates=summary.season_dates,
        is_season=True,
        has_imagery=summary.method != PERIMETERS,
        simulated=summary.simulated,
        places=view.places,
    )
    layers = {"burns": VectorLayer("MultiPolygon", Burn, view.burns)}
    return {
        "burned.tif": cog(view.burned, grid, tags, nodata=NOT_OBSERVED, precious=lambda v: v == 1),
        "burn_date.tif": cog(view.dates, grid, tags, precious=lambda v: v > 0),
        "ndvi_loss.tif": cog(view.loss, grid, tags, precious=lambda v: v != 0),
        "burns.gpkg": as_geopackage(layers, tags),
        "map.png": draw_map(content),
        **statistics_files(summary),
        **extra,
        "summary.json": formats.as_json(summary),
    }
