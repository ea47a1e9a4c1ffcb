"""Gives a trip the loads, and its settings the trucks, that a Python program passes."""

from __future__ import annotations

import math
from dataclasses import replace
from decimal import Decimal
from numbers import Real

from xlpy.api.per_stop import PerStop, per_stop
from xlpy.errors import Fault, InputError
from xlpy.model.trip import Trip


def with_loads(trip: Trip, demand: PerStop, pickup: PerStop) -> Trip:
    """Return the trip with each stop's demand and pickup."""
    if demand is None and pickup is None:
        return trip
    demands, pickups = _loads(demand, trip.names, "demand"), _loads(pickup, trip.names, "pickup")
    loads = zip(trip.stops, demands, pickups, strict=True)
    return replace(trip, stops=tuple(replace(s, demand=d, pickup=p) for s, d, p in loads))


def _loads(values: PerStop, names: list[str], argument: str) -> list[float | None]:
    loads = per_stop(values, names, argument, "load")
    for name, load in zip(names, loads, strict=True):
        is_number = isinstance(load, Real | Decimal) and not isinstance(load, bool)
        if load is not None and not (is_number and 0 <= float(load) < math.inf):
            cause = f"{argument} for {name} is {load if is_number else repr(load)}."
            raise InputError(Fault(cause, "Give a number from 0 up, or None."))
    return [None if load is None else float(load) for load in loads]
