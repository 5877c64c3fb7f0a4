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
from .orbits import orbit_options
from .raw_sets import Choice, RawFile, RawSet

Array = Any  # an xarray.DataArray over dask
_INSTALL = "Install it with `pip install 'scarwatch[satpy]'`"


def require_satpy(file: RawFile) -> None:
    if find_spec("satpy") is None:
        raise InputError(
            f"{file.path}: is {file.form.title}, which needs the satpy extra. {_INSTALL}"
        )


class SatpyScene:
    def __init__(self, files: RawSet, options: dict[str, object]) -> None:
        import satpy

        self.files = files
        paths, reader = list(map(str, files.used)), files.lead.form.reader
        self._scene = satpy.Scene(filenames=paths, reader=reader, reader_kwargs=options)
        self._offered = set(self._scene.available_dataset_names())
        usable = [c for c in files.choices if not c.lacking and c.files == files.choices[0].files]
        self.choice: Choice = usable[0]
        self._channels: dict[str, Array] = {}
        # Formats whose names do not say which channels they have are tried with each choice.
        for choice in usable:
            if (t3 := self._channel(choice, "T3")) is not None:
                self.choice, self._channels = choice, {"T3": t3}
                break
        for role in self.choice.datasets.keys() - {"T3"}:
            if (array := self._channel(self.choice, role)) is not None:
                self._channels[role] = array
        for role in ("T4", "T3"):
            switched = role == "T3" and "3a" in self._offered
            if role not in self._channels and not switched:
                raise InputError(
                    f"{self.choice.files[role][0].path}: its channel {self.choice.name(role)} "
                    "cannot be read; it is absent, truncated or corrupt. Send the whole set again"
                )

    def channels(self) -> dict[str, Array]:
        return dict(sorted(self._channels.items()))

    def _channel(self, choice: Choice, role: str) -> Array | None:
        if not choice.files.get(role):
            return None
        thermal = role.startswith("T") or role == "hot"
        calibration = "brightness_temperature" if thermal else "reflectance"
        array = self._load(choice.datasets[role], choice, calibration=calibration)
        if array is not None:
            array.attrs["units"] = "K" if thermal else "%"
        return array

    def optional(self, names: Sequence[str], shape: Shape) -> Array | None:
        for name in names:
            array = self._load(name, self.choice)
            if array is not None and array.shape == shape:
                return array
        return None

    def _load(self, name: str, choice: Choice, **keys: object) -> Array | None:
        import satpy

        if name not in self._offered:
            return None
        if choice.bands.metres:
            keys["resolution"] = choice.bands.metres
        query = satpy.DataQuery(name=name, **keys)
        with suppress(KeyError):
            self._scene.load([query], generate=False)
            return self._scene[query]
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
    try:
        with ExitStack() as stack:
            orbits = stack.enter_context(orbit_options(lead, settings, _set_up(stack)))
            yield SatpyScene(files, dict(lead.form.options) | orbits)
    except (ScarwatchError, MemoryError):
        raise
    except ImportError as error:
        raise InputError(
            f"{files}: is {lead.form.title}, whose reader lacks a library ({error}). {_INSTALL}"
        ) from error
    except Exception as error:
        raise InputError(
            f"{files}: cannot be read as {lead.form.title} ({type(error).__name__}: {error}); it "
            "is truncated or corrupt. Send the whole set again"
        ) from error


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
    for library in ("satpy", "pygac", "pyorbital", "pyresample"):
        logging.getLogger(library).propagate = False
        logging.getLogger(library).handlers = [logging.NullHandler()]
    return Path(scratch)
