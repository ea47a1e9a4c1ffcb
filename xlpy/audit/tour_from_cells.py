"""Reads the legs that a range chooses: a 0/1 matrix, an order of stops, or a list of legs.

y is the paper's name for that matrix: 1 where the truck drives from the row to the column.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from xlpy.audit.audited_book import AuditedBook, number, whole_number
from xlpy.audit.truck_names import NamedTruck
from xlpy.cells import Area, Cell, Range
from xlpy.errors import Check
from xlpy.model.settings import is_blank
from xlpy.model.settings.kinds import as_text
from xlpy.model.words import name_key
from xlpy.sheets.book import CellError, Grid, Uncalculated, Value
from xlpy.sheets.solver_model import SOLVER_NOISE

# How far to the left of a column of 0 and 1 its From and To may stand.
_MOST_COLUMNS_BETWEEN = 8
_SEPARATORS = (r"\s*(?:→|-+>|>|;|\n)\s*", r"\s*,\s*", r"\s+[-–—]\s+", r"\s*[-–—]\s*", r"\s+")
_HEADER = re.compile(
    r"(?i)\b(order|stops?|city|cities|route|tour|sequence|name|visit|node|place)\b"
)


@dataclass(frozen=True)
class ChosenLeg:
    """A chosen leg. ``share`` is 1, unless a matrix holds a fraction.

    ``truck`` is set where the cells say who drives it.
    """

    start: int
    end: int
    cell: Cell
    share: float = 1.0
    truck: NamedTruck | None = None


@dataclass
class ChosenLegs:
    """The legs that a range of cells chooses, whether or not they make a tour."""

    sheet: str
    area: Area
    legs: list[ChosenLeg] = field(default_factory=list)
    # The cells that hold no stop, or neither 0 nor 1.
    faults: list[Check] = field(default_factory=list)
    # By how much, in all, the other cells miss 0 and 1.
    noise: float = 0.0
    # If the range is a matrix: the stop of each row, and of each column.
    matrix_stops: tuple[Sequence[int | None], Sequence[int | None]] | None = None
    # If it is an assignment: the cell for the truck of each stop that it lists.
    truck_cells: dict[int, Cell] = field(default_factory=dict)
    # What had to be assumed in reading it.
    notes: list[Check] = field(default_factory=list)

    @property
    def where(self) -> Range:
        """The range, with its sheet."""
        return Range(self.sheet, self.area)

    @property
    def corner(self) -> Cell:
        """The first cell of the range."""
        return Cell(self.sheet, self.area.top, self.area.left)

    @property
    def is_empty(self) -> bool:
        """Whether it holds nothing at all."""
        return not (self.legs or self.faults)

    def add_fault(self, code: str, message: str, row: int, column: int) -> None:
        """Record a faulty cell."""
        self.faults.append(Check(code, message, Cell(self.sheet, row, column)))


def read_range(book: AuditedBook, sheet: str, area: Area) -> ChosenLegs | None:
    """Read a range in the form that its shape and values suggest. None if it has no such form."""
    grid, (rows, columns) = book.grid(sheet), area.shape
    if rows == columns > 1 and (chosen := read_matrix(book, grid, area)):
        return chosen
    if columns == 1 and rows > 1 and (chosen := _read_flagged_legs(book, grid, area)):
        return chosen
    if 1 in area.shape:
        return read_order(book, grid, area)
    return _read_table(book, grid, area)


def column_values(grid: Grid, area: Area, column: int) -> list[Value]:
    """Return a column's values in the rows of an area."""
    return [grid.value(row, column) for row in range(area.top, area.bottom + 1)]


def _row_values(grid: Grid, area: Area, row: int) -> list[Value]:
    return [grid.value(row, column) for column in range(area.left, area.right + 1)]


def described(value: Value) -> str:
    """Return what a cell holds, to follow "This cell holds"."""
    if isinstance(value, Uncalculated):
        return "a formula with no stored value"
    if isinstance(value, CellError):
        return f"the error {value.text}"
    if is_blank(value):
        return "nothing"
    return f'"{value}"' if isinstance(value, str) else as_text(number(value) or value)


def _labels(book: AuditedBook, values: Sequence[Value]) -> list[int | None] | None:
    """Return the stops of a matrix's labels, unless the cells are something else."""
    stops = book.stops(values)
    known = [stop for stop in stops if stop is not None]
    has_names = any(isinstance(value, str) for value in values)
    # Two cells of y itself, 0 and 1, could pass for stops that are counted from 0.
    is_numbered = len(known) == len(stops) and any((number(value) or 0) > 1.5 for value in values)
    is_enough = is_numbered or (has_names and 2 * len(known) > len(stops))
    return stops if is_enough and len(set(known)) == len(known) else None


