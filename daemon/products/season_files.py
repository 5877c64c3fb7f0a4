"""The files of a season's map."""

from datetime import date

import numpy as np

from . import formats
from .cog import cog
from .day_files import as_tags, statistics_files, title
from .maps import MapContent, draw_map
from .palette import NOT_OBSERVED
from .views import SeasonView

_BURN_TYPES = {
    "burn": int, "area_ha": float, "first_day": str, "last_day": str, "ndvi_loss": float,
    "region": str,
}  # fmt: skip


def season_statement(area_ha: float | None, burns: int, no_data_fraction: float) -> str:
    if area_ha is None:
        return "Burned area was not mapped: there is no NDVI from before and after the fires."
    gap = f" {no_data_fraction:.1%} of the area has no data." if no_data_fraction else ""
    return f"{area_ha:,.0f} ha burned, in {burns:,} burn{'s' * (burns != 1)}.{gap}"


def season_files(view: SeasonView, extra: dict[str, bytes]) -> dict[str, bytes]:
    """The files by name, with the summary last."""
    summary, grid, tags = view.summary, view.grid, as_tags(view.summary)
    dates = [date.fromisoformat(day) for day in summary["season_dates"] or ()]
    content = MapContent(
        title(summary), f"{summary['statement']} Method: {summary['method']}.", grid, view.borders,
        view.picture, view.burned * (view.burned == NOT_OBSERVED),
        np.maximum(view.dates, view.burned == 1), (dates[0], dates[1]) if dates else None,
        is_season=True,
    )  # fmt: skip
    layers: dict[str, formats.Layer] = {"burns": ("MultiPolygon", _BURN_TYPES, view.burns)}
    return {
        "burned.tif": cog(view.burned, grid, tags, nodata=NOT_OBSERVED, precious=lambda v: v == 1),
        "burn_date.tif": cog(view.dates, grid, tags, precious=lambda v: v > 0),
        "ndvi_loss.tif": cog(view.loss, grid, tags, precious=lambda v: v != 0),
        "burns.gpkg": formats.as_geopackage(layers, tags),
        "map.png": draw_map(content),
        **statistics_files(summary),
        **extra,
        "summary.json": formats.as_json(summary),
    }
