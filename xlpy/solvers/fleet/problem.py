"""Several trucks that serve stops with loads: the problem, and what a route of it costs.

Stops are numbered from 1. Each kind of truck has its own matrices, with two more places in them:
place 0 is its start as a row and its end as a column, and the last place is its start when it
comes back to reload.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from xlpy.model.loads import LOAD_TOLERANCE
from xlpy.solvers.matrices import Floats, common_step

_MOST_ROUTES_REMEMBERED = 200_000


class Route(NamedTuple):
    """A kind of truck, and the places that it calls at between its start and its end."""

    kind: int
    places: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Clock:
    """When a truck may be where.

    Attributes
    ----------
    hours
        From the beginning of service at one place to the arrival at the next. For the end, to the
        route's finish.
    windows
        For each place, the spans within one of which service must begin. Those of place 0 bound
        the finish. All are finite: no route lasts beyond ``horizon_h``.
    depart_h
        The earliest and the latest time to leave.
    duration_h
        Has the last word, as it knows the driver's breaks: it returns the hours of a route through
        some places, or inf if that can't be driven. Breaks only make a route later and longer.
    reload_h
        The part of the last row of ``hours`` that goes on loading again.
    driving_h, least_pauses_h
        With driving rules: each leg's driving, and the breaks and rests that a total of it needs.
    """

    hours: Floats
    windows: Sequence[Sequence[tuple[float, float]]]
    depart_h: tuple[float, float]
    horizon_h: float
    duration_h: Callable[[Sequence[int]], float]
    longest_h: float = math.inf
    cost_per_hour: float = 0.0
    reload_h: float = 0.0
    driving_h: Floats | None = None
    least_pauses_h: Callable[[Floats], Floats] | None = None


@dataclass(frozen=True, eq=False)
class LoadCost:
    """What a load adds to each leg's cost.

    At a share s of the capacity, that is ``rise * s + bend * hump(s)``. The hump is 0 for an empty
    or a full truck and 1 for a half-full one, and is made of two ``lines`` or a ``parabola``.
    """

    rise: Floats
    bend: Floats
    shape: Literal["lines", "parabola"]

    def added(self, rise: Floats, bend: Floats, share: Floats) -> Floats:
        """Return what loads add to some legs, given those legs' entries of the two matrices."""
        off_half = np.abs(2 * share - 1)
        return rise * share + bend * (1 - (off_half if self.shape == "lines" else off_half**2))

    @property
    def least_slope(self) -> Floats:
        """The least that each leg's cost grows with the share, at any share."""
        return self.rise - (2 if self.shape == "lines" else 4) * np.abs(self.bend)


@dataclass(frozen=True, eq=False)
class TruckType:
    """One kind of truck. ``cost`` is for an empty one: row = from, column = to, inf = no road."""

    cost: Floats
    count: float = math.inf
    capacity: float = math.inf
    fixed_cost: float = 0.0
    reloads: bool = False
    load_cost: LoadCost | None = None
    clock: Clock | None = None

    @property
    def most_load(self) -> float:
        """The capacity, with room for rounding."""
        return self.capacity * (1 + LOAD_TOLERANCE)

    @property
    def cost_per_hour(self) -> float:
        """What each hour of a route adds to the legs' costs."""
        return self.clock.cost_per_hour if self.clock else 0.0

    @cached_property
    def least_cost(self) -> Floats:
        """What each leg costs at the least, with its hours and whatever the load."""
        cost = self.cost
        if self.clock and self.cost_per_hour:
            cost = cost + self.cost_per_hour * self.clock.hours
        if load := self.load_cost:
            saved = np.minimum(load.rise, 0) + np.minimum(load.bend, 0)
            cost = cost + np.where(load.least_slope < 0, saved, 0.0)
        return cost

    @cached_property
    def usual_cost(self) -> Floats:
        """What each leg costs half full, without its hours. Heuristics go by this."""
        load = self.load_cost
        return self.cost + load.rise / 2 + load.bend if load else self.cost


