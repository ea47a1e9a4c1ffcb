"""Joins chosen legs into a route for each truck, and says which rules those routes break."""

from __future__ import annotations

from collections import Counter, defaultdict, deque
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from xlpy.audit.audited_book import AuditedBook
from xlpy.audit.tour_from_cells import ChosenLeg, ChosenLegs
from xlpy.audit.truck_names import NamedTruck, are_alike, unknown_truck
from xlpy.cells import Cell
from xlpy.errors import Check
from xlpy.model.evaluate import evaluate
from xlpy.model.route import BrokenRule, Route
from xlpy.model.words import listing


class _Run(NamedTuple):
    """One truck's legs, end to end."""

    truck: NamedTruck
    legs: list[ChosenLeg]


def check_trucks(
    book: AuditedBook, chosen: ChosenLegs, objective: str | None
) -> tuple[tuple[Route, ...], list[Check]]:
    """Return the route of each known truck, valid or not, and the faults of them all."""
    by_truck: dict[NamedTruck | None, list[ChosenLeg]] = defaultdict(list)
    for leg in chosen.legs:
        by_truck[leg.truck].append(leg)
    runs, faults = [], [*chosen.faults]
    for truck, legs in by_truck.items():
        trips, loose = _trips(book, legs)
        if loose:
            message = (
                f"No way from a depot leads to {book.listed(leg.start for leg in loose)}"
                f"{f' on {truck.name}' if truck else ''}."
            )
            faults.append(Check("subtour", message, loose[0].cell))
        if trips:
            runs += (
                _joined(truck, trips, faults) if truck else _unnamed(book, chosen, trips, faults)
            )
    faults += [*_truck_faults(book, runs), *_stop_faults(book, chosen)]
    routes = []
    for run in runs:
        if run.truck.kind is not None and (route := _route(book, run, objective)):
            routes.append(route)
            faults += _route_faults(book, run, route)
    return tuple(routes), faults


def _trips(
    book: AuditedBook, legs: Sequence[ChosenLeg]
) -> tuple[list[list[ChosenLeg]], list[ChosenLeg]]:
    """Follow each leg that leaves a depot as far as the next depot. Return the rest too."""
    leaving: dict[int, deque[ChosenLeg]] = defaultdict(deque)
    is_free = book.network.truck.starts_anywhere
    trips = [
        [leg] for leg in (legs[:1] if is_free else legs) if is_free or leg.start in book.depots
    ]
    firsts = {id(trip[0]) for trip in trips}
    for leg in legs:
        if id(leg) not in firsts:
            leaving[leg.start].append(leg)
    for trip in trips:
        while leaving[trip[-1].end]:
            trip.append(leaving[trip[-1].end].popleft())
    return trips, [leg for rest in leaving.values() for leg in rest]


def _joined(truck: NamedTruck, trips: Sequence[list[ChosenLeg]], faults: list[Check]) -> list[_Run]:
    """Return one truck's trips as its run, or nothing if they don't follow each other."""
    for before, after in pairwise(trips):
        if before[-1].end != after[0].start:
            message = f"This leg of {truck.name} doesn't begin where the one before it ends."
            faults.append(Check("broken-tour", message, after[0].cell))
            return []
    return [_Run(truck, [leg for trip in trips for leg in trip])]


def _unnamed(
    book: AuditedBook, chosen: ChosenLegs, trips: Sequence[list[ChosenLeg]], faults: list[Check]
) -> list[_Run]:
    """Give trips that name no truck to the only one, or else each to the smallest that fits."""
    trucks = book.network.trucks
    if len(trucks) == trucks[0].count == 1 and trucks[0].reloads:
        return _joined(NamedTruck("The truck", 0, trips[0][0].cell), trips, faults)
    tried = [
        [_route(book, _Run(NamedTruck("", t.kind, chosen.corner), trip), None) for t in trucks]
        for trip in trips
    ]
    runs, used = {}, Counter[int]()
    loads = [(first.load or 0.0) if first else 0.0 for first, *_ in tried]
    for n in sorted(range(len(trips)), key=lambda n: -loads[n]):
        broken = [len(route.broken_rules) if route else 0 for route in tried[n]]
        own = min(trucks, key=lambda t: (used[t.kind] >= t.count, broken[t.kind], t.capacity))
        used[own.kind] += 1
        name = own.name if own.count == 1 else f"{own.name} {used[own.kind]}"
        name = f"Truck {n + 1}" if len(trucks) == 1 and not book.network.settings.trucks else name
        runs[n] = _Run(NamedTruck(name, own.kind, trips[n][0].cell), trips[n])
    ordered = [runs[n] for n in sorted(runs)]
    if len(trips) > 1 or not are_alike(book.network):
        names = listing([run.truck.name for run in ordered])
        caveat = f"{chosen.where} names no trucks, so its trips from the depot went to {names}."
        message = (
            f"{caveat} To say who drives what, list the stops with a Truck and an Order column."
        )
        chosen.notes.append(Check("truck-assumed", message, chosen.corner, caveat=caveat))
    return ordered


