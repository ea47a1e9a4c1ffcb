"""Solves for one stop at each place, since every order of the stops there costs the same."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from xlpy.solvers.deadline import Deadline
from xlpy.solvers.interface import Problem, Result, Solver
from xlpy.solvers.matrices import Floats
from xlpy.solvers.no_tour import CutOffError

# Costs that were worked out from coordinates may be off by this share.
_ROUNDING = 1e-12
_FEWEST_PLACES = 3


@dataclass(frozen=True)
class MergingPlaces:
    """Hides the repeats of a place from a solver, and puts them back into its route.

    Stops are at one place if nothing lies between them, and their other legs cost the same. They
    are merged only if the place is no short cut between any two stops. A second call there can
    then be dropped from any tour at no loss, so the solver's bound holds for all the stops.
    """

    solver: Solver[Problem, Result]

    def solve(self, problem: Problem, deadline: Deadline) -> Result:
        """Return the wrapped solver's result, for all the stops."""
        is_plain = problem.timing is None and problem.denominator is None
        calls = _calls(problem.cost, deadline) if is_plain else []
        if _FEWEST_PLACES <= len(calls) < len(problem.cost):
            kept = [call[0] for call in calls]
            index = {stop: n for n, stop in enumerate(kept)}
            starts = [[index[s] for s in order if s in index] for order in problem.warm_starts]
            merged = Problem.of(problem.cost[np.ix_(kept, kept)], None, starts)
            # If there is no tour, the error must name stops of the whole problem.
            with suppress(CutOffError):
                result = self.solver.solve(merged, deadline)
                routes = [[stop for n in route for stop in calls[n]] for route in result.routes]
                return replace(result, routes=routes)
        return self.solver.solve(problem, deadline)


def _calls(cost: Floats, deadline: Deadline) -> list[list[int]]:
    """Return the stops in groups that one call can serve, the depot's first."""
    cost = cost.copy()
    np.fill_diagonal(cost, 0.0)
    places: dict[bytes, list[int]] = {}
    for stop in range(len(cost)):
        places.setdefault(cost[stop].tobytes() + cost[:, stop].tobytes(), []).append(stop)
    firsts = [stops[0] for stops in places.values()]
    direct = cost[np.ix_(firsts, firsts)]
    least = direct * (1 - _ROUNDING)
    calls = []
    for n, stops in enumerate(places.values()):
        may_merge = len(stops) > 1 and deadline.seconds_left > 0
        if may_merge and (direct[:, n, None] + direct[n] >= least).all():
            calls.append(stops)
        else:
            calls += [[stop] for stop in stops]
    return calls
