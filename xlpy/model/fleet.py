"""Sets up a trip's trucks, and gives its stops the windows and loads that hold."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from xlpy.errors import Fault, InputError
from xlpy.model.settings import Settings
from xlpy.model.shift import Shift
from xlpy.model.tour_shape import starts_anywhere, tour_shape
from xlpy.model.trip import Stop, Trip
from xlpy.model.truck import Truck
from xlpy.model.window import duration_text, through_the_night


def trucks_of(trip: Trip, settings: Settings) -> tuple[list[int], list[Truck]]:
    """Return the included stops, and each kind of truck with its ends as indices into those."""
    names, trucks = [row.name for row in settings.trucks] or ["Truck"], []
    for kind, (name, own) in enumerate(zip(names, settings.for_each_kind(), strict=True)):
        included, start, end = tour_shape(trip, own)
        truck = Truck.of(own, included.index(start), None if end is None else included.index(end))
        is_free = starts_anywhere(trip, own)
        trucks.append(replace(truck, name=name, kind=kind, starts_anywhere=is_free))
    return included, trucks


def with_loads(
    trip: Trip, trucks: Sequence[Truck], settings: Settings
) -> tuple[Trip, Sequence[Truck]]:
    """Take the loads off the depots, or off every stop if they aren't to be used."""
    if not trip.has_loads:
        return trip, [replace(truck, reloads=False) for truck in trucks]
    depots = {truck.start for truck in trucks if not truck.starts_anywhere}
    stops = tuple(
        stop if settings.use_demand and n not in depots else replace(stop, demand=None, pickup=None)
        for n, stop in enumerate(trip.stops)
    )
    trip = replace(trip, stops=stops)
    can_fill = [trip.has_loads and truck.capacity < float("inf") for truck in trucks]
    return trip, [
        replace(t, reloads=t.reloads and c) for t, c in zip(trucks, can_fill, strict=True)
    ]


def with_clock(
    trip: Trip, trucks: Sequence[Truck], settings: Settings
) -> tuple[Trip, Sequence[Truck]]:
    """Give the stops the windows and service that hold, and the trucks shifts if they need any."""
    usual_h, shift = settings.service_time / 60, Shift.of(settings)
    windows = [stop.window if settings.use_windows else None for stop in trip.stops]
    if shift.days == 1:
        windows = through_the_night(windows, trucks[0].start, shift.start_h)
    depots = {truck.start for truck in trucks}
    stops = tuple(
        replace(stop, window=windows[n], service_h=0.0 if n in depots else _service(stop, usual_h))
        for n, stop in enumerate(trip.stops)
    )
    shifts = [replace(shift, reload_h=t.reloads * _service(trip.stops[t.start])) for t in trucks]
    is_timed = any(stop.window or stop.service_h for stop in stops) or any(
        replace(each, days=1) != Shift() for each in shifts
    )
    if trip.time_h is None or not is_timed:
        return trip, trucks
    services = [(stop, _service(stop)) for stop in stops]
    services += [(stops[t.start], own.reload_h) for t, own in zip(trucks, shifts, strict=True)]
    for stop, hours in services:
        if shift.rules and hours > shift.rules.day_h:
            cause = (
                f"Service at {stop.name} takes {duration_text(hours)}, and the "
                f"driving rules allow a day of {duration_text(shift.rules.day_h)}."
            )
            raise InputError(Fault(cause, "Shorten it, or set Driving rules to own.", stop.cell))
    timed = [replace(truck, shift=own) for truck, own in zip(trucks, shifts, strict=True)]
    return replace(trip, stops=stops), timed


def _service(stop: Stop, usual_h: float = 0.0) -> float:
    return usual_h if stop.service_h is None else stop.service_h