def _route(book: AuditedBook, run: _Run, objective: str | None) -> Route | None:
    """Evaluate a run under the planner's name for its truck, without any stop that is left out."""
    visits = [run.legs[0].start, *(leg.end for leg in run.legs if leg.start != leg.end)]
    order = [book.places[stop] for stop in visits if stop in book.places]
    # A loop's way home is added by evaluate, and an open route needs none.
    order = order[:-1] if order[:1] == order[-1:] else order
    network = book.network.for_kind(run.truck.kind or 0)
    truck = replace(network.truck, name=run.truck.name)
    return evaluate(network.trip, truck, order, network.paths(objective)) if order[1:] else None


def _truck_faults(book: AuditedBook, runs: Sequence[_Run]) -> Iterator[Check]:
    network, named = book.network, [run.truck for run in runs]
    yield from (unknown_truck(network, truck) for truck in named if truck.kind is None)
    for own in network.trucks:
        used = [truck for truck in named if truck.kind == own.kind]
        if len(used) <= own.count:
            continue
        if network.settings.trucks:
            message = (
                f"The plan uses {len(used):,} of the kind {own.name}, but the Trucks sheet has "
                f"{own.count:,}. Raise its Count, or give these stops to another truck."
            )
        else:
            message = (
                f"The plan uses {len(used):,} trucks, but Truck count is {own.count:,}. If you "
                f"have that many, set Truck count to {len(used):,}."
            )
        yield Check("too-many-trucks", message, used[int(own.count)].cell)


def _stop_faults(book: AuditedBook, chosen: ChosenLegs) -> Iterator[Check]:
    """Yield each stop that is served twice, though it is left out, or not at all."""
    served: dict[int, ChosenLeg] = {}
    for leg in (leg for leg in chosen.legs if leg.end not in book.depots):
        name, first = book.stop_names[leg.end], served.setdefault(leg.end, leg)
        if leg.end not in book.places:
            message = f"{name} is left out, but the plan serves it. Include it, or take it off."
            yield Check("left-out-stop", message, leg.cell)
        elif first is not leg:
            trucks = [*dict.fromkeys(each.truck.name for each in (first, leg) if each.truck)]
            on = f", by {listing(trucks)}" if trucks else ""
            message = f"{name} is served twice{on}: in {first.cell} and here. Keep one of them."
            yield Check("repeated-stop", message, leg.cell)
    # Whether a plan leaves out more stops than it must is known once the best plan is.
    reached = {*served, *book.depots, *(leg.start for leg in chosen.legs[:1])}
    for stop in () if book.may_skip else book.included:
        if stop not in reached:
            cell = chosen.truck_cells.get(stop) or book.trip.stops[stop].cell or chosen.corner
            message = f"{book.stop_names[stop]} is on no truck. Give it one, or leave it out."
            yield Check("missed-stop", message, cell)


def _route_faults(book: AuditedBook, run: _Run, route: Route) -> Iterator[Check]:
    own, name = book.network.trucks[route.kind], run.truck.name
    start, last = run.legs[0].start, run.legs[-1]
    for leg in (leg for leg in run.legs[:-1] if leg.end in book.depots):
        if leg.end != start:
            cause = f"A truck can load again only where it starts, at {book.stop_names[start]}."
        elif own.reloads:
            continue
        elif book.network.settings.reload:
            cause = "With no loads or no Capacity, it has nothing to reload. Take this call out."
        else:
            cause = "Reload is no: set it to yes, or give the stops that follow to another truck."
        message = f"{name} calls at {book.stop_names[leg.end]} on its way. {cause}"
        yield Check("no-reload", message, leg.cell)
    if own.end == own.start and last.end != start:
        message = (
            f"{name} ends at {book.stop_names[last.end]}, and is to return to where it starts."
        )
        yield Check("wrong-end", message, last.cell)
    for rule in route.broken_rules:
        if rule.code != "repeated-stop":
            message = rule.message if rule.message.startswith(name) else f"{name}: {rule.message}"
            yield Check(rule.code, message, _cell_of(book, run, route, rule))


def _cell_of(book: AuditedBook, run: _Run, route: Route, rule: BrokenRule) -> Cell:
    """Return the cell of the stop where a rule is broken, or the truck's for its start."""
    legs = route.legs
    if rule.code == "overloaded":
        fullest = max(range(len(legs)), key=lambda n: legs[n].load or 0.0)
        legs = legs[:fullest]
    elif rule.code in ("wrong-start", "depot-closed"):
        legs = ()
    elif rule.code == "no-road":
        legs = tuple(leg for leg in legs if leg.distance_km == float("inf"))
    cells = {(book.places.get(leg.start), book.places.get(leg.end)): leg.cell for leg in run.legs}
    reaching = [cells.get((leg.start, leg.end)) for leg in legs if leg.end == rule.stop]
    return (reaching[-1] if reaching else None) or run.truck.cell
