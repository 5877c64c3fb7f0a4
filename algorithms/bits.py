"""Masks at 64 pixels a word, in a frame of empty words that spares the kernels their edges."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .arrays import Band, Mask
from .jit import Part, parallel, serial, share

Bits = NDArray[np.uint64]
Word = np.uint64
NONE, FIRST, TOP, _ALL = (Word(bits) for bits in (0, 1, 63, (1 << 64) - 1))


def pack(mask: Mask) -> Bits:
    bits = np.zeros((mask.shape[0] + 2, -(-mask.shape[1] // 64) + 2), Word)
    packed = np.packbits(mask, axis=1, bitorder="little")
    bits[1:-1, 1:-1].view(np.uint8)[:, : packed.shape[1]] = packed
    return bits


def unpack(bits: Bits, width: int) -> Mask:
    inside = bits[1:-1, 1:-1].view(np.uint8)
    return np.unpackbits(inside, axis=1, count=width, bitorder="little").view(bool)


def at_least(bits: Bits, count: int) -> Bits:
    """The pixels with `count` or more of the nine in their 3 x 3 square set."""
    found = np.zeros_like(bits)
    _count_squares(bits, 16 - count, found)
    return found


def below(values: Band, limit: float, within: Bits) -> Bits:
    found = np.zeros_like(within)
    _below(values, np.float32(limit), within, found)
    return found


@serial
def word_below(values: Band, row: int, column: int, limit: np.float32) -> Word:
    """Which pixels of a word are below the limit."""
    left, word = Word(64 * (column - 1)), NONE
    if 64 * column <= values.shape[1]:  # a fixed count compiles to a few vector comparisons
        for x in range(64):
            word |= Word(values[row - 1, left + Word(x)] < limit) << Word(x)
    else:
        for x in range(values.shape[1] % 64):
            word |= Word(values[row - 1, left + Word(x)] < limit) << Word(x)
    return word


@parallel
def _below(part: Part, values: Band, limit: np.float32, within: Bits, found: Bits) -> None:
    for y in share(part, within.shape[0]):
        for x in range(within.shape[1]):
            if within[y, x]:
                found[y, x] = within[y, x] & word_below(values, y, x, limit)


@serial
def _add(counter: Any, word: Word) -> Any:
    """Add one bit to each of 64 counters, which are held as their ones, twos, fours and eights."""
    ones, twos, fours, eights, full = counter
    two = ones & word
    four = twos & two
    eight = fours & four
    return ones ^ word, twos ^ two, fours ^ four, eights ^ eight, full | (eights & eight)


@serial
def _count_squares(bits: Bits, start: int, overflowed: Bits) -> None:
    ones, twos, fours, eights = [_ALL if start >> place & 1 else NONE for place in range(4)]
    for y in range(1, bits.shape[0] - 1):
        for x in range(1, bits.shape[1] - 1):
            counter = ones, twos, fours, eights, NONE
            for row in range(y - 1, y + 2):
                word = bits[row, x]
                counter = _add(counter, word)
                counter = _add(counter, word << FIRST | bits[row, x - 1] >> TOP)
                counter = _add(counter, word >> FIRST | bits[row, x + 1] << TOP)
            overflowed[y, x] = counter[4]
