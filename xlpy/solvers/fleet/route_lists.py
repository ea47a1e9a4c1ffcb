"""Converts between single routes and the arrays in which the proof holds many."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from xlpy.solvers.fleet.labelling import Routes
from xlpy.solvers.fleet.problem import FleetProblem, Route
from xlpy.solvers.fleet.search_state import SearchState
from xlpy.solvers.matrices import Floats, Indices


def as_routes(problem: FleetProblem, routes: Sequence[Route]) -> Routes:
    """Return routes as arrays, at their true costs."""
    paths = np.zeros((len(routes), 2 + max((len(r.places) for r in routes), default=0)), np.intp)
    for path, route in zip(paths, routes, strict=True):
        path[1 : 1 + len(route.places)] = route.places
    kinds = np.array([route.kind for route in routes], dtype=np.intp)
    return Routes(kinds, paths, np.array([*map(problem.cost_of, routes)], dtype=np.float64))


def each_route(routes: Routes) -> list[Route]:
    """Return the routes one by one."""
    pairs = zip(routes.kinds.tolist(), routes.paths.tolist(), strict=True)
    return [Route(kind, tuple(filter(None, path))) for kind, path in pairs]


def calls_of(paths: Indices, problem: FleetProblem) -> NDArray[np.uint8]:
    """Return a row for each place, with a 1 for each path that calls there."""
    calls = np.zeros((problem.size + 2, len(paths)), dtype=np.uint8)
    np.put_along_axis(calls.T, paths, 1, axis=1)
    return calls


def offer_solution(state: SearchState, routes: Routes, shares: Floats) -> None:
    """Offer a linear programme's solution as a plan, if it takes each of its routes whole."""
    if np.all(shares > 0.99):
        state.offer(each_route(routes))
