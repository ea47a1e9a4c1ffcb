"""A route's timetable as plain rows and sentences, for the sheets, the terminal and the driver."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from xlpy.model.activities import Activity, activities
from xlpy.model.delay import head_start, leeway
from xlpy.model.network import Network
from xlpy.model.route import Route
from xlpy.model.window import DAY_H, TOLERANCE_H, clock_text, day_of, duration_text
from xlpy.report.fleet import is_reload

_OVERRUN = {
    "window": "",
    "day": " before the driver's day gets too long",
    "shift": " before Longest shift is passed",
}


class Row(NamedTuple):
    """One line of an itinerary. Times are hours from midnight of the first day.

    Attributes
    ----------
    kind
        ``drive``, ``border``, ``break``, ``rest``, ``wait`` or ``service``. Where a stop takes no
        time, as the depot at the end does, it is ``arrive``.
    text
        Such as ``Drive to Korat``.
    leg
        An index into the route's legs.
    distance_km
        For a drive. Where a break parts a leg, its length is shared out by time.
    """

    kind: str
    start_h: float
    end_h: float
    text: str
    leg: int
    distance_km: float | None

    @property
    def day(self) -> int:
        """The day on which it begins, from 1."""
        return day_of(self.start_h)


def itinerary(route: Route) -> list[Row]:
    """Return all that the truck does, in order. A route with no timetable has no rows."""
    rows: list[Row] = []
    begun = None
    for activity in activities(route):
        kind, leg, km = activity.kind, route.legs[activity.leg], None
        text = _text(route, activity, is_resumed=begun == activity.leg)
        if kind == "drive":
            share = activity.hours / ((leg.time_h or 0.0) - leg.wait_h)
            km = leg.distance_km and leg.distance_km * share
            begun = activity.leg
        elif kind == "service" and not activity.hours:
            kind = "arrive"
        rows.append(Row(kind, activity.start_h, activity.end_h, text, activity.leg, km))
    return rows


def days(route: Route) -> dict[int, list[Row]]:
    """Return the itinerary's rows by the day on which they begin."""
    by_day: dict[int, list[Row]] = {}
    for row in itinerary(route):
        by_day.setdefault(row.day, []).append(row)
    return by_day


def _text(route: Route, activity: Activity, *, is_resumed: bool) -> str:
    start, end = route.stops[activity.leg : activity.leg + 2]
    where = {"start": f"at {start}", "road": f"on the way to {end}", "end": f"at {end}"}
    is_home = route.legs[activity.leg].end == route.order[0]
    if activity.kind == "service" and is_reload(route, activity.leg):
        return f"Reload at {end}"
    return {
        "drive": f"Drive {'on ' if is_resumed else ''}to {end}",
        "border": f"Wait at the border {where['road']}",
        "break": f"Break {where[activity.place]}",
        "rest": f"Daily rest {where[activity.place]}",
        "wait": f"Wait for {end} to open",
        "service": f"{'Service at' if activity.hours else 'Back at' if is_home else 'At'} {end}",
    }[activity.kind]


def summary(network: Network, route: Route) -> str:
    """Return when the truck leaves and is back, the tightest stop, and the delay it can bear."""
    parts = span_text(route), tightest_text(route), delay_text(network, route)
    return " ".join(filter(None, parts))


def fleet_summary(network: Network, routes: Sequence[Route]) -> str:
    """Return the same of several trucks: the first to leave, the last to end, and the tightest."""
    timed = {route: route.timetable for route in routes if route.timetable}
    if len(timed) < 2:
        return " ".join(summary(network, route) for route in timed)
    first, last = min(t.depart_h for t in timed.values()), max(t.finish_h for t in timed.values())
    ends = "is back" if all(r.legs[-1].end == r.order[0] for r in routes) else "is done"
    tightest = min(timed, key=lambda route: min(times.slack_h for times in timed[route].legs))
    parts = [f"The first truck leaves {at_text(first)}, and the last {ends} {at_text(last)}."]
    parts.append(tightest_text(tightest))
    borne = {route.truck: leeway(network, route).hold_up_h for route in timed}
    truck = min(borne, key=lambda name: borne[name])
    if spare := _spare_text(borne[truck]):
        parts.append(f"Every truck can bear a hold-up of {spare} anywhere.")
    elif borne[truck] < math.inf:
        others = sum(hours < math.inf and not _spare_text(hours) for hours in borne.values()) - 1
        also = f" and {others:,} more" if others else ""
        parts.append(f"{truck}{also} can bear no hold-up at the worst place.")
    return " ".join(filter(None, parts))


