"""The iterative confirmation of potential scars (Pu and others 2004, Figure 1d)."""

import numpy as np

from .arrays import Mask, Pixels
from .pixels import around, count_neighbours, paint


def confirm(potential: Pixels, hotspots: Mask, support: Mask, most_neighbours: int) -> Pixels:
    """The potential scars that the rounds confirm.

    Round 1 needs a neighbour in `hotspots`. Later rounds count neighbours that are in `support`
    or already confirmed, and need one, two and so on up to `most_neighbours`.
    """
    waiting, support = paint(potential, support.shape), support.copy()

    def accept(pixels: Pixels) -> Pixels:
        waiting.ravel()[pixels] = False
        support.ravel()[pixels] = True
        return pixels

    rounds = [accept(potential[count_neighbours(hotspots, potential) > 0])]
    candidates, needed = potential[waiting.ravel()[potential]], 1
    while candidates.size:
        rounds.append(accept(candidates[count_neighbours(support, candidates) >= needed]))
        # The bar never falls, so only a pixel that has just gained a neighbour can now pass.
        near = around(rounds[-1], support.shape)
        candidates, needed = near[waiting.ravel()[near]], min(needed + 1, most_neighbours)
    return np.concatenate(rounds)
