"""Reads the legs that each truck drives out of a planner's Truck and Order columns."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby, pairwise
from typing import NamedTuple

from xlpy.audit.assignment_table import AssignmentTable, place_in_order
from xlpy.audit.audited_book import AuditedBook
from xlpy.audit.tour_from_cells import ChosenLeg, ChosenLegs, described, known_stops
from xlpy.audit.truck_names import NamedTruck, named_trucks
from xlpy.cells import Cell
from xlpy.errors import Check
from xlpy.model.words import counted, listing, name_key

_NO_TRUCK = {"", "-", "–", "—", "none", "n/a", "#n/a", "unassigned"}


class _Visit(NamedTuple):
    """A row of the table. Visits sort by their trip, then their place, then their row."""

    trip: float
    place: float
    cell: Cell
    stop: int


def with_one_depot(book: AuditedBook, table: AssignmentTable) -> AuditedBook:
    """Return the book without the stops that are only a depot's row again, as ``Depot (2)`` is."""
    again = {
        table.stop.cell(n)
        for n, value in enumerate(table.stop.values)
        if (stop := book.stop_named(value)) in book.depots
        and table.stop.cell(n) != book.trip.stops[stop].cell
    }
    if not (table.is_stop_list and again):
        return book
    stops = tuple(replace(s, included=False) if s.cell in again else s for s in book.trip.stops)
    return AuditedBook(book, replace(book.trip, stops=stops), book.network.settings)


def read_assignment(book: AuditedBook, table: AssignmentTable) -> ChosenLegs:
    """Return each truck's legs, from its start to its end whether or not those have rows."""
    chosen = ChosenLegs(table.stop.header_cell.sheet, table.area)
    stops, labels = _stops(book, table, chosen), _labels(table, chosen)
    rows = [(n, stop) for n, stop in enumerate(stops) if stop is not None]
    cell_of = (table.truck or table.order or table.stop).cell
    chosen.truck_cells = {stop: cell_of(n) for n, stop in rows}
    rows = [(n, stop) for n, stop in rows if labels[n].casefold() not in _NO_TRUCK]
    # A depot's row may say "all", which is no truck.
    serving = {name_key(labels[n]) for n, stop in rows if stop not in book.depots}
    rows = [(n, stop) for n, stop in rows if name_key(labels[n]) in serving]
    trucks = named_trucks(book.network, {cell_of(n): labels[n] for n, _ in rows})
    by_truck: dict[NamedTruck, list[_Visit]] = {truck: [] for truck in trucks.values()}
    trips = _trips(table)
    chosen.notes += _doubtful_order(table)
    for n, stop in rows:
        place = place_in_order(table.order.values[n]) if table.order else n
        if place is None and stop in book.depots:
            continue
        if place is None and table.order:
            said = "has a truck" if table.truck else "is listed"
            message = (
                f"{book.stop_names[stop]} {said}, but this cell holds "
                f"{described(table.order.values[n])}. Give its place in the order as a number."
            )
            chosen.faults.append(Check("no-order", message, table.order.cell(n)))
        place = float("inf") if place is None else place
        by_truck[trucks[cell_of(n)]].append(_Visit(trips[n], place, table.stop.cell(n), stop))
    for truck, visits in by_truck.items():
        legs = _legs(book, truck, sorted(visits))
        chosen.legs += legs if table.truck else [replace(leg, truck=None) for leg in legs]
        chosen.notes += _ties(book, table, truck, sorted(visits))
        is_open = book.network.trucks[truck.kind or 0].end is None
        if is_open and legs and legs[-1].end == legs[0].start:
            caveat = "End is any, so the way back to the depot isn't counted."
            message = f"{truck.name}: {caveat} To count it, set End to start."
            chosen.notes.append(Check("open-tour", message, legs[-1].cell, caveat=caveat))
    return chosen


def _stops(book: AuditedBook, table: AssignmentTable, chosen: ChosenLegs) -> list[int | None]:
    entries = [(table.stop.cell(n), value) for n, value in enumerate(table.stop.values)]
    if not table.is_stop_list:
        return known_stops(book, chosen, entries)
    by_cell = {stop.cell: n for n, stop in enumerate(book.trip.stops)}
    return [
        depot if (depot := book.stop_named(value)) in book.depots else by_cell[cell]
        for cell, value in entries
    ]


