"""[http]: the station page."""

import re
from urllib.parse import urlsplit

from pydantic import field_validator

from .fields import Section

_NAME = re.compile(r"[a-z0-9_-]+(\.[a-z0-9_-]+)*")
_TILE_KEYS = {"{z}", "{x}", "{y}", "{-y}", "{s}", "{r}"}


def host_name(text: str) -> str:
    """The host of `host` or `host:port` as browsers send it, or "" if it is neither."""
    try:
        name = (urlsplit(f"//{text}").hostname or "").encode("idna").decode().removesuffix(".")
    except ValueError:
        return ""
    well_formed = _NAME.fullmatch(name) or re.fullmatch(r"\[[\da-fA-F:.]+\](:\d+)?", text)
    return name if well_formed and re.fullmatch(r"(\[.*\]|[^\s/@?#:]+)(:\d+)?", text) else ""


def _web_address(text: str, example: str) -> str:
    found = re.fullmatch(r"https?://([^/]+)(/\S*)?", text)
    if not found or not host_name(found[1].removeprefix("{s}.")):
        raise ValueError(f'give a whole address with no password in it, such as "{example}"')
    return text


class HttpSettings(Section):
    listen: str = "127.0.0.1:8750"
    public_url: str | None = None
    hosts: tuple[str, ...] = ()
    tile_url: str | None = None
    tile_credit: str = ""

    @field_validator("listen")
    @classmethod
    def _host_and_port(cls, text: str) -> str:
        host, _, port = text.rpartition(":")
        if not host or not port.isdecimal() or int(port) > 65535:
            raise ValueError('give a host and a port, such as "127.0.0.1:8750"')
        return text

    @field_validator("public_url")
    @classmethod
    def _folder(cls, text: str) -> str:
        """It ends in a slash, so that a route or a fragment can be added to it."""
        if re.search(r"[?#]", text):
            raise ValueError("give the page's address without `?` or `#`")
        return _web_address(text, "https://fires.example.org/").rstrip("/") + "/"

    @field_validator("hosts")
    @classmethod
    def _names(cls, hosts: tuple[str, ...]) -> tuple[str, ...]:
        for host in hosts:
            if host != "*" and not host_name(host):
                raise ValueError(f'{host!r} is no host name; give one like "fires.example.org"')
        return tuple(host_name(host) or host for host in hosts)

    @field_validator("tile_url")
    @classmethod
    def _template(cls, text: str) -> str:
        example = "https://tiles.example.org/{z}/{x}/{y}.png"
        keys = set(re.findall(r"\{[^}]*\}", text))
        if not {"{z}", "{x}"} < keys <= _TILE_KEYS or not keys & {"{y}", "{-y}"}:
            raise ValueError(
                f'leave {{z}}, {{x}} and {{y}}, and nothing else, to fill in: "{example}"'
            )
        return _web_address(text, example)
