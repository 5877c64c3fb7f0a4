"""The sections of station.toml."""

from datetime import time
from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from .agencies import Agency, DeliverySettings, Smtp
from .calendar import Calendar
from .detection import DetectionSettings, Rules, ScarSettings
from .downloads import Download
from .fields import LocalPath, MonthDay, Positive, Section, Share
from .fires import FireSettings
from .http import HttpSettings
from .reading import GridSettings, Input
from .station import StationSettings

SeasonMethod = Literal["published", "robust", "mhands"]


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
    download: tuple[Download, ...] = ()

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
