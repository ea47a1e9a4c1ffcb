"""Finds the plans of several trucks, or of one whose load matters."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

from xlpy.errors import NoTourError
from xlpy.model.network import Network
from xlpy.model.route import Totals
from xlpy.model.status import Status
from xlpy.model.tour import PlannedTour
from xlpy.planning.fleet_problems import FleetProblems
from xlpy.planning.shortfall import check_loads, unserved_reasons, why_no_plan
from xlpy.planning.solver_threads import SolverThreads
from xlpy.solvers.back_end import BackEnd
from xlpy.solvers.child_process import InChildProcess
from xlpy.solvers.deadline import Deadline
from xlpy.solvers.fleet import FleetResult, FleetSolver
from xlpy.solvers.fleet import problem as solver

_SAME = 1e-12
# Below this, starting a second Python takes longer than the second plan.
_FEWEST_STOPS_FOR_TWO_CORES = 16
_SHARE_IGNORING_LOAD = 0.25
# The seconds for each stop that are kept for evaluating a plan, without and with driving rules,
# and that a search needs to be worth starting.
_EVALUATING_S, _SEARCHING_S = (0.0002, 0.001), 0.01


class FleetFinder:
    """Finds a plan for each objective, side by side."""

    def __init__(self, network: Network, threads: SolverThreads, back_end: BackEnd) -> None:
        self._network, self._threads, self._back_end = network, threads, back_end

    def best(
        self, objectives: Sequence[str], seconds: float, ignoring_load: Mapping[str, PlannedTour]
    ) -> list[PlannedTour]:
        """Return the best plans. ``ignoring_load`` has any known to be best at an average load."""
        network = self._network
        goals = [FleetProblems(network, objective) for objective in objectives]
        check_loads(goals[0])
        blind = {o: FleetProblems(network, o).plan(t.routes) for o, t in ignoring_load.items()}
        has_rules = bool(network.truck.shift and network.truck.shift.rules)
        evaluating = _EVALUATING_S[has_rules] * len(network.trip.stops) * len(objectives)
        seconds = max(0.0, seconds - evaluating)
        deadlines = [self._threads.deadline(objective, seconds) for objective in objectives]
        jobs = zip(goals, deadlines, strict=True)
        results = self._threads.run(
            [partial(self._solve, goal, at, blind, goal is not goals[0]) for goal, at in jobs]
        )
        plans = [*(result.plan for result in results), *blind.values()]
        fewest = max(result.fewest_skipped for result in results)
        tours = []
        for goal, result in zip(goals, results, strict=True):
            tour = self._planned(goal, result, plans, fewest)
            if known := blind.get(goal.objective):
                is_alike = len(goal.problem.skipped(known)) == len(tour.left_unserved)
                tour = replace(tour, ignoring_load=_either_way(goal, known) if is_alike else None)
            tours.append(tour)
        return tours

    def _solve(
        self,
        goal: FleetProblems,
        deadline: Deadline,
        blind: dict[str, list[solver.Route]],
        is_second: bool,
    ) -> FleetResult:
        def solve(back_end: BackEnd, problem: solver.FleetProblem, at: Deadline) -> FleetResult:
            is_apart = is_second and problem.size >= _FEWEST_STOPS_FOR_TWO_CORES
            own = FleetSolver(back_end)
            return InChildProcess(own).solve(problem, at) if is_apart else own.solve(problem, at)

        objective, problem = goal.objective, goal.problem
        has_time = deadline.seconds_left > _SEARCHING_S * problem.size
        if has_time and any(truck.load_cost for truck in problem.trucks) and objective not in blind:
            sooner = deadline.share(_SHARE_IGNORING_LOAD).with_progress(None)
            simpler = replace(goal, ignores_load=True).problem
            blind[objective] = [*solve(self._back_end.unchecked, simpler, sooner).plan]
        problem = replace(problem, warm_start=blind.get(objective, ()))
        result = solve(self._back_end, problem, deadline)
        if result.status is Status.OPTIMAL:
            self._threads.states[objective] = f"{objective} proven"
        return result

    def _planned(
        self,
        goal: FleetProblems,
        result: FleetResult,
        plans: Sequence[Sequence[solver.Route]],
        fewest_skipped: int,
    ) -> PlannedTour:
        """Evaluate a result. Where it is unproven, another objective's plan may be better."""
        problem, best = goal.problem, (math.inf, math.inf)
        chosen: list[solver.Route] = []
        for plan in (result.plan, *(other for other in plans if other is not result.plan)):
            cost, skipped = math.fsum(map(problem.cost_of, plan)), len(problem.skipped(plan))
            is_final = chosen and result.status is Status.OPTIMAL
            if cost < math.inf and (skipped, cost) < best and not is_final:
                chosen, best = [*plan], (skipped, cost)
        left = problem.skipped(chosen)
        if not chosen or (left and not problem.may_skip):
            raise NoTourError(
                why_no_plan(goal, fewest_skipped > problem.may_skip * (len(left) - 1))
            )
        routes = goal.valid_routes([_better_direction(goal, route) for route in chosen])
        gap = None
        if math.isfinite(result.bound) and len(left) == len(problem.skipped(result.plan)):
            gap = min(replace(result, cost=best[1]).gap, 1.0)
        unserved = unserved_reasons(goal, routes, left, is_proven=fewest_skipped >= len(left))
        proof = {"status": result.status, "gap": gap, "solver": result.solver, "next_path": None}
        return PlannedTour.of(goal.objective, routes, **proof, left_unserved=tuple(unserved))


def _both_ways(goal: FleetProblems, route: solver.Route) -> list[solver.Route]:
    """Return a route, and its reverse if the goal can't tell them apart."""
    back, cost_of = solver.Route(route.kind, route.places[::-1]), goal.problem.cost_of
    return [route, *[back] * math.isclose(cost_of(route), cost_of(back), rel_tol=_SAME)]


def _better_direction(goal: FleetProblems, route: solver.Route) -> solver.Route:
    """Where a route and its reverse tie, take the one that burns less, then the shorter."""
    if len(ways := _both_ways(goal, route)) > 1:
        (ahead,), (back,) = (goal.routes([way]) for way in ways)
        for measure in ("fuel", "distance", "time"):
            first, second = ahead.total(measure), back.total(measure)
            if abs(first - second) > _SAME * first:
                return ways[second < first]
    return route


def _either_way(goal: FleetProblems, plan: Sequence[solver.Route]) -> tuple[Totals, Totals]:
    """Return the real totals of a plan made at an average load, driven each way round."""
    blind = replace(goal, ignores_load=True)
    ways = [sorted(_both_ways(blind, route), key=goal.problem.cost_of) for route in plan]
    best, worst = (goal.routes([way[end] for way in ways]) for end in (0, -1))
    return Totals.sum_of(best), Totals.sum_of(worst)
