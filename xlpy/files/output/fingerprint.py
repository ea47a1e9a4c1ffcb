"""Telling whether cells hold the same, although a spreadsheet may have rounded their numbers.

LibreOffice saves 15 digits, openpyxl 16 and Excel 17, so a hash of the numbers would change with
the program. They go into a weighted sum instead, which is compared to within that rounding.
"""

from __future__ import annotations

import hashlib
import math
from collections.abc import Iterable, Sequence
from itertools import groupby, zip_longest
from types import NoneType
from typing import Any, NamedTuple

import numpy as np

from xlpy.files.output.cell_entries import Entry, Rows

# Rounding to 15 digits moves a number by at most 46 steps from one float to the next.
_MOST_STEPS = 64
_WEIGHT_LIMIT = 2**32
_SAME_NUMBER = 2e-14
# With a row of Excel's greatest width on top of these, a sum still fits 63 bits.
_NUMBERS_AT_ONCE = 2**13


class Fingerprint(NamedTuple):
    """A sheet's entries in brief.

    Attributes
    ----------
    digest
        A hash of the texts and formulas, and of where the numbers stand.
    checksum
        The sum of each number's bits, read as an integer, times a weight for its place.
    numbers
        How many numbers are in that sum.
    """

    digest: str
    checksum: int
    numbers: int

    def matches(self, other: Fingerprint) -> bool:
        """Say whether two sheets are the same but for rounding."""
        rounding = self.numbers * _MOST_STEPS * _WEIGHT_LIMIT
        return self.digest == other.digest and abs(self.checksum - other.checksum) <= rounding


def short_hash(data: bytes | str) -> str:
    """Return 16 hexadecimal digits that stand for some bytes or a text."""
    data = data.encode(errors="replace") if isinstance(data, str) else data
    return hashlib.sha256(data).hexdigest()[:16]


def fingerprint(rows: Iterable[Sequence[Any]]) -> Fingerprint:
    """Return the fingerprint of a sheet's rows of entries."""
    layout, checksum, count = hashlib.sha256(), 0, 0
    numbers: list[float] = []
    noise = bytearray()
    for place, row in enumerate(rows):
        pattern: list[str] = []
        before = len(numbers)
        for kind, group in groupby(row, type):
            run = list(group)
            if kind is float:
                numbers += run
                pattern.append("#\0" * len(run))
            else:
                pattern.append("\0" * len(run) if kind is NoneType else "\0".join(run) + "\0")
        if text := "".join(pattern).rstrip("\0"):
            layout.update(f"{place}\1{text}\1".encode(errors="replace"))
        if fresh := len(numbers) - before:
            noise += hashlib.shake_128(b"%d" % place).digest(4 * fresh)
            count += fresh
        if len(numbers) > _NUMBERS_AT_ONCE:
            checksum += _weighted_sum(numbers, noise)
            numbers, noise = [], bytearray()
    return Fingerprint(layout.hexdigest()[:16], checksum + _weighted_sum(numbers, noise), count)


def _weighted_sum(numbers: Sequence[float], noise: bytearray) -> int:
    """Return some numbers' share of the checksum. Each takes four bytes of noise for its weight."""
    weights = np.frombuffer(noise, "<u4").astype(np.int64) | _WEIGHT_LIMIT // 2
    # Adding 0 turns -0.0 into 0.0. The bits are summed 16 at a time, so that nothing overflows.
    quarters = (np.fromiter(numbers, float) + 0.0).astype("<f8").view("<u2").reshape(-1, 4)
    return sum(int(weights @ quarter) << 16 * place for place, quarter in enumerate(quarters.T))


def holds_rows(whole: Rows, part: Rows) -> bool:
    """Say whether one sheet has all of another's entries. It may have more rows between them."""
    remaining = iter(whole)
    filled = (row for row in part if any(entry is not None for entry in row))
    return all(any(_holds_row(other, row) for other in remaining) for row in filled)


def _holds_row(whole: Sequence[Entry], part: Sequence[Entry]) -> bool:
    return all(
        entry is None
        or entry == other
        or (
            isinstance(entry, float)
            and isinstance(other, float)
            and math.isclose(entry, other, rel_tol=_SAME_NUMBER)
        )
        for other, entry in zip_longest(whole, part)
    )
