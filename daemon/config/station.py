"""[station]: its folders, and the ground that it watches."""

from pathlib import Path
from typing import Literal, Self
from zoneinfo import ZoneInfo

from pydantic import field_validator, model_validator

from .fields import LocalPath, Section

LegendName = Literal["igbp", "worldcover", "cci", "nalcms", "cgls", "nlcd"]


class StationSettings(Section):
    drop: LocalPath
    state: LocalPath
    products: LocalPath
    name: str = "Scarwatch"
    timezone: str | None = None
    landcover: LocalPath | None = None
    legend: LegendName | None = None
    burnable: tuple[int, ...] | None = None
    water: tuple[int, ...] | None = None
    regions: LocalPath | None = None
    region_field: str | None = None
    exclusions: LocalPath | None = None
    assets: LocalPath | None = None
    places: LocalPath | None = None

    @property
    def downloads(self) -> Path:
        return self.state / "downloads"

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
