"""Value types that several sections share."""

import os
import re
from datetime import date
from pathlib import Path
from typing import Annotated, Self

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, ValidationInfo, model_validator

from ..errors import ConfigError

# Where a command that is run beside the service, as its user, finds the service's credentials.
SERVICE_CREDENTIALS = "/run/credentials/scarwatch.service"


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)


def beside_config(path: Path, info: ValidationInfo) -> Path:
    if re.search(r"[\x00-\x1f\\]", str(path)):
        raise ValueError("a path takes forward slashes, not backslashes or control characters")
    folder: Path = (info.context or {}).get("folder", Path.cwd())
    return Path(os.path.normpath(folder / path.expanduser()))


def _month_day(text: str) -> str:
    try:
        month, day = re.fullmatch(r"(\d\d)-(\d\d)", text).groups()  # type: ignore[union-attr]
        date(2000, int(month), int(day))
    except (AttributeError, ValueError):
        raise ValueError(f'{text!r} is not a month and a day; write it as "04-01"') from None
    return text


LocalPath = Annotated[Path, AfterValidator(beside_config)]
MonthDay = Annotated[str, AfterValidator(_month_day)]
Positive = Annotated[float, Field(gt=0)]
Share = Annotated[float, Field(ge=0, le=1)]


class Secret(Section):
    """Where a secret is kept. It is read at each use and never held in the configuration."""

    env: str | None = None
    file: LocalPath | None = None
    credential: str | None = None

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if sum(source is not None for source in (self.env, self.file, self.credential)) != 1:
            raise ValueError("give exactly one of `env`, `file` and `credential`")
        return self

    def read(self) -> str:
        if self.env is not None:
            if not os.environ.get(self.env):
                raise ConfigError(f"the environment variable {self.env} is not set; set it")
            return os.environ[self.env]
        credentials = Path(os.environ.get("CREDENTIALS_DIRECTORY", SERVICE_CREDENTIALS))
        path = self.file or credentials / str(self.credential)
        try:
            return path.read_text(encoding="utf-8-sig").rstrip("\r\n")
        except (OSError, UnicodeError) as error:
            remedy = (
                "create it as text that the service's user may read"
                if self.file
                else "put it in the unit's secrets folder as text, and restart the service"
            )
            raise ConfigError(
                f"the secret in {path} cannot be read ({type(error).__name__}); {remedy}"
            ) from None
