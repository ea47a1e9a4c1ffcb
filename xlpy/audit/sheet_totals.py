"""Whether the totals in a planner's own sheet agree with the workbook's matrices.

Where no formulas say what a total adds up, that is told from its label, from the measure that it
equals, or from a matrix in the workbook that adds up to it.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterator

import numpy as np

from xlpy.audit.audited_book import AuditedBook, number
from xlpy.audit.followed_model import FollowedModel
from xlpy.audit.model_total import MISMATCH, calculated, sum_of_legs, total_mismatches
from xlpy.audit.own_matrix import OwnMatrix, find_own_matrix, last_digit, summed_own_matrix
from xlpy.audit.tour_from_cells import ChosenLegs
from xlpy.audit.tour_locations import FoundTour
from xlpy.audit.validity import driven
from xlpy.cells import Cell
from xlpy.errors import Check
from xlpy.model.network import Network
from xlpy.model.objectives import OBJECTIVES
from xlpy.model.settings import is_blank
from xlpy.model.trip import Matrix, Trip
from xlpy.sheets.book import CellError, Duration, Grid, Value
from xlpy.sheets.solver_model import SolverModel

_WORDS = {
    "ratio": r"ratio|t\s*/\s*Σ?\s*d|h\s*/\s*(100\s*)?km",
    None: r"speed|velocity|average|mean|rate|\bper\b|/|max|limit|best|optim|previous|old|sav|"
    r"wait|service|baseline|before|budget|target|solv|diff|co2|co₂",
    "cost": r"cost|price",
    "fuel": r"fuel|lit(re|er)|\(l\)|energy|consumption",
    "time": r"time|hour|duration|\(h\)|minutes",
    "distance": r"dist|\bkm\b|length|\bmiles?\b|kilomet",
}
_TOTAL = re.compile(r"(?i)\b(total|sum|overall|tour length)\b|Σ")
_LONGEST_LABEL = 60
_SAME = 1e-6
# Solver's objective is a formula: if it is a whole number, that is by chance and not by rounding.
_COARSEST_OBJECTIVE = 0.1


def measures(book: AuditedBook) -> list[str]:
    """Return the objectives that this trip has the figures for."""
    network = book.network
    timed = ["fuel", "time", "ratio", *["cost"] * network.has_prices]
    return [network.first_objective, *(timed if network.has_fuel else [])]


def total(book: AuditedBook, tour: FoundTour, measure: str) -> float | None:
    """Return the chosen legs' total, even if they are no tour. None if a leg has no figure."""
    if tour.is_valid and (measure != "ratio" or len(tour.routes) == 1):
        network = book.network
        figure = sum(network.for_kind(r.kind).road_total(r, measure) for r in tour.routes)
        return figure if math.isfinite(figure) else None
    if measure == "ratio":
        hours, km = total(book, tour, "time"), total(book, tour, "distance")
        return hours / km if hours is not None and km else None
    return _sum_over_legs(book, tour.chosen, book.network.amounts(measure))


def matrix_total(book: AuditedBook, tour: FoundTour, measure: str) -> float | None:
    """Return the total as a model gets it from a matrix, which knows only an average load."""
    if book.network.fuel_follows_load and measure in ("fuel", "cost"):
        return _sum_over_legs(book, tour.chosen, book.network.amounts(measure))
    return total(book, tour, measure)


def _sum_over_legs(book: AuditedBook, chosen: ChosenLegs, amounts: Matrix) -> float | None:
    """Add up a matrix over the chosen legs, which may be fractions or fall into subtours."""
    legs = driven(book, chosen)
    if any(fault.code != "fractional" for fault in chosen.faults) or not all(
        leg.start != leg.end and leg.start in book.places and leg.end in book.places for leg in legs
    ):
        return None
    figure = sum(leg.share * amounts[book.places[leg.start], book.places[leg.end]] for leg in legs)
    return float(figure) if legs and math.isfinite(figure) else None


def check_totals(book: AuditedBook, tour: FoundTour) -> None:
    """Check Solver's objective cell, and the totals that are labelled as such on the sheet.

    The tour gets the mismatches and notes, and the measure that the objective turns out to add up.
    """
    chosen = tour.chosen
    grid = book.grid(chosen.sheet)
    if tour.model:
        # The formulas say which total is this tour's, so no label need be interpreted.
        _check_model(book, tour, tour.model)
        return
    if total(book, tour, book.network.first_objective) is None:
        return
    if tour.objective_cell:
        _check_objective(book, tour, tour.objective_cell)
    elif chosen.sheet in book.own_sheets or SolverModel(book, chosen.sheet).variables:
        # The totals on this sheet are those of another tour.
        return
    labelled = [*_labelled_totals(grid), *_column_totals(grid, chosen)]
    for measure in measures(book):
        cells = [cell for named, cell in labelled if named == measure]
        # A sheet may show several tours, so one total that agrees is enough.
        if cells and tour.objective_cell not in cells:
            _check_labelled(book, tour, measure, cells)
    if not (tour.objective_cell or labelled):
        message = "No total is labelled on this sheet, so there was none to compare."
        tour.notes.append(Check("no-total", message, chosen.corner))
    tour.mismatches = list(dict.fromkeys(tour.mismatches))


