"""Whether chosen legs make one tour of the wanted shape, and if not, why not."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from copy import copy

from xlpy.audit.audited_book import AuditedBook
from xlpy.audit.tour_from_cells import ChosenLeg, ChosenLegs
from xlpy.audit.truck_routes import check_trucks
from xlpy.cells import Cell
from xlpy.errors import Check
from xlpy.model.route import Route


def driven(book: AuditedBook, chosen: ChosenLegs) -> list[ChosenLeg]:
    """Return the legs driven, without the one by which a model closes an open tour."""
    home = [leg for leg in chosen.legs if leg.end == book.depot]
    is_closed = not book.network.is_loop and len(home) == 1
    if is_closed and sum(leg.start == home[0].start for leg in chosen.legs) == 1:
        return [leg for leg in chosen.legs if leg is not home[0]]
    return chosen.legs


def check_tour(
    book: AuditedBook, chosen: ChosenLegs, objective: str | None = None
) -> tuple[tuple[Route, ...], list[Check]]:
    """Return the routes that the legs make, and the faults. A tour is valid if it has no fault.

    Legs that join up into a route go to ``evaluate``, and each rule that they break is a fault.
    The objective picks the legs' paths, where they may pass through other stops.
    """
    if chosen.is_empty:
        message = f"{chosen.where} chooses no legs. Solve it first."
        return (), [Check("no-tour", message, chosen.corner)]
    if book.network.is_fleet or any(leg.truck for leg in chosen.legs):
        return check_trucks(book, chosen, objective)
    if book.network.truck.starts_anywhere:
        book, entered = copy(book), {leg.end for leg in chosen.legs}
        book.depot = next(
            (leg.start for leg in chosen.legs if leg.start not in entered), book.depot
        )
    if faults := _shape_faults(book, chosen):
        return (), faults
    following = {leg.start: leg.end for leg in chosen.legs}
    order, visited = [book.depot], {*following, *following.values()}
    while len(order) < len(visited):
        order.append(following[order[-1]])
    route = book.network.route([book.places[stop] for stop in order], objective)
    reaching = {book.places[leg.end]: leg.cell for leg in driven(book, chosen)}
    for code, message, stop in route.broken_rules:
        is_at_start = code == "overloaded" and stop == route.order[0]
        cell = chosen.corner if is_at_start else reaching.get(stop, chosen.corner)
        faults.append(Check(code, message, cell))
    return (route,), faults


def unserved(book: AuditedBook, routes: Sequence[Route]) -> list[int]:
    """Return the included stops that no route serves."""
    served = {book.included[stop] for route in routes for stop in route.order} | book.depots
    return [stop for stop in book.included if stop not in served]


def check_unserved(
    book: AuditedBook, routes: Sequence[Route], best: Sequence[Route], corner: Cell
) -> list[Check]:
    """Return a note of the stops that a tour leaves out, or a fault if another serves more."""
    if not (left := unserved(book, routes)):
        return []
    if (more := len(left) - len(unserved(book, best))) > 0:
        message = (
            f"The tour misses {book.listed(left)}, and there is one that serves "
            f"{more:,} more{'' if book.network.has_loads else ' in time'}."
        )
        return [Check("missed-stop", message, corner)]
    caveat = f"Not served: {book.listed(left)}."
    return [Check("unserved", f"{caveat} If impossible allows that.", corner, caveat=caveat)]


def _shape_faults(book: AuditedBook, chosen: ChosenLegs) -> list[Check]:
    """Return all that keeps the cells from being one tour over existing roads."""
    corner = chosen.corner
    legs = [leg for leg in driven(book, chosen) if leg.start != leg.end]
    faults = [*chosen.faults, *_leg_faults(book, driven(book, chosen))]
    touched = {stop for leg in legs for stop in (leg.start, leg.end)}
    # Whether a tour leaves out more stops than it must is known once the best tour is.
    needed = [book.depot] if book.may_skip else book.included
    if missed := [stop for stop in needed if stop not in touched]:
        faults.append(Check("missed-stop", f"The tour misses {book.listed(missed)}.", corner))
    if extra := sorted(touched - book.places.keys()):
        message = f"The tour visits stops that are left out: {book.listed(extra)}."
        faults.append(Check("left-out-stop", message, corner))
    # With a faulty cell, the counts at each stop would only repeat that fault.
    if not chosen.faults:
        faults += _count_faults(book, legs, corner)
    if len(pieces := _pieces(legs)) > 1:
        for place, piece in enumerate(pieces, 1):
            message = f"Subtour {place} of {len(pieces)} is not joined to the rest: "
            cell = next(leg.cell for leg in legs if leg.start in piece)
            faults.append(Check("subtour", f"{message}{book.listed(piece, ' → ')}.", cell))
    return faults


def _leg_faults(book: AuditedBook, legs: Sequence[ChosenLeg]) -> Iterator[Check]:
    for leg in legs:
        start, end = book.places.get(leg.start), book.places.get(leg.end)
        if start is None or end is None:
            continue
        if start == end:
            message = f"This leg goes from {book.stop_names[leg.start]} to itself."
            yield Check("repeated-stop", message, leg.cell)
        elif not book.network.has_way(start, end):
            message = (
                f"There is no road from {book.stop_names[leg.start]} to {book.stop_names[leg.end]}."
            )
            yield Check("no-road", message, leg.cell)


def _count_faults(book: AuditedBook, legs: Sequence[ChosenLeg], corner: Cell) -> Iterator[Check]:
    leaves, enters = Counter(leg.start for leg in legs), Counter(leg.end for leg in legs)
    stops = sorted(leaves | enters)
    for verb, counts in (("enters", enters), ("leaves", leaves)):
        if again := [stop for stop in stops if counts[stop] > 1]:
            message = f"The tour {verb} {book.listed(again)} more than once."
            yield Check("repeated-stop", message, corner)
    firsts = [stop for stop in stops if not enters[stop]]
    lasts = [stop for stop in stops if not leaves[stop]]
    depot = book.stop_names[book.depot]
    if not book.network.is_loop and enters[book.depot]:
        yield Check("wrong-end", f"The tour is to start at {depot} and not come back.", corner)
    elif not book.network.is_loop and len(lasts) == 1 and firsts == [book.depot]:
        if book.end is not None and lasts != [book.end]:
            message = (
                f"The tour ends at {book.listed(lasts)}, but End is {book.stop_names[book.end]}."
            )
            yield Check("wrong-end", message, corner)
    elif len(lasts) == 1 and firsts == [book.depot]:
        message = (
            f"The tour ends at {book.listed(lasts)} and doesn't return to {depot}. If that is "
            "meant, set End to any."
        )
        yield Check("wrong-end", message, corner)
    else:
        for verb, loose in (("enters", firsts), ("leaves", lasts)):
            if loose:
                yield Check("broken-tour", f"The tour never {verb} {book.listed(loose)}.", corner)


def _pieces(legs: Sequence[ChosenLeg]) -> list[list[int]]:
    """Return the groups of stops that the legs join, in the order driven where there is one."""
    neighbours = defaultdict(list)
    for leg in legs:
        neighbours[leg.end].append(leg.start)
    # The stop that was added last is taken first, so the walk goes forwards.
    for leg in legs:
        neighbours[leg.start].append(leg.end)
    pieces, seen = [], set()
    for first in sorted(neighbours):
        piece, waiting = [], [first]
        while waiting:
            if (stop := waiting.pop()) not in seen:
                seen.add(stop)
                piece.append(stop)
                waiting += neighbours[stop]
        if piece:
            pieces.append(piece)
    return pieces
