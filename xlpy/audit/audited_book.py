"""A workbook under audit: its cells, its trip, and the ways that it may name a stop."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from copy import copy

import numpy as np

from xlpy.model.network import Network
from xlpy.model.settings import Settings
from xlpy.model.settings.kinds import as_text
from xlpy.model.trip import Trip
from xlpy.model.words import name_key
from xlpy.planning.search import needs_fleet_solver
from xlpy.reading.target_book import stop_numbers
from xlpy.sheets.book import Book, Duration, Value
from xlpy.sheets.marks import own_sheets
from xlpy.sheets.solver_model import SOLVER_NOISE

_MOST_NAMED = 12


def number(value: Value) -> float | None:
    """Return a cell's number, in hours if it shows a time."""
    if isinstance(value, Duration):
        return value.hours
    return float(value) if isinstance(value, int | float) and not isinstance(value, bool) else None


def whole_number(value: Value) -> int | None:
    """Return the whole number that a cell holds, as text or with Solver's noise."""
    if isinstance(value, str):
        return int(value) if value.strip().isdecimal() and len(value) < 10 else None
    figure = None if isinstance(value, Duration) else number(value)
    is_whole = figure is not None and abs(figure - round(figure)) <= SOLVER_NOISE
    return round(figure) if figure is not None and is_whole else None


class AuditedBook(Book):
    """A book with the trip that was read from it.

    A stop is an index into the whole trip here, since a workbook's tour may visit a stop that is
    left out today. ``places`` gives each included stop's index in the network. ``may_skip``
    says whether a tour may leave the stops unserved that can't be served.
    """

    def __init__(self, book: Book, trip: Trip, settings: Settings) -> None:
        super().__init__(book.sheet_names, book.grid, book.names, book.head, book.hidden)
        self.load_formulas = book.formulas
        self.trip = trip
        self.stop_names = trip.names
        self.network = network = Network.of(trip, settings)
        self.included = network.included
        self.depot = self.included[network.truck.start]
        self.end = None if network.truck.end is None else self.included[network.truck.end]
        self.depots = {self.included[stop] for stop in network.depots}
        if network.truck.starts_anywhere:
            self.depots &= {self.end}
        can_fail = network.has_clock or needs_fleet_solver(network, "distance")
        self.may_skip = can_fail and settings.if_impossible == "leave out"
        self.places = {stop: place for place, stop in enumerate(self.included)}
        self.own_sheets = own_sheets(book) & set(book.sheet_names)
        self._by_name = {name_key(name): stop for stop, name in enumerate(self.stop_names)}
        rows = self.matrix_order()[0]
        self._numberings: list[dict[int | None, int]] = [
            dict(zip(stop_numbers(network, book), self.included, strict=True)),
            dict(enumerate(rows, 1)),
            dict(enumerate(rows)),
        ]

    def stop_named(self, value: Value) -> int | None:
        """Return the stop that has this name."""
        if isinstance(value, str):
            return self._by_name.get(name_key(value))
        whole = whole_number(value)
        return self._by_name.get(name_key(as_text(value) if whole is None else str(whole)))

    def stops(self, values: Sequence[Value]) -> list[int | None]:
        """Return the stop that each value stands for, by name or else by number."""
        by_name = [self.stop_named(value) for value in values]
        wholes = [whole_number(value) for value in values]
        # A whole list goes by one numbering: stops may be called 0 to 7 while it counts 1 to 8.
        by_number = [[numbering.get(whole) for whole in wholes] for numbering in self._numberings]
        mixed = [
            numbered if named is None else named
            for named, numbered in zip(by_name, by_number[0], strict=True)
        ]
        return next((stops for stops in (by_name, *by_number) if None not in stops), mixed)

    def numbered_by_row(self) -> AuditedBook:
        """Return a copy that takes a number as a row of the distance matrix, as a model does."""
        book = copy(self)
        book._numberings = [*self._numberings[1:], self._numberings[0]]
        return book

    def matrix_order(self) -> tuple[list[int], list[int]]:
        """Return the stops in the order of the distance matrix's rows, and of its columns."""
        stops, source = list(range(len(self.stop_names))), self.trip.distance_source
        if source is None:
            return stops, stops
        off_diagonal = ~np.eye(len(stops), dtype=bool)
        rows = np.where(off_diagonal, source.rows, -1).max(axis=1)
        columns = np.where(off_diagonal, source.columns, -1).max(axis=0)
        # A list of legs, or half a matrix, has no one row and column for each stop.
        if len({*rows.tolist()}) < len(stops) or len({*columns.tolist()}) < len(stops):
            return stops, stops
        return np.argsort(rows).tolist(), np.argsort(columns).tolist()

    def listed(self, stops: Iterable[int], between: str = ", ") -> str:
        """Return the stops' names, cut short if there are many."""
        names = [self.stop_names[stop] for stop in stops]
        more = f"{between}… ({len(names) - _MOST_NAMED:,} more)" if len(names) > _MOST_NAMED else ""
        return between.join(names[:_MOST_NAMED]) + more
