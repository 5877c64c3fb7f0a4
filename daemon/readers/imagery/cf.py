"""NetCDF files and their variables, by the CF conventions."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

from ...errors import InputError

Variable = Any  # netCDF4's, which is imported late
Dataset = Any

# Our lock on a file would make the station's own programs fail to write it again.
os.environ.setdefault("HDF5_USE_FILE_LOCKING", "FALSE")


@contextmanager
def open_netcdf(path: Path) -> Iterator[Dataset]:
    import netCDF4

    check_hdf5(path)
    try:
        with netCDF4.Dataset(path.absolute()) as dataset:
            dataset.set_auto_maskandscale(False)
            if dataset.data_model.startswith("NETCDF3"):
                _check_length(path, dataset)
            yield dataset
    except (FileNotFoundError, PermissionError):
        raise
    except (OSError, RuntimeError) as error:
        raise corrupt(path, getattr(error, "strerror", None) or error) from error


def corrupt(path: Path, cause: object) -> InputError:
    return InputError(f"{path}: is truncated or corrupt ({cause}). Send the whole file again")


def _check_length(path: Path, dataset: Dataset) -> None:
    """The library reads the missing end of a short classic file as zeros."""
    needed = sum(int(v.size) * v.dtype.itemsize for v in dataset.variables.values())
    if (size := path.stat().st_size) < needed:
        raise corrupt(path, f"{size} of at least {needed} bytes")


def check_hdf5(path: Path) -> None:
    """HDF5 knows its own length. It can also link to other files, or keep its data in them."""
    facts = path.stat()
    _check_hdf5(path, (facts.st_size, facts.st_mtime_ns, facts.st_ctime_ns))


@lru_cache(maxsize=256)  # a set's files are looked at again with each one that arrives
def _check_hdf5(path: Path, _version: tuple[int, ...]) -> None:
    if not h5py.is_hdf5(path):
        return

    def external(name: str, link: object) -> str | None:
        if not isinstance(link, h5py.HardLink):
            return name if isinstance(link, h5py.ExternalLink) else None
        item = file[name]
        return (
            name if isinstance(item, h5py.Dataset) and (item.external or item.is_virtual) else None
        )

    try:
        with h5py.File(path, "r", locking=False) as file:
            found = file.visititems_links(external)
    except (OSError, RuntimeError, KeyError) as error:
        raise corrupt(path, error) from error
    if found:
        raise InputError(f"{path}: {found} points to another file. Save a self-contained file")


def variables(group: Dataset) -> Iterator[Variable]:
    """Those that hold numbers, in every group."""
    yield from (v for v in group.variables.values() if getattr(v.datatype, "kind", "O") in "iuf")
    for inner in group.groups.values():
        yield from variables(inner)


def full_name(variable: Variable) -> str:
    group = variable.group().path
    return str(variable.name if group == "/" else f"{group}/{variable.name}")


def attribute(holder: Variable | Dataset, name: str) -> Any:
    return holder.getncattr(name) if name in holder.ncattrs() else None


def text(holder: Variable | Dataset, name: str) -> str:
    value = attribute(holder, name)
    return "" if value is None else " ".join(map(str, np.ravel(value))).strip()


def texts(holder: Variable | Dataset) -> dict[str, str]:
    return {name.lower(): text(holder, name)[:200] for name in holder.ncattrs()}


def numbers(variable: Variable, name: str) -> list[float]:
    """An attribute's values, with those of the stored type read as the data is."""
    try:
        values = np.ravel(attribute(variable, name) if name in variable.ncattrs() else [])
        if values.dtype == variable.dtype:
            values = values.view(stored_type(variable))
        return [float(value) for value in values]
    except ValueError:
        return []


def stored_type(variable: Variable) -> np.dtype[Any]:
    kind: np.dtype[Any] = np.dtype(variable.dtype)
    unsigned = kind.kind == "i" and text(variable, "_Unsigned").lower() == "true"
    return np.dtype(kind.str.replace("i", "u")) if unsigned else kind


def packing(variable: Variable) -> tuple[float, float]:
    scale, offset = numbers(variable, "scale_factor"), numbers(variable, "add_offset")
    return scale[0] if scale else 1, offset[0] if offset else 0


def fills(variable: Variable) -> list[float]:
    import netCDF4

    declared = numbers(variable, "_FillValue") + numbers(variable, "missing_value")
    kind = stored_type(variable)
    default = [float(netCDF4.default_fillvals[kind.str[1:]])] * (kind.itemsize > 1)
    return declared or default


def image_axes(variable: Variable) -> tuple[str, ...]:
    """Its dimensions, less those of one step, such as a scene's time."""
    named = list(zip(variable.dimensions, variable.shape, strict=True))
    return tuple(name for name, size in named if size != 1 or len(named) <= 2)


def image_shape(variable: Variable) -> tuple[int, ...]:
    return tuple(variable.shape[variable.dimensions.index(name)] for name in image_axes(variable))


def stored(variable: Variable, part: tuple[slice, ...] = (), kind: str = "f4") -> NDArray[Any]:
    """The numbers in `part` of its `image_axes`, not yet unpacked, with NaN for the missing."""
    axes = image_axes(variable)
    wanted = dict(zip(axes, part, strict=False))
    index = tuple(wanted.get(d, slice(None)) if d in axes else 0 for d in variable.dimensions)
    raw = np.asarray(variable[index], variable.dtype).view(stored_type(variable))
    with np.errstate(over="ignore"):  # a float64 fill becomes infinite, and so missing
        values = raw.astype(kind, copy=False)
        for fill in fills(variable):
            if not np.isnan(fill):
                values[raw == fill] = np.nan
    low, high = _valid_range(variable)
    if (low, high) != (-np.inf, np.inf):
        values[(values < low) | (values > high)] = np.nan
    return values


def _valid_range(variable: Variable) -> tuple[float, float]:
    """CF gives it in stored numbers. One in fractions, on packed integers, is in physical units."""
    both = numbers(variable, "valid_range")
    low = (both[:1] or numbers(variable, "valid_min") or [-np.inf])[0]
    high = (both[1:] or numbers(variable, "valid_max") or [np.inf])[0]
    given = (attribute(variable, f"valid_{name}") for name in ("range", "min", "max"))
    scale, offset = packing(variable)
    if variable.dtype.kind != "f" and scale and any(np.asarray(v).dtype.kind == "f" for v in given):
        low, high = sorted(((low - offset) / scale, (high - offset) / scale))
    return low, high


def unpacked(variable: Variable, part: tuple[slice, ...] = (), kind: str = "f4") -> NDArray[Any]:
    values, (scale, offset) = stored(variable, part, kind), packing(variable)
    if (scale, offset) != (1, 0):
        values *= scale
        values += offset
    return values
