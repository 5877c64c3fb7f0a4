"""The year of a date in any form that agencies' attribute tables use."""

import re
from contextlib import suppress
from datetime import UTC, date, datetime, timedelta

_YEAR = r"(1[89]\d\d|2[01]\d\d)"
_MONTH_DAY = r"(?:0[1-9]|1[0-2])(?:[0-2]\d|3[01])"
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
SPREADSHEET_EPOCH = date(1899, 12, 30)


def year_of(text: str) -> int:
    """0 where the text gives none."""
    text = re.sub(r"^/Date\((-?\d+).*|^(-?\d+)\.\d*$", r"\1\2", text.strip())
    if re.fullmatch(r"-?\d+", text):
        return _of_number(text)
    if match := re.search(rf"(?<!\d){_YEAR}(?:{_MONTH_DAY})?(?!\d)", text):
        return int(match[1])
    if match := re.match(r"\d\d?[-/. ](?:\d\d?|[A-Za-z]{3,})[-/. ](\d\d)(?!\d)", text):
        return int(match[1]) + (1900 if int(match[1]) > 68 else 2000)  # as POSIX has it
    return 0


def _of_number(digits: str) -> int:
    """A year; a year with its day and perhaps its time; or a count since some epoch."""
    clock = r"(?:[01]\d|2[0-3])[0-5]\d(?:[0-5]\d)?"
    if match := re.fullmatch(rf"{_YEAR}(?:[01]\d|[0-3]\d\d|{_MONTH_DAY}(?:{clock})?)?", digits):
        return int(match[1])
    count = int(digits)
    with suppress(OverflowError):
        if 10_000 <= count < 100_000:
            return (SPREADSHEET_EPOCH + timedelta(count)).year
        if abs(count) >= 10**8:
            return (_EPOCH + timedelta(seconds=count / (1000 if abs(count) > 5e9 else 1))).year
    return 0
