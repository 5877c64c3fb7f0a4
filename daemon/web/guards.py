"""Who is answered, and what the page may load."""

import ipaddress

from ..config.http import HttpSettings, host_name

_POLICY = "default-src 'self'; img-src 'self' data:{}; style-src 'self' 'unsafe-inline'"


def _address(name: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(name)
    except ValueError:
        return None


def _origin_host(url: str) -> str:
    return url.split("/")[2]


def host_refusal(header: str | None, settings: HttpSettings) -> str | None:
    """Why a request with this Host is not answered, or None if it is.

    Another site can read the page only by pointing a name of its own at this machine, so addresses
    are safe. A station that listens beyond loopback answers any name until it is given `hosts`.
    """
    own = host_name(settings.listen)
    address = _address(own)
    private = address.is_loopback if address else own == "localhost"
    if header is None or "*" in settings.hosts or not (private or settings.hosts):
        return None
    name = host_name(header)
    public = [host_name(_origin_host(settings.public_url))] if settings.public_url else []
    if name and (_address(name) or name in ("localhost", own, *public, *settings.hosts)):
        return None
    return (
        f"This station does not answer to the name {name or header!r}. If that name is yours, add "
        "it to `hosts` under [http] in the station's configuration, and restart the service.\n"
    )


def content_policy(settings: HttpSettings) -> str:
    """Only pictures may come from elsewhere, and only from the operator's tile server."""
    if settings.tile_url is None:
        return _POLICY.format("")
    scheme, host = settings.tile_url.partition(":")[0], _origin_host(settings.tile_url)
    return _POLICY.format(f" {scheme}://{host.replace('{s}', '*').encode('idna').decode()}")
