"""Says why the trucks can't serve every stop, and what would do."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from xlpy.errors import NoTourError
from xlpy.model.loads import load_text
from xlpy.model.network import Network
from xlpy.model.route import Route as DrivenRoute
from xlpy.planning.binding_limits import broken_by_adding, limits_text, no_room_text, rules_set
from xlpy.planning.fleet_problems import FleetProblems
from xlpy.solvers.deadline import Deadline
from xlpy.solvers.fleet import FleetSolver
from xlpy.solvers.fleet.problem import FleetProblem, Route

# Finding out how many trucks would do may take this long, whatever the time limit.
_EXPLAINING_S = 3.0
_MOST_NAMED = 5


def check_loads(goal: FleetProblems) -> None:
    """Raise NoTourError at once if every stop must be served, and the loads plainly don't fit."""
    problem = goal.problem
    is_too_large = any(_too_large(goal, place) for place in range(1, problem.reload))
    if not problem.may_skip and (is_too_large or _excess(problem) > 0):
        raise NoTourError(why_no_plan(goal, is_proven=True))


def why_no_plan(goal: FleetProblems, is_proven: bool) -> str:
    """Return the error's text."""
    problem = goal.problem
    otherwise = "" if problem.may_skip else " Or set If impossible to leave out."
    places = range(1, problem.reload)
    faults = [fault for place in places if (fault := _too_large(goal, place))]
    mend = "Split such a load over two stops, or use a larger truck."
    if not faults and _excess(problem) <= 0:
        faults = [fault for place in places if (fault := _fails_alone(goal, place))]
        mend = "Widen a window, ease a limit or fill in the road."
    opening = "No plan serves every stop: that is proven impossible."
    if not is_proven:
        opening = "No plan for every stop was found in the time allowed, though one may exist."
    if faults:
        more = f" And so for {len(faults) - _MOST_NAMED} more." * (len(faults) > _MOST_NAMED)
        return f"{opening} {' '.join(faults[:_MOST_NAMED])}{more} {mend}{otherwise}"
    mends = ["raise Time limit"] * (not is_proven) + ["add trucks"]
    if _excess(problem) > 0:
        mends.append("set Reload to yes")
    mend = ", or ".join(mends)
    return f"{opening} {_trucks_needed(goal, is_proven)} {mend[0].upper()}{mend[1:]}.{otherwise}"


def unserved_reasons(
    goal: FleetProblems, routes: Sequence[DrivenRoute], left: Sequence[int], is_proven: bool
) -> Iterator[tuple[str, str]]:
    """Yield the name of each stop that some routes leave out, with the reason."""
    network, problem = goal.network, goal.problem
    faults = {place: _too_large(goal, place) or _fails_alone(goal, place) for place in left}
    # What no truck could serve anyway takes no room from the others.
    counts = np.array([not faults.get(place) for place in range(len(problem.demand))])
    rest = replace(problem, demand=problem.demand * counts, pickup=problem.pickup * counts)
    totals = _totals(network, rest, " that could be served" * (not counts.all()))
    for place, reason in faults.items():
        stop = goal.stops[place - 1]
        if not reason:
            codes = broken_by_adding(network, routes, stop, goal.objective)
            reason = no_room_text(network, codes, is_proven)
            reason += f" {totals}" * ("overloaded" in codes and _excess(rest) > 0)
        yield network.trip.stops[stop].name, reason


def _too_large(goal: FleetProblems, place: int) -> str | None:
    stop, trucks = goal.network.trip.stops[goal.stops[place - 1]], goal.network.trucks
    load, kind = max((stop.demand or 0.0, "Demand"), (stop.pickup or 0.0, "Pickup"))
    if any(truck.holds(load) for truck in trucks):
        return None
    where, most = f" ({stop.cell})" if stop.cell else "", max(truck.capacity for truck in trucks)
    return (
        f"{stop.name}{where} fits no truck: its {kind} is {load_text(load)}, and "
        f"{'the largest' if len(trucks) > 1 else 'a truck'} holds {load_text(most)}."
    )


