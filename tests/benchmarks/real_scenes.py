"""The real scenes, as the library takes them, and fires planted in them by Planck's law."""

import csv
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
import rasterio
from scipy import ndimage

from reference.common import SQUARE
from reference.robust import kelvin, planck
from scarwatch import algorithms as alg
from support.outside import data

ABI = alg.Radiometer(wavelength=3.89, saturation=411)
SEVIRI = alg.Radiometer(wavelength=3.92, saturation=335)
VIIRS = alg.Radiometer(wavelength=3.74, saturation=367)
BELARUS_FIRES = ((565, 929), (798, 1301), (953, 1255))  # model-labelled


@dataclass(frozen=True)
class Real:
    """`sun_zenith` is that of the scene's middle."""

    scene: alg.Scene
    radiometer: alg.Radiometer
    sun_zenith: float

    @property
    def options(self):
        return {"radiometer": self.radiometer, "view": alg.View(sun_zenith=self.sun_zenith)}

    def robust(self):
        return alg.robust_detect(self.scene, **self.options)

    def measures(self, found, area_km2=1.0):
        return alg.measure_hotspots(self.scene, found, area_km2, **self.options)


DETECTORS = {
    "CFDA": lambda real: alg.cfda(real.scene),
    "IGBP": lambda real: alg.igbp(real.scene),
    "Robust": Real.robust,
}


def stack(pattern):
    bands = []
    for path in data(pattern):
        with rasterio.open(path) as dataset:
            bands.extend(dataset.read())
    return bands


def clusters(mask):
    return ndimage.label(mask, SQUARE)[1]


def kincade():
    """The scene, and NOAA's fire pixels."""
    (codes,) = stack("goes17-kincade-2019/*_fdc_mask.tif")
    scene = alg.Scene(*stack("goes17-kincade-2019/*_5band.tif"))
    return Real(scene, ABI, 51), np.isin(codes, [*range(10, 16), *range(30, 36)])


def glint():
    """The scene, and the solar farm with a margin."""
    (farm,) = stack("goes17-glint-*/*_glint_mask.tif")
    scene = alg.Scene(*stack("goes17-glint-*/*_4band.tif"))
    return Real(scene, ABI, 24), ndimage.binary_dilation(farm > 0, SQUARE, 2)


@cache
def belarus():
    r1, r2, t3, t4 = stack("viirs-belarus-2023/*.tiff")
    return Real(alg.Scene(r1 / 100, r2 / 100, t3, t4), VIIRS, 46)


def other_clusters(mask):
    labels, count = ndimage.label(mask, SQUARE)
    return count - len({labels[point] for point in BELARUS_FIRES} - {0})


def fireless():
    return [
        Real(alg.Scene(None, None, *stack("goes17-night-*/*_5band.tif")[2:]), ABI, 140),
        Real(alg.Scene(*stack("seviri-*/*_5band.tif")), SEVIRI, 15),
    ]


def shishaldin():
    """Each night pass, and whether HotLINK calls it hot."""
    (table,) = data("viirs-night-shishaldin-2019/hotlink_reference.csv")
    for row in csv.DictReader(table.read_text().splitlines()):
        scene = alg.Scene(None, None, *stack(f"viirs-night-shishaldin-2019/passes/{row['file']}"))
        yield Real(scene, VIIRS, float(row["solar_zenith"])), int(row["hotlink_hot_pixels"]) > 0


def with_fire(temperature, share, flame, um):
    return kelvin((1 - share) * planck(temperature, um) + share * planck(flame, um), um)


def planted(real, share, flame=800.0):
    """The scene with `share` of every 23rd clear pixel alight, and those pixels."""
    spots = np.zeros(real.scene.shape, bool)
    spots[10::23, 10::23] = True
    spots &= alg.sky_mask(real.scene) == alg.Sky.CLEAR
    t3, t4 = real.scene.t3.copy(), real.scene.t4.copy()
    hot = with_fire(t3[spots].astype(float), share, flame, real.radiometer.wavelength)
    t3[spots] = np.minimum(hot, real.radiometer.saturation)
    t4[spots] = with_fire(t4[spots].astype(float), share, flame, 11.45)
    return replace(real, scene=alg.Scene(real.scene.r1, real.scene.r2, t3, t4)), spots
