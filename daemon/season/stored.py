"""A season's evidence, from the state."""

from datetime import date
from functools import partial
from pathlib import Path

import numpy as np

from ...algorithms.arrays import Band, Pixels
from ...algorithms.vegetation import NO_NDVI, fell_in_all, unpack_ndvi
from ...state import days, inputs, products, seasons
from ..config.calendar import composite_start, numbered_day
from ..config.model import CompositeFiles
from ..errors import SeasonError
from ..readers.burn_inputs import read_ndvi
from ..records.passes import InputFile, PassFacts
from ..records.plain import recast
from ..records.summaries import DayHeadline
from ..station import Station
from ..station.layers import keep_greenest, stored_scars
from .composites import Composite, choose_pair
from .mapping import SeasonEvidence
from .perimeters import fires_on, outlined


class StoredComposites:
    """Each composite is its folded part joined with the passes that can still be rewound."""

    def __init__(self, station: Station) -> None:
        self._ledger, self._shape = station.ledger, station.site.grid.shape
        self._calendar = station.config.season.calendar
        self._live = inputs.passes_with_layer(station.ledger, "ndvi")

    def _passes(self, season: int) -> list[inputs.Pass]:
        return [scene for scene in self._live if self._calendar.season_of(scene.day) == season]

    def starts(self, season: int) -> list[date]:
        live = {composite_start(scene.day) for scene in self._passes(season)}
        return sorted(live | set(seasons.composites(self._ledger, season)))

    def load(self, first_season: int, start: date) -> Band:
        """A composite may straddle two seasons, so the one after `first_season` is searched too."""
        best = np.full(self._shape, NO_NDVI, np.int16)
        for season in (first_season, first_season + 1):
            if blob := seasons.composites(self._ledger, season).get(start):
                np.maximum(best, self._ledger.blobs.array(blob), out=best)
        for scene in self._live:
            if composite_start(scene.day) == start:
                keep_greenest(best, self._ledger, scene)
        return unpack_ndvi(best)


def season_evidence(station: Station, season: int) -> SeasonEvidence:
    ledger, calendar = station.ledger, station.config.season.calendar
    first, last = calendar.first_day(season), calendar.last_day(season)
    own = [day for day in days.of_season(ledger, season) if day.day <= last and not day.stale]
    if not own:
        known = ", ".join(str(found.season) for found in seasons.every(ledger)) or "none"
        raise SeasonError(
            f"{ledger.state} has no day from {first} to {last}. Process that season's files, or "
            f"choose another (seasons with data: {known})"
        )
    fire_pixels = [ledger.blobs.array(ledger.layers(d.owner)["fire_pixels"]) for d in own]
    daily = {p.name: p.headline for p in products.of_kind(ledger, "daily")}
    headlines = {day.day: recast(daily[str(day.day)], DayHeadline) for day in own}
    passes = [recast(scene.facts, PassFacts) for scene in inputs.passes(ledger, first, last)]
    tables = {(t.origin, t.sha256) for day in own for t in inputs.tables(ledger, day.day)}

    evidence = SeasonEvidence(
        season=season,
        dates=(first, last),
        hotspots=np.concatenate(fire_pixels),
        ordinals=np.repeat([day.day.toordinal() for day in own], [p.size for p in fire_pixels]),
        inputs=[file for scene in passes for file in scene.inputs]
        + [InputFile(*table) for table in sorted(tables)],
        simulated=any(headline.simulated for headline in headlines.values()),
        days=headlines,
    )
    if (scars := stored_scars(ledger, ledger.layers(own[-1].owner))) is not None:
        ordinals = scars["day"].astype(np.int64) + numbered_day(0, season).toordinal()
        evidence.scars = scars["pixel"], ordinals
    if (standing := seasons.find(ledger, season)) and standing.needs_rebuild:
        evidence.notes.append("Files came after the rewind window, so daily scars need a rebuild.")

    composites = StoredComposites(station)
    files = station.config.season.composites.get(season) or CompositeFiles()
    if passes or (files.pre and files.post):
        evidence.pair = partial(_pair, station, composites, evidence, files)
        evidence.differencing = _differencing(station, composites, season)
    else:
        evidence.perimeters = outlined(fires_on(station, own[-1]), station.site.grid)
        evidence.notes.append(evidence.perimeters.note)
    return evidence


def _pair(
    station: Station,
    composites: StoredComposites,
    evidence: SeasonEvidence,
    files: CompositeFiles,
    deep: bool,
) -> tuple[Composite, Composite]:
    def given(path: Path | None) -> Composite | None:
        if path is None:
            return None
        ndvi = read_ndvi(path, station.site.grid)
        evidence.simulated |= ndvi.simulated
        return Composite.of_file(ndvi)

    assert evidence.season is not None
    season, calendar = evidence.season, station.config.season.calendar
    station.progress("")
    this_season, last_season = (
        [start for start in composites.starts(year) if start <= calendar.last_day(year)]
        for year in (season, season - 1)
    )
    if not this_season and not files.post:
        raise SeasonError(
            f"season {season} has no daylight scene, so no post-fire NDVI. Name a file as `post` "
            f"under [season.composites.{season}]"
        )
    pre, post = choose_pair(
        this_season=this_season,
        last_season=last_season,
        post_fire=composite_start(calendar.post_fire_day(season)),
        load=partial(composites.load, season - 1),
        forest=station.site.cover.burnable,
        given=(given(files.pre), given(files.post)),
        deep=deep,
    )
    year_before = calendar.first_day(season - 1), calendar.last_day(season - 1)
    passes = inputs.passes(station.ledger, *year_before)
    earlier = [recast(p.facts, PassFacts) for p in passes if composite_start(p.day) in pre.starts]
    evidence.simulated |= any(scene.simulated for scene in earlier)
    used = [file for scene in earlier for file in scene.inputs]
    evidence.inputs = list(dict.fromkeys(evidence.inputs + used))
    return pre, post


def _differencing(station: Station, composites: StoredComposites, year: int) -> Pixels | None:
    """Possible only once the following May has been seen."""
    calendar, rules = station.config.season.calendar, station.config.rules.differencing
    pairs = [(date(y - 1, m, d), date(y, m, d)) for y, m, d in ((year, 9, 11), (year + 1, 5, 21))]
    if not all(s in composites.starts(calendar.season_of(s)) for pair in pairs for s in pair):
        return None

    def load(start: date) -> Band:
        return composites.load(calendar.season_of(start), start)

    loaded = ((load(before), load(after)) for before, after in pairs)
    return np.flatnonzero(fell_in_all(loaded, station.site.cover.burnable, rules))
