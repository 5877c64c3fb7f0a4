"""What is known of a pass, apart from its pixels."""

from typing import Self

from msgspec import Struct


class InputFile(Struct, frozen=True):
    name: str
    sha256: str


class Window(Struct, frozen=True, array_like=True):
    """A rectangle of the station's grid. One with no rows misses the grid."""

    top: int = 0
    left: int = 0
    height: int = 0
    width: int = 0

    @classmethod
    def between(cls, top: int, left: int, bottom: int, right: int) -> Self:
        return (
            cls(top, left, bottom - top, right - left) if bottom > top and right > left else cls()
        )

    @property
    def slices(self) -> tuple[slice, slice]:
        return slice(self.top, self.top + self.height), slice(self.left, self.left + self.width)


class PassSummary(Struct, kw_only=True):
    """As a day's summary lists it. `coverage` is the share of the station's grid that it saw."""

    time: str
    satellite: str
    sensor: str
    algorithm: str
    funnel: list[int]
    outside_grid: int
    night: bool
    thin_cloud_test: bool
    file_says_sun_corrected: bool | None
    sun_correction: str
    regridded: bool
    simulated: bool
    coverage: float = 0.0
    inputs: list[InputFile] = []
    robust_funnel: list[int] = []


class PassFacts(PassSummary, kw_only=True):
    """As the state keeps it. Its layers cover `window`, or without one the whole grid. One
    that format 1 stored keeps the key that it had, in place of its own."""

    parameters: dict[str, object]
    notes: list[str]
    window: Window | None = None
    has_own_key: bool = False

    @property
    def misses_grid(self) -> bool:
        return self.window is not None and not self.window.height

    @property
    def slices(self) -> tuple[slice, slice]:
        return self.window.slices if self.window else (slice(None), slice(None))
