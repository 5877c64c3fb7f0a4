"""Delivery to a local or mounted folder."""

from pathlib import Path

from ...state.durable import write_folder
from ..config import Config
from ..config.agencies import Agency
from .package import Package


def send(package: Package, agency: Agency, _: Config) -> None:
    write_folder(Path(agency.url, package.folder), package.files)
