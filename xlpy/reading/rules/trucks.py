"""Reads the Trucks sheet, having decided that it is meant for xlpy.

A planner may keep a register of vehicles under the same name. So a sheet counts for sure only with
a Count, or with a Capacity for the stops' loads. Any other must be sound, and have nothing but
xlpy's columns.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from xlpy.cells import Cell
from xlpy.errors import Check, InputError
from xlpy.model.settings import Settings, TruckRow
from xlpy.model.settings.tables import TABLES_SHEET, TRUCK_HEADERS
from xlpy.model.trip import Trip
from xlpy.model.words import counted, listing, name_key
from xlpy.reading.rules.load_cells import given
from xlpy.reading.rules.load_columns import LoadColumn
from xlpy.reading.rules.load_headers import Clarity, header_unit, load_header
from xlpy.reading.rules.truck_rows import TruckColumns, idle_rows, sort_columns, truck_rows
from xlpy.reading.rules.truck_table import NAME, lookalikes, truck_columns, truck_sheets
from xlpy.reading.stop_lists.list_column import ListColumn
from xlpy.reading.stop_lists.stop_words import mentions, words_in
from xlpy.reading.stop_lists.stops import StopList
from xlpy.sheets.book import Book, Grid

_NOT_READ = "trucks-not-read"
_COLUMNS = listing(["Name", *TRUCK_HEADERS.values()])
_OFF_ROAD = re.compile(r"\b(off.(the.)?road|out.of.service|not available)\b", re.IGNORECASE)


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
            listed, notes = _read(book.grid(sheet), known, loads, settings)
            if listed and settings.trucks:
                raise _NotMeantError("another sheet lists the trucks. Put them all on one.")
        except _NotMeantError as reason:
            checks.append(_not_read(sheet, str(reason)))
            continue
        if listed:
            settings = listed
            checks += [_found(settings, sheet), *notes]
    for sheet in lookalikes(book) if loads and not settings.trucks else ():
        checks.append(
            _not_read(sheet, "it seems to list trucks. To plan with them, call it Trucks.")
        )
    return settings, checks


def _not_read(sheet: str, reason: str) -> Check:
    message = f'The sheet "{sheet}" wasn\'t used: {reason}'
    caveat = f'The tours ignore the sheet "{sheet}".'
    return Check(_NOT_READ, message, Cell(sheet, 0, 0), caveat=caveat, leads=True)


def without_false_alarms(checks: Sequence[Check], trip: Trip) -> list[Check]:
    """Drop the warning that a sheet wasn't used, if the stops or a matrix came from it."""
    used = {at.sheet for at in (trip.distance_source, trip.time_source, trip.stops[0].cell) if at}
    return [c for c in checks if not (c.code == _NOT_READ and c.cell and c.cell.sheet in used)]


def _read(
    grid: Grid, known: StopList, loads: Sequence[LoadColumn], settings: Settings
) -> tuple[Settings | None, list[Check]]:
    """Return the settings with a sheet's trucks, or None if it is blank or for something else."""
    columns = truck_columns(grid)
    table = sort_columns(columns, {unit for each in loads for unit in each.loads.units})
    is_blank = not (table.used or table.unused) if columns else not any(map(any, grid.rows))
    if is_blank or (not columns and name_key(grid.name) == name_key(TABLES_SHEET)):
        return None, []
    if not table.used.keys() & TRUCK_HEADERS.keys():
        raise _NotMeantError(f"it gives no Count or Capacity. xlpy reads the columns {_COLUMNS}.")
    if "truck_count" not in table.used and (stops := _naming_stops(table, known)):
        raise _NotMeantError(f"its column {stops.title} lists stops, and it gives no Count.")
    has_loads = any(each.header.clarity < Clarity.VAGUE for each in loads)
    is_sure = "truck_count" in table.used or ("capacity" in table.used and has_loads)
    if not is_sure and (doubt := _doubt(table, known)):
        raise _NotMeantError(f"{doubt} To plan with these trucks, add a column Count.")
    try:
        rows, checks = truck_rows(table.used, settings.decimal_mark)
    except InputError as error:
        if is_sure:
            raise
        raise _NotMeantError(f"see {error.problems[0]}") from None
    listed = replace(settings, trucks=tuple(rows), idle_trucks=tuple(idle_rows(table.used)))
    checks += _off_the_road([c for c in columns if c not in table.used.values()], rows)
    checks += [*_unused(table), *_hidden(grid, rows), *_day_rate(table, settings)]
    return listed if rows else None, checks


