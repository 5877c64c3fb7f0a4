"""Choose an agency's transport, and keep its secrets out of whatever goes wrong."""

import re
from contextlib import suppress
from importlib import import_module
from urllib.parse import urlsplit

from ..config import Config
from ..config.agencies import Agency
from ..config.fields import Secret
from ..errors import ConfigError, DeliveryError, ScarwatchError
from ..text import printable
from .package import Package

# Each module has `send(package, agency, config)`.
_MODULES = {
    "folder": "folder", "sftp": "sftp", "s3": "s3", "http": "webhook", "https": "webhook",
    "mailto": "mail",
}  # fmt: skip
_SHORT = 6  # characters; a path like "in" is hidden as a word, but not inside other words


def send(package: Package, agency: Agency, config: Config) -> None:
    """Raises `DeliveryError` alone, with a message that is safe to log and to store."""
    try:
        transport = import_module(f".{_MODULES[agency.scheme]}", __package__)
    except ImportError as error:
        raise DeliveryError(
            f"{error.name} is not installed. Install Scarwatch with its [{agency.scheme}] extra"
        ) from None
    try:
        transport.send(package, agency, config)
    except Exception as error:
        said = (
            str(error) if isinstance(error, ScarwatchError) else f"{type(error).__name__}: {error}"
        )
        wait = error.retry_after if isinstance(error, DeliveryError) else None
        raise DeliveryError(printable(_scrubbed(said, agency, config))[:400], wait) from None


def _scrubbed(text: str, agency: Agency, config: Config) -> str:
    hidden = []
    if _MODULES[agency.scheme] == "webhook":  # many services put a token in the path or query
        url = urlsplit(agency.url)
        hidden += [url.query, url.path.strip("/")]
    for value in (*vars(agency).values(), config.smtp.password):
        if isinstance(value, Secret):
            with suppress(ConfigError):
                hidden.append(value.read())
    for secret in filter(None, hidden):
        pattern = re.escape(secret)
        if len(secret) < _SHORT:
            pattern = rf"(?<!\w){pattern}(?!\w)"
        text = re.sub(pattern, "***", text)
    return text
