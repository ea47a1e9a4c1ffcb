"""Two columns of a list that hold one measure twice, such as "12.3 km" and 12345."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import permutations
from typing import NamedTuple

import numpy as np

from xlpy.errors import Fault
from xlpy.model.trip import Matrix
from xlpy.reading.tables.evidence import own_topic
from xlpy.reading.tables.table import Table
from xlpy.reading.text.quantities import Amount, bare_number, convert, parse_amount, tidy
from xlpy.reading.text.words import MEASURES, SIZES, Measure, units_in
from xlpy.sheets.book import Duration, Value

_SAMPLE = 200
# What rounding for the eye may take away: a tenth of a mile, or a minute.
_ROUNDING = {"distance": 0.1, "time": 1 / 60}


class _Column(NamedTuple):
    """Some of a column's legs. ``unit`` is that of the numbers, if the column states one."""

    table: Table
    numbers: Matrix
    unit: str | None
    is_text: bool


def without_twins(tables: Sequence[Table]) -> list[Table]:
    """Return a list's tables, with only the finer of two that say the same in different ways."""
    kept = list(tables)
    for measure in MEASURES:
        alike = [table for table in tables if own_topic(table) == measure]
        columns = [_sample(table, measure) for table in alike] if len(alike) > 1 else []
        for one, other in permutations(columns, 2):
            if one.table in kept and other.table in kept and (unit := _fit(one, other, measure)):
                fine, coarse = sorted((other, one), key=_fineness, reverse=True)
                kept.remove(coarse.table)
                if fine is other and not other.unit:
                    other.table.twin_unit = unit, f"the column of {one.table.titles[0][1]}"
        if measure == "time":
            kept = _without_parts(kept, [column for column in columns if column.table in kept])
    return kept


def _without_parts(tables: list[Table], times: Sequence[_Column]) -> list[Table]:
    """Return a list's tables, without times that are split into whole hours and minutes.

    If the list has no other times, the hours stay, with a fault.
    """
    for hours, minutes in permutations(times, 2):
        is_pair = (hours.unit, minutes.unit) == ("h", "min")
        is_next = minutes.table.columns[0] == hours.table.columns[0] + 1
        if is_pair and is_next and not ((hours.numbers % 1 > 0) | (minutes.numbers >= 60)).any():
            cause = "The times seem to be split into a column of hours and one of minutes."
            mend = "Add a column Time (min) with 60 × hours + minutes, or set Time range to none."
            hours.table.problems.append(Fault(cause, mend, hours.table.titles[0][1]))
            parts = (minutes.table, hours.table) if len(times) > 2 else (minutes.table,)
            return [table for table in tables if table not in parts]
    return tables


def _fineness(column: _Column) -> tuple[bool, int]:
    return not column.is_text, len(np.unique(column.numbers))


def _sample(table: Table, measure: Measure) -> _Column:
    rows = np.unique(table.rows[table.rows >= 0])
    cells = (table.grid.value(row, table.columns[0]) for row in rows[:: len(rows) // _SAMPLE + 1])
    amounts = [_amount(cell, measure) for cell in cells]
    numbers = np.array([amount.value for amount in amounts])
    if 2 * sum(bool(amount.unit) for amount in amounts) > len(amounts):
        return _Column(table, numbers, "km" if measure == "distance" else "h", True)
    units = units_in(table.titles[0][0], measure)
    return _Column(table, numbers, units.pop() if len(units) == 1 else None, False)


def _amount(value: Value, measure: Measure) -> Amount:
    if not isinstance(value, str):
        return Amount(bare_number(value) or math.nan, "h" if isinstance(value, Duration) else None)
    try:
        return parse_amount(tidy(value), measure)
    except ValueError:
        return Amount(math.nan, None)


def _fit(known: _Column, other: _Column, measure: Measure) -> str | None:
    """Return the unit in which a column says the same as one whose unit is known."""
    both = (known.numbers > 0) & (other.numbers > 0)
    if not known.unit or not both.any():
        return None
    wanted = known.numbers[both] * convert(1, known.unit, measure)
    for unit in [other.unit] if other.unit else SIZES[measure]:
        off = np.abs(other.numbers[both] * convert(1, unit, measure) - wanted)
        # Two columns of plain numbers in one unit are two things, however alike.
        slack = 0.02 * wanted + _ROUNDING[measure] if known.is_text or unit != known.unit else 0
        if np.mean(off <= slack) >= 0.9 and np.median(off / wanted) < 0.2:
            return unit
    return None
