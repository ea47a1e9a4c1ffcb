"""Reads a long list, which has a row for each leg, into one table for each column of figures."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from xlpy.cells import Area, Cell
from xlpy.errors import Check, Fault, InputError
from xlpy.model.trip import MOST_STOPS
from xlpy.reading.stop_lists.stops import StopList, label_text, unreadable
from xlpy.reading.tables.leg_columns import (
    Header,
    columns_by_content,
    heads_units,
    list_headers,
    split_leg,
)
from xlpy.reading.tables.misspellings import check_spelling
from xlpy.reading.tables.table import Label, Table, indices
from xlpy.reading.tables.twin_columns import without_twins
from xlpy.reading.tables.ways_back import with_ways_back
from xlpy.reading.text.quantities import bare_number, is_entry, is_word
from xlpy.reading.text.words import MEASURES, is_summary, plain, units_in
from xlpy.sheets.book import Grid, Value


def find_lists(grid: Grid, row: int, known: StopList) -> list[Table]:
    """Return a table for each column of distances or times of the lists that begin in a row."""
    headers = list_headers(grid, row) or columns_by_content(grid, row)
    return [table for header in headers for table in _tables(grid, row, header, known)]


def _tables(grid: Grid, row: int, header: Header, known: StopList) -> list[Table]:
    start, end, figures = header.start, header.end, header.figures
    problems: list[Fault] = []
    legs = list(_legs(grid, row, header, problems))
    if not legs:
        return []
    first: dict[Value, Cell] = {}
    for line, start_name, end_name in legs:
        if start_name not in first:
            first[start_name] = Cell(grid.name, line, start)
        if end_name not in first:
            first[end_name] = Cell(grid.name, line, end)
    texts = [label_text(name) for name in first]
    keys = known.keys(texts)
    labels: dict[str, Label] = {}
    for label in map(Label, texts, keys, first.values()):
        labels.setdefault(label.key, label)
    if len(labels) > MOST_STOPS:
        cause = f"The list has {len(labels):,} stops, and xlpy takes up to {MOST_STOPS:,}."
        raise InputError(Fault(cause, "Split it into smaller trips.", Cell(grid.name, row, start)))
    places = {key: place for place, key in enumerate(labels)}
    stop_of = {name: places[key] for name, key in zip(first, keys, strict=True)}
    rows = np.full((len(labels), len(labels)), -1, dtype=np.int32)
    lines = indices([leg[0] for leg in legs])
    pairs = tuple(indices([stop_of[leg[side]] for leg in legs]) for side in (1, 2))
    np.maximum.at(rows, pairs, lines)
    is_repeat = (rows[pairs] != lines) & (pairs[0] != pairs[1])
    repeats = list(zip(lines[is_repeat].tolist(), rows[pairs][is_repeat].tolist(), strict=True))
    area = Area(row, min(start, end, *figures), legs[-1][0], max(start, end, *figures))
    tables = []
    for column in figures:
        table = Table(grid, area, list(labels.values()), rows, indices([column]), "list")
        table.titles.append((_title(table, legs[0][0]), Cell(grid.name, row, column)))
        table.problems += [*problems, *_contradictions(grid, repeats, column)]
        check_spelling(table)
        if header.is_guess:
            message = (
                "No header says From and To, so each leg was taken to start in this column. If "
                "it ends here, head the two columns To and From."
            )
            table.checks.append(Check("direction", message, Cell(grid.name, row, start), False))
        tables.append(table)
    return without_twins(with_ways_back(tables))


def _title(table: Table, first_leg: int) -> str:
    """Return a column's header, with the unit that stands under it or in the next column."""
    grid, top, column = table.grid, table.area.top, int(table.columns[0])
    if top == first_leg:
        return ""
    cells = {grid.value(top + 1, column)} if top + 1 < first_leg else set()
    if heads_units(label_text(grid.value(top, column + 1))):
        cells |= {grid.value(row, column + 1) for row in table.rows[table.rows >= 0].tolist()}
    units = sorted(set(filter(None, map(_as_unit, cells))))
    if any(len(units_in(" ".join(units), measure)) > 1 for measure in MEASURES):
        cause = f"The legs are in different units: {' and '.join(units)}."
        mend = "Convert them to one, or put each unit in its figure's cell, as in 850 m."
        table.problems.append(Fault(cause, mend, Cell(grid.name, top, column + 1)))
    return " ".join([label_text(grid.value(top, column)), *units[:1]])


