import os
from datetime import date

import psutil
import pytest

from scarwatch.daemon.simulation.files import boreal_grid, write_mosaic
from scarwatch.daemon.simulation.world import World
from support.outside import eventually
from support.stations import AGENCY

START, END = ((4, 1), (10, 31)) if os.environ.get("SCARWATCH_ALL_FAULTS") else ((7, 4), (7, 15))


@pytest.mark.system
def test_memory_files_and_threads_level_off_over_three_seasons(new_station):
    season = '[season]\nstart = "{:02}-{:02}"\nend = "{:02}-{:02}"\n'.format(*START, *END)
    station = new_station(settings=f"{season}[delivery]\nbacklog_days = 999\n{AGENCY}")
    world, readings = World(2, (64, 80), range(2019, 2022), missing=0, fires=4), []
    with station.running() as process:
        service = psutil.Process(process.pid)
        for year in (2019, 2020, 2021):
            for look in world.days(date(year, *START), date(year, *END)):
                path = station.drop / f"mosaic_{look.day:%Y%m%d}.tif"
                write_mosaic(path, look.scene, boreal_grid(world.shape))
                eventually((station.products / f"daily/{look.day}/summary.json").exists)
                assert station.get(f"/api/days/{look.day}").status_code == 200
                assert station.metric("pipeline_healthy") == 1
                path.unlink()
            eventually((station.folder / f"agency/season/{year}/manifest.json").exists)
            both = [service, *service.children()]
            measures = (
                lambda p: p.memory_info().rss,
                psutil.Process.num_fds,
                psutil.Process.num_threads,
            )
            readings.append([sum(map(measure, both)) for measure in measures])
    print("memory, open files and threads after each season:", readings)
    (memory, files, threads), last = readings[1:]
    assert last[0] < 1.05 * memory
    assert last[1] <= files + 4  # a courier may have the ledger open
    assert last[2] <= threads + 2
