"""The 8-connected patches of a dense mask, flooded a word at a time from some of their pixels."""

from typing import NamedTuple

import numpy as np

from .arrays import Band, Mask, Pixels
from .bits import FIRST, NONE, TOP, Bits, Word, word_below
from .jit import Part, in_parts, serial, share_of

_SWEEPS = 4  # down and up again; they leave only the winding parts of a patch to the flood


def connected(mask: Bits, seeds: Bits) -> Bits:
    """The patches that hold a seed."""
    reached = mask & seeds
    for _ in range(_SWEEPS):
        _sweep(mask, reached, 1, len(mask) - 1, 1)
        _sweep(mask, reached, len(mask) - 2, 0, -1)
    unreached, waiting = mask ^ reached, np.zeros_like(mask)
    _touching(unreached, reached, waiting)
    queue, starts = np.empty(_room(unreached), np.int64), np.flatnonzero(waiting)
    queue[: starts.size] = starts
    _flood(unreached.ravel(), waiting.ravel(), mask.shape[1], queue, starts.size)
    return mask ^ unreached


class _Pieces(NamedTuple):
    """A piece is the part of a patch in one word."""

    words: Pixels
    bits: Bits
    labels: Pixels


class Patches:
    """The patches that hold one of the sorted `seeds`. Their labels run from 0 to `count`, which is
    the label of a seed outside the mask."""

    def __init__(self, mask: Bits, seeds: Pixels, width: int) -> None:
        rows, columns = np.divmod(seeds, width)
        words, places = (rows + 1) * mask.shape[1] + columns // 64 + 1, (columns % 64).astype(Word)
        self._shape, firsts, room = mask.shape, np.full(seeds.size, seeds.size), _room(mask)

        def flood(part: Part) -> _Pieces:
            own = share_of(part, seeds.size)
            queue = np.empty(room, np.int64)
            pieces = _Pieces(np.empty_like(queue), np.empty(room, Word), np.empty_like(queue))
            inputs = mask.ravel(), mask.shape[1], words, FIRST << places, own.start, own.stop
            total = _flood_each(*inputs, queue, *pieces, firsts)
            return _Pieces(pieces.words[:total], pieces.bits[:total], pieces.labels[:total])

        parts = in_parts(flood, mask.size)  # few threads, since each has its own copies
        ranks = np.append(0, np.cumsum(firsts == np.arange(seeds.size)))
        self.labels, self.count = ranks[firsts], int(ranks[-1])
        self._parts = [part._replace(labels=ranks[part.labels]) for part in parts]

    def sizes(self) -> Pixels:
        sizes = np.zeros(self.count + 1, np.int64)
        for _, bits, labels in self._parts:
            sizes += np.bincount(labels, np.bitwise_count(bits), sizes.size).astype(np.int64)
        return sizes

    def only(self, chosen: Mask) -> Bits:
        """The patches whose labels are chosen."""
        whole = np.zeros(self._shape, Word)
        for words, bits, labels in self._parts:  # no two pieces share a pixel
            np.add.at(whole.ravel(), words[chosen[labels]], bits[chosen[labels]])
        return whole

    def below(self, values: Band, limits: Band) -> Bits:
        """The pixels whose value is below their patch's limit."""

        def keep(part: Part) -> Bits:
            kept = np.zeros(self._shape, Word)
            for pieces in self._parts[part[0] :: part[1]]:
                _keep_below(values, limits, *pieces, kept)
            return kept

        first, *others = in_parts(keep, values.size // 64)
        for other in others:
            first |= other
        return first


def _room(mask: Bits) -> int:
    """For a flood's queue or its pieces, since each takes at least one whole run along a row."""
    return int(np.bitwise_count(mask & ~(mask << FIRST)).sum()) + 1


@serial
def _runs(seeds: Word, word: Word) -> Word:
    """The runs of `word` that hold a seed."""
    up = down = word
    for shift in range(6):
        step = FIRST << Word(shift)
        seeds |= up & seeds << step | down & seeds >> step
        up, down = up & up << step, down & down >> step
    return seeds


@serial
def _beside(row: Bits, x: int) -> Word:
    """The pixels of a word that are, or are next to, one that is set in the row."""
    word = row[x + 1]
    return Word(word | word << FIRST | word >> FIRST | row[x] >> TOP | row[x + 2] << TOP)


@serial
def _sweep(mask: Bits, reached: Bits, start: int, stop: int, step: int) -> None:
    for y in range(start, stop, step):
        row, last, own = mask[y, 1:], reached[y - step], reached[y, 1:]
        for x in range(row.size - 1):
            own[x] = _runs(own[x] | row[x] & _beside(last, x), row[x])


@serial
def _touching(unreached: Bits, reached: Bits, found: Bits) -> None:
    for y in range(1, len(reached) - 1):
        row, out = unreached[y, 1:], found[y, 1:]
        for near in range(y - 1, y + 2):
            other = reached[near]
            for x in range(row.size - 1):
                out[x] |= row[x] & _beside(other, x)


@serial
def _flood(unreached: Bits, waiting: Bits, stride: int, queue: Pixels, tail: int) -> int:
    """Spread from the `waiting` bits of the words in `queue`, and return its final length."""
    head = 0
    while head < tail:
        word = queue[head]
        head += 1
        taken = _runs(waiting[Word(word)], unreached[Word(word)])
        waiting[Word(word)] = NONE
        unreached[Word(word)] ^= taken
        wide = taken | taken << FIRST | taken >> FIRST
        for side, reach in ((0, wide), (-1, taken << TOP), (1, taken >> TOP)):
            if reach:
                for near in (word + side - stride, word + side, word + side + stride):
                    at = Word(near)  # unsigned, which spares the test for a negative index
                    new = reach & unreached[at]
                    queue[Word(tail)] = near  # overwritten unless it counts, to spare a branch
                    tail += (new != NONE) & (waiting[at] == NONE)
                    waiting[at] |= new
    return tail


@serial
def _flood_each(
    mask: Bits, stride: int, seed_words: Pixels, seed_bits: Bits, start: int, stop: int,
    queue: Pixels, words: Pixels, bits: Bits, labels: Pixels, seed_labels: Pixels,
) -> int:  # fmt: skip
    """Label, by its position, the patch of each seed from `start` to `stop` that is the first in
    it. Returns the count of their pieces."""
    unreached, unclaimed, waiting = mask.copy(), mask.copy(), np.zeros(mask.size, Word)
    first_seed, total = np.zeros(mask.size, np.int32), 0
    for seed in range(seed_words.size, 0, -1):
        first_seed[seed_words[seed - 1]] = seed - 1
    for seed in range(start, stop):
        if not unreached[seed_words[seed]] & seed_bits[seed]:
            continue
        queue[0], waiting[seed_words[seed]], before = seed_words[seed], seed_bits[seed], total
        held = []
        for word in queue[: _flood(unreached, waiting, stride, queue, 1)]:
            piece = unclaimed[word] ^ unreached[word]
            if piece:
                words[total], bits[total], labels[total] = word, piece, seed
                unclaimed[word], other = unreached[word], first_seed[word]
                total += 1
                while other < seed_words.size and seed_words[other] == word:
                    if piece & seed_bits[other]:
                        held.append(other)
                    other += 1
        if min(held) < seed:  # another thread has it
            total = before
        else:
            for other in held:
                seed_labels[other] = seed
    return total


@serial
def _keep_below(
    values: Band, limits: Band, words: Pixels, bits: Bits, labels: Pixels, kept: Bits
) -> None:
    for piece in range(words.size):
        row, column = divmod(words[piece], kept.shape[1])
        kept[row, column] |= bits[piece] & word_below(values, row, column, limits[labels[piece]])
