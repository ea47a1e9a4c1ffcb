"""What a planner would want to know about their figures and settings, whatever the tour."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

import numpy as np
from numpy.typing import NDArray

from xlpy.cells import Cell
from xlpy.errors import Check, NoTourError
from xlpy.model.fuel.staged import FITTED_SLOPES_PERCENT, FITTED_WEIGHT_T
from xlpy.model.network import Network
from xlpy.model.settings import SETTINGS
from xlpy.model.trip import Matrix, MatrixSource
from xlpy.model.words import listing, name_key
from xlpy.planning.folding import MOST_OF_A_KIND, folded
from xlpy.planning.unused_settings import unused_settings

_MOST_NAMED = 100
PLAUSIBLE_KMH = (5.0, 130.0)
# On a shorter leg, rounding the time to a minute explains any speed.
SHORTEST_JUDGED_KM = 1.0
# One-way streets explain small differences between the two directions.
REVERSE_FACTOR, REVERSE_KM = 1.5, 5.0
# Any warning with a caveat may explain an impossible trip, but for those that only make it easier.
_EASING = ("column-not-used", "setting-not-used", "no-capacity", "depot-load", "zero-distance")
_SLIPS = ("implausible-speed", "far-from-reverse", "unit-doubtful", "decimal-mark")
_OF_MANY_TRIPS = ("depot-assumed", "estimated")
_MOST_DOUBTS = 6


def input_checks(network: Network) -> list[Check]:
    """Return the warnings and notes that need no solve."""
    return [
        *_missing(network),
        *_speeds(network),
        *_reverses(network),
        *_truck(network),
        *_countries(network),
        *load_checks(network),
        *unused_settings(network),
    ]


@contextmanager
def with_doubts(network: Network, checks: Iterable[Check]) -> Iterator[None]:
    """Give a NoTourError the warnings that could explain it, since no Checks sheet follows."""
    try:
        yield
    except NoTourError as error:
        doubts = [
            check
            for check in folded(checks)
            if check.is_warning and check.code not in _EASING
            if check.caveat or check.code in _SLIPS
            if network.has_clock or check.code != "estimated"
        ]
        doubts.sort(key=lambda check: (check.code in _OF_MANY_TRIPS, not check.caveat))
        error.warnings = tuple(doubts[:_MOST_DOUBTS])
        raise


def leg_name(network: Network, start: int, end: int) -> str:
    """Return ``Pakse to Kampot``."""
    return f"{network.trip.stops[start].name} to {network.trip.stops[end].name}"


def leg_checks(
    code: str,
    legs: NDArray[np.bool_],
    source: MatrixSource | None,
    message: Callable[[int, int], str],
    badness: Matrix | None = None,
) -> Iterator[Check]:
    """Yield a check for each marked leg, the worst first. Of many, the last counts the rest."""
    found = np.argwhere(legs)
    if len(found) > MOST_OF_A_KIND and badness is not None:
        found = found[np.argsort(-badness[legs], kind="stable")]
    for place, (start, end) in enumerate(found[:MOST_OF_A_KIND], 1):
        count = len(found) - place + 1 if place == MOST_OF_A_KIND else 1
        yield Check(code, message(start, end), _cell(source, start, end), count=count)


def _cell(source: MatrixSource | None, start: int, end: int) -> Cell | None:
    return source.cell(start, end) if source else None


def _missing(network: Network) -> Iterator[Check]:
    trip = network.trip
    if not network.has_time:
        yield Check(
            "no-time",
            "There are no travel times, so only the shortest tour (TTSPD) was planned. Fill in a "
            "Time sheet for speeds, fuel and ETSPDT.",
        )
    if not trip.has_distances:
        message = (
            "There are no distances, so only the quickest tour was planned. Fill in a Distance "
            "sheet for km, speeds and fuel."
        )
        yield Check("no-distance", message)
    no_distance = np.isinf(trip.distance_km)
    yield from leg_checks(
        "no-road",
        no_distance,
        trip.distance_source or trip.time_source,
        lambda a, b: f"There is no road from {leg_name(network, a, b)}, so no tour drives it.",
    )
    yield from leg_checks(
        "no-road",
        ~network.road & ~no_distance,
        trip.time_source,
        lambda a, b: (
            f"{leg_name(network, a, b)} has a distance but no time, so it counts as no road. "
            "Give its time if the road is there."
        ),
    )
    if network.left_out:
        names = ", ".join(stop.name for stop in network.left_out[:_MOST_NAMED])
        message = f"Stops left out ({len(network.left_out)}): {names}."
        yield Check("left-out", message, network.left_out[0].cell, is_warning=False)


def _speeds(network: Network) -> Iterator[Check]:
    km, hours = network.trip.distance_km, network.trip.time_h
    if hours is None or not network.has_fuel:
        return
    km, hours = km - network.ferry_km, hours - network.ferry_h
    slowest, fastest = PLAUSIBLE_KMH
    judged_km = np.maximum(km, SHORTEST_JUDGED_KM)
    too_fast = (km >= SHORTEST_JUDGED_KM) & (km > fastest * hours)

    def message(start: int, end: int) -> str:
        distance, duration = km[start, end], hours[start, end]
        speed = f", or {distance / duration:,.1f} km/h" if duration else ""
        return (
            f"{leg_name(network, start, end)} is {distance:,.6g} km in {duration:,.3g} h{speed}, "
            "which is hard to believe. Check both figures."
        )

    yield from leg_checks(
        "implausible-speed",
        network.road & (too_fast | (judged_km < slowest * hours)),
        network.trip.time_source,
        message,
        np.maximum(_ratio(km, fastest * hours), _ratio(slowest * hours, judged_km)),
    )


def _reverses(network: Network) -> Iterator[Check]:
    km = network.trip.distance_km
    yield from leg_checks(
        "far-from-reverse",
        np.isfinite(km) & (km > REVERSE_FACTOR * km.T) & (km > km.T + REVERSE_KM),
        network.trip.distance_source,
        lambda a, b: (
            f"{leg_name(network, a, b)} is {km[a, b]:,.6g} km, but the way back is "
            f"{km[b, a]:,.6g} km. Both were used as given: check for a typing slip."
        ),
        _ratio(km, km.T),
    )


def _ratio(above: Matrix, below: Matrix) -> Matrix:
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        return np.asarray(above / below)


def _truck(network: Network) -> Iterator[Check]:
    settings = network.settings
    if settings.fuel_model == "regression":
        for attribute, (least, most) in zip(
            ("weight", "stage_1_slope", "stage_2_slope"),
            (FITTED_WEIGHT_T, *FITTED_SLOPES_PERCENT),
            strict=True,
        ):
            if not least <= (value := getattr(settings, attribute)) <= most:
                message = (
                    f"{SETTINGS[attribute].name} is {value:g}, outside the {least:g} to {most:g} "
                    "that the regression was fitted on. Its litres are an extrapolation."
                )
                yield Check("outside-fuel-model", message, settings.cells.get(attribute))
    if settings.fuel_table and settings.fuel_model != "table":
        message = (
            f"The tours follow the {settings.fuel_model} fuel model. To plan by your own fuel "
            "table, set Fuel model to table."
        )
        yield Check("fuel-table-unused", message, settings.cells.get("fuel_table"))


def _countries(network: Network) -> Iterator[Check]:
    settings, stops = network.settings, network.trip.stops
    known = {name_key(stop.country or "") for stop in (*stops, *network.left_out)}
    for attribute, countries in (
        ("crossing_waits", [country for pair, _ in settings.crossing_waits for country in pair]),
        ("speed_caps", [country for country, _ in settings.speed_caps]),
    ):
        for country in dict.fromkeys(countries):
            if name_key(country) not in known:
                message = (
                    f'No stop is in "{country}", so its entry in {SETTINGS[attribute].name} has '
                    "no effect. Check its spelling against the Country column of Stops."
                )
                yield Check("unknown-country", message, settings.cells.get(attribute))
    homeless = [stop for stop in stops if not stop.country]
    if homeless and (settings.border_wait or settings.crossing_waits or settings.speed_caps):
        others = f" and {len(homeless) - 1} more have" if len(homeless) > 1 else " has"
        message = (
            f"{homeless[0].name}{others} no country, so no border wait or speed cap comes from "
            "there. Fill in the Country column of Stops."
        )
        yield Check("no-country", message, homeless[0].cell)


def load_checks(network: Network) -> Iterator[Check]:
    """Yield a warning for each load that doesn't count, and for a missing capacity."""
    for stop in network.loaded_depots:
        caveat = f"{stop.name} is a depot, so its own load isn't counted."
        message = f"{caveat} If it is a stop to serve, add the depot and name that as Start."
        yield Check("depot-load", message, stop.cell, caveat=caveat)
    if network.has_loads and (free := [t for t in network.trucks if t.capacity == np.inf]):
        whose = f" for {listing([truck.name for truck in free])}" * bool(network.settings.trucks)
        caveat = f"No Capacity is given{whose}, so any load is taken to fit."
        yield Check("no-capacity", caveat, network.settings.cells.get("capacity"), caveat=caveat)
