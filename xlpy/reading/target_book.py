"""Reads what the result sheets need to know of the workbook that they go into."""

from __future__ import annotations

import math
from collections.abc import Iterable
from itertools import permutations

from xlpy.model.network import Network
from xlpy.model.trip import Matrix, MatrixSource
from xlpy.reading.stop_lists.stops import read_stop_list, stop_key
from xlpy.sheets.book import Book, Duration, Value
from xlpy.sheets.marks import result_sheet_name
from xlpy.sheets.result_format import MOST_MODEL_STOPS, SOLVER, typed_order
from xlpy.sheets.target_book import TargetBook

_HOURS_PER_DAY = 24.0


def read_target_book(book: Book, network: Network, titles: Iterable[str]) -> TargetBook:
    """Describe the book that a network was read from, for result sheets with these titles."""
    trip, names = network.trip, {title: result_sheet_name(book, title) for title in titles}
    factors = {
        "distance": _cell_factors(book, trip.distance_km, trip.distance_source),
        "time": _cell_factors(book, trip.time_h, trip.time_source),
    }
    typed = typed_order(book, names[SOLVER])
    return TargetBook(book.sheet_names, names, typed, stop_numbers(network, book), factors)


def stop_numbers(network: Network, book: Book) -> list[int]:
    """Return each stop's ``No.`` in the Stops sheet, or else its place in the whole trip."""
    by_stop = {stop: number for number, stop in read_stop_list(book).numbers.items()}
    numbers = [by_stop.get(stop_key(stop), "") for stop in network.trip.stops]
    if all(number.isdecimal() for number in numbers):
        return list(map(int, numbers))
    return [stop + 1 for stop in network.included]


def _cell_factors(
    book: Book, figures: Matrix | None, source: MatrixSource | None
) -> dict[tuple[int, int], float]:
    """Return a factor for each leg whose cell a formula reads as xlpy did, unlike "1 h 30 min"."""
    if figures is None or source is None or source.sheet not in book.sheet_names:
        return {}
    if len(figures) > MOST_MODEL_STOPS:
        return {}
    grid, legs = book.grid(source.sheet), permutations(range(len(figures)), 2)
    values = {leg: grid.value(*cell[1:]) for leg in legs if (cell := source.cell(*leg))}
    # A road that is typed in later will most likely be typed like its neighbours.
    clock_times = sum(isinstance(value, Duration) for value in values.values())
    usual = _HOURS_PER_DAY if 2 * clock_times > len(values) else source.scale
    factors = {leg: _factor(values[leg], figures[leg], source.scale, usual) for leg in values}
    return {leg: factor for leg, factor in factors.items() if factor}


def _factor(value: Value, figure: float, scale: float, usual: float) -> float | None:
    if isinstance(value, Duration):
        return _HOURS_PER_DAY if math.isclose(value.hours, figure) else None
    if isinstance(value, int | float) and not isinstance(value, bool):
        return scale if math.isclose(value * scale, figure) else None
    return usual if math.isinf(figure) else None
