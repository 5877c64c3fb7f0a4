"""The day's step of the fires, from stored layers to stored layers and what is published."""

from collections.abc import Mapping
from dataclasses import dataclass

from ...algorithms.arrays import Pixels
from ...state import days
from ...state import sources as stored_sources
from ...state.codec import encode_array
from ..fires import nearby, published, sources, tracker
from ..fires.state import FireState
from ..records.evidence import Evidence
from ..records.fires import Feature, Fire, Front, StaticSource
from ..station import Station
from ..station.landmarks import landmarks_of
from ..station.overrule import overrule_of

HANDED_ON = "static_sources"  # the layer that the next season starts from


@dataclass(frozen=True, eq=False, kw_only=True)
class Followed:
    """`renamed` are the ids of the day's last revision that have changed, old to new."""

    layers: dict[str, bytes]
    fires: list[Feature[Fire]]
    fronts: list[Feature[Front]]
    static_sources: list[StaticSource]
    renamed: dict[str, str]
    notes: list[str]


def follow(
    station: Station, day: days.Day, d1: Mapping[str, str], evidence: Evidence, scars: Pixels
) -> Followed:
    ledger, site, settings = station.ledger, station.site, station.config.fires
    landmarks, overrule = landmarks_of(site), overrule_of(site, settings)
    state, name = FireState.load(ledger.blobs, d1, site.grid), str(day.day)
    handed = stored_sources.inherited(ledger, day.season)
    inherited = ledger.blobs.array(handed) if handed else state.sources[:0]
    state.sources = sources.remembered(state.sources, inherited, day.day.toordinal())
    if d1 and "fire_places" not in d1:  # what format 1's fires were near already is no news
        nearby.locate(state.fires, (), (), "", landmarks, site.grid, settings.asset_km)

    before = [fire.outline for fire in state.fires]
    redrawn = tracker.track(state, evidence, scars, day.season, site, settings, overrule)
    nearby.locate(state.fires, redrawn, before, name, landmarks, site.grid, settings.asset_km)

    layers = state.encode()
    if (static := state.sources[state.sources["static"]]).size or handed:
        layers[HANDED_ON] = encode_array(static)
    return Followed(
        layers=layers,
        fires=published.features(state.fires, name, site.grid),
        fronts=published.fronts(state.fires, site.grid),
        static_sources=published.static_sources(state.sources, overrule),
        renamed=state.renamed_from(
            FireState.load(ledger.blobs, ledger.layers(day.owner), site.grid)
        ),
        notes=[*landmarks.notes, *overrule.always.notes, *overrule.never.notes],
    )
