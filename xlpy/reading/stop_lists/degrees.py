"""Reads a coordinate, or a pair of them, in the ways that people write them in a cell."""

from __future__ import annotations

import re
from functools import lru_cache
from typing import NamedTuple

from xlpy.reading.text.quantities import tidy
from xlpy.sheets.book import Value

_NUMBER = r"(?:\d+(?:\.\d*)?|\.\d+)"
_COORDINATE = re.compile(
    rf"(?P<before>[nsew]?) ?(?P<sign>[+-]?)(?P<degrees>{_NUMBER}(?:e[+-]?\d\d?)?)"
    rf"(?:(?: ?° ?| )(?P<minutes>{_NUMBER}) ?'?(?:(?<=[ ']) ?(?P<seconds>{_NUMBER}) ?[\"']*)?| ?°)?"
    r" ?(?P<after>[nsew]?)"
)
_MARKS = str.maketrans("º˚′’‘´″”“", "°°''''\"\"\"")
_WRAPPED = re.compile(r"(?:srid=\d+;)?(point ?z? ?)?[(\[](.*)[)\]]")
# What may part two coordinates, the surest first: a comma may also be a decimal mark.
_BETWEEN = (r" ?[;|] ?", r" ?, ", r"(?<=[nsew]),? ?", r" ?,", r" ")
_LONGEST = 80
_SIGNED = r"([+-]?\d{1,3}\.\d+)"
# Where a link to a map has its place, the surest first: after @ comes the middle of the view.
_IN_LINK = (
    rf"!3d{_SIGNED}!4d{_SIGNED}",
    rf"[?&]mlat={_SIGNED}&mlon={_SIGNED}",
    rf"(?:^geo:|[?&](?:q|query|destination|daddr)=|/place/|/search/){_SIGNED}(?:,|%2c)\+?{_SIGNED}",
    rf"(?:google\..*/@|(?:google|apple|waze)\..*[?&]ll=){_SIGNED}(?:,|%2c){_SIGNED}",
)
_LABELLED = [
    rf"\b{axis}[\"']? ?[:=] ?[\"']?{_SIGNED}" for axis in ("lat(?:itude)?", "l(?:ng|ong?|ongitude)")
]
_LONGEST_LINK = 2000


class Coordinate(NamedTuple):
    """A number, and how it was written.

    Attributes
    ----------
    axis
        ``latitude`` or ``longitude`` where the cell says so, as by an N. Otherwise blank.
    is_precise
        Whether it looks like degrees: it has three decimals or more, or a degree's marks.
    """

    number: float
    axis: str
    is_precise: bool


def read_coordinate(value: Value) -> Coordinate | None:
    """Return the coordinate in ``15.25``, ``15,25``, ``15°15′N`` or ``S 15.25°``, or None."""
    if isinstance(value, float):
        return Coordinate(float(value), "", round(value, 2) != value)
    return _coordinate(_tidy(value))


@lru_cache(maxsize=4096, typed=True)
def read_pair(value: Value) -> tuple[Coordinate, Coordinate] | None:
    """Return the two coordinates in one cell, in the order written, or None."""
    if named := _named_pair(value):
        return Coordinate(named[0], "latitude", True), Coordinate(named[1], "longitude", True)
    text = _tidy(value)
    if wrapped := _WRAPPED.fullmatch(text):
        text = wrapped[2].strip()
        if wrapped[1]:
            # Well-known text has the longitude first, and perhaps a height last.
            east, north = map(_coordinate, [*text.split(), "", ""][:2])
            if not (east and north):
                return None
            return Coordinate(east[0], "longitude", True), Coordinate(north[0], "latitude", True)
    for between in _BETWEEN:
        for cut in re.finditer(between, text):
            first, second = _coordinate(text[: cut.start()]), _coordinate(text[cut.end() :])
            if first and second:
                return first, second
    return None


def _named_pair(value: Value) -> tuple[float, float] | None:
    """Return the latitude and longitude in a link to a map, or in ``lat: 15.25, lng: 104.85``."""
    if not isinstance(value, str) or len(value) > _LONGEST_LINK or not re.search("[:=@]", value):
        return None
    text = value.strip().lower()
    for pattern in _IN_LINK:
        if found := re.findall(pattern, text):
            return float(found[-1][0]), float(found[-1][1])
    north, east = (re.findall(pattern, text) for pattern in _LABELLED)
    return (float(north[0]), float(east[0])) if len(north) == len(east) == 1 else None


def _tidy(value: Value) -> str:
    is_text = isinstance(value, str) and len(value) <= _LONGEST
    return tidy(str(value).translate(_MARKS)) if is_text else ""


def _coordinate(text: str) -> Coordinate | None:
    match = _COORDINATE.fullmatch(text.replace(",", "."))
    if not match or (match["before"] and match["after"]):
        return None
    side = match["before"] or match["after"]
    degrees, minutes, seconds = (
        float(match[part] or 0) for part in ("degrees", "minutes", "seconds")
    )
    is_marked = bool(side) or "°" in text
    if match["minutes"] and (not is_marked or degrees % 1 or max(minutes, seconds) > 60):
        return None
    size = degrees + minutes / 60 + seconds / 3600
    axis = "" if not side else "latitude" if side in "ns" else "longitude"
    is_negative = match["sign"] == "-" or side in ("s", "w")
    decimals = len(match["degrees"].partition(".")[2])
    return Coordinate(-size if is_negative else size, axis, is_marked or decimals > 2)
