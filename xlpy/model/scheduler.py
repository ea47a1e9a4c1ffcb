"""Finds when a truck can be where along a given order of stops, with its breaks and rests.

A state is one way of having come so far. Each leg extends every state in each way that may pay:
driving until a rule forces a stop, and at the next stop waiting, taking a break or resting. States
that another beats on every count are dropped. This is the labelling method for truck driver
scheduling (Goel 2009; Goel and Kok 2012).

A wait is taken out where it can be, by leaving the depot later or resting longer. So the times in a
state's history are provisional, and ``timetable.py`` settles them.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from xlpy.model.driving_rules import DrivingRules
from xlpy.model.shift import Shift
from xlpy.model.trip import Stop
from xlpy.model.window import DAY_H, TOLERANCE_H, Window

_ALWAYS = Window()
_NO_RULES = DrivingRules(math.inf, 0.0, math.inf, 0.0, math.inf)
_NOISE_H = 1e-9


class Event(NamedTuple):
    """Something that happened, linked to the event before it.

    For ``break`` and ``rest``, the figures are their start and end. For ``arrive`` they are the
    time and 0, and for ``begin`` the time and the window's closing. ``postpone`` moves all earlier
    events by the first figure, and those since the last rest by the second as well.
    """

    kind: str
    first: float
    second: float
    before: Event | None


class State(NamedTuple):
    """The clocks of a truck that has served a stop, and how it got there.

    Attributes
    ----------
    duration_h, day_h
        The hours since it left the depot, and since its last rest ended.
    since_break_h, since_rest_h
        The hours driven.
    start_slack_h, day_slack_h
        By how much leaving the depot, and the end of the last rest, could still be put off.
    """

    time_h: float
    duration_h: float
    day_h: float
    since_break_h: float
    since_rest_h: float
    start_slack_h: float
    day_slack_h: float
    history: Event | None


class Scheduler:
    """Extends states leg by leg. An empty list of states means that the order can't be driven."""

    def __init__(self, stops: Sequence[Stop], shift: Shift, depot: int) -> None:
        self._stops, self._shift, self._depot = stops, shift, depot
        self._rules = shift.rules or _NO_RULES
        self._last_opening_h = max((s.window.opens_h for s in stops if s.window), default=None)

    def start(self) -> list[State]:
        """Return the truck at the depot, ready to leave."""
        earliest = latest = self._shift.start_h or 0.0
        if self._shift.start_h is None and self._last_opening_h is not None:
            earliest, latest = next((self._stops[self._depot].window or _ALWAYS).spans(1))
            if all(stop.window.is_daily for stop in self._stops if stop.window):
                # Leaving on a later day only repeats the first.
                latest = min(latest, earliest + DAY_H)
        return [State(earliest, 0.0, 0.0, 0.0, 0.0, latest - earliest, latest - earliest, None)]

    def extend(
        self,
        states: Iterable[State],
        stop: int,
        driving_h: float,
        border_h: float = 0.0,
        *,
        may_be_late: bool = False,
        reloads: bool = False,
    ) -> list[State]:
        """Drive a leg, wait at its border, and serve the stop that it leads to.

        With ``may_be_late``, a stop whose last window has closed is served all the same. With
        ``reloads``, the stop is the depot and the route goes on from there.
        """
        if driving_h + border_h == math.inf:
            return []
        states = self._spend(self._spend(states, driving_h, drives=True), border_h, drives=False)
        visits = (self._visit(state, stop, may_be_late, reloads) for state in states)
        return self._undominated([after for visit in visits for after in visit])

    def service_h(self, stop: int, reloads: bool) -> float:
        """Return how long a call at a stop takes."""
        if stop == self._depot:
            return self._shift.reload_h if reloads else 0.0
        return self._stops[stop].service_h or 0.0

    def _spend(self, states: Iterable[State], hours: float, *, drives: bool) -> list[State]:
        """Drive, or wait at a border, stopping whenever a rule demands it."""
        rules, done = self._rules, []
        waiting = {hours: list(states)}
        while waiting:
            left = max(waiting)
            for state in self._undominated(waiting.pop(left)):
                today = rules.day_h - state.day_h
                at_a_stretch = math.inf
                if drives:
                    today = min(today, rules.driving_per_day_h - state.since_rest_h)
                    at_a_stretch = rules.driving_per_break_h - state.since_break_h
                step = max(0.0, min(today, at_a_stretch))
                if left <= step + _NOISE_H:
                    done.append(_passed(state, left, drives))
                    continue
                state = _passed(state, step, drives)
                stopped = waiting.setdefault(round(left - step, 10), [])
                stopped.append(self._rest(state))
                if today > step + _NOISE_H:
                    stopped.append(self._break(state, rules.break_h))
        return done

    def _visit(self, state: State, stop: int, may_be_late: bool, reloads: bool) -> Iterator[State]:
        """Yield the truck after service, in each window and with each pause that may pay.

        A break or a rest before service pays only in a wait, or where the day has no room left for
        the service. Otherwise it does more good later, when a rule forces it.
        """
        rules, arrived = self._rules, _noted(state, "arrive", state.time_h, 0.0)
        service_h = self.service_h(stop, reloads)
        day_h = math.inf if stop == self._depot and not reloads else rules.day_h + _NOISE_H
        is_day_full = arrived.day_h + service_h > day_h
        paused = [self._rest(arrived)] if self._shift.rules and arrived.day_h else []
        if self._shift.rules and arrived.since_break_h and not is_day_full:
            paused.append(self._break(arrived, rules.break_h))
        for ready in (arrived, *paused):
            for opens, closes in self._spans(ready, stop, may_be_late):
                if ready is arrived or is_day_full or opens > arrived.time_h:
                    yield from self._serve(ready, opens, closes, service_h, day_h)

    def _serve(
        self, state: State, opens: float, closes: float, service_h: float, day_h: float
    ) -> Iterator[State]:
        """Yield the truck after service in a window, if that ends within ``day_h`` of its rest."""
        rules = self._rules
        counts = rules.service_is_break and state.since_break_h > 0
        # Where service counts, a wait that could be avoided may be kept to make up a break.
        useful = min(rules.break_h - service_h, opens - state.time_h) if counts else 0.0
        for kept in (0.0, useful) if useful > 0 else (0.0,):
            wait, begun = _waited(_passed(state, kept, False), opens)
            if begun.day_h + service_h <= day_h:
                room = max(0.0, closes - begun.time_h)
                slacks = min(begun.start_slack_h, room), min(begun.day_slack_h, room)
                event = Event("begin", begun.time_h, closes, begun.history)
                yield (after := _passed(State(*begun[:5], *slacks, event), service_h, False))
                if counts:
                    yield self._break(after, rules.break_h - kept - wait - service_h)

    def _spans(self, state: State, stop: int, may_be_late: bool) -> Iterator[tuple[float, float]]:
        """Yield the first window that can be met, and later ones that postponing could reach."""
        window, days = self._stops[stop].window or _ALWAYS, self._shift.days
        horizon = max(state.time_h, self._last_opening_h or 0.0) + DAY_H
        closes = None
        for opens, closes in window.spans(days, state.time_h):
            yield opens, closes
            if closes >= state.time_h + state.day_slack_h or opens > horizon:
                return
        if closes is None and may_be_late:
            yield list(window.spans(days))[-1]

    def _break(self, state: State, hours: float) -> State:
        if hours > _NOISE_H:
            state = _passed(
                _noted(state, "break", state.time_h, state.time_h + hours), hours, False
            )
        return state._replace(since_break_h=0.0)

    def _rest(self, state: State) -> State:
        hours = self._rules.rest_h
        state = _passed(_noted(state, "rest", state.time_h, state.time_h + hours), hours, False)
        return state._replace(day_h=0.0, since_break_h=0.0, since_rest_h=0.0, day_slack_h=math.inf)

    def _undominated(self, states: list[State]) -> list[State]:
        if len(states) < 2:
            return states
        kept: list[State] = []
        for state in sorted(states, key=lambda s: (round(s.time_h, 9), *s[1:5], -s[5], -s[6])):
            if not any(self._beats(other, state) for other in kept):
                kept.append(state)
        return kept

    def _beats(self, early: State, late: State) -> bool:
        """Return whether a state that is no later can do all that another can, and as briefly."""
        lead = late.time_h - early.time_h + _NOISE_H
        spare = late.duration_h - early.duration_h + _NOISE_H
        if spare < 0 or early.start_slack_h + spare < late.start_slack_h + lead - _NOISE_H:
            return False
        if not self._shift.rules or min(lead, spare) >= self._rules.rest_h:
            return True
        fresher = late.day_h - early.day_h + _NOISE_H
        return (
            fresher >= 0
            and early.day_slack_h + fresher >= late.day_slack_h + lead - _NOISE_H
            and early.since_break_h <= late.since_break_h + _NOISE_H
            and early.since_rest_h <= late.since_rest_h + _NOISE_H
        )


def _noted(state: State, kind: str, first: float, second: float) -> State:
    return State(*state[:-1], Event(kind, first, second, state.history))


def _passed(state: State, hours: float, drives: bool) -> State:
    time, duration, day, since_break, since_rest = state[:5]
    driven = hours if drives else 0.0
    clocks = time + hours, duration + hours, day + hours, since_break + driven, since_rest + driven
    return State(*clocks, state.start_slack_h, state.day_slack_h, state.history)


def _waited(state: State, until_h: float) -> tuple[float, State]:
    """Return the wait that postponing can't take out, and the truck once the window opens."""
    early = until_h - state.time_h
    if early <= TOLERANCE_H:
        return 0.0, state
    at_depot, in_all = min(early, state.start_slack_h), min(early, state.day_slack_h)
    return early - in_all, _noted(state, "postpone", at_depot, in_all - at_depot)._replace(
        time_h=until_h,
        duration_h=state.duration_h + early - at_depot,
        day_h=state.day_h + early - in_all,
        start_slack_h=state.start_slack_h - at_depot,
        day_slack_h=state.day_slack_h - in_all,
    )
