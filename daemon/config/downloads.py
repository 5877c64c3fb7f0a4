"""[[download]]: tables that the station fetches itself."""

import hashlib
import ipaddress
import re
from typing import Self
from urllib.parse import urlsplit

from pydantic import field_validator, model_validator

from .fields import LocalPath, Positive, Secret, Section

# FIRMS's area API: .../area/csv/KEY/SOURCE/WEST,SOUTH,EAST,NORTH/DAYS
_FIRMS_AREA = re.compile(
    r"(?P<base>.*/area/csv/(?P<key>[^/]+)/(?P<source>\w+)/[^/]+)/(?P<days>\d+)/?"
)


class Download(Section):
    url: str
    key: Secret | None = None
    every_minutes: Positive = 15
    timeout_seconds: Positive = 120
    ca_file: LocalPath | None = None

    @field_validator("url")
    @classmethod
    def _usable(cls, url: str) -> str:
        try:
            parts = urlsplit(url)
            _ = parts.port
        except ValueError:
            raise ValueError("the URL's host or port is malformed") from None
        if parts.scheme not in ("http", "https") or not parts.hostname or re.search(r"\s", url):
            raise ValueError("give a URL with no spaces that starts with https:// and a host")
        if parts.password is not None or "{" in parts.netloc:
            raise ValueError("a URL may not hold a password; put {key} in its path or query")
        if re.search(r"[{}]", url.replace("{key}", "")):
            raise ValueError("only {key} is filled in; write the rest of the URL out")
        return url

    @model_validator(mode="after")
    def _key_fits(self) -> Self:
        if ("{key}" in self.url) != (self.key is not None):
            raise ValueError('{key} in `url` and `key = { env = "NAME" }` go together; give both')
        parts = urlsplit(self.url)
        if not _is_loopback(parts.hostname or ""):
            if self.key and parts.scheme == "http":
                raise ValueError("http:// would send the key in the clear; use https://")
            if self.every_minutes < 1:
                raise ValueError("`every_minutes` under 1 would burden the provider; raise it")
        if (area := self.firms_area) and not 1 <= int(area["days"]) <= 10:
            raise ValueError("the URL must end in a number of days that FIRMS serves: 1 to 5")
        return self

    @property
    def firms_area(self) -> re.Match[str] | None:
        """The parts of a request for FIRMS's latest days, which can be asked for by date too."""
        return _FIRMS_AREA.fullmatch(self.url)

    @property
    def name(self) -> str:
        """For its folder, the log and the metrics. It shows nothing that may be a secret."""
        area = self.firms_area
        what = area["source"] if area else urlsplit(self.url).hostname or ""
        identity = area["base"].replace(f"/{area['key']}/", "/") if area else self.url
        digest = hashlib.sha256(identity.encode()).hexdigest()
        # In letters, since digits in a file's name could be taken for its date.
        letters = digest[:5].translate(str.maketrans("0123456789", "kmnpqrstuv"))
        return f"{re.sub(r'[^A-Za-z0-9_.-]', '-', what)[:60]}-{letters}"


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"
