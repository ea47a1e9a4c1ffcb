"""Finds a network's tours: runs the solvers, breaks ties, and has each result evaluated."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import TypeVar

from xlpy.errors import Check, NoTourError
from xlpy.model.network import Network
from xlpy.model.plan import TradeOff
from xlpy.model.route import Route
from xlpy.model.status import Status
from xlpy.model.tour import PlannedTour
from xlpy.planning.clock_checks import check_departure
from xlpy.planning.problems import TourProblems
from xlpy.planning.same_place import in_one_visit
from xlpy.planning.solver_threads import SolverThreads
from xlpy.planning.timing import may_skip
from xlpy.planning.tour_checks import dispute_warning
from xlpy.solvers.back_end import BackEnd, choose_back_end
from xlpy.solvers.deadline import Deadline
from xlpy.solvers.interface import Problem, Result, Solver
from xlpy.solvers.merging import MergingPlaces
from xlpy.solvers.no_tour import CutOffError, DeadEndError, Reason
from xlpy.solvers.tour import ExactSolver, NextPathRule
from xlpy.solvers.tour.pareto_front import pareto_front

T = TypeVar("T")

_SAME = 1e-12
# Breaking ties takes a second proof, which only a small trip can spare.
MOST_STOPS_TIE_BROKEN = 50
# Fuel's share of the cost in that proof: too small to buy a longer tour, large enough to count.
_FUEL_SHARE = 1e-5
# Below this, starting a second Python takes longer than the second tour.
_FEWEST_STOPS_FOR_TWO_CORES = 80
# Saying why there is no tour may take this long, whatever the time limit.
_EXPLAINING_S = 5.0
_SHARE_AT_AVERAGE_LOAD = 0.4


class TourFinder:
    """Finds tours of one network."""

    def __init__(self, network: Network, progress: Callable[[str], None] | None = None) -> None:
        self.network = network
        self._threads = SolverThreads(network.settings.time_limit, progress)
        self._size = len(network.trip.stops)

    @property
    def interrupted(self) -> bool:
        """Whether a Ctrl-C cut a search short."""
        return self._threads.interrupted

    def best(self, objectives: Sequence[str], seconds: float) -> list[PlannedTour]:
        """Return the best tour for each objective: proven, unless the time runs out."""
        check_departure(self.network)
        if not (with_loads := [o for o in objectives if needs_fleet_solver(self.network, o)]):
            return self._best_tours(objectives, seconds)
        from xlpy.planning.fleet_search import FleetFinder

        ends, tours = time.monotonic() + seconds, dict[str, PlannedTour]()
        if not needs_fleet_solver(self.network, "distance"):
            # One truck takes everything. Only its fuel depends on the load.
            found = self._best_tours(objectives, seconds * _SHARE_AT_AVERAGE_LOAD)
            tours = {tour.objective: tour for tour in found}
        finder = FleetFinder(self.network, self._threads, self._back_end)
        known = {objective: tours[objective] for objective in with_loads if objective in tours}
        for tour in finder.best(with_loads, max(0.0, ends - time.monotonic()), known):
            tours[tour.objective] = tour
        return [tours[objective] for objective in objectives]

    def _best_tours(self, objectives: Sequence[str], seconds: float) -> list[PlannedTour]:
        goals = [TourProblems(self.network, objective) for objective in objectives]
        rules = [_next_path(goal) for goal in goals]
        starts = [rule.routes[0] for rule in rules if rule]
        results = self._run([partial(self._solve, goal, seconds, starts) for goal in goals])
        planned = []
        for goal, result, rule in zip(goals, results, rules, strict=True):
            result = _best_among(goal, result, results)
            route = _better_direction(goal, goal.valid_route(result.routes[0]))
            route = in_one_visit(self.network, route, goal.objective)
            gap = min(result.gap, 1.0) if math.isfinite(result.gap) else None
            proof = {"status": result.status, "gap": gap, "solver": result.solver}
            baseline = goal.route(rule.routes[0]) if rule else None
            baseline = None if baseline and baseline.broken_rules else baseline
            tour = PlannedTour.of(goal.objective, [route], **proof, next_path=baseline)
            planned.append(self._with_unserved(tour) if may_skip(self.network) else tour)
        return planned

    def follow_rule(self, objective: str, seconds: float) -> PlannedTour:
        """Return the tour of the paper's next-path rule."""
        goal = TourProblems(self.network, objective)
        fault = "drives into a dead end, since some roads are missing."
        if rule := _next_path(goal):
            route = goal.route(rule.routes[0])
            if not route.broken_rules:
                proof = {"status": rule.status, "gap": None, "solver": rule.solver}
                return PlannedTour.of(objective, [route], **proof, next_path=route)
            fault = f"breaks a rule that it doesn't know of. {route.broken_rules[0].message}"
        # If no tour exists at all, this raises the error that says why.
        self.best([self.network.first_objective], seconds)
        raise NoTourError(
            f"The paper's next-path rule {fault} A tour does exist: set Method to optimal."
        )

    def trade_off(self, seconds: float, known: Sequence[PlannedTour]) -> tuple[TradeOff, Check]:
        """Return the tours that no other beats on both distance and fuel, and who proved that."""
        self._threads.states = {"trade-off": "the trade-off"}
        goal = TourProblems(self.network, "distance")
        starts = [goal.order(route) for tour in known for route in tour.routes]
        km, litres = goal.costs(self.network.distance_km), goal.costs(self.network.fuel_l)
        deadline = self._threads.deadline("trade-off", seconds).with_progress(None)
        (front,) = self._run([partial(pareto_front, km, litres, deadline, self._back_end, starts)])
        routes = tuple(map(goal.valid_route, front.orders))
        check = Check("solver", f"The trade-off was solved by {front.solver}.", is_warning=False)
        if front.disputed:
            check = dispute_warning("the trade-off", front.solver)
        return TradeOff(routes, tuple(front.proven), front.complete), check

    @cached_property
    def _back_end(self) -> BackEnd:
        return choose_back_end(self.network.settings.solver, self._size)

    def _solve(self, goal: TourProblems, seconds: float, starts: Sequence[list[int]]) -> Result:
        deadline, problem = self._threads.deadline(goal.objective, seconds), goal.problem(starts)
        solver = _solver(problem, self._back_end)
        is_second = goal.objective != self.network.first_objective
        if is_second and self._size >= _FEWEST_STOPS_FOR_TWO_CORES:
            from xlpy.solvers.child_process import InChildProcess

            solver = InChildProcess(solver)
        result = solver.solve(problem, deadline)
        if len(result.routes[0]) == 1:
            raise CutOffError(Reason.WINDOWS if result.status is Status.OPTIMAL else Reason.TIME)
        if result.status is Status.OPTIMAL:
            self._threads.states[goal.objective] = f"{goal.objective} proven"
            if goal.objective in ("distance", "time", "cost"):
                return self._break_tie_by_fuel(goal, result, deadline.with_progress(None))
        return result

    def _with_unserved(self, tour: PlannedTour) -> PlannedTour:
        from xlpy.planning.impossible import unserved_stops

        is_proven = tour.gap is not None
        left = unserved_stops(
            self.network, tour.routes[0], self._back_end, _explaining(), is_proven
        )
        return replace(tour, left_unserved=tuple(left))

    def _break_tie_by_fuel(self, goal: TourProblems, result: Result, deadline: Deadline) -> Result:
        """Of the tours that tie with a proven one, return the one that burns least.

        Rounded distances often tie, and a TTSPD that wastes fuel would overstate ETSPDT's saving.
        """
        proven = goal.valid_route(result.routes[0])
        litres, has_time = proven.total("fuel"), time.monotonic() < deadline.at
        if not (litres > 0 and has_time and self._size <= MOST_STOPS_TIE_BROKEN):
            return result
        problem = goal.problem(result.routes, _FUEL_SHARE * (result.cost or 1.0) / litres)
        routes = _solver(problem, self._back_end.unchecked).solve(problem, deadline).routes
        cost = goal.valid_route(routes[0]).total(goal.objective)
        ties = math.isclose(cost, proven.total(goal.objective), rel_tol=_SAME)
        return replace(result, routes=routes) if ties else result

    def _run(self, jobs: Sequence[Callable[[], T]]) -> list[T]:
        """Run solvers side by side. If there is no tour, the error names the stops at fault."""
        try:
            return self._threads.run(jobs)
        except CutOffError as error:
            if self.network.has_clock and error.reason in (Reason.WINDOWS, Reason.TIME):
                from xlpy.planning.impossible import why_impossible

                is_proven = error.reason is Reason.WINDOWS
                why = why_impossible(self.network, self._back_end, _explaining(), is_proven)
                raise NoTourError(why) from None
            message = error.describe(TourProblems(self.network, "distance").names)
            if error.reason is Reason.NO_LOOP and not self.network.settings.pass_through:
                message += " Or set Pass through to yes, to let a leg go by way of other stops."
            raise NoTourError(message) from None


