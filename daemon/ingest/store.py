"""Decide between versions of the same pass, and store the one that stands."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from ...state import inputs
from ...state.files import Status
from ..readers.imagery.sources import channel_set
from ..readers.names import version_in
from ..records.passes import PassFacts
from ..records.plain import plain, recast
from .keys import stored_key
from .reading import ReadScene, content_of
from .register import Register


def store_scene(register: Register, read: ReadScene | None, *, again: bool = False) -> None:
    if read is None or not register.unchanged(paths := read.source.paths):
        return
    station, ledger = register.station, register.station.ledger
    blobs = read.observation.store(ledger.blobs) if read.observation else {}
    with ledger.transaction():
        station.keep_grid(read.grid)
        outcome = _store_pass(register, read, blobs, again)
        register.record(paths, *outcome, channel_set(read.source.headers[0]))
        ledger.release(blobs.values())
    register.days.add(read.source.day(station.site.zone))


def _store_pass(
    register: Register, read: ReadScene, blobs: Mapping[str, str], again: bool
) -> tuple[Status, str]:
    """A file that is rewritten always replaces itself. Between names, the higher version wins,
    then the newer file; content that has lost once does not come back as a copy."""
    ledger, zone, source = register.station.ledger, register.station.site.zone, read.source
    key = stored_key(ledger, source, register.station.config, read.grid)
    content, path = content_of(read.files), min(source.used)
    version = max(version_in(member.stem) for member in source.paths)
    stored, modified = inputs.find_pass(ledger, key), register.modified(source.paths)
    if stored and stored.content == content and not again:
        return "duplicate", f"has the same content as {Path(stored.path).name}"
    if stored and stored.content != content:
        older = content in stored.replaced or (version, modified) < stored.precedence
        if read.observation is None or (older and stored.path != str(path)):
            ledger.put("passes", replace(stored, replaced=sorted({*stored.replaced, content})))
            return "superseded", f"is an earlier version of {Path(stored.path).name}"

    assert read.observation
    facts = read.observation.facts
    facts.inputs, facts.has_own_key = read.files, key == source.key(zone, read.grid)
    scene = inputs.Pass(
        key=key,
        day=source.day(zone),
        satellite=source.satellite,
        acquired=source.stamp.seconds(zone),
        received=stored.received if stored else register.arrived(source.paths),
        coverage=facts.coverage,
        path=str(path),
        content=content,
        version=version,
        modified=modified,
        replaced=sorted({*stored.replaced, stored.content} - {content}) if stored else [],
        facts=plain(facts),
    )
    ledger.put("passes", scene)
    # With no NDVI, a pass that misses the grid leaves nothing to fold into a composite.
    kept = {n: b for n, b in blobs.items() if n in ("sky", "hotspots") or not facts.misses_grid}
    ledger.set_layers(scene.owner, kept)
    if not facts.misses_grid or (stored and not recast(stored.facts, PassFacts).misses_grid):
        register.station.touch(scene.day)
    missing = ", which misses the station's grid" * facts.misses_grid
    return "accepted", f"{'replaces a' if stored else 'a'} pass of {scene.day}{missing}"
