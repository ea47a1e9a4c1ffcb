"""Decides which list of stops a book is about, and which of its cells may hold matrices."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from xlpy.cells import Cell
from xlpy.errors import Check, InputError
from xlpy.model.settings import Settings
from xlpy.model.words import name_key
from xlpy.reading.matrices.matching import match_stops
from xlpy.reading.rules.truck_table import truck_tables
from xlpy.reading.stop_lists.stop_depot import with_depot_apart
from xlpy.reading.stop_lists.stop_table import StopTable, find_stop_table, places_in
from xlpy.reading.stop_lists.stops import StopList, input_sheet, read_list, read_stop_list
from xlpy.reading.tables.candidates import Candidates
from xlpy.reading.tables.choosing import TableChooser
from xlpy.reading.tables.leg_columns import list_headers
from xlpy.reading.tables.summed_matrix import summed_matrix
from xlpy.reading.tables.table import Table
from xlpy.reading.text.words import MEASURES, Measure, topic_of
from xlpy.sheets.book import Book, Grid
from xlpy.sheets.marks import own_sheets

_NEVER_LISTS = ("stops", "settings", "fleet", "starthere", *MEASURES)


def find_stops(book: Book, settings: Settings) -> tuple[StopList, Book]:
    """Return a book's stops, and the book in which to look for their matrices.

    The sheet Stops comes first. A list on any other sheet counts if the book has no matrix, or
    one of just those stops. It is then blanked out, so that its figures can't pass for a matrix.
    """
    known = read_stop_list(book)
    # What xlpy fetched for a list stays tied to it, so that a stop added later is missed aloud.
    is_fetched = has_fetched_roads(book)
    if not is_fetched and _has_filled_distance_sheet(book):
        return known, book
    if known.stops:
        longer = with_depot_apart(book, known)
        may_grow = longer is not known and (is_fetched or not _has_matrix(book, settings, known))
        return longer if may_grow else known, book
    lists = sorted(_lists(book), key=lambda found: _rank(book, *found))
    if not lists:
        return known, book
    (sheet, table), *others = lists
    grid = book.grid(sheet)
    # A Solver model's matrix and changing cells often stand right beside coordinates.
    is_modelled = summed_matrix(book, Candidates(book, settings, StopList()))
    rest = book if is_modelled else _without(book, dict(lists))
    length = table.area(grid).shape[0] - table.header_rows
    try:
        given = {} if is_fetched else TableChooser(rest, settings, StopList(), length).choose()
    except InputError:
        return known, book
    given = {m: t for m, t in given.items() if not t.is_blank}
    if not given:
        listed = read_list(grid, table)
        listed.checks += [_not_read(name, other, sheet) for name, other in others]
        return with_depot_apart(book, listed), rest
    below = [t.area.top for t in given.values() if t.grid.name == sheet and t.area.top > table.top]
    if fitting := _list_of(given, grid, table, min(below, default=None), rest, settings):
        return fitting, rest
    message = "This list wasn't read, as the matrix has other stops, or another one first."
    note = Check("stops-not-read", message, _corner(sheet, table), is_warning=False)
    return replace(known, checks=[*known.checks, note]), book


def has_fetched_roads(book: Book) -> bool:
    """Return whether xlpy got the book's figures from a map or a road service."""
    return any(own.startswith("Road data") for own in own_sheets(book))


def _has_matrix(book: Book, settings: Settings, known: StopList) -> bool:
    try:
        return not all(t.is_blank for t in TableChooser(book, settings, known).choose().values())
    except InputError:
        return True


def _has_filled_distance_sheet(book: Book) -> bool:
    """Return whether the book is laid out as the template is, so that no search is needed."""
    sheet = input_sheet(book, "Distance")
    return sheet is not None and any(any(row[1:]) for row in book.head(sheet).rows[1:])


def _lists(book: Book) -> Iterator[tuple[str, StopTable]]:
    others = own_sheets(book) | truck_tables(book)
    for sheet in book.sheet_names:
        if sheet in others or sheet in book.time_sheets or name_key(sheet) in _NEVER_LISTS:
            continue
        try:
            head = book.head(sheet)
        except InputError:
            # The search for matrices says that the sheet can't be read, if that matters.
            continue
        table = find_stop_table(head, is_for_stops=False)
        if table and not _lists_legs(head, table):
            yield sheet, table


def _lists_legs(head: Grid, table: StopTable) -> bool:
    """Return whether each row is a leg with its distance, though it has coordinates too."""
    has_distances = any(topic_of(column.header) == "distance" for column in table.sample(head))
    return has_distances and bool(list_headers(head, table.top))


def _rank(book: Book, sheet: str, table: StopTable) -> tuple[bool, bool, int]:
    """Put first a list that is shown, has coordinates, and is long."""
    columns = table.sample(book.head(sheet))
    return sheet in book.hidden, not places_in(columns), -len(columns[0].rows)


def _list_of(
    given: dict[Measure, Table],
    grid: Grid,
    table: StopTable,
    end: int | None,
    rest: Book,
    settings: Settings,
) -> StopList | None:
    """Return the list if the matrices are of its stops, and it changes nothing of their order."""
    try:
        listed = read_list(grid, table, end)
        tables = TableChooser(rest, settings, listed).choose()
    except InputError:
        return None
    tables = {measure: found for measure, found in tables.items() if measure in given}
    if not tables or not listed.stops or any(found.problems for found in tables.values()):
        return None
    match = match_stops(listed, tables)
    in_order = list(range(len(listed.stops)))
    is_same = not match.problems and next(iter(match.places.values())) == in_order
    return listed if is_same else None


def _without(book: Book, lists: dict[str, StopTable]) -> Book:
    """Return the book with the cells of each sheet's list blank."""

    def blanked(grid: Grid) -> Grid:
        if grid.name not in lists:
            return grid
        area, rows = lists[grid.name].area(grid), list(grid.rows)
        for row in range(area.top, area.bottom + 1):
            kept = [None if area.left <= n <= area.right else v for n, v in enumerate(rows[row])]
            rows[row] = kept if any(value is not None for value in kept) else []
        return replace(grid, rows=rows)

    return replace(
        book,
        load_grid=lambda sheet: blanked(book.grid(sheet)),
        load_head=lambda sheet: blanked(book.head(sheet)),
    )


def _corner(sheet: str, table: StopTable) -> Cell:
    return Cell(sheet, max(table.top, 0), table.span.start)


def _not_read(sheet: str, table: StopTable, chosen: str) -> Check:
    caveat = f'The stops are those of "{chosen}", without those of "{sheet}".'
    message = f"{caveat} To plan others, or both, list them on a sheet called Stops."
    return Check("stops-not-read", message, _corner(sheet, table), caveat=caveat)
