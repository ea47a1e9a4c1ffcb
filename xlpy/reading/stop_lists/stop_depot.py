"""Adds the depot to a list of stops that has no row for it, if the book says where it is."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from xlpy.cells import Cell
from xlpy.errors import Check
from xlpy.model.geography import coordinates, great_circle_km, place_of
from xlpy.model.trip import Matrix, Stop
from xlpy.reading.stop_lists.degrees import read_coordinate, read_pair
from xlpy.reading.stop_lists.place_columns import find_places
from xlpy.reading.stop_lists.stop_names import named_depots, told_apart
from xlpy.reading.stop_lists.stop_words import mentions, words_in
from xlpy.reading.stop_lists.stops import StopList, stop_key
from xlpy.reading.text.cell_text import label_text
from xlpy.sheets.book import Book, Value
from xlpy.sheets.marks import own_sheets

_Row = tuple[Sequence[Value], Cell]


def with_depot_apart(book: Book, listed: StopList) -> StopList:
    """Return the list with the depot that stands apart from it, or else the very same list.

    That is a line such as ``Depot: 52.24, -0.90`` above the headers, the one place on a sheet
    called Depot, or a pair of columns such as ``Pickup lat`` that is the same in every row.
    """
    placed = [s for s in listed.stops if s.latitude is not None and s.longitude is not None]
    if listed.depot is not None or listed.is_template or not placed or not placed[0].cell:
        return listed
    middle = np.median(coordinates(placed), axis=0)
    for rows in (_above(book, listed), _on_depot_sheet(book, placed[0].cell), _in_columns(listed)):
        depots = [depot for row in rows if (depot := _depot(*row, middle))]
        if len(depots) == 1:
            return _with(listed, depots[0])
    return listed


def _above(book: Book, listed: StopList) -> Iterator[_Row]:
    first = listed.stops[0].cell
    assert first is not None
    for row, values in enumerate(book.head(first.sheet).rows[: first.row]):
        for column in named_depots([label_text(value) for value in values])[:1]:
            yield values[column:], Cell(first.sheet, row, column)


def _on_depot_sheet(book: Book, first: Cell) -> Iterator[_Row]:
    others = (s for s in book.sheet_names if s != first.sheet and s not in own_sheets(book))
    for sheet in others:
        if mentions(sheet, "depot") and len(words_in(sheet)) <= 2 and sheet not in book.hidden:
            for row, values in enumerate(book.head(sheet).rows):
                yield values, Cell(sheet, row, 0)


def _in_columns(listed: StopList) -> Iterator[_Row]:
    for places in find_places(listed.other_columns):
        first = places.columns[0]
        is_start = mentions(first.header, "depot") or mentions(first.header, "origin")
        if is_start and all(len(set(column.texts)) == 1 for column in places.columns):
            yield [column.values[0] for column in places.columns], first.cell(0)


def _depot(values: Sequence[Value], cell: Cell, middle: Matrix) -> Stop | None:
    """Return the place in a row, its coordinates in the order that is nearer to the stops."""
    figures, labels = [], []
    for value in values:
        one = read_coordinate(value)
        read = [one] if one else list(read_pair(value) or ())
        if not read and isinstance(value, str):
            label, _, rest = value.partition(":")
            read = list(read_pair(rest) or ())
            labels.append(label_text(label))
        figures += [coordinate.number for coordinate in read if coordinate.is_precise]
    orders = [o for o in (figures, figures[::-1]) if len(o) == 2 and abs(o[0]) <= 90]
    if not orders or max(map(abs, figures)) > 180:
        return None
    latitude, longitude = min(orders, key=lambda o: float(great_circle_km(np.array(o), middle)))
    names = [label for label in labels if label and not mentions(label, "latitude")]
    name = next((n for n in names if len(words_in(n)) > 1 or not mentions(n, "depot")), "Depot")
    return Stop(name, latitude=latitude, longitude=longitude, cell=cell)


def _with(listed: StopList, depot: Stop) -> StopList:
    """Return the list with the depot last, so that the other stops keep their numbers."""
    names = [stop.name for stop in listed.stops]
    depot = replace(depot, name=told_apart([*names, depot.name], ["depot"] * (len(names) + 1))[-1])
    cell, last = depot.cell, len(names)
    assert cell is not None
    caveat = f"The list has no depot, so {depot.name} was added from {cell}, at {place_of(depot)}."
    message = f"{caveat} For another, add a row called Depot to the list."
    checks = [c for c in listed.checks if c.code != "stops-not-read" or not _is_on(c, cell.sheet)]
    return replace(
        listed,
        stops=[*listed.stops, depot],
        names=listed.names | {stop_key(depot)},
        depot=last,
        depots=[last],
        other_columns=[
            replace(column, rows=[*column.rows, cell.row], values=[*column.values, None])
            for column in listed.other_columns
        ],
        checks=[*checks, Check("depot-assumed", message, cell, caveat=caveat)],
    )


def _is_on(check: Check, sheet: str) -> bool:
    return check.cell is not None and check.cell.sheet == sheet
