"""The best plan so far, and what is proven about it."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable
from copy import copy
from dataclasses import dataclass

from xlpy.solvers.deadline import Deadline
from xlpy.solvers.fleet.problem import FleetProblem, Route

# Two plans count as equally good within this share of their cost.
_TOLERANCE = 1e-9


@dataclass
class _Incumbent:
    routes: list[Route]
    cost: float
    skipped: int


class SearchState:
    """Shared by the search and the proof.

    Attributes
    ----------
    bound
        No plan has a lower ``value``. In a part of the state, no plan of that part has.
    """

    def __init__(self, problem: FleetProblem, deadline: Deadline) -> None:
        self.problem, self._progress = problem, deadline.progress
        self._best, self.bound = _Incumbent([], 0.0, problem.size), -math.inf
        self._whole: SearchState | None = None
        self._parts: list[SearchState] = []

    @property
    def routes(self) -> list[Route]:
        """The incumbent. It keeps every rule, but may leave some stops out."""
        return self._best.routes

    @property
    def cost(self) -> float:
        """What the incumbent's routes cost."""
        return self._best.cost

    @property
    def skipped(self) -> int:
        """How many stops the incumbent leaves out."""
        return self._best.skipped

    @property
    def is_part(self) -> bool:
        """Whether the bound is for some of the plans only."""
        return self._whole is not None

    def split(self) -> list[SearchState]:
        """Return two parts that share the incumbent. The lesser of their bounds holds here."""
        self._parts = [copy(self), copy(self)]
        for part in self._parts:
            part._whole = self
        return self._parts

    @property
    def value(self) -> float:
        """The incumbent's cost, and a penalty for each stop that it leaves out."""
        return self.cost + self.skipped * self.problem.skip_cost

    @property
    def tolerance(self) -> float:
        """A difference in value that is only rounding."""
        return _TOLERANCE * self.cost + 1e-13 * (self.value or self.problem.skip_cost)

    @property
    def goal(self) -> float:
        """Every plan that is better than the incumbent, and of any use, has at most this value."""
        problem = self.problem
        if self.skipped and not problem.may_skip:
            return problem.most_cost + 1e-9 * problem.skip_cost
        return self.value - max(problem.step - self.tolerance, self.tolerance)

    @property
    def is_proven(self) -> bool:
        """Whether there is nothing better to find."""
        return self.bound > self.goal or self.value == 0

    @property
    def has_one_trip(self) -> bool:
        """Whether every plan that matters is one truck going out once to every stop."""
        first = self.problem.trucks[0]
        return self.problem.counts.sum() == 1 and not first.reloads and not self.skipped

    @property
    def fewest_skipped(self) -> int:
        """How many stops every plan is proven to leave out."""
        beyond = max(0.0, self.bound - self.problem.most_cost)
        return max(0, math.ceil(beyond / self.problem.skip_cost - 1e-14))

    def offer(self, routes: Iterable[Route]) -> bool:
        """Take a plan if it is better than the incumbent. Return whether it keeps the rules."""
        problem, routes = self.problem, [route for route in routes if route.places]
        cost = math.fsum(map(problem.cost_of, routes))
        served = [place for route in routes for place in route.places if place != problem.reload]
        used = Counter(route.kind for route in routes)
        has_trucks = all(count <= problem.trucks[kind].count for kind, count in used.items())
        if cost == math.inf or len(served) > len({*served}) or not has_trucks:
            return False
        skipped = problem.size - len(served)
        if (skipped, cost) < (self.skipped, self.cost * (1 - 1e-12)):
            self._best.routes, self._best.cost, self._best.skipped = routes, cost, skipped
            self._report()
        return True

    def raise_bound(self, bound: float) -> None:
        """Note a bound that holds for the plans which reach the goal."""
        # If none does, the incumbent itself is the limit.
        self.bound = max(self.bound, min(bound, self.value))
        self._report()

    def _report(self) -> None:
        if self._whole:
            self._whole.raise_bound(min(part.bound for part in self._whole._parts))
        elif self._progress and not self.skipped:
            self._progress(self.cost, self.bound)
