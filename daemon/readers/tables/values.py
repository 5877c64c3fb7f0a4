"""Dates and times as providers and spreadsheets write them."""

import re
from collections.abc import Iterable
from datetime import UTC, date, datetime, time, timedelta
from functools import lru_cache

from ...geo.years import SPREADSHEET_EPOCH
from ..names import YEARS

_DAY_AND_MONTH = re.compile(r"(\d\d?)([-/.])(\d\d?)\2(\d{4}|\d\d)(?!\d)")
_MONTH_NAME = re.compile(r"(\d\d?)[- ]([A-Za-z]{3})[a-z]*[- ](\d{4}|\d\d)(?!\d)")
_YEAR_FIRST = re.compile(r"(\d{4})([-/.]?)(\d\d?)\2(\d\d?)(?!\d)")
_CLOCK = re.compile(r"(\d\d?):(\d\d)(?::(\d\d)(?:[.,]\d+)?)? ?([ap]m)? ?(z|utc|gmt|[-+][\d:]+)?")


def date_order(dates: Iterable[str]) -> str | None:
    """Whether a table's dates like 05/06/2019 put the day first, where any of them shows it."""
    for text in dates:
        if match := _DAY_AND_MONTH.match(text):
            if int(match[1]) > 12 or match[2] == ".":
                return "day-first"
            if int(match[3]) > 12:
                return "month-first"
    return None


@lru_cache(maxsize=4096)
def iso_moment(day_text: str, time_text: str, order: str | None) -> str:
    """UTC, from a date and a time. With no `time_text`, the time must follow the date."""
    day_text, time_text = _spelled_out(day_text), _spelled_out(time_text)
    if re.match(r"\d{4}[-/]\d\d[-/]\d\d[T ]", time_text):  # a time column may repeat the date
        day_text, time_text = time_text, ""
    day, rest = _day(day_text, order)
    if day.year not in YEARS:
        raise ValueError(f"{day_text!r} is not in the age of satellites")
    text = (time_text or rest).lower().strip("t ")
    if digits := re.fullmatch(r"(\d{1,4})(?:[.,]0+)? ?(?:z|utc)?", text):
        text = "{}:{:02}".format(*divmod(int(digits[1]), 100))
    match = _CLOCK.fullmatch(text)
    if not match or int(match[1]) > 23 or int(match[2]) > 59:
        raise ValueError(f"{time_text or day_text!r} gives no time like 0541 or 05:41")
    hour = int(match[1]) % 12 + 12 * (match[4] == "pm") if match[4] else int(match[1])
    zone = match[5] if match[5] and match[5][0] in "+-" else "Z"
    clock = time.fromisoformat(f"{hour:02}:{match[2]}:{match[3] or '00'}{zone}")
    return f"{datetime.combine(day, clock).astimezone(UTC):%Y-%m-%dT%H:%M:%SZ}"


def _spelled_out(text: str) -> str:
    """Dates with no separators, and the counts since 1970 that web services give, in ISO 8601."""
    if match := re.fullmatch(r"((?:19|20)\d{6})[T_ ]?(\d\d)(\d\d)(\d\d)?Z?", text):
        return f"{match[1]} {match[2]}:{match[3]}:{match[4] or '00'}"
    if re.fullmatch(r"[2-6]\d{4}[.,]\d*[1-9]\d*", text):  # a spreadsheet's days and their fraction
        since = timedelta(seconds=round(86400 * float(text.replace(",", "."))))
        return (datetime.combine(SPREADSHEET_EPOCH, time(), UTC) + since).isoformat()
    if re.fullmatch(r"\d{9,10}|\d{12,13}", text):
        seconds = int(text) // (1000 if len(text) > 10 else 1)
        return datetime.fromtimestamp(seconds, UTC).isoformat()
    return text


def _day(text: str, order: str | None) -> tuple[date, str]:
    try:
        if re.fullmatch(r"(19|20)\d\d[0-3]\d\d", text):
            return date(int(text[:4]), 1, 1) + timedelta(int(text[4:]) - 1), ""
        if re.fullmatch(r"[2-6]\d{4}([.,]0+)?", text):
            return SPREADSHEET_EPOCH + timedelta(int(text[:5])), ""
        if match := _MONTH_NAME.match(text):
            form = "%d %b %Y" if len(match[3]) == 4 else "%d %b %y"
            named = datetime.strptime(" ".join(match.groups()), form).replace(tzinfo=UTC)
            return named.date(), text[match.end() :]
        if match := _YEAR_FIRST.match(text):
            return date(int(match[1]), int(match[3]), int(match[4])), text[match.end() :]
        if (match := _DAY_AND_MONTH.match(text)) and (order or match[1] == match[3]):
            day, month = (match[1], match[3]) if order == "day-first" else (match[3], match[1])
            year = int(match[4])
            year += 0 if year > 99 else 1900 if year > 77 else 2000
            return date(year, int(month), int(day)), text[match.end() :]
    except ValueError:
        match = None
    if match:
        raise ValueError(
            f"{text!r} could have its day or its month first, which `input.date_order` settles"
        )
    raise ValueError(f"{text!r} is not a date like 2019-05-30")
