"""Reads a column of loads: ``12``, ``12,5``, ``1 200`` or ``12 kg``, with dashes for none."""

from __future__ import annotations

import math
from collections import Counter
from contextlib import suppress
from typing import NamedTuple

from xlpy.cells import Cell
from xlpy.errors import Check, Fault
from xlpy.model.load_units import converts, in_unit, load_unit, split_unit, unit_of_load, with_unit
from xlpy.model.loads import load_text
from xlpy.reading.rules.load_headers import header_unit
from xlpy.reading.rules.windows import bad_cell
from xlpy.reading.stop_lists.list_column import ListColumn
from xlpy.reading.text.decimal_mark import Verdict, decimal_mark
from xlpy.reading.text.quantities import DASHES, numbers_in, parse_number, tidy
from xlpy.sheets.book import Value

_MOST = 1e12
_BLANKS = DASHES | {"", "n/a", "na", "nan", "null", "none"}


class Loads(NamedTuple):
    """What a column holds, by each value's place in it.

    Attributes
    ----------
    units
        Each unit that the header or a cell states, and the first cell that does.
    problems
        What is wrong with each cell that has no figure, and isn't blank.
    doubtful
        Those of the problems that are numbers, but could be read in two ways.
    checks
        A warning, if a number such as 1,200 was read by custom.
    """

    figures: dict[int, float]
    units: dict[str, Cell]
    problems: dict[int, Fault]
    doubtful: set[int]
    checks: list[Check]


def given(column: ListColumn) -> list[int]:
    """Return the places of the values that aren't blank, or a dash or the like."""
    return [n for n, text in enumerate(column.texts) if text.casefold() not in _BLANKS]


def read_loads(column: ListColumn, mark: str = "auto", *, is_limited: bool = False) -> Loads:
    """Read a column of demands, pickups or capacities. ``mark`` is the setting Decimal mark.

    Where a capacity limits them, ``1.200`` is never guessed to be the smaller of its two readings.
    """
    values = {n: column.values[n] for n in given(column)}
    # The depot's row may say so in place of a load.
    values = {n: v for n, v in values.items() if column.texts[n].strip("()").lower() != "depot"}
    texts = {n: split_unit(tidy(value)) for n, value in values.items() if isinstance(value, str)}
    verdict = decimal_mark(
        [number for number, _ in texts.values() if numbers_in(number) == [number]],
        column.separator,
        have_units=any(unit for _, unit in texts.values()),
        are_hours=False,
        are_small_units=False,
        beside_hundreds=any(isinstance(v, float) and v >= 100 for v in values.values()),
    )
    if mark != "auto":
        verdict = Verdict("." if mark == "point" else ",")
    elif is_limited and verdict.is_guess and verdict.mark == (verdict.example or "")[-4:-3]:
        verdict = Verdict(None)
    stated = header_unit(column.header) or load_unit(column.subheader.strip("()[]"))
    loads = Loads({}, {stated: column.header_cell} if stated else {}, {}, set(), [])
    for n, value in values.items():
        text, unit = texts.get(n, (None, unit_of_load(value)))
        figure = _figure(text or value, verdict.mark or ".")
        if not 0 <= figure <= _MOST:
            loads.problems[n] = bad_cell(column, n, *_what_is_wrong(figure))
        elif text and not verdict.mark and figure != (other := _figure(text, ",")):
            loads.doubtful.add(n)
            small, large = sorted((figure, other))
            mend = f"Write {large:.10g}, or set Decimal mark to point or comma."
            loads.problems[n] = bad_cell(column, n, f"either {small:g} or {large:.10g}", mend)
        else:
            loads.figures[n] = with_unit(figure, unit)
            if unit:
                loads.units.setdefault(unit, column.cell(n))
            if verdict.is_guess and text == verdict.example and not loads.checks:
                caveat = f"{text} under {column.title} was read as {figure:.10g}."
                message = f"{caveat} If that is wrong, write the loads without thousands marks."
                check = Check("unit-assumed", message, column.cell(n), caveat=caveat, leads=True)
                loads.checks.append(check)
    return loads


def in_one_unit(loads: Loads, column: ListColumn) -> Loads:
    """Return weights in several units in that of the header, or else in the commonest."""
    if len(loads.units) < 2:
        return loads
    counts = Counter(map(unit_of_load, loads.figures.values()))
    unit = max(loads.units, key=lambda u: (loads.units[u] == column.header_cell, counts[u]))
    if not all(converts(other, unit) for other in loads.units):
        return loads
    checks = [*loads.checks]
    if counts[None] and loads.units[unit] != column.header_cell:
        n = next(n for n, figure in loads.figures.items() if not unit_of_load(figure))
        caveat = f"{column.title} has several units, and its plain numbers were read as {unit}."
        message = f"{caveat} If that is wrong, give each its unit."
        checks.append(Check("unit-assumed", message, column.cell(n), caveat=caveat, leads=True))
    figures = {n: in_unit(figure, unit) for n, figure in loads.figures.items()}
    return loads._replace(figures=figures, units={unit: loads.units[unit]}, checks=checks)


def _figure(value: Value, mark: str) -> float:
    """Return a cell's number, or NaN if it has none."""
    if isinstance(value, str):
        digits = value.lstrip("+- ")
        with suppress(ValueError):
            if numbers_in(digits) == [digits]:
                return parse_number(digits, mark) * (-1 if value.startswith("-") else 1)
    is_number = isinstance(value, float | int) and not isinstance(value, bool)
    return float(value) if is_number else math.nan  # type: ignore[arg-type]


def _what_is_wrong(figure: float) -> tuple[str, str]:
    if figure < 0:
        return "negative", "Give 0 or more. What goes back to the depot stands under Pickup."
    if figure > _MOST:
        return "too large for a load", f"Give a number up to {load_text(_MOST)}."
    return "no number", "Give a number, as in 12 or 12.5, or leave it blank."
