"""The tracker alone, over made-up hotspots placed in kilometres from one point."""

import math
from datetime import date, timedelta

import numpy as np
import shapely

from scarwatch.daemon.config.fires import FireSettings
from scarwatch.daemon.config.reading import GridSettings
from scarwatch.daemon.config.station import StationSettings
from scarwatch.daemon.fires import nearby, published, tracker
from scarwatch.daemon.fires.state import FireState
from scarwatch.daemon.geo.grid import Grid, transformer
from scarwatch.daemon.records.evidence import Evidence
from scarwatch.daemon.records.hotspots import Hotspot, footprints, in_order
from scarwatch.daemon.station.landmarks import landmarks_of
from scarwatch.daemon.station.overrule import read_overrule
from scarwatch.daemon.station.site import Site

from .scenes import GRID

FIRST, CENTRE = date(2019, 6, 1), (-119.4, 34.6)
VIIRS, MODIS = 0.375, 1.0
_BOUNDS = [*GRID.to_crs(0, GRID.height), *GRID.to_crs(GRID.width, 0)]
TABLE_GRID = f'[grid]\ncrs = "EPSG:3978"\nbounds = {list(map(float, _BOUNDS))}\nresolution = 1000\n'


def spot(east=0.0, north=0.0, frp=1.5, km=VIIRS, hour=14, **facts):
    """`hour` is solar time."""
    return {"at": (east, north), "frp": frp, "side_km": km, "hour": hour} | facts


def patch(west, south, east, north, step=VIIRS, **facts):
    columns, rows = (np.arange(a, b + step / 2, step) for a, b in ((west, east), (south, north)))
    return [spot(x, y, **facts) for x in columns for y in rows]


class Tracked:
    def __init__(self, centre=CENTRE, resolution=1000, station=None, grid=None, **settings):
        self.centre, self.crs = centre, f"+proj=laea +lon_0={centre[0]} +lat_0={centre[1]}"
        bounds = (-60_000, -60_000, 60_000, 60_000)
        grid = Grid.configured(
            grid or GridSettings(crs=self.crs, bounds=bounds, resolution=resolution)
        )
        folders = StationSettings(drop="/d", state="/s", products="/p", **station or {})
        self.site, self.settings = Site(folders, grid), FireSettings(**settings)
        self.state, self.date, self.announced = FireState(), FIRST - timedelta(1), []

    def lonlat(self, east, north):
        return transformer(self.crs, "EPSG:4326").transform(1000 * east, 1000 * north)

    def in_km(self, shape):
        move = transformer("EPSG:4326", self.crs).transform
        return shapely.transform(
            shapely.transform(shape, move, interleaved=False), lambda m: m / 1e3
        )

    def _hotspot(self, at, hour, source="FIRMS", **facts):
        longitude, latitude = self.lonlat(*at)
        days, minutes = divmod(math.floor(60 * (hour - self.centre[0] / 15)), 1440)
        time = f"{self.date + timedelta(days)}T{minutes // 60:02}:{minutes % 60:02}:00Z"
        light = "D" if 6 < hour < 18 else "N"
        return Hotspot(latitude, longitude, time, source, "NOAA-20", daynight=light, **facts)

    def day(self, *spots):
        """The fires as published after one more day."""
        self.date += timedelta(1)
        rows, grid = in_order(self._hotspot(**facts) for facts in spots), self.site.grid
        hotspots, name = [row for row in rows if not row.static], str(self.date)
        evidence = Evidence(
            day=self.date,
            hotspots=hotspots,
            marked_static=[row for row in rows if row.static],
            fire_pixels=footprints(hotspots, grid),
            shape=grid.shape,
            sky=None,
            look=None,
            passes=[],
            tables=["a table"],
            left_out={},
        )
        state, before = self.state, [fire.outline for fire in self.state.fires]
        overrule, no_scars = read_overrule(self.settings), np.zeros(0, np.int64)
        drawn = tracker.track(state, evidence, no_scars, 2019, self.site, self.settings, overrule)
        marks, km = landmarks_of(self.site), self.settings.asset_km
        nearby.locate(state.fires, drawn, before, name, marks, grid, km)
        self.features = published.features(state.fires, name, grid)
        fires = [feature.properties for feature in self.features]
        self.announced += [(name, fire.id) for fire in fires if fire.announced_on == name]
        return fires

    def days(self, count, *spots):
        return [self.day(*spots) for _ in range(count)][-1]

    def perimeter(self):
        (feature,) = self.features
        assert feature.shape.is_valid
        return self.in_km(feature.shape)
