"""When a route's truck is where: the briefest schedule that keeps its windows and rules."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from xlpy.model.scheduler import Scheduler, State
from xlpy.model.shift import Shift
from xlpy.model.trip import Stop
from xlpy.model.window import TOLERANCE_H


class Break(NamedTuple):
    """A stop for the driver's sake. ``kind`` is ``break``, or ``rest`` for a daily rest."""

    kind: str
    start_h: float
    end_h: float


class LegTimes(NamedTuple):
    """When a leg leaves its first stop and reaches its last, and when service there takes place.

    ``closes_h`` is the end of the window that is used, or inf. A late truck begins after it.
    """

    depart_h: float
    arrive_h: float
    begin_h: float
    end_h: float
    closes_h: float

    @property
    def wait_h(self) -> float:
        """The hours from arriving until service begins, any break or rest there included."""
        return self.begin_h - self.arrive_h

    @property
    def service_h(self) -> float:
        """The hours of service."""
        return self.end_h - self.begin_h

    @property
    def slack_h(self) -> float:
        """How much later service could begin. It is negative for a late truck."""
        return self.closes_h - self.begin_h


@dataclass(frozen=True)
class Timetable:
    """The times of each leg, and the breaks and rests in order."""

    legs: tuple[LegTimes, ...]
    breaks: tuple[Break, ...]

    @property
    def depart_h(self) -> float:
        """When the truck leaves the depot."""
        return self.legs[0].depart_h

    @property
    def finish_h(self) -> float:
        """When it is back, or has served the last stop of an open route."""
        return self.legs[-1].end_h

    @property
    def duration_h(self) -> float:
        """The hours in between: driving, waiting, service, breaks and rests."""
        return self.finish_h - self.depart_h


def make_timetable(
    stops: Sequence[Stop],
    shift: Shift,
    visits: Sequence[int],
    driving_h: Sequence[float],
    border_h: Sequence[float],
) -> Timetable:
    """Return the briefest timetable for some visits, and of those the earliest.

    A stop that can't be reached in time is served late, as soon as can be.
    """
    scheduler = Scheduler(stops, shift, visits[0])
    states, services = scheduler.start(), []
    for number, leg in enumerate(zip(visits[1:], driving_h, border_h, strict=True), 1):
        reloads = leg[0] == visits[0] and number < len(driving_h)
        extend = partial(scheduler.extend, states, *leg, reloads=reloads)
        states = extend() or extend(may_be_late=True)[:1]
        services.append(scheduler.service_h(leg[0], reloads))
    best = min(states, key=lambda state: (round(state.duration_h / TOLERANCE_H), state.time_h))
    return _settled(best, services)


def _settled(state: State, services: Sequence[float]) -> Timetable:
    """Read a state's history from its end, moving each event by what was postponed after it."""
    breaks, arrivals, begins = [], [], []
    all_by = today_by = 0.0
    event = state.history
    while event:
        kind, first, second, event = event
        moved = all_by + today_by
        if kind == "postpone":
            all_by, today_by = all_by + first, today_by + second
        elif kind == "arrive":
            arrivals.append(first + moved)
        elif kind == "begin":
            begins.append((first + moved, second))
        else:
            today_by = 0.0 if kind == "rest" else today_by
            breaks.append(Break(kind, first + all_by + today_by, second + moved))
    breaks.reverse()

    legs, free_h = [], state.time_h - state.duration_h
    for arrive, (begin, closes), service in zip(
        arrivals[::-1], begins[::-1], services, strict=True
    ):
        # A break straight after service is taken before leaving.
        for pause in breaks:
            if math.isclose(pause.start_h, free_h, abs_tol=1e-9) and pause.end_h <= arrive + 1e-9:
                free_h = pause.end_h
        legs.append(LegTimes(free_h, arrive, begin, begin + service, closes))
        free_h = begin + service
    return Timetable(tuple(legs), tuple(breaks))
