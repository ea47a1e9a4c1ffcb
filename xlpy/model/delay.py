"""How long a delay a route can bear, with its breaks and rests where they are.

A delay moves all that follows it, until a wait or a rest that is longer than need be takes it up.
"""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

from xlpy.model.activities import Activity, activities
from xlpy.model.driving_rules import DrivingRules
from xlpy.model.network import Network
from xlpy.model.route import Route
from xlpy.model.timetable import LegTimes, make_timetable
from xlpy.model.window import TOLERANCE_H

# The head starts that are tried, for a route that can bear less than the first of them.
_HEAD_STARTS_H = (1.0, 0.5, 0.25)


class Leeway(NamedTuple):
    """The delays that break nothing. Each is inf where nothing limits it.

    Attributes
    ----------
    leaving_h
        How much later the truck may leave.
    hold_up_h
        How long it may be held up, once, wherever on the road that is worst.
    limit
        What a longer hold-up would overrun: a ``window``, the driver's ``day`` or the ``shift``.
    """

    leaving_h: float
    hold_up_h: float
    limit: str


def leeway(network: Network, route: Route) -> Leeway:
    """Return the delays that a route can bear, which keeps its rules as planned."""
    shift, timetable = network.trucks[route.kind].shift, route.timetable
    if not (shift and timetable):
        return Leeway(math.inf, math.inf, "window")
    rules, day_began = shift.rules, timetable.depart_h
    leaving, hold_ups = math.inf, [(math.inf, "window")]
    if window := network.trip.stops[route.order[0]].window:
        leaving = next(window.spans(shift.days, day_began), (0.0, day_began))[1] - day_began
    # The hours that can take up a delay, since the depot and since the truck last drove.
    since_depot = since_road = 0.0
    for activity in activities(route):
        times = timetable.legs[activity.leg]
        spare = _spare_h(activity, times, rules)
        since_depot += spare
        since_road = 0.0 if activity.kind in ("drive", "border") else since_road + spare
        if activity.kind == "service":
            leaving = min(leaving, times.slack_h + since_depot)
            hold_ups.append((times.slack_h + since_road, "window"))
        if activity.kind == "rest":
            day_began = activity.end_h
        elif rules and activity.kind in ("drive", "border", "service") and activity.hours:
            hold_ups.append((day_began + rules.day_h - activity.end_h + since_road, "day"))
    hold_ups.append((shift.longest_h - timetable.duration_h + since_road, "shift"))
    hold_up, limit = min(hold_ups, key=lambda found: found[0])
    return Leeway(max(0.0, leaving), max(0.0, hold_up), limit)


def _spare_h(activity: Activity, times: LegTimes, rules: DrivingRules | None) -> float:
    """Return by how much an activity could be cut short."""
    if activity.kind == "rest" and rules:
        return max(0.0, activity.hours - rules.rest_h)
    if activity.kind != "wait":
        return 0.0
    # Where service counts as a break, the wait before it may be a part of that break.
    needed = rules.break_h - times.service_h if rules else 0.0
    return max(0.0, activity.hours - (max(0.0, needed) if rules and rules.service_is_break else 0))


def head_start(network: Network, route: Route) -> tuple[float, float] | None:
    """Return an earlier time to leave, and the longer hold-up that the route can then bear.

    Where the start is free, the timetable is the briefest, and that may leave no slack. Return
    None if the start is set, the route bears an hour as it is, or leaving earlier doesn't help.
    """
    shift, leaves = network.trucks[route.kind].shift, route.depart_h
    if not shift or leaves is None or shift.start_h is not None:
        return None
    if (borne := leeway(network, route).hold_up_h) >= _HEAD_STARTS_H[0]:
        return None
    window = network.trip.stops[route.order[0]].window
    earliest = window.opens_h if window else 0.0

    def borne_from(start_h: float) -> float:
        driving = [(leg.time_h or 0.0) - leg.wait_h for leg in route.legs]
        legs = route.visits, driving, [leg.wait_h for leg in route.legs]
        earlier = make_timetable(network.trip.stops, replace(shift, start_h=start_h), *legs)
        return leeway(network, replace(route, timetable=earlier)).hold_up_h

    starts = sorted({max(earliest, leaves - hours) for hours in _HEAD_STARTS_H}, reverse=True)
    start, most = max(((s, borne_from(s)) for s in starts), key=lambda found: round(found[1], 6))
    if most - borne < 1 / 60:
        return None
    # Leaving earlier by more than is gained would only add to the waiting.
    latest = max(start, math.floor((leaves - (most - borne)) * 60 + 1e-6) / 60)
    return (latest if borne_from(latest) >= most - TOLERANCE_H else start), most
