"""Every sensor that we know. Adding one here adds it everywhere."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum

SHORTWAVE = "3A"  # 1.6 µm, which Metop sends by day in place of 3.7 µm


@dataclass(frozen=True)
class SensorFacts:
    """`channels` gives the sensor's names for each role, the better choice first."""

    nadir_km: float
    channels: Mapping[str, str]


SENSORS = {
    "avhrr": SensorFacts(
        1.1, {"R1": "1", "R2": "2", "T3": "3b 3", "T4": "4", "T5": "5", "3A": "3a"}
    ),
    "viirs": SensorFacts(
        0.375, {"R1": "i1 m5", "R2": "i2 m7", "T3": "i4 m13 m12", "T4": "i5 m15", "T5": "m16"}
    ),
    "modis": SensorFacts(1.0, {"R1": "1", "R2": "2", "T3": "21 22 20", "T4": "31", "T5": "32"}),
    "abi": SensorFacts(2.0, {"R1": "2", "R2": "3", "T3": "7", "T4": "14 13", "T5": "15"}),
}
Sensor = StrEnum("Sensor", list(SENSORS))  # type: ignore[misc]
