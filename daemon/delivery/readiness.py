"""What in the agencies' settings is of no effect, or would fail every delivery."""

from collections.abc import Iterator
from urllib.parse import urlsplit

from ..config import Config
from ..config.addresses import recipients
from ..config.agencies import Agency
from ..config.fields import Secret
from ..errors import ConfigError

_COMMON = ("name", "url", "region", "alerts")
_FOR_PRODUCTS = ("products", "only_new_fires", "every_minutes")
_WEBHOOK = ("secret", "password", "ca_file")
_OWN_KEYS = {
    "http": _WEBHOOK,
    "https": _WEBHOOK,
    "sftp": ("known_hosts", "password", "private_key"),
    "s3": ("endpoint", "s3_region", "access_key", "secret_key", "ca_file"),
}


def _own_keys(agency: Agency) -> list[str]:
    if agency.scheme == "apprise":
        return [key for key in ("secret", "password") if f"{{{key}}}" in agency.url]
    return list(_OWN_KEYS.get(agency.scheme, ()))


def idle_settings(agency: Agency) -> Iterator[str]:
    """These are warnings and not refusals, since earlier releases took them."""
    for key in sorted(agency.model_fields_set - {*_COMMON, *_own_keys(agency)}):
        if key not in _FOR_PRODUCTS:
            advice = "; mail takes it under [smtp]" * (agency.scheme == "mailto")
            advice *= key in ("password", "ca_file")
            yield f"`{key}` has no effect on this {agency.scheme} url{advice}"
        elif agency.alerts:
            yield f"`{key}` has no effect on alerts; add another agency for products"
    if agency.scheme == "mailto":
        for word in recipients(agency.url).unused:
            yield f"{word!r} in the url is no address, and is left out"
    if agency.scheme in ("http", "https") and agency.password and not urlsplit(agency.url).username:
        yield "`password` has no effect without a user in the url, as in https://user@example.org"


def secrets_of(agency: Agency, config: Config) -> dict[str, Secret]:
    """Those that a delivery reads."""
    values = {key: getattr(agency, key) for key in _own_keys(agency)}
    if agency.scheme == "mailto" and config.smtp.username:
        values["smtp.password"] = config.smtp.password
    return {key: value for key, value in values.items() if isinstance(value, Secret)}


def missing_secrets(agency: Agency, config: Config) -> Iterator[str]:
    for key, secret in secrets_of(agency, config).items():
        try:
            secret.read()
        except ConfigError as error:
            yield f"`{key}`: {error}"


def require_secrets(config: Config) -> None:
    """For a reload, which has a working configuration to fall back on. A start has none."""
    for agency in config.agency:
        for fault in missing_secrets(agency, config):
            raise ConfigError(f"agency {agency.name!r}: {fault}")
    for download in config.download:
        if download.key:
            download.key.read()
