"""Finds a planner's table that gives each stop a truck, a place in the order, or both."""

from __future__ import annotations

import re
from collections.abc import Container, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import pairwise

from xlpy.audit.audited_book import AuditedBook, number
from xlpy.cells import Area, Cell
from xlpy.errors import InputError
from xlpy.model.words import name_key
from xlpy.reading.stop_lists.list_column import ListColumn
from xlpy.reading.stop_lists.stop_words import header_rank, words_in
from xlpy.reading.text.cell_text import label_text
from xlpy.reading.text.words import is_summary
from xlpy.sheets.book import Grid, Value

# Whole headers, without their spaces. Of two columns, the one with the earlier word is preferred.
_TRUCK = (
    "truck vehicle van lorry plate numberplate licenseplate licenceplate registration reg driver "
    "fahrzeug lkw vehiculo camion vehicule veiculo caminhao voertuig รถ fahrer conductor chauffeur "
    "motorista route tour run ruta rota tournee"
)
_TRIP = "trip run round route tour"
_ORDER = (
    "sequence seq sequenceno seqno sequencenumber stopsequence stopseq stoporder visitorder "
    "visitsequence deliverysequence droporder dropsequence routeorder order deliveryorder position "
    "pos rank step reihenfolge secuencia orden ordre ordem ordine volgorde ลำดับ ลําดับ "
    "dropno dropnumber drop visit stopno stopnumber stop"
)
_FILLER = re.compile(r"^(assigned|planned|current)|(no|nr|number|id|name|#)$")
_WIDEST = 200
_HIGHEST_FIRST_PLACE = 100


@dataclass(frozen=True)
class AssignmentTable:
    """The columns of an assignment.

    Attributes
    ----------
    truck
        None where the whole order is one truck's.
    order
        None where the rows' own order counts.
    trip
        Tells a truck's trips from the depot apart, if there is such a column.
    is_stop_list
        Whether these are the rows from which the trip's stops were read.
    """

    stop: ListColumn
    truck: ListColumn | None
    order: ListColumn | None
    trip: ListColumn | None
    is_stop_list: bool

    @property
    def headers(self) -> list[Cell]:
        """The header cells of its columns."""
        return [c.header_cell for c in (self.stop, self.truck, self.order, self.trip) if c]

    @property
    def area(self) -> Area:
        """The cells from its headers to its last row."""
        columns = [cell.column for cell in self.headers]
        return Area(self.stop.header_cell.row, min(columns), self.stop.rows[-1], max(columns))

    @property
    def has_clear_order(self) -> bool:
        """Whether it has an Order column whose header can mean nothing else."""
        return bool(self.order and not (self.is_stop_list and _is_numbering(self.order)))

    @property
    def has_order_numbers(self) -> bool:
        """Whether its Order column looks like the numbers of customers' orders, and not places."""
        places = map(place_in_order, self.order.values if self.order else ())
        return min(filter(None, places), default=0) > _HIGHEST_FIRST_PLACE

    def in_rows(self, kept: Container[int]) -> AssignmentTable:
        """Return the table with only some of the sheet's rows."""

        def cut(column: ListColumn) -> ListColumn:
            cells = {r: v for r, v in zip(column.rows, column.values, strict=True) if r in kept}
            return replace(column, rows=[*cells], values=[*cells.values()])

        truck, order, trip = (c and cut(c) for c in (self.truck, self.order, self.trip))
        return AssignmentTable(cut(self.stop), truck, order, trip, self.is_stop_list)


def assignment_tables(book: AuditedBook, *, needs_order: bool = True) -> Iterator[AssignmentTable]:
    """Yield each table with a Truck column, and an Order if needed, on the visible sheets."""
    for table in _tables(book, (_TRUCK, _ORDER) if needs_order else (_TRUCK,)):
        if table.truck and (table.has_clear_order if needs_order else not _lists_legs(table)):
            yield table


