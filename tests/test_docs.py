"""The manual's examples, run as they are written."""

import doctest
import re
import shlex
import shutil
import subprocess
import tomllib

import h5py
import numpy as np
import pytest

from scarwatch.daemon.config import Config, load_config
from scarwatch.daemon.config.loading import _keys
from support import scenes
from support.outside import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
STATION = '[station]\ndrop = "drop"\nstate = "state"\nproducts = "products"\nregions = "r.gpkg"\n'


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.DOTALL | re.MULTILINE)


TOML = [block for page in PAGES for block in blocks(page, "toml")]
TOML.append((ROOT / "deploy/station.toml").read_text())


def uncommented(text):
    return re.sub(r"^# (\w+ = |\[\[)", r"\1", text, flags=re.MULTILINE)


@pytest.mark.parametrize("text", TOML, ids=range(len(TOML)))
def test_each_example_configuration_loads_with_and_without_its_commented_keys(tmp_path, text):
    for variant in (text, uncommented(text)):
        (tmp_path / "s.toml").write_text(variant if "[station]" in text else STATION + variant)
        assert load_config(tmp_path / "s.toml").station.drop.name == "drop"


def test_every_key_is_documented_and_the_defaults_shown_are_true(tmp_path):
    written = set(re.findall(r"\w+", uncommented("\n".join(TOML))))
    assert {key[-1] for key in _keys(Config, ()) if key[0] != "rules"} <= written
    defaults = Config.model_validate(tomllib.loads(STATION))
    shown = tomllib.loads("\n".join(blocks(ROOT / "docs/configuration.md", "toml")))
    documented = Config.model_validate(shown)
    for section in ("detection", "scars", "fires", "watch", "passes", "retention", "http", "rules"):
        assert getattr(documented, section) == getattr(defaults, section)


def test_the_library_example():
    (example,) = blocks(ROOT / "docs/algorithms.md", "python")
    result = doctest.DocTestRunner().run(
        doctest.DocTestParser().get_doctest(example, {}, "docs", None, 0)
    )
    assert (result.failed, result.attempted > 10) == (0, True)


def write_cf(path, stack):
    """A NetCDF laid out as satpy's is."""
    x, y = (
        scenes.GRID.to_crs(np.arange(48) + 0.5, 0)[0],
        scenes.GRID.to_crs(0, np.arange(40) + 0.5)[1],
    )
    with h5py.File(path, "w") as file:
        for name, values in (("x", x), ("y", y)):
            file.create_dataset(name, data=values).make_scale(name)
            file[name].attrs.update(
                standard_name=np.bytes_(f"projection_{name}_coordinate"), units=np.bytes_("m")
            )
        file.create_dataset("area", data=0).attrs["crs_wkt"] = np.bytes_(scenes.GRID.crs.encode())
        for name, band in zip(("1", "2", "3b", "4", "5"), stack, strict=True):
            variable = file.create_dataset(f"CHANNEL_{name}", data=band)
            variable.attrs.update(
                grid_mapping=np.bytes_("area"), start_time=np.bytes_("2019-06-03 20:31:05")
            )
            for axis, dimension in zip(variable.dims, "yx", strict=True):
                axis.attach_scale(file[dimension])


def test_the_documented_commands(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_cf(tmp_path / "pass.nc", scenes.spreading(2))
    scenes.mosaic(tmp_path / "archive", 11)
    shutil.copy("pass.nc", "archive")
    scenes.firms(tmp_path / "firms.csv", *((2, 9, column) for column in range(10, 26)))
    for name, number in (("pre", 0), ("post", 11)):
        red, nir = scenes.spreading(number)[:2]
        scenes.write(tmp_path / f"{name}.tif", (nir - red) / (nir + red))
    scenes.polygons(tmp_path / "survey.geojson", {"fire": (10, 8, 26, 12)})
    scenes.write(tmp_path / "mosaic_20190530.tif", scenes.spreading(2))

    said = ""
    for page in ("README.md", "docs/setup.md", "docs/operations.md"):
        for line in "".join(blocks(ROOT / page, "sh")).splitlines():
            program, *arguments = shlex.split(line, comments=True)
            if program.endswith("scarwatch") and arguments[0] != "run":
                said += cli(*arguments).out
            elif program == "mv":
                subprocess.run([program, *arguments], check=True)
    for expected in ("8 hotspots", "Dice 1.000", "is sound", "Restored", "season/2019: 841 ha"):
        assert expected in said


def test_links_lead_somewhere():
    for page in PAGES:
        for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
            path = page.parent / target if target else page
            assert path.exists(), f"{page.name}: {target}"
            if anchor:
                headings = re.findall(r"^#+ (.*)", path.read_text(), re.MULTILINE)
                assert anchor in [h.lower().replace(" ", "-") for h in headings], (
                    f"{page.name}: {anchor}"
                )
