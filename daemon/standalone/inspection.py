"""Say how files are understood, and why."""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ...algorithms.arrays import Band
from ..clock import station_zone
from ..config import Config
from ..config.reading import ROLES
from ..errors import InputError
from ..readers.headers import NoSceneError, read_header
from ..readers.imagery import sources, units
from ..readers.imagery.scene import read_scene
from ..readers.tables.providers import read_table


def inspect(paths: list[Path], config: Config) -> Iterator[list[str] | InputError]:
    """The lines that describe each scene or table, or the reason for refusing it."""
    headers, others = [], {}
    for path in paths:
        try:
            header = read_header(path, config)
            if header.is_table:
                yield _table(path, config)
            else:
                headers.append(header)
        except NoSceneError as error:
            others[path] = error
        except InputError as error:
            yield error
    for path, other in others.items():
        yield [str(path), "  passed over, as a Level 2 product"] if headers else other
    for source in sources.group(headers):
        try:
            yield _scene(source, config)
        except InputError as error:
            yield error


def _scene(source: sources.Source, config: Config) -> list[str]:
    reading, stamp = read_scene(source, config.input), source.known_stamp
    longitude, latitude = reading.geometry.centre
    zone = station_zone(config.station.timezone, longitude)
    when = f"{stamp}; local day {stamp.local_day(zone)}" if stamp else "none in the name or tags"
    corrected = {True: "yes", False: "no", None: "the file does not say"}[reading.sun_corrected]
    lines = [
        str(source),
        f"  format     {reading.channels['T4'][0].layer.driver}",
        f"  time       {when}; {'night' if reading.night else 'day'}",
        f"  satellite  {source.satellite or 'not stated'}; sensor {reading.sensor or 'not stated'}",
        f"  grid       {reading.geometry}; centre {latitude:.2f}, {longitude:.2f}",
        f"  divided by cos(solar zenith): {corrected}",
    ]
    bands: dict[str, Band] = dict(zip(ROLES, reading.scene.bands, strict=True))
    bands.update([reading.lone_reflectance] if reading.lone_reflectance else [])
    for role, band in bands.items():
        if role not in reading.channels:
            lines.append(f"  {role}  absent")
            continue
        match, conversion = reading.channels[role]
        valid, layer = np.isfinite(band), match.layer
        span = f"{np.nanmin(band):.4g} to {np.nanmax(band):.4g}" if valid.any() else "no values"
        packed = (layer.scale, layer.offset) != (1, 0)
        packing = f", scale {layer.scale:g} and offset {layer.offset:g}" * packed
        lines += [
            f"  {role}  {span}{' K' * units.is_thermal(role)}, {valid.mean():.1%} valid",
            f"      from {layer}, because {match.why}",
            f"      stored as {layer.dtype}{packing}, in {conversion.unit} ({conversion.why})",
        ]
    if spare := sorted(path.name for path in {*source.paths} - {*source.used}):
        lines.append(
            f"  not needed {', '.join(spare[:3])}"
            + f" and {len(spare) - 3} more" * (len(spare) > 3)
        )
    return lines + [f"  note: {note}" for note in reading.notes]


def _table(path: Path, config: Config) -> list[str]:
    table = read_table(path, config.input)
    rows = table.hotspots
    lines = [str(path), f"  format     {table.provider} hotspot table", f"  rows       {len(rows)}"]
    notes = [f"  note: {note}" for note in table.notes]
    if not rows:
        return lines + notes
    satellites = Counter(f"{row.satellite} {row.instrument}".strip() or "unnamed" for row in rows)
    lines += [
        f"  static     {sum(row.static for row in rows)}, which are left out",
        f"  time       {min(table.times)} to {max(table.times)}",
        f"  satellites {', '.join(f'{name} ({n})' for name, n in sorted(satellites.items()))}",
    ]
    for name in ("latitude", "longitude", "brightness", "frp"):
        if values := [value for row in rows if (value := getattr(row, name)) is not None]:
            lines.append(f"  {name:10} {min(values):g} to {max(values):g}")
    return lines + notes
