"""Whether the row for each truck, at the top of a fleet's tour sheet, agrees with its route."""

from __future__ import annotations

import math
from collections.abc import Iterator

from xlpy.audit.audited_book import AuditedBook
from xlpy.audit.tour_locations import FoundTour
from xlpy.model.route import Route
from xlpy.model.words import name_key
from xlpy.reading.text.cell_text import label_text
from xlpy.sheets import result_format as labels
from xlpy.sheets.book import Grid, Value

# These have no total.
_UNSUMMED = (labels.TRUCK_HEADERS["load"], labels.CAPACITY, labels.FULL)


def bare_header(header: Value) -> str:
    """Return a header without the unit of its loads, which only some trips have."""
    name = str(header).partition(" (")[0]
    return name if name in (*labels.LOAD_HEADERS.values(), *_UNSUMMED) else str(header)


def truck_cells(grid: Grid, tour: FoundTour) -> Iterator[tuple[int, int, str, Route]]:
    """Yield the row, column and header of each cell in the trucks' rows, with its route."""
    for top, headers in enumerate(grid.rows[: tour.chosen.area.top]):
        if [*headers[:2]] == [labels.TRUCK, labels.STOPS_SERVED]:
            for column, header in enumerate(map(bare_header, headers)):
                for row, route in enumerate(tour.routes, top + 1):
                    yield row, column, header, route


def truck_figures(
    book: AuditedBook, grid: Grid, tour: FoundTour
) -> Iterator[tuple[int, int, str, float | None]]:
    """Yield the row and column of each figure and total, what it is, and what it should be."""
    figures = {route: _figures(book, route) for route in tour.routes}
    for row, column, header, route in truck_cells(grid, tour):
        if header in figures[route]:
            yield row, column, f"{header} of {route.truck}", figures[route][header]
            if route is tour.routes[-1] and header not in _UNSUMMED:
                total = sum(each[header] or 0.0 for each in figures.values())
                yield row + 1, column, f"The total of {header}", total


def wrong_names(grid: Grid, tour: FoundTour) -> Iterator[tuple[int, int, str]]:
    """Yield the row and column of each truck or stop that isn't the legs', and the right name."""
    for row, column, header, route in truck_cells(grid, tour):
        ends = {labels.STARTS_AT: route.stops[0], labels.ENDS_AT: route.stops[-1]}
        name = (ends | {labels.TRUCK: route.truck}).get(header)
        if name and name_key(label_text(grid.value(row, column))) != name_key(name):
            yield row, column, name


def _figures(book: AuditedBook, route: Route) -> dict[str, float | None]:
    truck = book.network.trucks[route.kind]
    is_limited = truck.capacity < math.inf
    own = {
        header: getattr(route, figure)
        for figure, header in labels.TRUCK_HEADERS.items()
        if figure not in ("depart_h", "finish_h")
    }
    return own | {
        labels.STOPS_SERVED: len({*route.order} - book.network.depots),
        labels.CAPACITY: truck.capacity,
        labels.FULL: 100 * (route.load or 0.0) / truck.capacity if is_limited else None,
        labels.LEGS_COST: route.cost and route.cost - truck.fixed_cost,
        labels.FIXED_COST: truck.fixed_cost,
    }
