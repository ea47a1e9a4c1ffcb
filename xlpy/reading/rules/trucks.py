"""Reads the Trucks sheet, having decided that it is meant for xlpy.

A planner may keep a register of vehicles under the same name. So a sheet counts for sure only with
a Count, or with a Capacity for the stops' loads. Any other must be sound, and have nothing but
xlpy's columns.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from xlpy.cells import Cell
from xlpy.errors import Check, InputError
from xlpy.model.settings import Settings, TruckRow
from xlpy.model.settings.tables import TABLES_SHEET, TRUCK_HEADERS
from xlpy.model.trip import Trip
from xlpy.model.words import counted, listing, name_key
from xlpy.reading.rules.load_columns import LoadColumn
from xlpy.reading.rules.load_headers import Clarity
from xlpy.reading.rules.truck_rows import TruckColumns, sort_columns, truck_rows
from xlpy.reading.rules.truck_table import truck_columns, truck_sheets
from xlpy.reading.stop_lists.stops import StopList
from xlpy.sheets.book import Book, Grid

_NOT_READ = "trucks-not-read"
_COLUMNS = listing(["Name", *TRUCK_HEADERS.values()])


class _NotMeantError(Exception):
    """A sheet isn't xlpy's table of trucks. The text says why, and what would make it one."""


def with_trucks(
    book: Book, known: StopList, loads: Sequence[LoadColumn], settings: Settings
) -> tuple[Settings, list[Check]]:
    """Return the settings with the book's trucks, if it lists any, and what to say of them.

    Raises InputError with the bad cells of a sheet that is surely meant.
    """
    checks: list[Check] = []
    for sheet in truck_sheets(book):
        try:
            rows, notes = _read(book.grid(sheet), known, loads)
            if rows and settings.trucks:
                raise _NotMeantError("another sheet lists the trucks. Put them all on one.")
        except _NotMeantError as reason:
            message = f'The sheet "{sheet}" wasn\'t used: {reason}'
            caveat = f'The tours ignore the sheet "{sheet}".'
            checks.append(Check(_NOT_READ, message, Cell(sheet, 0, 0), caveat=caveat))
            continue
        if rows:
            settings = replace(settings, trucks=tuple(rows))
            checks += [_found(settings, sheet), *notes]
    return settings, checks


def without_false_alarms(checks: Sequence[Check], trip: Trip) -> list[Check]:
    """Drop the warning that a sheet wasn't used, if the stops or a matrix came from it."""
    used = {at.sheet for at in (trip.distance_source, trip.time_source, trip.stops[0].cell) if at}
    return [c for c in checks if not (c.code == _NOT_READ and c.cell and c.cell.sheet in used)]


def _read(
    grid: Grid, known: StopList, loads: Sequence[LoadColumn]
) -> tuple[list[TruckRow], list[Check]]:
    """Return a sheet's trucks, or none if it is blank or is known for something else."""
    columns = truck_columns(grid)
    table = sort_columns(columns, {unit for each in loads for unit in each.loads.units})
    is_blank = not (table.used or table.unused) if columns else not any(map(any, grid.rows))
    if is_blank or (not columns and name_key(grid.name) == name_key(TABLES_SHEET)):
        return [], []
    if not table.used.keys() & TRUCK_HEADERS.keys():
        raise _NotMeantError(f"it gives no Count or Capacity. xlpy reads the columns {_COLUMNS}.")
    has_loads = any(each.header.clarity < Clarity.VAGUE for each in loads)
    is_sure = "truck_count" in table.used or ("capacity" in table.used and has_loads)
    if not is_sure and (doubt := _doubt(table, known)):
        raise _NotMeantError(f"{doubt} To plan with these trucks, add a column Count.")
    try:
        rows, checks = truck_rows(table.used)
    except InputError as error:
        if is_sure:
            raise
        raise _NotMeantError(f"see {error.problems[0]}") from None
    return rows, [*checks, *_unused(table)]


def _doubt(table: TruckColumns, known: StopList) -> str | None:
    """Return what makes a table look like a planner's own register."""
    if table.unused:
        return f"with its column {table.unused[0].title}, it looks like a list of your own."
    for column in (table.used[role] for role in ("start", "end") if role in table.used):
        places = {name_key(text) for text in column.texts} - {"", "any", "start"}
        if known.stops and places and places.isdisjoint(known.names):
            return f"its column {column.title} names none of the stops."
    return None


def _unused(table: TruckColumns) -> Iterator[Check]:
    titles = listing([column.title for column in table.unused] or [""])
    for column in table.unused:
        message = (
            f"The column {column.title} isn't applied, and the tours may break what it asks for. "
            f"xlpy reads one each of {_COLUMNS}. If it is only a note, head it Notes."
        )
        caveat = f'The tours ignore {titles} on "{column.header_cell.sheet}".'
        yield Check("column-not-used", message, column.header_cell, caveat=caveat)


def _found(settings: Settings, sheet: str) -> Check:
    kinds = [
        f"{own.as_typed('truck_count')}".removesuffix(".0") + f" × {row.name}"
        for row, own in zip(settings.trucks, settings.for_each_kind(), strict=True)
    ]
    kinds[8:] = [counted(len(kinds) - 8, "other")] * (len(kinds) > 8)
    message = f'The trucks were read from "{sheet}": {listing(kinds)}.'
    return Check("trucks-found", message, settings.trucks[0].cell, is_warning=False)
