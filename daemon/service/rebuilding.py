"""Work a season out again from its archived files."""

from datetime import timedelta
from pathlib import Path

from ...state import days, inputs, seasons
from ..errors import ScarwatchError
from ..ingest.keys import stored_key
from ..ingest.register import Register
from ..ingest.survey import survey
from ..pipeline import process
from ..records.passes import PassFacts
from ..records.plain import recast
from ..station import Station


def rebuild(station: Station, season: int, archive: list[Path], *, allow_missing: bool) -> Register:
    """Files of other seasons are passed over. Stored hotspot tables are kept as they are."""
    ledger, calendar, zone = station.ledger, station.config.season.calendar, station.site.zone
    register = Register(station)
    tables, scenes = survey(register, archive)
    own = [source for source in scenes if calendar.season_of(source.day(zone)) == season]
    keys = {stored_key(ledger, source, station.config, station.site.grid) for source in own}
    last = calendar.first_day(season + 1) - timedelta(1)
    missing = [
        Path(scene.path).name
        for scene in inputs.passes(ledger, calendar.first_day(season), last)
        if scene.key not in keys
        and not recast(scene.facts, PassFacts).night
        and "ndvi" not in ledger.layers(scene.owner)
    ]
    if missing and not allow_missing:
        raise ScarwatchError(
            f"the archive lacks {len(missing)} of season {season}'s scenes, such as {missing[0]}. "
            "Nothing was changed. Add them, or pass --allow-missing to keep only their hotspots"
        )
    if not own and not days.of_season(ledger, season):
        raise ScarwatchError(f"neither the archive nor the state has a day of season {season}")

    with ledger.transaction():
        ledger.set_meta("rebuilding", season)
        days.reopen(ledger, season)
        if not missing:  # else the composites hold NDVI that nothing could give back
            ledger.set_layers(seasons.composites_owner(season), {})
    process(register, [*tables, *(path for source in own for path in source.paths)], again=True)
    with ledger.transaction():
        ledger.set_meta("rebuilding", None)
        failed = any(record.status == "rejected" for record in register.outcomes.values())
        seasons.set_needs_rebuild(ledger, season, failed)
        seasons.changed(ledger, season)
    return register
