"""Errors whose message is written for the operator: the file, the cause and the remedy."""

from ..state.errors import ScarwatchError

__all__ = ["ConfigError", "DeliveryError", "InputError", "ScarwatchError", "SeasonError"]


class ConfigError(ScarwatchError):
    """Bad usage or configuration; the command exits with 2."""


class InputError(ScarwatchError):
    """A file that cannot be used."""


class SeasonError(ScarwatchError):
    """A season that cannot be mapped from what is stored."""


class DeliveryError(ScarwatchError):
    """A delivery that failed and will be tried again, not before `retry_after` seconds."""

    def __init__(self, message: str, retry_after: float | None = None) -> None:
        super().__init__(message)
        self.retry_after = retry_after
