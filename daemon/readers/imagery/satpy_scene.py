"""Open a set of Level 1 files with satpy, on one thread and with no network."""

import logging
import tempfile
import warnings
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

from ....algorithms.arrays import Shape
from ...config.reading import Input
from ...errors import InputError, ScarwatchError
from .offline import offline
from .orbits import NO_ORBIT, orbit_options
from .raw_sets import Choice, RawFile, RawSet
from .units import is_thermal

Array = Any  # an xarray.DataArray over dask
_TAIL = 64  # bytes


def require_satpy(file: RawFile) -> None:
    if find_spec("satpy") is None:
        raise InputError(
            f"{file.path}: is {file.form.title}, which needs the satpy extra. Install it with "
            "`pip install 'scarwatch[satpy]'`, and send the files again"
        )


class SatpyScene:
    """`channels` holds the arrays of its `choice` by role. None of their pixels has been read."""

    def __init__(self, files: RawSet, options: dict[str, object]) -> None:
        import satpy

        self.files, self.has_angles = files, not NO_ORBIT.items() <= options.items()
        paths, reader = list(map(str, files.used)), files.lead.form.reader
        self._scene = satpy.Scene(filenames=paths, reader=reader, reader_kwargs=options)
        self._offered = sorted(self._scene.available_dataset_ids())
        usable = [c for c in files.choices if not c.lacking and c.files == files.choices[0].files]
        self.choice: Choice = usable[0]
        self.channels: dict[str, Array] = {}
        # Formats whose names do not say which channels they have are tried with each choice.
        for choice in usable:
            if (t3 := self._channel(choice, "T3")) is not None:
                self.choice, self.channels = choice, {"T3": t3}
                break
        for role in sorted(self.choice.datasets.keys() - {"T3"}):
            if (array := self._channel(self.choice, role)) is not None:
                self.channels[role] = array
        for role in ("T4", "T3"):
            switched = role == "T3" and any(offer["name"] == "3a" for offer in self._offered)
            if role not in self.channels and not switched:
                raise InputError(
                    f"{self.choice.files[role][0].path}: its channel {self.choice.name(role)} "
                    "cannot be read; it is absent, truncated or corrupt. Send the whole set again"
                )

    def _channel(self, choice: Choice, role: str) -> Array | None:
        calibration = "brightness_temperature" if is_thermal(role) else "reflectance"
        return (
            self._load(choice.datasets[role], choice, calibration)
            if choice.files.get(role)
            else None
        )

    def optional(self, names: Sequence[str], shape: Shape) -> Array | None:
        for name in names:
            array = self._load(name, self.choice)
            if array is not None and array.shape == shape:
                return array
        return None

    def _load(self, name: str, choice: Choice, calibration: str | None = None) -> Array | None:
        """satpy offers every view and stripe of a name, whichever the files hold."""
        for offer in self._offered:
            wanted = offer["name"] == name and calibration in (None, offer.get("calibration"))
            if wanted and choice.bands.metres in (None, offer.get("resolution")):
                with suppress(KeyError):
                    self._scene.load([offer], generate=False)
                    return self._scene[offer]
        return None


@contextmanager
def opened(files: RawSet, settings: Input) -> Iterator[SatpyScene]:
    """Whatever goes wrong inside becomes an error that names the files."""
    lead, choice = files.lead, files.choices[0]
    require_satpy(lead)
    if choice.lacking:
        raise InputError(
            f"{files}: this set of {lead.form.title} lacks "
            f"{', '.join(map(choice.name, choice.lacking))}. Send the rest of it"
        )
    if lead.form.zero_is_hot:
        _refuse_zeroed_tails([*choice.files["T3"], *choice.files["T4"]])
    try:
        with ExitStack() as stack:
            orbits = stack.enter_context(orbit_options(lead, settings, _set_up(stack)))
            yield SatpyScene(files, dict(lead.form.options) | orbits)
    except (ScarwatchError, MemoryError):
        raise
    except ImportError as error:
        raise InputError(
            f"{files}: is {lead.form.title}, whose reader lacks a library ({error}). Install it "
            "beside the satpy extra"
        ) from error
    except Exception as error:
        raise InputError(
            f"{files}: cannot be read as {lead.form.title} ({type(error).__name__}: {error}); it "
            "is truncated or corrupt. Send the whole set again"
        ) from error


def _refuse_zeroed_tails(files: list[RawFile]) -> None:
    for path in (file.path for file in files):
        with path.open("rb") as stream:
            stream.seek(max(path.stat().st_size - _TAIL, 0))
            if not any(stream.read()):
                raise InputError(
                    f"{path}: ends in zeros, as an incomplete copy does. Send it again"
                )


def _set_up(stack: ExitStack) -> Path:
    """Returns a scratch folder."""
    stack.enter_context(offline())
    stack.enter_context(warnings.catch_warnings(action="ignore"))
    stack.enter_context(np.errstate(all="ignore"))
    import dask
    import satpy

    # Threads leave random holes in some readers' data. Compressed files are unpacked to `tmp_dir`.
    stack.enter_context(dask.config.set({"scheduler": "synchronous", "array.chunk-size": "32MiB"}))
    scratch = stack.enter_context(tempfile.TemporaryDirectory(prefix="scarwatch-"))
    stack.enter_context(satpy.config.set(download_aux=False, tmp_dir=scratch, cache_dir=scratch))
    # With no handler at all, the readers' own complaints would be printed among ours.
    logging.getLogger().addHandler(silence := logging.NullHandler())
    stack.callback(logging.getLogger().removeHandler, silence)
    return Path(scratch)
