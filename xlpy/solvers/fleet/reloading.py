"""A bound for trucks that reload, from the easier problem in which each trip has its own truck."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import groupby, pairwise

from xlpy.solvers.fleet.problem import Clock, FleetProblem, Route, TruckType
from xlpy.solvers.matrices import Floats
from xlpy.solvers.timing import TOLERANCE_H


class SingleTrips:
    """A relaxation. A truck's last trip keeps its kind, and earlier ones get an unlimited kind.

    Attributes
    ----------
    left_out
        A cost that every plan has, and that the relaxed ``problem`` lacks: that of one truck.
    """

    def __init__(self, whole: FleetProblem, routes: Sequence[Route]) -> None:
        self._whole = whole
        self.left_out = min(truck.fixed_cost for truck in whole.trucks)
        reloading = [kind for kind, truck in enumerate(whole.trucks) if truck.reloads]
        self._kinds = [*range(len(whole.trucks)), *reloading]
        last = (_last_trip(truck, self.left_out) for truck in whole.trucks)
        earlier = (_earlier_trip(whole.trucks[kind]) for kind in reloading)
        trips = []
        for kind, places in routes:
            *first, final = (
                tuple(g) for is_stop, g in groupby(places, whole.reload.__ne__) if is_stop
            )
            trips += [Route(self._kinds.index(kind, kind + 1), trip) for trip in first]
            trips.append(Route(kind, final))
        self.problem = replace(whole, trucks=(*last, *earlier), warm_start=trips)

    def chained(self, trips: Sequence[Route]) -> list[Route]:
        """Return routes that drive as many of the trips as fit, each where it adds least."""
        whole, routes = self._whole, list[Route]()
        for own, trip in sorted(trips, key=lambda r: (r.kind, -self.problem.cost_of(r))):
            kind, options = self._kinds[own], []
            same = [number for number, route in enumerate(routes) if route.kind == kind]
            if len(same) < whole.trucks[kind].count:
                options.append((whole.cost_of(Route(kind, trip)), len(routes), trip))
            for number in same if whole.trucks[kind].reloads else ():
                old = (*routes[number].places, whole.reload)
                for at in (0, *(n + 1 for n, place in enumerate(old) if place == whole.reload)):
                    new = (*old[:at], *trip, whole.reload, *old[at:])[:-1]
                    added = whole.cost_of(Route(kind, new)) - whole.cost_of(routes[number])
                    options.append((added, number, new))
            added, number, places = min(options, default=(math.inf, 0, ()))
            if added < math.inf:
                routes[number : number + 1] = [Route(kind, places)]
        return routes


def _last_trip(truck: TruckType, left_out: float) -> TruckType:
    clock = _at_any_time(truck.clock) if truck.clock and truck.reloads else truck.clock
    return replace(truck, reloads=False, fixed_cost=truck.fixed_cost - left_out, clock=clock)


def _earlier_trip(truck: TruckType) -> TruckType:
    """Return the kind of truck for a trip that ends with a reload."""

    def back_home(amounts: Floats, added: float = 0.0) -> Floats:
        amounts = amounts.copy()
        amounts[:, 0] = amounts[:, -1] + added
        return amounts

    if load := truck.load_cost:
        load = replace(load, rise=back_home(load.rise), bend=back_home(load.bend))
    if clock := truck.clock:
        windows = [[(0.0, clock.windows[0][-1][1])], *clock.windows[1:]]
        hours = back_home(clock.hours, clock.reload_h)
        clock = _at_any_time(replace(clock, hours=hours, windows=windows))
    return TruckType(back_home(truck.cost), capacity=truck.capacity, load_cost=load, clock=clock)


def _at_any_time(clock: Clock) -> Clock:
    """Return the clock for a trip that may leave as late as it likes, and needs no break."""
    clock = replace(clock, depart_h=(clock.depart_h[0], clock.horizon_h), least_pauses_h=None)
    return replace(clock, duration_h=partial(_least_duration_h, clock))


def _least_duration_h(clock: Clock, places: Sequence[int]) -> float:
    (earliest, latest), duration = clock.depart_h, 0.0
    for tail, head in pairwise((0, *places, 0)):
        hours, spans = float(clock.hours[tail, head]), clock.windows[head]
        earliest += hours
        begins = (
            max(opens, earliest) for opens, closes in spans if earliest <= closes + TOLERANCE_H
        )
        if (earliest := next(begins, math.inf)) == math.inf:
            return math.inf
        latest = min(latest + hours, max(spans[-1][1], earliest))
        duration, latest = duration + hours + max(0.0, earliest - latest), max(latest, earliest)
    return duration if duration <= clock.longest_h + TOLERANCE_H else math.inf
