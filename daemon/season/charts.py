"""The report's charts. Each gives None where the season lacks what it shows."""

import io
from collections import Counter
from datetime import date, timedelta
from typing import Any

import numpy as np
from matplotlib import dates as date_axis
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..geo.grid import Grid
from ..records.summaries import DayHeadline
from .mapping import SeasonEvidence

ORANGE, BLUE, GREY = "#d55e00", "#0072b2", "#59636e"
SIZE_EDGES_HA = (0, 200, 1000, 10_000, 100_000, np.inf)
SIZE_LABELS = ("under 200", "200 to 1,000", "1,000 to 10,000", "10,000 to 100,000", "over 100,000")
_CLOUDY, _INCOMPLETE = 0.5, 0.25


def new_figure(height: float, rows: int = 1, columns: int = 1) -> tuple[Figure, Any]:
    figure = Figure((9.6, height), dpi=100, layout="constrained")
    axes = figure.subplots(rows, columns)
    for one in figure.axes:
        one.spines[["top", "right"]].set_visible(False)
    return figure, axes


def png(figure: Figure, simulated: bool) -> bytes:
    if simulated:
        figure.suptitle("simulated", x=0.995, ha="right", size=8, color=GREY)
    out = io.BytesIO()
    figure.savefig(out, format="png", metadata={"Software": None})
    return out.getvalue()


def _by_date(axes: Axes) -> None:
    locator = date_axis.AutoDateLocator(minticks=2, maxticks=10)  # type: ignore[no-untyped-call]
    axes.xaxis.set_major_locator(locator)
    axes.xaxis.set_major_formatter(date_axis.DateFormatter("%-d %b"))  # type: ignore[no-untyped-call]


def dips(days: dict[date, DayHeadline]) -> dict[date, str]:
    """Why each dip happened: "cloud", "missing data" or "both"."""
    causes, first = {}, min(days)
    for day in (first + timedelta(n) for n in range((max(days) - first).days + 1)):
        if day not in days:
            causes[day] = "missing data"
            continue
        facts, week = days[day], (day + timedelta(n) for n in range(-3, 4))
        usual = np.median([days[other].hotspots for other in week if other in days])
        if facts.has_imagery and facts.hotspots < usual / 2:
            missing = facts.not_observed_fraction > _INCOMPLETE
            cloudy = facts.cloud_fraction > _CLOUDY * (1 - facts.not_observed_fraction)
            if cloudy or missing:
                causes[day] = (
                    "both" if cloudy and missing else "cloud" if cloudy else "missing data"
                )
    return causes


def daily(evidence: SeasonEvidence) -> Figure | None:
    if not evidence.days:
        return None
    figure, axes = new_figure(3.2)
    counts = [facts.hotspots for facts in evidence.days.values()]
    axes.bar(list(evidence.days), counts, 1, color=ORANGE)
    causes, below = dips(evidence.days), -0.04 * max(*counts, 1)
    for cause, marker, colour in (
        ("cloud", "o", BLUE),
        ("missing data", "x", "k"),
        ("both", "s", GREY),
    ):
        marked = [day for day, why in causes.items() if why == cause]
        axes.plot(marked, [below] * len(marked), marker, color=colour, ms=4, label=cause)
    axes.set(ylabel="Hotspots", ylim=(2 * below, None))
    axes.legend(title="Dip caused by", frameon=False, loc="upper right")
    _by_date(axes)
    return figure


def monthly(evidence: SeasonEvidence) -> Figure | None:
    if not evidence.days:
        return None
    totals: Counter[str] = Counter()
    for day, facts in evidence.days.items():
        totals[f"{day:%b %Y}"] += facts.hotspots
    figure, axes = new_figure(2.4)
    axes.bar_label(axes.bar(list(totals), list(totals.values()), color=ORANGE), fmt="{:,.0f}")
    axes.set(ylabel="Hotspots", ymargin=0.15)
    return figure


def cumulative(evidence: SeasonEvidence, grid: Grid) -> Figure | None:
    if not evidence.days:
        return None
    figure, axes = new_figure(3)
    days, (pixels, ordinals) = list(evidence.days), evidence.first_hot()
    areas = grid.areas_ha(pixels)
    hot = [areas[ordinals <= day.toordinal()].sum() / 100 for day in days]
    axes.plot(days, hot, "--", color=ORANGE, label="Hotspots")
    if evidence.scars:
        scars = [(facts.scar_area_ha or 0) / 100 for facts in evidence.days.values()]
        axes.plot(days, scars, color=BLUE, label="Confirmed scars")
    axes.set(ylabel="Cumulative area, km²", ylim=(0, None))
    axes.legend(frameon=False)
    _by_date(axes)
    return figure


def sizes(areas_ha: list[float]) -> Figure | None:
    if not areas_ha:
        return None
    figure, (left, right) = new_figure(2.4, 1, 2)
    counts = np.histogram(areas_ha, SIZE_EDGES_HA)[0]
    shares = np.histogram(areas_ha, SIZE_EDGES_HA, weights=areas_ha)[0] / sum(areas_ha)
    left.bar_label(left.barh(SIZE_LABELS, counts, color=GREY), padding=3)
    right.bar_label(right.barh(SIZE_LABELS, 100 * shares, color=ORANGE), fmt="%.0f%%", padding=3)
    left.set(xlabel="Burns", ylabel="Size, ha", xmargin=0.12)
    right.set(xlabel="Share of the burned area, %", yticklabels=[], xmargin=0.12)
    return figure


def funnel(evidence: SeasonEvidence) -> Figure | None:
    days = [facts for facts in evidence.days.values() if facts.funnel]
    if not days:
        return None
    tests = days[-1].funnel_tests
    counts = np.sum([facts.funnel for facts in days if facts.funnel_tests == tests], axis=0)
    figure, axes = new_figure(2.8)
    labels = [f"{number}. {test}" for number, test in enumerate(tests, 1)]
    axes.bar_label(axes.barh(labels, counts, color=BLUE), fmt="{:,.0f}", padding=3)
    axes.set(xlabel="Pixels left", xmargin=0.1)
    axes.invert_yaxis()
    return figure
