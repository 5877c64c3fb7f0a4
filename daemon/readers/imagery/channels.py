"""Tell which band is which channel."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from ...config.reading import ROLES, Input, Role
from ...errors import InputError
from ...geo.grid import Grid
from ...geo.swath import Outline
from ...sensors import SENSORS, SHORTWAVE, Mir, Sensor

_MICROMETRES = {  # lowest, ideal, highest
    "R1": (0.58, 0.64, 0.70), "R2": (0.72, 0.86, 1.0), SHORTWAVE: (1.55, 1.6, 1.7),
    "T3": (3.5, 3.9, 4.1), "T4": (10.2, 11.0, 11.6), "T5": (11.7, 12.0, 12.6),
}  # fmt: skip
_WORDS = {role.lower(): role for role in ROLES} | {"red": "R1", "nir": "R2", "mir": "T3"}
_NUMBERED = re.compile(r"(channel|chan|ch|band|bt|b|c|i|m)?0?(\d\d?[ab]?)")
_SPELLED = re.compile(r"(?:vis|vi|ir|sw|wv|nr)\d{2,3}|nir(?:13|16|22)|s[1-9]|f[12]")
_JOINED = re.compile(
    r"(?<![a-z])(?:(channel|chan|ch|band)[-_ ]+(?=\d)|(vis|ir|wv)_(?=\d{2,3}(?!\d))"
    r"|(nir)_(?=(?:13|16|22)(?!\d)))"
)
_UNIT_IN_NAME = re.compile(r"(\d+(?:\.\d+)?) ?(?:[µμu]m|micro|nm|nano)", re.IGNORECASE)


@dataclass(frozen=True)
class Layer:
    """One band or variable. `labels` are its names, the most telling first. One that is
    `transposed` is stored with x first."""

    path: Path
    driver: str
    grid: Grid | Outline
    dtype: str
    transposed: bool = False
    index: int = 1
    variable: str | None = None
    labels: tuple[str, ...] = ()
    micrometres: float | None = None
    units: str = ""
    scale: float = 1
    offset: float = 0
    nodata: float | None = None
    tags: dict[str, str] = field(default_factory=dict)

    def __str__(self) -> str:
        return f"{self.path.name}, {self.variable or f'band {self.index}'}"


@dataclass(frozen=True)
class Match:
    layer: Layer
    role: str
    why: str
    rank: float = 0
    channel: str = ""


def _words(label: str) -> list[str]:
    joined = _JOINED.sub(r"\1\2\3", label.lower())
    return re.findall(r"[a-z0-9]+", joined)


def _numbered(labels: Sequence[str]) -> tuple[str, str]:
    """The prefix and name of the first numbered channel. A bare number is the last resort."""
    for words in map(_words, labels):
        found = [match for word in words if (match := _NUMBERED.fullmatch(word))]
        best = next((match for match in found if match[1]), None)
        spelled = next(filter(_SPELLED.fullmatch, words), "")
        if not best and spelled and not (found and len(spelled) == 2):  # "s2" may be a site's name
            return "spelled", spelled
        if best := best or (found[-1] if found else None):
            prefix = "abi" if re.fullmatch(r"c\d\d", best[0]) else best[1] or ""
            return prefix, (prefix if prefix in ("i", "m") else "") + best[2]
    return "", ""


def channel_in(labels: Sequence[str]) -> str:
    """As the table of sensors spells it."""
    return _numbered(labels)[1]


def wavelength_of(stated: str | None, labels: Sequence[str]) -> float | None:
    in_name = _UNIT_IN_NAME.search(" ".join(labels))
    return _micrometres_in(stated or (in_name[1] if in_name else ""))


def _micrometres_in(text: str) -> float | None:
    """The central wavelength in "3.74 µm (3.55-3.93 µm)", "{3.55,3.74,3.93}" or "640 nm"."""
    numbers = [float(number) for number in re.findall(r"\d+(?:\.\d+)?", text.split("(")[0])]
    if not numbers:
        return None
    centre = (
        (min(numbers) + max(numbers)) / 2
        if len(numbers) == 2
        else sorted(numbers)[len(numbers) // 2]
    )
    return centre / 1000 if centre > 100 else centre


def names_a_channel(labels: Sequence[str]) -> bool:
    return bool(_numbered(labels)[1]) or any(w in _WORDS for x in labels for w in _words(x))


def sensor_named(text: str) -> Sensor | None:
    """As a word of its own, or with a number, since "abi" also begins Abitibi."""
    words = {word.rstrip("0123456789") for word in _words(text)}
    leads = (s for s in Sensor if len(s) > 3 and text.lower().startswith(s))
    return next((sensor for sensor in Sensor if sensor in words), next(leads, None))


def sensor_of(layers: Sequence[Layer], satellite: str, settings: Input) -> Sensor | None:
    if settings.sensor:
        return settings.sensor
    said = [x.tags.get("sensor") or x.tags.get("instrument") or x.path.name for x in layers]
    if sensor := next(filter(None, map(sensor_named, said)), None):
        return sensor
    numbered = [_numbered(layer.labels) for layer in layers]
    prefixes, names = {prefix for prefix, _ in numbered}, {name for _, name in numbered}
    if prefixes & {"i", "m"}:
        return Sensor("viirs")
    for name, facts in SENSORS.items():
        if "spelled" in prefixes and any(x in names and x[0].isalpha() for x in facts.mir):
            return Sensor(name)
    if names & {"21", "22", "31", "32"}:
        return Sensor("modis")
    if names & {"3a", "3b"}:
        return Sensor("avhrr")
    if names == set("12345"):  # the roles, merely counted
        return None
    for name, facts in SENSORS.items():
        if re.fullmatch(facts.satellites, satellite):
            return Sensor(name)
    if any(prefix == "abi" and int(name) > 5 for prefix, name in numbered):
        return Sensor("abi")
    return Sensor("ahi") if ("b", "7") in numbered and names & {"13", "14"} else None


def mir_of(sensor: Sensor | None, t3: Match | None) -> Mir | None:
    """The 3.7 µm channel's facts: by its name, its wavelength, or as the sensor's likeliest."""
    if sensor is None or t3 is None:
        return None
    known, length = SENSORS[sensor].mir, t3.layer.micrometres
    nearest = min(known.values(), key=lambda mir: abs(mir.micrometres - length) if length else 0)
    return known.get(channel_in(t3.layer.labels), nearest)


def _identify(layer: Layer, sensor: Sensor | None, settings: Input, alone: bool) -> Match | None:
    for role, channel in settings.channels.items():
        name = str(channel.name).lower()
        by_number = isinstance(channel.name, int) and not alone and layer.variable is None
        named = any(name == x.lower() or (alone and name in _words(x)) for x in layer.labels)
        if layer.index == channel.name if by_number else channel.name is not None and named:
            return Match(layer, role, f"input.channels.{role} names it", -2)
    for label in layer.labels:
        if word := next((word for word in _words(label) if word in _WORDS), None):
            return Match(layer, _WORDS[word], f"it is named {label!r}", -1)

    name = _numbered(layer.labels)[1]
    roles = {role: names.split() for role, names in SENSORS[sensor or "avhrr"].channels.items()}
    by_name = next((role for role, names in roles.items() if name in names), None)
    length = layer.micrometres or 0
    by_wavelength = next((r for r, (a, _, b) in _MICROMETRES.items() if a <= length <= b), None)
    if by_name and (layer.micrometres is None or by_name == by_wavelength):
        why = f"it is {(sensor or 'avhrr').upper()} channel {name.upper()}"
        return Match(layer, by_name, why, roles[by_name].index(name), name)
    if by_wavelength and layer.micrometres:
        rank = 10 + abs(layer.micrometres - _MICROMETRES[by_wavelength][1])
        return Match(layer, by_wavelength, f"its wavelength is {layer.micrometres:g} µm", rank)
    return None


def _is_only_counted(layer: Layer) -> bool:
    """As in "Band 3", which many programs call the third band whatever it holds."""
    return layer.micrometres is None and _words(" ".join(layer.labels)) == [f"band{layer.index}"]


def assign(layers: Sequence[Layer], sensor: Sensor | None, settings: Input) -> dict[str, Match]:
    """The best layer for each role that can be filled. Of two files alike, the later one wins."""
    paths = [layer.path for layer in layers]
    matches = [_identify(x, sensor, settings, paths.count(x.path) == 1) for x in layers]
    one_stack = len(layers) == 5 and len(set(paths)) == 1 and layers[0].variable is None
    if one_stack and not settings.channels and all(map(_is_only_counted, layers)):
        matches = [None] * len(layers)
    if one_stack and all(
        match.role == role if match else layer.micrometres is None
        for layer, match, role in zip(layers, matches, ROLES, strict=True)
    ):
        matches = [
            match or Match(layer, role, "five bands come in the order R1, R2, T3, T4, T5")
            for layer, match, role in zip(layers, matches, ROLES, strict=True)
        ]
    best: dict[str, Match] = {}
    for match in filter(None, matches):
        rival = best.get(match.role)
        if rival and rival.rank == match.rank and rival.layer.path == match.layer.path:
            raise InputError(
                f"{match.layer.path}: both {rival.layer} and {match.layer} could be {match.role}. "
                f"Choose with `name` under [input.channels.{match.role}]"
            )
        if not rival or match.rank <= rival.rank:
            best[match.role] = match
    for role, channel in settings.channels.items():
        if channel.name is not None and role in best and best[role].rank != -2:
            del best[role]  # a configured name is never replaced by a guess
    if "T4" in best and best["T4"].channel == "i5" and "T5" in best and best["T5"].rank != -2:
        del best["T5"]  # I5 spans both split-window channels, so I5 - M16 does not show cirrus
    return best


def missing_roles(found: dict[str, Match]) -> list[Role]:
    """The channels that a set of files may still be waiting for."""
    has_no_t5 = "T4" in found and found["T4"].channel == "i5"
    return [role for role in ROLES if role not in found and not (role == "T5" and has_no_t5)]
