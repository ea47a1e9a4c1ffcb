"""Finding every matrix and long list on a sheet, and the titles that belong to each."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from xlpy.cells import Area, Cell
from xlpy.errors import Fault, InputError
from xlpy.model.trip import MOST_STOPS
from xlpy.reading.stop_lists.stops import StopList, label_text
from xlpy.reading.tables.captions import add_titles
from xlpy.reading.tables.long_list import find_lists
from xlpy.reading.tables.search_by_figures import block_at, block_table
from xlpy.reading.tables.search_by_labels import find_labelled
from xlpy.reading.tables.table import Table
from xlpy.reading.text.quantities import is_entry, is_figure, is_word
from xlpy.reading.text.words import is_summary
from xlpy.sheets.book import Grid

# A header may begin with a corner, a number and a country before its first label.
_LEADING_CELLS = 4
# More rows than this, with the same cells filled, are records such as orders.
_LONG = 100
_WIDEST_RECORD = 60


def check_width(head: Grid) -> None:
    """Refuse a matrix of too many stops from its first rows, before the rest is loaded."""
    wide = [row for row, values in enumerate(head.rows) if len(values) > MOST_STOPS]
    for row in wide[:1]:
        values, count = head.rows[row], 0
        below = head.rows[wide[1]] if wide[1:] else ()
        for column, value in enumerate(values):
            text = label_text(value)
            is_beside = column < len(below) and is_word(below[column])
            is_corner = column == 0 and is_word(value) and is_figure(values[1])
            if count > MOST_STOPS and not text:
                break
            count = count + 1 if text and not (is_beside or is_corner) else 0
            count -= bool(count) and is_summary(text)
        if count > MOST_STOPS:
            cause = f"The matrix has {count:,} stops, and xlpy takes up to {MOST_STOPS:,}."
            raise InputError(Fault(cause, "Split it into smaller trips.", Cell(head.name, row, 0)))


def find_tables(grid: Grid, known: StopList, labels: str) -> list[Table]:
    """Return a sheet's tables in reading order. ``labels`` is the setting of that name."""
    tables: list[Table] = []
    taken: list[Area] = []
    passed: list[Area] = []
    for row in _rows_to_search(grid):
        taken = [area for area in taken if area.bottom >= row]
        passed = [area for area in passed if area.bottom >= row]
        if not taken and (lists := find_lists(grid, row, known)):
            tables += lists
            taken += [_whole_list(grid, table.area) for table in lists]
        for run in _runs(grid, row, taken):
            table = _labelled_at(grid, row, run, known, labels, taken)
            if table := table or _block_at(grid, row, run, known, labels, taken, passed):
                tables.append(table)
    for table in tables:
        add_titles(table, tables)
    return tables


def _rows_to_search(grid: Grid) -> Iterator[int]:
    """Yield the rows where a table may begin, which leaves out most of a long list of records."""
    seen: dict[object, int] = {}
    for row, values in enumerate(grid.rows):
        if len(values) >= _WIDEST_RECORD:
            yield row
            continue
        blanks = values.count(None)
        if len(values) - blanks < 2:
            # After a blank row or a title, anything may follow.
            seen.clear()
        shape = tuple(value is None for value in values) if blanks else len(values)
        seen[shape] = seen.get(shape, 0) + 1
        if values and seen[shape] <= _LONG:
            yield row


def _whole_list(grid: Grid, area: Area) -> Area:
    """Return a list's area with the columns that aren't read, such as one of row numbers."""
    left, right = area.left, area.right
    while label_text(grid.value(area.top, right + 1)):
        right += 1
    while all(label_text(grid.value(row, left - 1)) for row in (area.top + 1, area.bottom)):
        left -= 1
    return area._replace(left=left, right=right)


def _runs(grid: Grid, row: int, taken: Sequence[Area]) -> Iterator[range]:
    """Yield each unbroken run of filled cells that no table has taken, even meanwhile."""
    values = grid.rows[row]
    column = 0
    while column < len(values):
        if area := next((a for a in taken if a.left <= column <= a.right), None):
            column = area.right + 1
            continue
        end = column
        while end < len(values) and values[end] is not None and label_text(values[end]):
            end += 1
        count = len(taken)
        if end > column:
            yield range(column, end)
        if len(taken) == count or taken[-1].right < column:
            column = max(end, column + 1)
        else:
            column = taken[-1].right + 1


def _labelled_at(
    grid: Grid, row: int, run: range, known: StopList, labels: str, taken: list[Area]
) -> Table | None:
    """Return the matrix whose header row is a run of cells, and add its area to ``taken``."""
    for start in run[:_LEADING_CELLS]:
        if table := find_labelled(grid, row, start, known, labels):
            taken.append(table.area)
            return table
    return None


def _block_at(
    grid: Grid,
    row: int,
    run: range,
    known: StopList,
    labels: str,
    taken: list[Area],
    passed: list[Area],
) -> Table | None:
    """Return the block of figures that begins in a run of cells, and add its area to ``taken``.

    A long block that is no table goes into ``passed``, so as not to be measured from each row.
    """
    start = next((column for column in run if is_entry(grid.value(row, column))), -1)
    if start < 0 or any(area.left <= start <= area.right for area in passed):
        return None
    block = block_at(grid, row, start)
    if block.shape[1] < 2 or any(block.overlaps(area) for area in taken):
        passed += [block] if block.shape[0] > _LONG else []
        return None
    table = block_table(grid, block, known, labels)
    if block.shape[0] < 2 and not table.labels:
        return None
    taken.append(block._replace(bottom=max(block.bottom, table.area.bottom)))
    return table
