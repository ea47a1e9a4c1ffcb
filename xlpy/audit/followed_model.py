"""Reads a Solver model by its formulas: the legs are the cells that its objective adds up."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from xlpy.audit.audited_book import AuditedBook
from xlpy.audit.tour_from_cells import ChosenLeg, ChosenLegs, choose, matrix_stops
from xlpy.cells import Area, Cell, Range
from xlpy.model.trip import MatrixSource
from xlpy.sheets.formulas.calculator import Calculation
from xlpy.sheets.solver_model import planners_models
from xlpy.sheets.solver_objective import (
    NEIGHBOURS,
    SolverObjective,
    Summand,
    bounding_range,
    solver_objectives,
)

Pair = tuple[int, int]


class FollowedModel:
    """A model whose objective adds up legs between the trip's stops.

    Attributes
    ----------
    measure
        ``distance`` or ``time`` if it adds those, and None for a matrix of the planner's own.
    leg_of
        The stops of each cell of the matrix. It is empty if they aren't this trip's.
    switches
        The legs that each 0/1 cell chooses. A model of an order of stops has none.
    """

    def __init__(self, book: AuditedBook, objective: SolverObjective) -> None:
        self.objective, self.stops = objective, book.included
        self.measure, self.leg_of = _legs_of_cells(book, objective)
        self.switches: dict[Cell, list[Pair]] = defaultdict(list)
        for summand in objective.summands(objective.stored):
            if summand.is_switched and summand.cell in self.leg_of:
                self.switches[summand.chooser].append(self.leg_of[summand.cell])
        self.cells = bounding_range(self.switches or objective.changing)
        first_legs = {legs[0] for legs in self.switches.values()}
        self.is_one_way = any(a != b and (b, a) in first_legs for a, b in first_legs)
        self._depot = book.depot

    def summands(self, calculation: Calculation) -> list[Summand]:
        """Return the cells of the legs that are chosen."""
        summands = [
            summand
            for summand in self.objective.summands(calculation)
            if summand.cell in self.leg_of
            and (not summand.is_switched or calculation.value(summand.chooser).value)
        ]
        # Half a matrix is often looked up both ways, of which one finds nothing.
        filled = {self.leg_of[s.cell] for s in summands if calculation.value(s.cell).value}
        return [
            summand
            for summand in summands
            if calculation.value(summand.cell).value
            or self.leg_of[summand.cell][::-1] not in filled
        ]

    def chosen(self, calculation: Calculation, more: Sequence[Summand] = ()) -> ChosenLegs:
        """Return the legs in the order in which they are added, followed by some ``more``."""
        chosen = ChosenLegs(*self.cells)
        if not any(calculation.value(cell).value for cell in self.objective.changing):
            return chosen
        seen = set()
        for cell, _, chooser, is_switched in (*self.summands(calculation), *more):
            if not is_switched:
                chosen.legs.append(ChosenLeg(*self.leg_of[cell], chooser))
            elif chooser not in seen:
                seen.add(chooser)
                choose(chosen, calculation.value(chooser).value, self.leg_of[cell], *chooser[1:])
        if not self.is_one_way and not _are_end_to_end(chosen.legs):
            chosen.legs = _end_to_end(chosen.legs, self._depot)
        return chosen

    def order(self, chosen: ChosenLegs) -> list[int] | None:
        """Return the stops as driven, if the legs are one loop or one path through them all."""
        following = {leg.start: leg.end for leg in chosen.legs}
        if chosen.faults or not following or not _are_end_to_end(chosen.legs):
            return None
        order = [min(following.keys() - following.values(), default=chosen.legs[0].start)]
        while following.get(order[-1], order[0]) != order[0]:
            order.append(following[order[-1]])
        is_whole = len(order) >= len(chosen.legs) and set(order) >= set(self.stops)
        return order if is_whole else None

    def forgotten(self) -> list[Summand]:
        """Return the leg that closes the loop, if it stands by the others but isn't added."""
        stored = self.objective.stored
        chosen = self.chosen(stored)
        order = self.order(chosen)
        if self.switches or not order or len(chosen.legs) == len(order):
            return []
        used = {leg.cell for leg in chosen.legs}
        for (sheet, row, column), (down, across) in product(sorted(used), NEIGHBOURS):
            if (beside := Cell(sheet, row + down, column + across)) not in used:
                found = self.objective.summands(stored, beside)
                if [{*self.leg_of.get(s.cell, ())} for s in found] == [{order[0], order[-1]}]:
                    return [found[0]._replace(chooser=beside)] * (found[0].cell != beside)
        return []

    def stored_legs(self) -> ChosenLegs | None:
        """Return the legs as the workbook was saved, unless the formulas leave them in doubt."""
        stored = self.objective.stored
        chosen = self.chosen(stored, self.forgotten())
        if not any(stored.value(cell).value for cell in self.objective.changing):
            return chosen
        is_error = not isinstance(stored.value(self.objective.cell).value, float)
        return None if is_error or (stored.unknown and not self.order(chosen)) else chosen