def _fails_alone(goal: FleetProblems, place: int) -> str | None:
    """Return what goes wrong on a route to this stop alone, if that fails with every truck."""
    alone = [Route(kind, (place,)) for kind in range(len(goal.network.trucks))]
    if any(goal.problem.cost_of(route) < math.inf for route in alone):
        return None
    broken = [route.broken_rules for route in goal.routes(alone)]
    rules = min(broken, key=lambda rules: any(rule.code == "overloaded" for rule in rules))
    name = goal.network.trip.names[goal.stops[place - 1]]
    return f"Even a truck that serves only {name} fails. {rules[0].message}"


def _excess(problem: FleetProblem) -> float:
    """Return by how much the loads exceed what all the trucks hold."""
    room = sum(math.inf if t.reloads else t.count * t.most_load for t in problem.trucks)
    return float(max(problem.demand.sum(), problem.pickup.sum()) - room)


def _totals(network: Network, problem: FleetProblem, which: str = "") -> str:
    load, kind = max((problem.demand.sum(), "demands"), (problem.pickup.sum(), "pickups"))
    room = sum(truck.count * truck.capacity for truck in problem.trucks)
    holders = "trucks hold" if problem.counts.sum() > 1 else "truck holds"
    return f"The {kind}{which} come to {load_text(load)}, and the {holders} {load_text(room)}."


def _trucks_needed(goal: FleetProblems, is_proven: bool) -> str:
    """Return what the trucks fall short of, and the fewest more that were found to be enough."""
    problem, deadline = goal.problem, Deadline.after(_EXPLAINING_S)
    trucks, excess = goal.network.trucks, _excess(problem)
    totals = f"{_totals(goal.network, problem)} " * (excess > 0)
    have = sum(truck.count for truck in trucks)
    for truck in sorted(trucks, key=lambda truck: -truck.capacity) if have < math.inf else ():
        least = max(1, math.ceil(max(excess, 0.0) / truck.capacity))
        if not (more := _fewest_more(problem, truck.kind, least, deadline)):
            continue
        given = (
            "" if excess > 0 else f", given {limits_text(goal.network, rules_set(goal.network))}"
        )
        if len(trucks) > 1:
            mend = f"With {more} more of {truck.name}, a plan exists."
            return f"{totals}The trucks are too few{given}. {mend}"
        enough, yours = f"{have + more:g} trucks", f"and you have {have:g}."
        if more > least or not is_proven:
            return f"{totals}{enough} would do{given}, {yours}"
        if given in ("", ", given the loads"):
            return f"The loads need {enough} {yours} {totals}".strip()
        return f"The stops need {enough}{given}, {yours}"
    return f"{totals}No number of trucks was found to be enough."


def _fewest_more(problem: FleetProblem, kind: int, least: int, deadline: Deadline) -> int | None:
    """Return the fewest more trucks of a kind, from ``least`` on, that gave a plan."""
    truck = problem.trucks[kind]

    def needs(more: float, share: float) -> int | None:
        trucks = [*problem.trucks]
        trucks[kind] = replace(truck, count=truck.count + more)
        # Progress is only reported of plans that serve every stop, and any of them will do.
        first = Deadline.after(share * deadline.seconds_left)
        larger = replace(problem, trucks=tuple(trucks), may_skip=False)
        plan = FleetSolver().solve(larger, first.with_progress(lambda *_: first.stop.set())).plan
        used = sum(route.kind == kind for route in plan)
        return None if problem.skipped(plan) else max(1, int(used - truck.count))

    if (enough := needs(least, 0.3) or needs(math.inf, 0.5)) is None:
        return None
    while enough > least + 1 and deadline.seconds_left and (fewer := needs(enough - 1, 0.7)):
        enough = fewer
    return enough
