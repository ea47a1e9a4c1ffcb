"""Finding a matrix by its figures, where labels are missing on one side or both, or don't match."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import replace
from itertools import islice

from xlpy.cells import Area, Cell
from xlpy.errors import Check, Fault
from xlpy.reading.stop_lists.stops import StopList, label_text, repeated
from xlpy.reading.tables.matrix_axes import (
    Axis,
    is_on_diagonal,
    labelled_table,
    left_out,
    with_own_names,
)
from xlpy.reading.tables.table import Label, Table, indices, is_counting
from xlpy.reading.text.quantities import bare_number, is_entry, is_figure, is_word
from xlpy.reading.text.words import is_summary
from xlpy.sheets.book import Grid, Value

# How R, Julia, MATLAB and Excel head the columns that nobody has named: V1, x1, Var1, Column1.
_DEFAULT_HEADER = re.compile(r"(?i)^(?:v|x|var|column) ?(?=\d)")


def block_at(grid: Grid, row: int, column: int) -> Area:
    """Return the rectangle of figures that grows from its first cell."""
    top, left, bottom, right = row, column, row, column
    while True:
        before = (left, bottom, right)
        while _are_entries(grid.value(r, right + 1) for r in range(top, bottom + 2)):
            right += 1
        while _are_entries(grid.value(r, left - 1) for r in range(top, bottom + 2)):
            left -= 1
        while bottom + 1 < len(grid.rows) and _are_entries(grid.rows[bottom + 1][left : right + 1]):
            bottom += 1
        if before == (left, bottom, right):
            return Area(top, left, bottom, right)


def _are_entries(values: Iterable[Value]) -> bool:
    filled = list(islice((v for v in values if v is not None and label_text(v)), 9))
    return bool(filled) and 2 * sum(map(is_entry, filled)) >= len(filled)


def block_table(grid: Grid, block: Area, known: StopList, labels: str) -> Table:
    """Return a block of figures as a matrix, with whatever labels it has."""
    block = _with_diagonal(grid, _without_count(grid, block))
    rows = Axis(grid, "row", block.left - 1, _rows(grid, block), known)
    columns = Axis(grid, "column", block.top - 1, range(block.left, block.right + 1), known)
    totals = [
        axis for axis, other in ((rows, columns), (columns, rows)) if _has_totals(axis, other)
    ]
    rows, columns = (
        axis.only(axis.lines[:-1]) if axis in totals else axis for axis in (rows, columns)
    )
    table = _with_labels(rows, columns, block.right, labels)
    for axis in totals:
        label = axis.labels[axis.lines[-1]]
        if not is_summary(label.text):
            first = axis.cell(axis.lines[-1], (columns if axis.noun == "row" else rows).lines[0])
            table.checks.append(left_out(label._replace(cell=first), axis.noun, "totals"))
    return table


def _with_labels(rows: Axis, columns: Axis, right: int, labels: str) -> Table:
    has_rows, has_columns = rows.has_names, columns.has_names
    if has_columns and not has_rows:
        last = replace(rows, label_line=right + 1)
        if 2 * len(last.by_key.keys() & columns.by_key.keys()) > len(rows.lines):
            return labelled_table(last, columns)
    if labels != "no":
        down, across = _has_numbers(rows, columns, labels), _has_numbers(columns, rows, labels)
        if down and not has_rows:
            rows, columns = (
                replace(rows, label_line=columns.lines[0]),
                columns.only(columns.lines[1:]),
            )
        if across and not has_columns:
            rows, columns = rows.only(rows.lines[1:]), replace(columns, label_line=rows.lines[0])
        has_rows, has_columns = has_rows or down, has_columns or across
    if has_rows and has_columns:
        axis = _named_axis(rows, columns)
        if axis is None:
            return labelled_table(rows, columns)
    else:
        axis = rows if has_rows else columns if has_columns else None
    area = Area(rows.lines[0] - has_columns, columns.lines[0] - has_rows, rows.lines[-1], right)
    return _by_position(rows, columns, axis, area)


def _without_count(grid: Grid, block: Area) -> Area:
    """Drop a first row that only gives the number of stops, as files for programs often do."""
    height, width = block.shape
    first, *rest = (grid.value(block.top, column) for column in range(block.left, block.right + 1))
    is_count = height - 1 == width == bare_number(first) and not any(map(label_text, rest))
    return block._replace(top=block.top + 1) if is_count else block


def _with_diagonal(grid: Grid, block: Area) -> Area:
    """Add the empty row and column of a triangle that leaves out its diagonal."""
    size, width = block.shape
    steps = range(min(size, 30))
    if size != width or size < 2:
        return block
    diagonal = [bare_number(grid.value(block.top + n, block.left + n)) for n in steps]
    if not all(diagonal) or (len(set(diagonal)) == 1 and (diagonal[0] or 0) >= 999):
        return block
    pairs = [(first, second) for second in steps for first in range(second)]
    if not any(is_figure(grid.value(block.top + a, block.left + b)) for a, b in pairs):
        has_header = is_word(grid.value(block.top - 1, block.left + 1))
        return block if has_header else block._replace(top=block.top - 1, right=block.right + 1)
    if not any(is_figure(grid.value(block.top + b, block.left + a)) for a, b in pairs):
        has_labels = is_word(grid.value(block.top + 1, block.left - 1))
        return block if has_labels else block._replace(left=block.left - 1, bottom=block.bottom + 1)
    return block


def _rows(grid: Grid, block: Area) -> list[int]:
    """Return a block's rows, with those after blank rows if they complete the square."""
    height, width = block.shape
    rows = list(range(block.top, block.bottom + 1))
    if height >= width:
        return rows
    later = []
    for row in range(block.bottom + 1, min(len(grid.rows), block.top + 3 * width)):
        values = grid.rows[row][block.left : block.right + 1]
        if _are_entries(values):
            later.append(row)
        elif any(map(label_text, values)):
            break
    return rows + later if height + len(later) == width else rows


