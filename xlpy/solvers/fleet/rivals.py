"""Finds, among many labels, the pairs in which one is likely to beat the other.

Small whole numbers are much quicker to compare than real ones, and rule out most pairs. Overlooking
a pair only keeps a needless label, so the rounding can't spoil a bound.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from xlpy.solvers.fleet.graph import Labels
from xlpy.solvers.matrices import Floats, Indices

_BLOCK, _LOT = 320_000, 40_000
_IS_EARLIER = np.tri(400, k=-1, dtype=np.bool_)
FEW_RIVALS = 100


def likely_pairs(
    labels: Labels,
    fields: Sequence[str],
    doubted: Indices,
    is_thorough: bool,
    spend: Callable[[float], None],
) -> Iterator[Indices]:
    """Yield lots of pairs as two rows: a rival, and a later label at its stop that it may beat.

    The labels are in the order of their stops. The last at each stop are in doubt, as many as
    ``doubted`` says. Unless the search ``is_thorough``, only the first few of those are rivals
    too, and each label gets one rival at most. That is enough to beat nearly all that can be.
    """
    rough, masks = [_roughly(labels[field]) for field in fields], labels["mask"].astype(np.uint16)
    ends = [0, *np.bincount(labels["stop"]).cumsum().tolist()]
    lot, size = list[Any](), 0
    for stop in np.flatnonzero(doubted).tolist():
        first, end = ends[stop : stop + 2]
        in_doubt = end - int(doubted[stop])
        rivals_end = end if is_thorough else min(end, in_doubt + FEW_RIVALS)
        step = min(max(8, _BLOCK // (rivals_end - first)), len(_IS_EARLIER))
        for start in range(in_doubt, end, step):
            own = slice(start, min(start + step, end))
            rivals = slice(first, min(own.stop, rivals_end))
            seems = masks[rivals] & ~masks[own, None] == 0
            for values in rough:
                seems &= values[rivals] <= values[own, None]
            # Of two equal labels, the first stays.
            seems[:, start - first :] &= _IS_EARLIER[: len(seems), : max(rivals.stop - start, 0)]
            spend(40 + seems.size / 500)
            if is_thorough:
                rows, columns = np.divmod(np.flatnonzero(seems), seems.shape[1])
            else:
                rows = np.flatnonzero(seems.any(axis=1))
                columns = seems.argmax(axis=1)[rows]
            lot.append([first + columns, start + rows])
            if (size := size + len(rows)) > _LOT:
                yield np.hstack(lot)
                lot, size = [], 0
    if lot:
        yield np.hstack(lot)


def _roughly(values: Floats) -> Any:
    """Return 16-bit numbers in the same order, though some that differ come out equal."""
    return ((values - values.min()) * (32_000 / (np.ptp(values) or 1.0))).astype(np.int16)
