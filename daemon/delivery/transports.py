"""Choose an agency's transport, and keep its secrets out of whatever goes wrong."""

import os
import re
from contextlib import suppress
from importlib import import_module
from urllib.parse import quote, urlsplit

from ..config import Config
from ..config.agencies import Agency
from ..config.fields import Secret
from ..errors import ConfigError, DeliveryError, ScarwatchError
from ..text import printable
from .package import Package

# Each module has `send(package, agency, config)`.
_MODULES = {
    "folder": "folder",
    "sftp": "sftp",
    "s3": "s3",
    "http": "webhook",
    "https": "webhook",
    "mailto": "mail",
    "apprise": "chat",
}
_SHORT = 6  # characters; a path like "in" is hidden as a word, but not inside other words


def send(package: Package, agency: Agency, config: Config) -> None:
    """Raises `DeliveryError` alone, with a message that is safe to log and to store."""
    try:
        transport = import_module(f".{_MODULES[agency.scheme]}", __package__)
    except ImportError as error:
        raise DeliveryError(
            f"{error.name} is not installed. Install Scarwatch with its [{agency.scheme}] extra"
        ) from None
    trusted = config.smtp.ca_file if agency.scheme == "mailto" else agency.ca_file
    if trusted and agency.scheme in ("mailto", "http", "https") and not os.access(trusted, os.R_OK):
        raise DeliveryError(f"{trusted} cannot be read; correct `ca_file`")  # ssl would not name it
    try:
        transport.send(package, agency, config)
    except Exception as error:
        said = (
            str(error) if isinstance(error, ScarwatchError) else f"{type(error).__name__}: {error}"
        )
        safe = printable(_scrubbed(said, agency, config))[:600]
        if isinstance(error, DeliveryError):
            raise type(error)(safe, error.retry_after) from None
        raise DeliveryError(safe) from None


def _scrubbed(text: str, agency: Agency, config: Config) -> str:
    hidden = []
    if _MODULES[agency.scheme] == "webhook":  # many services put a token in the path or query
        url = urlsplit(agency.url)
        hidden += [url.query, url.path.strip("/")]
    if agency.scheme == "apprise":  # any long part may be a token
        hidden += re.findall(r"[\w-]{16,}", agency.url)
    for value in (*vars(agency).values(), config.smtp.password):
        if isinstance(value, Secret):
            with suppress(ConfigError):
                hidden += [whole := value.read(), quote(whole, safe="")]
                hidden += re.split("[/:@]", whole) if agency.scheme == "apprise" else []
    for secret in filter(None, hidden):
        pattern = re.escape(secret)
        if len(secret) < _SHORT:
            pattern = rf"(?<!\w){pattern}(?!\w)"
        text = re.sub(pattern, "***", text)
    return text
