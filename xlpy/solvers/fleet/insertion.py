"""Builds, mends and polishes plans by putting each stop where it adds least.

It judges every route by its true cost, so it knows what PyVRP doesn't: drivers' breaks, and costs
that follow the load. Where PyVRP isn't installed, it is the only heuristic.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from xlpy.solvers.deadline import Deadline
from xlpy.solvers.fleet.problem import FleetProblem, Route

_MOST_TRIED, _MOST_COMPARED = 40, 4


def completed(problem: FleetProblem, routes: Sequence[Route], deadline: Deadline) -> list[Route]:
    """Return routes that keep the rules, with as many of the missing stops as can be put in."""
    plan = [_cut_to_fit(problem, route) for route in routes]
    far = np.min([truck.cost[0] + truck.cost[:, 0] for truck in problem.trucks], axis=0)
    for stop in sorted(problem.skipped(plan), key=lambda stop: -far[stop]):
        if deadline.seconds_left:
            plan = _with_stop(problem, plan, stop) or plan
    return [route for route in plan if route.places]


def polished(problem: FleetProblem, routes: Sequence[Route], deadline: Deadline) -> list[Route]:
    """Return the routes after turning them round and moving single stops, while that pays."""
    plan, before = [*routes], math.inf
    while (cost := _cost(problem, plan)) < before:
        before = cost
        plan = [min(route, _reversed(route), key=problem.cost_of) for route in plan]
        for stop in range(1, problem.reload):
            if not deadline.seconds_left:
                return plan
            others = [_without(problem, route, stop) for route in plan]
            moved = _with_stop(problem, others, stop)
            if moved and _cost(problem, moved) < _cost(problem, plan) * (1 - 1e-12):
                plan = moved
    return plan


def _cost(problem: FleetProblem, plan: Sequence[Route]) -> float:
    return math.fsum(map(problem.cost_of, plan))


def _reversed(route: Route) -> Route:
    return Route(route.kind, route.places[::-1])


def _without(problem: FleetProblem, route: Route, stop: int) -> Route:
    """Return a route without a stop, and without a reload that this makes needless."""
    if stop not in route.places:
        return route
    places: list[int] = []
    for place in route.places:
        if place != stop and (place != problem.reload or (places and places[-1] != place)):
            places.append(place)
    return Route(route.kind, tuple(places[:-1] if places[-1:] == [problem.reload] else places))


def _cut_to_fit(problem: FleetProblem, route: Route) -> Route:
    while problem.cost_of(route) == math.inf:
        route = _without(problem, route, route.places[-1])
    return route


def _with_stop(problem: FleetProblem, plan: Sequence[Route], stop: int) -> list[Route] | None:
    """Return the plan with a stop at the best of its likeliest places, if one of them will do."""
    plan = [route for route in plan if route.places]
    used = Counter(route.kind for route in plan)
    plan += [Route(kind, ()) for kind, t in enumerate(problem.trucks) if used[kind] < t.count]
    placings = sorted(
        (added, number, at, places)
        for number, route in enumerate(plan)
        for added, at, places in _placings(problem, route, stop)
    )
    found: list[tuple[float, int, Route]] = []
    for tried, (_, number, at, places) in enumerate(placings):
        kind, old = route = plan[number]
        # A truck or a trip of its own is always worth a try.
        is_apart = not old or len(places) > 1
        if len(found) < _MOST_COMPARED and (tried < _MOST_TRIED or is_apart):
            new = Route(kind, (*old[:at], *places, *old[at:]))
            if (cost := problem.cost_of(new)) < math.inf:
                found.append((cost - problem.cost_of(route), number, new))
    if not found:
        return None
    _, number, plan[number] = min(found)
    return plan


def _placings(
    problem: FleetProblem, route: Route, stop: int
) -> Iterator[tuple[float, int, tuple[int, ...]]]:
    """Yield the likeliest ways to put a stop into a route: a rough cost, where, and what."""
    truck, reload = problem.trucks[route.kind], problem.reload
    cost, path = truck.least_cost, np.array([0, *route.places, 0])
    if not route.places:
        yield truck.fixed_cost + cost[0, stop] + cost[stop, 0], 0, (stop,)
        return
    if truck.reloads:
        for at in np.flatnonzero(path[:-1] % reload == 0).tolist():
            yield cost[0, stop] + cost[stop, reload], at, (stop, reload)
        yield cost[0, stop] + cost[stop, reload], len(route.places), (reload, stop)
    elif problem.demand[path].sum() + problem.demand[stop] > truck.most_load:
        return
    with np.errstate(invalid="ignore"):
        added = cost[path[:-1], stop] + cost[stop, path[1:]] - cost[path[:-1], path[1:]]
    for at in np.argsort(added, kind="stable")[:_MOST_TRIED].tolist():
        if added[at] < math.inf:
            yield float(added[at]), at, (stop,)
