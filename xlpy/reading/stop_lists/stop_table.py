"""Finds a list of stops on a sheet: its header row, its columns and its rows."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise, zip_longest

from xlpy.cells import Area, Cell
from xlpy.model.words import name_key
from xlpy.reading.stop_lists.degrees import read_coordinate, read_pair
from xlpy.reading.stop_lists.list_column import ListColumn
from xlpy.reading.stop_lists.place_columns import (
    PlaceColumns,
    find_places,
    is_filled,
    unheaded_places,
)
from xlpy.reading.stop_lists.stop_words import header_rank, is_known
from xlpy.reading.text.cell_text import label_text
from xlpy.sheets.book import HEAD_ROWS, Grid, Value

_LOWEST_HEADER = 50
_WIDEST = 200
_WIDEST_WITHOUT_HEADERS = 6


@dataclass(frozen=True)
class StopTable:
    """Where a list of stops stands.

    Attributes
    ----------
    top
        The row of its headers. For a list that has none, the row above it, which may be -1.
    span
        Its columns.
    joined
        Where the headers take two rows, each column's two in one, from column A on.
    """

    top: int
    span: range
    has_headers: bool = True
    joined: tuple[str, ...] = ()

    @property
    def header_rows(self) -> int:
        """How many rows the headers take."""
        return self.has_headers + bool(self.joined)

    def _header(self, grid: Grid, column: int) -> str:
        if column < len(self.joined):
            return self.joined[column]
        return label_text(grid.value(self.top, column)) if self.has_headers else ""

    def columns(self, grid: Grid, rows: Sequence[int]) -> list[ListColumn]:
        """Return its columns, with the values of these rows."""
        return [
            ListColumn(
                self._header(grid, column),
                Cell(grid.name, self.top if self.has_headers else self.top + 1, column),
                rows,
                [grid.value(row, column) for row in rows],
                grid.separator,
                "" if self.top + 1 in rows[:1] else label_text(grid.value(self.top + 1, column)),
            )
            for column in self.span
        ]

    def rows(self, grid: Grid, end: int | None = None) -> list[int]:
        """Return the rows above ``end`` that hold anything but the headers over again."""
        first = self.top + max(self.header_rows, 1)
        headers = grid.rows[first - self.header_rows : first]
        return [
            row
            for row, values in enumerate(grid.rows[first:end], first)
            if values not in headers
            and any(map(label_text, values[self.span.start : self.span.stop]))
        ]

    def sample(self, grid: Grid) -> list[ListColumn]:
        """Return its columns as far as the first rows go."""
        return self.columns(grid, self.rows(grid, self.top + HEAD_ROWS))

    def area(self, grid: Grid) -> Area:
        """Return its cells. After a blank row it goes on only with a row that has a place."""
        rows = self.rows(grid)
        sample = self.sample(grid)
        located = [c for places in places_in(sample)[:1] for c in places.columns]

        def goes_on(row: int) -> bool:
            values = [grid.value(row, column.header_cell.column) for column in located]
            is_wider = label_text(grid.value(row, self.span.stop))
            return not is_wider and all(read_coordinate(v) or read_pair(v) for v in values)

        ends = (row for row, below in pairwise(rows) if below > row + 1 and not goes_on(below))
        last = next(ends, rows[-1])
        return Area(max(self.top, 0), self.span.start, last, self.span.stop - 1)


def places_in(columns: Sequence[ListColumn]) -> list[PlaceColumns]:
    """Return the sets of columns with coordinates, by their headers or else by their looks."""
    if found := find_places(columns):
        return found
    is_long = bool(columns) and len(columns[0].rows) > len(columns) + 1
    is_narrow = len(columns) <= _WIDEST_WITHOUT_HEADERS
    return [places] if is_long and is_narrow and (places := unheaded_places(columns)) else []


def headed(columns: Sequence[ListColumn], role: str) -> list[ListColumn]:
    """Return the columns whose whole header names a role, the most telling header first."""
    ranks = {c: rank for c in columns if (rank := header_rank(c.header, role)) is not None}
    return sorted(ranks, key=ranks.__getitem__)


def find_stop_table(grid: Grid, *, is_for_stops: bool) -> StopTable | None:
    """Return the list on a sheet, judging by its first rows.

    On a sheet that ``is_for_stops``, names alone will do. Elsewhere a list must have coordinates
    or addresses, and it ends at a column without a header.
    """
    scored: list[tuple[tuple[bool, int, int], StopTable]] = []
    for table in _possible_tables(grid, is_whole_sheet=is_for_stops or bool(grid.separator)):
        columns = table.sample(grid)
        has_places = any(map(is_filled, places_in(columns)))
        has_addresses = any(any(c.values) for c in headed(columns, "address"))
        is_list = has_places or has_addresses or (is_for_stops and headed(columns, "name"))
        if is_list and (is_for_stops or not _is_matrix(columns)):
            headers = [column.header for column in columns if column.header]
            scored.append(((has_places, sum(map(is_known, headers)), len(headers)), table))
    return max(scored, key=lambda entry: entry[0])[1] if scored else None


def _possible_tables(grid: Grid, *, is_whole_sheet: bool) -> list[StopTable]:
    rows = {n: row for n, row in enumerate(grid.rows[:_LOWEST_HEADER]) if 0 < len(row) <= _WIDEST}
    whole = range(max(map(len, rows.values()), default=0))
    tables = []
    for top, values in rows.items():
        is_first = top == min(rows)
        joined = _joined_headers(values, rows.get(top + 1, ()))
        for span in [whole] if is_whole_sheet else _runs(joined or values):
            cells = values[span.start : span.stop]
            if any(map(_is_coordinate, cells)):
                tables += [StopTable(top - 1, span, has_headers=False)] * is_first
            elif is_first or any(_is_word(cell) and is_known(str(cell)) for cell in cells):
                tables.append(StopTable(top, span, joined=joined))
    return tables


def _joined_headers(upper: Sequence[Value], lower: Sequence[Value]) -> tuple[str, ...]:
    """Return headers such as "Quantity out" and "Quantity back", if two rows hold them.

    Some header must stand over several words, and a known one over none. A merged header is in
    its first cell only.
    """
    if not all(_is_word(value) for value in lower if value):
        return ()
    pairs = [(label_text(a), label_text(b)) for a, b in zip_longest(upper, lower)]
    headers, group, is_spanned = [], "", False
    for above, below in pairs:
        is_spanned |= bool(group and below) and above in ("", group)
        group = (above or group) if below else ""
        if below and header_rank(above, "name") is not None and not is_known(below):
            return ()  # That is the first stop.
        is_said_twice = is_known(group) and is_known(below)
        headers.append(below if is_said_twice else f"{group} {below}".strip() or above)
    has_single = is_spanned and any(is_known(above) and not below for above, below in pairs)
    return tuple(headers) if has_single else ()


def _runs(values: Sequence[Value]) -> list[range]:
    """Return each unbroken run of headers. A first column may lack one, as pandas writes it."""
    blanks = [column for column, value in enumerate(values) if column and not label_text(value)]
    edges = zip([-1, *blanks], [*blanks, len(values)], strict=True)
    return [range(left + 1, right) for left, right in edges if right > left + 1]


def _is_word(value: Value) -> bool:
    return isinstance(value, str) and not value[:1].isdecimal()


def _is_coordinate(value: Value) -> bool:
    parts = read_pair(value) or [read_coordinate(value)]
    return all(part and part.is_precise for part in parts)


def _is_matrix(columns: Sequence[ListColumn]) -> bool:
    """Return whether the headers are the rows' labels too, as with stops called X and Y."""
    headers = {name_key(column.header) for column in columns[1:]} - {""}
    labels = ({name_key(label_text(value)) for value in column.values} for column in columns[:3])
    return any(len(headers & own) > 1 for own in labels)
