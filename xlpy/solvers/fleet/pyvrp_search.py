"""Searches for good plans with PyVRP. No other module calls it.

PyVRP counts in whole numbers, and knows neither breaks nor costs that follow the load. So what it
finds is only ever offered to the search state, which judges it in real numbers.
"""

from __future__ import annotations

import math
import warnings
from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pyvrp
from pyvrp.exceptions import PenaltyBoundWarning
from pyvrp.search import NeighbourhoodParams

from xlpy.solvers.deadline import Deadline
from xlpy.solvers.fleet.problem import FleetProblem, Route, TruckType
from xlpy.solvers.matrices import Floats

# Tenths of a second hold both clock times and hours with three decimals exactly.
_TICKS_PER_HOUR = 36_000
_SHORT_LEG_COST = 1e6
_MOST_COST = 1e13
_MOST_WINDOWS = 7
# PyVRP's defaults suit long runs. Above 100 stops, a minute gives better plans if it accepts fewer
# worse ones on the way, by a shorter history, and tries fewer neighbours of each stop.
_HISTORY_TIMES_STOPS, _HISTORIES = 30_000, (30, 300)

# It warns when it finds no valid plan, which the caller sees anyway.
warnings.filterwarnings("ignore", category=PenaltyBoundWarning)

Pause: TypeAlias = Callable[[list[Route], bool], int]


class Setup(NamedTuple):
    """How a problem is put to PyVRP.

    Attributes
    ----------
    slowdown
        A factor on every leg's hours, which leaves room for the driver's breaks.
    optional
        Whether stops may be left out.
    """

    seed: int = 0
    slowdown: float = 1.0
    optional: bool = False


def search(
    problem: FleetProblem, setup: Setup, iterations: int, pause: Pause, deadline: Deadline
) -> None:
    """Search, and call ``pause`` after so many iterations, or at the deadline.

    ``pause`` gets the best plan, and whether PyVRP takes that for valid. It returns the iterations
    until the next pause, or 0 to end the search. Pausing doesn't disturb the search's course.
    """
    data, stops, first_penalties = _model(problem, setup.slowdown, setup.optional)
    watcher = _Watcher()

    class Penalties(pyvrp.PenaltyParams):
        def midpoint_penalties(self, data: Any) -> Any:
            return first_penalties

    def is_over(best_cost: int) -> bool:
        nonlocal iterations
        if iterations <= 0 or not deadline.seconds_left:
            is_valid = watcher.best.is_feasible()
            routes = (watcher.best if is_valid else watcher.current).routes()
            iterations = pause([_route(each, stops, problem.reload) for each in routes], is_valid)
        iterations -= 1
        return iterations < 0

    history = int(np.clip(_HISTORY_TIMES_STOPS / problem.size, *_HISTORIES))
    params = pyvrp.SolveParams(
        ils=pyvrp.IteratedLocalSearchParams(history_length=history, callbacks=watcher),
        neighbourhood=NeighbourhoodParams(num_neighbours=50 if history == _HISTORIES[1] else 25),
        penalty=Penalties(solutions_between_updates=100, max_penalty=1e7),
    )
    pyvrp.solve(data, is_over, setup.seed, collect_stats=False, params=params)


class _Watcher(pyvrp.IteratedLocalSearchCallbacks):
    def on_start(self, ils: Any) -> None:
        self.current = self.best = ils.initial_solution

    def on_iteration(self, current: Any, candidate: Any, best: Any, cost_evaluator: Any) -> None:
        self.current, self.best = current, best


def _route(route: Any, stops: list[int], reload: int) -> Route:
    places = [reload]
    for call in route:
        place = stops[call.idx] if call.is_client() else reload
        places += [place] * (place != places[-1])
    return Route(route.vehicle_type(), tuple(places[1:-1]))


