"""What every solver takes and returns: ``solver.solve(problem, deadline)`` gives a `Result`."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Protocol, TypeVar

from numpy.typing import ArrayLike

from xlpy.errors import Fault, InputError
from xlpy.model.status import Status
from xlpy.solvers.deadline import Deadline
from xlpy.solvers.matrices import Floats, as_cost_pair, as_costs, total
from xlpy.solvers.timing import Timing


@dataclass(frozen=True, eq=False)
class Problem:
    """Visit every stop once, from stop 0 and back to it, at least cost. Build one with `of`.

    Attributes
    ----------
    cost
        Row = from, column = to, inf = no road.
    denominator
        If given, the objective is the ratio Σ cost / Σ denominator. Neither may be negative.
    warm_starts
        Known orders of the stops, which a solver may start from. Invalid ones are ignored.
    timing
        The windows and hours to keep, if any. Only `WindowSolver` takes such a problem.
    """

    cost: Floats
    denominator: Floats | None = None
    warm_starts: tuple[Sequence[int], ...] = ()
    timing: Timing | None = None

    @classmethod
    def of(
        cls,
        cost: ArrayLike,
        denominator: ArrayLike | None = None,
        warm_starts: Iterable[Sequence[int]] = (),
    ) -> Problem:
        """Return a problem with its own copies of the matrices, or raise `InputError`."""
        if denominator is None:
            return cls(as_costs(cost), None, tuple(warm_starts))
        above, below = as_cost_pair(cost, denominator)
        if (above < 0).any() or (below < 0).any():
            raise InputError(Fault("A ratio's costs can't be negative.", "Use 0 or more."))
        return cls(above, below, tuple(warm_starts))

    def objective(self, order: Sequence[int]) -> float:
        """Return what a route costs. A ratio whose denominator is zero counts as 0."""
        if self.denominator is None:
            return total(self.cost, order)
        below = total(self.denominator, order)
        return total(self.cost, order) / below if below else 0.0


@dataclass(frozen=True)
class Result:
    """The best routes that a solver found, and what it proved about them.

    Attributes
    ----------
    routes
        Each route's stops in order, starting at 0. The way back to 0 is implied.
    cost, bound
        The routes' objective, and a value that no routes can beat. They are equal when optimal.
    solver
        What did the work, as text for people.
    """

    routes: list[list[int]]
    cost: float
    bound: float
    status: Status
    solver: str

    @property
    def gap(self) -> float:
        """The most that better routes could save, as a share of the cost or of a larger bound."""
        if self.status is Status.OPTIMAL or self.bound >= self.cost:
            return 0.0
        if self.bound == -math.inf:
            return math.inf
        return (self.cost - self.bound) / max(abs(self.cost), abs(self.bound))


Given = TypeVar("Given", contravariant=True)
Found = TypeVar("Found", bound=Result, covariant=True)


class Solver(Protocol[Given, Found]):
    """A way to solve problems. It must be safe in threads, and picklable for a child process."""

    def solve(self, problem: Given, deadline: Deadline) -> Found:
        """Return the best routes found by the deadline, or raise `NoTourError` with none."""
