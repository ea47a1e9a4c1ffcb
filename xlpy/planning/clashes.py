"""Explains why stops can't all be served in time: which of them clash, and by how much.

A set of stops is tried on its own, with the quickest way between each two. If even that fails, so
does every tour that serves them, whatever else it serves.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from xlpy.model.network import Network
from xlpy.model.paths import Paths
from xlpy.model.scheduler import Scheduler, State
from xlpy.model.shift import Shift
from xlpy.model.trip import Stop
from xlpy.model.window import TOLERANCE_H, clock_text, duration_text
from xlpy.model.words import listing
from xlpy.planning.timing import clock_of
from xlpy.solvers.back_end import BackEnd
from xlpy.solvers.deadline import Deadline
from xlpy.solvers.interface import Problem
from xlpy.solvers.no_tour import CutOffError, Reason
from xlpy.solvers.windows import WindowSolver

# Sets up to this size are tried order by order, and larger ones go to the solver.
_MOST_TRIED_IN_FULL = 4
_MOST_SETS = 30_000
_MOST_NAMED = 8
_MINUTE_H = 1 / 60
_LONGEST_DELAY_H = 4096
_LONG_SERVICE_H = 2


class Clashes:
    """Finds sets of a network's stops that no route can serve together."""

    def __init__(self, network: Network, back_end: BackEnd, deadline: Deadline) -> None:
        self._network, self._back_end, self._deadline = network, back_end, deadline
        self._depot, self._shift = network.truck.start, network.truck.shift or Shift()
        # Breaks go by the driving alone. Without them, every hour on the way counts alike.
        hours = network.driving_h if self._shift.rules else network.time_h
        self._quickest_h = Paths.least(hours).summed(hours)

    def smallest(self) -> list[int] | None:
        """Return stops that clash, none of which can be spared. None if none are found."""
        others = self._others()
        if few := self._few_among(others):
            return few
        if not self.cannot_serve(others):
            return None
        for stop in sorted(others, key=lambda stop: -self._width_h(stop)):
            fewer = [other for other in others if other != stop]
            others = fewer if self._deadline.seconds_left and self.cannot_serve(fewer) else others
        return others

    def further(self, first: Sequence[int]) -> Iterator[list[int]]:
        """Yield small clashes that remain when one stop of each earlier clash is given up."""
        others, clash = self._others(), [*first]
        while clash := self._few_among(others := [stop for stop in others if stop != clash[-1]]):
            yield clash

    def _others(self) -> list[int]:
        return [stop for stop in range(len(self._quickest_h)) if stop != self._depot]

    def _few_among(self, others: Sequence[int]) -> list[int]:
        for size in range(1, _MOST_TRIED_IN_FULL + 1):
            if size > 2 and math.comb(len(others), size) * size > _MOST_SETS:
                break
            for stops in combinations(others, size):
                if not self._deadline.seconds_left:
                    return []
                if self.cannot_serve(stops):
                    return list(stops)
        return []

    def cannot_serve(self, stops: Sequence[int], grace_h: float = 0.0) -> bool:
        """Return whether it is proven that some stops clash, even if all close that much later."""
        places = [self._depot, *stops]
        listed = [_closing_later(self._network.trip.stops[place], grace_h) for place in places]
        shift = replace(self._shift, longest_h=self._shift.longest_h + grace_h)
        hours, is_loop = self._quickest_h[np.ix_(places, places)], self._network.is_loop
        if not is_loop:
            hours[:, 0] = 0.0
        if len(stops) <= _MOST_TRIED_IN_FULL:
            scheduler = Scheduler(listed, shift, 0)

            def ends(states: list[State], here: int, left: set[int]) -> Iterator[State]:
                if not left:
                    yield from scheduler.extend(states, 0, hours[here, 0]) if is_loop else states
                for stop in left if states else ():
                    after = scheduler.extend(states, stop, float(hours[here, stop]))
                    yield from ends(after, stop, left - {stop})

            finishes = ends(scheduler.start(), 0, set(range(1, len(places))))
            return not any(end.duration_h <= shift.longest_h + TOLERANCE_H for end in finishes)
        timing = clock_of(listed, shift, hours, np.zeros_like(hours), is_loop)
        problem = replace(Problem.of(np.where(np.isinf(hours), np.inf, 0.0)), timing=timing)
        try:
            WindowSolver(self._back_end).solve(problem, self._deadline.share(0.3))
        except CutOffError as error:
            return error.reason is not Reason.TIME
        return False

    def describe(self, stops: Sequence[int]) -> str:
        """Return a sentence on stops that clash, with the least lateness of serving them."""
        trip, shift = self._network.trip, self._shift
        there, back = (
            self._quickest_h[self._depot, stops[0]],
            self._quickest_h[stops[0], self._depot],
        )
        if there == math.inf or (back == math.inf and self._network.is_loop):
            way = "to" if there == math.inf else "back from"
            return f"No roads lead {way} {trip.stops[stops[0]].name}."
        named = [_with_window(trip.stops[stop]) for stop in stops[:_MOST_NAMED]]
        named += [f"{len(stops) - _MOST_NAMED} more"] * (len(stops) > _MOST_NAMED)
        limits = [f"the driving rules ({self._network.settings.driving_rules})"] * bool(shift.rules)
        if (depot := trip.stops[self._depot]).window:
            limits.append(f"the hours of {_with_window(depot)}")
        if shift.start_h is not None:
            limits.append(f"a start at {clock_text(shift.start_h)}")
        if shift.longest_h < math.inf:
            limits.append(f"a shift of {duration_text(shift.longest_h)}")
        given = f", given {listing(limits)}" if limits else ""
        late = self._lateness_h(stops)
        if len(stops) > 2:
            # After a long list, the minutes would be overlooked.
            how = f", and at best the truck is {duration_text(late)} late" if late else ""
            return f"{len(stops)} stops can't all be served in time{how}: {listing(named)}{given}."
        together = " both" * (len(stops) == 2)
        how = f" At best the truck is {duration_text(late)} late." if late else ""
        return f"{listing(named)} can't{together} be served in time{given}.{how}"

    def _lateness_h(self, stops: Sequence[int]) -> float | None:
        """Return by how much, to the minute, the closing times would have to be later."""
        too_few, enough = 0, 1
        while self.cannot_serve(stops, enough * _MINUTE_H):
            too_few, enough = enough, enough * 4
            if enough * _MINUTE_H > _LONGEST_DELAY_H:
                return None
        while enough - too_few > 1:
            middle = (too_few + enough) // 2
            fails = self.cannot_serve(stops, middle * _MINUTE_H)
            too_few, enough = (middle, enough) if fails else (too_few, middle)
        return enough * _MINUTE_H

    def _width_h(self, stop: int) -> float:
        window = self._network.trip.stops[stop].window
        return window.closes_h - window.opens_h if window else math.inf


def _closing_later(stop: Stop, hours: float) -> Stop:
    if not (stop.window and hours):
        return stop
    return replace(stop, window=replace(stop.window, closes_h=stop.window.closes_h + hours))


def _with_window(stop: Stop) -> str:
    said = []
    if window := stop.window:
        opens, closes = clock_text(window.opens_h), window.closes_h
        said.append(f"from {opens}" if closes == math.inf else f"{opens} to {clock_text(closes)}")
    if stop.service_h and stop.service_h > _LONG_SERVICE_H:
        said.append(f"with {duration_text(stop.service_h)} of service")
    return f"{stop.name} ({', '.join(said)})" if said else stop.name
