"""Reads where each stop is: in degrees, or as a point on a plane."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from statistics import median
from typing import TypeAlias

from xlpy.errors import Check, Fault
from xlpy.model.words import name_key
from xlpy.reading.stop_lists.degrees import Coordinate, read_coordinate, read_pair
from xlpy.reading.stop_lists.list_column import ListColumn
from xlpy.reading.stop_lists.place_columns import PlaceColumns, are_clearly_degrees
from xlpy.reading.stop_lists.stop_words import word_place, words_in
from xlpy.reading.text.cell_text import label_text, unreadable
from xlpy.reading.text.quantities import NO_ROAD
from xlpy.reading.text.words import UNITS
from xlpy.sheets.book import Uncalculated, Value

Pair: TypeAlias = tuple[Coordinate | None, Coordinate | None]

_NOT_GIVEN = NO_ROAD | {"", "nan", "null", "none", "notfound", "unknown", "pointempty", "?"}
# What a geocoder or a lookup formula leaves when it fails.
_NOT_GIVEN |= {"#n/a", "#nv", "#n/d", "#n/b", "error", "failed", "noresult", "zero_results"}
# Hardly a road lies outside these latitudes.
_INHABITED = (-56.0, 71.5)
_GROUPED = re.compile(r"-?[1-9]\d{0,2}(,\d{3})+(\.\d+)?")
_MILLIONS = re.compile(r"-?[1-9]\d{0,2}([.,])\d{3}(\1\d{3})+")
_THOUSANDS = re.compile(r"-?[1-9]\d{0,2}([.,]\d{3})*|0")


@dataclass
class Places:
    """Where the stops of a list are. One of ``degrees`` and ``points`` is empty.

    Attributes
    ----------
    degrees
        Each stop's latitude and longitude, as far as it has them.
    points, unit
        Each stop's x and y on a plane, if it has both, and the unit that their headers state.
    """

    degrees: list[tuple[float | None, float | None]] = field(default_factory=list)
    points: list[tuple[float, float] | None] = field(default_factory=list)
    unit: str | None = None
    checks: list[Check] = field(default_factory=list)
    problems: list[Fault] = field(default_factory=list)


def read_places(source: PlaceColumns, names: Sequence[str]) -> Places:
    """Read the coordinates of the stops with these names."""
    places = Places()
    pairs = _pairs(source, names, places.problems)
    whole = [(a, b) for a, b in pairs if a and b and (a.number or b.number)]
    places.unit = _length_unit(source)
    if source.form == "xy":
        is_plane = bool(places.unit) or not are_clearly_degrees(whole)
    else:
        is_plane = source.form == "unsaid" and _size(whole) > 180
    if is_plane:
        places.points = [(a.number, b.number) if a and b else None for a, b in pairs]
        return places
    divisor = _divisor(source, whole, places.checks)
    numbers = [[c.number / divisor if c else None for c in pair] for pair in pairs]
    is_turned = bool(whole) and _is_longitude_first(source, whole, divisor, places.checks)
    for stop, (pair, (first, second)) in enumerate(zip(pairs, numbers, strict=True)):
        axes = [c.axis if c else "" for c in pair]
        turn = is_turned if not any(axes) else axes[0] == "longitude" or axes[1] == "latitude"
        latitude, longitude = (second, first) if turn else (first, second)
        if axes[0] and axes[0] == axes[1]:
            cause = f"{names[stop]} has two {axes[0]}s."
            mend = "Give one coordinate with N or S, and one with E or W."
            places.problems.append(Fault(cause, mend, source.columns[0].cell(stop)))
        elif said := _impossible(names[stop], latitude, longitude):
            is_latitude = abs(latitude or 0) > 90
            column = source.columns[0 if is_latitude != turn else -1]
            places.problems.append(Fault(*said, column.cell(stop)))
        places.degrees.append((latitude, longitude))
    return places


def swap_words(name: str, latitude: float, longitude: float) -> tuple[str, str]:
    """Return the cause and the mend for a stop whose coordinates are the wrong way round."""
    cause = f"The latitude and longitude of {name} look swapped."
    return cause, f"Give it Latitude {longitude:.10g} and Longitude {latitude:.10g}."


def _pairs(source: PlaceColumns, names: Sequence[str], problems: list[Fault]) -> list[Pair]:
    """Return each stop's two coordinates in the order of the columns, or as its cell has them."""

    def refuse(column: ListColumn, stop: int, noun: str, example: str) -> None:
        value, cell = column.values[stop], column.cell(stop)
        if name_key(text := label_text(value)) in _NOT_GIVEN and not isinstance(
            value, Uncalculated
        ):
            return
        mend = f"Give that of {names[stop]} as in {example}."
        if re.search(r"(?i)^o ?\d|[^a-z]o$", text):
            mend = "O is east in some languages, and west in others. Write E or W."
        problems.append(unreadable(value, cell) or Fault(f'"{text}" is no {noun}.', mend, cell))

    if len(source.columns) == 1:
        pairs = [read_pair(value) for value in source.columns[0].values]
        for stop in (stop for stop, pair in enumerate(pairs) if not pair):
            refuse(source.columns[0], stop, "pair of coordinates", "15.2287, 104.8564")
        return [pair or (None, None) for pair in pairs]
    nouns = ("latitude", "longitude") if source.form == "degrees" else ("number", "number")
    axes = []
    texts = [text for column in source.columns for text in column.texts if text[-1:].isdecimal()]
    # A spreadsheet shows millionths of a degree as 52.240.500.
    are_millions = any(map(_MILLIONS.fullmatch, texts)) and all(map(_THOUSANDS.fullmatch, texts))
    for column, noun in zip(source.columns, nouns, strict=True):
        values = _ungrouped(column.values) if source.form == "xy" else column.values
        if are_millions and source.form == "degrees":
            values = [re.sub("[.,]", "", text) for text in column.texts]
        axes.append([read_coordinate(value) for value in values])
        for stop in (stop for stop, read in enumerate(axes[-1]) if not read):
            refuse(column, stop, noun, "15.2287")
    return list(zip(axes[0], axes[1], strict=True))


