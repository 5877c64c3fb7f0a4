"""What every file says of itself, so that none misleads when it travels alone."""

from ..records.summaries import DifferencingSummary, SceneSummary, SeasonSummary


def provenance(summary: SceneSummary | SeasonSummary | DifferencingSummary) -> dict[str, object]:
    keys = ("date", "season", "revision", "simulated", "statement")
    return {key: value for key in keys if (value := getattr(summary, key, None)) is not None}


def as_tags(summary: SceneSummary | SeasonSummary | DifferencingSummary) -> dict[str, str]:
    said = provenance(summary).items()
    return {k.upper(): str(v).lower() if isinstance(v, bool) else str(v) for k, v in said}


def title(summary: SceneSummary | SeasonSummary) -> str:
    if isinstance(summary, SceneSummary):
        what = f"Fires on {summary.date}"
    else:
        what = f"Burned area of {summary.season}" if summary.season else "Burned area"
    where = f", {region}" if (region := getattr(summary, "region", "")) else ""
    revised = f" (revision {summary.revision})" if summary.revision > 1 else ""
    return f"{'SIMULATED: ' * summary.simulated}{what}{where}{revised}"
