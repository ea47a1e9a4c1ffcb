"""States a network's trucks and loads as a solver's problem, and evaluates what comes back."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from xlpy.model.legs import leg_figures
from xlpy.model.network import Network
from xlpy.model.route import Route
from xlpy.model.scheduler import Scheduler
from xlpy.model.shift import Shift
from xlpy.model.trip import Matrix
from xlpy.model.window import TOLERANCE_H
from xlpy.planning.timing import last_time_h, most_working_h, spans_until
from xlpy.solvers.fleet import problem as solver


@dataclass(frozen=True)
class FleetProblems:
    """Translates between a network and the solver for fleets, for one objective.

    With ``ignores_load``, every leg is rated at the average load of the network's matrices.
    """

    network: Network
    objective: str
    ignores_load: bool = False

    @cached_property
    def stops(self) -> list[int]:
        """The network's stops that are to be served. The solver numbers them from 1."""
        return sorted({*range(len(self.network.trip.stops))} - self.network.depots)

    @cached_property
    def problem(self) -> solver.FleetProblem:
        """The problem."""
        network = self.network
        stops = [network.trip.stops[stop] for stop in self.stops]
        return solver.FleetProblem(
            tuple(self._truck_type(network.for_kind(truck.kind)) for truck in network.trucks),
            np.array([0.0, *(stop.demand or 0.0 for stop in stops), 0.0]),
            np.array([0.0, *(stop.pickup or 0.0 for stop in stops), 0.0]),
            may_skip=network.settings.if_impossible == "leave out",
        )

    def routes(self, plan: Sequence[solver.Route]) -> list[Route]:
        """Evaluate a solver's routes, whatever rules they break."""
        orders = []
        for kind, places in sorted(plan):
            truck = self.network.trucks[kind]
            stops = [truck.start, *self.stops, truck.start]
            end = [] if truck.end in (None, truck.start) else [truck.end]
            orders.append((kind, [truck.start, *(stops[place] for place in places), *end]))
        return self.network.routes(orders, self.objective)

    def valid_routes(self, plan: Sequence[solver.Route]) -> list[Route]:
        """Evaluate a solver's routes. One that can't be driven must never reach the planner."""
        routes = self.routes(plan)
        if broken := [rule for route in routes for rule in route.broken_rules]:
            raise RuntimeError(f"A solver returned a plan that is not valid: {broken}")
        return routes

    def plan(self, routes: Sequence[Route]) -> list[solver.Route]:
        """Return routes as the solver numbers them."""
        places = {stop: place for place, stop in enumerate(self.stops, 1)}
        plan = []
        for route in routes:
            own = places | {route.order[0]: len(places) + 1}
            plan.append(
                solver.Route(route.kind, tuple(own[s] for s in route.order[1:] if s in own))
            )
        return plan

    def _truck_type(self, network: Network) -> solver.TruckType:
        truck, objective = network.truck, self.objective
        per_hour = {"time": 1.0, "cost": truck.cost_per_hour}.get(
            objective, 0.0
        ) * network.has_clock
        # With a clock every hour counts, driven or not, so the hours come out of the legs' costs.
        by_the_hour = per_hour * np.where(network.road, network.time_h, 0.0) if per_hour else 0.0

        def by_place(amounts: Matrix) -> Matrix:
            return self._by_place(network, amounts)

        cost, load_cost = by_place(np.maximum(network.amounts(objective) - by_the_hour, 0.0)), None
        per_litre = {"fuel": 1.0, "cost": truck.fuel_price}.get(objective, 0.0)
        if per_litre and truck.weighs_load and network.fuel_follows_load and not self.ignores_load:
            usual = np.where(network.road, network.fuel_l, 0.0)
            empty, half, full = (
                np.nan_to_num(by_place(per_litre * (_litres(network, share) - usual)), posinf=0.0)
                for share in (0.0, 0.5, 1.0)
            )
            assert truck.fuel_model.by_load
            bend = half - (empty + full) / 2
            cost, load_cost = (
                cost + empty,
                solver.LoadCost(full - empty, bend, truck.fuel_model.by_load),
            )
        return solver.TruckType(
            *(cost, truck.count, truck.capacity, truck.fixed_cost * (objective == "cost")),
            reloads=truck.reloads,
            load_cost=load_cost,
            clock=self._clock(network, truck.shift, by_place, per_hour) if truck.shift else None,
        )

    def _by_place(self, network: Network, amounts: Matrix) -> Matrix:
        """Return the amounts of direct roads as those of the legs between a solver's places."""
        truck = network.truck
        places = [truck.start, *self.stops, truck.start]
        ends = [truck.start if truck.end is None else truck.end, *places[1:]]
        legs = network.along_paths(amounts, self.objective)[np.ix_(places, ends)]
        if truck.end is None:
            legs[:, 0] = 0.0
        if not truck.reloads:
            legs[-1] = legs[:, -1] = np.inf
        legs[np.ix_([0, -1], [0, -1])] = np.inf
        np.fill_diagonal(legs, np.inf)
        return legs

    def _clock(
        self, network: Network, shift: Shift, by_place: Callable[[Matrix], Matrix], per_hour: float
    ) -> solver.Clock:
        truck, stops = network.truck, network.trip.stops
        scheduler = Scheduler(stops, shift, truck.start)
        ends = [truck.end, *self.stops, truck.start]
        timer = _Timer(
            scheduler, ends, by_place(network.driving_h), by_place(network.wait_h), shift
        )
        service_h = np.array(
            [0.0, *(stops[s].service_h or 0.0 for s in self.stops), shift.reload_h]
        )
        at_end_h = 0.0 if truck.end is None else scheduler.service_h(truck.end, reloads=False)
        hours = timer.driving_h + timer.border_h + service_h[:, None]
        hours[:, 0] += at_end_h
        hours = np.where(np.isfinite(hours), hours, 0.0)
        # With reloads, a route may call at the depot once for each stop.
        at_work = most_working_h(shift, hours, 0 * service_h)
        at_work += truck.reloads * most_working_h(shift, hours[[-1] * len(hours)], 0 * service_h)
        last_h = last_time_h(stops, shift, at_work)
        windows = [
            [(0.0, math.inf)] if s is None else spans_until(stops[s], shift.days, last_h)
            for s in ends
        ]
        windows[0] = [(opens + at_end_h, closes + at_end_h) for opens, closes in windows[0]]
        (ready,) = scheduler.start()
        depart_h = ready.time_h, ready.time_h + ready.start_slack_h
        times = np.array([depart_h, *(span for spans in windows for span in spans)])
        horizon_h = float(times[np.isfinite(times)].max()) + min(at_work, shift.longest_h) + 1.0
        return solver.Clock(
            np.where(np.isfinite(timer.driving_h), hours, np.inf),
            [[(opens, min(closes, horizon_h)) for opens, closes in spans] for spans in windows],
            depart_h=(depart_h[0], min(depart_h[1], horizon_h)),
            horizon_h=horizon_h,
            duration_h=timer.duration_h,
            longest_h=shift.longest_h,
            cost_per_hour=per_hour,
            reload_h=shift.reload_h,
            driving_h=timer.driving_h,
            least_pauses_h=shift.rules.least_pauses_h if shift.rules else None,
        )


@dataclass(frozen=True, eq=False)
class _Timer:
    """The scheduler as the solver sees it, so that both judge a route's breaks and rests alike."""

    scheduler: Scheduler
    stops: Sequence[int | None]
    driving_h: Matrix
    border_h: Matrix
    shift: Shift

    def duration_h(self, places: Sequence[int]) -> float:
        states, legs = self.scheduler.start(), ([0, *places], [*places, 0])
        hours = self.driving_h[legs].tolist(), self.border_h[legs].tolist()
        for place, driving_h, border_h in zip(legs[1], *hours, strict=True):
            if (stop := self.stops[place]) is not None:
                reloads = place == len(self.stops) - 1
                states = self.scheduler.extend(states, stop, driving_h, border_h, reloads=reloads)
            if not states:
                return math.inf
        least = min(state.duration_h for state in states)
        return least if least <= self.shift.longest_h + TOLERANCE_H else math.inf


def _litres(network: Network, share: float) -> Matrix:
    truck, stops = network.truck, np.arange(len(network.trip.stops))
    loaded = replace(truck, fuel_model=truck.fuel_model.at_load(np.array(share)))
    return leg_figures(network.trip, loaded, stops[:, None], stops).fuel_l
