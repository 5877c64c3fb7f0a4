"""The 8-connected patches of a dense mask, flooded a word at a time from some of their pixels."""

import numpy as np

from .arrays import Band, Mask, Pixels
from .bits import FIRST, NONE, Bits, Word, word_below
from .jit import Part, parallel, serial, share


def connected(mask: Bits, seeds: Bits) -> Bits:
    """The patches that hold a seed."""
    unreached, waiting = mask.copy(), mask & seeds
    _flood_all(unreached.ravel(), waiting.ravel(), mask.shape[1], *_room(mask))
    return mask ^ unreached


class Patches:
    """The patches that hold one of the `seeds`. Their labels run from 0 to `count`, which is the
    label of a seed outside the mask."""

    def __init__(self, mask: Bits, seeds: Pixels, width: int) -> None:
        rows, columns = np.divmod(seeds, width)
        words, places = (rows + 1) * mask.shape[1] + columns // 64 + 1, (columns % 64).astype(Word)
        self._shape, self.labels = mask.shape, np.full(seeds.size, -1)
        # A piece is the part of a patch that one step of the flood took from one word.
        queue, words_of, bits_of = _room(mask)
        labels_of = np.empty_like(words_of)
        inputs = mask.flatten(), mask.shape[1], words, FIRST << places, queue
        self.count, pieces = _flood_each(*inputs, words_of, bits_of, labels_of, self.labels)
        self.labels[self.labels < 0] = self.count
        self._pieces = words_of[:pieces], bits_of[:pieces], labels_of[:pieces]

    def sizes(self) -> Pixels:
        _, bits, labels = self._pieces
        return np.bincount(labels, np.bitwise_count(bits), self.count + 1).astype(np.int64)

    def only(self, chosen: Mask) -> Bits:
        """The patches whose labels are chosen."""
        words, bits, labels = self._pieces
        return self._joined(words[chosen[labels]], bits[chosen[labels]])

    def below(self, values: Band, limits: Band) -> Bits:
        """The pixels whose value is below their patch's limit."""
        words, bits, labels = self._pieces
        kept = bits.copy()
        _keep_below(values, limits[labels], self._shape[1], words, kept)
        return self._joined(words, kept)

    def _joined(self, words: Pixels, bits: Bits) -> Bits:
        whole = np.zeros(self._shape, Word)
        np.add.at(whole.ravel(), words, bits)  # no two pieces share a pixel
        return whole


def _room(mask: Bits) -> tuple[Pixels, Pixels, Bits]:
    """A ring of words to visit, and room for as many pieces as the mask has runs along rows."""
    runs = int(np.bitwise_count(mask & ~(mask << FIRST)).sum())
    ring = np.empty(1 << mask.size.bit_length(), np.int64)
    return ring, np.empty(runs, np.int64), np.empty(runs, Word)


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
def _flood(
    unreached: Bits, waiting: Bits, stride: int, queue: Pixels, tail: int,
    words: Pixels, bits: Bits, total: int,
) -> int:  # fmt: skip
    """Spread from the `waiting` bits of the words in `queue`. Returns the new total of pieces."""
    head, ring = 0, queue.size - 1
    while head < tail:
        word = queue[head & ring]
        head += 1
        piece = _runs(waiting[word], unreached[word])
        waiting[word], unreached[word] = NONE, unreached[word] ^ piece
        words[total], bits[total] = word, piece
        total += 1
        wide = piece | piece << FIRST | piece >> FIRST
        for side, reach in ((0, wide), (-1, piece << Word(63)), (1, piece >> Word(63))):
            if reach:
                for near in (word + side - stride, word + side, word + side + stride):
                    new = reach & unreached[near]
                    queue[tail & ring] = near  # overwritten unless it counts, to spare a branch
                    tail += (new != NONE) & (waiting[near] == NONE)
                    waiting[near] |= new
    return total


@serial
def _flood_all(
    unreached: Bits, waiting: Bits, stride: int, queue: Pixels, words: Pixels, bits: Bits
) -> None:
    tail = 0
    for word in range(waiting.size):
        queue[tail] = word
        tail += waiting[word] != NONE
    _flood(unreached, waiting, stride, queue, tail, words, bits, 0)


@serial
def _flood_each(
    unreached: Bits, stride: int, seed_words: Pixels, seed_bits: Bits, queue: Pixels,
    words: Pixels, bits: Bits, labels: Pixels, seed_labels: Pixels,
) -> tuple[int, int]:  # fmt: skip
    """The seeds are sorted. Returns the counts of patches and of pieces."""
    waiting, first_seed = np.zeros(unreached.size, Word), np.zeros(unreached.size, np.int32)
    for seed in range(seed_words.size, 0, -1):
        first_seed[seed_words[seed - 1]] = seed - 1
    count = total = 0
    for seed in range(seed_words.size):
        if unreached[seed_words[seed]] & seed_bits[seed]:
            queue[0], waiting[seed_words[seed]], start = seed_words[seed], seed_bits[seed], total
            total = _flood(unreached, waiting, stride, queue, 1, words, bits, total)
            for piece in range(start, total):
                labels[piece], other = count, first_seed[words[piece]]
                while other < seed_words.size and seed_words[other] == words[piece]:
                    if bits[piece] & seed_bits[other]:
                        seed_labels[other] = count
                    other += 1
            count += 1
    return count, total


@parallel
def _keep_below(
    part: Part, values: Band, limits: Band, stride: int, words: Pixels, bits: Bits
) -> None:
    for piece in share(part, words.size):
        row, column = divmod(words[piece], stride)
        bits[piece] &= word_below(values, row, column, limits[piece])
