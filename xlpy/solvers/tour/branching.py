"""Strong branching: chooses how to split a node whose solution is fractional."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from xlpy.solvers.tour.cuts import Cut, arc_cut, subtour_cuts
from xlpy.solvers.tour.relaxation import INTEGER_TOLERANCE, Relaxation

_PAIRS, _ARCS, _SETS = 4, 1, 4


class Branch(NamedTuple):
    """A guess at the bound in a branch, and the arguments of `Relaxation.hold` that make it."""

    estimate: float
    limits: tuple[int, float, float]


def choose_branches(lp: Relaxation, crossings: Mapping[int, float]) -> list[Branch]:
    """Return two branches that hold every tour between them, the more promising first.

    A tour either meets a cut's limit exactly or stays a whole arc below it. A few cuts are each
    tried both ways for some steps of the LP, and the one that lifts both bounds most wins.
    """
    pairs, single_arcs = _fractional_arcs(lp)
    sets = [stops for stops, n in crossings.items() if 2.4 < n < 3.6 and stops.bit_count() > 2]
    sets.sort(key=lambda stops: (round(abs(crossings[stops] - 3), 1), -stops.bit_count()))
    cuts = subtour_cuts(pairs + sets[:_SETS], lp.columns) + single_arcs
    trials = [
        (index, *limits)
        for index, cut in enumerate(cuts, len(lp.cuts))
        for limits in ((-np.inf, cut.most - 2), (cut.most, cut.most))
    ]
    lp.add_cuts(cuts)
    estimates = lp.probe(trials)
    gap = lp.search.cutoff - lp.bound
    gains = np.clip(np.reshape(estimates, (-1, 2)) - lp.bound, 1e-4 * gap, gap)
    best = 2 * int(gains.prod(axis=1).argmax())
    branches = [Branch(estimates[side], trials[side]) for side in (best + 1, best)]
    return sorted(branches, key=lambda branch: branch.estimate)


def _fractional_arcs(lp: Relaxation) -> tuple[list[int], list[Cut]]:
    """Return pairs of stops that are partly neighbours, and cuts on arcs that are partly used.

    On nearly symmetric costs, forbidding one direction merely turns the solution round.
    """
    size = lp.columns.size
    taken = np.flatnonzero((lp.shares > INTEGER_TOLERANCE) & (lp.shares < 1 - INTEGER_TOLERANCE))
    tails, heads, shares = lp.columns.tails[taken], lp.columns.heads[taken], lp.shares[taken]
    keys = np.minimum(tails, heads) * size + np.maximum(tails, heads)
    _, first, member = np.unique(keys, return_index=True, return_inverse=True)
    both = np.bincount(member, shares)
    # Of equally fractional arcs, a dear one decides more.
    excess = lp.search.excess[tails, heads]
    weight = 1 + excess / (excess.max() or 1.0)
    fractionality = np.minimum(both, 1 - both) * weight[first]
    ranked = np.argsort(-fractionality, kind="stable")[:_PAIRS]
    ranked = first[ranked[fractionality[ranked] > (0 if lp.columns.undirected else 1e-3)]]
    pairs = [1 << int(tails[arc]) | 1 << int(heads[arc]) for arc in ranked]
    if lp.columns.undirected:
        return pairs, []
    ranked = np.argsort(-np.minimum(shares, 1 - shares) * weight, kind="stable")
    return pairs, [arc_cut(tails[a], heads[a], size) for a in ranked[: _ARCS if pairs else _PAIRS]]
