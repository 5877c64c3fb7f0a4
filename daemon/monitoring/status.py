"""The station's standing, from the ledger: one account for `status`, the page and the metrics."""

import shutil
from collections import Counter
from pathlib import Path
from typing import Any

from ...state import days, expected, files, inputs, ledger, outbox, products, seasons
from ...state.locks import writer_pid
from ..clock import iso
from ..config import Config
from ..ingest.downloads.standing import standings
from ..records.plain import plain, recast
from ..records.status import (
    AgencyStatus,
    Disk,
    DownloadStatus,
    FileStatus,
    LatestDay,
    PassCounts,
    SeasonMap,
    SeasonStatus,
    Status,
)
from ..season.due import season_end, unmapped

_SEASON_ALERT_SECONDS = 60 * 86400  # an older season's map no longer calls anyone out
_LOW_DISK_SHARE = 0.02


def station_status(config: Config, now: float) -> Status:
    if not ledger.exists(config.station.state):
        with ledger.blank() as state:
            return _status(state, config, now)
    with ledger.visiting(config.station.state) as state, state.transaction("DEFERRED"):
        return _status(state, config, now)


def readable(record: object) -> Any:
    """As plain JSON, with each `..._at` time in ISO 8601."""

    def converted(value: Any, key: str = "") -> object:
        if isinstance(value, dict):
            return {name: converted(item, name) for name, item in value.items()}
        if isinstance(value, list):
            return list(map(converted, value))
        return iso(value) if key.endswith("_at") else value

    return converted(plain(record))


def _status(state: ledger.Ledger, config: Config, now: float) -> Status:
    latest = None
    if day := products.newest_day(state):
        facts = {"date": day.name, "revision": day.revision, "committed_at": day.committed}
        latest = recast(day.headline, LatestDay, **facts)
    status = Status(
        station=config.station.name,
        checked_at=now,
        writer_pid=writer_pid(config.station.state),
        last_received_at=inputs.last_received(state),
        days=len(days.every(state)),
        days_pending=days.count_stale(state),
        latest_day=latest,
        rejected_files=_files(state, "rejected"),
        waiting_files=[file for file in _files(state, "waiting") if file.in_drop_folder],
        rows_off_grid=files.rows_off_grid(state),
        passes=_passes(state, config, now),
        agencies=_agencies(state, config, now),
        seasons=_seasons(state, config, now),
        downloads=[recast(found, DownloadStatus) for found in standings(config, now)],
        disks={name: _disk(getattr(config.station, name)) for name in ("state", "products")},
    )
    status.problems = _problems(status)
    return status


def _files(state: ledger.Ledger, status: files.Status) -> list[FileStatus]:
    return [
        FileStatus(Path(file.path).name, file.reason, file.at, bool(file.present))
        for file in files.with_status(state, status)
    ]


def _passes(state: ledger.Ledger, config: Config, now: float) -> PassCounts:
    entries = expected.since(state)
    recent = [e for e in entries if 0 <= now - e.due < 3600 * config.passes.alert_hours]
    totals, alerts = (Counter(entry.status for entry in some) for some in (entries, recent))
    return PassCounts(
        **{status: totals[status] for status in ("received", "late", "partial", "missed")},
        recently_missed=alerts["missed"],
        recently_partial=alerts["partial"],
        next_due_at=next((e.due for e in entries if e.status == "expected"), None),
    )


def _agencies(state: ledger.Ledger, config: Config, now: float) -> list[AgencyStatus]:
    rows, deadline = outbox.every(state), 3600 * config.delivery.deadline_hours
    report = []
    for agency in config.agency:
        own = [row for row in rows if row.agency == agency.name]
        pending = [row for row in own if row.status == "pending"]
        sent = sorted(
            (r for r in own if r.status == "delivered"), key=lambda r: r.delivered_at or 0
        )
        # The deadline is for a day's first news; a correction may rightly come much later.
        firsts = {(row.kind, row.name): row for row in reversed(sent)}.values()
        delays = [(row.delivered_at or 0) - row.acquired for row in firsts]
        latest = max(firsts, key=lambda row: row.delivered_at or 0, default=None)
        delay = round((latest.delivered_at or 0) - latest.acquired) if latest else None
        owed = [row for row in pending if not row.is_held_back(now)]
        waits = [max(now - row.acquired, 0) for row in owed]
        tried = max(owed, key=lambda row: row.tried_at, default=None)
        report.append(
            AgencyStatus(
                name=agency.name,
                transport=agency.scheme,
                pending=len(pending),
                overdue=sum(wait > deadline for wait in waits),
                longest_wait_seconds=round(max(waits, default=0)),
                delivered=sum(1 + row.folded for row in sent),
                delivered_late=sum(seconds > deadline for seconds in delays),
                last_delivered_at=sent[-1].delivered_at if sent else None,
                last_delay_seconds=delay,
                deadline_seconds=deadline,
                error=tried.error if tried else None,
                refused=sent[-1].error if sent else None,
                alerts_pending=sum(row.kind == "alert" for row in owed),
                last_alert_delay_seconds=delay if latest and latest.kind == "alert" else None,
            )
        )
    return report


def _seasons(state: ledger.Ledger, config: Config, now: float) -> list[SeasonStatus]:
    due = {season.season for season in unmapped(state, config, now)}
    report = []
    for season in seasons.every(state):
        product = products.find(state, "season", str(season.season))
        since_end = now - season_end(config, season.season)
        report.append(
            SeasonStatus(
                season=season.season,
                map=recast(product.headline, SeasonMap, revision=product.revision)
                if product
                else None,
                map_due=season.season in due,
                map_error=season.error,
                needs_rebuild=bool(season.needs_rebuild),
                ends_at=season_end(config, season.season),
                recent=since_end < _SEASON_ALERT_SECONDS,
            )
        )
    return report


def _disk(folder: Path) -> Disk:
    usage = shutil.disk_usage(next(path for path in (folder, *folder.parents) if path.exists()))
    return Disk(usage.free, usage.total)


def _problems(status: Status) -> list[str]:
    def counted(count: int, one: str, many: str) -> list[str]:
        return [f"{count} {one if count == 1 else many}"] if count else []

    rejected = sum(file.in_drop_folder for file in status.rejected_files)
    passes = status.passes
    problems = counted(passes.recently_missed, "recent pass missed", "recent passes missed")
    problems += counted(passes.recently_partial, "recent pass partial", "recent passes partial")
    problems += counted(rejected, "file rejected", "files rejected")
    for agency in status.agencies:
        if agency.overdue or agency.error:
            state = "past its deadline" if agency.overdue else "failing"
            problems.append(f"delivery to {agency.name} is {state}")
        if agency.refused:
            problems.append(f"delivery to {agency.name}: {agency.refused}")
    for download in status.downloads:
        if download.error or download.silent:
            state = "silent" if download.silent else "failing"
            problems.append(f"the download {download.name} is {state}")
    for season in status.seasons:
        if season.map_error and season.recent:
            problems.append(f"the map of season {season.season} failed")
        if season.needs_rebuild:
            problems.append(f"the daily scars of season {season.season} need a rebuild")
    if status.latest_day and status.latest_day.implausible:
        problems.append("the latest hotspot count is implausible")
    for name, disk in status.disks.items():
        if disk.free_bytes < _LOW_DISK_SHARE * disk.total_bytes:
            problems.append(f"the {name} disk is nearly full")
    return problems
