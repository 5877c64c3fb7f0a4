"""[[agency]], [smtp] and [delivery]."""

import re
from ipaddress import ip_address
from pathlib import Path
from typing import Annotated, Literal, Self
from urllib.parse import unquote, urlsplit

from pydantic import Field, ValidationInfo, field_validator, model_validator

from .addresses import recipients
from .fields import LocalPath, Positive, Secret, Section, beside_config

SCHEMES = ("http", "https", "sftp", "s3", "mailto")
_PLACE = re.compile(r"\{(secret|password)\}")  # where a secret goes in an Apprise URL
# An agency names files by these; `summary.json` and the manifest always go.
ProductName = Literal[
    "hotspots", "scars", "fires", "map", "image", "bulletin", "statistics", "stac", "season"
]


class Agency(Section):
    name: Annotated[str, Field(min_length=1, max_length=80, pattern=r"^[^\x00-\x1f]+$")]
    alerts: bool = False  # before `url`, whose check reads it
    url: str
    region: str | None = None
    products: tuple[ProductName, ...] | None = None
    only_new_fires: bool = False
    every_minutes: Annotated[float, Field(ge=0, le=10_080)] = 0
    secret: Secret | None = None  # webhook, Apprise
    ca_file: LocalPath | None = None  # webhook, S3
    known_hosts: LocalPath | None = None  # SFTP
    password: Secret | None = None  # webhook, SFTP, Apprise
    private_key: Secret | None = None  # SFTP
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
        apprise = parts.scheme not in SCHEMES
        if apprise and not (info.data.get("alerts") and "://" in url):
            raise ValueError(
                f"give a folder, or a URL that starts with one of {', '.join(SCHEMES)}. With "
                "`alerts = true`, Apprise's URLs are taken too"
            )
        if parts.password is not None and not (apprise and _PLACE.fullmatch(parts.password)):
            advice = ", and write {password} or {secret} in its place" * apprise
            raise ValueError(
                f"a URL may not hold a password; use the `password` or `secret` key{advice}"
            )
        if parts.scheme == "mailto":
            named = "@" in parts.path or bool(recipients(url).everyone)
        else:
            named = apprise or bool(parts.hostname)
        if not named:
            raise ValueError("the URL names no host or address")
        return url

    @model_validator(mode="after")
    def _places_filled(self) -> Self:
        for key in _PLACE.findall(self.url) if self.scheme == "apprise" else ():
            if getattr(self, key) is None:
                raise ValueError(f"the url has {{{key}}}; add the `{key}` key")
        return self

    @property
    def scheme(self) -> str:
        if self.url.startswith("/"):
            return "folder"
        return scheme if (scheme := urlsplit(self.url).scheme) in SCHEMES else "apprise"


class Smtp(Section):
    host: str = "localhost"
    port: Annotated[int, Field(ge=1, le=65535)] = 587
    sender: str = "scarwatch@localhost"
    username: str | None = None
    password: Secret | None = None
    ca_file: LocalPath | None = None
    security: Literal["auto", "starttls", "tls", "none"] = "auto"

    @model_validator(mode="after")
    def _no_open_login(self) -> Self:
        if self.security == "none" and self.username and not self._is_local():
            raise ValueError('with `security = "none"` the login would cross the network in clear')
        return self

    def _is_local(self) -> bool:
        try:
            return ip_address(self.host).is_loopback
        except ValueError:
            return self.host.lower() == "localhost"

    @property
    def chosen_security(self) -> Literal["starttls", "tls", "none", "optional"]:
        if self.security != "auto":
            return self.security
        if self.port == 465:
            return "tls"
        relay = self._is_local() and not (self.username or self.ca_file)
        return "optional" if relay else "starttls"


class DeliverySettings(Section):
    deadline_hours: Positive = 24
    timeout_seconds: Positive = 30
    first_retry_seconds: Positive = 5
    longest_retry_seconds: Positive = 900
    backlog_days: Annotated[int, Field(ge=1)] = 3
