"""Prometheus metrics, read from the ledger at each scrape so that a restart changes none.

What is not known is left out, never reported as 0.
"""

import time
from collections.abc import Callable, Iterator, Mapping

from prometheus_client import CollectorRegistry, ProcessCollector
from prometheus_client.core import GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from ..records.status import AgencyStatus, DownloadStatus, LatestDay, Status
from .health import Health

Value = float | None


def _gauge(name: str, meaning: str, value: Value | Mapping[str, Value], label: str = "") -> Metric:
    family = GaugeMetricFamily(f"scarwatch_{name}", meaning, labels=[label] if label else [])
    for key, number in value.items() if isinstance(value, Mapping) else [("", value)]:
        if number is not None:
            family.add_metric([key] if label else [], float(number))
    return family


class StationCollector(Collector):
    def __init__(self, status: Callable[[], Status], health: Health) -> None:
        self._status, self._health = status, health

    def collect(self) -> Iterator[Metric]:
        status = self._status()
        yield from _service(status, self._health)
        yield from _latest_day(status.latest_day)
        yield from _deliveries(status.agencies)
        yield from _downloads(status.downloads)


def _service(status: Status, health: Health) -> Iterator[Metric]:
    yield _gauge("pipeline_healthy", "1 while the pipeline runs without error.", not health.fault)
    moved = time.time() - health.seconds_since_progress
    meaning = "When the pipeline last finished a step or a scan."
    yield _gauge("pipeline_progress_timestamp_seconds", meaning, moved)
    yield _gauge("backlog", "Days with input that is not yet mapped.", status.days_pending)
    faults = {
        "drop_folder": not health.drop_readable,
        "schedule": bool(health.schedule_error),
        "reload": bool(health.reload_error),
    }
    yield _gauge("setup_fault", "1 while a part of the set-up is unusable.", faults, "part")
    yield _gauge("last_input_timestamp_seconds", "When data last came.", status.last_received_at)
    rejected = status.rejected_files
    present = sum(file.in_drop_folder for file in rejected)
    yield _gauge("files_rejected", "Rejected files that are still in the drop folder.", present)
    latest = max((file.seen_at for file in rejected), default=None)
    meaning = "When a file that is still not mended was rejected."
    yield _gauge("last_rejection_timestamp_seconds", meaning, latest)
    passes = status.passes
    yield _gauge("passes", "Expected passes on record, by outcome.", passes.outcomes(), "outcome")
    yield _gauge("passes_missed", "Recent passes that have not come.", passes.recently_missed)
    yield _gauge("passes_partial", "Recent passes that cover too little.", passes.recently_partial)

    seasons = [season for season in status.seasons if season.recent]
    waits = [status.checked_at - season.ends_at for season in seasons if season.map_due]
    failed = any(season.map_error for season in seasons)
    rebuilds = sum(season.needs_rebuild for season in status.seasons)
    yield _gauge(
        "season_map_overdue_seconds", "Time since an unmapped season ended.", max([0, *waits])
    )
    yield _gauge("season_map_failed", "1 if the last try at a recent season's map failed.", failed)
    yield _gauge("seasons_needing_rebuild", "Seasons whose daily scars need a rebuild.", rebuilds)
    for name, key, meaning in (
        ("free", "free_bytes", "Free space."),
        ("size", "total_bytes", "Size."),
    ):
        sizes = {folder: getattr(disk, key) for folder, disk in status.disks.items()}
        yield _gauge(f"disk_{name}_bytes", meaning, sizes, "folder")


def _latest_day(day: LatestDay | None) -> Iterator[Metric]:
    if day is None:
        return
    looked = day.observed_fraction or day.hotspots or not day.has_imagery
    area, slip = day.scar_area_ha, day.shift.pixels if day.shift else None
    for name, meaning, value in (
        ("last_commit_timestamp_seconds", "When the newest day was committed.", day.committed_at),
        ("hotspots", "Hotspots of the newest day.", day.hotspots if looked else None),
        ("hotspots_implausible", "1 if that count is implausible.", day.implausible),
        ("scar_area_square_meters", "Confirmed scars this season.", area and area * 1e4),
        ("image_shift_pixels", "The newest day's slip.", slip),
    ):
        yield _gauge(name, meaning, value)
    views = {v: getattr(day, f"{v}_fraction") for v in ("observed", "cloud", "not_observed")}
    yield _gauge("coverage_ratio", "Shares of the grid on the newest day.", views, "view")
    yield _gauge("fires", "Fires on the newest day.", day.fires, "status")


def _deliveries(agencies: list[AgencyStatus]) -> Iterator[Metric]:
    for name, key, meaning in (
        ("deliveries_pending", "pending", "Products that the agency is owed."),
        ("deliveries_late", "delivered_late", "Products on record that came after the deadline."),
        ("delivery_wait_seconds", "longest_wait_seconds", "Age of the oldest data still owed."),
        ("delivery_delay_seconds", "last_delay_seconds", "The last acquisition-to-delivery time."),
        ("delivery_deadline_seconds", "deadline_seconds", "The configured deadline."),
        ("last_delivery_timestamp_seconds", "last_delivered_at", "When a product last arrived."),
        ("alerts_pending", "alerts_pending", "Fire alerts that the agency is owed."),
        ("alert_delay_seconds", "last_alert_delay_seconds", "The last observation-to-alert time."),
    ):
        yield _gauge(
            name, meaning, {agency.name: getattr(agency, key) for agency in agencies}, "agency"
        )
    refused = {agency.name: bool(agency.refused) for agency in agencies}
    yield _gauge("addresses_refused", "1 if the last mail missed an address.", refused, "agency")


def _downloads(sources: list[DownloadStatus]) -> Iterator[Metric]:
    failing = {source.name: bool(source.error) for source in sources}
    yield _gauge("download_failing", "1 if the last try failed.", failing, "source")
    silent = {source.name: source.silent for source in sources}
    yield _gauge("download_silent", "1 if no table has come for too long.", silent, "source")
    last = {source.name: source.succeeded_at for source in sources}
    yield _gauge("download_success_timestamp_seconds", "When a table last came.", last, "source")


def registry(status: Callable[[], Status], health: Health) -> CollectorRegistry:
    made = CollectorRegistry()
    made.register(StationCollector(status, health))
    ProcessCollector("scarwatch", registry=made)
    return made
