"""The season report: one HTML page with its figures inside."""

import base64
from collections.abc import Callable

from matplotlib.figure import Figure

from ..products.provenance import title
from ..products.templating import render
from . import charts, plates
from .mapping import MappedSeason, SeasonEvidence

_COLUMNS = {
    "hotspot_area_ha": "Hotspots",
    "differencing_ha": "NDVI differencing",
    "published_ha": "HANDS, published",
    "mhands_ha": "MHANDS",
    "robust_ha": "Robust",
    "daily_scars_ha": "Daily scars",
}
_PERIMETER_COLUMNS = {"hotspot_area_ha": "Hotspots", "burned_area_ha": "Perimeters"}


def report(mapped: MappedSeason, evidence: SeasonEvidence) -> bytes:
    view, grid = mapped.view, mapped.view.grid
    drawings: dict[str, Callable[[], Figure | None]] = {
        "methods": lambda: plates.methods(mapped),
        "daily": lambda: charts.daily(evidence),
        "monthly": lambda: charts.monthly(evidence),
        "cumulative": lambda: charts.cumulative(evidence, grid),
        "evolution": lambda: plates.evolution(mapped, evidence),
        "frequency": lambda: plates.frequency(mapped, evidence),
        "sizes": lambda: charts.sizes([burn.properties.area_ha for burn in view.burns]),
        "funnel": lambda: charts.funnel(evidence),
        "steps": lambda: plates.steps(mapped),
    }
    figures = {
        name: base64.b64encode(charts.png(figure, evidence.simulated)).decode()
        for name, draw in drawings.items()
        if (figure := draw())
    }
    columns = _PERIMETER_COLUMNS if evidence.perimeters else _COLUMNS
    totals = view.summary.areas | {"burned_area_ha": view.summary.burned_area_ha}
    told = {"title": title(view.summary), "summary": view.summary, "methods": columns}
    return render("report.html", figures=figures, totals=totals, **told)
