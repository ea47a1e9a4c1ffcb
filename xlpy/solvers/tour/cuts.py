"""Inequalities that every tour satisfies.

A cut is a rule that gives any arc its weight, not a list of weights. So it can be found on the few
arcs that a solution uses and then holds for all, and many cuts are worked out in one array.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from xlpy.solvers.matrices import Floats, Indices
from xlpy.solvers.tour.arcs import Arcs
from xlpy.solvers.tour.subtours import as_masks

Words: TypeAlias = NDArray[np.uint32]
Weights: TypeAlias = NDArray[np.int8]

_SAMPLE = 8
# So many fit the processor's cache.
_CACHED_WEIGHTS = 50_000


@dataclass(frozen=True, eq=False)
class Cut:
    """A linear constraint: a tour's arcs' weights add up to between ``least`` and ``most``.

    Attributes
    ----------
    words
        A word of bits for each stop as a tail, and one for each as a head. An arc's weight is the
        number of bits that its two words share, rounded down to an even number.
    shift
        In the same shape, what the LP takes off the weight of each arc at that stop, so that most
        weights are 0. Every tour loses the same: the sum of them all.
    stops
        For a subtour cut, its set. Otherwise 0.
    is_branch
        Whether it holds only in one branch of the search.
    """

    words: Words
    shift: Weights
    most: float
    least: float = -np.inf
    stops: int = 0
    is_branch: bool = False


def weights_of(words: Words, arcs: Arcs) -> Weights:
    """Return a row of weights for each arc, given the words of several cuts."""
    return _weights(_by_stop(words), arcs)


def charges(words: Words, duals: Floats, arcs: Arcs) -> Floats:
    """Return what each arc is charged, given the words and dual values of several cuts."""
    by_stop, step = _by_stop(words), max(1, _CACHED_WEIGHTS // len(words))
    parts = (arcs.pick(slice(at, at + step)) for at in range(0, len(arcs) + 1, step))
    return np.concatenate([_weights(by_stop, part).astype(np.float64) @ duals for part in parts])


def _by_stop(words: Words) -> Words:
    return np.ascontiguousarray(words.transpose(1, 2, 0))


def _weights(by_stop: Words, arcs: Arcs) -> Weights:
    shared = by_stop[0].take(arcs.tails, axis=0)
    shared &= by_stop[1].take(arcs.heads, axis=0)
    weights: Weights = np.bitwise_count(shared).view(np.int8) & -2
    return weights


def shifts_for(words: Words, arcs: Arcs) -> Weights:
    """Return shifts that leave few of these arcs a weight: each stop's usual weight, in turn."""
    ends = np.stack([arcs.tails, arcs.heads])
    weights = weights_of(words, arcs)
    if arcs.undirected:
        usual = _usual_halves(np.concatenate([weights, weights]), ends.ravel(), arcs.size)
        return np.stack([usual, usual]).transpose(2, 0, 1)
    leaving = 2 * _usual_halves(weights, arcs.tails, arcs.size)
    entering = 2 * _usual_halves(weights - leaving[arcs.tails], arcs.heads, arcs.size)
    return np.stack([leaving, entering]).transpose(2, 0, 1)


def _usual_halves(weights: Weights, stops: Indices, size: int) -> Weights:
    """Return half the mean weight at each stop, rounded."""
    counts = np.bincount(stops, minlength=size)
    # A table of each stop's first few arcs is quicker to add up than a list of them all.
    places = np.arange(_SAMPLE)[:, None] % np.maximum(counts, 1) + counts.cumsum() - counts
    sample = stops.argsort(kind="stable").take(places, mode="clip")
    sums = weights.take(sample, axis=0).sum(axis=0, dtype=np.int16)
    halves: Weights = ((sums + (_SAMPLE - 1)) // (2 * _SAMPLE)).astype(np.int8)
    return halves


def subtour_cuts(sets: Sequence[int], columns: Arcs) -> list[Cut]:
    """Return the cuts that allow each set fewer arcs within it than it has stops."""
    if not sets:
        return []
    inside = as_masks(sets, columns.size)
    words = (inside * np.uint32(3))[:, None].repeat(2, axis=1)
    return [
        Cut(bits, shift, 2.0 * (stops.bit_count() - 1), stops=stops)
        for stops, bits, shift in zip(sets, words, shifts_for(words, columns), strict=True)
    ]


def arc_cut(tail: int, head: int, size: int) -> Cut:
    """Return the cut that allows a directed arc to be used at most once."""
    words = np.zeros((2, size), dtype=np.uint32)
    words[0, tail] = words[1, head] = 3
    return Cut(words, np.zeros((2, size), dtype=np.int8), 2.0)


def row_limits(cuts: Sequence[Cut]) -> Floats:
    """Return the lower and the upper limits of the cuts' rows in the LP."""
    limits = np.array([[cut.least for cut in cuts], [cut.most for cut in cuts]])
    return limits - np.array([cut.shift for cut in cuts]).sum(axis=(1, 2)) if cuts else limits


def row_entries(cuts: Sequence[Cut], arcs: Arcs) -> tuple[Indices, Indices, Floats]:
    """Return the arc, the cut and the shifted weight of each entry that isn't 0."""
    weights = weights_of(np.array([cut.words for cut in cuts]), arcs)
    at_tail, at_head = np.array([cut.shift for cut in cuts]).transpose(1, 2, 0).copy()
    weights -= at_tail.take(arcs.tails, axis=0)
    weights -= at_head.take(arcs.heads, axis=0)
    places = np.flatnonzero(weights != 0)
    return *np.divmod(places, len(cuts)), weights.take(places).astype(np.float64)
