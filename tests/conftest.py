import contextlib
import io
import os
from types import SimpleNamespace

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ["AWS_EC2_METADATA_DISABLED"] = "true"
os.environ["NO_PROXY"] = os.environ["no_proxy"] = "127.0.0.1,localhost"

import pytest
from hypothesis import HealthCheck, settings

pytest.register_assert_rewrite("support")

from scarwatch.daemon.cli import main  # noqa: E402
from scarwatch.daemon.monitoring.logs import configure_logging  # noqa: E402
from support.stations import TestStation  # noqa: E402

configure_logging(brief=True)  # else a service on a thread would log into a command's output
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def _no_waiting_for_the_disk():
    """Only a power cut could tell. The tests of crashes run in other processes, which do sync."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(os, "fsync", os.fstat)
        yield


@pytest.fixture(scope="session")
def cli():
    """Run a command in this process, and check its exit code."""

    def run(*arguments, code=0):
        out, err = io.StringIO(), io.StringIO()
        with (
            contextlib.redirect_stdout(out),
            contextlib.redirect_stderr(err),
            pytest.raises(SystemExit) as ended,
        ):
            main([str(argument) for argument in arguments])
        assert (ended.value.code or 0) == code, out.getvalue() + err.getvalue()
        return SimpleNamespace(out=out.getvalue(), err=err.getvalue())

    return run


@pytest.fixture
def new_station(tmp_path, cli):
    return lambda name="station", settings="", **keys: TestStation(
        tmp_path / name, cli, settings, **keys
    )


@pytest.fixture
def station(new_station):
    return new_station()
