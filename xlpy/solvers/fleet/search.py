"""Looks for good plans, and offers them to the search state."""

from __future__ import annotations

import math
from collections.abc import Iterator
from importlib.util import find_spec

from xlpy.solvers.deadline import Deadline
from xlpy.solvers.fleet.insertion import completed, polished
from xlpy.solvers.fleet.problem import Route
from xlpy.solvers.fleet.search_state import SearchState

# A first plan may take this long, whatever the time limit.
_FIRST_PLAN_S = 0.7
_POLISH_SHARE = 0.05
_SLOWER, _SLOWEST = 1.07, 3.0
# After so many iterations for each stop with no better plan, PyVRP starts afresh.
_PATIENCE = 150


def has_pyvrp() -> bool:
    """Return whether PyVRP is installed. Some platforms have no wheel of it."""
    return find_spec("pyvrp") is not None


class Search:
    """PyVRP's search, with insertion to mend and polish what it finds, or to stand in for it.

    ``schedule`` yields how many iterations to run before it is asked again, and may work on the
    proof in between. The search ends when it does.
    """

    def __init__(self, state: SearchState, schedule: Iterator[int], deadline: Deadline) -> None:
        self._state, self._schedule, self._deadline = state, schedule, deadline
        self._problem, self._due, self._in_vain = state.problem, 0, 0
        self._follows_load = any(truck.load_cost for truck in self._problem.trucks)
        self._last: list[Route] | None = None

    def run(self) -> None:
        """Search until the schedule ends."""
        if not has_pyvrp():
            while next(self._schedule, 0):
                self._take(self._state.routes, needs_polish=True)
            return
        from xlpy.solvers.fleet.pyvrp_search import Setup, search

        self._setup, self._due = Setup(), next(self._schedule, 0)
        self._search_ends = self._deadline.share(1 - _POLISH_SHARE * self._follows_load)
        while self._due:
            self._setup = self._setup._replace(seed=self._setup.seed + 1)
            self._last, self._in_vain = None, 0
            search(self._problem, self._setup, self._due, self._pause, self._search_ends)

    def _pause(self, found: list[Route], seems_valid: bool) -> int:
        """Judge PyVRP's plan, and return how long it is to go on as it is."""
        state, setup = self._state, self._setup
        is_valid = state.offer(found)
        self._in_vain = self._in_vain + self._due if found == self._last else 0
        self._take(found, needs_polish=self._follows_load or not is_valid or setup.slowdown > 1)
        self._due = next(self._schedule, 0) if self._search_ends.seconds_left else 0
        if seems_valid and not is_valid and self._problem.trucks[0].clock:
            # The driver's breaks made it late: plan with more time for each leg.
            slowdown = setup.slowdown * _SLOWER
            self._setup = setup._replace(slowdown=slowdown if slowdown < _SLOWEST else 1.0)
        elif not is_valid and self._problem.may_skip and state.skipped and not setup.optional:
            self._setup = setup._replace(optional=True)
        elif self._in_vain > _PATIENCE * self._problem.size:
            optional = setup.optional and state.skipped > 0
            self._setup = setup._replace(slowdown=math.sqrt(setup.slowdown), optional=optional)
        else:
            return self._due
        return 0

    def _take(self, found: list[Route], needs_polish: bool) -> None:
        state, deadline = self._state, self._deadline
        if found != self._last:
            self._last = found
            at_least = Deadline.after(max(deadline.seconds_left, _FIRST_PLAN_S))
            plan = completed(self._problem, found, deadline if state.routes else at_least)
            state.offer(
                polished(self._problem, plan, deadline.share(0.2)) if needs_polish else plan
            )
