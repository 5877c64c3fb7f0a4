"""The package as users get it, away from the checkout."""

import json
import os
import shutil
import subprocess
import sys
import tomllib

import pytest

from support.outside import ROOT, program

pytestmark = pytest.mark.system

EVERY_LIBRARY = [  # between them, these tests call each dependency
    "tests/test_docs.py::test_the_documented_commands",
    "tests/daemon/config",
    "tests/daemon/monitoring/test_passes.py",
    "tests/daemon/products/test_products.py",
    "tests/daemon/web/test_api.py",
    *(f"tests/daemon/delivery/test_{n}.py" for n in ("alert_rules", "destinations", "sftp")),
]


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, check=False, **options)
    assert done.returncode == 0, done.stdout[-3000:] + done.stderr[-3000:]
    return done.stdout


@pytest.fixture
def repository(tmp_path):
    """A fresh repository of the working tree's tracked files."""
    git, copy = program("git"), tmp_path / "repository"
    for name in run(git, "ls-files", cwd=ROOT).splitlines():
        (copy / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, copy / name)
    author = "-c", "user.name=test", "-c", "user.email=test@example.org"
    for command in (["init"], ["add", "."], [*author, "commit", "-m", "test"]):
        run(git, *command, cwd=copy)
    return copy


@pytest.mark.parametrize(("source", "extras"), [("wheel", ""), ("git", "[apprise,s3,satpy,sftp]")])
def test_an_install_runs_the_demo(repository, tmp_path, source, extras):
    run(sys.executable, "-m", "venv", tmp_path / "venv")
    pip, requirement = (
        tmp_path / "venv/bin/pip",
        f"scarwatch{extras} @ git+file://localhost{repository}",
    )
    if source == "wheel":
        run(pip, "wheel", "--no-deps", "--wheel-dir", tmp_path, repository)
        requirement = next(tmp_path.glob("scarwatch-*.whl"))
    run(pip, "install", requirement)
    shutil.rmtree(repository)
    assert "report.html" in run(pip.with_name("scarwatch"), "demo", "--once", cwd=tmp_path)
    summary = json.loads((tmp_path / "demo/agency/season/2019/summary.json").read_text())
    assert summary["simulated"]
    assert summary["burned_area_ha"] > 0
    assert list(tmp_path.glob("venv/lib/*/site-packages/scarwatch/daemon/web/static/page.js"))


def test_the_lowest_versions_that_are_allowed_work(repository, tmp_path):
    """Each direct dependency is at its lower bound, and whatever they need is the newest."""
    project = tomllib.loads((repository / "pyproject.toml").read_text())["project"]
    extras = [project["optional-dependencies"][name] for name in ("apprise", "s3", "sftp")]
    needs = [need for group in (project["dependencies"], *extras) for need in group]
    pins = [need.replace(">=", "==") for need in needs]
    run(sys.executable, "-m", "venv", tmp_path / "venv")
    pip, tools = tmp_path / "venv/bin/pip", ["pytest", "hypothesis", "aiosmtpd", "trustme"]
    run(pip, "install", "--no-compile", "--prefer-binary", repository, *pins, *tools, "jsonschema")

    bare = subprocess.run([pip.with_name("scarwatch"), "hands"], capture_output=True, text=True)
    assert (bare.returncode, "Missing option '--pre'" in bare.stderr) == (2, True), bare.stderr
    harmless = "-Wignore:numpy.ndarray size changed"  # as NumPy itself has it, outside pytest
    run(
        pip.with_name("pytest"),
        "-q",
        "--disable-warnings",
        harmless,
        *EVERY_LIBRARY,
        cwd=repository,
    )


def test_the_install_command_enables_the_service(repository, tmp_path):
    program("systemd-sysusers")
    if os.geteuid():
        pytest.skip("the install command needs root")
    root = tmp_path / "root"
    (root / "etc/scarwatch").mkdir(parents=True)
    (root / "etc/scarwatch/station.toml").write_text("# the operator's own")
    run(
        repository / "deploy/install",
        env=os.environ | {"ROOT": str(root), "PYTHON": sys.executable},
    )
    assert (root / "etc/systemd/system/multi-user.target.wants/scarwatch.service").is_symlink()
    assert "scarwatch:" in (root / "etc/passwd").read_text()
    assert (root / "etc/scarwatch/station.toml").read_text() == "# the operator's own"
    assert run(root / "opt/scarwatch/bin/scarwatch", "--version").startswith("scarwatch ")
