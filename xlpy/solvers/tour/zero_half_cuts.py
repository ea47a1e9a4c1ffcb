"""Zero-half cuts: the {0, ½} Chvátal–Gomory cuts of Caprara and Fischetti.

Add up some degree equations and subtour constraints, halve the sum, and round both sides down.
Every tour satisfies the result, however the rows were chosen. The family holds the blossoms and
combs of symmetric tours, and the odd closed alternating trails of asymmetric ones.

A solution breaks the cut if the sum is even on the arcs that it uses, and has an odd right side
and little slack. Picture the equations as nodes, each arc joining its two. Equations can even out
a sum of other rows just when that sum is even round every cycle, so only those rows are searched.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping
from functools import reduce
from operator import xor

import numpy as np

from xlpy.solvers.matrices import Floats, Mask
from xlpy.solvers.tour.arcs import Arcs
from xlpy.solvers.tour.cuts import Cut, shifts_for
from xlpy.solvers.tour.subtours import as_masks

# A sum whose rows have slack s cuts the solution off by (1 − s) / 2.
_MOST_SLACK = 0.8
# Each set needs a bit of a cut's word, and the equations need two.
_MOST_SETS = 30
_MOST_SHARED = 2
_CANDIDATES_PER_CUT = 6
_SPARED_PER_EQUATION = 2
# A sum of few sets makes a sparse row. It counts as having so many more.
_SETS_ADDED = 3


def zero_half_cuts(
    columns: Arcs, shares: Floats, reduced: Floats, borders: Mapping[int, float], most: int
) -> list[Cut]:
    """Return up to ``most`` cuts that a solution breaks.

    ``borders`` gives sets of stops with how often the solution crosses their borders. Rounding
    spares the columns of least ``reduced`` cost where it can, as the next solution would use them.
    """
    used = int((shares > 1e-6).sum())
    order = np.argsort(np.where(shares > 1e-6, -1 - shares, reduced), kind="stable")
    order = order[: used + _SPARED_PER_EQUATION * columns.equations]
    arcs, paths, cycles = _spanning_forest(columns.pick(order), used)
    sets = sorted(borders, key=int.bit_count)
    inside = as_masks(sets, arcs.size)
    by_stop = np.ascontiguousarray(inside.T)

    # Adding the equations that even out one arc adds their right sides too.
    odd_side = 0 if arcs.undirected else reduce(xor, paths)
    parities = as_masks([odd_side, *cycles], len(arcs))[:, :used]
    within = by_stop[arcs.tails[:used]] & by_stop[arcs.heads[:used]]
    of_sets = (parities.astype(np.float32) @ within.astype(np.float32)).astype(np.int32)
    of_sets[0] += inside.sum(axis=1) - 1
    rows = _as_integers(np.concatenate([of_sets & 1 == 1, parities], axis=1).T)
    slack = [max(borders[stops] / 2 - 1, 0.0) for stops in sets] + shares[order[:used]].tolist()
    sums = _varied(_odd_sums(rows, np.round(slack, 5).tolist(), len(sets), most), len(sets), most)
    if not sums:
        return []

    # The rows past the sets say x ≥ 0 for each used arc.
    chosen = np.zeros((len(sums), len(sets) + len(arcs)), dtype=bool)
    words = np.zeros((len(sums), 2, arcs.size), dtype=np.uint32)
    chosen[[n for n, parts in enumerate(sums) for _ in parts], [p for s in sums for p in s]] = True
    needed = np.flatnonzero(chosen[:, : len(sets)].any(axis=0))
    picks, inside = chosen[:, needed], inside[needed]
    bits = np.ldexp(picks, picks.cumsum(axis=1) + 1, dtype=np.float64)
    members = (bits @ inside).astype(np.uint32)
    odd = np.bitwise_count(members[:, arcs.tails] & members[:, arcs.heads]) & 1
    odd ^= chosen[:, len(sets) :]
    crossed = odd.astype(np.float32) @ as_masks(paths, len(arcs)).T.astype(np.float32)
    equations = crossed.astype(np.uint32) & 1
    leaving, entering = equations[:, : arcs.size], equations[:, -arcs.size :]
    words[:, 0], words[:, 1] = members | leaving | 2, members | entering << 1 | 1
    sides = (leaving + entering).sum(axis=1) + picks @ (inside.sum(axis=1) - 1)
    shifts = shifts_for(words, columns)
    return [Cut(*cut) for cut in zip(words, shifts, (sides // 2 * 2).tolist(), strict=True)]


def _spanning_forest(arcs: Arcs, used: int) -> tuple[Arcs, list[int], list[int]]:
    """Join the equations by the first ``used`` arcs, and then by those others that join two trees.

    Return those arcs, each equation's path to its root, and the cycles. Each has a bit for an arc.
    """
    trees = [[equation] for equation in range(arcs.equations)]
    paths, cycles = [0] * len(trees), []
    taken: list[int] = []
    first, second = arcs.degree_rows
    for arc, (one, other) in enumerate(zip(first.tolist(), second.tolist(), strict=True)):
        larger, smaller = trees[one], trees[other]
        if arc >= used and larger is smaller:
            if len(larger) == len(trees):
                break
            continue
        loop = paths[one] ^ paths[other] | 1 << len(taken)
        taken.append(arc)
        if larger is smaller:
            cycles.append(loop)
            continue
        if len(larger) < len(smaller):
            larger, smaller = smaller, larger
        larger += smaller
        for equation in smaller:
            trees[equation] = larger
            paths[equation] ^= loop
    return arcs.pick(np.array(taken)), paths, cycles


def _odd_sums(
    rows: list[int], slack: list[float], sets: int, most: int
) -> Iterator[tuple[float, list[int]]]:
    """Yield the merit and parts of sums that have little slack, and in which only bit 0 is odd.

    This is Gaussian elimination that takes the tightest rows first.
    """
    most *= _CANDIDATES_PER_CUT
    pivots: dict[int, tuple[int, int]] = {}
    seen = {0}
    for part in sorted(range(len(rows)), key=slack.__getitem__):
        if slack[part] > _MOST_SLACK or not most:
            return
        if (row := rows[part]) in seen:
            continue
        seen.add(row)
        added = 1 << part
        while pivot := pivots.get(top := row.bit_length()):
            row ^= pivot[0]
            added ^= pivot[1]
        if top > 1:
            pivots[top] = row, added
        elif row:
            parts, spent = [], 0.0
            while added and spent <= _MOST_SLACK:
                parts.append(last := added.bit_length() - 1)
                added ^= 1 << last
                spent += slack[last]
            if spent <= _MOST_SLACK and (count := sum(p < sets for p in parts)) <= _MOST_SETS:
                most -= 1
                yield (1 - spent) / (count + _SETS_ADDED), parts


def _varied(sums: Iterator[tuple[float, list[int]]], sets: int, most: int) -> list[list[int]]:
    """Return the best sums, passing over those whose sets have all been used often."""
    uses: Counter[int] = Counter()
    kept = []
    for _, parts in sorted(sums, reverse=True):
        own = [part for part in parts if part < sets]
        if not own or min(uses[part] for part in own) < _MOST_SHARED:
            uses.update(own)
            kept.append(parts)
            if len(kept) == most:
                break
    return kept


def _as_integers(flags: Mask) -> list[int]:
    packed = np.packbits(np.ascontiguousarray(flags), axis=1, bitorder="little")
    data, width = packed.tobytes(), packed.shape[1]
    return [int.from_bytes(data[at : at + width], "little") for at in range(0, len(data), width)]