def _check_model(book: AuditedBook, tour: FoundTour, model: FollowedModel) -> None:
    cell, figure, legs = model.objective.cell, calculated(model), sum_of_legs(model)
    if model.measure:
        tour.measure = model.measure
    else:
        _judge_by(book, tour, summed_own_matrix(book, model.leg_of), cell)
    if not model.objective.model.minimises:
        message = "Solver isn't set to Min for this cell, but the tour is compared with the least."
        tour.notes.append(Check("other-objective", message, cell, caveat=message))
    if tour.chosen.is_empty:
        return
    tour.mismatches += total_mismatches(book, model, tour.chosen)
    if not tour.is_valid or tour.mismatches:
        return
    if math.isclose(figure, legs, rel_tol=_SAME):
        message = (
            f"Solver's objective, {figure:,.8g}, is the right total of its "
            f"{len(tour.chosen.legs):,} legs in {model.objective.matrix}."
        )
        tour.notes.append(Check("total-right", message, cell, is_warning=False))
        return
    # Such as litres times a price, or the paper's ratio of two sums.
    if agreeing := [m for m in measures(book) if _deviation(book, tour, m, figure, 0.0) <= 1]:
        tour.measure, tour.network = agreeing[0], book.network
        return
    message = (
        f"Solver's objective is {figure:,.8g}, while its legs in {model.objective.matrix} come to "
        f"{legs:,.8g}. The tour is judged by those legs alone."
    )
    caveat = "Solver's objective is more than a sum of legs, and only the legs were compared."
    tour.notes.append(Check("other-objective", message, cell, caveat=caveat))


def _judge_by(book: AuditedBook, tour: FoundTour, matrix: OwnMatrix, cell: Cell) -> None:
    tour.measure = matrix.measure or "distance"
    tour.network = book.network if matrix.measure else _network_of(book, matrix.amounts)
    _report_matrix(matrix, cell, tour)


def _check_objective(book: AuditedBook, tour: FoundTour, cell: Cell) -> None:
    grid = book.grid(cell.sheet)
    value = grid.value(cell.row, cell.column)
    around = [(cell.row, cell.column - 1), (cell.row, cell.column - 2), (cell.row - 1, cell.column)]
    hints = [_measure_in(grid.value(*place)) for place in around]
    hint = next((hint for hint in hints if hint in measures(book)), None)
    tour.measure = hint or "distance"
    if (figure := number(value)) is None:
        if isinstance(value, CellError):
            message = f"Solver's objective holds the error {value.text}. Mend its formula."
            tour.mismatches.append(Check(MISMATCH, message, cell))
        else:
            message = "Solver's objective has no stored number, so there was none to compare."
            tour.notes.append(Check("no-total", message, cell))
        return
    deviations = {
        measure: _deviation(book, tour, measure, value, _COARSEST_OBJECTIVE)
        for measure in measures(book)
    }
    if agreeing := [measure for measure, deviation in deviations.items() if deviation <= 1]:
        if hint not in agreeing:
            tour.measure = min(agreeing, key=deviations.__getitem__)
    elif matrix := find_own_matrix(book, tour.chosen, figure):
        _judge_by(book, tour, matrix, cell)
    else:
        tour.measure = hint or _nearest_measure(book, tour, figure)
        tour.mismatches.append(_mismatch(book, tour, tour.measure, cell))


def _network_of(book: AuditedBook, amounts: Matrix) -> Network:
    """Return a network whose distances are the planner's own figures for the included stops."""
    figures = np.full_like(book.trip.distance_km, np.inf)
    figures[np.ix_(book.included, book.included)] = np.where(book.network.road, amounts, np.inf)
    return Network.of(Trip(book.trip.stops, figures), book.network.settings)


def _check_labelled(book: AuditedBook, tour: FoundTour, measure: str, cells: list[Cell]) -> None:
    grid = book.grid(tour.chosen.sheet)
    values = {cell: grid.value(cell.row, cell.column) for cell in cells}
    if any(_deviation(book, tour, measure, value) <= 1 for value in values.values()):
        return
    for cell, value in values.items():
        if matrix := find_own_matrix(book, tour.chosen, number(value) or 0.0):
            _report_matrix(matrix, cell, tour)
            return
    tour.mismatches.append(_mismatch(book, tour, measure, cells[0]))


def _report_matrix(matrix: OwnMatrix, cell: Cell, tour: FoundTour) -> None:
    if matrix.stale:
        tour.mismatches.append(matrix.stale)
    elif not matrix.measure:
        message = (
            f"This total agrees with your own matrix in {matrix.where}, which is not the "
            "distances, the times, or the litres of the chosen fuel model."
        )
        tour.notes.append(Check("own-matrix", message, cell))


