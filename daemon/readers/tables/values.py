"""Numbers, dates and times as providers and spreadsheets write them."""

import math
import re
from collections.abc import Iterable
from datetime import UTC, date, datetime, time, timedelta
from functools import lru_cache

from ..names import YEARS

_DAY_AND_MONTH = re.compile(r"(\d\d?)([-/.])(\d\d?)\2(\d{4}|\d\d)(?!\d)")
_MONTH_NAME = re.compile(r"(\d\d?)[- ]([A-Za-z]{3})[a-z]*[- ](\d{4}|\d\d)(?!\d)")
_YEAR_FIRST = re.compile(r"(\d{4})([-/.]?)(\d\d?)\2(\d\d?)(?!\d)")
_CLOCK = re.compile(r"(\d\d?):(\d\d)(?::(\d\d)(?:[.,]\d+)?)? ?([ap]m)? ?(z|utc|[-+][\d:]+)?")
_SPREADSHEET_EPOCH = date(1899, 12, 30)


def number(text: str) -> float | None:
    if text.lower() in ("", "nan", "na", "n/a", "null", "none", "-", "#n/a"):
        return None
    plain = re.sub(r"[\s']", "", text).replace("\u2212", "-")
    if "," in plain and "." in plain:  # the first of the two groups thousands
        plain = plain.replace(min(",.", key=plain.index), "")
    try:
        value = float(plain.replace(",", "."))
    except ValueError:
        raise ValueError(f"{text!r} is not a number") from None
    return value if math.isfinite(value) else None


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
def moment(day_text: str, time_text: str, order: str | None) -> datetime:
    """UTC, from a date and a time. With no `time_text`, the time must follow the date."""
    day, rest = _day(day_text, order)
    if day.year not in YEARS:
        raise ValueError(f"{day_text!r} is not in the age of satellites")
    text = (time_text or rest).lower().strip("t ")
    if re.fullmatch(r"\d{1,4}([.,]0+)?", text):
        hour, minute = divmod(int(re.split("[.,]", text)[0]), 100)
        text = f"{hour}:{minute:02}"
    match = _CLOCK.fullmatch(text)
    if not match or int(match[1]) > 23 or int(match[2]) > 59:
        raise ValueError(f"{time_text or day_text!r} gives no time like 0541 or 05:41")
    hour = int(match[1]) % 12 + 12 * (match[4] == "pm") if match[4] else int(match[1])
    zone = match[5] if match[5] and match[5][0] in "+-" else "Z"
    clock = time.fromisoformat(f"{hour:02}:{match[2]}:{match[3] or '00'}{zone}")
    return datetime.combine(day, clock).astimezone(UTC)


def _day(text: str, order: str | None) -> tuple[date, str]:
    try:
        if re.fullmatch(r"(19|20)\d\d[0-3]\d\d", text):
            return date(int(text[:4]), 1, 1) + timedelta(int(text[4:]) - 1), ""
        if re.fullmatch(r"[2-6]\d{4}", text):
            return _SPREADSHEET_EPOCH + timedelta(int(text)), ""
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