def span_text(route: Route) -> str:
    """Return when the truck leaves and is back, or nothing for a route with no timetable."""
    if not (timetable := route.timetable):
        return ""
    ends = "is back" if route.legs[-1].end == route.order[0] else "is done"
    # Between the times as they are shown, so that the three figures agree.
    minutes = round(60 * timetable.finish_h) - round(60 * timetable.depart_h)
    return (
        f"The truck leaves {at_text(timetable.depart_h)} and {ends} "
        f"{at_text(timetable.finish_h)}, after {duration_text(minutes / 60)}."
    )


def tightest_text(route: Route) -> str:
    """Return which stop has the least slack, or nothing where none closes."""
    if not route.timetable:
        return ""
    name, times = min(
        zip(route.stops[1:], route.timetable.legs, strict=True), key=lambda at: at[1].slack_h
    )
    if times.slack_h == math.inf:
        return ""
    if times.slack_h < -TOLERANCE_H:
        margin = f"{duration_text(-times.slack_h)} after"
    else:
        margin = (
            f"{duration_text(times.slack_h)} before" if round(60 * times.slack_h) else "just as"
        )
    verb = "served" if times.end_h > times.begin_h else "reached"
    return f"The tightest stop is {name}, {verb} {margin} it closes {at_text(times.closes_h)}."


def delay_text(network: Network, route: Route) -> str:
    """Return how long a delay the route can bear, or nothing where any delay will do."""
    borne = leeway(network, route)
    if route.broken_rules or borne.hold_up_h == math.inf:
        return ""
    hold_up, later = _spare_text(borne.hold_up_h), _spare_text(borne.leaving_h)
    text = f"a hold-up of {hold_up} anywhere" if hold_up else "no hold-up at the worst place"
    text = f"The plan can bear {text}{_OVERRUN[borne.limit]}"
    text += f", or leaving {later} later." if later and hold_up else "."
    if later and not hold_up:
        text += f" The truck may leave {later} later."
    if earlier := head_start(network, route):
        text += f" Leaving {at_text(earlier[0])} would let it bear {_spare_text(earlier[1])}."
    return text


def rules_text(network: Network) -> str:
    """Return the driving rules with their source and what they leave out, if any apply."""
    if not (network.truck.shift and (rules := network.truck.shift.rules)):
        return ""
    counts = " Service counts as a break." if rules.service_is_break else ""
    return (
        f"Driving rules: a break of {duration_text(rules.break_h)} after "
        f"{rules.driving_per_break_h:g} h of driving, and a daily rest of {rules.rest_h:g} h after "
        f"{rules.driving_per_day_h:g} h of driving or a day of {rules.day_h:g} h.{counts} "
        f"Source: {rules.source}. Left out: {rules.leaves_out}. "
        "This is a planning aid, and no legal advice."
    )


def at_text(hours: float) -> str:
    """Return ``at 8:30``, or ``at 8:30 on day 2``."""
    day = day_of(hours)
    time = clock_text(max(0.0, hours - DAY_H * (day - 1)))
    return f"at {time}" + (f" on day {day}" if day > 1 else "")


def _spare_text(hours: float) -> str:
    """Return time to spare, rounded down so that it stays true. Under a minute is nothing."""
    minutes = math.floor((hours + TOLERANCE_H) * 60) if hours < math.inf else 0
    return duration_text(minutes / 60) if minutes > 0 else ""
