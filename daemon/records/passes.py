"""What is known of a pass, apart from its pixels."""

from msgspec import Struct


class InputFile(Struct, frozen=True):
    name: str
    sha256: str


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


class PassFacts(PassSummary, kw_only=True):
    """As the state keeps it."""

    parameters: dict[str, object]
    notes: list[str]