def read_matrix(book: AuditedBook, grid: Grid, area: Area) -> ChosenLegs | None:
    """Read a square range as y, whether its labels are within it, beside it or absent."""
    inner = area._replace(top=area.top + 1, left=area.left + 1)
    sides = (column_values(grid, inner, area.left), _row_values(grid, inner, area.top))
    if inner.shape[0] > 1 and all(_labels(book, side) for side in sides):
        area = inner
    values = [_row_values(grid, area, row) for row in range(area.top, area.bottom + 1)]
    stops = matrix_stops(book, grid, area) if _holds_shares(values) else None
    return read_labelled(book, grid, area, *stops) if stops else None


def matrix_stops(
    book: AuditedBook, grid: Grid, area: Area
) -> tuple[Sequence[int | None], Sequence[int | None]] | None:
    """Return the stop of each row and of each column of a square, by the labels beside it."""
    sides = (column_values(grid, area, area.left - 1), _row_values(grid, area, area.top - 1))
    starts, ends = (
        None if _is_shuffled(side) and sides[0] != sides[1] else _labels(book, side)
        for side in sides
    )
    if starts or ends:
        return starts or ends or [], ends or starts or []
    # Without labels, it can only have been built to lie over the distances.
    rows, columns = book.matrix_order()
    if area.shape[0] == len(book.included):
        rows, columns = ([stop for stop in side if stop in book.places] for side in (rows, columns))
    return (rows, columns) if len(rows) == area.shape[0] else None


def _is_shuffled(values: Sequence[Value]) -> bool:
    """Return whether cells hold numbers out of order, as order variables beside y do."""
    figures = [figure for value in values if (figure := number(value)) is not None]
    return len(figures) == len(values) and figures != sorted(figures)


def _holds_shares(rows: Sequence[Sequence[Value]]) -> bool:
    """Return whether cells are mostly blank or between 0 and 1, unlike distances and names."""
    values = [value for i, row in enumerate(rows) for j, value in enumerate(row) if i != j]
    shares = (_share(value) for value in values)
    return 2 * sum(share is not None and abs(share - 0.5) < 0.51 for share in shares) > len(values)


def _share(value: Value) -> float | None:
    if is_blank(value) or isinstance(value, bool):
        return float(value is True)
    return whole_number(value) if isinstance(value, str) else number(value)


def read_labelled(
    book: AuditedBook,
    grid: Grid,
    area: Area,
    starts: Sequence[int | None],
    ends: Sequence[int | None],
) -> ChosenLegs:
    """Read y, given each row's and column's stop: None for a label that is no stop."""
    chosen = ChosenLegs(grid.name, area, matrix_stops=(starts, ends))
    for row, start in enumerate(starts, area.top):
        for column, end in enumerate(ends, area.left):
            value = grid.value(row, column)
            is_crossed_out = start == end and isinstance(value, str)
            if value and not is_crossed_out:
                choose(chosen, value, (start, end), row, column)
    return chosen


def choose(
    chosen: ChosenLegs, value: Value, leg: tuple[int | None, int | None], row: int, column: int
) -> None:
    """Add the leg that a 0/1 cell chooses, and the cell's fault if it has one."""
    share, (start, end) = _share(value), leg
    if share is None:
        chosen.add_fault(
            "not-binary", f"This cell holds {described(value)}, not 0 or 1.", row, column
        )
        return
    if (miss := min(abs(share), abs(share - 1))) <= SOLVER_NOISE:
        chosen.noise += miss
        share = round(share)
    elif 0 < share < 1:
        message = f"This cell is fractional: {share:.6g}. Constrain it to binary, and solve again."
        chosen.add_fault("fractional", message, row, column)
    else:
        chosen.add_fault("not-binary", f"This cell holds {share:.6g}, not 0 or 1.", row, column)
    if share and start is not None and end is not None:
        chosen.legs.append(ChosenLeg(start, end, Cell(chosen.sheet, row, column), share))
    elif share:
        message = "This leg is chosen, but its label is not a stop of the trip."
        chosen.add_fault("unknown-stop", message, row, column)


def _read_flagged_legs(book: AuditedBook, grid: Grid, area: Area) -> ChosenLegs | None:
    """Read a column of 0 and 1 that picks from a list of all legs to its left."""
    flags = column_values(grid, area, area.left)
    if not _holds_shares([[None, *flags]]):
        return None
    for left in range(max(area.left - _MOST_COLUMNS_BETWEEN, 0), area.left - 1):
        stops = book.stops([*column_values(grid, area, left), *column_values(grid, area, left + 1)])
        if None not in stops:
            chosen = ChosenLegs(grid.name, area)
            for place, flag in enumerate(flags):
                leg = stops[place], stops[len(flags) + place]
                choose(chosen, flag, leg, area.top + place, area.left)
            return chosen
    return None