def order_tables(book: AuditedBook) -> Iterator[AssignmentTable]:
    """Yield each table with an Order column and no Truck, on the visible sheets."""
    for table in _tables(book, (_ORDER,)):
        if not (table.truck or table.has_order_numbers):
            yield table


def _tables(
    book: AuditedBook, needed: Sequence[str], order_at: Cell | None = None
) -> Iterator[AssignmentTable]:
    fleet = {row.cell.sheet for row in book.network.settings.trucks if row.cell}
    for sheet in book.sheet_names:
        if sheet in book.own_sheets or sheet in book.hidden or sheet in fleet:
            continue
        with suppress(InputError):
            for top, values in enumerate(book.head(sheet).rows):
                for span in _spans(values, needed):
                    area = Area(top, span.start, len(book.grid(sheet).rows) - 1, span.stop - 1)
                    table = _table(book, book.grid(sheet), area, order_at)
                    if (
                        table
                        and (table.truck or _TRUCK not in needed)
                        and (table.order or _ORDER not in needed)
                    ):
                        yield table
                        break


def assignment_within(book: AuditedBook, sheet: str, area: Area) -> AssignmentTable | None:
    """Return the assignment in a range that the planner names, with or without its headers.

    The Order column alone stands for its table.
    """
    if area.shape[1] == 1:
        rows = range(area.top, area.bottom + 1)
        tables: Iterator[AssignmentTable | None] = (
            table.in_rows(rows)
            for table in _tables(book, (_ORDER,), Cell(sheet, area.top, area.left))
            if sum(row in rows for row in table.stop.rows) > 1
        )
    else:
        tops = (top for top in (area.top, area.top - 1) if top >= 0)
        tables = (_table(book, book.grid(sheet), area._replace(top=top)) for top in tops)
    return next((table for table in tables if table and not _lists_legs(table)), None)


def _lists_legs(table: AssignmentTable) -> bool:
    """Return whether this is a list of legs, which may have a Truck column too."""
    return name_key(table.stop.header) in ("from", "to")


def place_in_order(value: Value) -> float | None:
    """Return the number in a cell of the Order column, which may be text such as ``3rd``."""
    if not isinstance(value, str):
        return number(value)
    match = re.fullmatch(r"#?(\d{1,9}(?:[.,]\d{1,9})?)(?:\.|st|nd|rd|th)?", value.strip())
    return float(match[1].replace(",", ".")) if match else None


def _spans(values: Sequence[Value], needed: Sequence[str]) -> Iterator[range]:
    """Yield each unbroken run of headers that has those needed, and then the whole row."""
    headers = [label_text(value) for value in values[:_WIDEST]]
    blanks = [-1, *(column for column, header in enumerate(headers) if not header), len(headers)]
    runs = [range(left + 1, right) for left, right in pairwise(blanks)]
    for span in dict.fromkeys([*runs, range(len(headers))]):
        words = [headers[column] for column in span if isinstance(values[column], str)]
        if all(any(_rank(word, known) is not None for word in words) for known in needed):
            yield span


def _rank(header: str, known: str) -> int | None:
    key = "".join(words_in(re.sub(r"\(.*\)", "", header[:60]).replace("#", " no")))
    # "Truck no" is a truck, but "Order no" is a customer's order.
    keys = (key,) if known is _ORDER else (key, _FILLER.sub("", key))
    words = known.split()
    return next((words.index(key) for key in keys if key in words), None)


def _headed(columns: Sequence[ListColumn], known: str) -> list[ListColumn]:
    ranks = {c: rank for c in columns if (rank := _rank(c.header, known)) is not None}
    return sorted((column for column in ranks if any(column.texts)), key=ranks.__getitem__)


