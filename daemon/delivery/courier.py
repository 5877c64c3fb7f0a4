"""Work through the outbox. Each agency has a thread of its own, so none can delay another."""

import json
import random
import threading
import time
from collections.abc import Callable
from functools import cache

import structlog
from msgspec.json import decode

from ...state import ledger, outbox, products
from ..clock import Clock
from ..config import Config
from ..config.agencies import Agency
from ..errors import DeliveryError
from ..geo.grid import Grid
from ..products.provenance import title
from ..records.summaries import DaySummary, SeasonSummary
from ..station.site import Site
from . import transports
from .alert import alert_package
from .cut import RegionCut
from .mail import NobodyReachedError
from .package import Gist, Package, make_package
from .readiness import idle_settings, missing_secrets

log = structlog.get_logger()

_POLL_SECONDS = 1  # so that a retry asked for from another process is soon noticed
_LONGEST_HOLD = 6 * 3600  # seconds of Retry-After that are honoured
_AFTER_REFUSAL = 3600  # seconds, where a server has said that trying again is of no use
_SUMMARY = {"daily": DaySummary, "season": SeasonSummary}
_cutting = threading.Lock()  # cutting every region at once would multiply the memory


class Courier:
    def __init__(
        self, agency: Agency, config: Config, clock: Clock, site_on: Callable[[Grid], Site]
    ) -> None:
        self.agency, self._config, self._clock, self._site_on = agency, config, clock, site_on
        self._cut: RegionCut | None = None

    def deliver_due(self, state: ledger.Ledger, stopping: Callable[[], bool] = bool) -> None:
        """Send what is due. A failure ends the round, since the next would only fail as slowly."""
        while not stopping() and (row := outbox.next_due(state, self.agency.name, self._clock())):
            if until := self._next_turn(state, row):
                with state.transaction():
                    outbox.hold_back(state, row, self._clock(), until)
            elif not self._deliver(state, row):
                return

    def _next_turn(self, state: ledger.Ledger, row: outbox.Delivery) -> float | None:
        """When `every_minutes` lets this revision go, if that is not yet."""
        if row.kind != "daily" or not row.is_untouched:
            return None
        sent = outbox.last_sent(state, row)
        last = max(row.delivered_at or 0, (sent and sent.delivered_at) or 0)
        until = last + 60 * self.agency.every_minutes
        return until if last <= self._clock() < until else None

    def _deliver(self, state: ledger.Ledger, row: outbox.Delivery) -> bool:
        told = log.bind(agency=row.agency, product=f"{row.kind}/{row.name}", revision=row.revision)
        try:
            package, news, is_news = self._prepare(state, row)
            refused = self._send(state, row, package, news) if is_news else None
        except Exception as error:
            hold = min(getattr(error, "retry_after", None) or 0, _LONGEST_HOLD)
            rest = _AFTER_REFUSAL if isinstance(error, NobodyReachedError) else 0
            wait = max(self._backoff(row.attempts), hold, rest)
            bug = not isinstance(error, DeliveryError)
            told.warning("delivery failed", reason=str(error), retry_in=round(wait), exc_info=bug)
            with state.transaction():
                outbox.failed(state, row, str(error), self._clock(), wait, hold)
            return False
        with state.transaction():
            status: outbox.Status = "delivered" if is_news else "skipped"
            outbox.finished(state, row, status, news, self._clock(), refused)
            if is_news and row.attempts:  # the server is back
                outbox.hasten(state, row.agency)
        told.info("delivered" if is_news else "nothing new to deliver")
        return True

    def _send(
        self, state: ledger.Ledger, row: outbox.Delivery, package: Package, news: str
    ) -> str | None:
        """Gives the words for any mail addresses that were refused for good."""
        before = json.loads(row.reached) if row.digest == news else {}
        package.reached.update(before)
        try:
            transports.send(package, self.agency, self._config)
        finally:
            if fresh := [said for to, said in package.reached.items() if to not in before]:
                with state.transaction():
                    outbox.reached_some(state, row, package.reached, news, self._clock())
            for said in filter(None, fresh):
                log.error("an address was refused for good", agency=row.agency, reason=said)
        return package.refusals

    def _backoff(self, attempts: int) -> float:
        settings = self._config.delivery
        ceiling = settings.first_retry_seconds * 2.0 ** min(attempts, 30)
        return min(ceiling, settings.longest_retry_seconds) * random.uniform(0.5, 1)

    def _prepare(self, state: ledger.Ledger, row: outbox.Delivery) -> tuple[Package, str, bool]:
        """Always from the newest revision, so that an older one cannot follow it."""
        if row.kind == "alert":
            message = outbox.message(state, row)
            return alert_package(message, row.name, self.agency, self._config), row.name, True
        with state.snapshot():
            product = products.find(state, row.kind, row.name)
            assert product
            files, news = products.contents(state, product), product.news
        if self.agency.region:
            with _cutting:
                if self._cut is None:
                    site = self._site_on(Grid.from_json(state.meta("grid")))
                    self._cut = RegionCut(site, self.agency.region)
                files, news = (self._cut.day if row.kind == "daily" else self._cut.season)(files)
        whole: DaySummary | SeasonSummary = decode(files["summary.json"], type=_SUMMARY[row.kind])
        summary = decode(files["summary.json"], type=Gist)
        sent = outbox.last_sent(state, row)
        is_news = sent is None or sent.digest != news
        if self.agency.only_new_fires and row.kind == "daily":
            # A doubtful fire is news again when it is announced.
            news = " ".join([*summary.new_fires, *(f"{id_}!" for id_ in summary.announced or ())])
            told = (sent and sent.digest) or ""
            is_news = bool(set(news.split()) - set(told.split()))
        package = make_package(self.agency, product.folder, title(whole), summary, files)
        return package, news, is_news


