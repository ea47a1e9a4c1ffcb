"""When the stops of a route open, which explains its waits."""

from __future__ import annotations

import math

from xlpy.model.network import Network
from xlpy.model.route import Route
from xlpy.model.window import Window

OPENS = "Opens"


def openings_h(network: Network, route: Route) -> list[float]:
    """Return for each leg when the window that it uses opens, or inf for no opening time."""
    if not (route.timetable and network.truck.shift):
        return []
    hours = []
    for leg, times in zip(route.legs, route.timetable.legs, strict=True):
        window = network.trip.stops[leg.end].window or Window()
        spans = window.spans(network.truck.shift.days, times.begin_h)
        opens, _ = next(spans, (window.opens_h, None))
        hours.append(opens if window.opens_h else math.inf)
    return hours
