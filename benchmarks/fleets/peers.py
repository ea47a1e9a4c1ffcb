"""One solver on one instance, in a process of its own. Prints seconds, cost and proof as JSON.

The time runs from the matrices to the answer, so it includes building the model. Imports are left
out for all: each solver first warms up on a small instance.
"""

from __future__ import annotations

import json
import sys
import time
from collections.abc import Callable
from typing import NamedTuple

from benchmarks.fleets.instances import Instance, load
from benchmarks.memory import peak_mb

_UNITS_PER_HOUR = 3600


class Answer(NamedTuple):
    routes: list[list[int]] | None
    proven: bool = False
    bound: float | None = None


def own(instance: Instance, seconds: float) -> Answer:
    """The whole of planning, from a trip to its evaluated routes."""
    from xlpy.errors import NoTourError
    from xlpy.model.network import Network
    from xlpy.model.settings import Settings
    from xlpy.model.trip import Stop, Trip
    from xlpy.model.window import Window
    from xlpy.planning.search import TourFinder

    ends, hours = time.monotonic() + seconds, None
    windows = [None] * len(instance.cost)
    if instance.windows is not None:
        hours = instance.time / _UNITS_PER_HOUR
        windows = [Window(*span) for span in (instance.windows / _UNITS_PER_HOUR).tolist()]
    stops = tuple(
        Stop(str(n), demand=float(demand), window=windows[n])
        for n, demand in enumerate(instance.demand)
    )
    settings = Settings(truck_count=instance.trucks, capacity=instance.capacity, solver="highs")
    finder = TourFinder(Network.of(Trip(stops, instance.cost, hours), settings))
    try:
        (tour,) = finder.best(["distance"], ends - time.monotonic())
    except NoTourError:
        return Answer(None)
    bound = None if tour.gap is None else tour.distance_km * (1 - tour.gap) * instance.unit
    return Answer([[*order[1:]] for order in tour.orders], tour.status == "optimal", bound)


def cp_sat(instance: Instance, seconds: float) -> Answer:
    """Its constraint for routes, with a load and a time for each stop, on both cores."""
    from ortools.sat.python import cp_model

    ends, model = time.monotonic() + seconds, cp_model.CpModel()
    cost, demand, places = (
        instance.cost.tolist(),
        instance.demand.tolist(),
        range(len(instance.cost)),
    )
    loads = [model.new_int_var(own, instance.capacity, "") for own in demand]
    windows = None if instance.windows is None else instance.windows.tolist()
    begins = [model.new_int_var(opens, closes, "") for opens, closes in windows or ()]
    arcs = []
    for i, j in ((i, j) for i in places for j in places if i != j):
        hours = int(instance.time[i, j]) if windows else 0
        is_late = windows and windows[i][0] + hours > windows[j][1]
        if demand[i] + demand[j] <= instance.capacity and not is_late:
            arcs.append((i, j, used := model.new_bool_var("")))
            if i and j:
                model.add(loads[j] >= loads[i] + demand[j]).only_enforce_if(used)
            if windows:
                arrives = (begins[i] if i else 0) + hours
                model.add((begins[j] if j else windows[0][1]) >= arrives).only_enforce_if(used)
    model.add_multiple_circuit(arcs)
    model.add(sum(used for i, _, used in arcs if i == 0) <= instance.trucks)
    model.minimize(sum(cost[i][j] * used for i, j, used in arcs))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = max(0.01, ends - time.monotonic())
    solver.parameters.num_workers = 2
    solver.parameters.subsolvers.append("max_lp")
    status = solver.solve(model)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return Answer(None)
    chosen = [(i, j) for i, j, used in arcs if solver.value(used)]
    routes, following = [[j] for i, j in chosen if i == 0], dict(chosen)
    for route in routes:
        while following[route[-1]]:
            route.append(following[route[-1]])
    return Answer(routes, status == cp_model.OPTIMAL)


def py_vrp(instance: Instance, seconds: float) -> Answer:
    """With its default settings."""
    import pyvrp

    ends = time.monotonic() + seconds
    windows = [{} for _ in instance.cost]
    if instance.windows is not None:
        windows = [{"tw_early": a, "tw_late": b} for a, b in instance.windows.tolist()]
    demand = instance.demand.tolist()
    data = pyvrp.ProblemData(
        locations=[pyvrp.Location(0, 0) for _ in demand],
        clients=[pyvrp.Client(i, [demand[i]], **windows[i]) for i in range(1, len(demand))],
        depots=[pyvrp.Depot(0)],
        vehicle_types=[pyvrp.VehicleType(instance.trucks, [instance.capacity], **windows[0])],
        distance_matrices=[instance.cost],
        duration_matrices=[0 * instance.cost if instance.time is None else instance.time],
    )
    found = pyvrp.solve(data, lambda _: time.monotonic() > ends, collect_stats=False)
    routes = [[call.idx + 1 for call in r if call.is_client()] for r in found.best.routes()]
    return Answer(routes if found.is_feasible() else None)


def or_tools(instance: Instance, seconds: float) -> Answer:
    """Savings, then guided local search."""
    from ortools.constraint_solver import pywrapcp, routing_enums_pb2

    ends = time.monotonic() + seconds
    trucks = min(instance.trucks, 10 + 2 * int(instance.demand.sum() / instance.capacity))
    manager = pywrapcp.RoutingIndexManager(len(instance.cost), trucks, 0)
    model = pywrapcp.RoutingModel(manager)
    model.SetArcCostEvaluatorOfAllVehicles(model.RegisterTransitMatrix(instance.cost.tolist()))
    loads = model.RegisterUnaryTransitVector(instance.demand.tolist())
    model.AddDimension(loads, 0, instance.capacity, True, "load")
    if instance.windows is not None:
        (_, day), *windows = instance.windows.tolist()
        model.AddDimension(
            model.RegisterTransitMatrix(instance.time.tolist()), day, day, False, "t"
        )
        for stop, window in enumerate(windows, 1):
            model.GetDimensionOrDie("t").CumulVar(manager.NodeToIndex(stop)).SetRange(*window)
    options = pywrapcp.DefaultRoutingSearchParameters()
    options.first_solution_strategy = routing_enums_pb2.FirstSolutionStrategy.SAVINGS
    guided = routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    options.local_search_metaheuristic = guided
    options.time_limit.FromMilliseconds(max(10, int(1000 * (ends - time.monotonic()))))
    if not (solution := model.SolveWithParameters(options)):
        return Answer(None)
    routes: list[list[int]] = [[] for _ in range(trucks)]
    for truck, route in enumerate(routes):
        at = model.Start(truck)
        while not model.IsEnd(at := solution.Value(model.NextVar(at))):
            route.append(manager.IndexToNode(at))
    return Answer([route for route in routes if route])


SOLVERS: dict[str, Callable[[Instance, float], Answer]] = {
    "xlpy": own,
    "cp-sat": cp_sat,
    "pyvrp": py_vrp,
    "or-tools": or_tools,
}


def main(solver: str, name: str, limit: str) -> None:
    solve, instance = SOLVERS[solver], load(name)
    solve(load("plane8-r3-0"), 0.2)
    began = time.perf_counter()
    routes, proven, bound = solve(instance, float(limit))
    figures = {"seconds": time.perf_counter() - began, "cost": routes and instance.total(routes)}
    print(json.dumps({**figures, "proven": proven, "bound": bound, "peak_mb": peak_mb()}))


if __name__ == "__main__":
    main(*sys.argv[1:])
