"""What a planner would want to know about tours that are planned against the clock."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping

from xlpy.errors import Check, NoTourError
from xlpy.model.network import Network
from xlpy.model.route import Route
from xlpy.model.tour import PlannedTour
from xlpy.model.window import TOLERANCE_H, clock_text
from xlpy.model.words import listing
from xlpy.planning.binding_limits import rules_set

# A later departure follows from the stops' opening times, and surprises nobody.
_DAWN_H = 5.0


def check_departure(network: Network) -> None:
    """Raise NoTourError if the depot is closed at the set time to leave, which no order mends."""
    shift = network.truck.shift
    for depot in (network.trip.stops[truck.start] for truck in network.trucks):
        if not (shift and shift.start_h is not None and depot.window):
            continue
        opens, _ = next(depot.window.spans(shift.days, shift.start_h), (math.inf, math.inf))
        if opens > shift.start_h + TOLERANCE_H:
            state = (
                f"opens only at {clock_text(opens)}" if opens < math.inf else "is closed by then"
            )
            raise NoTourError(
                f"Start time is {clock_text(shift.start_h)}, but {depot.name} {state}. Change "
                "Start time, or clear it to leave at the best time."
            )


def path_checks(network: Network, objectives: Iterable[str]) -> Iterator[Check]:
    """Yield a warning if quicker paths than those of Pass through might keep the clock better."""
    if not (network.settings.pass_through and rules_set(network) & {"late", "shift-too-long"}):
        return
    quickest = network.along_paths(network.time_h, "time") + TOLERANCE_H
    if slow := [o for o in objectives if (network.along_paths(network.time_h, o) > quickest).any()]:
        caveat = f"What is proven holds only for legs on the paths of least {' or '.join(slow)}."
        message = (
            f"{caveat} Pass through chooses those, but quicker paths might be in time where they "
            "aren't. Compare with Pass through set to no."
        )
        yield Check(
            "slow-paths", message, network.settings.cells.get("pass_through"), caveat=caveat
        )


def start_checks(network: Network, routes: Iterable[Route]) -> Iterator[Check]:
    """Yield a warning if a truck leaves in the night only because nothing says when it may."""
    stops, shift = network.trip.stops, network.truck.shift
    if not shift or shift.start_h is not None:
        return
    # With closing times alone, the depot's window says nothing of the morning.
    has_openings = any(stop.window and stop.window.opens_h for stop in stops)
    free = (route for route in routes if not (has_openings and stops[route.order[0]].window))
    first = min((r.timetable.depart_h for r in free if r.timetable), default=math.inf)
    if first < _DAWN_H:
        caveat = f"No Start time is set, so the day starts at {clock_text(first)}."
        message = f"{caveat} All times follow from that. Set Start time, as in 7:00."
        cell = network.settings.cells.get("start_time")
        yield Check("start-assumed", message, cell, caveat=caveat, leads=True)


def clock_checks(network: Network, tours: Mapping[str, PlannedTour]) -> Iterator[Check]:
    """Yield a warning for each stop that is left unserved, the start, and a week's driving."""
    cells = {stop.name: stop.cell for stop in network.trip.stops}
    left: dict[tuple[str, str], list[str]] = {}
    for name, tour in tours.items():
        for unserved in tour.left_unserved:
            left.setdefault(unserved, []).append(name)
    for (stop, reason), names in left.items():
        by = "" if len(names) == len(tours) else f" by {listing(names)}"
        caveat = f"{stop} is not served{by}."
        yield Check("unserved", f"{caveat} {reason}", cells[stop], caveat=caveat)

    yield from start_checks(network, (route for tour in tours.values() for route in tour.routes))
    rules = network.truck.shift.rules if network.truck.shift else None
    for name, tour in tours.items():
        if (
            rules
            and (hours := max(r.driving_h or 0.0 for r in tour.routes)) > rules.driving_per_week_h
        ):
            who = f"A driver of {name}" if len(tour.routes) > 1 else name
            caveat = f"{who} has {hours:,.0f} h of driving, and no weekly rest is planned."
            message = f"{caveat} The rules allow about {rules.driving_per_week_h:g} h in a week."
            cell = network.settings.cells.get("driving_rules")
            yield Check("weekly-driving", message, cell, caveat=caveat)
