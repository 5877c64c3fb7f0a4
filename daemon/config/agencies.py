"""[[agency]], [smtp] and [delivery]."""

from pathlib import Path
from typing import Annotated, Literal
from urllib.parse import unquote, urlsplit

from pydantic import Field, ValidationInfo, field_validator

from .fields import LocalPath, Positive, Secret, Section, beside_config

SCHEMES = ("http", "https", "sftp", "s3", "mailto")
# An agency names files by these; `summary.json` and the manifest always go.
ProductName = Literal[
    "hotspots", "scars", "fires", "map", "image", "bulletin", "statistics", "stac", "season"
]


class Agency(Section):
    name: Annotated[str, Field(min_length=1, max_length=80, pattern=r"^[^\x00-\x1f]+$")]
    url: str
    region: str | None = None
    products: tuple[ProductName, ...] | None = None
    only_new_fires: bool = False
    every_minutes: Annotated[float, Field(ge=0, le=10_080)] = 0
    secret: Secret | None = None  # webhook
    ca_file: LocalPath | None = None  # webhook, S3
    known_hosts: LocalPath | None = None  # SFTP
    password: Secret | None = None
    private_key: Secret | None = None
    endpoint: str | None = None  # S3
    s3_region: str | None = None
    access_key: Secret | None = None
    secret_key: Secret | None = None

    @field_validator("url")
    @classmethod
    def _usable(cls, url: str, info: ValidationInfo) -> str:
        parts = urlsplit(url)
        if parts.scheme in ("", "file") and url:
            return str(beside_config(Path(unquote(parts.path) if parts.scheme else url), info))
        if parts.scheme not in SCHEMES:
            raise ValueError(
                f"give a folder, or a URL that starts with one of {', '.join(SCHEMES)}"
            )
        if parts.password is not None:
            raise ValueError("a URL may not hold a password; use the `password` or `secret` key")
        if not ("@" in parts.path if parts.scheme == "mailto" else parts.hostname):
            raise ValueError("the URL names no host or address")
        return url

    @property
    def scheme(self) -> str:
        return "folder" if self.url.startswith("/") else urlsplit(self.url).scheme


class Smtp(Section):
    host: str = "localhost"
    port: Annotated[int, Field(ge=1, le=65535)] = 587
    sender: str = "scarwatch@localhost"
    username: str | None = None
    password: Secret | None = None
    ca_file: LocalPath | None = None


class DeliverySettings(Section):
    deadline_hours: Positive = 24
    timeout_seconds: Positive = 30
    first_retry_seconds: Positive = 5
    longest_retry_seconds: Positive = 900
    backlog_days: Annotated[int, Field(ge=1)] = 3