def _as_unit(value: Value) -> str:
    """Return the unit that a cell names, in brackets, or else nothing."""
    unit = f"({label_text(value).strip('()[]')})"
    is_unit = is_word(value) and any(units_in(unit, measure) for measure in MEASURES)
    return unit if is_unit else ""


def _legs(
    grid: Grid, top: int, header: Header, problems: list[Fault]
) -> Iterator[tuple[int, Value, Value]]:
    """Yield the row and the two stops of each leg."""
    start, end, figures = header.start, header.end, header.figures
    titles = grid.rows[top] if header.has_titles else None
    is_name: dict[Value, bool] = {}
    # Merged cells and pivot tables name each start once, at the top of its legs.
    sample = [row for row in range(top + 1, top + 200) if label_text(grid.value(row, end))]
    is_grouped = 2 * sum(grid.value(row, start) is None for row in sample) >= len(sample) > 3
    last: Value = None
    width, last_name = len(grid.rows[top]), max(start, end)
    has_units = all(_as_unit(grid.value(top + 1, column)) for column in figures)
    first = top + header.has_titles + (header.has_titles and has_units)
    for row, values in enumerate(grid.rows[first:], first):
        if not values or values == titles:
            continue
        if header.joint:
            names = split_leg(grid.value(row, start), header.joint)
        elif len(values) > last_name:
            names = values[start], values[end]
        else:
            names = grid.value(row, start), grid.value(row, end)
        if is_grouped and names[0] is None and names[1] is not None:
            names = last, names[1]
        last = names[0]
        if not (is_name.get(names[0]) and is_name.get(names[1])):
            if row > top and _starts_another(grid, row, header):
                return
            if names[0] == names[1] and is_summary(label_text(names[0])):
                continue
            cells = Cell(grid.name, row, start), Cell(grid.name, row, end)
            faults = list(map(_joined_name_fault if header.joint else _name_fault, names, cells))
            is_name |= {name: not fault for name, fault in zip(names, faults, strict=True)}
            if any(faults):
                is_total = any(_is_total(label_text(value)) for value in grid.rows[row])
                has_figures = any(is_entry(grid.value(row, column)) for column in figures)
                if has_figures and not is_total and any(map(label_text, names)):
                    problems += filter(None, faults)
                continue
        if len(values) > width and grid.separator and titles and any(values[width:]):
            cause = "This row has more cells than the header, so its figures may have shifted."
            mend = 'A number or name with a comma needs quotes, as in "12,5".'
            problems.append(Fault(cause, mend, Cell(grid.name, row, width)))
        yield row, *names


def _starts_another(grid: Grid, row: int, header: Header) -> bool:
    """Return whether a row heads another list, or a matrix, under this list."""
    if any(abs(other.start - header.start) < 2 for other in list_headers(grid, row)):
        return True
    labels = [grid.value(row, column) for column in range(header.end, header.end + 3)]
    return not grid.rows[row - 1] and all(map(is_word, labels))


def _is_total(text: str) -> bool:
    return is_summary(text) or plain(text).endswith(" total")


def _name_fault(name: Value, cell: Cell) -> Fault | None:
    if label_text(name):
        return unreadable(name, cell)
    return Fault("This leg lacks a stop.", "Type its name here.", cell)


def _joined_name_fault(name: Value, cell: Cell) -> Fault | None:
    if label_text(name):
        return unreadable(name, cell)
    mend = "Write it like the other legs, or give the stops a column From and one To."
    return Fault("This leg's two stops can't be told apart.", mend, cell)


def _contradictions(grid: Grid, repeats: list[tuple[int, int]], column: int) -> Iterator[Fault]:
    for row, last in repeats[:1000]:
        here, there = grid.value(row, column), grid.value(last, column)
        if here != there and (bare_number(here) is None or bare_number(here) != bare_number(there)):
            cause = f"This leg is listed again in row {last + 1}, with another figure."
            yield Fault(cause, "Remove one of the rows.", Cell(grid.name, row, column))
