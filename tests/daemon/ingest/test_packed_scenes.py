"""A large scene stays in its 16 bits. It must give exactly what its unpacked twin gives."""

import numpy as np
import pytest

from benchmarks import canada
from scarwatch.algorithms.packed import Packed
from scarwatch.daemon.config import load_config
from scarwatch.daemon.ingest.observation import observe
from scarwatch.daemon.readers.headers import read_header
from scarwatch.daemon.readers.imagery import calibrated
from scarwatch.daemon.readers.imagery.scene import read_over
from scarwatch.daemon.readers.imagery.sources import group
from scarwatch.daemon.simulation.files import boreal_grid
from support import scenes

pytestmark = pytest.mark.system  # the kernels are compiled a second time
SCALES = (1e-4, 1e-4, 0.01, 0.01, 0.01)


@pytest.mark.parametrize(
    ("algorithm", "name", "kind", "settings"),
    [
        ("cfda", "mosaic_20190711", "uint16", ""),
        ("igbp", "mosaic_20190711", "int16", ""),
        ("robust", "mosaic_20190711", "int16", ""),
        pytest.param("robust", "noaa19_20190712T0330", "uint16", "", id="across the terminator"),
        pytest.param("cfda", "night_20190711T0800", "uint16", "", id="by night"),
        ("cfda", "noaa19_20190711T2000", "uint16", '[input]\nsun_correction = "apply"'),
    ],
)
def test_a_packed_scene_gives_the_same_pass(
    new_station, monkeypatch, algorithm, name, kind, settings
):
    stack = np.stack(canada.world().day(canada.PEAK).scene.bands)
    stack[2, 300:303, 200:203] = 350  # so hot that it may have folded
    stack[:2, :, -40:] = np.nan
    stack[:2] *= not name.startswith("night")
    offsets, fill = (0, 0, *[300 * (kind == "int16")] * 3), np.iinfo(kind).max
    numbers = (stack - np.reshape(offsets, (5, 1, 1))) / np.reshape(SCALES, (5, 1, 1))
    stored = np.nan_to_num(numbers.round().clip(np.iinfo(kind).min), nan=fill).astype(kind)
    station = new_station("station", f'[detection]\nalgorithm = "{algorithm}"\n{settings}')
    grid, config = boreal_grid(stack.shape[1:]), load_config(station.config)
    facts = {"nodata": fill, "scales": SCALES, "offsets": offsets}
    path = scenes.write(station.inbox / f"{name}.tif", stored, grid, **facts)
    (source,) = group([read_header(path, config)])

    plain = observe(source, config, grid)
    monkeypatch.setattr(calibrated, "_FEWEST_PACKED", 0)
    scene, packed = read_over(source, config.input, grid).scene, observe(source, config, grid)
    assert isinstance(scene.t3, Packed)
    assert isinstance(scene.r1, Packed) == name.startswith("mosaic")
    assert (plain.facts.robust_funnel or plain.facts.funnel)[-1] > 5
    assert (packed.facts, packed.hotspots) == (plain.facts, plain.hotspots)
    np.testing.assert_equal(packed.arrays, plain.arrays)
