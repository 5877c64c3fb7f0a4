"""Delivery to a local or mounted folder.

A share that is not mounted leaves an ordinary folder behind, in which nobody would find what was
written. So the ledger remembers each folder that was delivered to, and what it was mounted on.
"""

import os
import re
from contextlib import AbstractContextManager, suppress
from pathlib import Path

from ...state import ledger
from ...state.durable import write_folder
from ..config import Config
from ..config.agencies import Agency
from ..errors import DeliveryError
from .package import Package

FSTAB = Path("/etc/fstab")


def send(package: Package, agency: Agency, config: Config) -> None:
    root = Path(agency.url)
    with _memory(config) as state:
        known = state.meta(_key(agency))
        anew = f"If it has moved for good, run `scarwatch deliveries test --anew {agency.name!r}`"
        if known and not root.is_dir():
            raise DeliveryError(f"the folder {root} is gone. Mount it, or make it again. {anew}")
        if known and not os.path.ismount(known):
            raise DeliveryError(f"nothing is mounted on {known}, as it was. Mount it. {anew}")
        if not known and (listed := _unmounted_above(root)):
            raise DeliveryError(f"{listed} is in {FSTAB}, but is not mounted. Mount it")
        write_folder(root / package.folder, package.files)
        if (mount := str(_mount_of(root))) != known:
            state.set_meta(_key(agency), mount)


def forget(agency: Agency, config: Config) -> None:
    with _memory(config) as state:
        state.set_meta(_key(agency), None)


def _key(agency: Agency) -> str:
    return f"folder {agency.url}"


def _memory(config: Config) -> AbstractContextManager[ledger.Ledger]:
    state = config.station.state
    return ledger.visiting(state, outbox=True) if ledger.exists(state) else ledger.blank()


def _upwards(folder: Path) -> list[Path]:
    real = folder.resolve()
    return [real, *real.parents]


def _mount_of(folder: Path) -> Path:
    return next(filter(os.path.ismount, _upwards(folder)))


def _unmounted_above(folder: Path) -> Path | None:
    listed = set()
    with suppress(OSError):
        for line in FSTAB.read_text(errors="replace").splitlines():
            fields = line.split()
            # A bind mount within one file system cannot be told from a folder.
            if len(fields) > 2 and not fields[0].startswith("#") and "bind" not in str(fields[3:4]):
                listed.add(Path(re.sub(r"\\([0-7]{3})", lambda m: chr(int(m[1], 8)), fields[1])))
    return next((p for p in _upwards(folder) if p in listed and not os.path.ismount(p)), None)
