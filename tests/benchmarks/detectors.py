"""The three detectors on real scenes, and the plot of detection against fire size."""

import numpy as np
from matplotlib.figure import Figure

from scarwatch import algorithms as alg
from support.outside import ROOT

from . import real_scenes as real

PLOT = ROOT / "docs" / "detection.png"
I_BAND_M2 = 375**2
SHARES = np.array([0.5, 1, 1.5, 2, 2.5, 3, 4, 5, 7, 10, 15, 20, 30, 50]) / 10_000


def table(heading, rows):
    print(f"\n| {' | '.join(heading)} |\n{'|---' * len(heading)}|")
    for row in rows:
        print(f"| {' | '.join(row)} |")


def found_by_size():
    """For each detector, the share of the planted fires that it finds at each of `SHARES`."""
    curves = {name: [] for name in real.DETECTORS}
    for share in SHARES:
        scene, spots = real.planted(real.belarus(), share)
        for name, detect in real.DETECTORS.items():
            curves[name].append(detect(scene).mask[spots].mean())
    return curves


def column(detect, curve):
    (kincade, noaa), (glint, farm) = real.kincade(), real.glint()
    fire, soil, mirror = (detect(scene).mask for scene in (kincade, real.belarus(), glint))
    passes = [(hot, detect(scene).pixels.size > 0) for scene, hot in real.shishaldin()]
    planted = dict(zip(SHARES, curve, strict=True))
    return {
        "Kincade: of NOAA's 29, and others": f"{(fire & noaa).sum()}, {(fire & ~noaa).sum()}",
        "Belarus: of 3 hot points, and other clusters": (
            f"{sum(soil[point] for point in real.BELARUS_FIRES)}, {real.other_clusters(soil)}"
        ),
        "Planted in Belarus: 0.04% and 0.1% of a pixel": (
            f"{planted[0.0004]:.0%}, {planted[0.001]:.1%}"
        ),
        "Shishaldin: of 24 hot passes, and of 64 quiet": (
            f"{passes.count((True, True))}, {passes.count((False, True))}"
        ),
        "Night ABI, and SEVIRI: pixels": (
            ", ".join(str(detect(scene).pixels.size) for scene in real.fireless())
        ),
        "Glint: pixels at the farm, and clusters": f"{mirror[farm].sum()}, {real.clusters(mirror)}",
    }


def power_of_planted_fires():
    print("\nPower measured over the planted fires' own: median (5th to 95th percentile).")
    for flame in (600, 800, 1000, 1200):
        share = 0.001 * (800 / flame) ** 4
        scene, spots = real.planted(real.belarus(), share, flame)
        measures = scene.measures(alg.Detection(np.flatnonzero(spots), spots.shape, ()))
        low, middle, high = np.percentile(measures.power, [5, 50, 95]) / (
            5.67e-8 * flame**4 * share
        )
        print(f"  {flame:5} K  {middle:.2f} ({low:.2f} to {high:.2f})")


def plot(curves):
    figure = Figure(figsize=(7, 3.8), layout="constrained")
    axes = figure.subplots()
    for (name, curve), colour in zip(
        curves.items(), ("#777777", "#0072b2", "#d55e00"), strict=True
    ):
        axes.semilogx(SHARES * 100, np.multiply(curve, 100), "o-", label=name, color=colour, ms=4)
    ticks, areas = [0.005, 0.01, 0.02, 0.04, 0.1, 0.2, 0.5], [10, 20, 50, 100, 200, 500]
    axes.set_xticks(ticks, [f"{tick:g}%" for tick in ticks])
    scale = I_BAND_M2 / 100
    top = axes.secondary_xaxis("top", functions=(lambda x: x * scale, lambda x: x / scale))
    top.set_xticks(areas, [f"{area} m²" for area in areas])
    top.set_xlabel("Area in a 375 m pixel")
    axes.set(xlabel="Share of one pixel burning at 800 K", ylabel="Planted fires found (%)")
    axes.grid(alpha=0.3)
    axes.legend(loc="upper left")
    figure.savefig(PLOT, dpi=110, metadata={"Software": None})


def main():
    curves = found_by_size()
    columns = [column(detect, curves[name]) for name, detect in real.DETECTORS.items()]
    table(["Real scene", *curves], [[row, *(each[row] for each in columns)] for row in columns[0]])
    power_of_planted_fires()
    plot(curves)
    print(f"\nDrew {PLOT}")
