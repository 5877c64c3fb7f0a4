"""The station's standing. Each `..._at` is in seconds since 1970."""

from typing import Self

from msgspec import Struct

from ...state.outbox import Delivery
from .plain import recast
from .summaries import DayHeadline, SeasonHeadline


class ListedDay(DayHeadline, kw_only=True):
    date: str
    revision: int


class LatestDay(ListedDay, kw_only=True):
    committed_at: float


class SeasonMap(SeasonHeadline):
    revision: int


class FileStatus(Struct):
    file: str
    reason: str
    seen_at: float
    in_drop_folder: bool


class PassCounts(Struct, kw_only=True):
    received: int = 0
    late: int = 0
    partial: int = 0
    missed: int = 0
    recently_missed: int
    recently_partial: int
    next_due_at: float | None

    def outcomes(self) -> dict[str, int]:
        return {name: getattr(self, name) for name in ("received", "late", "partial", "missed")}


class AgencyStatus(Struct, kw_only=True):
    name: str
    transport: str
    pending: int
    overdue: int
    longest_wait_seconds: int
    delivered: int
    delivered_late: int
    last_delivered_at: float | None
    last_delay_seconds: int | None
    deadline_seconds: float
    error: str | None
    refused: str | None
    alerts_pending: int
    last_alert_delay_seconds: int | None


class ListedDelivery(Struct, kw_only=True):
    id: int
    agency: str
    product: str
    revision: int
    status: str
    attempts: int
    acquired_at: float
    delivered_at: float | None
    error: str | None

    @classmethod
    def of(cls, row: Delivery) -> Self:
        at = row.delivered_at if row.status == "delivered" else None
        product = f"{row.kind}/{row.name}"
        return recast(row, cls, product=product, acquired_at=row.acquired, delivered_at=at)


class SeasonStatus(Struct, kw_only=True):
    season: int
    map: SeasonMap | None
    map_due: bool
    map_error: str | None
    needs_rebuild: bool
    ends_at: float
    recent: bool


class DownloadStatus(Struct):
    name: str
    succeeded_at: float | None
    error: str | None
    silent: bool


class Disk(Struct):
    free_bytes: int
    total_bytes: int


class Status(Struct, kw_only=True):
    station: str
    checked_at: float
    writer_pid: int | None
    last_received_at: float | None
    days: int
    days_pending: int
    latest_day: LatestDay | None
    rejected_files: list[FileStatus]
    waiting_files: list[FileStatus]
    rows_off_grid: int
    passes: PassCounts
    agencies: list[AgencyStatus]
    seasons: list[SeasonStatus]
    downloads: list[DownloadStatus]
    disks: dict[str, Disk]
    problems: list[str] = []
