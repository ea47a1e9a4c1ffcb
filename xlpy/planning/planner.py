"""Plans a trip: TTSPD for least distance, and ETSPDT for the chosen objective."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterable
from dataclasses import replace

from xlpy.errors import Check, NoTourError
from xlpy.model.network import Network
from xlpy.model.plan import Plan
from xlpy.model.settings import Settings
from xlpy.model.status import Status
from xlpy.model.tour import ETSPDT, TTSPD, PlannedTour
from xlpy.model.trip import Trip
from xlpy.planning.clock_checks import clock_checks, path_checks
from xlpy.planning.combinations import check_combination
from xlpy.planning.folding import folded
from xlpy.planning.input_checks import input_checks, with_doubts
from xlpy.planning.search import TourFinder, needs_fleet_solver
from xlpy.planning.tour_checks import tour_checks

_TRIAL_S = 3.0
_SHARE_WITHOUT_WINDOWS = 0.05


def make_plan(
    trip: Trip,
    settings: Settings,
    checks: Iterable[Check] = (),
    progress: Callable[[str], None] | None = None,
) -> Plan:
    """Find a trip's tours within the time limit. ``checks`` are those made while reading it."""
    deadline = time.monotonic() + settings.time_limit
    network = _checked_network(trip, settings)
    objectives = [network.first_objective, *[settings.objective] * network.has_fuel]
    checks = [*checks, *input_checks(network), *path_checks(network, objectives)]

    def seconds_left() -> float:
        return max(0.0, deadline - time.monotonic())

    search = TourFinder(network, progress)
    sought = objectives[:1] if _is_shortest_best(network) else objectives
    with with_doubts(network, checks):
        if settings.method == "paper":
            found = [search.follow_rule(objective, seconds_left()) for objective in sought]
        else:
            always_open = _without_windows(network, sought, _SHARE_WITHOUT_WINDOWS * seconds_left())
            found = search.best(sought, seconds_left())
            found = [_beside(tour, always_open.get(tour.objective)) for tour in found]
    found += [replace(found[0], objective=objective) for objective in objectives[len(sought) :]]
    # The two tours come first: the trade-off gets the time that they leave.
    front = None
    notes: list[Check] = []
    if settings.trade_off and network.has_fuel:
        front, *notes = search.trade_off(seconds_left(), found)

    tours = dict(zip((TTSPD, ETSPDT), found, strict=False))
    checks = [
        *clock_checks(network, tours),
        *checks,
        *tour_checks(network, tours, search.interrupted),
    ]
    return Plan(network, tours, tuple(folded([*checks, *notes])), front, search.interrupted)


def check_trip(trip: Trip, settings: Settings, read: Iterable[Check] = ()) -> list[Check]:
    """Raise what ``make_plan`` would raise, and return its warnings about the inputs.

    With windows, loads or missing roads only a search can tell if a tour exists, so it tries one.
    ``read`` are the checks made while reading it, which an error may cite.
    """
    network = _checked_network(trip, settings)
    checks = input_checks(network)
    if network.has_clock or not network.road.all() or needs_fleet_solver(network, "distance"):
        deadline = time.monotonic() + _TRIAL_S
        try:
            make_plan(trip, replace(settings, time_limit=_TRIAL_S, trade_off=False), read)
        except NoTourError:
            if time.monotonic() < deadline:
                raise
            message = "A short search found no tour. Solve searches for longer, and may yet."
            checks.insert(0, Check("no-tour-yet", message))
    return folded(checks)


def _without_windows(
    network: Network, objectives: list[str], seconds: float
) -> dict[str, PlannedTour]:
    """Return the best tours if every stop were always open, which show what the windows cost."""
    has_windows = network.has_clock and any(stop.window for stop in network.trip.stops)
    if not has_windows or any(needs_fleet_solver(network, each) for each in objectives):
        return {}
    settings = replace(network.settings, use_windows=False, leave_out=(), solver="highs")
    finder = TourFinder(Network.of(network.trip, replace(settings, if_impossible="stop")))
    try:
        tours = finder.best(objectives, seconds)
    except NoTourError:
        return {}
    if finder.interrupted:
        raise KeyboardInterrupt
    return {tour.objective: tour for tour in tours}


def _beside(tour: PlannedTour, always_open: PlannedTour | None) -> PlannedTour:
    """Give a tour its twin without windows, unless that one is unproven and no better."""
    if always_open is None or tour.left_unserved:
        return tour
    is_better = always_open.total(tour.objective) < tour.total(tour.objective)
    is_known = is_better or always_open.status is Status.OPTIMAL
    return replace(tour, without_windows=always_open) if is_known else tour


def _is_shortest_best(network: Network) -> bool:
    """Return whether every objective goes with the km, as it does at one estimated speed."""
    settings = network.settings
    is_uneven = bool(settings.speed_caps) or bool(network.wait_h.any())
    counts_waiting = network.has_clock and settings.objective in ("time", "cost")
    by_truck = network.is_fleet and (len(network.trucks) > 1 or settings.objective == "cost")
    differs = is_uneven or counts_waiting or by_truck or network.fuel_follows_load
    return network.trip.distances == "estimated" and not differs


def _checked_network(trip: Trip, settings: Settings) -> Network:
    """Return the network, unless its settings ask for what can't be planned together."""
    network = Network.of(trip, settings)
    check_combination(network)
    return network
