"""Which of the robust method's marked pixels become scars."""

from typing import Any

import numpy as np

from .arrays import Mask, Pixels
from .jit import serial
from .pixels import contrast, sorted_neighbours
from .vegetation import NDVI_STEP, PackedNdvi


@serial
def _is_burned(
    marks: Any, pixels: Pixels, i: int, near: Pixels, green: PackedNdvi, rule: Any
) -> bool:
    mark, width = marks[i], green.shape[1]
    earliest = mark.last_green - rule.link_days
    beside_scar, latest_hot = False, mark.last_hot
    flame_first = mark.first_hot > 0 and earliest <= mark.first_hot <= mark.first_low
    deepest, hot_neighbours, low_neighbours = np.float32(0), 0, 0
    for j in near:
        other = marks[j]
        if other.scar or other.looks >= rule.looks:
            deepest = max(deepest, other.loss)
        low_neighbours += other.looks >= min(mark.looks, rule.looks)
        hot_neighbours += other.last_hot > 0 and other.last_hot >= earliest
        latest_hot = max(latest_hot, other.last_hot)
        flame_first |= other.first_hot > 0 and earliest <= other.first_hot <= mark.first_low
        beside_scar = beside_scar or (other.scar > 0 and other.first_low >= earliest)
    was_hot = mark.last_hot > 0 and mark.last_hot >= earliest

    # Inside a group of hotspots, one low look after the flames have passed is proof enough.
    burnt_out = (
        was_hot and mark.last_hot < mark.last_low and min(hot_neighbours, low_neighbours) > 2
    )
    if mark.looks < rule.looks and not burnt_out:
        return False
    # A pixel on the rim that lost far less than its neighbour is mostly unburned.
    if mark.loss < rule.edge_share * deepest:
        return False
    # Nor does a scar creep along a shore, which each day's slip darkens a little.
    relief = contrast(green, mark.pixel) * NDVI_STEP
    if (
        not was_hot
        and mark.loss < rule.shore_share * relief
        and low_neighbours < rule.enclosing_neighbours
    ):
        return False
    if beside_scar:
        return bool(was_hot or mark.loss >= rule.edge_share * _depth(marks, pixels, i, width, rule))
    # A hotspot on ground that had already faded, as in autumn or a clear-cut, did not cause that.
    if not flame_first:
        return False
    # A scar may not start where a slip towards a lake or an old burn would explain the loss.
    # No slip darkens a pixel on all sides at once.
    surrounded = low_neighbours == 8 and hot_neighbours >= 3
    if mark.loss <= rule.least_loss + rule.slip_share * relief and not surrounded:
        return False
    # Shores flicker in thin lines, and glint is followed by green ground. Either must last longer.
    solid = low_neighbours >= (3 if mark.looks >= rule.looks else 5)
    prompt = solid and latest_hot >= mark.last_green
    lasting = low_neighbours > 0 and mark.looks >= 3 * rule.looks
    return bool(prompt or lasting)


@serial
def grow(marks: Any, pixels: Pixels, wildland: Mask, green: PackedNdvi, rules: Any) -> None:
    """Confirm scars outwards from hotspots and from recent scars."""
    sources, width = np.empty(2 * marks.size, np.int64), green.shape[1]
    total = 0
    for i in range(marks.size):
        if marks[i].last_hot or marks[i].scar:
            sources[total] = i
            total += 1
    candidates, near = np.empty(9, np.int64), np.empty(8, np.int64)
    while total:
        total -= 1
        count = sorted_neighbours(pixels, sources[total], width, candidates)
        candidates[count] = sources[total]
        for i in candidates[: count + 1]:
            mark = marks[i]
            if mark.scar or not mark.looks or not wildland[mark.pixel]:
                continue
            beside = near[: sorted_neighbours(pixels, i, width, near)]
            if _is_burned(marks, pixels, i, beside, green, rules[0]):
                mark.scar = min(mark.first_low, mark.first_hot or mark.first_low)
                sources[total] = i
                total += 1


@serial
def _depth(marks: Any, pixels: Pixels, i: int, width: int, rule: Any) -> float:
    """The mean loss of the scars around a pixel, or 0. A rim alone would make any burn faint."""
    reach, column, total, count = int(rule.near_pixels), pixels[i] % width, 0.0, 0
    for row in range(-reach, reach + 1):
        middle = pixels[i] + row * width
        j = np.searchsorted(pixels, middle - min(reach, column))
        while j < pixels.size and pixels[j] <= middle + min(reach, width - 1 - column):
            if marks[j].scar and marks[j].looks:
                total, count = total + marks[j].loss, count + 1
            j += 1
    return total / max(count, 1)


@serial
def enclose(marks: Any, pixels: Pixels, wildland: Mask, width: int, rules: Any) -> None:
    """Fill in what scars and hotspots surround. In a faint burn, noise alone leaves many holes."""
    rule, near = rules[0], np.empty(8, np.int64)
    dates = np.zeros(marks.size, np.int16)
    for i in range(marks.size):
        mark = marks[i]
        if mark.scar or not wildland[mark.pixel]:
            continue
        scars, burning, latest = 0, 0, 0
        for j in near[: sorted_neighbours(pixels, i, width, near)]:
            other = marks[j]
            if other.scar:
                scars, latest = scars + 1, max(latest, other.scar)
            else:
                burning += other.last_hot > 0
        around = scars + burning if scars else 0
        if around >= rule.enclosing_neighbours or (
            around >= rule.faint_neighbours
            and _depth(marks, pixels, i, width, rule) < rule.faint_loss
        ):
            dates[i] = mark.first_hot or latest
    for filled in np.flatnonzero(dates):
        marks[filled].scar = dates[filled]
