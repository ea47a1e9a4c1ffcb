"""Warns of what a planner says about the stops in places where xlpy doesn't apply it."""

from __future__ import annotations

from collections.abc import Container, Iterator
from contextlib import suppress

from xlpy.cells import Cell
from xlpy.errors import Check, InputError
from xlpy.model.settings import SETTINGS, attribute_of
from xlpy.model.trip import Trip
from xlpy.model.words import listing, name_key
from xlpy.reading.rules.truck_table import truck_sheets
from xlpy.reading.rules.unused_columns import unused_column
from xlpy.reading.stop_lists.stops import input_sheet, label_text
from xlpy.reading.text.words import MEASURES, topic_of
from xlpy.sheets.book import Book, Grid
from xlpy.sheets.marks import own_sheets

_NAMING_STOPS = ("start", "end", "leave_out")


def overlooked(book: Book, trip: Trip, used: Container[Cell] = ()) -> Iterator[Check]:
    """Yield a warning for each stray stop on Settings, and each other list with rules.

    ``used`` holds the headers of columns that the caller applies itself.
    """
    names = {name_key(name) for name in trip.names}
    if settings := input_sheet(book, "Settings"):
        yield from _beside_values(book.grid(settings), names)
    sources = {source.sheet for source in (trip.distance_source, trip.time_source) if source}
    if all(stop.cell and stop.cell.sheet in sources for stop in trip.stops):
        known = {*sources, *own_sheets(book), *truck_sheets(book), settings}
        for sheet in sorted({*book.sheet_names} - known):
            with suppress(InputError):
                yield from _rules_in_list(book.head(sheet), names, used)


def _beside_values(grid: Grid, names: set[str]) -> Iterator[Check]:
    for row, values in enumerate(grid.rows):
        texts = [label_text(value) for value in values]
        at = next((n for n, text in enumerate(texts) if attribute_of(text) in _NAMING_STOPS), None)
        for column in range(at + 2, len(texts)) if at is not None else ():
            if name_key(texts[column]) in names:
                setting = SETTINGS[str(attribute_of(texts[at or 0]))].name
                caveat = f'{setting} ignores "{texts[column]}".'
                message = f"{caveat} Only the cell after the name counts. Put ; between stops."
                yield Check(
                    "setting-not-used", message, Cell(grid.name, row, column), caveat=caveat
                )


def _rules_in_list(head: Grid, names: set[str], used: Container[Cell]) -> Iterator[Check]:
    """Find a sheet with one column of the trip's stops, and columns of rules beside it."""
    rows_by_column: dict[int, list[int]] = {}
    for row, values in enumerate(head.rows):
        for column, value in enumerate(values[:50]):
            if isinstance(value, str) and name_key(value) in names:
                rows_by_column.setdefault(column, []).append(row)
    lists = [rows for rows in rows_by_column.values() if 2 * len(rows) > min(len(names), 30)]
    if len(lists) != 1 or not (top := lists[0][0]):
        return
    rules = [
        f'"{header}"'
        for column, header in enumerate(map(label_text, head.rows[top - 1]))
        if Cell(head.name, top - 1, column) not in used
        and topic_of(header) not in MEASURES
        and (name_key(header) == "include" or unused_column(header, Cell(head.name, 0, 0)))
    ]
    if rules:
        caveat = f'The tours ignore {listing(rules)} on "{head.name}".'
        message = f"{caveat} To have that list read, call its sheet Stops."
        yield Check("column-not-used", message, Cell(head.name, top - 1, 0), caveat=caveat)
