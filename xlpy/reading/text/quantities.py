"""Distances and times written as text, such as ``1,234 km``, ``12,5`` and ``1 hr 5 min``."""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from xlpy.model.words import name_key
from xlpy.reading.text.words import MEASURES, SIZES, UNITS, Measure
from xlpy.sheets.book import CellError, Duration, Uncalculated, Value

DASHES = frozenset(["-", "--", "---", "–", "—", "−", "‐", "\\", "/"])
NO_ROAD = DASHES | {
    "x",
    "×",
    "n/a",
    "na",
    "n.a",
    "n.a.",
    "null",
    "noroad",
    "noroute",
    "inf",
    "infinity",
    "∞",
}

_NUMBER = r"(?:\d+(?:[ '’]\d{3}(?!\d))*(?:[.,]\d+)*|[.,]\d+)(?:e[+-]?\d{1,3})?"
_PART = re.compile(rf"({_NUMBER})\.? ?([^\d\s.,:]*)\.?(?:,? (?:and )?)?")
_CLOCK = re.compile(
    r"(?:(\d+) ?(?:days?|d),? ?)?(\d+) ?: ?([0-5]\d)(?::([0-5]\d))?([.,]\d+)? ?([^\d\s.]*)\.?"
)
_GROUPED = {
    ".": re.compile(r"(?:[1-9]\d{0,2}(?:,\d{2,3})*,\d{3}|\d*)(?:\.\d+)?(?:e[+-]?\d+)?"),
    ",": re.compile(r"(?:[1-9]\d{0,2}(?:\.\d{3})+|\d*)(?:,\d+)?(?:e[+-]?\d+)?"),
}
# What a cell holds whose number is formatted as a date.
DATE = re.compile(r"\d{4}-\d\d-\d\d(?: \d\d:\d\d(?::\d\d)?)?")
_ERROR = re.compile(r"#\S*\s*")
_NEITHER_SEEN_NOR_MEANT = re.compile("^'|[\u200b-\u200f\u202a-\u202e\u2060\ufeff]")


class Amount(NamedTuple):
    """A figure in km or hours if its text gave a ``unit``, and otherwise as it was written."""

    value: float
    unit: str | None


def tidy(text: str) -> str:
    """Return text in lower case, with plain digits and single, plain spaces."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).replace("−", "-")
        text = re.sub(r"\d", lambda digit: str(int(digit[0])), text)
    return " ".join(_NEITHER_SEEN_NOR_MEANT.sub("", text.strip()).lower().split())


def numbers_in(text: str) -> list[str]:
    """Return the numbers in a tidy text that may have a decimal mark."""
    return [] if ":" in text else re.findall(_NUMBER, text)


def marks_of(number: str) -> str:
    """Return each decimal mark with which a number can be read: ``.``, ``,``, both or neither."""
    digits = re.sub("[ '’]", "", number)
    return "".join(mark for mark, pattern in _GROUPED.items() if pattern.fullmatch(digits))


def parse_number(number: str, mark: str) -> float:
    """Return a number. ``mark`` counts only where it can be read both ways, as 1,234 can."""
    if number.isdecimal():
        return float(number)
    marks = marks_of(number)
    if not marks:
        raise ValueError(number)
    mark = mark if mark in marks else marks
    return float(re.sub(rf"[^\de+\-{mark}]", "", number).replace(",", "."))


def convert(number: float, unit: str, measure: Measure) -> float:
    """Return a number of some unit in km or hours."""
    times, over = SIZES[measure][unit]
    return number * times / over


def parse_amount(text: str, measure: Measure, mark: str = ".") -> Amount:
    """Read a tidy text. Anything but a distance or a time, as asked for, raises ValueError."""
    if text.startswith(("-", "+")) and text[1:2] not in ("-", "+"):
        value, unit = parse_amount(text[1:].lstrip(), measure, mark)
        return Amount(-value if text[0] == "-" else value, unit)
    if measure == "time" and (clock := _CLOCK.fullmatch(text)):
        return Amount(_clock_hours(clock), "h")
    parts = _parts(text.removeprefix("pt") if measure == "time" else text)
    if len(parts) == 1 and not parts[0][1]:
        return Amount(parse_number(parts[0][0], mark), None)
    units = [UNITS[measure].get(word, "") for _, word in parts]
    if units[-2:] == ["h", ""] and re.fullmatch(r"[0-5]\d", "".join(parts[-1])):
        units[-1] = "min"
    if not all(units) or units != [unit for unit in SIZES[measure] if unit in units]:
        raise ValueError(text)
    numbers = [parse_number(number, mark) for number, _ in parts]
    if len(parts) == 1:
        return Amount(convert(numbers[0], units[0], measure), units[0])
    smallest = 3600 if measure == "time" else 1000
    total = sum(
        convert(n * smallest, unit, measure) for n, unit in zip(numbers, units, strict=True)
    )
    return Amount(total / smallest, units[0])


def _parts(text: str) -> list[tuple[str, str]]:
    parts = []
    place = 0
    while part := _PART.match(text, place):
        parts.append((part[1], part[2]))
        place = part.end()
    if not parts or place < len(text):
        raise ValueError(text)
    return parts


def _clock_hours(clock: re.Match[str]) -> float:
    days, first, second, third = (int(part or 0) for part in clock.groups()[:4])
    fraction, word = float((clock[5] or "0").replace(",", ".")), clock[6]
    unit = UNITS["time"].get(word)
    if not clock[4] and not clock[1] and (unit == "min" or (clock[5] and not word)):
        return (first * 60 + second + fraction) / 3600
    if word in ("am", "pm") and 1 <= first <= 12:
        first = first % 12 + (12 if word == "pm" else 0)
    elif (word and unit != "h") or (clock[5] and not clock[4]):
        raise ValueError(clock[0])
    return (((days * 24 + first) * 60 + second) * 60 + third + fraction) / 3600


@lru_cache(maxsize=4096)
def measures_of(text: str) -> tuple[Measure, ...]:
    """Return what a text can be read as: a distance, a time, both or neither."""
    found = []
    for measure in MEASURES:
        try:
            parse_amount(tidy(text), measure)
        except ValueError:
            continue
        found.append(measure)
    return tuple(found)


def is_figure(value: Value) -> bool:
    """Return whether a cell holds a number or a time, perhaps as text."""
    if isinstance(value, str):
        return bool(measures_of(value))
    return isinstance(value, float | int | Duration) and not isinstance(value, bool)


def is_entry(value: Value) -> bool:
    """Return whether a cell holds what may stand inside a matrix, good or bad."""
    if isinstance(value, str) and (
        name_key(value) in NO_ROAD or _ERROR.fullmatch(value) or DATE.fullmatch(value)
    ):
        return True
    return is_figure(value) or isinstance(value, CellError | Uncalculated)


def is_word(value: Value) -> bool:
    """Return whether a cell holds text that is no figure, such as a name or a note."""
    return isinstance(value, str) and bool(name_key(value)) and not is_entry(value)


def bare_number(value: Value) -> float | None:
    """Return a cell's number, whatever its unit, to compare it with its neighbours."""
    if isinstance(value, Duration):
        return value.hours
    if isinstance(value, str):
        measures = measures_of(value)
        return parse_amount(tidy(value), measures[0]).value if measures else None
    return float(value) if isinstance(value, float | int) else None
