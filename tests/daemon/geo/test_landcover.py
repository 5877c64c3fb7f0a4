import numpy as np
import pytest
import rasterio

from scarwatch.daemon.config.station import StationSettings
from scarwatch.daemon.errors import ConfigError
from scarwatch.daemon.geo.grid import Grid
from scarwatch.daemon.geo.landcover import land_cover
from support import scenes
from support.scenes import GRID, SHAPE


def finer(times):
    a, b, c, d, e, f = GRID.coefficients
    return Grid(GRID.crs, (a / times, b, c, d, e / times, f), SHAPE[1] * times, SHAPE[0] * times)


def cover(path, grid=GRID, **keys):
    return land_cover(
        StationSettings(drop="a", state="b", products="c", landcover=path, **keys), grid
    )


def named(found, row=0, column=0):
    return found.names[found.classes[row, column]], bool(found.burnable[row, column])


@pytest.mark.parametrize("times", [1, 4])
@pytest.mark.parametrize(
    ("dtype", "fill", "declared"),
    [
        ("int16", -9999, True),
        ("int16", -9999, False),
        ("int16", 0, True),
        ("int8", -128, True),
        ("int32", -(2**31), True),
        ("uint32", 2**32 - 1, True),
        ("uint8", 99, True),
        ("float32", np.nan, True),
        ("float32", np.nan, False),
        ("float32", np.finfo("f4").min, True),
        ("float64", np.finfo("f8").min, True),
    ],
)
def test_nodata_of_any_value_or_type_is_unknown_and_burns(tmp_path, dtype, fill, declared, times):
    codes = np.full(finer(times).shape, 12, dtype)
    codes[: 20 * times] = fill
    found = cover(
        scenes.write(tmp_path / "c.tif", codes, finer(times), nodata=fill if declared else None)
    )
    assert (named(found), named(found, 30)) == (("Unknown", True), ("Cropland", False))
    assert found.names == ("Cropland", "Unknown")


def test_a_mask_band_is_honoured(tmp_path):
    codes = np.zeros(SHAPE, np.uint8)
    with rasterio.open(scenes.write(tmp_path / "c.tif", codes), "r+") as dataset:
        dataset.write_mask(np.indices(SHAPE)[0] >= 20)
    found = cover(tmp_path / "c.tif")
    assert (named(found), named(found, 30)) == (("Unknown", True), ("Water", False))


def with_river(path, land, river, times=10):
    codes = np.full(finer(times).shape, land, np.uint8)
    codes[-1] = river
    return scenes.write(path, codes, finer(times))


@pytest.mark.parametrize(
    ("name", "land", "river", "times", "expected"),
    [
        ("c.tif", 10, 80, 10, ("Tree cover", True)),
        ("c.tif", 11, 18, 10, ("Polar shrubland", True)),
        ("c.tif", 70, 210, 3, ("Evergreen needleleaf forest", True)),
        ("c.tif", 10, 210, 3, ("Cropland", False)),
        ("c.tif", 111, 80, 10, ("Closed forest", True)),
        ("c.tif", 42, 11, 10, ("Evergreen forest", True)),
        ("c.tif", 10, 17, 2, ("Grassland", False)),
        ("ESA_WorldCover_clip.tif", 10, 10, 2, ("Tree cover", True)),
    ],
)
def test_a_legend_is_known_by_the_files_own_codes(tmp_path, name, land, river, times, expected):
    path = with_river(tmp_path / name, land, river, times)
    assert (
        named(cover(path)) == named(cover(path, GRID.window(slice(0, 2), slice(0, 2)))) == expected
    )


def test_a_legend_in_doubt_takes_one_setting(tmp_path):
    path = with_river(tmp_path / "c.tif", 70, 80, 3)
    with pytest.raises(ConfigError, match=r'Set `legend` to "worldcover" or "cci".*`burnable`'):
        cover(path)
    assert named(cover(path, legend="cci")) == ("Evergreen needleleaf forest", True)
    assert named(cover(path, legend="worldcover", burnable=[70])) == ("Snow and ice", True)
    with pytest.raises(ConfigError, match="are not all NALCMS's"):
        cover(path, legend="nalcms")
    assert "Set `station.legend`" in cover(with_river(tmp_path / "fine.tif", 11, 1)).notes[0]
