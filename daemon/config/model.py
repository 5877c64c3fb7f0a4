"""The sections of station.toml."""

from datetime import time
from typing import Annotated, Literal, Self
from zoneinfo import ZoneInfo

from pydantic import Field, field_validator, model_validator

from ...algorithms import rules
from .agencies import Agency, DeliverySettings, Smtp
from .calendar import Calendar
from .fields import LocalPath, MonthDay, Positive, Section, Share
from .reading import GridSettings, Input

Detector = Literal["cfda", "igbp"]
SeasonMethod = Literal["published", "robust", "mhands"]


class StationSettings(Section):
    drop: LocalPath
    state: LocalPath
    products: LocalPath
    name: str = "Scarwatch"
    timezone: str | None = None
    landcover: LocalPath | None = None
    burnable: tuple[int, ...] | None = None
    water: tuple[int, ...] | None = None
    regions: LocalPath | None = None
    region_field: str | None = None
    exclusions: LocalPath | None = None

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, name: str) -> str:
        try:
            ZoneInfo(name)
        except (KeyError, ValueError, OSError):
            raise ValueError(
                f'{name!r} is no time zone; give one like "America/Edmonton"'
            ) from None
        return name

    @model_validator(mode="after")
    def _apart(self) -> Self:
        if self.state.is_relative_to(self.drop) or self.products.is_relative_to(self.drop):
            raise ValueError(
                "`state` and `products` must lie outside `drop`, which is never written"
            )
        if self.state.is_relative_to(self.products):
            raise ValueError("`state` must lie outside `products`, which is public")
        return self


class CompositeFiles(Section):
    pre: LocalPath | None = None
    post: LocalPath | None = None


class SeasonSettings(Section):
    start: MonthDay = "04-01"
    end: MonthDay = "10-31"
    post_fire: MonthDay | None = None
    method: SeasonMethod = "published"
    composites: dict[int, CompositeFiles] = Field(default_factory=dict)

    def _holds(self, month_day: str) -> bool:
        return (month_day < self.start, month_day) <= (self.end < self.start, self.end)

    @model_validator(mode="after")
    def _post_fire_inside(self) -> Self:
        if self.post_fire and not self._holds(self.post_fire):
            raise ValueError("`post_fire` must lie between `start` and `end`")
        return self

    @property
    def calendar(self) -> Calendar:
        usual = "09-11" if self._holds("09-11") else self.end
        return Calendar(self.start, self.end, self.post_fire or usual)


class DetectionSettings(Section):
    algorithm: Detector = "cfda"
    implausible_share: Share = 0.01


class ScarSettings(Section):
    method: Literal["robust", "published"] = "robust"


class FireSettings(Section):
    link_km: Positive = 4
    closing_km: Annotated[float, Field(ge=0, le=20)] = 1
    out_after_looks: Annotated[int, Field(ge=1)] = 5
    rekindle_days: Annotated[int, Field(ge=0)] = 30
    table_days_per_look: Annotated[int, Field(ge=1)] = 3


class Rules(Section):
    cfda: rules.CfdaRules = rules.CfdaRules()
    igbp: rules.IgbpRules = rules.IgbpRules()
    dynamic: rules.DynamicRules = rules.DynamicRules()
    hands: rules.HandsRules = rules.HandsRules()
    differencing: rules.DifferencingRules = rules.DifferencingRules()
    sky: rules.SkyRules = rules.SkyRules()
    robust_scars: rules.RobustScarRules = rules.RobustScarRules()
    robust_hands: rules.RobustHandsRules = rules.RobustHandsRules()


class WatchSettings(Section):
    events: bool = True
    scan_seconds: Positive = 10
    settle_seconds: Positive = 2
    stuck_seconds: Positive = 900


class PassSettings(Section):
    deadline: time = time(23, 0)
    schedule: LocalPath | None = None
    satellites: tuple[str, ...] | None = None
    grace_minutes: Annotated[float, Field(ge=0)] = 120
    min_coverage: Share | None = None
    alert_hours: Positive = 48

    @field_validator("deadline", mode="before")
    @classmethod
    def _clock_time(cls, value: object) -> object:
        if isinstance(value, int | float) or (isinstance(value, str) and len(value) > 8):
            raise ValueError('give a time of day in the station\'s zone, such as "23:00"')
        return value


class RetentionSettings(Section):
    rewind_days: Annotated[int, Field(ge=0, le=400)] = 10
    seasons: Annotated[int, Field(ge=2)] = 3


class HttpSettings(Section):
    listen: str = "127.0.0.1:8750"

    @field_validator("listen")
    @classmethod
    def _host_and_port(cls, text: str) -> str:
        host, _, port = text.rpartition(":")
        if not host or not port.isdecimal() or int(port) > 65535:
            raise ValueError('give a host and a port, such as "127.0.0.1:8750"')
        return text


class Config(Section):
    station: StationSettings
    grid: GridSettings | None = None
    input: Input = Field(default_factory=Input)
    detection: DetectionSettings = Field(default_factory=DetectionSettings)
    scars: ScarSettings = Field(default_factory=ScarSettings)
    fires: FireSettings = Field(default_factory=FireSettings)
    season: SeasonSettings = Field(default_factory=SeasonSettings)
    rules: Rules = Field(default_factory=Rules)
    watch: WatchSettings = Field(default_factory=WatchSettings)
    passes: PassSettings = Field(default_factory=PassSettings)
    retention: RetentionSettings = Field(default_factory=RetentionSettings)
    http: HttpSettings = Field(default_factory=HttpSettings)
    delivery: DeliverySettings = Field(default_factory=DeliverySettings)
    smtp: Smtp = Field(default_factory=Smtp)
    agency: tuple[Agency, ...] = ()

    @model_validator(mode="after")
    def _agencies_fit(self) -> Self:
        station, names = self.station, [agency.name for agency in self.agency]
        for agency in self.agency:
            if names.count(agency.name) > 1:
                raise ValueError(f"two agencies are named {agency.name!r}; rename one")
            if agency.region and not station.regions:
                raise ValueError(f"agency {agency.name!r} has a region; set `station.regions` too")
            inside_drop = f"{agency.url}/".startswith(f"{station.drop}/")
            if inside_drop or agency.url in (str(station.products), str(station.state)):
                raise ValueError(f"agency {agency.name!r} needs a folder of its own")
        return self
