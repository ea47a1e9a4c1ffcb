"""Whether xlpy's own result sheets still agree with the workbook's matrices and settings."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from xlpy.audit.audited_book import AuditedBook, number
from xlpy.audit.sheet_totals import matrix_total
from xlpy.audit.tour_from_cells import ChosenLeg
from xlpy.audit.tour_locations import FoundTour, find_cell, own_grid, tables_of_legs
from xlpy.audit.truck_totals import bare_header, truck_figures, wrong_names
from xlpy.cells import Area, Cell
from xlpy.errors import Check
from xlpy.model.comparison import Compared
from xlpy.model.route import Leg, Route
from xlpy.model.tour import ETSPDT, TTSPD
from xlpy.model.trip import Matrix
from xlpy.sheets import result_format as labels
from xlpy.sheets.book import Grid, Uncalculated, Value

STALE = "stale-result"
SOLVE_AGAIN = "The inputs or this sheet were edited after the solve. Solve again."

_LEG_FIGURES = {header: figure for figure, header in labels.LEG_HEADERS.items()}
# Spreadsheets store 15 digits, and Solver's noise in y reaches the totals.
_SAME, _SAME_BY_SOLVER = 1e-9, 1e-6

# A cell's row and column, what it is, and what it should hold.
Expected = tuple[int, int, str, float | None]


def switch_objective(book: AuditedBook, tour: FoundTour) -> str:
    """Return what the switch of the Solver sheet is set to."""
    grid = book.grid(tour.chosen.sheet)
    cell = tour.objective_cell
    word = str(grid.value(cell.row - 1, cell.column)).casefold() if cell else None
    return next((key for key, name in labels.SWITCH_WORDS.items() if name == word), "distance")


def route_tables(
    book: AuditedBook, tour: FoundTour
) -> Iterator[tuple[Area, Route, list[tuple[ChosenLeg, int | None]]]]:
    """Yield each table of a valid tour's sheet, its route, and its legs with their places in that.

    A loop's last leg has no place once End is changed, as it is no longer driven.
    """
    # No two legs of a valid tour have the same ends.
    driven = {
        (book.included[leg.start], book.included[leg.end]): (route, place)
        for route in tour.routes
        for place, leg in enumerate(route.legs)
    }
    for area in tables_of_legs(book.grid(tour.chosen.sheet)):
        legs = [leg for leg in tour.chosen.legs if area.top <= leg.cell.row <= area.bottom]
        found = [driven.get((leg.start, leg.end)) for leg in legs]
        if first := next(filter(None, found), None):
            places = [each[1] if each and each[0] is first[0] else None for each in found]
            yield area, first[0], [*zip(legs, places, strict=True)]


def check_tour_sheet(book: AuditedBook, tour: FoundTour) -> list[Check]:
    """Compare each leg's and truck's figures, and the totals, with those of the same tour today."""
    if not tour.is_valid:
        message = f"This sheet's tour no longer fits the trip. {SOLVE_AGAIN}"
        return [Check(STALE, message, Cell(tour.chosen.sheet, 0, 0))]
    grid = book.grid(tour.chosen.sheet)
    for row, column, name in wrong_names(grid, tour):
        message = f"The legs below have {name} here. {SOLVE_AGAIN}"
        return [Check(STALE, message, Cell(grid.name, row, column))]
    expected: list[Expected] = []
    for area, route, legs in route_tables(book, tour):
        rows = [(leg, _leg_figures(book, None if n is None else route.legs[n])) for leg, n in legs]
        for column, header in enumerate(map(bare_header, grid.rows[area.top - 1])):
            for listed, figures in rows:
                if header in figures:
                    start, end = book.stop_names[listed.start], book.stop_names[listed.end]
                    what = f"{header} from {start} to {end}"
                    expected.append((listed.cell.row, column, what, figures[header]))
            expected += _totals(book, grid, area, route, column)
    return _compare(grid, [*expected, *truck_figures(book, grid, tour)])


def _leg_figures(book: AuditedBook, leg: Leg | None) -> dict[str, float | None]:
    """Return a leg's figures by their headers. One that isn't driven has none."""
    figures = {header: getattr(leg, figure, None) for header, figure in _LEG_FIGURES.items()}
    if leg is None:
        return figures
    stop = book.network.trip.stops[leg.end]
    loads = {"load": leg.load, "demand": stop.demand, "pickup": stop.pickup}
    figures |= {header: loads[figure] for figure, header in labels.LOAD_HEADERS.items()}
    rates = labels.RATE_HEADERS.items()
    return figures | {h: leg.fuel_l_per_km if leg.stage == stage else None for stage, h in rates}


def _totals(
    book: AuditedBook, grid: Grid, area: Area, route: Route, column: int
) -> Iterator[Expected]:
    """Yield what stands under a column of legs: its total, and one truck's Cost per truck."""
    header, row = bare_header(grid.value(area.top - 1, column)), area.bottom + 1
    what = f"The total of {header}"
    if header == labels.LEG_HEADERS["cost"] and route.cost is not None:
        fixed = book.network.trucks[route.kind].fixed_cost
        yield row, column, what, route.cost - fixed
        if grid.value(row + 1, area.left) == labels.FIXED_COST:
            yield row + 1, column, labels.FIXED_COST, fixed
            yield row + 2, column, labels.COST_IN_ALL, route.cost
    elif header in _LEG_FIGURES:
        yield row, column, what, getattr(route, _LEG_FIGURES[header])
    elif header in (labels.LOAD_HEADERS["demand"], labels.LOAD_HEADERS["pickup"]):
        yield row, column, what, sum(_leg_figures(book, leg)[header] or 0.0 for leg in route.legs)


