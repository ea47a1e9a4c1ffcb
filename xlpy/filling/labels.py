"""Adds, renames and clears the rows and columns of a book's matrices as Stops changes."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from xlpy.cells import Area, Cell
from xlpy.errors import Check, Fault, InputError
from xlpy.filling.matrix_cells import SHEETS, is_as_written
from xlpy.filling.record import FetchRecord
from xlpy.model.settings import Settings
from xlpy.model.trip import Stop
from xlpy.model.words import name_key
from xlpy.reading.matrix_layouts import MatrixLayout, MatrixLayouts, read_layouts
from xlpy.reading.stop_lists.stops import input_sheet, label_text
from xlpy.sheets.book import Book, Grid
from xlpy.sheets.layout import Block, Edit

Labels = dict[Cell, str]


def label_stops(
    book: Book, layouts: MatrixLayouts, record: FetchRecord | None, settings: Settings
) -> tuple[MatrixLayouts, list[Edit]]:
    """Return the layouts once every stop has its labels, and the edits that put them there.

    A renamed stop keeps its lines, and a new one gets lines after the last. The result is read
    back as a solve would read it, before anything is fetched.
    """
    labels: Labels = {}
    places: dict[int, Cell] = {}
    for matrix, layout in enumerate((layouts.distance, layouts.time)):
        if layout := layout or _bare_sheet(book, SHEETS[matrix], len(layouts.stops)):
            places[matrix] = layout.corner
            labels |= _labels(book.grid(layout.corner.sheet), layout, layouts.stops, record, matrix)
    if not labels:
        return layouts, []
    try:
        grown = read_layouts(_with_labels(book, labels), settings)
    except InputError:
        grown = layouts
    for matrix, corner in places.items():
        layout = (grown.distance, grown.time)[matrix]
        if layout is None or None in layout.rows or None in layout.columns:
            cause = "xlpy can't tell where the new stops go in this matrix."
            mend = "Give each stop a labelled row and column, within any range that Settings names."
            raise InputError(Fault(cause, mend, corner))
    return grown, [Edit(c.sheet, Block(c.row, c.column, [[text]])) for c, text in labels.items()]


def clear_removed(
    book: Book, layouts: MatrixLayouts, record: FetchRecord
) -> tuple[list[Edit], list[Check]]:
    """Deal with the lines of stops that were fetched for, and are no longer in Stops.

    In the template such a line's label turns into a number, and its figures would pass for a stop
    of that number, so those that were fetched are cleared. A typed label is only pointed out.
    """
    edits, checks = [], []
    for matrix, layout in enumerate((layouts.distance, layouts.time)):
        if layout is None:
            continue
        grid, figures = book.grid(layout.corner.sheet), record.figures[matrix]
        rows, columns = ([old.line(matrix, axis) for old in record.stops] for axis in (0, 1))
        vacated = np.zeros(len(rows), dtype=bool)
        for index in np.flatnonzero(~np.isin(rows, np.array(layout.rows))).tolist():
            name, cell = record.stops[index].name, _label_cell(layout, 0, rows[index])
            if _is_labelled(grid, cell, name) and not name.isdecimal():
                message = f"{name} isn't in Stops. Delete its row and column, or list it again."
                checks.append(Check("stop-removed", message, cell))
            else:
                vacated[index] = columns[index] not in layout.columns
        block = np.full((max(rows) + 1, max(columns) + 1), None)
        for start, end in np.argwhere(vacated[:, None] | vacated).tolist():
            value, figure = grid.value(rows[start], columns[end]), float(figures[start, end])
            if is_as_written(value, figure, matrix, layout.scale):
                block[rows[start], columns[end]] = ""
        if (block == "").any():
            edits.append(Edit(layout.corner.sheet, Block(0, 0, block.tolist())))
    return edits, checks


def _bare_sheet(book: Book, name: str, count: int) -> MatrixLayout | None:
    """Return the layout of a sheet that is meant for a matrix, but has none yet."""
    if not (sheet := input_sheet(book, name)):
        return None
    lines = (None,) * count
    return MatrixLayout(Cell(sheet, 0, 0), Area.at(0, 0), lines, lines, np.empty((0, 0)), 1.0)


def _labels(
    grid: Grid, layout: MatrixLayout, stops: Sequence[Stop], record: FetchRecord | None, matrix: int
) -> Labels:
    before = [record.stops[i] if i >= 0 else None for i in record.find(stops)] if record else []
    labels: Labels = {}
    ends = [layout.area.bottom, layout.area.right]
    for axis, lines in enumerate((layout.rows, layout.columns)):
        for index in (index for index, line in enumerate(lines) if line is None):
            old = before[index] if before else None
            cell = old and _label_cell(layout, axis, old.line(matrix, axis))
            if not (old and cell and _is_labelled(grid, cell, old.name)):
                ends[axis] += 1
                cell = _label_cell(layout, axis, ends[axis])
            labels[cell] = stops[index].name
    for cell in _in_the_way(grid, layout.area, *ends):
        cause = "The matrix needs room for new stops, and this cell is in the way."
        raise InputError(Fault(cause, "Insert blank rows and columns, or move it.", cell))
    return labels


def _label_cell(layout: MatrixLayout, axis: int, line: int) -> Cell:
    return layout.corner._replace(column=line) if axis else layout.corner._replace(row=line)


def _is_labelled(grid: Grid, cell: Cell, name: str) -> bool:
    return name_key(label_text(grid.value(cell.row, cell.column))) == name_key(name)


def _in_the_way(grid: Grid, area: Area, bottom: int, right: int) -> Iterator[Cell]:
    for row in range(area.top, bottom + 1):
        for column in range(area.left if row > area.bottom else area.right + 1, right + 1):
            if grid.value(row, column) is not None:
                yield Cell(grid.name, row, column)


def _with_labels(book: Book, labels: Labels) -> Book:
    changed = {cell.sheet for cell in labels}

    def load(sheet: str) -> Grid:
        if sheet not in changed:
            return book.grid(sheet)
        rows = [list(row) for row in book.grid(sheet).rows]
        for (_, row, column), text in (item for item in labels.items() if item[0].sheet == sheet):
            rows += [[] for _ in range(row + 1 - len(rows))]
            rows[row] += [None] * (column + 1 - len(rows[row]))
            rows[row][column] = text
        return replace(book.grid(sheet), rows=rows)

    return replace(
        book, load_grid=load, load_head=lambda s: load(s) if s in changed else book.head(s)
    )
