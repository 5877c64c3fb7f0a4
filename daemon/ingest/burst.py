"""Files that come close together are mapped together, as one revision."""

from time import monotonic

_LINGER = 1.0  # seconds after a file came, within which the next may follow unannounced
_LONGEST = 60.0  # seconds for which a steady stream may put off the map


class Burst:
    def __init__(self) -> None:
        self._began: float | None = None
        self._came = self._stored = 0.0

    def took_files(self, came: float) -> None:
        """`came` is when they were found whole, on the monotonic clock."""
        self._began, self._came, self._stored = self._began or came, came, monotonic()

    def seconds_left(self, settle_seconds: float, *, took: bool, arriving: bool) -> float | None:
        """How long to wait for more files, or None once the burst is over. While the last ones
        were being read, others may have come, so a round that `took` some asks for a new scan."""
        now = monotonic()
        if self._began and now < self._began + _LONGEST:
            until = self._came + min(settle_seconds, _LINGER)
            if arriving:  # a slow copy must not hold up what is already here
                until = self._stored + settle_seconds + _LINGER
            if took or now < until:
                return 0 if took else until - now
        self._began = None
        return None
