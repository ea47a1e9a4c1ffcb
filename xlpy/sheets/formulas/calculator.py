"""Recalculates the formulas that depend on some changing cells, for any values of those cells.

Every other cell is data, and keeps its stored value if it has one, even if it holds a formula.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import reduce
from operator import or_

from xlpy.cells import Area, Cell, Range
from xlpy.sheets.book import Book, CellError, Duration, Formula, Uncalculated, Value
from xlpy.sheets.formulas.functions import call
from xlpy.sheets.formulas.parsing import (
    LAST_COLUMN,
    LAST_ROW,
    Call,
    Node,
    Reference,
    UnknownFormulaError,
    parse,
)
from xlpy.sheets.formulas.values import Array, FormulaError, Traced, constant

_IN_PLACE = Formula("")
_MOST_CELLS = 4_000_000


class Dependencies:
    """Which of the changing cells each cell depends on, as one bit for each.

    ``order`` lists the formulas met so far that depend on any, each after those that it uses.
    Formulas in ``followed`` are recalculated though they depend on none.
    """

    def __init__(self, book: Book, changing: Sequence[Cell]) -> None:
        self.book = book
        self.bits: dict[Cell | Range, int] = {cell: 1 << n for n, cell in enumerate(changing)}
        self.order: list[Cell] = []
        self.followed: set[Cell] = set()
        self._sheets = {sheet.casefold(): sheet for sheet in book.sheet_names}
        self._names = {(name.sheet, name.name.casefold()): name.refers_to for name in book.names}

    def of(self, start: Cell | Range) -> int:
        """Return the bits of the changing cells that a cell or a range depends on."""
        # Without recursion, as a running total makes a chain as long as the tour.
        waiting, used = [start], dict[Cell | Range, list[Cell | Range]]()
        while waiting:
            if (item := waiting[-1]) in self.bits:
                waiting.pop()
            elif item not in used:
                used[item] = self._used_by(item)
                waiting += [other for other in reversed(used[item]) if other not in used]
            else:
                self.bits[item] = reduce(or_, (self.bits.get(other, 0) for other in used[item]), 0)
                if self.bits[item] and isinstance(item, Cell):
                    self.order.append(item)
        return self.bits[start]

    def is_recalculated(self, cell: Cell) -> bool:
        """Return whether a formula is to be worked out, and not taken as data."""
        stored = self.book.grid(cell.sheet).value(cell.row, cell.column)
        return bool(self.of(cell)) or cell in self.followed or isinstance(stored, Uncalculated)

    def _used_by(self, item: Cell | Range) -> list[Cell | Range]:
        if isinstance(item, Cell):
            return list(self.ranges_in(item))
        formulas = self.book.formulas(item.sheet)
        return [cell for cell in item.cells() if cell[1:] in formulas or cell in self.bits]

    def ranges_in(self, cell: Cell) -> Iterator[Range]:
        """Yield the ranges that a cell's formula mentions, by address or by name."""
        formula = self.book.formulas(cell.sheet).get(cell[1:])
        waiting, seen = [(parse(formula.text), formula)] if formula else [], set()
        while waiting:
            node, moved = waiting.pop()
            if isinstance(node, Call):
                waiting += [(argument, moved) for argument in reversed(node.arguments)]
            elif isinstance(node, Reference) and node not in seen:
                seen.add(node)
                if isinstance(meant := self.resolve(node, cell.sheet, moved), Range):
                    yield meant
                else:
                    waiting.append((meant, _IN_PLACE))

    def resolve(self, reference: Reference, sheet: str, moved: Formula) -> Range | Node:
        """Return the range of an address on a sheet, or the formula of a name."""
        scope = self._sheets.get((reference.sheet or sheet).casefold())
        name = reference.text.casefold()
        if scope and (text := self._names.get((scope, name)) or self._names.get((None, name))):
            return parse(text)
        if not scope or not (area := reference.area(moved.down, moved.across)):
            return Call("?", ())
        if area.bottom >= LAST_ROW or area.right >= LAST_COLUMN:
            rows = self.book.grid(scope).rows
            area = area._replace(
                bottom=max(area.top, min(area.bottom, len(rows) - 1)),
                right=max(area.left, min(area.right, max(map(len, rows), default=0) - 1)),
            )
        return Range(scope, area) if area.shape[0] * area.shape[1] <= _MOST_CELLS else Call("?", ())


