"""Choose the NDVI before and after a season's fires, filling cloud from the nearest composites."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import Self

import numpy as np

from ...algorithms.arrays import Band, Bytes, Mask, Pixels, sample
from ..errors import SeasonError
from ..readers.burn_inputs import NdviFile
from ..records.summaries import NdviOrigin

_LATER = timedelta(31)  # further past the post-fire date, leaf fall and snow hide a burn
_NEXT = timedelta(12)
_EARLIEST = 3  # composites at the start of a season that may stand in for last year's
_FEWEST_SHARED = 30


@dataclass
class Composite:
    """NDVI, and where it came from. `source` gives each pixel's position in `starts`."""

    ndvi: Band
    origin: list[NdviOrigin]
    starts: list[date] = field(default_factory=list)
    source: Bytes | None = None

    @classmethod
    def of_file(cls, file: NdviFile) -> Self:
        return cls(file.values, [NdviOrigin(file.origin.name, file.origin.sha256)])

    def too_late(self, pixels: Pixels, ordinals: Pixels) -> Mask:
        """Hotspots on or after the first day of their pixel's composite.

        A maximum keeps the greenest look, so a fire within the ten days may not show.
        """
        if self.source is None:
            return np.zeros(pixels.size, bool)
        starts = np.array([start.toordinal() for start in self.starts])
        return np.asarray(ordinals >= starts[self.source.ravel()[pixels]])


def choose_pair(
    this_season: Sequence[date],
    last_season: Sequence[date],
    post_fire: date,
    load: Callable[[date], Band],
    forest: Mask,
    given: tuple[Composite | None, Composite | None] = (None, None),
    deep: bool = False,
) -> tuple[Composite, Composite]:
    """The pre-fire and post-fire NDVI. Composites are named by their first days.

    With `deep`, each takes the maximum with the composite that follows it too. A burn's loss
    lasts, so this removes haze that one period's few looks let through, and no burn.
    """
    pre, post = given
    own = sorted(this_season)
    # Looking later keeps the season's burns; looking earlier loses the last of them.
    after = [start for start in own if post_fire <= start <= post_fire + _LATER]
    before = [start for start in reversed(own) if start < post_fire]
    post_order = after + before + [start for start in own if start > post_fire + _LATER]
    anniversary = post_fire.replace(year=post_fire.year - 1)
    pre_order = sorted(last_season, key=lambda start: (abs(start - anniversary), start))

    if pre is None:
        spare = own if post else [start for start in own if start < post_order[0]]
        earliest = spare[: max(1, min(_EARLIEST, len(spare) // 2))]
        pre = _fill(pre_order + earliest, load, forest, deep)
        if pre and not post:
            post_order = [start for start in post_order if start not in pre.starts]
    post = post or _fill(post_order, load, forest, deep)
    if pre is None or post is None:
        raise SeasonError(
            f"there is no clear {'post' if post is None else 'pre'}-fire NDVI composite. HANDS "
            "needs daylight scenes from two different 10-day periods; process more, or name NDVI "
            "files as `pre` and `post` under [season.composites.YEAR]"
        )
    return pre, post


def _fill(
    order: list[date], load: Callable[[date], Band], forest: Mask, deep: bool
) -> Composite | None:
    result = Composite(np.full(forest.shape, np.nan, np.float32), [])
    result.source = np.zeros(forest.shape, np.uint8)
    stride = max(1, min(forest.shape) // 300)
    gaps, total = forest.copy(), max(int(np.count_nonzero(forest)), 1)
    for start in order:
        follows = deep and bool(result.starts) and timedelta() < start - result.starts[0] < _NEXT
        if not follows and not gaps.any():
            continue
        ndvi = load(start)
        # Another period is greener or browner all over, which must not read as a burn.
        shared = sample(result.ndvi[::stride, ::stride] - ndvi[::stride, ::stride])
        ndvi += np.median(shared) if shared.size >= _FEWEST_SHARED else 0
        takes = gaps & np.isfinite(ndvi)
        if follows:
            takes |= ndvi > result.ndvi
        if takes.any():
            np.copyto(result.ndvi, ndvi, where=takes)
            np.copyto(result.source, len(result.starts), where=takes & gaps)
            result.starts.append(start)
            share = round(int(np.count_nonzero(takes)) / total, 6)
            result.origin.append(NdviOrigin(composite=start.isoformat(), share=share))
            gaps &= ~takes
        del ndvi, takes  # before the next is loaded
    return result if result.starts else None
