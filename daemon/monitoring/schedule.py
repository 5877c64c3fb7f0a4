"""A reception schedule, as pytroll-schedule writes it."""

from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from xml.etree.ElementTree import ParseError

from defusedxml import ElementTree

from ..errors import ConfigError
from ..readers.names import satellite_named
from ..text import printable

_TIME = "%Y-%m-%d-%H:%M:%S"


@dataclass(frozen=True)
class ScheduledPass:
    satellite: str
    start: float
    end: float


def read_schedule(path: Path) -> list[ScheduledPass]:
    def seconds(text: str) -> float:
        return datetime.strptime(text.strip(), _TIME).replace(tzinfo=UTC).timestamp()

    try:
        root = ElementTree.fromstring(path.read_bytes())
        if root.tag != "acquisition-schedule":
            raise ValueError(f"its root is <{root.tag}>")
        return [
            ScheduledPass(
                satellite_named(printable(entry.attrib["satellite"])),
                seconds(entry.attrib["start-time"]),
                seconds(entry.attrib["end-time"]),
            )
            for entry in root.iter("pass")
            if entry.get("rec", "true").lower() != "false"  # a full report lists skipped passes
        ]
    except (OSError, ParseError, ValueError, KeyError) as error:
        raise ConfigError(
            f"{path}: is not a usable schedule ({type(error).__name__}: {error}). It needs an "
            "<acquisition-schedule> of <pass satellite= start-time= end-time=/>, with UTC times "
            "like 2019-05-30-20:31:05"
        ) from None
