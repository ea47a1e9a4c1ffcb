"""Inequalities that every plan keeps, but that a linear programme's solution may break.

A capacity cut says how often a set of stops must be entered to carry its load (Laporte and Nobert
1983). A subset-row cut says that only one route can call at two of three stops (Jepsen et al.
2008). With a limited memory, it counts two calls only if the route stays among certain stops in
between, which makes pricing much easier (Pecin et al. 2017).
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from xlpy.solvers.fleet.problem import FleetProblem
from xlpy.solvers.matrices import Floats, Indices, Mask

_LEAST_VIOLATION = 0.02
_MOST_SEEDS, _LEAN = 150, 0.4
_MOST_TRIPLES_PER_STOP = 3


class Cut(NamedTuple):
    """A capacity cut, with its least ``entries``, or a subset-row cut, with its ``memory``."""

    members: Mask
    entries: int = 0
    memory: Mask | None = None


def coefficients(cuts: Sequence[Cut], paths: Indices) -> Floats:
    """Return what each path of places counts in each cut: a row for each cut."""
    counts = np.zeros((len(cuts), len(paths)))
    if sets := [n for n, cut in enumerate(cuts) if cut.memory is None]:
        inside = np.array([cuts[n].members for n in sets]).T[paths.T]
        counts[sets] = (inside[1:] & ~inside[:-1]).sum(axis=0, dtype=np.int16).T
    if triples := [n for n, cut in enumerate(cuts) if cut.memory is not None]:
        members = np.array([cuts[n].members for n in triples]).T
        memory = np.array([cuts[n].memory for n in triples]).T
        odd = np.zeros((len(paths), len(triples)), dtype=np.bool_)
        pairs = np.zeros(odd.shape, dtype=np.int16)
        for places in paths.T:
            pairs += odd & members[places]
            odd = (odd & memory[places]) ^ members[places]
        counts[triples] = pairs.T
    return counts


def entry_prices(sets: Mask, duals: Floats) -> Floats:
    """Return what capacity cuts, given as rows of members, pay for each leg."""
    sets, duals = sets[duals > 0], duals[duals > 0]
    return (~sets.T * duals) @ sets.astype(np.float64)


def capacity_cuts(problem: FleetProblem, flow: Floats, most: int) -> list[Cut]:
    """Return cuts that the flows on the legs break, the worst first.

    From each stop a set is grown, always by the stop that is most strongly linked to it. Each set
    on the way is tried, and so is the set of all other stops.
    """
    links, size = (flow + flow.T)[1:-1, 1:-1], problem.size
    np.fill_diagonal(links, 0.0)
    room = max(truck.most_load for truck in problem.trucks)
    loads = np.minimum(np.array([problem.demand, problem.pickup])[:, 1:-1] / room, 1.0)
    loads = loads[loads.any(axis=1)]
    random = np.random.RandomState(np.count_nonzero(flow))
    seeds = np.resize(random.permutation(size), min(3 * size, _MOST_SEEDS))
    # Each set leans a little its own way, so that sets from one stop differ.
    lean = random.uniform(0.0, _LEAN, (len(seeds), size))
    lean[::3] = loads.max(axis=0, initial=0.0)
    gains, rows = np.zeros((len(seeds), size)), np.arange(len(seeds))
    order = np.zeros(gains.shape, dtype=np.intp)
    pull, stop = lean.copy(), seeds
    for step in range(size):
        order[:, step], gains[:, step] = stop, pull[rows, stop]
        pull += links[stop]
        pull[rows, stop] = -np.inf
        stop = pull.argmax(axis=1)
    # A set is entered once for each of its stops, less the flow inside it.
    inside, count = (gains - lean[rows[:, None], order]).cumsum(axis=1), np.arange(1, size + 1)
    outside = links.sum() / 2 - links.sum(axis=1)[order].cumsum(axis=1) + inside
    entered = np.array([count - inside, size - count - outside])
    carried = loads[:, order].cumsum(axis=2)
    carried = np.array([carried, carried[:, :, -1:] - carried]).max(axis=1, initial=0.0)
    needed = np.maximum(np.ceil(carried - 1e-9), 1)
    violation = needed - entered
    violation[1, :, -1] = 0.0

    # Of the sets from one seed that need equally many trucks, the worst stands for all.
    side, seed, last = np.nonzero(violation > _LEAST_VIOLATION)
    worst = np.argsort(-violation[side, seed, last].round(6), kind="stable")
    kinds = (side * len(seeds) + seed) * (size + 1) + needed[side, seed, last]
    worst = worst[_firsts(kinds[worst])]
    tags = random.randint(1, 2**31 - 1, size).astype(np.int64)[order].cumsum(axis=1)
    tags = np.array([tags, tags[:, -1:] - tags])[side, seed, last]
    worst = worst[_firsts(tags[worst])[:most]]
    side, seed, last = side[worst], seed[worst], last[worst]
    sets = (np.argsort(order[seed], axis=1) <= last[:, None]) != side[:, None]
    entries = needed[side, seed, last].astype(np.intp).tolist()
    return [*map(Cut, np.pad(sets, ((0, 0), (1, 1))), entries)]


def _firsts(values: Floats) -> Indices:
    """Return where each value stands for the first time, in order."""
    return np.sort(np.unique(values, return_index=True)[1])


def subset_row_cuts(paths: Indices, shares: Floats, places: int, most: int) -> list[Cut]:
    """Return cuts that routes with these shares break, each with the least memory that it needs."""
    calls = np.zeros((len(paths), places))
    np.put_along_axis(calls, paths, 1.0, axis=1)
    calls[:, [0, -1]] = 0.0
    together = (calls.T * shares) @ calls
    broken: list[tuple[float, int, int, int]] = []
    for first in range(1, places - 1):
        own, later = calls[:, first] > 0, slice(first + 1, None)
        all_three = (calls[own, later].T * shares[own]) @ calls[own, later]
        pairs = together[first, later]
        excess = np.triu(pairs[:, None] + pairs + together[later, later] - 2 * all_three - 1, 1)
        second, third = np.nonzero(excess > 2.5 * _LEAST_VIOLATION)
        # Among equals, stops that share more routes lie closer, and need less memory.
        score = (excess + 0.01 * all_three)[second, third].round(6)
        for n in np.argsort(-score, kind="stable")[:30]:
            broken.append((-score[n], first, first + 1 + second[n], first + 1 + third[n]))
    cuts, uses = list[Cut](), np.zeros(places)
    for _, *triple in sorted(broken):
        if len(cuts) < most and uses[triple].max() < _MOST_TRIPLES_PER_STOP:
            uses[triple] += 1
            members = np.isin(np.arange(places), triple)
            memory = members.copy()
            memory[-1] = True
            for path in paths[members[paths].sum(axis=1) > 1]:
                at = np.flatnonzero(members[path])
                memory[path[at[0] : at[1]]] = True
            cuts.append(Cut(members, memory=memory))
    return cuts
