"""Estimates a trip's distances and times from its stops' coordinates, and says that it did."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from xlpy.errors import Check, Fault, InputError
from xlpy.model.geography import coordinates, great_circle_km
from xlpy.model.settings import Settings
from xlpy.model.tour_shape import names_left_out
from xlpy.model.trip import Matrix, Stop, Trip
from xlpy.model.words import name_key
from xlpy.reading.stop_lists.place_checks import doubt_places
from xlpy.reading.stop_lists.stops import StopList
from xlpy.reading.text.quantities import convert
from xlpy.reading.text.words import UNIT_NAMES

# A plane with larger figures than this is in metres, as a national grid is.
_MOST_PLANE_KM = 5000.0


def estimate_trip(known: StopList, settings: Settings) -> tuple[Trip, list[Check]]:
    """Return the trip of straight lines times ``Detour factor``, driven at ``Average speed``.

    Raises
    ------
    InputError
        Naming each stop to visit that has no place, or one that can't be right.
    """
    if not known.has_places:
        raise InputError(_only_addresses(known.stops))
    left_out = {name_key(name) for name in names_left_out(known.stops, settings)}
    stops, checks = known.stops, list[Check]()
    if known.points:
        stops, checks = _on_plane(known, settings)
        points = np.array([stop.point_km or (np.nan, np.nan) for stop in stops])
        straight_km: Matrix = np.linalg.norm(points[:, None] - points, axis=2)
    else:
        points = coordinates(stops)
        straight_km = great_circle_km(points[:, None], points)
    is_placed = np.isfinite(points).all(axis=1)
    wanted = [n for n, s in enumerate(stops) if s.included and name_key(s.name) not in left_out]
    problems = [_no_place(stops[n], known) for n in wanted if not is_placed[n]]
    if not known.points:
        swapped, strays = doubt_places([stops[n] for n in wanted if is_placed[n]])
        problems, checks = problems + swapped, checks + strays
    if problems:
        raise InputError(*problems)
    km = np.nan_to_num(straight_km * settings.detour_factor, nan=np.inf)
    trip = Trip(tuple(stops), km, km / settings.average_speed, distances="estimated")
    checks += known.first_as_depot(settings)
    return trip, [_estimated(settings, is_plane=bool(known.points)), *checks]


def _estimated(settings: Settings, *, is_plane: bool) -> Check:
    how = f"straight lines × {settings.detour_factor:g}, at {settings.average_speed:g} km/h"
    first = "give latitudes and longitudes, then " if is_plane else ""
    caveat = (
        f"Distances and times are estimates ({how}). For real roads, {first}add --map "
        "FILE.osm.pbf, or use a road service with xlpy matrix or Get distances."
    )
    message = (
        "There is no matrix, so distances and times are estimated from the coordinates, by the "
        "settings Detour factor and Average speed. On real roads another order may be shorter. "
        "Get them from a map file (--map FILE.osm.pbf) or a road service (xlpy matrix)."
    )
    return Check("estimated", message, caveat=caveat)


def _on_plane(known: StopList, settings: Settings) -> tuple[list[Stop], list[Check]]:
    """Return the stops with their points in km, and a warning if the unit is a guess."""
    unit = known.unit if settings.distance_unit == "auto" else settings.distance_unit
    checks = []
    if unit is None:
        largest = max(abs(figure) for point in known.points if point for figure in point)
        unit = "m" if largest > _MOST_PLANE_KM else "km"
        caveat = f"The coordinates were read as a plane in {UNIT_NAMES[unit]}."
        message = (
            f"{caveat} If not, set Distance unit. If they are degrees, head them Latitude and "
            "Longitude."
        )
        checks.append(Check("unit-assumed", message, caveat=caveat))
    scale = convert(1.0, unit, "distance")
    stops = [
        replace(stop, point_km=point and (point[0] * scale, point[1] * scale))
        for stop, point in zip(known.stops, known.points, strict=True)
    ]
    return stops, checks


def _no_place(stop: Stop, known: StopList) -> Fault:
    if stop.name in known.at_zero:
        cause = f"{stop.name} is at 0, 0, as an address that wasn't found often is."
    elif stop.latitude is None and stop.longitude is None:
        cause = f"{stop.name} has no coordinates, and there is no matrix of distances."
    else:
        cause = f"{stop.name} has no {'latitude' if stop.latitude is None else 'longitude'}."
    mend = (
        "Give its coordinates, or skip it with no in a column headed Include. If it is no stop, "
        "delete its row."
    )
    return Fault(cause, mend, stop.cell)


def _only_addresses(stops: Sequence[Stop]) -> Fault:
    return Fault(
        "The stops have addresses but no coordinates, and there are no distances yet.",
        "Add the columns Latitude and Longitude (most online maps show them on a right click). "
        "Or let Google's road service find the addresses, with xlpy matrix or Get distances.",
        stops[0].cell,
    )
