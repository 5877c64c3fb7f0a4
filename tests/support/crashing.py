"""Kill a station at its Nth write, rename, deletion or commit; restart it; compare.

Run as a program, since it forks: crashing.py STATION EVERY FILE...
"""

import itertools
import json
import os
import shutil
import signal
import sys
import traceback
from pathlib import Path

from scarwatch.daemon import pipeline
from scarwatch.daemon.config import load_config
from scarwatch.daemon.delivery.courier import couriers_for
from scarwatch.daemon.geo import rasters
from scarwatch.daemon.ingest.isolation import reader
from scarwatch.daemon.ingest.register import Register
from scarwatch.daemon.monitoring.logs import configure_logging
from scarwatch.daemon.service import warmup
from scarwatch.daemon.station import open_station
from scarwatch.state import backup, durable, ledger
from support.stations import hashes

STEPS = [
    (os, "fsync"), (os, "replace"), (os, "unlink"), (os, "mkdir"), (os, "rmdir"),
    (os, "link"), (durable, "_write"), (durable, "exchange"), (ledger.Ledger, "commit"),
]  # fmt: skip


def arm(fatal):
    """Die just before the step with this number. Just after one is just before the next."""
    counter = itertools.count(1)

    def tripping(real):
        def step(*arguments, **keywords):
            if next(counter) == fatal:
                os.kill(os.getpid(), signal.SIGKILL)
            return real(*arguments, **keywords)

        return step

    for owner, name in STEPS:
        setattr(owner, name, tripping(getattr(owner, name)))


def take_in(folder, files):
    with open_station(load_config(folder / "station.toml"), deliver=True) as station:
        pipeline.process(Register(station), files)
        for courier in couriers_for(station.config, station.clock):
            courier.deliver_due(station.ledger)


def run(folder, files, fatal=0):
    """Whether the run was killed."""
    if child := os.fork():
        code = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        assert code in (0, -signal.SIGKILL), f"the run ended with {code}"
        return code != 0
    try:
        arm(fatal)
        take_in(folder, files)
    except BaseException:
        traceback.print_exc()
        os._exit(1)
    os._exit(0)


def outcome(folder):
    with ledger.visiting(folder / "state") as state:
        tables = [
            sorted(state.rows(f"SELECT {columns}"))
            for columns in (
                "* FROM layers", "* FROM days", "* FROM seasons",
                "name, revision, published FROM products", "name, revision, status FROM outbox",
            )
        ]  # fmt: skip
        damage = backup.problems(state)
    return [damage, tables, *(hashes(folder / n) for n in ("state/blobs", "products", "agency"))]


def main(start, every, files):
    configure_logging(brief=True)
    reader.call = lambda _what, _seconds, function, *arguments: function(*arguments)
    rasters.THREADS = 1  # GDAL's pool would not survive a fork
    config = load_config(start / "station.toml")
    warmup.warm_up(config, None)
    work, differing = start.with_name("work"), []
    shutil.copytree(start, work)
    take_in(work, files)  # so that no child pays for loading kernels, fonts and towns
    shutil.rmtree(work)
    shutil.copytree(start, work)
    run(work, files)
    expected = outcome(work)
    for tried, fatal in enumerate(itertools.count(1, every)):
        shutil.rmtree(work)
        shutil.copytree(start, work)
        if not run(work, files, fatal):
            return {"tried": tried, "differing": differing}
        run(work, files)
        if outcome(work) != expected:
            differing.append(fatal)


if __name__ == "__main__":
    print(json.dumps(main(Path(sys.argv[1]), int(sys.argv[2]), [Path(a) for a in sys.argv[3:]])))
