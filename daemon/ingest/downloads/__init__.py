"""Tables that the station fetches itself, into a folder of its own under the state's."""

from .downloader import Downloader
from .standing import Standing, standings

__all__ = ["Downloader", "Standing", "standings"]