def _deviation(
    book: AuditedBook, tour: FoundTour, measure: str, value: Value, coarsest: float = 1.0
) -> float:
    """Return how far a stored total is from the true one. Up to 1, rounding explains it."""
    figure = number(value) or 0.0
    # A total with few decimals may have been rounded, and one shown as a time to the minute.
    rounding = (
        0.5 / 60
        if isinstance(value, Duration)
        else min(last_digit(np.array([figure])), coarsest) / 2
    )
    readings = _in_each_unit(book, tour, measure)
    if isinstance(value, Duration):
        readings = readings if measure == "time" else []
    tolerance = _SAME + tour.chosen.noise
    allowed = {true: min(rounding, true / 50) + tolerance * true + 1e-12 for true in readings}
    return min((abs(figure - true) / allowed[true] for true in readings), default=math.inf)


def _in_each_unit(book: AuditedBook, tour: FoundTour, measure: str) -> list[float]:
    """Return a total in xlpy's unit, and in the others that a sheet might show it in."""
    trip = book.network.trip
    totals, scales = [total(book, tour, measure)], [1.0]
    if measure == "distance" and trip.distance_source:
        scales.append(trip.distance_source.scale)
    elif measure == "time" and trip.time_h is not None:
        totals.append(_sum_over_legs(book, tour.chosen, trip.time_h))
        totals.append(tour.totals.duration_h if tour.is_valid else None)
        scales += [1 / 60, 24.0, trip.time_source.scale if trip.time_source else 1.0]
    elif measure == "ratio":
        scales.append(0.01)
    elif trip.has_loads or book.network.is_fleet:
        totals.append(tour.totals.total(measure) if tour.is_valid else None)
        totals.append(matrix_total(book, tour, measure))
    return [figure / scale for figure in totals if figure is not None for scale in scales]


def _nearest_measure(book: AuditedBook, tour: FoundTour, figure: float) -> str:
    def remoteness(measure: str) -> float:
        true = total(book, tour, measure) or 0.0
        return abs(figure - true) / (abs(figure) + true or 1.0)

    return min(measures(book), key=remoteness)


def _mismatch(book: AuditedBook, tour: FoundTour, measure: str, cell: Cell) -> Check:
    figure = number(book.grid(cell.sheet).value(cell.row, cell.column))
    words = OBJECTIVES[measure]
    true = f"{(total(book, tour, measure) or 0.0) * words.scale:,.8g} {words.unit}".strip()
    model = (
        f" under the {book.network.truck.fuel_model.name} fuel model" if measure == "fuel" else ""
    )
    message = (
        f"The stored total is {figure:,.8g}, but the {measure} of the legs in {tour.chosen.where} "
        f"comes to {true}{model}. Recalculate the workbook, and check what this cell adds up."
    )
    return Check(MISMATCH, message, cell)


def _measure_in(label: Value) -> str | None:
    if not isinstance(label, str) or len(label) > _LONGEST_LABEL:
        return None
    named = (
        name for name, words in _WORDS.items() if re.search(rf"(?i)(?<![a-z])(?:{words})", label)
    )
    return next(named, None)


def _labelled_totals(grid: Grid) -> Iterator[tuple[str, Cell]]:
    """Yield each lone number beside or under a label such as "Total distance"."""
    for row, values in enumerate(grid.rows):
        for column, label in enumerate(values):
            if isinstance(label, str) and _TOTAL.search(label) and (measure := _measure_in(label)):
                gap = is_blank(grid.value(row, column + 1))
                for down, across in ((0, 1 + gap), (1, 0)):
                    place = row + down, column + across
                    beyond = grid.value(place[0] + down, place[1] + (not down))
                    # A line of numbers under such a label holds each row's or column's sum.
                    if number(grid.value(*place)) is not None and number(beyond) is None:
                        yield measure, Cell(grid.name, *place)
                        break


def _column_totals(grid: Grid, chosen: ChosenLegs) -> Iterator[tuple[str, Cell]]:
    """Yield the figures of a Total row at the foot of a list, by the headers above the list."""
    if chosen.matrix_stops:
        return
    listed = [leg.cell.row for leg in chosen.legs]
    headers = [row for row in (min(listed) - 1, min(listed) - 2) if row >= 0]
    for row in range(max(listed) + 1, min(max(listed) + 4, len(grid.rows))):
        if any(
            isinstance(value, str) and _TOTAL.fullmatch(value.strip(" :"))
            for value in grid.rows[row]
        ):
            for column, value in enumerate(grid.rows[row]):
                named = (_measure_in(grid.value(header, column)) for header in headers)
                if number(value) is not None and (measure := next(filter(None, named), None)):
                    yield measure, Cell(grid.name, row, column)
