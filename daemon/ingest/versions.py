"""Decide between versions of the same pass or table, and store the one that stands."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path

from ...state import days, inputs
from ...state.files import Status
from ..hotspots import Hotspot, decode_hotspots, encode_hotspots, in_order
from ..station import Station, digest
from .names import version_in
from .observation import Observation
from .sources import Source
from .tables import Table

Outcome = tuple[Status, str]


@dataclass(frozen=True)
class Arrival:
    received: float
    modified: float
    forced: bool


def content_of(files: list[dict[str, str]]) -> str:
    return digest(sorted(file["sha256"] for file in files))


def _touch(station: Station, day: date) -> None:
    days.touch(station.ledger, day, station.config.season.calendar.season_of(day))


def store_pass(
    station: Station,
    source: Source,
    files: list[dict[str, str]],
    observation: Observation | None,
    blobs: Mapping[str, str],
    arrival: Arrival,
) -> Outcome:
    """A file that is rewritten always replaces itself. Between names, the higher version wins,
    then the newer file; content that has lost once does not come back as a copy."""
    ledger, zone = station.ledger, station.site.zone
    key, content, path = source.key(zone), content_of(files), min(source.paths)
    version = max(version_in(member.stem) for member in source.paths)
    stored = inputs.find_pass(ledger, key)
    if stored and stored.content == content and not arrival.forced:
        return "duplicate", f"has the same content as {Path(stored.path).name}"
    if stored and stored.content != content:
        older = content in stored.replaced or (version, arrival.modified) < stored.precedence
        if observation is None or (older and stored.path != str(path)):
            ledger.put("passes", replace(stored, replaced=sorted({*stored.replaced, content})))
            return "superseded", f"is an earlier version of {Path(stored.path).name}"

    assert observation
    replaced = sorted({*stored.replaced, stored.content} - {content}) if stored else []
    scene = inputs.Pass(
        key, source.day(zone), source.satellite, source.stamp.seconds(zone),
        stored.received if stored else arrival.received, observation.facts["coverage"],
        str(path), content, version, arrival.modified, replaced,
        observation.facts | {"inputs": files},
    )  # fmt: skip
    ledger.put("passes", scene)
    ledger.set_layers(scene.owner, blobs)
    _touch(station, scene.day)
    return "accepted", f"{'replaces a' if stored else 'a'} pass of {scene.day}"


def table_changes(
    station: Station,
    path: Path,
    sha256: str,
    table: Table,
    by_day: Mapping[date, list[Hotspot]],
    received: float,
) -> list[tuple[inputs.TableDay, str]]:
    """Write the rows of each day that this table changes, and return their blobs.

    A download under the same name replaces the last one from its own first row on. Earlier rows
    have merely rolled out of the provider's window, and stay.
    """
    ledger, changes = station.ledger, []
    forgotten, begins = ledger.meta("forgotten_through") or "", min(table.times, default="")
    for day, rows in by_day.items():
        entry = inputs.TableDay(day, path.name, sha256, received)
        stored = ledger.read_layer(entry.owner, "rows")
        earlier = [row for row in decode_hotspots(stored) if row.time < begins] if stored else []
        content = encode_hotspots(in_order(earlier + rows))
        if content != stored and day.isoformat() > forgotten:
            changes.append((entry, ledger.blobs.put(content)))
            station.progress("")
    return changes


def store_table(
    station: Station,
    table: Table,
    by_day: Mapping[date, list[Hotspot]],
    changes: list[tuple[inputs.TableDay, str]],
) -> Outcome:
    for entry, blob in changes:
        first = [t.received for t in inputs.tables(station.ledger, entry.day)]
        station.ledger.put("table_days", replace(entry, received=min([entry.received, *first])))
        station.ledger.set_layers(entry.owner, {"rows": blob})
        _touch(station, entry.day)
    on_grid = sum(map(len, by_day.values()))
    reason = f"{len(table.hotspots)} {table.provider} rows, {on_grid} of them on the grid"
    return "accepted" if changes or not by_day else "duplicate", reason
