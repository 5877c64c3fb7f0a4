from dataclasses import replace

import pytest

from scarwatch.daemon.delivery import transports
from scarwatch.daemon.delivery.package import trial_package
from support.agencies import SECRET


@pytest.fixture(autouse=True)
def secret(monkeypatch):
    monkeypatch.setenv("TEST_SECRET", SECRET)


@pytest.fixture
def send(station):
    """Send some files, as the product test/t, to the one agency of these settings."""

    def to(settings, files=None):
        station.configure(settings)
        config = station.settings()
        package = trial_package(config.agency[0], "here", "t")
        manifest = {"manifest.json": package.files["manifest.json"]}
        package = replace(package, files=files | manifest) if files else package
        transports.send(package, config.agency[0], config)

    return to
