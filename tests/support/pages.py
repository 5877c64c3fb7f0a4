"""A station's page without its service, and made-up tables to fill it."""

import time
from contextlib import contextmanager

import numpy as np

from scarwatch.daemon.config.http import HttpSettings
from scarwatch.daemon.monitoring.health import Health
from scarwatch.daemon.web.server import serving

VENTURA = "[grid]\ncrs = 'EPSG:32611'\nbounds = [230e3, 3770e3, 350e3, 3860e3]\nresolution = 500"
FIJI = "[grid]\ncrs = 'EPSG:4326'\nbounds = [177, -19, 182, -15]\nresolution = 0.02"
_HEADER = "latitude,longitude,bright_ti4,acq_date,acq_time,satellite,instrument,confidence,frp"


@contextmanager
def page_of(station, **http):
    """Gives the page's address. The station's commands can run meanwhile."""
    settings = HttpSettings(listen=f"127.0.0.1:{station.port}", **http)
    config = station.settings().model_copy(update={"http": settings})
    with serving(lambda: config, Health(3600), time.time) as url:
        yield url


def patch(longitude, latitude, moment, side=3, frp=40.0, confidence="h", step=0.004):
    """The rows of a square of VIIRS hotspots. `moment` is like "2017-12-05 2100"."""
    steps = (np.arange(side) - (side - 1) / 2) * step
    when = moment.replace(" ", ",")
    return [
        f"{latitude + y:.5f},{(longitude + x + 180) % 360 - 180:.5f},340,{when},N20,VIIRS,"
        f"{confidence},{frp}"
        for y in steps
        for x in steps
    ]


def table(path, *patches):
    path.write_text("\n".join([_HEADER, *(row for rows in patches for row in rows), ""]))
    return path