def followed_models(book: AuditedBook) -> list[FollowedModel]:
    """Return the planner's models whose objectives add up a matrix, the final one first."""
    objectives = solver_objectives(book, planners_models(book))
    models = [FollowedModel(book, objective) for objective in objectives]
    return sorted(models, key=lambda model: (not model.leg_of, not model.measure))


def _legs_of_cells(
    book: AuditedBook, objective: SolverObjective
) -> tuple[str | None, dict[Cell, Pair]]:
    trip = book.trip
    for measure, source in (("distance", trip.distance_source), ("time", trip.time_source)):
        if source and (legs := _legs_in_source(source)).keys() >= set(objective.figures):
            return measure, legs
    if objective.matrix:
        sheet, area = objective.matrix
        # A range for VLOOKUP begins with the labels.
        size = min(*area.shape, len(trip.stops))
        body = Area.at(area.bottom - size + 1, area.right - size + 1, size, size)
        if max(area.shape) <= size + 2 and (sides := matrix_stops(book, book.grid(sheet), body)):
            pairs = zip(Range(sheet, body).cells(), product(*sides), strict=True)
            legs = {cell: (a, b) for cell, (a, b) in pairs if a is not None and b is not None}
            if legs.keys() >= set(objective.figures):
                return None, legs
    return None, {}


def _legs_in_source(source: MatrixSource) -> dict[Cell, Pair]:
    legs = {cell: (a, b) for a, b in np.ndindex(source.rows.shape) if (cell := source.cell(a, b))}
    # A mirrored cell serves two legs and its opposite none, yet each has its own row and column.
    corners = {a: cell for a in range(len(source.rows)) if (cell := source.cell(a, a))}
    for a, b in product(corners, repeat=2):
        cell = Cell(source.sheet, corners[a].row, corners[b].column)
        if cell not in legs or source.cell(a, b) == cell:
            legs[cell] = a, b
    return legs


def _are_end_to_end(legs: Sequence[ChosenLeg]) -> bool:
    return len({leg.start for leg in legs}) == len({leg.end for leg in legs}) == len(legs)


def _end_to_end(legs: Sequence[ChosenLeg], depot: int) -> list[ChosenLeg]:
    """Turn legs that have no direction so that each begins where another ends."""
    left = list(legs)

    def walk(stop: int) -> Iterator[ChosenLeg]:
        while leg := next((leg for leg in left if stop in (leg.start, leg.end)), None):
            left.remove(leg)
            start, stop = stop, leg.end if leg.start == stop else leg.start
            yield replace(leg, start=start, end=stop)

    turned: list[ChosenLeg] = []
    while left:
        counts = Counter(stop for leg in left for stop in (leg.start, leg.end))
        loose = [stop for stop, count in counts.items() if count % 2]
        turned += walk(depot if depot in loose else (loose or [left[0].start])[0])
    return turned
