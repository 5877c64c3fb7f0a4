"""A station's configuration, state, clock and ground, as the stages need them."""

from .station import Station, open_station

__all__ = ["Station", "open_station"]
