"""Where a workbook keeps its tours: a named range, assignments, Solver's models, xlpy's sheets."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum, auto

from xlpy.audit import tour_from_cells as forms
from xlpy.audit.assignment import read_assignment, with_one_depot
from xlpy.audit.assignment_table import (
    AssignmentTable,
    assignment_tables,
    assignment_within,
    order_tables,
)
from xlpy.audit.audited_book import AuditedBook, whole_number
from xlpy.audit.followed_model import FollowedModel, followed_models
from xlpy.audit.last_solve import recorded_claim
from xlpy.audit.model_shape import shaped_like
from xlpy.audit.tour_from_cells import ChosenLegs
from xlpy.audit.truck_names import named_trucks
from xlpy.audit.validity import check_tour
from xlpy.cells import Area, Cell, Range
from xlpy.errors import Check, Fault, InputError
from xlpy.model.network import Network
from xlpy.model.route import Route, Totals
from xlpy.model.tour import ETSPDT, TTSPD
from xlpy.model.trip import MOST_STOPS
from xlpy.reading.stop_lists.list_column import ListColumn
from xlpy.reading.tables.ranges import resolve
from xlpy.reading.text.cell_text import label_text
from xlpy.sheets.book import Book, Grid, Uncalculated
from xlpy.sheets.marks import result_sheet_name
from xlpy.sheets.result_format import (
    FROM,
    NAME_COLUMN,
    SOLVER,
    TO,
    TOTAL,
    TRUCK,
    leg_tables,
    own_order_area,
)
from xlpy.sheets.solver_model import ALL_DIFFERENT, BINARY, SolverModel

_WHOLE_COLUMNS = re.compile(r"(.*!)?(\$?[A-Za-z]{1,3}):(\$?[A-Za-z]{1,3})")
_FORMS = "a 0/1 matrix with a row and a column for each stop, an order of stops, or legs"


class NoSolutionError(InputError):
    """A workbook shows no sign of where its tour is."""


class Origin(Enum):
    """Where a tour was found: in cells of the planner's, or on one of xlpy's sheets."""

    PLANNER = auto()
    ASSIGNMENT = auto()
    SOLVER_SHEET = auto()
    RESULT_SHEET = auto()
    TYPED_ORDER = auto()


@dataclass
class FoundTour:
    """A tour as the workbook holds it: the routes that its legs make, and its faults.

    ``objective_cell`` is the cell that Solver minimises, if the tour is in Solver's variables,
    and ``model`` is set if its formulas gave the legs. ``book`` has the ends that the model fixes.
    It is judged by its total of ``measure`` in ``network``, which the check of its figures settles.
    ``table`` is set if it is a planner's assignment of stops to trucks.
    """

    name: str
    origin: Origin
    chosen: ChosenLegs
    objective_cell: Cell | None
    routes: tuple[Route, ...]
    faults: list[Check]
    book: AuditedBook
    network: Network
    measure: str = "distance"
    model: FollowedModel | None = None
    table: AssignmentTable | None = None
    mismatches: list[Check] = field(default_factory=list)
    notes: list[Check] = field(default_factory=list)
    is_valid: bool = field(init=False)

    def __post_init__(self) -> None:
        self.is_valid = not self.faults

    @property
    def names_trucks(self) -> bool:
        """Whether it is an assignment with a Truck column."""
        return bool(self.table and self.table.truck)

    @property
    def totals(self) -> Totals:
        """The sums over its routes."""
        return Totals.sum_of(self.routes)


def find_tours(book: AuditedBook, cells: str | None) -> tuple[list[FoundTour], list[Check]]:
    """Return the tours, the planner's first, and notes on what was passed over.

    With ``cells``, that range takes the place of every tour but those of the result sheets.
    """
    results = [found for tour in (TTSPD, ETSPDT) if (found := _tour_on_result_sheet(book, tour))]
    followed = followed_models(book)
    if cells is not None:
        place = _locate(book, cells)
        named = (_by_formulas(book, m) for m in followed if m.leg_of and m.cells == place)
        return [next(filter(None, named), None) or _named_range(book, cells), *results], []
    models, notes = _solver_models(book, followed)
    tables = list(assignment_tables(book))
    # Beside one truck's results, a column such as Driver is no plan.
    lacks_own_model = all(tour.origin is not Origin.PLANNER for tour in models)
    if not tables and lacks_own_model and (book.network.is_fleet or not (results or models)):
        tables = list(assignment_tables(book, needs_order=False))
    assignments = (_assignment(book, table) for table in tables)
    every = [*assignments, *models, *results, *_own_order(book)]
    filled = [
        tour for tour in every if not tour.chosen.is_empty or tour.origin is Origin.RESULT_SHEET
    ]
    is_one_truck = sum(truck.count for truck in book.network.trucks) == 1
    orders = [*order_tables(book)] if is_one_truck and lacks_own_model and not tables else []
    # An Order column may be anything, so it never makes a solved workbook fail.
    if orders and not filled:
        return [_assignment(book, table) for table in orders], notes
    if tours := filled or models[:1]:
        return tours, [*notes, *(_passed_over(t.order) for t in orders if t.order)]
    cause = "There is no tour to check: no Solver model of one, and no results of xlpy's."
    mend = (
        "Give each stop its place in a column headed Order. Or name the cells that hold your "
        'tour, as in --range "Plan!B2:B24", or select them in Excel.'
    )
    if book.network.is_fleet:
        mend = "To have your own plan checked, give the stops a Truck and an Order column."
    skipped = [Fault(note.message, "", note.cell) for note in notes]
    raise NoSolutionError(Fault(cause, mend), *skipped)


def _passed_over(order: ListColumn) -> Check:
    top = order.header_cell
    cells = Range(top.sheet, Area(top.row, top.column, order.rows[-1], top.column))
    message = f'{order.title} isn\'t checked. If it is your own tour, add --range "{cells}".'
    return Check("order-not-checked", message, top)


def _solver_models(
    book: AuditedBook, followed: Sequence[FollowedModel]
) -> tuple[list[FoundTour], list[Check]]:
    """Return the tour of each model: by its formulas where they tell, or else by its layout."""
    by_sheet = {model.cells.sheet: model for model in followed}
    others = sorted(book.sheet_names, key=lambda sheet: sheet in book.own_sheets)
    tours: list[FoundTour] = []
    notes = []
    for sheet in dict.fromkeys([*by_sheet, *others]):
        model, traced = SolverModel(book, sheet), by_sheet.get(sheet)
        if not model.variables:
            continue
        corner = Cell(sheet, *model.variables[0][:2])
        if traced and traced.leg_of and (tour := _by_formulas(book, traced)):
            tours.append(tour)
        elif traced and not traced.leg_of and tours:
            message = (
                f"This Solver model adds up {traced.objective.matrix}, which has other stops, so "
                "it is skipped. To check it, set Distance range to that."
            )
            notes.append(Check("other-model", message, corner))
        elif tour := _tour_in_model(book, sheet, model):
            tours.append(tour)
            cell = model.objective
            if cell and sheet not in book.own_sheets and cell[1:] in book.formulas(sheet):
                message = (
                    "This formula couldn't be followed to the legs that it adds up, so the tour "
                    "was read from the changing cells alone."
                )
                tour.notes.append(Check("formulas-not-followed", message, cell))
        else:
            message = f"The variables of this Solver model are not {_FORMS}, so it is skipped."
            notes.append(Check("other-model", message, corner))
    return tours, notes


def _by_formulas(book: AuditedBook, model: FollowedModel) -> FoundTour | None:
    if not (chosen := model.stored_legs()):
        return None
    name = f"Solver model on {chosen.sheet}"
    book, notes = shaped_like(book, model)
    tour = _checked(book, name, Origin.PLANNER, chosen, model.objective.cell)
    if book.network.has_loads and model.switches and not model.is_one_way and len(tour.routes) == 1:
        tour = _better_way_round(tour)
    return replace(tour, model=model, notes=[*notes, *tour.notes])


def _better_way_round(tour: FoundTour) -> FoundTour:
    """Drive a loop that has no direction the way that its loads allow, or else that burns less."""
    legs = [replace(leg, start=leg.end, end=leg.start) for leg in reversed(tour.chosen.legs)]
    chosen = replace(tour.chosen, legs=legs, notes=[])
    back = _checked(tour.book, tour.name, tour.origin, chosen, tour.objective_cell)
    if not math.isclose(back.totals.total("distance"), tour.totals.total("distance")):
        return tour
    return min(tour, back, key=lambda each: (len(each.faults), each.totals.fuel_l or 0.0))


def _checked(
    book: AuditedBook, name: str, origin: Origin, chosen: ChosenLegs, objective: Cell | None = None
) -> FoundTour:
    aim = recorded_claim(book, chosen.sheet).objective if origin is Origin.RESULT_SHEET else None
    checked = check_tour(book, chosen, aim)
    return FoundTour(
        name, origin, chosen, objective, *checked, book, book.network, notes=[*chosen.notes]
    )


def _assignment(book: AuditedBook, table: AssignmentTable) -> FoundTour:
    book = with_one_depot(book, table)
    chosen = read_assignment(book, table)
    tour = _checked(book, f"Your plan on {chosen.sheet}", Origin.ASSIGNMENT, chosen)
    return replace(tour, table=table)


def _bounding_area(areas: list[Area]) -> Area:
    tops, lefts, bottoms, rights = zip(*areas, strict=True)
    return Area(min(tops), min(lefts), max(bottoms), max(rights))


def _tour_in_model(book: AuditedBook, sheet: str, model: SolverModel) -> FoundTour | None:
    grid, areas, objective = book.grid(sheet), model.variables, model.objective
    if sheet in book.own_sheets and areas[0].shape[0] == areas[0].shape[1]:
        return _checked(
            book, "Solver", Origin.SOLVER_SHEET, _read_solver_sheet(book, grid, areas[0]), objective
        )
    # y may be given in pieces around its diagonal, or in one range with the order variables.
    binary = model.constrained(BINARY)
    candidates = [_bounding_area(pieces) for pieces in (binary, areas) if pieces]
    candidates += sorted(areas, key=lambda area: -area.shape[0] * area.shape[1])
    squares = (area for area in candidates if area.shape[0] == area.shape[1] > 1)
    chosen = next(filter(None, (forms.read_matrix(book, grid, area) for area in squares)), None)
    lists = model.constrained(ALL_DIFFERENT) + candidates
    chosen = chosen or next(
        filter(None, (_order_in_variables(book.numbered_by_row(), grid, area) for area in lists)),
        None,
    )
    return (
        _checked(book, f"Solver model on {sheet}", Origin.PLANNER, chosen, objective)
        if chosen
        else None
    )


def _order_in_variables(book: AuditedBook, grid: Grid, area: Area) -> ChosenLegs | None:
    """Read variables that stand in a line, unless they are clearly not about these stops."""
    length, stops = max(area.shape), len(book.included)
    if 1 not in area.shape or length < max(stops - 1, 2):
        return None
    if length == stops - 1:
        # The first stop is often typed just before the variables, as a constant.
        down = area.shape[1] == 1
        wider = area._replace(top=area.top - down, left=area.left - (not down))
        if book.stops([grid.value(wider.top, wider.left)]) != [None]:
            area = wider
    chosen = forms.read_range(book, grid.name, area)
    unknown = sum(fault.code == "unknown-stop" for fault in chosen.faults) if chosen else length
    # Many 0/1 cells could pass for an order of the stops 0 and 1.
    return chosen if chosen and 2 * unknown < length and len(chosen.legs) <= 2 * stops else None


def _read_solver_sheet(book: AuditedBook, grid: Grid, area: Area) -> ChosenLegs:
    names, numbers = (forms.column_values(grid, area, column) for column in (NAME_COLUMN, 0))
    # The template's labels are formulas, whose values another program may not have stored.
    by_row = dict(enumerate(book.matrix_order()[0], 1))
    stops = [
        by_row.get(whole_number(number) or 0)
        if isinstance(name, Uncalculated)
        else book.stop_named(name)
        for name, number in zip(names, numbers, strict=True)
    ]
    return forms.read_labelled(book, grid, area, stops, stops)


def _own_order(book: AuditedBook) -> Iterator[FoundTour]:
    if (grid := own_grid(book, SOLVER)) and (area := own_order_area(book, grid.name)):
        chosen = forms.read_order(book, grid, area, from_depot=True)
        yield _checked(book, "Your order", Origin.TYPED_ORDER, chosen)


def own_grid(book: AuditedBook, title: str) -> Grid | None:
    """Return the result sheet that xlpy wrote under a title, if there is one."""
    sheet = result_sheet_name(book, title)
    return book.grid(sheet) if sheet in book.own_sheets else None


def find_cell(grid: Grid, text: str, top: int = 0) -> tuple[int, int] | None:
    """Return the row and column of the first cell that holds a text."""
    for row in range(top, len(grid.rows)):
        if text in grid.rows[row]:
            return row, list(grid.rows[row]).index(text)
    return None


def _tour_on_result_sheet(book: AuditedBook, tour: str) -> FoundTour | None:
    grid = own_grid(book, tour)
    if not grid or not (tables := tables_of_legs(grid)):
        return None
    chosen, labels = ChosenLegs(grid.name, _bounding_area(tables)), dict[Cell, str]()
    for area in tables:
        table = forms.read_legs(book, grid, area, (area.left, area.right))
        chosen.legs += table.legs
        chosen.faults += table.faults
        if grid.value(area.top - 1, 0) == TRUCK:
            cells = (leg.cell._replace(column=0) for leg in table.legs)
            labels |= {cell: label_text(grid.value(cell.row, 0)) for cell in cells}
    trucks = named_trucks(book.network, labels)
    chosen.legs = [replace(x, truck=trucks.get(x.cell._replace(column=0))) for x in chosen.legs]
    return _checked(book, tour, Origin.RESULT_SHEET, chosen)


def tables_of_legs(grid: Grid) -> list[Area]:
    """Return ``leg_tables``, or one truck's table where the planner has inserted columns."""
    if tables := leg_tables(grid):
        return tables
    if not (start := find_cell(grid, FROM)) or not (end := find_cell(grid, TO)):
        return []
    rows = range(start[0] + 1, len(grid.rows))
    total = next((row for row in rows if grid.value(row, start[1] - 1) == TOTAL), len(grid.rows))
    return [Area(start[0] + 1, start[1], total - 1, end[1])]


