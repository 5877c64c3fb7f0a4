"""Every sensor that we know. Adding one to `SENSORS` adds it everywhere."""

from enum import StrEnum

from . import level1
from .facts import SHORTWAVE, Bands, Level1, Mir, SensorFacts, roles

__all__ = ["SENSORS", "SHORTWAVE", "Bands", "Level1", "Mir", "Sensor", "SensorFacts"]

SENSORS = {
    "avhrr": SensorFacts(
        nadir_km=1.1,
        channels=roles("1, 2, 3b 3, 4, 5, 3a"),
        mir={"3b": Mir(3.74, 321, 1.1)},
        level1=(level1.AAPP, level1.EPS, level1.HRPT, level1.GAC),
        satellites=r"NOAA-1?\d|Metop-.|TIROS-N",
    ),
    "viirs": SensorFacts(
        nadir_km=0.375,
        channels=roles("i1 m5, i2 m7, i4 m13 m12, i5 m15, m16"),
        mir={
            "i4": Mir(3.74, 367, 0.375, folds=True),
            "m13": Mir(4.05, 634, 0.75),
            "m12": Mir(3.70, 353, 0.75, folds=True),
        },
        level1=(level1.VIIRS_SDR, level1.VIIRS_L1B),
        satellites=r"Suomi-NPP|NOAA-2\d",
    ),
    "modis": SensorFacts(
        nadir_km=1.0,
        channels=roles("1 vis01, 2 vis02, 21 22 20, 31, 32"),
        mir={"21": Mir(3.96, 500, 1.0), "22": Mir(3.96, 331, 1.0), "20": Mir(3.75, 335, 1.0)},
        level1=(level1.MODIS,),
        satellites="Terra|Aqua",
    ),
    "abi": SensorFacts(
        nadir_km=2.0,
        channels=roles("2, 3, 7, 14 13, 15"),
        mir={"7": Mir(3.89, 411, 2.0)},
        level1=(level1.ABI,),
        satellites="GOES.*",
        geostationary=True,
    ),
    "ahi": SensorFacts(
        nadir_km=2.0,
        channels=roles("3, 4, 7, 14 13, 15"),
        mir={"7": Mir(3.89, 400, 2.0)},
        level1=(level1.AHI_HSD,),
        satellites="Himawari-.",
        geostationary=True,
    ),
    "ami": SensorFacts(
        nadir_km=2.0,
        channels=roles("vi006, vi008, sw038, ir112 ir105, ir123"),
        mir={"sw038": Mir(3.83, 400, 2.0)},
        level1=(),
        satellites="GK-2A",
        geostationary=True,
    ),
    "seviri": SensorFacts(
        nadir_km=3.0,
        channels=roles("vis006, vis008, ir039, ir108, ir120"),
        mir={"ir039": Mir(3.92, 335, 3.0)},
        level1=(level1.SEVIRI_HRIT, level1.SEVIRI_NATIVE),
        satellites="Meteosat-(8|9|10|11)",
        geostationary=True,
    ),
    "fci": SensorFacts(
        nadir_km=2.0,
        channels=roles("vis06, vis08, ir38, ir105, ir123"),
        mir={"ir38": Mir(3.80, 450, 2.0)},
        level1=(level1.FCI,),
        satellites="Meteosat-1[2-9]",
        geostationary=True,
    ),
    "slstr": SensorFacts(
        nadir_km=1.0,
        channels=roles("s2, s3, f1 s7, s8 f2, s9"),
        mir={"f1": Mir(3.74, 500, 1.0), "s7": Mir(3.74, 311, 1.0)},
        level1=(level1.SLSTR,),
        satellites="Sentinel-3.",
    ),
}
Sensor = StrEnum("Sensor", list(SENSORS))  # type: ignore[misc]
