"""Works out what to type into a planner's changing cells to make their model drive a given tour.

Models number their stops in many ways. So each usual way is tried in turn, and counts only if the
workbook's own formulas then add up the wanted legs and its constraints hold.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import pairwise

from xlpy.audit.audited_book import AuditedBook
from xlpy.audit.findings import Paste
from xlpy.audit.followed_model import FollowedModel
from xlpy.cells import Cell


class ChangingCells:
    """The changing cells of a model. A stop is an index into the whole trip.

    Attributes
    ----------
    known_order, is_loop
        One whole tour that the model can hold, if any was found, and whether it returns.
    """

    def __init__(self, book: AuditedBook, model: FollowedModel) -> None:
        self._book, self._model, self._cells = book, model, model.objective.changing
        # One whole tour, and the values that give it, show how the model counts.
        self._values: list[float] = []
        self.known_order: list[int] = []
        self.is_loop = book.network.is_loop
        for values in self._trials():
            calculation = model.objective.calculate(dict(zip(self._cells, values, strict=True)))
            chosen = model.chosen(calculation)
            if order := model.order(chosen):
                self._values, self.known_order = values, order
                self.is_loop = len(chosen.legs) == len(order)
                break

    def _trials(self) -> Iterator[list[float]]:
        stored = (self._model.objective.stored.value(cell).value for cell in self._cells)
        yield [value if isinstance(value, float) else 0.0 for value in stored]
        size = len(self._cells)
        for first in () if self._model.switches else (1, 2, 0):
            yield [float(first + (n + 1) % size) for n in range(size)]

    def paste(self, order: Sequence[int]) -> Paste | None:
        """Return the block of values that gives an order, if the model can hold it."""
        if not (values := self.values_for(list(order))):
            return None
        sheet, (top, left, bottom, right) = self._model.cells
        rows = tuple(
            tuple(_tidy(values.get(Cell(sheet, row, column))) for column in range(left, right + 1))
            for row in range(top, bottom + 1)
        )
        objective = self._model.objective
        total = objective.calculate(values).value(objective.cell).value
        total = total if isinstance(total, float) else None
        return Paste(self._model.cells, rows, bool(self._model.switches), total)

    def values_for(self, order: list[int]) -> dict[Cell, float] | None:
        """Return values of the changing cells that give an order of the stops."""
        model = self._model
        wanted = set(pairwise(order + order[:1] * self.is_loop))
        back = {leg[::-1] for leg in wanted}
        for values in self._candidates(order, wanted, back):
            calculation = model.objective.calculate(values)
            legs = {(leg.start, leg.end) for leg in model.chosen(calculation).legs}
            # A model that adds the same cells either way has no direction.
            added = {model.leg_of[summand.cell] for summand in model.summands(calculation)}
            is_same = legs == wanted or (legs == back and added != back)
            if is_same and model.objective.keeps_constraints(calculation):
                return values
        return None

    def _candidates(
        self, order: list[int], wanted: set[tuple[int, int]], back: set[tuple[int, int]]
    ) -> Iterator[dict[Cell, float]]:
        if switches := self._model.switches:
            legs = wanted if self._model.is_one_way else wanted | back
            yield {cell: float(its[0] in legs) for cell, its in switches.items()}
        elif sorted(order) == sorted(self.known_order):
            for values in (*self._stops_in_turn(order), *self._one_for_each_stop(order)):
                if len(values) == len(self._cells):
                    yield dict(zip(self._cells, values, strict=True))

    def _stops_in_turn(self, order: list[int]) -> Iterator[list[float]]:
        """Yield values for cells that name the stops as driven, but for any that are fixed."""
        size = len(self._cells)
        for known in (self.known_order, self.known_order[::-1]):
            for skipped in (0, 1, 2, -1) if self.is_loop else (0, 1):
                turned = _turned(known, skipped)
                value_of = dict(zip(turned, self._values, strict=False))
                for wanted in (order, order[::-1]):
                    # A loop is turned so that its last stop, or its first, stays in its place.
                    last, first = wanted.index(turned[-1]) + 1, wanted.index(turned[0])
                    for shift in (first, last) if self.is_loop else (skipped,):
                        stops = _turned(wanted, shift)[:size]
                        if value_of.keys() == set(stops):
                            yield [value_of[stop] for stop in stops]

    def _one_for_each_stop(self, order: list[int]) -> Iterator[list[float]]:
        """Yield values for a cell beside each stop: its place in the tour, or the next stop."""
        stops = [stop for stop in self._book.matrix_order()[0] if stop in order]
        values = sorted(self._values)
        order = _turned(order, order.index(stops[0])) if self.is_loop else order
        if len(values) in (len(order), len(order) - 1):
            place_of = dict(zip(order[-len(values) :], values, strict=True))
            yield [place_of[stop] for stop in stops if stop in place_of]
        if len(values) == len(order):
            following = dict(pairwise(order + order[:1]))
            yield [values[stops.index(following[stop])] for stop in stops]


def _turned(order: list[int], skipped: int) -> list[int]:
    return order[skipped:] + order[:skipped]


def _tidy(value: float | None) -> float | None:
    return round(value) if value is not None and value.is_integer() else value
