"""The orbital elements that AVHRR's rawest formats need, from the station's own files."""

import glob
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from importlib import import_module
from pathlib import Path

from ...config.reading import Input
from ...errors import ConfigError
from ...text import decode
from .raw_sets import RawFile

_FRESH = timedelta(7)  # after which an orbit is off by more than a few pixels
_PAIR = re.compile(r"^(1 (\d{5}). .{8} (\d\d)([ \d]{3}\.\d{8}) .*)\n(2 \2 .*)$", re.MULTILINE)
# pygac wants elements of any age even where it uses none: with no angles, and no clock drift.
NO_ORBIT = {"tle_thresh": float("inf"), "adjust_clock_drift": False}
_NO_ELEMENTS = "1 00000U 00000A   57001.00000000\n2 00000\n"


@contextmanager
def orbit_options(file: RawFile, settings: Input, scratch: Path) -> Iterator[dict[str, object]]:
    """The reader's options. HRPT's reader takes none, and looks to the environment instead."""
    if not file.form.needs_orbit:
        yield {}
        return
    elements, kept = _nearest(file, settings), scratch / "orbit.tle"
    if file.form.reader == "avhrr_l1b_gaclac":
        kept.write_text(elements or _NO_ELEMENTS)
        yield {"tle_dir": str(scratch), "tle_name": kept.name, **({} if elements else NO_ORBIT)}
        return
    if elements is None:
        raise ConfigError(
            f"{file.path}: holds {file.form.title}, which do not say where they lie, and there are "
            f"no elements of {file.satellite}'s orbit within {_FRESH.days} days of them. Name a "
            "file or folder of two-line elements as `input.orbits`"
        )
    _restore_pygac_names()
    kept.write_text(f"{file.satellite.replace('-', ' ')}\n{elements}")
    before, os.environ["TLES"] = os.environ.get("TLES"), str(kept)
    try:
        yield {}
    finally:
        del os.environ["TLES"]
        os.environ.update({"TLES": before} if before else {})


def _nearest(file: RawFile, settings: Input) -> str | None:
    from pyorbital.tlefile import SATELLITES

    number, found = SATELLITES.get(file.satellite.upper()), []
    for path in _element_files(settings):
        text = decode(path.read_bytes(), "replace")[0]
        for match in _PAIR.finditer("\n".join(line.strip() for line in text.splitlines())):
            if match[2] == number and _is_sound(match[1]) and _is_sound(match[5]):
                year = 1957 + (int(match[3]) - 57) % 100
                epoch = datetime(year, 1, 1, tzinfo=UTC) + timedelta(float(match[4]) - 1)
                found.append((abs(epoch - file.moment), f"{match[1]}\n{match[5]}\n"))
    return min(found)[1] if found and min(found)[0] <= _FRESH else None


def _is_sound(line: str) -> bool:
    """Its last digit is the sum of the others, in which a minus counts as 1."""
    total = sum(int(char) if char.isdigit() else char == "-" for char in line[:-1])
    return line[-1] == str(total % 10)


def _element_files(settings: Input) -> list[Path]:
    if (given := settings.orbits) is None:  # as pytroll's own programs find them
        named = [Path(name) for name in glob.glob(os.environ.get("TLES", ""))]  # noqa: PTH207
    else:
        named = list(given.rglob("*")) if given.is_dir() else [given]
    return [path for path in named if path.is_file()]


def _restore_pygac_names() -> None:
    """satpy's HRPT reader looks for these where pygac kept them before version 1.8."""
    calibration = import_module("pygac.calibration")
    if not hasattr(calibration, "Calibrator"):
        noaa = import_module("pygac.calibration.noaa")
        for name in ("Calibrator", "calibrate_solar", "calibrate_thermal"):
            setattr(calibration, name, getattr(noaa, name))
