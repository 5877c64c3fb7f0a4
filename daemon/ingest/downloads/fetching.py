"""Bring one download's folder up to date.

FIRMS's answers are kept as one file for each day in UTC, so that each row has one place, and a row
that FIRMS withdraws is gone from it. Any other provider's answer is one file, replaced each time.
"""

import csv
import io
import time
from collections import defaultdict
from collections.abc import Callable
from datetime import UTC, date, timedelta
from pathlib import Path

import structlog

from ....state.durable import write_file
from ...clock import local_day
from ...config.downloads import Download
from ...errors import InputError
from ...geo.files import delimited
from ...readers.tables.forms import is_table
from ...text import decode
from . import standing
from .request import DownloadError, Requester
from .standing import Record

log = structlog.get_logger()

_MOST_DAYS = 5  # in one request to FIRMS
_REACH = timedelta(60)  # about as far back as FIRMS keeps near real time rows
_LATE_ROWS = 6 * 3600  # seconds after a pass in which FIRMS may still add or replace its rows
_KEPT_SECONDS = 30 * 86400


def first_owed(moment: float) -> date:
    """The first day that may have changed since a download at this moment."""
    return local_day(moment - _LATE_ROWS, UTC)


def days_behind(download: Download, record: Record, now: float) -> list[date]:
    """The days that are owed, and that the usual request no longer reaches."""
    if not (area := download.firms_area) or not record.owed_from:
        return []
    today = local_day(now, UTC)
    first, reached = max(record.owed_from, today - _REACH), today - timedelta(int(area["days"]) - 1)
    return [first + timedelta(number) for number in range((reached - first).days)]


def fetch(
    download: Download, folder: Path, record: Record, now: float, stopped: Callable[[], bool]
) -> None:
    """A failure to catch up is raised only after the latest rows have been fetched."""
    requester, failure = Requester(download), None
    if not (area := download.firms_area):
        _keep_whole(requester, download, folder)
        record.succeeded_at = now
        return
    today, behind = local_day(now, UTC), days_behind(download, record, now)
    if behind and record.owed_from and record.owed_from < behind[0]:
        log.warning(
            "these days are too old to download; order them from FIRMS's archive",
            reason=f"{download.name}: {record.owed_from} to {behind[0] - timedelta(1)}",
        )
    try:
        while (days := behind[:_MOST_DAYS]) and not stopped():
            answer = requester.get(f"{area['base']}/{len(days)}/{days[0]}")
            _keep_by_day(requester, answer, folder / area["source"], days, today)
            record.owed_from, behind = days[-1] + timedelta(1), behind[_MOST_DAYS:]
            standing.save(folder, record)
    except DownloadError as error:
        if error.retry_after:
            raise
        failure = DownloadError(f"the days from {behind[0]} on are still owed, as {error}")
    if stopped():
        return
    latest = [today - timedelta(number) for number in reversed(range(int(area["days"])))]
    _keep_by_day(requester, requester.get(download.url), folder / area["source"], latest, today)
    record.succeeded_at = now
    for path in folder.glob("*.csv"):
        if time.time() - path.stat().st_mtime > _KEPT_SECONDS:
            path.unlink()
    if failure:
        raise failure
    record.owed_from = first_owed(now)


def _keep_by_day(
    requester: Requester, answer: bytes, stem: Path, days: list[date], today: date
) -> None:
    header, rows = _split(requester, answer)
    for day in sorted({*days, *rows}):
        path = stem.with_name(f"{stem.name}_{day}.csv")
        csv.writer(text := io.StringIO(), lineterminator="\n").writerows([header, *rows[day]])
        content, before = text.getvalue().encode(), path.read_bytes() if path.exists() else b""
        if not rows[day] and before.count(b"\n") > 1:
            content = before  # an outage at FIRMS looks like this, and must not put fires out
        # Today's is written even if it is the same, since it is the report that the day is owed.
        if content != before or day == today:
            write_file(path, content)


def _split(requester: Requester, answer: bytes) -> tuple[list[str], dict[date, list[list[str]]]]:
    """FIRMS may send an error with the status 200, in place of a table or after a part of one."""
    text = decode(answer, "replace")[0]
    layout = delimited.find_layout(text)
    if layout is None or not {"acq_date", "acq_time"} <= set(layout.columns):
        raise _no_table(requester, answer)
    rows: dict[date, list[list[str]]] = defaultdict(list)
    try:
        for _, cells in delimited.rows(text, layout):
            day = date.fromisoformat(delimited.record(cells, layout.columns)["acq_date"])
            rows[day].append(cells)
    except (ValueError, csv.Error):
        raise DownloadError(
            f"the table is damaged or cut short after {sum(map(len, rows.values())):,} rows"
        ) from None
    return layout.columns, rows


def _keep_whole(requester: Requester, download: Download, folder: Path) -> None:
    answer, trial = requester.get(download.url), folder / ".answer"
    write_file(trial, answer)
    try:
        complains = answer.lstrip().startswith(b"{") and b'"error' in answer[:200].lower()
        if complains or not is_table(trial):
            raise _no_table(requester, answer)
        trial.replace(folder / download.name)
    except InputError:
        raise _no_table(requester, answer) from None
    finally:
        trial.unlink(missing_ok=True)


def _no_table(requester: Requester, answer: bytes) -> DownloadError:
    said = requester.quoted(answer) if answer.strip() else "nothing"
    return DownloadError(f"the server sent {said} in place of a table. Check the key and the url")
