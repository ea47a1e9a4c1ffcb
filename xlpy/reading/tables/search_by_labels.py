"""Finding a matrix by its labels: a row and a column that name the same stops."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from xlpy.cells import Cell
from xlpy.errors import Fault
from xlpy.reading.stop_lists.stops import StopList, label_text
from xlpy.reading.tables.matrix_axes import Axis, labelled_table
from xlpy.reading.tables.table import Table, is_counting
from xlpy.reading.text.quantities import is_entry, is_figure, is_word
from xlpy.sheets.book import Grid

_LONGEST_GAP = 12
_MOST_LABEL_COLUMNS = 3


def find_labelled(grid: Grid, row: int, start: int, known: StopList, labels: str) -> Table | None:
    """Return the matrix whose header row begins at a cell, if there is one.

    ``labels`` is the setting of that name.
    """
    if is_word(grid.value(row + 1, start)) and is_word(grid.value(row + 2, start)):
        # A column of names, unless it is one of bad cells: then its neighbour has figures.
        below = [grid.value(row + step, start) for step in range(1, 8)]
        if not any(map(is_entry, below)):
            return None
    for at in range(start - 1, max(start - 1 - _MOST_LABEL_COLUMNS, -1), -1):
        axes = _axes(grid, row, start, at, known)
        if axes and (table := _table_if_labelled(*axes, labels)):
            return table
    return None


def _axes(grid: Grid, row: int, start: int, at: int, known: StopList) -> tuple[Axis, Axis] | None:
    across = Axis(grid, "column", row, _reach(Axis(grid, "column", row, [], known), start), known)
    if len(across.by_key) < 2:
        return None
    down = Axis(grid, "row", at, [], known)
    down = replace(down, lines=_reach(down, row + 1, 2 * len(across.lines) + 10))
    if len(across.by_key.keys() & down.by_key.keys()) < 2:
        return None
    columns = _own_lines(across, down)
    rows = _own_lines(down, columns)
    shared = len(rows.by_key.keys() & columns.by_key.keys())
    is_matrix = shared >= 2 and 2 * shared >= min(len(rows.by_key), len(columns.by_key))
    return (rows, columns) if is_matrix and not _is_further_down(rows, columns) else None


def _is_further_down(rows: Axis, columns: Axis) -> bool:
    """Return whether the rows' labels are those of a later matrix, beyond the header's own rows."""
    above = range(columns.label_line + 1, rows.lines[0])
    between = (r for r in above if rows.value(r, rows.label_line) is None)
    return sum(any(is_entry(rows.value(r, c)) for c in columns.lines[:8]) for r in between) > 1


def _reach(axis: Axis, start: int, most: int = 20_000) -> range:
    """Return the lines from a start up to the last label before a long gap."""
    end = line = start
    while line - end <= _LONGEST_GAP and most:
        line += 1
        if label_text(axis.value(line - 1, axis.label_line)):
            end, most = line, most - 1
    return range(start, end)


def _own_lines(axis: Axis, other: Axis) -> Axis:
    """Return the lines that belong to this matrix, and not to notes or the next one."""
    lines: list[int] = []
    skipped: list[int] = []
    seen = set()
    probe = [across for across, label in other.labels.items() if label.key in axis.by_key][:8]
    for line, label in axis.labels.items():
        is_new_stop = label.key in other.by_key and label.key not in seen
        if not is_new_stop and lines and _repeats_labels(axis, other, line, probe):
            break
        if is_new_stop:
            lines += [*skipped, line] if lines else [line]
            skipped = []
        elif label.key and not skipped:
            lines.append(line)
        elif lines:
            skipped.append(line)
        seen.add(label.key)
    while lines and not _is_part(axis, other, lines[-1], probe):
        lines.pop()
    return replace(axis, lines=lines)


def _repeats_labels(axis: Axis, other: Axis, line: int, probe: Sequence[int]) -> bool:
    """Return whether a line holds the labels of another matrix of the same stops."""
    values = [axis.value(line, across) for across in probe]
    if sum(map(is_word, values)) * 2 > len(values):
        keys = axis.known.keys([label_text(value) for value in values])
        return sum(key in other.by_key for key in keys) * 2 > len(values)
    texts = [other.labels[across].text for across in probe]
    return len(texts) > 1 and [label_text(value) for value in values] == texts


def _is_part(axis: Axis, other: Axis, line: int, probe: Sequence[int]) -> bool:
    key = axis.labels[line].key
    is_named = key in other.by_key or key in axis.known.names
    return is_named or any(is_entry(axis.value(line, across)) for across in other.lines)


def _table_if_labelled(rows: Axis, columns: Axis, labels: str) -> Table | None:
    """Return the table, unless its labels are the first figures of a matrix that has none."""
    axes = (rows, columns)
    if any(is_word(axis.value(line, axis.label_line)) for axis in axes for line in axis.lines):
        corner = rows.grid.value(columns.label_line, rows.label_line)
        if (rows.has_names and columns.has_names) or not is_figure(corner):
            return labelled_table(rows, columns)
    verdict = _are_numbers_labels(rows, columns) if labels == "auto" else labels == "yes"
    if verdict is False:
        return None
    table = labelled_table(rows, columns)
    if verdict is None:
        table.ambiguity = Fault(
            "The numbers in this matrix's first row and column may be labels, or figures.",
            "Set Labels to yes or no. Or, if they are labels, type a word such as From in this "
            "cell. If they are figures, insert a row and a column with the stops' names.",
            Cell(rows.grid.name, columns.label_line, rows.label_line),
        )
    return table


def _look_like_codes(rows: Axis, columns: Axis) -> bool:
    """Return whether the labels are rising whole numbers, around figures that differ each way."""
    codes = [label.text for label in columns.labels.values()]
    if len(codes) < 4 or not all(map(str.isdecimal, codes)) or codes != sorted(codes, key=int):
        return False
    lines = list(zip(rows.lines, columns.lines, strict=False))[:10]
    return any(rows.value(a, d) != rows.value(c, b) for a, b in lines for c, d in lines)


def _are_numbers_labels(rows: Axis, columns: Axis) -> bool | None:
    """Judge a first row and column of like numbers, which a symmetric matrix has too."""
    corner = rows.grid.value(columns.label_line, rows.label_line)
    if is_word(corner):
        return True
    down, across = (
        [label.text for label in s.labels.values() if label.key] for s in (rows, columns)
    )
    counts = is_counting(across) or is_counting(down)
    diagonal = [
        label_text(rows.value(line, columns.by_key[key]))
        for key, line in rows.by_key.items()
        if key in columns.by_key
    ]
    if label_text(corner):
        if counts and label_text(corner) not in diagonal:
            return True
        is_alike = len(across) > 2 and sorted(down) == sorted(across)
        return None if is_alike and (counts or _look_like_codes(rows, columns)) else False
    stops = rows.known.names
    if counts or (stops and stops <= rows.by_key.keys()) or all(diagonal):
        return True
    are_codes = all(text.isdecimal() for text in across) and len(set(across)) == len(across)
    if not are_codes or sorted(down) != sorted(across):
        return False
    return True if down != across else None
