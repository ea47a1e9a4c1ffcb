"""A trip set up for planning: its included stops, its trucks, and every possible leg."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from xlpy.model.borders import Borders
from xlpy.model.evaluate import evaluate
from xlpy.model.fleet import trucks_of, with_clock, with_loads
from xlpy.model.legs import LegFigures, leg_figures
from xlpy.model.paths import Paths
from xlpy.model.route import Route
from xlpy.model.settings import Settings
from xlpy.model.trip import Matrix, Stop, Trip
from xlpy.model.truck import Truck


@dataclass(frozen=True, eq=False)
class Network(LegFigures):
    """The figures of every leg for a truck, as matrices: row = from, column = to.

    Attributes
    ----------
    trip
        The included stops alone. Every index here is into this trip.
    trucks, truck
        Every kind of truck, and the one that the matrices are for. See ``for_kind``.
    included, left_out
        Those stops' indices in the whole trip, and the other stops.
    loaded_depots
        The stops at which trucks start that were given a load, which doesn't count.
    """

    trip: Trip
    truck: Truck
    trucks: tuple[Truck, ...]
    settings: Settings
    included: list[int]
    left_out: list[Stop]
    loaded_depots: list[Stop]
    _paths: dict[str, Paths] = field(default_factory=dict, init=False)
    _kinds: dict[int, Network] = field(default_factory=dict, init=False)

    @classmethod
    def of(cls, trip: Trip, settings: Settings) -> Network:
        """Apply the settings to a trip as it was read, or raise InputError if they don't fit."""
        included, described = trucks_of(trip, settings)
        left_out = [trip.stops[i] for i in sorted({*range(len(trip.stops))} - {*included})]
        borders = Borders(settings.border_wait, settings.crossing_waits, settings.speed_caps)
        trip = replace(trip.among(included) if left_out else trip, borders=borders)
        starts = sorted({truck.start for truck in described if not truck.starts_anywhere})
        loaded = [s for n in starts if (s := trip.stops[n]).demand or s.pickup]
        trip, trucks = with_clock(*with_loads(trip, described, settings), settings)
        return cls(
            **_all_legs(trip, trucks[0]),
            trip=trip,
            truck=trucks[0],
            trucks=tuple(trucks),
            settings=settings,
            included=included,
            left_out=left_out,
            loaded_depots=loaded if settings.use_demand else [],
        )

    def for_kind(self, kind: int) -> Network:
        """Return the network whose ``truck`` and matrices are those of one kind of truck."""
        if kind == self.truck.kind:
            return self
        if kind not in self._kinds:
            truck = self.trucks[kind]
            self._kinds[kind] = replace(self, truck=truck, **_all_legs(self.trip, truck))
        return self._kinds[kind]

    @property
    def is_fleet(self) -> bool:
        """Whether a tour may be more than one truck going out once."""
        return len(self.trucks) > 1 or self.truck.count > 1 or self.truck.reloads

    @property
    def has_loads(self) -> bool:
        """Whether any stop has a demand or a pickup that counts."""
        return self.trip.has_loads

    @property
    def fuel_follows_load(self) -> bool:
        """Whether legs are rated at the load on board. The matrices are at an average load."""
        return self.has_loads and self.has_fuel and any(t.weighs_load for t in self.trucks)

    @property
    def depots(self) -> set[int]:
        """The stops at which trucks start or end. Every other stop is for one truck to serve."""
        return {stop for t in self.trucks for stop in (t.start, t.end) if stop is not None}

    @property
    def is_loop(self) -> bool:
        """Whether the truck returns to the depot."""
        return self.truck.end == self.truck.start

    @property
    def has_time(self) -> bool:
        """Whether the trip has travel times."""
        return self.trip.time_h is not None

    @property
    def has_fuel(self) -> bool:
        """Whether it has both distances and times, and so speeds and litres."""
        return self.has_time and self.trip.has_distances

    @property
    def first_objective(self) -> str:
        """What TTSPD keeps lowest: ``distance``, or ``time`` in a trip with times alone."""
        return "distance" if self.trip.has_distances else "time"

    @property
    def has_prices(self) -> bool:
        """Whether the planner gave any price."""
        return any(
            t.fuel_price or t.cost_per_hour or t.cost_per_km or t.fixed_cost for t in self.trucks
        )

    @property
    def has_clock(self) -> bool:
        """Whether routes get a timetable, as they do with windows, service or driving rules."""
        return self.truck.shift is not None

    def route(self, order: Sequence[int], objective: str | None = None, number: int = 1) -> Route:
        """Evaluate an order of the stops. The objective picks the paths of ``Pass through``.

        ``number`` tells this truck from others of its kind, as in ``Van 2``.
        """
        truck = self.truck
        if number > 1 or truck.count > 1 or not self.settings.trucks:
            truck = replace(truck, name=f"{truck.name} {number}")
        return evaluate(self.trip, truck, order, self.paths(objective))

    def routes(
        self, orders: Iterable[tuple[int, Sequence[int]]], objective: str | None = None
    ) -> list[Route]:
        """Evaluate several trucks' routes, each given as its kind of truck and its order."""
        used: Counter[int] = Counter()
        routes = []
        for kind, order in orders:
            used[kind] += 1
            routes.append(self.for_kind(kind).route(order, objective, used[kind]))
        return routes

    def paths(self, objective: str | None = None) -> Paths | None:
        """Return the legs' best paths for an objective, or None if legs are direct."""
        if not self.settings.pass_through:
            return None
        measure = self.first_objective if objective in (None, "ratio") else str(objective)
        if measure not in self._paths:
            self._paths[measure] = Paths.least(self.amounts(measure))
        return self._paths[measure]

    def has_way(self, start: int, end: int) -> bool:
        """Return whether a leg can be driven: directly, or with ``Pass through`` by other stops."""
        paths = self.paths()
        return bool(self.road[start, paths.following[start, end] if paths else end])

    def along_paths(self, amounts: Matrix, objective: str | None = None) -> Matrix:
        """Return the amounts of direct roads as those of the legs that an objective drives."""
        paths = self.paths(objective)
        return paths.summed(amounts) if paths else amounts

    def amounts(self, measure: str) -> Matrix:
        """Return what each leg adds to ``distance``, ``time``, ``fuel`` or ``cost``."""
        return {
            "distance": self.distance_km,
            "time": self.time_h,
            "fuel": self.fuel_l,
            "cost": self.cost,
        }[measure]

    def road_total(self, route: Route, measure: str) -> float:
        """Return a route's total on the road alone, as models count: no time at stops, no rests."""
        standing_h = (route.duration_h or 0.0) - (route.time_h or 0.0)
        price = {"time": 1.0, "cost": self.truck.cost_per_hour}.get(measure, 0.0)
        fixed = self.truck.fixed_cost if measure == "cost" else 0.0
        return route.total(measure) - price * standing_h - fixed

    def closed(self, amounts: Matrix) -> Matrix:
        """Return amounts for which the cheapest loop is the cheapest tour of the wanted shape.

        An open tour is a loop whose way home is free, from the stops where it may end. One that
        may start anywhere gets a made-up depot, as a last row and column, which is free to leave.
        """
        closed, depot = amounts.copy(), self.truck.start
        if self.truck.starts_anywhere:
            closed, depot = np.pad(amounts, (0, 1)), len(amounts)
        if self.truck.end is None:
            closed[:, depot] = 0.0
        elif not self.is_loop:
            closed[:, depot] = closed[self.truck.end, :] = np.inf
            closed[self.truck.end, depot] = 0.0
        return closed


def _all_legs(trip: Trip, truck: Truck) -> dict[str, Any]:
    stops = np.arange(len(trip.stops))
    return vars(leg_figures(trip, truck, stops[:, None], stops))
