"""Know Level 1 files by their names, and choose those of a scene that are needed."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cached_property
from pathlib import Path

from ...errors import InputError
from ...sensors import SENSORS, SHORTWAVE, Bands, Level1, Sensor
from .. import names

HOT = "T3 hot"  # the role of a channel that stands in where T3 saturates
_ESSENTIAL = ("T3", "T4")


@dataclass(frozen=True)
class RawFile:
    path: Path
    sensor: Sensor
    form: Level1
    moment: datetime
    satellite: str
    sector: str
    part: str
    segment: int
    segments: int

    @property
    def scene(self) -> str:
        """What the files of one scene share. They may lie in a folder a channel."""
        return f"{self.form.reader}|{self.moment:%Y%m%dT%H%M%S}|{self.satellite}|{self.sector}"


def raw_file(path: Path) -> RawFile | None:
    for sensor, facts in SENSORS.items():
        for form in facts.level1:
            for pattern, digits in form.names.items():
                name = f"{path.parent.name}/{path.name}" if "/" in pattern else path.name
                if match := re.fullmatch(pattern, name):
                    return _described(path, Sensor(sensor), form, match.groupdict(""), digits)
    return None


def _described(
    path: Path, sensor: Sensor, form: Level1, said: dict[str, str], digits: str
) -> RawFile:
    try:
        moment = datetime.strptime(re.sub(r"\D", "", said["time"]), digits).replace(tzinfo=UTC)
    except ValueError:
        raise InputError(
            f"{path}: is named as {form.title}, but {said['time']} is no time. Give it back its "
            "original name"
        ) from None
    if form.slot_minutes:
        moment = moment.replace(minute=moment.minute - moment.minute % form.slot_minutes, second=0)
    return RawFile(
        path=path,
        sensor=sensor,
        form=form,
        moment=moment,
        satellite=form.satellites.get(said["satellite"])
        or names.satellite_named(said["satellite"]),
        sector=said.get("sector", "").strip("_"),
        part=said.get("part", ""),
        segment=int(said.get("segment") or 0),
        segments=int(said.get("segments") or form.segments),
    )


@dataclass(frozen=True)
class Choice:
    """The files at hand for one choice of `bands`, by role or by what else is needed."""

    bands: Bands
    datasets: dict[str, str]
    files: dict[str, list[RawFile]]

    def name(self, need: str) -> str:
        return self.datasets.get(need, need)

    @property
    def absent(self) -> list[str]:
        return [need for need, files in self.files.items() if not files]

    @property
    def lacking(self) -> list[str]:
        """What it cannot be read without."""
        return [need for need in self.absent if need in (*_ESSENTIAL, *self.bands.needs)]

    @property
    def gaps(self) -> list[str]:
        """The channels that have only some of their segments."""
        return [
            f"{whole - len(files)} of the {whole} segments of {self.name(need)}"
            for need, files in self.files.items()
            if files and files[0].segment and len(files) < (whole := files[0].segments)
        ]


@dataclass(frozen=True)
class RawSet:
    """The files of one scene, needed or not."""

    members: Sequence[RawFile]

    @property
    def lead(self) -> RawFile:
        return self.members[0]

    def __str__(self) -> str:
        others = len(self.members) - 1
        return f"{self.lead.path}" + (f" (and {others} more of its set)" if others else "")

    @cached_property
    def choices(self) -> list[Choice]:
        """Those that can be read first, then the best."""
        return sorted(map(self._choose, self.lead.form.bands), key=lambda c: len(c.lacking))

    @property
    def used(self) -> list[Path]:
        return sorted({f.path for files in self.choices[0].files.values() for f in files})

    @property
    def awaited(self) -> list[str]:
        """What is still to come for the best choice of bands that any file at hand belongs to."""
        every = list(map(self._choose, self.lead.form.bands))
        begun = (c for c in every if any(c.files[role] for role in _ESSENTIAL))
        best = next(begun, self.choices[0])
        return [best.name(need) for need in best.absent if need != SHORTWAVE] + best.gaps

    def _choose(self, bands: Bands) -> Choice:
        datasets = dict(bands.datasets) | ({HOT: bands.hot} if bands.hot else {})
        parts = {role: bands.held_by.replace("{}", name) for role, name in datasets.items()}
        files = {need: self._holding(part) for need, part in (parts | dict(bands.needs)).items()}
        if SHORTWAVE in files and (files["R1"] or files["R2"] or not files[SHORTWAVE]):
            del files[SHORTWAVE]  # it serves only a scene with no other reflectance
        return Choice(bands, datasets, files)

    def _holding(self, part: str) -> list[RawFile]:
        """One file a segment. Of two, the last by name is newer, or corrects for terrain."""
        found = (file for file in self.members if re.search(part, file.part))
        ordered = sorted(found, key=lambda file: (file.segment, file.path.name, file.path))
        return list({file.segment: file for file in ordered}.values())