def _ungrouped(values: Sequence[Value]) -> Sequence[Value]:
    """Return a column without its commas, if they stand between thousands, as in 950 and 1,200."""
    texts = [text for value in values if (text := label_text(value))]
    commas = [text for text in texts if "," in text]
    is_sure = len(commas) < len(texts) or any("." in text or text.count(",") > 1 for text in commas)
    if commas and is_sure and all(map(_GROUPED.fullmatch, commas)):
        return [value.replace(",", "") if isinstance(value, str) else value for value in values]
    return values


def _length_unit(source: PlaceColumns) -> str | None:
    words = words_in(source.columns[0].header)
    unit = next((UNITS["distance"][word] for word in words if word in UNITS["distance"]), None)
    return unit or ("m" if "easting" in words else None)


def _size(points: Sequence[tuple[Coordinate, Coordinate]]) -> float:
    """Return how large a typical stop's larger coordinate is."""
    return median([max(abs(a.number), abs(b.number)) for a, b in points] or [0])


def _divisor(
    source: PlaceColumns, points: Sequence[tuple[Coordinate, Coordinate]], checks: list[Check]
) -> float:
    """Return 1, or a million where degrees are written in millionths, as some systems do."""
    size = _size(points)
    if not 1e6 < size <= 180e7 or any(c.number % 1 for point in points for c in point):
        return 1.0
    is_finer = size > 180e6
    divisor, parts = (1e7, "ten-millionths") if is_finer else (1e6, "millionths")
    first = points[0][0].number
    caveat = f"The coordinates were read as {parts} of a degree."
    message = f"{caveat[:-1]}: {first:.0f} is {first / divisor:.10g}°. If not, give degrees."
    checks.append(
        Check("coordinates-assumed", message, source.columns[0].header_cell, True, caveat)
    )
    return divisor


def _is_longitude_first(
    source: PlaceColumns,
    points: Sequence[tuple[Coordinate, Coordinate]],
    divisor: float,
    checks: list[Check],
) -> bool:
    """Return the order of the coordinates that don't state their own axis, and warn of doubts."""
    if all(a.axis or b.axis for a, b in points):
        return False
    middles = [median(point[axis].number / divisor for point in points) for axis in (0, 1)]
    can_be = [abs(middle) <= 90 for middle in middles]
    is_likely = [_INHABITED[0] <= middle <= _INHABITED[1] for middle in middles]
    stated = _stated_latitude(source)

    def warn(code: str, caveat: str, mend: str) -> None:
        cell = source.columns[0].header_cell
        checks.append(Check(code, f"{caveat} {mend}", cell, caveat=caveat))

    if stated is not None:
        if can_be[1 - stated] and not can_be[stated]:
            caveat = f"Latitude and longitude are swapped in {source.headers}, and were put right."
            warn("coordinates-swapped", caveat, "No latitude is above 90. Mend the headers.")
            return stated == 0
        if is_likely[1 - stated] and not is_likely[stated]:
            caveat = f"Latitude and longitude may be swapped in {source.headers}."
            warn("coordinates-swapped", caveat, "As they stand, the stops lie near a pole.")
        return stated == 1
    for fits in (can_be, is_likely):
        if fits[0] != fits[1]:
            return fits[1]
    is_turned = source.form == "xy"
    order = "longitude, then latitude" if is_turned else "latitude, then longitude"
    headers = "Head the columns Latitude and Longitude"
    if len(source.columns) == 1:
        headers = 'Head the column "Lat, lon" or "Lon, lat"'
    caveat = f"The figures in {source.headers} were read as {order}."
    warn(
        "coordinates-assumed", caveat, f"They could be the other way round. {headers} to settle it."
    )
    return is_turned


def _stated_latitude(source: PlaceColumns) -> int | None:
    """Return 0 if the headers put the latitude first, 1 if second, and None if they don't say."""
    if source.form == "degrees":
        return 0
    header = re.sub(r"(?i)(lat|long?|lng)(?=lat|lon|lng)", r"\1 ", source.columns[0].header)
    north, east = word_place(header, "latitude"), word_place(header, "longitude")
    return None if north is None or east is None else int(east < north)


def _impossible(
    name: str, latitude: float | None, longitude: float | None
) -> tuple[str, str] | None:
    if latitude and longitude and 90 < abs(latitude) <= 180 and abs(longitude) <= 90:
        return swap_words(name, latitude, longitude)
    for noun, number, most in (("latitude", latitude, 90), ("longitude", longitude, 180)):
        if number and abs(number) > most:
            mend = f"Give that of {name} in degrees from -{most} to {most}, as in 15.2287."
            if abs(number) > 1000 and not number % 1:
                mend += " Its decimal mark may have been lost when the file was opened."
            return f'"{number:.15g}" is no {noun}.', mend
    return None
