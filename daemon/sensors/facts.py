"""What an entry in the table of sensors holds."""

from collections.abc import Mapping
from dataclasses import dataclass, field

SHORTWAVE = "3A"  # 1.6 µm, which Metop sends by day in place of 3.7 µm


@dataclass(frozen=True)
class Mir:
    """A 3.7 µm channel. One that `folds` can read cold over a fire beyond its `saturation`."""

    micrometres: float
    saturation: float
    nadir_km: float
    folds: bool = False


@dataclass(frozen=True)
class Bands:
    """Channels of a Level 1 format that share their pixels.

    `datasets` has satpy's name for each role. `hot` stands in wherever T3 saturates. A file holds a
    dataset if the `part` in its name matches `held_by`, with the dataset's name for `{}`. `needs`
    gives the parts that must come with them, by what they are called.
    """

    datasets: Mapping[str, str]
    held_by: str = ""
    needs: Mapping[str, str] = field(default_factory=dict)
    hot: str | None = None
    metres: int | None = None


@dataclass(frozen=True)
class Level1:
    """A raw format, read by satpy's `reader`.

    `names` maps each pattern of a file's name to the form of the digits in its group `time`. Its
    other groups are `satellite` and, where they apply, `sector`, `part`, `segment` and `segments`.
    Files whose times lie in one slot of `slot_minutes` are one scene. The best `bands` come first.
    Where `zero_is_hot`, the zeros that end an unfinished copy would read as a vast fire.
    """

    title: str
    reader: str
    names: Mapping[str, str]
    bands: tuple[Bands, ...]
    satellites: Mapping[str, str] = field(default_factory=dict)
    segments: int = 1
    slot_minutes: int = 0
    options: Mapping[str, object] = field(default_factory=dict)
    needs_orbit: bool = False
    zero_is_hot: bool = False


@dataclass(frozen=True)
class SensorFacts:
    """`channels` gives the sensor's names for each role, the better choice first. `mir` describes
    those of T3, the likeliest first. `satellites` matches the names of those that carry it."""

    nadir_km: float
    channels: Mapping[str, str]
    mir: Mapping[str, Mir]
    level1: tuple[Level1, ...]
    satellites: str = ""
    geostationary: bool = False


def roles(names: str) -> dict[str, str]:
    """Names by role, from "R1, R2, T3, T4, T5, 1.6 µm". A channel that is lacking is left blank."""
    listed = zip(("R1", "R2", "T3", "T4", "T5", SHORTWAVE), names.split(","), strict=False)
    return {role: name.strip() for role, name in listed if name.strip()}
