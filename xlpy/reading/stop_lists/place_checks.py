"""Names the stops whose coordinates can't be right, going by where the others are."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from xlpy.errors import Check, Fault
from xlpy.model.geography import coordinates, great_circle_km, place_of
from xlpy.model.trip import Stop
from xlpy.reading.stop_lists.places import swap_words

# A stray is this far from the middle, and this many times as far as most stops are.
_STRAY_KM, _STRAY_FACTOR = 50.0, 10.0
_FEWEST_TO_JUDGE = 3


class PlaceDoubts(NamedTuple):
    """The stops that are surely misplaced, and those that may be."""

    problems: list[Fault]
    checks: list[Check]


def is_at_zero(stop: Stop, stops: Sequence[Stop]) -> bool:
    """Return whether a stop is at 0, 0, where a geocoder leaves an address that it didn't find."""
    if (stop.latitude, stop.longitude) != (0, 0):
        return False
    # Made-up stops may well lie around 0, 0.
    others = [size for s in stops if (size := abs(s.latitude or 0) + abs(s.longitude or 0))]
    return min(others, default=np.inf) > 2


def doubt_places(stops: Sequence[Stop]) -> PlaceDoubts:
    """Judge stops that all have coordinates. A stray is swapped if that would bring it home."""
    doubts = PlaceDoubts([], [])
    if len(stops) < _FEWEST_TO_JUDGE:
        return doubts
    degrees = coordinates(stops)
    # Many orders for one place must not make every other place a stray.
    places = np.unique(degrees, axis=0)
    middle = min(places[:: 1 + len(places) // 50], key=lambda p: great_circle_km(places, p).sum())
    spread = np.sort(great_circle_km(places, middle))
    usual_km = spread[3 * (len(places) - 1) // 4]
    if not usual_km:
        return doubts
    away_km, turned_km = (great_circle_km(d, middle) for d in (degrees, degrees[:, ::-1]))
    for index in np.flatnonzero(away_km > max(_STRAY_KM, _STRAY_FACTOR * usual_km)).tolist():
        stop = stops[index]
        if turned_km[index] < min(away_km[index] / _STRAY_FACTOR, _STRAY_FACTOR * usual_km):
            doubts.problems.append(Fault(*swap_words(stop.name, *degrees[index]), stop.cell))
            continue
        caveat = f"{stop.name} is {away_km[index]:,.0f} km from most of the stops."
        message = f"{caveat} Check its coordinates, {place_of(stop)}."
        mirrored = degrees[index] * [[-1, 1], [1, -1], [-1, -1]]
        if great_circle_km(mirrored, middle).min() < away_km[index] / _STRAY_FACTOR:
            message += " A minus sign may be missing, or be one too many."
        doubts.checks.append(Check("far-stop", message, stop.cell, caveat=caveat))
    return doubts
