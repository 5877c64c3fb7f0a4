"""[http]: the station page."""

from pydantic import field_validator

from .fields import Section


class HttpSettings(Section):
    listen: str = "127.0.0.1:8750"
    public_url: str | None = None

    @field_validator("listen")
    @classmethod
    def _host_and_port(cls, text: str) -> str:
        host, _, port = text.rpartition(":")
        if not host or not port.isdecimal() or int(port) > 65535:
            raise ValueError('give a host and a port, such as "127.0.0.1:8750"')
        return text
