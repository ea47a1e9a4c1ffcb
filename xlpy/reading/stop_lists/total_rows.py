"""Tells the totals, subtotals and notes in a list from stops that lack a place."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence

from xlpy.reading.rules.load_cells import read_loads
from xlpy.reading.rules.load_headers import load_header
from xlpy.reading.stop_lists.list_column import ListColumn
from xlpy.reading.text.words import says_total

_NEVER_A_NAME = re.compile(r"\b((sub|grand)[ -]?totals?|zwischensumme|sous-total)\b", re.IGNORECASE)


def total_rows(
    columns: Sequence[ListColumn], names: Sequence[str], is_placed: Sequence[bool]
) -> list[int]:
    """Return the places of the rows that clearly are totals, and of the notes under the last.

    "Total Leeds" may be a filling station. So such a row must have no place, and either add up
    the loads above it or stand apart under the list.
    """
    likely = [
        n
        for n, name in enumerate(names)
        if not is_placed[n] and (says_total(name) or _NEVER_A_NAME.search(name))
    ]
    if not likely:
        return []
    rows = columns[0].rows
    last = max((n for n, has_place in enumerate(is_placed) if has_place), default=len(rows))
    loads = [read_loads(column).figures for column in columns if load_header(column.header)]
    totals: list[int] = []
    for n in likely:
        is_apart = n > last and rows[n] - rows[last] > n - last
        if is_apart or _NEVER_A_NAME.search(names[n]) or any(_adds_up(f, n, totals) for f in loads):
            totals.append(n)
    below = range(totals[-1] + 1, len(rows)) if totals and totals[-1] > last else ()
    return totals + [n for n in below if names[n] and sum(bool(c.texts[n]) for c in columns) == 1]


def _adds_up(figures: dict[int, float], row: int, totals: Sequence[int]) -> bool:
    """Return whether a figure is the sum of several above: all, or those since the last total."""
    for first in (0, *totals[-1:]):
        parts = [f for n, f in figures.items() if first <= n < row and f and n not in totals]
        if len(parts) > 1 and math.isclose(sum(parts), figures.get(row, 0.0), rel_tol=1e-3):
            return True
    return False
