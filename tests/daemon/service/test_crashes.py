"""After kill -9 at any instant, a restart reaches the same result. `make faults` runs them all."""

import json
import os
import random
import subprocess
import sys
import time
from datetime import date

import numpy as np
import pytest

from scarwatch.daemon.simulation.files import boreal_grid, write_mosaic
from scarwatch.daemon.simulation.world import World
from support import scenes
from support.outside import ROOT, eventually
from support.stations import AGENCY, hashes

EVERYTHING = bool(os.environ.get("SCARWATCH_ALL_FAULTS"))


@pytest.mark.parametrize("arrival", ["a new day", "a correction that rewinds", "a third granule"])
def test_a_crash_at_each_write_rename_and_commit(new_station, arrival):
    station = new_station(settings=f"[retention]\nrewind_days = 1\n{AGENCY}")
    station.feed(*range(5), flags=["--deliver"])
    number = {"a new day": 5, "a correction that rewinds": 3, "a third granule": 4}[arrival]
    stack = scenes.spreading(number, (np.s_[30:33, 30:33], scenes.FLAME))
    if arrival == "a third granule":
        second = scenes.granule(station.inbox, "1900", np.s_[0:20, 0:30], stack, number)
        station.process(second, "--deliver")
        file = scenes.granule(station.inbox, "2040", np.s_[16:40, 20:48], stack, number)
    else:
        file = scenes.mosaic(station.inbox, number, stack)
    every = 1 if EVERYTHING else 23
    command = [sys.executable, "-m", "support.crashing", station.folder, str(every), file]
    done = subprocess.run(command, cwd=ROOT / "tests", capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr[-3000:]
    result = json.loads(done.stdout.splitlines()[-1])
    print(result)
    assert result["tried"] > 100 // every
    assert result["differing"] == []


@pytest.mark.system
def test_random_kills_over_a_season(new_station):
    kills, first, last = (
        (200, date(2019, 4, 1), date(2019, 10, 31))
        if EVERYTHING
        else (4, date(2019, 7, 1), date(2019, 7, 14))
    )
    season = f'[season]\nstart = "{first:%m-%d}"\nend = "{last:%m-%d}"\n'
    settings = f"{season}[delivery]\nbacklog_days = 999\n{AGENCY}"
    calm, killed = new_station("calm", settings), new_station("killed", settings)
    world = World(5, (48, 64), fires=6, missing=0)
    for look in world.days(first, last):
        name = f"mosaic_{look.day:%Y%m%d}.tif"
        write_mosaic(calm.drop / name, look.scene, boreal_grid(world.shape))
        os.link(calm.drop / name, killed.drop / name)

    def committed():
        return killed.query("SELECT count(*) FROM products")[0][0]

    rng, days, reached = random.Random(0), (last - first).days + 1, []
    during_hands = max(kills // 20, 1)
    moments = sorted(rng.choices(range(1, days), k=kills - during_hands)) + [days] * during_hands
    for moment in moments:
        with killed.running() as process:
            eventually(lambda moment=moment: committed() >= moment)  # if past, it dies recovering
            time.sleep(rng.uniform(0, 3 if moment == days else 0.2))
            process.kill()
            process.wait()
        reached.append(committed())
    print(f"{kills} kills, after {len(set(reached))} different numbers of products")
    assert len(set(reached)) >= kills / 2, "the kills must be spread over the season"
    for station in (calm, killed):
        with station.running():
            eventually((station.folder / "agency/season/2019/manifest.json").exists, 600)
            eventually(lambda station=station: not station.status()["agencies"][0]["pending"])
    assert killed.meaning() == calm.meaning()
    for folder in ("products", "agency", "state/blobs"):
        assert hashes(killed.folder / folder) == hashes(calm.folder / folder)