class Calculation:
    """The workbook as it would be with some ``values`` typed into the changing cells.

    Attributes
    ----------
    results
        The formulas worked out so far, each after those that it uses.
    unknown
        Those that xlpy can't calculate. They keep their stored values.
    """

    def __init__(self, dependencies: Dependencies, values: Mapping[Cell, float]) -> None:
        self._dependencies, self._book, self._values = dependencies, dependencies.book, values
        self.results: dict[Cell, Traced] = {}
        self.unknown: set[Cell] = set()

    def value(self, cell: Cell) -> Traced:
        """Return a cell's value."""
        if cell in self.results:
            return self.results[cell]
        formula = self._book.formulas(cell.sheet).get(cell[1:])
        if cell in self._values or not formula or not self._dependencies.is_recalculated(cell):
            return Traced(self._values.get(cell, self._stored(cell)), {(cell,): 1.0})
        # A circular reference finds the stored value.
        result = self.results[cell] = Traced(self._stored(cell))
        try:
            result = self._evaluate(parse(formula.text), cell, formula).single
        except (UnknownFormulaError, RecursionError):
            self.unknown.add(cell)
        del self.results[cell]
        self.results[cell] = Traced(0.0, result.terms) if result.value is None else result
        return self.results[cell]

    def values(self, formula: str, sheet: str) -> list[Traced]:
        """Return what a formula would give on a sheet, or raise UnknownFormulaError."""
        return list(self._evaluate(parse(formula), Cell(sheet, 0, 0), _IN_PLACE))

    def _stored(self, cell: Cell) -> float | str | bool | CellError | None:
        return _plain(self._book.grid(cell.sheet).value(cell.row, cell.column))

    def _cells(self, place: Range) -> Array:
        sheet, (top, left, _, _) = place
        return Array(
            *place.area.shape, lambda r, c: self.value(Cell(sheet, top + r, left + c)), place
        )

    def _evaluate(self, node: Node, cell: Cell, moved: Formula) -> Array:
        if isinstance(node, Reference):
            meant = self._dependencies.resolve(node, cell.sheet, moved)
            if isinstance(meant, Range):
                return self._cells(meant)
            return self._evaluate(meant, cell, _IN_PLACE)
        if not isinstance(node, Call):
            return constant(_plain(node))
        arguments = [self._evaluate(argument, cell, moved) for argument in node.arguments]
        if node.name in ("ROW", "COLUMN") and not arguments:
            arguments = [self._cells(Range(cell.sheet, Area.at(cell.row, cell.column)))]
        try:
            if node.name == "INDIRECT" and len(arguments) == 1:
                return self._evaluate(Reference.parse(arguments[0].single.text), cell, _IN_PLACE)
            if node.name == "OFFSET" and arguments and arguments[0].place:
                return self._offset(arguments[0].place, [given.single for given in arguments[1:]])
        except FormulaError as error:
            return constant(CellError(str(error)))
        return call(node.name, arguments)

    def _offset(self, start: Range, given: Sequence[Traced]) -> Array:
        down, across, height, width = [*(int(value.number) for value in given), 0, 0, 0, 0][:4]
        height, width = height or start.area.shape[0], width or start.area.shape[1]
        area = Area.at(start.area.top + down, start.area.left + across, height, width)
        if min(area) < 0 or min(height, width) < 0 or height * width > _MOST_CELLS:
            raise FormulaError("#REF!")
        return self._cells(Range(start.sheet, area))


def _plain(value: Value) -> float | str | bool | CellError | None:
    if isinstance(value, Duration):
        return value.hours / 24
    if isinstance(value, Uncalculated):
        return CellError("#N/A")
    return float(value) if isinstance(value, int | float) and not isinstance(value, bool) else value
