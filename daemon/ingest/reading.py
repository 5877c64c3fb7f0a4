"""Have the reader's process read each scene. One that it cannot is rejected here."""

from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass

from ...state import inputs
from ..errors import ScarwatchError
from ..geo.grid import Grid
from ..readers.burn_inputs import named
from ..readers.imagery.sources import Source, channel_set
from ..records.passes import InputFile
from ..records.plain import digest
from ..station import Station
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


def read_and_detect(
    register: Register, sources: list[Source], *, again: bool = False, ahead: bool = False
) -> Iterator[ReadScene | None]:
    """One result for each source. `again` reads files whose content is already stored. `ahead`
    reads the next scene while the caller works on this one, at the cost of memory."""
    station, coming = register.station, list[Future[ReadScene]]()
    with ThreadPoolExecutor(1) as pool:
        for index, source in enumerate(sources):
            for later in sources[index + len(coming) : index + 1 + ahead]:
                coming.append(pool.submit(_reading(station, later, again)))
            try:
                yield coming.pop(0).result()
            except (ScarwatchError, OSError) as error:
                register.reject(source.paths, error, channel_set(source.headers[0]))
                yield None


def _reading(station: Station, source: Source, again: bool) -> Callable[[], ReadScene]:
    """The slow part of taking a scene, in a form that any thread may run."""
    config, grid = station.config, grid_for(station, source)
    key = stored_key(station.ledger, source, config, grid)
    stored = None if again else inputs.find_pass(station.ledger, key)

    def read() -> ReadScene:
        with ThreadPoolExecutor(1) as pool:
            files = pool.submit(list, map(named, source.used))
            same = stored and stored.content == content_of(files.result())
            seen = None if same else isolated(config, source, observe, source, config, grid)
        return ReadScene(source, grid, files.result(), seen)

    return read
