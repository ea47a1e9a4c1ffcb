"""Gives a trip the windows and service times that a Python program passes."""

from __future__ import annotations

import math
from dataclasses import replace
from datetime import time, timedelta
from numbers import Real
from typing import Any

from xlpy.api.per_stop import PerStop, per_stop
from xlpy.errors import Check, Fault, InputError
from xlpy.model.settings import Settings
from xlpy.model.trip import Trip
from xlpy.model.window import Window
from xlpy.model.written_times import TimeOfTrip


def with_clock(
    trip: Trip, settings: Settings, opens_h: PerStop, closes_h: PerStop, service_h: PerStop
) -> tuple[Trip, tuple[Check, ...]]:
    """Return the trip with its clock, and warnings of any part of that which can't apply."""
    if opens_h is None and closes_h is None and service_h is None:
        return trip, ()
    from xlpy.reading.rules.clock_columns import unapplied
    from xlpy.reading.rules.clock_headers import CLOSES, OPENS, SERVICE

    arguments = {OPENS: "opens_h", CLOSES: "closes_h", SERVICE: "service_h"}
    given = zip(arguments.items(), (opens_h, closes_h, service_h), strict=True)
    hours = {role: _hours(values, trip.names, argument) for (role, argument), values in given}
    stops = []
    for stop, opens, closes, service in zip(trip.stops, *hours.values(), strict=True):
        try:
            window = None if opens is None and closes is None else Window.of(opens, closes)
        except ValueError:
            cause = f"{stop.name} closes at {closes:g} h, before it opens at {opens:g} h."
            raise InputError(Fault(cause, "Give hours from midnight of the first day.")) from None
        stops.append(replace(stop, window=window, service_h=service))
    trip = replace(trip, stops=tuple(stops))
    headers = {role: (argument, None) for role, argument in arguments.items() if any(hours[role])}
    return trip, tuple(unapplied(trip, settings, headers))


def _hours(values: PerStop, names: list[str], argument: str) -> list[float | None]:
    listed = per_stop(values, names, argument, "hours")
    return [_figure(value, name, argument) for name, value in zip(names, listed, strict=True)]


def _figure(value: Any, name: str, argument: str) -> float | None:
    if value is None or (argument == "closes_h" and value == math.inf):
        return None
    try:
        if isinstance(value, time | timedelta) or (isinstance(value, str) and ":" in value):
            return TimeOfTrip().parse(value)
        if isinstance(value, Real) and not isinstance(value, bool) and 0 <= float(value) < math.inf:
            return float(value)
    except (TypeError, ValueError):
        pass
    cause = f"{argument} for {name} is {value!r}."
    raise InputError(Fault(cause, "Give hours from 0 up, as in 8.5, or None."))
