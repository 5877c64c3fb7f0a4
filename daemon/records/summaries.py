"""summary.json for a scene, a day and a season, and the headlines that the ledger keeps."""

import datetime

from msgspec import UNSET, Struct, UnsetType

from .passes import InputFile, PassSummary

Table = list[dict[str, str | int | float | None]]  # the rows of regions.csv or landcover.csv


class Coverage(Struct):
    """The shares of the pixels seen clearly, under cloud or snow, and not observed at all."""

    observed_fraction: float
    cloud_fraction: float
    not_observed_fraction: float


class Shift(Struct):
    rows: float
    columns: float
    pixels: float


class SceneSummary(Struct, kw_only=True):
    """What one day's files show by themselves."""

    date: str
    revision: int = 1
    station: str
    simulated: bool
    statement: str = ""
    hotspots: int
    hotspot_pixels: int
    hotspot_area_ha: float | None
    scar_area_ha: float | None
    observed_fraction: float
    cloud_fraction: float
    not_observed_fraction: float
    has_imagery: bool
    night: bool
    funnel: list[int]
    funnel_tests: list[str]
    left_out: dict[str, int]
    implausible: bool
    notes: list[str]
    regions: Table
    landcover: Table
    passes: list[PassSummary]
    inputs: list[InputFile]
    parameters: dict[str, object]
    software: dict[str, str]
    robust_funnel: list[int] = []
    robust_funnel_tests: list[str] = []


class DaySummary(SceneSummary, kw_only=True):
    """A station's day. `fires` and `ratings` count them. Only a region's cut has a `region`."""

    season: int
    season_dates: tuple[datetime.date, datetime.date]
    in_season: bool
    scars_need_rebuild: bool
    shift: Shift | None
    renamed_fires: dict[str, str] | UnsetType = UNSET
    fires: dict[str, int] = {}
    new_fires: list[str] = []
    announced: list[str] = []
    ratings: dict[str, int] = {}
    region: str | UnsetType = UNSET


class DayHeadline(Coverage, kw_only=True):
    """What lists and metrics show of a day without opening a file."""

    season: int
    simulated: bool
    statement: str
    hotspots: int
    hotspot_pixels: int
    implausible: bool
    funnel: list[int]
    funnel_tests: list[str]
    scar_area_ha: float | None
    fires: dict[str, int]
    shift: Shift | None
    has_imagery: bool


class NdviOrigin(Struct, omit_defaults=True):
    """A user's file, or a stored composite and the share of the forest that it gave."""

    name: str | None = None
    sha256: str | None = None
    composite: str | None = None
    share: float | None = None


class SeasonSummary(Struct, kw_only=True):
    season: int | None
    season_dates: tuple[datetime.date, datetime.date] | None
    revision: int = 1
    station: str
    simulated: bool
    statement: str
    method: str
    burned_area_ha: float | None
    burns: int
    no_data_fraction: float
    hotspots: int | None
    pre: list[NdviOrigin]
    post: list[NdviOrigin]
    hotspots_too_late: int
    steps: dict[str, int]
    areas: dict[str, float | None]
    notes: list[str]
    regions: Table
    landcover: Table
    inputs: list[InputFile]
    parameters: dict[str, object]
    software: dict[str, str]
    region: str | UnsetType = UNSET


class SeasonHeadline(Struct):
    simulated: bool
    statement: str
    burned_area_ha: float | None
    method: str


class DifferencingSummary(Struct, kw_only=True):
    method: str = "NDVI differencing"
    simulated: bool
    statement: str
    burned_area_ha: float | None
    no_data_fraction: float
    regions: Table
    landcover: Table
    inputs: list[InputFile]
    parameters: dict[str, object]
    software: dict[str, str]
