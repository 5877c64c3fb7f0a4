import numpy as np
import pytest

from scarwatch.daemon.errors import InputError
from scarwatch.daemon.readers.burn_inputs import read_ndvi
from support import scenes

NDVI = np.linspace(-0.1, 0.8, 40 * 48).reshape(scenes.SHAPE)


@pytest.mark.parametrize(
    ("dtype", "factor", "fill", "facts"),
    [
        ("int16", 1e4, -3000, {"nodata": -3000}),
        ("int16", 1e4, -3000, {}),
        ("int16", 1e4, -3000, {"scales": [1e-4]}),
        ("int16", 1e4, -3000, {"scales": [1e4]}),
        ("int16", 1e4, -13000, {}),
        ("int16", 1e4, -9999, {"scales": [1e-4]}),
        ("int16", 1e4, -5000, {"tags": {"_FillValue": "-5000"}}),
        ("int16", 2e4, -3000, {"tags": {"scale_factor": "0.00005"}}),
        ("float32", 1e4, -3000, {}),
        ("float32", 1, -0.3, {}),
        ("float64", 1, -1e300, {}),
    ],
)
def test_ndvi_is_scaled_and_its_fill_is_missing(tmp_path, dtype, factor, fill, facts):
    stored = (NDVI * factor).astype(dtype)
    stored[:10] = fill
    values = read_ndvi(scenes.write(tmp_path / "n.tif", stored, **facts)).values
    assert np.isnan(values[:10]).all()
    assert values[10:] == pytest.approx(NDVI[10:], abs=2e-4)


def test_water_keeps_its_low_ndvi(tmp_path):
    lake = np.linspace(-0.5, 0.8, 14).repeat(140)[: NDVI.size].astype("f4")
    assert np.isfinite(read_ndvi(scenes.write(tmp_path / "n.tif", lake)).values).all()


@pytest.mark.parametrize("factor", [100, 250, 1000, 30000])
def test_counts_of_another_scale_are_not_guessed_at(tmp_path, factor):
    with pytest.raises(InputError, match="NDVI runs from -1 to 1"):
        read_ndvi(scenes.write(tmp_path / "n.tif", (NDVI * factor).astype("int16")))
