"""Follows a Solver model's objective through its formulas, to the matrix whose cells it adds up."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

from xlpy.cells import Area, Cell, Range
from xlpy.sheets.book import Book
from xlpy.sheets.formulas.calculator import Calculation, Dependencies
from xlpy.sheets.formulas.parsing import UnknownFormulaError
from xlpy.sheets.formulas.values import FormulaError
from xlpy.sheets.solver_model import AT_LEAST, AT_MOST, EQUAL, SOLVER_NOISE, SolverModel

NEIGHBOURS = (1, 0), (-1, 0), (0, 1), (0, -1)

_DRAFT = re.compile(r"(?i)(?<![a-z])(draft|old|test|trial|try|copy|backup|scratch)(?![a-z])")
_FINAL = re.compile(r"(?i)final")


class Summand(NamedTuple):
    """A cell of the matrix that the objective adds, ``factor`` times.

    If a 0/1 cell multiplies it too, that ``is_switched`` and is ``chooser``. Otherwise
    ``chooser`` holds the formula that looks it up.
    """

    cell: Cell
    factor: float
    chooser: Cell
    is_switched: bool


class SolverObjective:
    """What a model's objective adds up.

    Attributes
    ----------
    changing
        The changing cells that it depends on, which leaves out those that only bar subtours.
    figures, matrix
        The cells that it adds, or may add, and the range that holds them. That is None if the
        formulas are no such sum.
    is_matrix_named
        Whether a formula mentions that very range. Otherwise it is drawn around the figures.
    """

    def __init__(self, book: Book, model: SolverModel, cell: Cell) -> None:
        self.model, self.cell, self._book = model, cell, book
        every = [c for area in model.variables for c in Range(cell.sheet, area).cells()]
        every = list(dict.fromkeys(every))
        self._dependencies = Dependencies(book, every)
        self._bits = self._dependencies.of(cell)
        self._formulas = list(self._dependencies.order)
        self.changing = [each for n, each in enumerate(every) if self._bits >> n & 1]
        self._is_changing = set(self.changing)
        self.stored = self.calculate({})
        self._follow(self._fixed_legs())
        self._follow(self._listed_legs())
        self.figures = self._figures(self.stored)
        if 2 * len(self.figures) < len(self.changing):
            # A model that isn't solved yet shows its matrix once it is given an order.
            trial = {each: float(n) for n, each in enumerate(self.changing, 1)}
            self.figures = max(self.figures, self._figures(self.calculate(trial)), key=len)
        self.matrix = self._named_matrix()
        self.is_matrix_named = self.matrix is not None
        if not self.matrix and len(self.figures) > 1:
            sheet = Counter(each.sheet for each in self.figures).most_common(1)[0][0]
            self.matrix = bounding_range(each for each in self.figures if each.sheet == sheet)
        self.figures = [each for each in self.figures if self.matrix and self.matrix.holds(each)]

    def calculate(self, values: Mapping[Cell, float]) -> Calculation:
        """Work the objective out, with some values in place of the changing cells' own."""
        calculation = Calculation(self._dependencies, values)
        for cell in self._formulas:
            calculation.value(cell)
        return calculation

    def summands(self, calculation: Calculation, total: Cell | None = None) -> list[Summand]:
        """Return the cells of the matrix that the objective adds, or another ``total``."""
        terms = calculation.value(total or self.cell).terms or {}
        looked_up: dict[Cell, Cell] = {}
        for formula, result in calculation.results.items():
            for cells in result.terms or ():
                looked_up.setdefault(cells[0], formula)
        found = []
        for cells, factor in terms.items():
            figures = [cell for cell in cells if self.matrix and self.matrix.holds(cell)]
            switches = [cell for cell in cells if cell in self._is_changing]
            others = (cell for cell in cells if cell not in (*figures, *switches))
            factor *= math.prod(calculation.value(cell).number_or_zero for cell in others)
            if len(figures) == 1 and len(switches) < 2 and factor:
                chooser = switches[0] if switches else looked_up.get(figures[0], self.cell)
                found.append(Summand(figures[0], factor, chooser, bool(switches)))
        return found

    def keeps_constraints(self, calculation: Calculation) -> bool:
        """Return whether the constraints hold that depend on ``changing`` alone."""
        for areas, relation, right in self.model.constraints():
            cells = [cell for area in areas for cell in Range(self.cell.sheet, area).cells()]
            if relation not in (AT_MOST, EQUAL, AT_LEAST) or any(
                self._dependencies.of(cell) & ~self._bits for cell in cells
            ):
                continue
            with suppress(UnknownFormulaError, FormulaError, RecursionError):
                limits = calculation.values(right, self.cell.sheet)
                used = (c for limit in limits for cells in limit.terms or () for c in cells)
                if any(self._dependencies.of(cell) & ~self._bits for cell in used):
                    continue
                for n, cell in enumerate(cells):
                    over = calculation.value(cell).number - limits[n % len(limits)].number
                    miss = {AT_MOST: over, EQUAL: abs(over), AT_LEAST: -over}[relation]
                    if miss > SOLVER_NOISE and not calculation.unknown:
                        return False
        return True

    def is_fixed(self, formula: Cell) -> bool:
        """Return whether no changing cell has a say in what a formula gives."""
        return not self._dependencies.of(formula)

    @property
    def is_derived(self) -> bool:
        """Whether the matrix is worked out by formulas, as litres are from distances."""
        return self._are_formulas(self.figures)

    def _figures(self, calculation: Calculation) -> list[Cell]:
        """Return the data that the objective adds. A price, which many terms share, is none."""
        terms = calculation.value(self.cell).terms or {}
        uses = Counter(cell for cells in terms for cell in cells if cell not in self._is_changing)
        return [
            cell for cell, n in uses.items() if n < 3 and calculation.value(cell).number_or_zero
        ]

    def _follow(self, cells: Sequence[Cell]) -> None:
        """Look through some formulas of the data, if they only fetch their figures from others."""
        if cells:
            self._dependencies.followed.update(cells)
            calculation = self.calculate({})
            if all(len(calculation.value(cell).terms or ()) == 1 for cell in cells):
                self.stored = calculation
            else:
                self._dependencies.followed.difference_update(cells)

    def _listed_legs(self) -> list[Cell]:
        """Return the figures beside a list of 0/1 cells, if they are formulas."""
        figures = self._figures(self.stored)
        is_list = len({(c.sheet, c.column) for c in figures}) == 1
        return figures if is_list and self._are_formulas(figures) else []

    def _are_formulas(self, cells: Iterable[Cell]) -> bool:
        return all(cell[1:] in self._book.formulas(cell.sheet) for cell in cells)

    def _fixed_legs(self) -> list[Cell]:
        """Return the formulas among the legs' own that depend on no changing cell."""
        beside = {
            Cell(sheet, row + down, column + across)
            for sheet, row, column in self._formulas
            for down, across in NEIGHBOURS
        }
        blocks = self._blocks_of_data()
        return [
            cell
            for cell, *others in self.stored.value(self.cell).terms or ()
            if cell in beside
            and not self._is_changing.intersection(others)
            and cell[1:] in self._book.formulas(cell.sheet)
            and not any(block.holds(cell) for block in blocks)
        ]

    def _blocks_of_data(self) -> list[Range]:
        """Return the ranges that the formulas mention, are not one line, and never change."""
        dependencies = self._dependencies
        cells = (*self._formulas, *sorted(dependencies.followed))
        mentioned = dict.fromkeys(p for cell in cells for p in dependencies.ranges_in(cell))
        return [p for p in mentioned if min(p.area.shape) > 1 and not dependencies.of(p)]

    def _named_matrix(self) -> Range | None:
        """Return the block of data that a formula mentions, and that holds the figures."""
        mentioned = {block: sum(map(block.holds, self.figures)) for block in self._blocks_of_data()}
        best = max(mentioned, key=mentioned.__getitem__, default=None)
        return best if best and 3 * mentioned[best] >= len(self.figures) > 1 else None