def _naming_stops(table: TruckColumns, known: StopList) -> ListColumn | None:
    """Return the column by which a table with a header such as Pallets is one of stops' loads."""
    capacity = table.used.get("capacity")
    if capacity and load_header(capacity.header):
        for column in filter(None, (table.used.get(NAME), *table.unused)):
            if 2 * len(known.names & set(map(name_key, column.texts))) > len(column.texts):
                return column
    return None


def _hidden(grid: Grid, rows: Sequence[TruckRow]) -> Iterator[Check]:
    if hidden := [row for row in rows if row.cell and row.cell.row in grid.hidden_rows]:
        names = listing([row.name for row in hidden])
        caveat = f'The plan may use {names}, though hidden on "{grid.name}".'
        message = f"{caveat} A filter leaves nothing out. To leave a truck out, give it Count 0."
        yield Check("hidden-rows", message, hidden[0].cell, caveat=caveat)


def _off_the_road(columns: Sequence[ListColumn], rows: Sequence[TruckRow]) -> Iterator[Check]:
    """Name each truck that a column such as Status or Notes may mean to leave out."""
    names = {row.cell.row: row.name for row in rows if row.cell}
    for column in columns:
        for n in given(column):
            text = column.texts[n]
            is_unfit = mentions(column.header, "status") and not _is_fit(text)
            is_off = is_unfit or mentions(text, "off the road") or _OFF_ROAD.search(text)
            if is_off and (name := names.pop(column.rows[n], None)):
                caveat = f'The plan may use {name}, marked "{text}" under {column.title}.'
                message = f"{caveat} To leave a truck out, put no under the header Available."
                yield Check("column-not-used", message, column.cell(n), caveat=caveat, leads=True)


def _is_fit(status: str) -> bool:
    words = words_in(status)
    return words == ("in", "service") or all(mentions(word, "fit") for word in words)


def _day_rate(table: TruckColumns, settings: Settings) -> Iterator[Check]:
    column = table.used.get("cost_per_truck")
    may_take_days = settings.days != 1 or settings.driving_rules != Settings().driving_rules
    if column and may_take_days and {"day", "daily"} & set(words_in(column.header)):
        caveat = f"{column.title} is paid once for each truck, however many days it is out."
        yield Check("unit-assumed", caveat, column.header_cell, caveat=caveat)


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
    leads = "capacity" not in table.used or any(header_unit(c.header) for c in table.unused)
    for column in table.unused:
        message = (
            f"The column {column.title} isn't applied, and the tours may break what it asks for. "
            f"xlpy reads one each of {_COLUMNS}. If it is only a note, head it Notes."
        )
        caveat = f'The tours ignore {titles} on "{column.header_cell.sheet}".'
        yield Check("column-not-used", message, column.header_cell, caveat=caveat, leads=leads)


def _found(settings: Settings, sheet: str) -> Check:
    kinds = [
        f"{own.as_typed('truck_count')}".removesuffix(".0") + f" × {row.name}"
        for row, own in zip(settings.trucks, settings.for_each_kind(), strict=True)
    ]
    kinds[8:] = [counted(len(kinds) - 8, "other")] * (len(kinds) > 8)
    message = f'The trucks were read from "{sheet}": {listing(kinds)}.'
    return Check("trucks-found", message, settings.trucks[0].cell, is_warning=False)
