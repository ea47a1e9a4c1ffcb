"""Finds the columns of a list that hold its stops' coordinates."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Literal, NamedTuple

from xlpy.reading.stop_lists.degrees import Coordinate, read_coordinate, read_pair
from xlpy.reading.stop_lists.list_column import ListColumn
from xlpy.reading.stop_lists.split_degrees import whole_coordinates
from xlpy.reading.stop_lists.stop_words import mentions, words_in
from xlpy.reading.text.cell_text import label_text
from xlpy.sheets.book import Value

_SAMPLE = 40


class PlaceColumns(NamedTuple):
    """The one or two columns that say where each stop is.

    Attributes
    ----------
    form
        ``degrees`` is a latitude's column and a longitude's, ``xy`` an x's and a y's, and
        ``unsaid`` one column with both, or two without a known header.
    """

    form: Literal["degrees", "xy", "unsaid"]
    columns: tuple[ListColumn, ...]

    @property
    def headers(self) -> str:
        """Their headers, quoted for a message."""
        return " and ".join(c.title for c in self.columns)

    def others(self, columns: Sequence[ListColumn]) -> list[ListColumn]:
        """Return the columns that aren't these."""
        own = {column.header_cell for column in self.columns}
        return [column for column in columns if column.header_cell not in own]


def find_places(columns: Sequence[ListColumn]) -> list[PlaceColumns]:
    """Return each set of columns with coordinates, the one that is most likely meant first."""
    north, east = _axes(whole_coordinates(columns), "latitude", "longitude")
    if lone := [c for c in north + east if not (north and east) and len(words_in(c.header)) == 1]:
        # The missing half counts as blank, so that each stop is said to lack it.
        blank = [replace(lone[0], values=[None] * len(lone[0].rows))]
        north, east = north or blank, east or blank
    found = [PlaceColumns("degrees", pair) for pair in zip(north, east, strict=False)]
    found.sort(key=lambda places: not mentions(places.columns[0].header, "destination"))
    if not any(map(is_filled, found)):
        others = [PlaceColumns("unsaid", (c,)) for c in columns if _holds_pairs(c)]
        others += [
            PlaceColumns("xy", pair) for pair in zip(*_axes(columns, "x", "y"), strict=False)
        ]
        found = [*filter(is_filled, others)][:1] or found
    return sorted(found, key=lambda places: not is_filled(places))


def unheaded_places(columns: Sequence[ListColumn]) -> PlaceColumns | None:
    """Return two neighbouring columns that hold degrees by their looks alone."""
    for pair in pairwise(columns):
        rows = zip(*(column.values[:_SAMPLE] for column in pair), strict=True)
        points = [(read_coordinate(a), read_coordinate(b)) for a, b in rows]
        read = [(a, b) for a, b in points if a and b]
        if len(read) == len(points) and are_clearly_degrees(read, widest=0.3):
            return PlaceColumns("unsaid", pair)
    return None


def are_clearly_degrees(points: Sequence[tuple[Coordinate, Coordinate]], widest: float = 1) -> bool:
    """Return whether points lie on the earth, rather than on a plane.

    Degrees have many decimals, and lie together away from 0, 0, where a plane has its corner.
    ``widest`` is how far they may spread, as a share of their distance from there.
    """
    given = [(a, b) for a, b in points if a.number or b.number]
    if not given or sum(a.is_precise + b.is_precise for a, b in given) <= len(given):
        return False
    # One stop in ten may be a slip.
    spare = len(given) // 10
    axes = [sorted(point[axis].number for point in given) for axis in (0, 1)]
    ends = [(axis[spare], axis[-1 - spare]) for axis in axes]
    smaller, larger = sorted(max(map(abs, end)) for end in ends)
    middle = math.hypot(*((low + high) / 2 for low, high in ends))
    return smaller <= 90 and larger <= 180 and max(b - a for a, b in ends) < widest * middle


def is_filled(places: PlaceColumns) -> bool:
    """Return whether any stop has something in these columns."""
    return all(any(column.texts) for column in places.columns)


def _axes(columns: Sequence[ListColumn], first: str, second: str) -> list[list[ListColumn]]:
    """Return the columns of each axis. Under a header such as "Long text" must stand numbers."""
    return [
        [
            column
            for column in columns
            if mentions(column.header, axis) and not mentions(column.header, other)
            if _holds_axis(column, axis)
        ]
        for axis, other in ((first, second), (second, first))
    ]


def _holds_axis(column: ListColumn, axis: str) -> bool:
    if mentions(column.header, "size"):
        return _mostly(column, lambda value: (c := read_coordinate(value)) and c.is_precise)
    is_plain = len(axis) > 1 and len(words_in(column.header)) == 1
    return is_plain or _mostly(column, read_coordinate)


def _holds_pairs(column: ListColumn) -> bool:
    header = column.header
    is_said = mentions(header, "point") or mentions(header, "latitude")

    def is_pair(value: Value) -> bool:
        pair = read_pair(value)
        if pair and is_said:
            # 12,5 is one number with a decimal comma.
            return not read_coordinate(value)
        return bool(pair and pair[0].is_precise and pair[1].is_precise)

    return _mostly(column, is_pair)


def _mostly(column: ListColumn, fits: Callable[[Value], object]) -> bool:
    filled = [value for value in column.values[:_SAMPLE] if label_text(value)]
    return 2 * sum(bool(fits(value)) for value in filled) > len(filled)