def bounding_range(cells: Iterable[Cell]) -> Range:
    """Return the smallest range that holds some cells of one sheet."""
    sheets, rows, columns = zip(*cells, strict=True)
    return Range(sheets[0], Area(min(rows), min(columns), max(rows), max(columns)))


def solver_objectives(book: Book, models: Sequence[SolverModel]) -> list[SolverObjective]:
    """Return the objectives that add up a matrix. The final model's comes before its drafts'."""
    found = [SolverObjective(book, model, model.objective) for model in models if model.objective]

    def standing(objective: SolverObjective) -> tuple[float, ...]:
        sheet, stored = objective.cell.sheet, objective.stored
        chosen = [
            summand.cell
            for summand in objective.summands(stored)
            if not summand.is_switched or stored.value(summand.chooser).number_or_zero > 0.5
        ]
        return (
            sheet not in book.hidden,
            len(chosen) > 1,
            bool(_FINAL.search(sheet)) - bool(_DRAFT.search(sheet)),
            len(chosen),
            not _has_subtours(chosen),
            -stored.value(objective.cell).number_or_zero if is_one_matrix else 0.0,
            book.sheet_names.index(sheet),
        )

    found = [objective for objective in found if objective.matrix]
    is_one_matrix = len({objective.matrix for objective in found}) == 1
    return sorted(found, key=standing, reverse=True) if len(found) > 1 else found


def _has_subtours(chosen: Sequence[Cell]) -> bool:
    """Return whether cells of a matrix, taken as legs from row to column, fail to join up."""
    if not chosen:
        return True
    top, left = min(cell.row for cell in chosen), min(cell.column for cell in chosen)
    legs = [{cell.row - top, cell.column - left} for cell in chosen]
    joined = set(legs[0])
    for _ in legs:
        joined.update(*(leg for leg in legs if leg & joined))
    return not all(leg <= joined and len(leg) == 2 for leg in legs)