@dataclass(frozen=True, eq=False)
class FleetProblem:
    """Serve as many stops as can be, each by one truck, and then at least cost.

    Attributes
    ----------
    demand, pickup
        By place, so they begin and end with a 0.
    may_skip
        Whether a plan that leaves stops out is of any use. If not, a solver stops as soon as it
        knows that some must be.
    warm_start
        Routes that a solver may start from.
    """

    trucks: tuple[TruckType, ...]
    demand: Floats
    pickup: Floats
    may_skip: bool = False
    warm_start: Sequence[Route] = ()
    _costs: dict[Route, float] = field(default_factory=dict, init=False)

    @property
    def size(self) -> int:
        """How many stops there are to serve."""
        return len(self.demand) - 2

    @property
    def reload(self) -> int:
        """The place that stands for coming back to load again."""
        return len(self.demand) - 1

    @property
    def counts(self) -> Floats:
        """The most trucks of each kind that a plan could use."""
        return np.array([min(truck.count, self.size) for truck in self.trucks], dtype=np.float64)

    @cached_property
    def step(self) -> float:
        """A step of which every plan's cost is a multiple, or 0.0 if there is none."""
        if any(truck.load_cost or truck.cost_per_hour for truck in self.trucks):
            return 0.0
        return common_step(np.concatenate([np.append(t.cost, t.fixed_cost) for t in self.trucks]))

    @cached_property
    def most_cost(self) -> float:
        """A cost that no plan exceeds."""
        by_stop, by_truck = np.zeros(self.size), 0.0
        for truck in self.trucks:
            load = truck.load_cost
            cost = truck.cost + np.abs(load.rise) + np.abs(load.bend) if load else truck.cost
            cost = np.where(np.isfinite(cost), cost, 0.0)
            by_stop = np.maximum(by_stop, (cost.max(axis=0) + cost[:, [0, -1]].max(axis=1))[1:-1])
            hours = min(truck.clock.longest_h, truck.clock.horizon_h) if truck.clock else 0.0
            by_truck = max(by_truck, truck.fixed_cost + truck.cost_per_hour * hours)
        return float(by_stop.sum() + by_truck * min(self.counts.sum(), self.size))

    @property
    def skip_cost(self) -> float:
        """What a stop that is left out counts: so much that serving it always comes first."""
        return 4 * self.most_cost or 1.0

    def skipped(self, routes: Sequence[Route]) -> list[int]:
        """Return the stops that none of the routes serves."""
        served = {place for route in routes for place in route.places}
        return [stop for stop in range(1, self.reload) if stop not in served]

    def cost_of(self, route: Route) -> float:
        """Return what a route costs, in real numbers, or inf if it breaks a rule."""
        if route not in self._costs:
            if len(self._costs) > _MOST_ROUTES_REMEMBERED:
                self._costs.clear()
            self._costs[route] = self._cost_of(*route) if route.places else 0.0
        return self._costs[route]

    def _cost_of(self, kind: int, places: tuple[int, ...]) -> float:
        truck, path = self.trucks[kind], np.array([0, *places, 0])
        legs, loads = (path[:-1], path[1:]), self._loads(path)
        cost = truck.fixed_cost + float(truck.cost[legs].sum())
        if cost == math.inf or loads.max() > truck.most_load:
            return math.inf
        if load := truck.load_cost:
            shares = np.minimum(loads / truck.capacity, 1.0)
            cost += float(load.added(load.rise[legs], load.bend[legs], shares).sum())
        hours = truck.clock.duration_h(places) if truck.clock else 0.0
        return cost + truck.cost_per_hour * hours if hours < math.inf else math.inf

    def _loads(self, path: np.ndarray) -> Floats:
        """Return the load on each leg: the trip's demands still to come, and its pickups so far."""
        at_depot = (path == 0) | (path == self.reload)
        calls, trip = np.flatnonzero(at_depot), at_depot.cumsum()[:-1]
        delivered, picked = self.demand[path].cumsum(), self.pickup[path].cumsum()
        return delivered[calls[trip]] - delivered[:-1] + picked[:-1] - picked[calls[trip - 1]]
