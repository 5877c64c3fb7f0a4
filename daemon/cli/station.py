"""Commands that run the pipeline."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..errors import ScarwatchError
from .common import DEFAULT_CONFIG, ConfigPath, Deliver, progress_bar, settings, start_logging
from .deliveries import deliver_now

if TYPE_CHECKING:
    from ..ingest.register import Register
    from ..station import Station


def run(config: ConfigPath = DEFAULT_CONFIG) -> None:
    """Run the service: watch, map, deliver and serve the page."""
    import signal

    signal.signal(signal.SIGHUP, signal.SIG_IGN)  # a reload this early has nothing to change
    settings(config)  # so that a mistake is reported before the slow imports
    start_logging(brief=False)
    from ..service.loop import Service

    service = Service(config)
    service.handle_signals()
    service.run()


def demo(
    folder: Annotated[Path, typer.Argument(metavar="[DIR]")] = Path("demo"),
    once: Annotated[bool, typer.Option("--once", help="Exit when the season ends.")] = False,
) -> None:
    """Play a simulated season through the real service."""
    import threading
    from concurrent.futures import ThreadPoolExecutor

    from ..simulation.demo import FIRST, LAST, Demo

    start_logging()
    show, ended = Demo(folder, any_port=once), threading.Event()
    print("Playing a simulated season, in which a few passes are missed on purpose.", flush=True)

    def play() -> None:
        try:
            print(f"Watch it at {show.page(ended.is_set)}", flush=True)
            with progress_bar("Simulated season", (LAST - FIRST).days + 1) as update:
                show.play(lambda: update(advance=1))
        except BaseException:
            show.service.stop()
            raise
        products = show.folder / "products"
        print(f"Daily maps:    {products / 'daily'}")
        print(f"Season map:    {products / 'season/2019/map.png'}")
        print(f"Season report: {products / 'season/2019/report.html'}", flush=True)
        if once:
            show.service.stop()
        else:
            print(f"Station page:  {show.service.url}  (Ctrl-C stops it)", flush=True)

    show.service.handle_signals()
    with ThreadPoolExecutor(1) as pool:
        playing = pool.submit(play)
        try:
            show.service.run()
        finally:
            ended.set()
        playing.result()


def process(
    paths: Annotated[list[Path], typer.Argument(metavar="FILE_OR_DIR...")],
    config: ConfigPath = DEFAULT_CONFIG,
    deliver: Deliver = False,
) -> None:
    """Put files through the pipeline in date order, then exit."""
    loaded = settings(config)
    start_logging()
    from .. import pipeline
    from ..ingest.register import Register
    from ..products.revisions import republish_missing
    from ..season.job import map_due_seasons
    from ..standalone.inputs import expand
    from ..station import open_station

    files = expand(paths, loaded)
    with open_station(loaded, deliver=deliver) as station:
        pipeline.refuse_unfinished_rebuild(station)
        republish_missing(station)
        register, had_grid = Register(station), station.grid is not None
        with progress_bar("Processing", len(files)) as update:

            def progress(step: str) -> None:
                update(completed=len(register.outcomes))
                if step.startswith("day ") and not sys.stderr.isatty():  # where no bar shows
                    _print_day(station, step.removeprefix("day "))

            station.progress = progress
            pipeline.process(register, files)
            update(description="Mapping the season")
            map_due_seasons(station)
        for note in station.site.notes if station.grid and not had_grid else ():
            print(f"warning: {note}", file=sys.stderr)
        finish(station, register)


def _print_day(station: "Station", day: str) -> None:
    from ...state import products

    if product := products.find(station.ledger, "daily", day):
        print(f"{day}: {product.headline['statement']}", flush=True)


def season(year: int, config: ConfigPath = DEFAULT_CONFIG, deliver: Deliver = False) -> None:
    """Map a season's burned area now."""
    loaded = settings(config)
    start_logging()
    from .. import pipeline
    from ..products.revisions import offer
    from ..season.job import make_season_map
    from ..station import open_station

    if not 1970 <= year <= 2999:
        raise typer.BadParameter("give the year in which the season starts, such as 2019")
    with open_station(loaded, deliver=deliver) as station:
        pipeline.refuse_unfinished_rebuild(station)
        with progress_bar("Mapping the season"):
            pipeline.catch_up(station)
            product = make_season_map(station, year)
        print(f"{loaded.station.products / product.folder}: {product.headline['statement']}")
        if deliver:
            offer(station, "season", product.name)
        finish(station, None)


def finish(station: "Station", register: "Register | None") -> None:
    """Deliver if asked, give an account, and fail if any file or delivery did."""
    from collections import Counter

    from ...state import seasons

    faults = []
    if register:
        counts = Counter(record.status for record in register.outcomes.values())
        tally = ", ".join(f"{count} {status}" for status, count in sorted(counts.items()))
        print(f"Files: {tally or 'none'}. Products are in {station.config.station.products}")
        faults += list({r.reason: 0 for r in register.outcomes.values() if r.status == "rejected"})
    for standing in seasons.every(station.ledger):
        if standing.needs_rebuild:
            print(f"The daily scars of {standing.season} need a rebuild: see `scarwatch rebuild`.")
    if station.deliver:
        faults += deliver_now(station, register.days if register else ())
    if faults:
        raise ScarwatchError("\n".join(faults))