def needs_fleet_solver(network: Network, objective: str) -> bool:
    """Return whether there is more to an objective's plan than one order of fixed legs."""
    most = math.fsum(max(stop.demand or 0.0, stop.pickup or 0.0) for stop in network.trip.stops)
    burns = objective == "fuel" or (objective == "cost" and network.truck.fuel_price > 0)
    is_weighed = burns and network.fuel_follows_load
    return network.is_fleet or not network.truck.holds(most) or is_weighed


def _explaining() -> Deadline:
    return Deadline.after(_EXPLAINING_S)


def _solver(problem: Problem, back_end: BackEnd) -> Solver[Problem, Result]:
    if problem.timing is None:
        return MergingPlaces(ExactSolver(back_end))
    from xlpy.solvers.windows import WindowSolver

    return WindowSolver(back_end)


def _next_path(goal: TourProblems) -> Result | None:
    """Return the result of the next-path rule, or None at a dead end."""
    try:
        return NextPathRule().solve(goal.next_path_problem(), Deadline(math.inf))
    except DeadEndError:
        return None


def _best_among(goal: TourProblems, result: Result, others: Sequence[Result]) -> Result:
    """Take another objective's tour where it beats this unproven one."""
    for other in () if result.status is Status.OPTIMAL else others:
        route = goal.route(other.routes[0])
        cost, more = route.total(goal.objective), len(other.routes[0]) - len(result.routes[0])
        if not route.broken_rules and (more > 0 or (more == 0 and cost < result.cost)):
            bound = -math.inf if more else min(result.bound, cost)
            result = replace(result, routes=other.routes, cost=cost, bound=bound)
    return result


def _better_direction(goal: TourProblems, route: Route) -> Route:
    """Where a loop and its reverse tie, take the one that burns less, then the shorter."""
    if goal.network.is_loop:
        back = goal.network.route([route.order[0], *route.order[:0:-1]], goal.objective)
        for measure in () if back.broken_rules else (goal.objective, "fuel", "distance"):
            ahead, behind = route.total(measure), back.total(measure)
            if not math.isclose(ahead, behind, rel_tol=_SAME):
                return back if behind < ahead else route
    return route
