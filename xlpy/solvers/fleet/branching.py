"""Branch and cut on a list of routes that is too long for an integer model.

A branch says that two stops share a route, or that they don't (Ryan and Foster 1981). Either way
it only takes routes off the list, so a node is no more than the routes that it has left.
"""

from __future__ import annotations

import heapq
from collections.abc import Callable
from itertools import count
from typing import Any, NamedTuple

import numpy as np

from xlpy.solvers.fleet.master import Master
from xlpy.solvers.fleet.pool import Pool
from xlpy.solvers.fleet.route_lists import calls_of, offer_solution
from xlpy.solvers.fleet.search_state import SearchState
from xlpy.solvers.matrices import Floats, Indices, Mask

_CANDIDATES, _PROBE_ITERATIONS = 10, 40
# At a node, cutting ends when two rounds have closed less than this share of the gap.
_LEAST_GAIN = 0.3
_LEAST_DOUBT = 0.01


class Rule(NamedTuple):
    """Two stops, and whether they are to be on one route."""

    first: int
    second: int
    together: bool

    def allows(self, calls: Any) -> Mask:
        """Return which routes keep the rule, given a row for each place that marks their calls."""
        one, other = calls[self.first], calls[self.second]
        allowed: Mask = one == other if self.together else one & other == 0
        return allowed


class _Node(NamedTuple):
    bound: float
    serial: int
    rules: tuple[Rule, ...]
    numbers: Indices
    reduced: Floats


class Tree:
    """Dives from the node of least bound until that branch ends, and so finds plans early.

    ``settle`` is called where no pair of stops is left to branch on. It chooses among the pool's
    routes in some other way, and returns a bound for them.
    """

    def __init__(self, state: SearchState, pool: Pool, settle: Callable[[], float]) -> None:
        self._state, self._pool, self._settle = state, pool, settle
        self._serials, self._open = count(), list[_Node]()
        self._next = [_Node(pool.bound, next(self._serials), (), pool.numbers, pool.reduced)]
        self._closed = np.inf

    @property
    def is_open(self) -> bool:
        """Whether there is a node left to work on."""
        return bool(self._next or self._open)

    @property
    def is_diving(self) -> bool:
        """Whether the last node had children, one of which is next."""
        return bool(self._next)

    @property
    def bound(self) -> float:
        """No plan of the pool's routes that is better than the incumbent has a lower value."""
        return min([self._closed, *(node.bound for node in self._next + self._open[:1])])

    def grow(self) -> None:
        """Work on one node."""
        state, pool, master = self._state, self._pool, self._pool.master
        node = self._next.pop() if self._next else heapq.heappop(self._open)
        if node.bound > state.goal:
            return
        if node.rules:
            calls = calls_of(master.routes.paths, master.problem)
            master.keep_routes(np.all([rule.allows(calls) for rule in node.rules], axis=0))
            pool.turn_to(node.numbers, node.reduced)
            pool.shrink(state.goal, _LEAST_GAIN)
        offer_solution(state, *master.used())
        bound = max(node.bound, pool.bound)
        if bound > state.goal:
            return
        if not (rules := self._strongest_rules()):
            self._closed = min(self._closed, max(bound, self._settle()))
            return
        likelier, other = (self._child(node, bound, rule) for rule in rules)
        self._next.append(likelier)
        heapq.heappush(self._open, other)

    def _child(self, parent: _Node, bound: float, rule: Rule) -> _Node:
        pool, rules = self._pool, (*parent.rules, rule)
        kept = rule.allows(pool.calls)
        return _Node(bound, next(self._serials), rules, pool.numbers[kept], pool.reduced[kept])

    def _strongest_rules(self) -> list[Rule]:
        """Return the two rules for the pair that raises the bound most, the likelier one first."""
        master = self._pool.master
        if not (pairs := _doubtful_pairs(master)):
            return []
        trials = [[Rule(*pair, together) for together in (True, False)] for pair in pairs]
        calls = calls_of(master.routes.paths, master.problem)
        lost = (~rule.allows(calls) for rules in trials for rule in rules)
        rises = master.values_without(lost, _PROBE_ITERATIONS).reshape(-1, 2) - master.value
        gap = max(self._state.goal - master.value, master.unit)
        best = int(rises.clip(1e-3 * gap, gap).prod(axis=1).argmax())
        return [trials[best][side] for side in np.argsort(rises[best], kind="stable")]


def _doubtful_pairs(master: Master) -> list[tuple[int, int]]:
    """Return pairs of stops that share a route in about half of the solution.

    No two pairs have a stop in common, or part the solution's routes in the same way.
    """
    routes, shares = master.used()
    calls = calls_of(routes.paths, master.problem)
    together = (calls * shares) @ calls.T
    first, second = np.add(np.triu_indices(master.problem.size, 1), 1)
    # A stop may be partly left out. Only routes count here, as a rule can take away nothing else.
    apart = (together.diagonal()[:, None] + together.diagonal()) / 2 - together
    doubt = np.minimum(together, apart)[first, second]
    order = np.argsort(-doubt.round(2), kind="stable")
    order = order[doubt[order] > _LEAST_DOUBT]
    pairs, taken = dict[bytes, tuple[int, int]](), set[int]()
    for pair in zip(first[order].tolist(), second[order].tolist(), strict=True):
        parting = Rule(*pair, together=True).allows(calls).tobytes()
        if len(pairs) < _CANDIDATES and parting not in pairs and taken.isdisjoint(pair):
            pairs[parting] = pair
            taken.update(pair)
    return [*pairs.values()]
