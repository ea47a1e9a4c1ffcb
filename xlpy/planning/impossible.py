"""Says why no tour keeps the clock, or why a tour leaves a stop unserved."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from xlpy.model.network import Network
from xlpy.model.route import Route
from xlpy.model.window import DAY_H
from xlpy.planning.binding_limits import broken_by_adding, no_room_text
from xlpy.planning.clashes import Clashes
from xlpy.planning.problems import TourProblems
from xlpy.planning.timing import may_skip
from xlpy.solvers.back_end import BackEnd
from xlpy.solvers.deadline import Deadline
from xlpy.solvers.no_tour import CutOffError, Reason
from xlpy.solvers.tour import ExactSolver
from xlpy.solvers.windows import WindowSolver

_MOST_FURTHER = 3


def why_impossible(network: Network, back_end: BackEnd, deadline: Deadline, is_proven: bool) -> str:
    """Return the error's text. A clash that is found here is a proof, even if there was none."""
    clashes = Clashes(network, back_end, deadline.share(0.7))
    stops = clashes.smallest()
    if stops is None and not is_proven:
        return (
            "No tour that keeps the windows and rules was found in the time allowed, though one "
            "may exist. Raise Time limit, or set If impossible to leave out."
        )
    if stops is None and (by_roads := _why_roads_fail(network, back_end, deadline)):
        return by_roads
    cause = (
        "Every order of the stops is too late somewhere, or needs a road that is missing."
        if (~network.road).sum() > len(network.road)
        else "Every order of the stops is too late somewhere."
    )
    mends = "Widen a window or ease a limit"
    if network.settings.if_impossible == "stop":
        mends += ", or set If impossible to leave out"
    first = cause if stops is None else clashes.describe(stops)
    more_days = _more_days(network, back_end, deadline)
    rest = Clashes(network, back_end, deadline.share(0.3))
    others = (
        [rest.describe(c) for c in islice(rest.further(stops), _MOST_FURTHER + 1)] if stops else []
    )
    if len(others) > _MOST_FURTHER:
        others[-1] = "More stops clash besides."
    proof = "No tour keeps the windows and rules: that is proven impossible."
    return " ".join(filter(None, (first, *others, proof, f"{mends}.", more_days)))


def unserved_stops(
    network: Network, route: Route, back_end: BackEnd, deadline: Deadline, is_proven: bool
) -> Iterator[tuple[str, str]]:
    """Yield the name of each stop that a route leaves out, with the reason."""
    if len(route.order) == len(network.trip.stops):
        return
    clashes = Clashes(network, back_end, deadline)
    for stop in sorted({*range(len(network.trip.stops))} - {*route.order}):
        sets = ([stop], *([stop, served] for served in route.order[1:]))
        if clash := next(filter(clashes.cannot_serve, sets), None):
            reason = clashes.describe(clash)
        else:
            codes = broken_by_adding(network, [route], stop, None)
            reason = no_room_text(network, codes, is_proven)
        yield network.trip.stops[stop].name, reason


def _why_roads_fail(network: Network, back_end: BackEnd, deadline: Deadline) -> str | None:
    """Return why the roads allow no tour at any hour, if so. No wider window would help then."""
    goal = TourProblems(network, network.first_objective)
    try:
        if not may_skip(network):
            problem = replace(goal.any_tour_problem(), timing=None)
            ExactSolver(back_end).solve(problem, deadline.share(0.4))
    except CutOffError as error:
        return None if error.reason is Reason.TIME else error.describe(goal.names)
    return None


def _more_days(network: Network, back_end: BackEnd, deadline: Deadline) -> str | None:
    """Offer the fewest Days that were found to be enough, if more days help at all."""

    def last_day(days: float | str) -> int | None:
        settings = replace(network.settings, days=days, leave_out=(), if_impossible="stop")
        goal = TourProblems(Network.of(network.trip, settings), network.first_objective)
        try:
            result = WindowSolver(back_end).solve(goal.any_tour_problem(), deadline.share(0.4))
        except CutOffError:
            return None
        return int((goal.route(result.routes[0]).finish_h or 0.0) // DAY_H) + 1

    given = network.settings.days
    has_daily = any(stop.window and stop.window.is_daily for stop in network.trip.stops)
    if isinstance(given, str) or not has_daily or not (enough := last_day("any")):
        return None
    too_few = int(given)
    while enough - too_few > 1:
        middle = (too_few + enough) // 2
        too_few, enough = (too_few, middle) if last_day(float(middle)) else (middle, enough)
    return f"If stops can wait for a later day, a tour exists with Days set to {enough}."
