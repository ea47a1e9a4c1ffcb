"""What a planner would want to know about tours that are planned against the clock."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping

from xlpy.errors import Check, NoTourError
from xlpy.model.network import Network
from xlpy.model.tour import PlannedTour
from xlpy.model.window import TOLERANCE_H, clock_text
from xlpy.model.words import listing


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


def clock_checks(network: Network, tours: Mapping[str, PlannedTour]) -> Iterator[Check]:
    """Yield a warning for each stop that is left unserved, and for a week's driving."""
    cells = {stop.name: stop.cell for stop in network.trip.stops}
    left: dict[tuple[str, str], list[str]] = {}
    for name, tour in tours.items():
        for unserved in tour.left_unserved:
            left.setdefault(unserved, []).append(name)
    for (stop, reason), names in left.items():
        by = "" if len(names) == len(tours) else f" by {listing(names)}"
        caveat = f"{stop} is not served{by}."
        yield Check("unserved", f"{caveat} {reason}", cells[stop], caveat=caveat)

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
