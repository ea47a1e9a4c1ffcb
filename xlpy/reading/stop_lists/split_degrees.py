"""Puts together a coordinate whose parts stand in several columns, or partly in its header."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

from xlpy.reading.stop_lists.degrees import read_coordinate
from xlpy.reading.stop_lists.list_column import ListColumn
from xlpy.reading.stop_lists.stop_words import mentions, words_in

# The words for each axis's positive side, and for its negative one.
_SIDES = {
    "latitude": ({"n", "north", "norte", "nord"}, {"s", "south", "sur", "sul", "sud"}),
    "longitude": ({"e", "east", "este", "leste", "est", "ost"}, {"w", "west", "oeste", "ouest"}),
}
_DEGREES = {"deg", "degrees", "decimal", "dd"}
_PARTS = ({"m", "min", "mins", "minute", "minutes"}, {"s", "sec", "secs", "second", "seconds"})
_O = re.compile(r"^[Oo](?= ?\d)|(?<![A-Za-z])[Oo]$")


def whole_coordinates(columns: Sequence[ListColumn]) -> list[ListColumn]:
    """Return the columns, with each latitude and longitude in one, as in ``52°14'26" s``."""
    whole, rest = [], list(columns)
    # A lone column of N and S might be a region, or a Spanish yes and no.
    has_sides = all(any(_holds_sides(c, axis) for c in columns) for axis in _SIDES)
    while rest:
        column = rest.pop(0)
        axes = [axis for axis in _SIDES if mentions(column.header, axis)]
        if len(axes) == 1:
            column = _with_minutes(column, rest)
            if (
                rest
                and _holds_sides(rest[0], axes[0])
                and (has_sides or _is_side(rest[0], axes[0]))
            ):
                column = _with_sides(column, rest.pop(0).texts, axes[0])
            elif side := _side_in_header(column.header, axes[0]):
                column = _with_sides(column, [side] * len(column.rows), axes[0])
            column = _without_o(column) if axes == ["longitude"] else column
        whole.append(column)
    return whole


def _with_minutes(column: ListColumn, rest: list[ListColumn]) -> ListColumn:
    """Add minutes and seconds to whole degrees, and take their columns from the front of rest."""
    if not rest or not _PARTS[0] & {*words_in(rest[0].header)}:
        return column
    degrees = [read_coordinate(value) for value in column.values]
    if not any(degrees) or any(read and read.number % 1 for read in degrees):
        return column
    texts = [text and f"{text.rstrip('°')}°" for text in column.texts]
    for words, mark in zip(_PARTS, "'\"", strict=True):
        if rest and words & {*words_in(rest[0].header)}:
            parts = [part.rstrip("'\"′″") or "0" for part in rest.pop(0).texts]
            texts = [
                text and f"{text}{part}{mark}" for text, part in zip(texts, parts, strict=True)
            ]
    return replace(column, values=texts)


def _holds_sides(column: ListColumn, axis: str) -> bool:
    given = {text.casefold() for text in column.texts if text}
    return bool(given) and given <= {"o"}.union(*_SIDES[axis])


def _is_side(column: ListColumn, axis: str) -> bool:
    return mentions(column.header, axis) or "".join(words_in(column.header)) in ("ns", "ew")


def _side_in_header(header: str, axis: str) -> str:
    """Return the side that a header such as ``Longitude (°W)`` gives, if it is the negative one."""
    words = [w for w in words_in(header) if not mentions(w, axis) and w not in _DEGREES]
    if len(words) != 1 or words[0] not in _SIDES[axis][1]:
        return ""
    # The s of lat_s may stand for anything.
    return words[0] if len(words[0]) > 1 or re.search(r"[°(\[]| [SW]$", header) else ""


def _with_sides(column: ListColumn, sides: Sequence[str], axis: str) -> ListColumn:
    plus, minus = _SIDES[axis]
    north_south = axis == "latitude"
    letters = dict.fromkeys(plus, "N" if north_south else "E")
    letters |= dict.fromkeys(minus, "S" if north_south else "W")
    values = [
        f"{text} {letters.get(side.casefold(), side)}"
        if (read := read_coordinate(value)) and not read.axis
        else value
        for value, text, side in zip(column.values, column.texts, sides, strict=True)
    ]
    return replace(column, values=values)


def _without_o(column: ListColumn) -> ListColumn:
    """Spell out O, which is east in German and Dutch, and west in the Romance languages."""
    east, west = (mentions(column.header, meaning) for meaning in ("o is east", "o is west"))
    if not (east or west):
        return column
    letter = "E" if east else "W"
    values = [_O.sub(letter, v.strip()) if isinstance(v, str) else v for v in column.values]
    return replace(column, values=values)
