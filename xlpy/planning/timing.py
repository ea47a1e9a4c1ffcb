"""States a network's windows and driving rules in the solvers' terms."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import takewhile

import numpy as np

from xlpy.model.network import Network
from xlpy.model.scheduler import Scheduler, State
from xlpy.model.shift import Shift
from xlpy.model.trip import Matrix, Stop
from xlpy.model.window import DAY_H, TOLERANCE_H, Window
from xlpy.solvers.timing import Timing


def may_skip(network: Network) -> bool:
    """Return whether a tour may leave out the stops that it can't serve in time."""
    return network.has_clock and network.settings.if_impossible == "leave out"


def timing_of(
    network: Network, places: Sequence[int], driving_h: Matrix, border_h: Matrix, per_hour: float
) -> Timing:
    """Return the clock for the stops in ``places``, whose order the two matrices have."""
    stops = [network.trip.stops[place] for place in places]
    timing = clock_of(stops, network.truck.shift or Shift(), driving_h, border_h, network.is_loop)
    return replace(timing, cost_per_hour=per_hour, may_skip=may_skip(network))


def clock_of(
    stops: Sequence[Stop], shift: Shift, driving_h: Matrix, border_h: Matrix, is_loop: bool
) -> Timing:
    """Return the clock for some stops, the first of which is the depot."""
    scheduler = Scheduler(stops, shift, 0)
    (ready,) = scheduler.start()
    travel_h = driving_h + border_h
    service_h = np.array([0.0, *(stop.service_h or 0.0 for stop in stops[1:])])
    horizon = last_time_h(stops, shift, most_working_h(shift, travel_h, service_h))
    windows = [spans_until(stop, shift.days, horizon) for stop in stops]
    if not is_loop:
        windows[0] = [(0.0, math.inf)]
    driver = _Driver(scheduler, shift, driving_h, border_h, is_loop) if shift.rules else None
    depart_h = ready.time_h, ready.time_h + ready.start_slack_h
    return Timing(travel_h, service_h, windows, depart_h, shift.longest_h, driver=driver)


def most_working_h(shift: Shift, travel_h: Matrix, service_h: Matrix) -> float:
    """Return hours that are enough to leave each place once, with the driver's breaks and rests."""
    longest_legs = travel_h.max(axis=1, where=np.isfinite(travel_h), initial=0.0)
    at_work = float(longest_legs.sum() + service_h.sum())
    if rules := shift.rules:
        spells = at_work / min(rules.driving_per_break_h, rules.driving_per_day_h, rules.day_h)
        at_work += (2 * spells + 2 * len(service_h)) * (rules.rest_h + rules.break_h)
    return at_work


def last_time_h(stops: Sequence[Stop], shift: Shift, at_work: float) -> float:
    """Return a time by which every order of the stops can be done, if it can be at all."""
    last_opening = max((stop.window.opens_h for stop in stops if stop.window), default=0.0)
    at_most = min(at_work + DAY_H * len(stops), shift.longest_h)
    return max(last_opening, shift.start_h or 0.0) + DAY_H + at_most


def spans_until(stop: Stop, days: float, horizon_h: float) -> list[tuple[float, float]]:
    """Return a stop's openings and closings up to a time."""
    return list(takewhile(lambda span: span[0] <= horizon_h, (stop.window or Window()).spans(days)))


class _Driver:
    """The scheduler as a solver sees it, so that both judge a route's breaks and rests alike."""

    def __init__(
        self, scheduler: Scheduler, shift: Shift, driving_h: Matrix, border_h: Matrix, is_loop: bool
    ) -> None:
        self._scheduler, self._longest_h, self._is_loop = scheduler, shift.longest_h, is_loop
        self._driving_h, self._border_h, self._rules = driving_h, border_h, shift.rules

    def start(self) -> Sequence[State]:
        return self._scheduler.start()

    def extend(self, states: Sequence[State], start: int, end: int) -> Sequence[State]:
        hours = float(self._driving_h[start, end]), float(self._border_h[start, end])
        if sum(hours) == math.inf:
            return []
        if end == 0 and not self._is_loop:
            return states
        after = self._scheduler.extend(states, end, *hours)
        return [state for state in after if state.duration_h <= self._longest_h + TOLERANCE_H]

    def duration_h(self, states: Sequence[State]) -> float:
        return min(state.duration_h for state in states)

    def least_pauses_h(self, travel_h: float) -> float:
        assert self._rules
        rules, borders = self._rules, self._border_h
        at_borders = borders.max(axis=1, where=np.isfinite(borders), initial=0.0).sum()
        return float(rules.least_pauses_h(travel_h - at_borders))