def _named_range(book: AuditedBook, cells: str) -> FoundTour:
    sheet, area = _locate(book, cells)
    model = SolverModel(book, sheet)
    is_variable = any(area.overlaps(part) for part in model.variables)
    table = assignment_within(book, sheet, area)
    if table and (table.truck or not is_variable):
        return _assignment(book, table)
    chosen = forms.read_range(book, sheet, area)
    if chosen is None:
        rows, columns = area.shape
        cause = (
            f"These {rows:,} × {columns:,} cells are not a tour of the {len(book.included)} stops."
        )
        mend = f"Name {_FORMS} in a From and a To column."
        raise InputError(Fault(cause, mend, Cell(sheet, area.top, area.left)))
    if not is_variable and _may_be_places(book, chosen):
        caveat = f"{chosen.where} was read as the stops' numbers, in the order driven."
        message = f"{caveat} If it gives each row's place in the order, head it Order."
        chosen.notes.append(Check("order-assumed", message, chosen.corner, caveat=caveat))
    objective = model.objective if is_variable else None
    return _checked(book, "Your tour", Origin.PLANNER, chosen, objective)


def _may_be_places(book: AuditedBook, chosen: ChosenLegs) -> bool:
    """Return whether a range is a column of numbers in the rows of the list of stops."""
    listed = {stop.cell[:2] for stop in book.trip.stops if stop.cell}
    cells, grid = {leg.cell for leg in chosen.legs}, book.grid(chosen.sheet)
    beside = (c[:2] in listed and whole_number(grid.value(*c[1:])) is not None for c in cells)
    return chosen.area.shape[1] == 1 and len(cells) > 1 and all(beside)


def _locate(book: Book, cells: str) -> tuple[str, Area]:
    text = cells.strip()
    if columns := _WHOLE_COLUMNS.fullmatch(text):
        text = f"{columns[1] or ''}{columns[2]}1:{columns[3]}{2**20}"
    mend = 'Give one range, as in "Plan!B2:B24", or a name from the workbook.'
    try:
        sheet, area = resolve(book, text, book.sheet_names)
    except ValueError as error:
        raise InputError(Fault(str(error), mend)) from None
    if sheet is None and len(book.sheet_names) == 1:
        sheet = book.sheet_names[0]
    if sheet is None or area is None:
        raise InputError(Fault(f'"{cells}" names no {"sheet" if area else "cells"}.', mend))
    rows = book.grid(sheet).rows
    # Blanks count in a matrix, so only a range too large to be one is cut down to the cells in use.
    if max(area.shape) > MOST_STOPS + 1:
        bottom, right = len(rows) - 1, max(map(len, rows), default=0) - 1
        area = area._replace(
            bottom=max(area.top, min(area.bottom, bottom)),
            right=max(area.left, min(area.right, right)),
        )
    return sheet, area
