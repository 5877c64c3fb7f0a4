import json
import shutil

import pytest

from promises import stored


@pytest.fixture(scope="session")
def kept(tmp_path_factory):
    """The archive, unpacked. It is only ever copied from."""
    return stored.unpack(tmp_path_factory.mktemp("kept"))


@pytest.fixture(scope="session")
def answered(kept):
    """What the released service answered, by route, just before its state was stored."""
    return json.loads((kept / "answers.json").read_text())


@pytest.fixture(scope="session")
def new_run(tmp_path_factory, cli, kept):
    """Today's code on the same files in order, and a copy of its products that nothing changes."""
    folder = tmp_path_factory.mktemp("new")
    station = stored.run_in_order(folder / "station", cli, kept)
    return station, shutil.copytree(station.products, folder / "products")


@pytest.fixture(scope="module", params=[stored.upgraded, stored.restored])
def old_station(request, tmp_path_factory, cli, kept):
    """Makes stations on the format 1 state, and then on its backup."""
    return lambda: request.param(tmp_path_factory.mktemp("old") / "station", cli, kept)