def _labels(table: AssignmentTable, chosen: ChosenLegs) -> list[str]:
    """Return each row's truck. Where each is named only once, it heads the rows below it."""
    if not table.truck:
        return [
            "1" if text.casefold() not in _NO_TRUCK else ""
            for text in (table.order or table.stop).texts
        ]
    labels = list(table.truck.texts)
    given = [label for label in labels if label]
    if table.is_stop_list or len(set(given)) < len(given):
        return labels
    filled = []
    for n in range(1, len(labels)):
        if labels[n - 1] and not labels[n] and (not table.order or table.order.texts[n]):
            labels[n] = labels[n - 1]
            filled.append(table.truck.cell(n))
    if filled:
        message = f"The truck above was taken for {counted(len(filled), 'row')} with none."
        chosen.notes.append(Check("truck-assumed", message, filled[0]))
    return labels


def _trips(table: AssignmentTable) -> Sequence[float]:
    """Return what sorts each row's trip: its number, or else the first row with its name."""
    if not table.trip:
        return [0.0] * len(table.stop.rows)
    keys, firsts, last = [], dict[str, float](), 0.0
    for n, (value, text) in enumerate(zip(table.trip.values, table.trip.texts, strict=True)):
        place = place_in_order(value)
        last = last if not text else firsts.setdefault(text, n if place is None else place)
        keys.append(last)
    return keys


def _legs(book: AuditedBook, truck: NamedTruck, visits: Sequence[_Visit]) -> list[ChosenLeg]:
    own = book.network.trucks[truck.kind or 0]
    start = visits[0].stop if visits[0].stop in book.depots else book.included[own.start]
    calls: list[tuple[int, Cell]] = []
    for _, on_trip in groupby(visits, lambda visit: visit.trip):
        stops = [(visit.stop, visit.cell) for visit in on_trip]
        calls += [(start, stops[0][1])] * (not own.starts_anywhere) + stops
    ends_at_depot = calls[-1][0] in book.depots and (own.end == own.start or calls[-1][0] != start)
    if own.end is not None and not ends_at_depot:
        calls.append((start if own.end == own.start else book.included[own.end], calls[-1][1]))
    return [
        ChosenLeg(first, second, cell, truck=truck)
        for (first, _), (second, cell) in pairwise(calls)
        if first != second or first not in book.depots
    ]


def _doubtful_order(table: AssignmentTable) -> Iterator[Check]:
    if table.truck and not table.order:
        caveat = "There is no Order column, so each truck's stops were taken in their rows' order."
        message = f"{caveat} For another, add a column Order with numbers."
        yield Check("order-assumed", message, table.truck.header_cell, caveat=caveat)
    if table.order and table.has_order_numbers:
        caveat = f"{table.order.title} was taken as each truck's order of stops."
        message = f"{caveat} If it holds customers' order numbers, add a column headed Sequence."
        yield Check("order-assumed", message, table.order.header_cell, caveat=caveat)
    elif table.order and not (table.truck and table.has_clear_order):
        said = f"{table.order.title} was read as each row's place in the order."
        message = f"{said} If it lists stops by their numbers, write their names instead."
        caveat_if_unclear = None if table.has_clear_order else said
        yield Check("order-assumed", message, table.order.header_cell, caveat=caveat_if_unclear)


def _ties(
    book: AuditedBook, table: AssignmentTable, truck: NamedTruck, visits: Sequence[_Visit]
) -> Iterator[Check]:
    for (_, place), group in groupby(visits, lambda visit: visit[:2]):
        tied = list(group)
        if len({visit.stop for visit in tied}) > 1 and place < float("inf") and table.order:
            names = listing([book.stop_names[visit.stop] for visit in tied])
            message = (
                f"{names} share the place {place:g} on {truck.name}, and were taken in the order "
                "of their rows."
            )
            caveat = "Stops with the same Order were taken in the order of their rows."
            cell = tied[1].cell._replace(column=table.order.header_cell.column)
            yield Check("order-tied", message, cell, caveat=caveat)
