"""The facts of a day, as summary.json gives them."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict

from msgspec import structs

from ...algorithms.arrays import Pixels
from ...algorithms.contextual import IGBP_TESTS
from ...algorithms.fixed_threshold import CFDA_TESTS
from ...algorithms.robust_detection import ROBUST_TESTS
from ..config import Config
from ..geo.grid import Grid
from ..products.views import SOFTWARE
from ..records.evidence import Evidence
from ..records.fires import NEW, RATINGS, STATUSES, Feature, Fire
from ..records.hotspots import Hotspot, positions
from ..records.passes import PassSummary
from ..records.plain import recast
from ..records.resuming import resumed
from ..records.summaries import DaySummary, SceneSummary
from ..station.site import Site
from .statistics import add_coverage, breakdown, coverage

_TEST_NAMES = {"cfda": CFDA_TESTS, "igbp": IGBP_TESTS, "robust": CFDA_TESTS}
_FEWEST_IMPLAUSIBLE = 500  # pixels; one real fire can fill 1% of a small grid


@resumed
def _pixels_under(hotspots: Sequence[Hotspot], grid: Grid) -> Pixels:
    return grid.pixels_at(*positions(hotspots))


def describe_day(
    evidence: Evidence, site: Site, config: Config, scars: Pixels | None
) -> SceneSummary:
    passes, under = evidence.passes, _pixels_under(evidence.hotspots, site.grid)
    areas = {"hotspot_area_ha": evidence.fire_pixels, "scar_area_ha": scars}
    totals, by_region, by_class = breakdown(site, under, areas)
    if by_region:
        add_coverage(by_region, site, evidence.classes)
    algorithm = passes[0].algorithm if passes else ""
    funnels = [scene.funnel for scene in passes if scene.algorithm == algorithm and scene.funnel]
    robust = [scene.robust_funnel for scene in passes if scene.robust_funnel]

    notes = list(dict.fromkeys(note for scene in passes for note in scene.notes))
    if passes and site.cover.source is None:
        notes.append("No land cover was given, so all land counts as burnable.")
    most = config.detection.implausible_share * evidence.classes.size
    found = [(scene.robust_funnel or scene.funnel or [0])[-1] for scene in passes]
    implausible = max(found, default=0) > max(most, _FEWEST_IMPLAUSIBLE)
    if implausible:
        notes.append("The hotspot count is implausibly high; check the calibration and sun glint.")

    summary = SceneSummary(
        date=str(evidence.day),
        station=config.station.name,
        simulated=any(scene.simulated for scene in passes),
        hotspots=len(evidence.hotspots),
        hotspot_pixels=evidence.fire_pixels.size,
        hotspot_area_ha=totals["hotspot_area_ha"],
        scar_area_ha=totals["scar_area_ha"],
        **structs.asdict(coverage(evidence.classes)),
        has_imagery=bool(passes),
        night=bool(passes) and all(scene.night for scene in passes),
        funnel=[sum(counts) for counts in zip(*funnels, strict=True)],
        funnel_tests=list(_TEST_NAMES.get(algorithm, ())) if funnels else [],
        robust_funnel=[sum(counts) for counts in zip(*robust, strict=True)],
        robust_funnel_tests=list(ROBUST_TESTS) if robust else [],
        left_out=evidence.left_out,
        implausible=implausible,
        notes=notes,
        regions=by_region,
        landcover=by_class,
        passes=[recast(scene, PassSummary) for scene in passes],
        inputs=[file for scene in passes for file in scene.inputs] + evidence.tables,
        parameters={scene.algorithm: scene.parameters for scene in passes}
        | {"sky": asdict(config.rules.sky), "landcover": site.cover.source},
        software=SOFTWARE,
    )
    return structs.replace(summary, statement=statement(summary))


def with_fires(summary: DaySummary, features: Sequence[Feature[Fire]]) -> DaySummary:
    """The summary with its counts and lists of these fires."""
    fires = [feature.properties for feature in features]
    statuses, ratings = Counter(f.status for f in fires), Counter(f.rating for f in fires)
    return structs.replace(
        summary,
        fires={status: statuses[status] for status in STATUSES},
        new_fires=[fire.id for fire in fires if fire.status == NEW or fire.rekindled],
        announced=[fire.id for fire in fires if fire.announced_on == summary.date],
        ratings={rating: ratings[rating] for rating in RATINGS},
    )


def percent(fraction: float) -> str:
    """Never rounded to all or nothing."""
    if 0 < fraction < 0.01 or 0.99 < fraction < 1:
        return "under 1%" if fraction < 0.5 else "over 99%"
    return f"{fraction:.0%}"


def statement(summary: SceneSummary) -> str:
    """The day in a sentence that cannot be read as "no fire" where nothing was seen."""
    count = summary.hotspots
    found = f"{count:,} hotspot{'s' * (count != 1)}" if count else "No hotspots"
    if not summary.has_imagery:
        return f"{found} reported by hotspot tables, which do not say where the ground was seen."
    if not count and not summary.observed_fraction:
        return "The ground was not observed, so nothing is known of fire on this day."
    unseen = {
        "under cloud or snow": summary.cloud_fraction,
        "not observed": summary.not_observed_fraction,
    }
    hidden = [f"{percent(share)} was {what}" for what, share in unseen.items() if share]
    seen = f"{found} in the {percent(summary.observed_fraction)} of the area that was seen"
    return "; ".join([seen, *hidden]) + "."