def _table(
    book: AuditedBook, grid: Grid, area: Area, order_at: Cell | None = None
) -> AssignmentTable | None:
    """Return the table under an area's first row. ``order_at`` picks the column of its order."""
    rows = range(area.top + 1, min(area.bottom + 1, len(grid.rows)))
    columns = [
        ListColumn(
            label_text(grid.value(area.top, column)),
            Cell(grid.name, area.top, column),
            rows,
            [grid.value(row, column) for row in rows],
        )
        for column in range(area.left, min(area.right + 1, area.left + _WIDEST))
    ]
    trucks = _headed(columns, _TRUCK)
    listed = {stop.cell for stop in book.trip.stops}
    stop = next((c for c in columns if any(c.cell(n) in listed for n in range(len(rows)))), None)
    is_stop_list = stop is not None
    orders = [
        column
        for column in _headed(columns, _ORDER)
        if column is not stop
        and _mostly([place_in_order(v) for v in column.values if label_text(v)])
        and (
            column.header_cell._replace(row=order_at.row) == order_at
            if order_at
            else not (is_stop_list and _is_numbering(column)) or _is_shuffled_count(column)
        )
    ]
    if not (trucks or orders):
        return None
    trip = next(iter(_headed([c for c in columns if c not in trucks[:1]], _TRIP)), None)
    stop = stop or _stop_column(book, [c for c in columns if c not in (*trucks, trip, *orders[:1])])
    if stop is None or not (trucks or is_stop_list or _is_order(book, orders[0], stop, columns)):
        return None
    kept = {
        rows[n]
        for n, text in enumerate(stop.texts)
        if (stop.cell(n) in listed if is_stop_list else _is_row(book, text, stop.header))
    }
    truck, order = (next(iter(found), None) for found in (trucks, orders))
    return AssignmentTable(stop, truck, order, trip, is_stop_list).in_rows(kept)


def _is_numbering(column: ListColumn) -> bool:
    """Return whether a header, such as "Stop no", may just as well number the stops themselves."""
    return bool(header_rank(column.header.replace("#", "no"), "number"))


def _is_shuffled_count(column: ListColumn) -> bool:
    """Return whether numbers look like places, unlike a count of the rows or customers' codes."""
    places = [place for place in map(place_in_order, column.values) if place is not None]
    return places != sorted(places) and max(places) <= len(column.rows)


def _is_order(
    book: AuditedBook, order: ListColumn, stop: ListColumn, columns: Sequence[ListColumn]
) -> bool:
    """Return whether numbers are places, and neither count legs nor name the stops beside them."""
    rows = [n for n, text in enumerate(order.texts) if text and stop.texts[n]]
    own, beside = (book.stops([column.values[n] for n in rows]) for column in (order, stop))
    naming = (
        c for c in columns if _mostly([book.stop_named(v) for v in c.values if isinstance(v, str)])
    )
    return not (own == beside and _is_shuffled_count(order)) and all(c is stop for c in naming)


def _stop_column(book: AuditedBook, columns: Sequence[ListColumn]) -> ListColumn | None:
    """Return the column that names most stops, or else one that is headed as their numbers."""

    def named(column: ListColumn) -> int:
        return len({book.stop_named(v) for v in column.values if isinstance(v, str)} - {None})

    def is_headed(column: ListColumn) -> bool:
        return any(header_rank(column.header, role) is not None for role in ("name", "number"))

    for column in sorted(columns, key=lambda c: (-named(c), name_key(c.header) != "to")):
        cells = zip(column.values, column.texts, strict=True)
        values = [value for value, text in cells if _is_row(book, text, column.header)]
        if (named(column) > 1 or is_headed(column)) and _mostly(book.stops(values)):
            return column
    return None


def _is_row(book: AuditedBook, text: str, header: str) -> bool:
    """Return whether a text is meant as a stop, unlike a blank, a total, or the header again."""
    return book.stop_named(text) is not None or (text not in ("", header) and not is_summary(text))


def _mostly(found: Sequence[object]) -> bool:
    return 2 * sum(each is not None for each in found) > len(found)
