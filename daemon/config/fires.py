"""[fires]: how fires are followed, what counts as near them, and which places are static."""

from typing import Annotated

from pydantic import Field

from .fields import LocalPath, Positive, Section


class FireSettings(Section):
    link_km: Positive = 4
    closing_km: Annotated[float, Field(ge=0, le=20)] = 1
    out_after_looks: Annotated[int, Field(ge=1)] = 5
    rekindle_days: Annotated[int, Field(ge=0)] = 30
    table_days_per_look: Annotated[int, Field(ge=1)] = 3
    asset_km: Positive = 10
    always_static: LocalPath | None = None
    never_static: LocalPath | None = None
