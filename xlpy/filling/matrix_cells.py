"""Converts between the cells of a Distance or Time matrix and whole metres or seconds."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from xlpy.cells import Cell
from xlpy.model.trip import Matrix
from xlpy.reading.matrix_layouts import MatrixLayout
from xlpy.reading.text.quantities import convert
from xlpy.reading.text.words import MEASURES
from xlpy.sheets.book import Duration, Grid, Quantity, Value
from xlpy.sheets.layout import Block, Content, Edit

NO_ROAD_MARK = "x"
DISTANCE, TIME = 0, 1
SHEETS = ("Distance", "Time")
# In metres or seconds: far more than rounding, and far less than any correction.
SAME = 0.05

_PER_KM_OR_HOUR = (1000, 3600)
USUAL_UNITS = ("km", "h")
# Enough to give back the whole metre or second, in any unit.
_DECIMALS = 6


def is_as_written(value: Value, figure: float, matrix: int, scale: float) -> bool:
    """Return whether a cell holds these metres or seconds. ``scale`` is that of its layout."""
    if isinstance(value, float):
        return abs(value * scale * _PER_KM_OR_HOUR[matrix] - figure) <= SAME
    return value == NO_ROAD_MARK and figure == np.inf


@dataclass(frozen=True, eq=False)
class MatrixCells:
    """The cells of one matrix, which has a row and a column for every stop.

    Attributes
    ----------
    matrix
        ``DISTANCE`` or ``TIME``.
    held
        n × n metres or seconds, as the cells hold them: NaN for a blank, inf for no road.
    scale
        The metres or seconds in one of the sheet's units.
    grid
        The sheet's values, or None for a sheet that has yet to be added.
    """

    matrix: int
    sheet: str
    rows: NDArray[np.intp]
    columns: NDArray[np.intp]
    held: Matrix
    scale: float
    grid: Grid | None
    unit: str = ""

    @classmethod
    def found(cls, matrix: int, layout: MatrixLayout, grid: Grid) -> MatrixCells:
        """Return the cells of a matrix that the book has."""
        rows, columns = (np.array(lines, dtype=np.intp) for lines in (layout.rows, layout.columns))
        factor = _PER_KM_OR_HOUR[matrix]
        held, scale = layout.values * factor, layout.scale * factor
        return cls(matrix, grid.name, rows, columns, held, scale, grid)

    @classmethod
    def new(
        cls, matrix: int, count: int, unit: str, layout: MatrixLayout | None = None
    ) -> MatrixCells:
        """Return a sheet to be added, in a unit or ``auto``, with the figures of a layout."""
        unit, factor = USUAL_UNITS[matrix] if unit == "auto" else unit, _PER_KM_OR_HOUR[matrix]
        lines = np.arange(1, count + 1)
        held = layout.values * factor if layout else np.full((count, count), np.nan)
        scale = convert(factor, unit, MEASURES[matrix])
        return cls(matrix, SHEETS[matrix], lines, lines, held, scale, None, unit)

    def cell(self, start: int, end: int) -> Cell:
        """Return the cell of a leg."""
        return Cell(self.sheet, int(self.rows[start]), int(self.columns[end]))

    def all_values(self, figures: Matrix) -> list[list[Content]]:
        """Return the body of a new sheet: the figures, and what was held where they are NaN."""
        return list(self._plain(np.where(np.isnan(figures), self.held, figures)).tolist())

    def edit(self, grid: Grid, figures: Matrix) -> Edit:
        """Return the edit that writes figures into an existing sheet. NaN leaves a cell alone."""
        top, left = int(self.rows.min()), int(self.columns.min())
        block = np.full((self.rows.max() - top + 1, self.columns.max() - left + 1), None)
        block[np.ix_(self.rows - top, self.columns - left)] = self._contents(grid, figures)
        return Edit(self.sheet, Block(top, left, block.tolist()))

    def _plain(self, figures: Matrix) -> NDArray[Any]:
        contents = (figures / self.scale).round(_DECIMALS).astype(object)
        contents[np.isnan(figures)] = None
        contents[np.isinf(figures)] = NO_ROAD_MARK
        return np.asarray(contents)

    def _contents(self, grid: Grid, figures: Matrix) -> NDArray[Any]:
        """Return what goes in each cell, minding that its format may give a number another unit."""
        contents = self._plain(figures)
        left, right = self.columns.min(), self.columns.max() + 1
        lines = (grid.rows[row][left:right] for row in self.rows if row < len(grid.rows))
        if any({Duration, Quantity} & set(map(type, line)) for line in lines):
            for start, end in np.argwhere(np.isfinite(figures)).tolist():
                value, figure = grid.value(*self.cell(start, end)[1:]), int(figures[start, end])
                if isinstance(value, Duration):
                    contents[start, end] = figure / 86_400
                elif type(value) is not float:
                    # A blank's format can't be seen, and text means the same in any format.
                    contents[start, end] = self._as_text(figure)
        return contents

    def _as_text(self, figure: int) -> str:
        if self.matrix == DISTANCE:
            return f"{figure} m"
        return f"{figure // 3600}:{figure // 60 % 60:02}:{figure % 60:02}"
