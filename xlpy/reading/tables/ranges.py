"""Finds the tables that the settings Distance range and Time range point to."""

from __future__ import annotations

from collections.abc import Sequence

from xlpy.cells import Area, parse_reference
from xlpy.model.words import name_key
from xlpy.reading.stop_lists.stops import StopList
from xlpy.reading.tables.captions import add_titles
from xlpy.reading.tables.table import Table
from xlpy.reading.tables.table_search import find_tables
from xlpy.sheets.book import Book, Grid


def resolve(book: Book, text: str, sheets: Sequence[str]) -> tuple[str | None, Area | None]:
    """Return the sheet and the area that a setting means. Either may be left open.

    Raises
    ------
    ValueError
        With the cause as its text.
    """
    by_key = {name_key(sheet): sheet for sheet in sheets}
    text = text.strip().removeprefix("=")
    scope, _, name = text.rpartition("!")
    defined = {
        entry.refers_to
        for entry in book.names
        if name_key(entry.name) == name_key(name)
        and (not scope or name_key(entry.sheet or "") == name_key(scope.strip("'")))
    }
    if len(defined) > 1:
        raise ValueError(f'Several sheets have a range called "{name}".')
    if not defined and name_key(text.strip("'")) in by_key:
        return by_key[name_key(text.strip("'"))], None
    reference = next(iter(defined), text)
    try:
        sheet, area = parse_reference(reference)
    except ValueError:
        if defined:
            raise ValueError(f'"{text}" stands for {reference}, not one block of cells.') from None
        raise ValueError(f'There is no sheet or named range called "{text}".') from None
    if sheet and name_key(sheet) not in by_key:
        raise ValueError(f'There is no input sheet called "{sheet}".')
    return sheet and by_key[name_key(sheet)], area


def tables_within(grid: Grid, area: Area, known: StopList, labels: str) -> list[Table]:
    """Return the tables in an area. Labels just outside the area are used too."""
    whole = find_tables(grid, known, labels)
    if area.shape == (1, 1):
        touched = [table for table in whole if table.area.overlaps(area)]
        return [table for table in touched if area.left in table.columns] or touched
    tables = []
    for margin in (1, 0):
        wider = area._replace(top=max(area.top - margin, 0), left=max(area.left - margin, 0))
        tables = [table for table in find_tables(_cut(grid, wider), known, labels) if table.labels]
        body = [(t.rows.min(), t.columns.min()) for t in tables if t.form == "matrix"]
        if body == [area[:2]]:
            break
    else:
        tables = find_tables(_cut(grid, area), known, labels)
    for table in tables:
        table.grid = grid
        table.titles = table.titles[:1] if table.form == "list" else []
        add_titles(table, [other for other in whole if not other.area.overlaps(table.area)])
    return tables


def _cut(grid: Grid, area: Area) -> Grid:
    """Return a sheet with nothing outside an area."""
    margin = [None] * area.left
    rows = [
        [*margin, *values[area.left : area.right + 1]] if len(values) > area.left else ()
        for values in grid.rows[area.top : area.bottom + 1]
    ]
    return Grid(grid.name, [*[()] * area.top, *rows], grid.separator)