def check_comparison(book: AuditedBook, tours: Mapping[str, FoundTour]) -> list[Check]:
    """Compare the table of the two tours with the tours of their own sheets."""
    grid = own_grid(book, labels.COMPARISON)
    if not grid or not (header := find_cell(grid, labels.FIGURE)):
        return []
    top, left = header
    rows: dict[str, dict[str, float | None]] = {
        label: {name: getattr(tour.totals, field) for name, tour in tours.items()}
        for field, (label, _) in labels.CLOCK_FIGURES.items()
    }
    rows[labels.TRUCKS_USED] = {name: len(tour.routes) for name, tour in tours.items()}
    rows[labels.FIXED_SHARE] = {
        name: sum(book.network.trucks[route.kind].fixed_cost for route in tour.routes)
        for name, tour in tours.items()
    }
    expected: list[Expected] = []
    for label, figures in rows.items():
        if not (place := find_cell(grid, label, top)) or place[1] != left:
            continue
        if len(figures) == 2:
            compared = Compared.of(figures[TTSPD], figures[ETSPDT])
            figures |= {labels.DIFFERENCE: compared.difference, labels.PERCENT: compared.percent}
        expected += [
            (place[0], column, f"{label}, {name},", figures[name])
            for column, name in enumerate(map(str, grid.rows[top]))
            if name in figures
        ]
    return _compare(grid, expected)


def check_matrices(book: AuditedBook) -> list[Check]:
    """Compare Rate and Fuel, which show an edit even where no tour drives the leg."""
    with np.errstate(divide="ignore", over="ignore"):
        matrices = {labels.RATE: 100 / book.network.speed_kmh, labels.FUEL: book.network.fuel_l}
    return [
        check
        for title, figures in matrices.items()
        if (grid := own_grid(book, title))
        for check in _compare(grid, _differing_legs(book, grid, title, figures))
    ]


def _differing_legs(
    book: AuditedBook, grid: Grid, title: str, figures: Matrix
) -> Iterator[Expected]:
    if not (corner := find_cell(grid, labels.MATRIX_CORNER)):
        return
    top, left = corner
    sides = ([row[left] if len(row) > left else None for row in grid.rows], grid.rows[top])
    rows, columns = (
        {
            place: book.places[stop]
            for place, label in enumerate(side)
            if place > first and (stop := book.stop_named(label)) in book.places
        }
        for side, first in zip(sides, corner, strict=True)
    )
    names = book.network.trip.names
    for row, start in rows.items():
        stored = np.array([number(grid.value(row, column)) for column in columns], dtype=float)
        now = figures[start, list(columns.values())]
        same = np.isclose(stored, now, _SAME, _SAME) | (np.isnan(stored) & ~np.isfinite(now))
        for (column, end), is_same in zip(columns.items(), same.tolist(), strict=True):
            if not is_same and start != end:
                what = f"{title} from {names[start]} to {names[end]}"
                yield row, column, what, figures[start, end]


def check_solver_sheet(book: AuditedBook, tour: FoundTour) -> list[Check]:
    """Compare the Solver sheet's totals of y with the matrices."""
    grid = book.grid(tour.chosen.sheet)
    header, row = find_cell(grid, labels.TOTAL_HEADERS["distance"]), find_cell(grid, labels.Y_LABEL)
    measures = {text: measure for measure, text in labels.TOTAL_HEADERS.items()}
    cells = [
        (row[0], column, f"{name} of y", measures[name])
        for column, name in (enumerate(map(str, grid.rows[header[0]])) if header else ())
        if row and name in measures
    ]
    if cell := tour.objective_cell:
        cells.append((cell.row, cell.column, "The objective", tour.measure))
    expected = [(*cell[:3], matrix_total(book, tour, cell[3])) for cell in cells]
    return _compare(grid, [cell for cell in expected if cell[3] is not None], _SAME_BY_SOLVER)


def _compare(grid: Grid, expected: Iterable[Expected], tolerance: float = _SAME) -> list[Check]:
    """Return one problem for a sheet, at the first of its cells that differ."""
    wrong = [cell for cell in expected if not _agrees(grid.value(*cell[:2]), cell[3], tolerance)]
    if not wrong:
        return []
    row, column, what, figure = wrong[0]
    stored, now = (
        f"{value:,.10g}" if value is not None and math.isfinite(value) else "no figure"
        for value in (number(grid.value(row, column)), figure)
    )
    others = f" {len(wrong):,} cells of this sheet differ." if len(wrong) > 1 else ""
    message = f"{what} shows {stored}, but the inputs give {now}.{others} {SOLVE_AGAIN}"
    return [Check(STALE, message, Cell(grid.name, row, column))]


def _agrees(value: Value, figure: float | None, tolerance: float) -> bool:
    if isinstance(value, Uncalculated):
        return True
    stored = number(value)
    if figure is None or not math.isfinite(figure):
        return stored is None
    return stored is not None and math.isclose(stored, figure, rel_tol=tolerance, abs_tol=_SAME)
