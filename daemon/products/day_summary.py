"""The facts of a day, as summary.json gives them."""

from dataclasses import asdict
from typing import Any

from ...algorithms.arrays import Pixels
from ..config import Config
from ..daily.evidence import Evidence
from ..geo.site import Site
from ..hotspots import positions
from ..ingest.observation import TEST_NAMES
from .statistics import add_coverage, breakdown, coverage
from .views import SOFTWARE

_FEWEST_IMPLAUSIBLE = 500  # pixels; one real fire can fill 1% of a small grid


def describe_day(
    evidence: Evidence, site: Site, config: Config, scars: Pixels | None
) -> dict[str, Any]:
    passes, under = evidence.passes, site.grid.pixels_at(*positions(evidence.hotspots))
    areas = {"hotspot_area_ha": evidence.fire_pixels, "scar_area_ha": scars}
    totals, by_region, by_class = breakdown(site, under, areas)
    if by_region:
        add_coverage(by_region, site, evidence.classes)
    algorithm = passes[0]["algorithm"] if passes else None
    funnels = [scene["funnel"] for scene in passes if scene["algorithm"] == algorithm]

    notes = list(dict.fromkeys(note for scene in passes for note in scene["notes"]))
    if passes and site.cover.source is None:
        notes.append("No land cover was given, so all land counts as burnable.")
    most = config.detection.implausible_share * evidence.classes.size
    implausible = any(funnel[-1] > max(most, _FEWEST_IMPLAUSIBLE) for funnel in funnels)
    if implausible:
        notes.append("The hotspot count is implausibly high; check the calibration and sun glint.")

    summary = {
        "date": str(evidence.day),
        "revision": 1,
        "station": config.station.name,
        "simulated": any(scene["simulated"] for scene in passes),
        "statement": "",
        "hotspots": len(evidence.hotspots),
        "hotspot_pixels": evidence.fire_pixels.size,
        **totals,
        **coverage(evidence.classes),
        "has_imagery": bool(passes),
        "night": bool(passes) and all(scene["night"] for scene in passes),
        "funnel": [sum(counts) for counts in zip(*funnels, strict=True)],
        "funnel_tests": list(TEST_NAMES.get(algorithm or "", ())),
        "left_out": evidence.left_out,
        "implausible": implausible,
        "notes": notes,
        "regions": by_region,
        "landcover": by_class,
        "passes": [
            {k: v for k, v in s.items() if k not in ("parameters", "notes")} for s in passes
        ],
        "inputs": [file for scene in passes for file in scene["inputs"]] + evidence.tables,
        "parameters": {
            **{scene["algorithm"]: scene["parameters"] for scene in passes},
            "sky": asdict(config.rules.sky),
            "landcover": site.cover.source,
        },
        "software": SOFTWARE,
    }
    return summary | {"statement": statement(summary)}


def percent(fraction: float) -> str:
    """Never rounded to all or nothing."""
    if 0 < fraction < 0.01 or 0.99 < fraction < 1:
        return "under 1%" if fraction < 0.5 else "over 99%"
    return f"{fraction:.0%}"


def statement(summary: dict[str, Any]) -> str:
    """The day in a sentence that cannot be read as "no fire" where nothing was seen."""
    count = summary["hotspots"]
    found = f"{count:,} hotspot{'s' * (count != 1)}" if count else "No hotspots"
    if not summary["has_imagery"]:
        return f"{found} reported by hotspot tables, which do not say where the ground was seen."
    if not count and not summary["observed_fraction"]:
        return "The ground was not observed, so nothing is known of fire on this day."
    hidden = [
        f"{percent(summary[key])} was {what}"
        for key, what in (
            ("cloud_fraction", "under cloud or snow"),
            ("not_observed_fraction", "not observed"),
        )
        if summary[key]
    ]
    seen = f"{found} in the {percent(summary['observed_fraction'])} of the area that was seen"
    return "; ".join([seen, *hidden]) + "."