def read_order(
    book: AuditedBook, grid: Grid, area: Area, *, from_depot: bool = False
) -> ChosenLegs:
    """Read a row or column of stops, or one cell that lists them.

    The depot may be left out. A loop may begin anywhere, unless it is ``from_depot``.
    """
    rows = range(area.top, area.bottom + 1)
    entries = [
        (Cell(grid.name, row, column), value)
        for row in rows
        for column, value in enumerate(_row_values(grid, area, row), area.left)
        if not is_blank(value)
    ]
    if len(entries) == 1 and isinstance(text := entries[0][1], str):
        entries = [(entries[0][0], part) for part in _split(book, text)]
    first = entries[0][1] if entries else None
    if isinstance(first, str) and book.stop_named(first) is None and _HEADER.search(first):
        del entries[0]
    chosen = ChosenLegs(grid.name, area)
    stops = known_stops(book, chosen, entries)
    visits = [
        (stop, cell) for stop, (cell, _) in zip(stops, entries, strict=True) if stop is not None
    ]
    if not visits:
        return chosen
    starts = {book.included[truck.start] for truck in book.network.trucks}
    lacks_depot = visits[0][0] not in starts and (from_depot or book.depot not in stops[:-1])
    if lacks_depot and not book.network.truck.starts_anywhere:
        visits.insert(0, (book.depot, visits[0][1]))
    if book.network.is_loop and visits[-1][0] != visits[0][0]:
        visits.append((visits[0][0], visits[-1][1]))
    chosen.legs = [ChosenLeg(start, end, cell) for (start, _), (end, cell) in pairwise(visits)]
    return chosen


def _split(book: AuditedBook, text: str) -> list[str]:
    """Split a list at the separator that yields the most stops, since names may hold the others."""
    splits = [[part for part in re.split(mark, text.strip()) if part] for mark in _SEPARATORS]
    return max(splits, key=lambda parts: sum(stop is not None for stop in book.stops(parts)))


def known_stops(
    book: AuditedBook, chosen: ChosenLegs, entries: Sequence[tuple[Cell, Value]]
) -> list[int | None]:
    """Return the stop of each cell, and record a fault for each that holds none."""
    stops = book.stops([value for _, value in entries])
    for stop, (cell, value) in zip(stops, entries, strict=True):
        if stop is None:
            message = f"This cell holds {described(value)}, which is not a stop of the trip."
            chosen.add_fault("unknown-stop", message, cell.row, cell.column)
    return stops


def read_legs(book: AuditedBook, grid: Grid, area: Area, columns: tuple[int, int]) -> ChosenLegs:
    """Read a leg from each row of an area, out of its From and To columns."""
    chosen = ChosenLegs(grid.name, area)
    entries = [
        (Cell(grid.name, row, column), grid.value(row, column))
        for row in range(area.top, area.bottom + 1)
        if not all(_is_filler(book, grid.value(row, column)) for column in columns)
        for column in columns
    ]
    stops = known_stops(book, chosen, entries)
    for start, end, (cell, _) in zip(stops[::2], stops[1::2], entries[::2], strict=True):
        if start is not None and end is not None:
            chosen.legs.append(ChosenLeg(start, end, cell))
    return chosen


def _is_filler(book: AuditedBook, value: Value) -> bool:
    is_total = isinstance(value, str) and name_key(value).startswith(("total", "sum"))
    return is_blank(value) or (is_total and book.stop_named(value) is None)


def _read_table(book: AuditedBook, grid: Grid, area: Area) -> ChosenLegs | None:
    """Read several columns: legs, or places in the tour beside their stops."""
    for row in (area.top, area.top - 1):
        words = [as_text(value).casefold().split()[:1] for value in _row_values(grid, area, row)]
        for pair in (("from", "to"), ("origin", "destination"), ("start", "end")):
            if all([word] in words for word in pair):
                start, end = (area.left + words.index([word]) for word in pair)
                return read_legs(book, grid, area._replace(top=row + 1), (start, end))
    first, second = (column_values(grid, area, area.left + place) for place in (0, 1))
    is_numbered = not any(isinstance(value, str) for value in first[1:])
    if is_numbered and any(
        isinstance(value, str) and book.stop_named(value) is not None for value in second
    ):
        return read_order(book, grid, area._replace(left=area.left + 1, right=area.left + 1))
    is_legs = area.shape[1] == 2 or None not in book.stops([*first, *second])
    return read_legs(book, grid, area, (area.left, area.left + 1)) if is_legs else None
