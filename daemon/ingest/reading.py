"""Have the reader's process read each scene. One that it cannot is rejected here."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

from ...state import inputs
from ..errors import ScarwatchError
from ..geo.grid import Grid
from ..readers.burn_inputs import named
from ..readers.imagery.sources import Source, channel_set
from ..records.passes import InputFile
from ..records.plain import digest
from .isolation import isolated
from .keys import stored_key
from .observation import Observation, observe
from .register import Register
from .survey import grid_for


@dataclass(frozen=True)
class ReadScene:
    """`observation` is None where the stored pass has the same content."""

    source: Source
    grid: Grid
    files: list[InputFile]
    observation: Observation | None


def content_of(files: list[InputFile]) -> str:
    return digest(sorted(file.sha256 for file in files))


def read_and_detect(register: Register, source: Source, *, again: bool = False) -> ReadScene | None:
    """`again` reads files whose content is already stored."""
    station = register.station
    config, grid = station.config, grid_for(station, source)
    key = stored_key(station.ledger, source, config, grid)
    stored = None if again else inputs.find_pass(station.ledger, key)
    station.ledger.blobs.hold_arrays({})  # the reader needs the room
    try:
        with ThreadPoolExecutor(1) as pool:
            files = pool.submit(list, map(named, source.used))
            same = stored and stored.content == content_of(files.result())
            seen = None if same else isolated(config, source, observe, source, config, grid)
        return ReadScene(source, grid, files.result(), seen)
    except (ScarwatchError, OSError) as error:
        register.reject(source.paths, error, channel_set(source.headers[0]))
        return None
