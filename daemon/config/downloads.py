"""[[download]]: tables that the station fetches itself."""

from .fields import Positive, Secret, Section


class Download(Section):
    url: str
    key: Secret | None = None
    every_minutes: Positive = 15