def _model(problem: FleetProblem, slowdown: float, optional: bool) -> tuple[Any, list[int], Any]:
    """Return PyVRP's data, the stop of each of its clients, and the first penalties."""
    trucks, clock = problem.trucks, problem.trucks[0].clock
    scale = _SHORT_LEG_COST / (_short_leg(trucks[0].least_cost) or problem.most_cost or 1.0)
    loads = problem.demand + problem.pickup
    largest = min(max(truck.capacity for truck in trucks), loads.sum()) or 1.0
    # A power of ten keeps decimal loads exact, so that a truck can be filled to the brim.
    per_load = 10.0 ** (5 - math.floor(math.log10(largest)))
    demand, pickup = _up(problem.demand * per_load), _up(problem.pickup * per_load)
    there_and_back = np.concatenate([t.least_cost[0] + t.least_cost[:, 0] for t in trucks])
    dearest = there_and_back.max(where=np.isfinite(there_and_back), initial=0.0)
    prize = min(3 * scale * (dearest + max(t.fixed_cost for t in trucks)), _MOST_COST)

    clients, groups, stops = list[Any](), list[Any](), list[int]()
    for stop in range(1, problem.reload):
        spans = clock.windows[stop][:_MOST_WINDOWS] if clock else [(0.0, 0.0)]
        is_choice = len(spans) > 1
        if is_choice:
            numbers = [*range(len(clients), len(clients) + len(spans))]
            groups.append(pyvrp.ClientGroup(numbers, required=not optional))
        for span in spans:
            stops.append(stop)
            clients.append(
                pyvrp.Client(
                    *(stop, [demand[stop]], [pickup[stop]]),
                    **(_window(*span) if clock else {}),
                    prize=int(prize + _SHORT_LEG_COST) * optional,
                    required=not (optional or is_choice),
                    group=len(groups) - 1 if is_choice else None,
                )
            )
    vehicles = [
        pyvrp.VehicleType(
            num_available=int(problem.counts[kind]),
            capacity=[int(min(truck.capacity * per_load, (demand + pickup).sum()) + 1e-6)],
            fixed_cost=int(min(truck.fixed_cost * scale, _MOST_COST)),
            unit_duration_cost=round(truck.cost_per_hour * scale / _TICKS_PER_HOUR),
            profile=kind,
            reload_depots=[1] * truck.reloads,
            **_shift(truck),
        )
        for kind, truck in enumerate(trucks)
    ]
    no_road = min(scale * problem.skip_cost, _MOST_COST)
    hours = [t.clock.hours * slowdown if t.clock else np.zeros_like(t.cost) for t in trucks]
    data = pyvrp.ProblemData(
        [pyvrp.Location(0, 0) for _ in problem.demand],
        clients,
        [pyvrp.Depot(0), pyvrp.Depot(problem.reload)],
        vehicles,
        [_matrix(np.rint(truck.usual_cost * scale), no_road) for truck in trucks],
        [
            _matrix(np.where(np.isinf(each), 0, each * _TICKS_PER_HOUR), _MOST_COST)
            for each in hours
        ],
        groups,
    )
    # At first, a stop's load too much or a leg's time too late costs as much as a few legs.
    weight = prize if optional else 5 * _SHORT_LEG_COST
    per_tick = weight / max(_short_leg(hours[0]) * _TICKS_PER_HOUR, 1.0)
    return data, stops, ([weight / max(loads.mean() * per_load, 1.0)], per_tick, 1.0)


def _short_leg(amounts: Floats) -> float:
    """Return a typical amount for the legs of a good plan."""
    near = np.sort(amounts[1:-1], axis=1)[:, :5]
    near = near[np.isfinite(near) & (near > 0)]
    return float(near.mean()) if len(near) else 0.0


def _up(amounts: Floats) -> Any:
    return np.ceil(amounts - 1e-6).astype(np.int64)


def _matrix(amounts: Floats, most: float) -> Any:
    whole = _up(np.clip(amounts, 0, most))
    # PyVRP may pass through an empty trip, which must cost nothing.
    whole[np.ix_([0, -1], [0, -1])] = 0
    np.fill_diagonal(whole, 0)
    return whole


def _window(opens_h: float, closes_h: float) -> dict[str, Any]:
    early = math.ceil(opens_h * _TICKS_PER_HOUR - 1e-3)
    return {"tw_early": early, "tw_late": max(early, int(closes_h * _TICKS_PER_HOUR + 1e-3))}


def _shift(truck: TruckType) -> dict[str, Any]:
    if not (clock := truck.clock):
        return {}
    shift = _window(clock.depart_h[0], clock.windows[0][-1][1])
    shift["start_late"] = min(_window(*clock.depart_h)["tw_late"], shift["tw_late"])
    shift["shift_duration"] = int(min(clock.longest_h, clock.horizon_h) * _TICKS_PER_HOUR + 1e-3)
    return shift
