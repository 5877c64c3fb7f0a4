"""Alerts to SMS, chat and push services, through Apprise."""

import logging
from urllib.parse import quote

import apprise

from ..config import Config
from ..config.agencies import Agency
from ..errors import DeliveryError
from .package import Package

apprise.logger.setLevel(logging.WARNING)  # or else a result does not say what went wrong


def service(agency: Agency) -> apprise.NotifyBase:
    url = agency.url
    if agency.secret:  # a token may be several parts of the path, so it goes in as it is
        url = url.replace("{secret}", agency.secret.read())
    if agency.password:
        url = url.replace("{password}", quote(agency.password.read(), safe=""))
    if not (found := apprise.Apprise.instantiate(url)):
        raise DeliveryError(
            f"Apprise cannot use this {agency.url.partition(':')[0]}: url. Compare it with the "
            "form that Apprise's manual gives for the service"
        )
    return found


def send(package: Package, agency: Agency, config: Config) -> None:
    target = service(agency)
    target.socket_connect_timeout = target.socket_read_timeout = config.delivery.timeout_seconds
    title, text, room = package.title, package.text, target.body_maxlen
    if text.startswith(f"{title}\n"):
        text = text.removeprefix(title).lstrip()
    if len(title) + len(text) + 2 > room and "overflow=" not in agency.url:
        gist, link = package.brief or (text, "")
        # An SMS: the facts come before the link, and half a link is of no use.
        title, text = "", f"{gist} {link}".strip() if len(gist) + len(link) < room else gist[:room]
    result = apprise.Apprise(target).notify(text, title, body_format=apprise.NotifyFormat.TEXT)
    if not result:
        said = "; ".join(entry.message for entry in result.logs())
        raise DeliveryError(f"{target.service_name} did not take the message: {said}")
