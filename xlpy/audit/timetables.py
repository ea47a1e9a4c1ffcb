"""Whether the times on a tour's sheet are still those that the workbook gives."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator

from xlpy.audit.audited_book import AuditedBook, number
from xlpy.audit.result_sheets import SOLVE_AGAIN, STALE, route_tables
from xlpy.audit.tour_locations import FoundTour
from xlpy.audit.truck_totals import truck_cells
from xlpy.cells import Cell
from xlpy.errors import Check
from xlpy.model.activities import activities
from xlpy.model.window import DAY_H, day_of
from xlpy.planning.openings import OPENS, openings_h
from xlpy.sheets.book import Duration, Grid, Uncalculated, Value
from xlpy.sheets.result_format import (
    CLOCK_HEADERS,
    DAY,
    DAY_HEADERS,
    ITINERARY_HEADERS,
    ON_DAY,
    TRUCK_HEADERS,
)

# The sheet shows whole minutes.
_SAME_H = 0.501 / 60
_FIGURES = {header: figure for figure, header in (*CLOCK_HEADERS.items(), *DAY_HEADERS.items())}

# A cell's row and column, what it is, and its hours or its day, or inf for a blank.
_Expected = tuple[int, int, str, float]


def check_times(book: AuditedBook, tour: FoundTour) -> list[Check]:
    """Return one problem for the sheet, at the first of its times that differ."""
    if not tour.is_valid:
        return []
    grid = book.grid(tour.chosen.sheet)
    expected = [
        *_leg_times(book, grid, tour),
        *_truck_times(grid, tour),
        *_itinerary_times(grid, tour),
    ]
    wrong = _wrong(grid, expected) or _wrong(grid, _totals(book, grid, tour))
    if not wrong:
        return []
    row, column, what, figure = wrong[0]
    stored = _stored(grid.value(row, column), figure)
    others = f" {len(wrong):,} times on this sheet differ." if len(wrong) > 1 else ""
    message = f"{what} shows {_text(stored)}, but the inputs give {_text(figure)}.{others}"
    return [Check(STALE, f"{message} {SOLVE_AGAIN}", Cell(grid.name, row, column))]


def _wrong(grid: Grid, expected: Iterable[_Expected]) -> list[_Expected]:
    return [cell for cell in expected if not _agrees(grid.value(*cell[:2]), cell[3])]


def _totals(book: AuditedBook, grid: Grid, tour: FoundTour) -> Iterator[_Expected]:
    """Yield the totals of waiting and service, which add up the whole minutes above them."""
    for area, _, legs in route_tables(book, tour):
        for column, header in enumerate(map(str, grid.rows[area.top - 1])):
            if _FIGURES.get(header) in ("wait_h", "service_h"):
                hours = sum(_stored(grid.value(leg.cell.row, column), 0.0) for leg, _ in legs)
                yield area.bottom + 1, column, f"The total of {header}", hours


def _leg_times(book: AuditedBook, grid: Grid, tour: FoundTour) -> Iterator[_Expected]:
    names = book.stop_names
    for area, route, legs in route_tables(book, tour):
        for column, header in enumerate(map(str, grid.rows[area.top - 1])):
            if header == OPENS:
                opens = openings_h(book.network, route)
                for leg, place in legs:
                    hours = float(opens[place]) if opens and place is not None else math.inf
                    yield leg.cell.row, column, f"{OPENS} at {names[leg.end]}", hours
            for leg, place in legs if header in _FIGURES else ():
                times = (
                    route.timetable.legs[place] if route.timetable and place is not None else None
                )
                figure = getattr(times, _FIGURES[header], math.inf)
                is_day = header in DAY_HEADERS.values() and figure < math.inf
                what = f"{header} from {names[leg.start]} to {names[leg.end]}"
                yield leg.cell.row, column, what, day_of(figure) if is_day else float(figure)


def _truck_times(grid: Grid, tour: FoundTour) -> Iterator[_Expected]:
    for row, column, header, route in truck_cells(grid, tour):
        for figure, hours in (("depart_h", route.depart_h), ("finish_h", route.finish_h)):
            what = f'"{header}" of {route.truck}'
            if header == TRUCK_HEADERS[figure]:
                yield row, column, what, math.inf if hours is None else float(hours)
            elif header == ON_DAY.format(TRUCK_HEADERS[figure]):
                yield row, column, what, math.inf if hours is None else day_of(hours)


def _itinerary_times(grid: Grid, tour: FoundTour) -> Iterator[_Expected]:
    rows = range(tour.chosen.area.bottom + 1, len(grid.rows))
    top = next(
        (row for row in rows if {DAY, *ITINERARY_HEADERS.values()} <= {*grid.rows[row]}), None
    )
    for figure, header in ITINERARY_HEADERS.items():
        if top is not None:
            column, what = [*grid.rows[top]].index(header), f'"{header}" in the itinerary'
            done = (activity for route in tour.routes for activity in activities(route))
            for row, activity in enumerate(done, top + 1):
                yield row, column, what, float(getattr(activity, figure))


def _stored(value: Value, like: float) -> float:
    """Return a cell's day if ``like`` is one, and otherwise its hours. A blank is inf."""
    if (figure := number(value)) is None:
        return math.inf
    if isinstance(like, int):
        return round(figure)
    return figure if isinstance(value, Duration) else figure * DAY_H


def _agrees(value: Value, figure: float) -> bool:
    stored = _stored(value, figure)
    return isinstance(value, Uncalculated) or stored == figure or abs(stored - figure) <= _SAME_H


def _text(figure: float) -> str:
    if figure == math.inf or isinstance(figure, int):
        return "no time" if figure == math.inf else str(figure)
    return "{}:{:02}".format(*divmod(round(figure * 60), 60))