def couriers_for(config: Config, clock: Clock) -> list[Courier]:
    site_on = cache(lambda grid: Site(config.station, grid))
    return [Courier(agency, config, clock, site_on) for agency in config.agency]


class Dispatch:
    """The couriers' threads."""

    def __init__(self) -> None:
        self._threads: dict[str, threading.Thread] = {}
        self._stop = threading.Event()
        self._bells: list[threading.Event] = []

    def start(self, config: Config, clock: Clock, *, once: bool = False) -> None:
        """Replace any running couriers. With `once`, each makes one round and ends."""
        self._stop.set()
        self.ring()
        self._stop, self._bells = threading.Event(), []
        for courier in couriers_for(config, clock):
            name, bell = courier.agency.name, threading.Event()
            for fault in (*idle_settings(courier.agency), *missing_secrets(courier.agency, config)):
                log.warning("check this agency's settings", reason=f"{name}: {fault}")
            work = (courier, config, self._threads.get(name), self._stop, bell, once)
            self._threads[name] = threading.Thread(target=_work, args=work, daemon=True)
            self._threads[name].start()
            self._bells.append(bell)

    def ring(self) -> None:
        for bell in self._bells:
            bell.set()

    def wait(self, seconds: float | None = None) -> None:
        deadline = None if seconds is None else time.monotonic() + seconds
        for thread in self._threads.values():
            thread.join(deadline and max(deadline - time.monotonic(), 0))

    def stop(self, seconds: float) -> None:
        """A delivery still under way after `seconds` is abandoned, and sent again next time."""
        self._stop.set()
        self.ring()
        self.wait(seconds)


def _work(
    courier: Courier,
    config: Config,
    predecessor: threading.Thread | None,
    stop: threading.Event,
    bell: threading.Event,
    once: bool,
) -> None:
    if predecessor:  # two at once could land an older revision on top of a newer
        predecessor.join()
    hastened = False
    while not stop.is_set():
        bell.clear()
        try:
            with ledger.visiting(config.station.state, outbox=True) as state:
                if not hastened:  # a restart or a reload may have mended the fault
                    outbox.hasten(state, courier.agency.name)
                    hastened = True
                courier.deliver_due(state, stop.is_set)
        except Exception as error:
            log.error("the outbox is out of reach", agency=courier.agency.name, reason=str(error))
            # A delivery that cannot be recorded would otherwise be repeated every second.
            stop.wait(0 if once else 12 * config.delivery.first_retry_seconds)
        if once:
            return
        bell.wait(min(_POLL_SECONDS, config.delivery.first_retry_seconds))