def _has_totals(axis: Axis, other: Axis) -> bool:
    """Return whether the last line holds totals. A stop's distances may add up too, by chance."""
    if len(axis.lines) <= 3 or not axis.sums_up(axis.lines[-1], other.lines[:-1]):
        return False
    # A first line of numbers for labels shifts the diagonal, which always ends in the last cell.
    *diagonal, own = [*map(axis.value, axis.lines[::-1], other.lines[::-1])][::-1]
    return not is_on_diagonal(own, diagonal[1:] if len(axis.lines) == len(other.lines) else [])


def _has_numbers(axis: Axis, other: Axis, labels: str) -> bool:
    """Return whether the first figure of each line is its label."""
    if min(len(axis.lines), len(other.lines)) < 2:
        return False
    texts = [label_text(axis.value(line, other.lines[0])) for line in axis.lines]
    if len(other.lines) == len(axis.lines) + 1:
        return labels == "yes" or is_counting(texts)
    if len(axis.lines) != len(other.lines) or len(axis.lines) < 3 or other.has_names:
        return False
    # Labels leave the corner blank, where the rest of the diagonal is filled.
    diagonal = (axis.value(*cell) for cell in zip(axis.lines[1:], other.lines[1:], strict=True))
    return labels == "yes" or (not texts[0] and all(texts[1:]) and all(map(label_text, diagonal)))


def _named_axis(rows: Axis, columns: Axis) -> Axis | None:
    """Return the axis with names, if the other is only numbered in order."""
    for axis, other in ((rows, columns), (columns, rows)):
        counted = [_DEFAULT_HEADER.sub("", label.text) for label in other.labels.values()]
        counts = ([str(first + n) for n in range(len(axis.lines))] for first in (0, 1))
        if counted in counts and axis.has_names and not _share_names(axis, other):
            return axis
    return None


def _share_names(axis: Axis, other: Axis) -> bool:
    return other.has_names and not axis.by_key.keys().isdisjoint(other.by_key)


def _by_position(rows: Axis, columns: Axis, axis: Axis | None, area: Area) -> Table:
    grid, size = rows.grid, len(rows.lines)
    table = Table(grid, area, [], indices(rows.lines), indices(columns.lines))
    if size != len(columns.lines):
        table.rows = table.columns = indices([])
        cause = f"The matrix has {size:,} rows of figures but {len(columns.lines):,} columns."
        mend = "Give it a row and a column for each stop, or set Distance range or Time range."
        first = Cell(grid.name, max(area.top, 0), max(area.left, 0))
        table.problems.append(Fault(cause, mend, first))
        return table
    table.area = area._replace(top=max(area.top, 0), left=max(area.left, 0))
    cells = [Cell(grid.name, *place) for place in zip(rows.lines, columns.lines, strict=True)]
    diagonal = [grid.value(cell.row, cell.column) for cell in cells]
    if all(map(is_word, diagonal)):
        texts = [label_text(value) for value in diagonal]
        table.labels = list(map(Label, texts, rows.known.keys(texts), cells))
    elif axis:
        table.labels = list(with_own_names(axis, table).labels.values())
        message = f"Only the {axis.noun}s are named. The other side was taken in the same order."
        table.checks.append(Check("by-position", message, table.first_cell))
    else:
        table.form = "unlabelled"
        firsts = [Cell(grid.name, max(row, 0), table.area.left) for row in rows.lines]
        table.labels = [Label(str(n), str(n), cell) for n, cell in enumerate(firsts, 1)]
    table.problems += _label_faults(table.labels)
    if len({number for value in diagonal if (number := bare_number(value))}) > 1:
        cause = "The matrix lacks labels, and its diagonal isn't 0, so its order can't be told."
        mend = "Put the stops' names along its top and down its left, or clear the diagonal."
        table.problems.append(Fault(cause, mend, table.first_cell))
    return table


def _label_faults(labels: list[Label]) -> list[Fault]:
    first = {label.key: label for label in reversed(labels)}
    return [
        repeated(label.text, label.cell, first[label.key].cell)
        if label.key
        else Fault("This stop has no label.", "Type its name here.", label.cell)
        for label in labels
        if not label.key or first[label.key] is not label
    ]
