"""Filling in the way back, where a table gives each road only once."""

from __future__ import annotations

import re
from itertools import compress

import numpy as np
from numpy.typing import NDArray

from xlpy.errors import Check, Fault
from xlpy.model.words import name_key
from xlpy.reading.matrices.figures import Figures
from xlpy.reading.text.quantities import DASHES
from xlpy.reading.text.words import MEASURES, plain, units_in

Mask = NDArray[np.bool_]


def mirror(figures: Figures, choice: str) -> Mask:
    """Fill legs from their reverse as the setting Mirror says, and return which were filled."""
    values = figures.values
    filled = np.zeros(values.shape, dtype=bool)
    if choice != "no":
        filled = _one_way_list(figures, choice) if figures.table.form == "list" else _half(figures)
        if not filled.any():
            filled = _scattered_half(figures, choice)
    if choice == "yes":
        filled |= np.isnan(values)
    if choice != "no":
        _refuse_two_in_one(figures)
    filled &= ~np.isnan(values.T) & ~filled.T
    if filled.any():
        values[filled] = values.T[filled]
        figures.is_plain[filled] = figures.is_plain.T[filled]
        message = (
            f"The {figures.measure}s are given one way only, so {int(filled.sum()):,} were "
            "mirrored from the way back. If the roads are one-way, set Mirror to no."
        )
        figures.checks.append(Check("mirrored", message, figures.table.first_cell, choice != "yes"))
    return filled


def _half(figures: Figures) -> Mask:
    """Return the triangle that is all blanks, zeros or dashes, if the other has figures."""
    values, size = figures.values, len(figures.values)
    upper = np.triu(np.ones(values.shape, dtype=bool), 1)
    has_figure = np.isfinite(values) & (values > 0)
    for half in (upper, upper.T):
        if (has_figure & half).any() or not has_figure.any():
            continue
        here, there, is_real = values[half], values.T[half], has_figure.T[half]
        no_road = half & np.isinf(values)
        cells = compress(figures.table.values(), no_road.flat) if no_road.any() else ()
        has_only_dashes = all(isinstance(c, str) and name_key(c) in DASHES for c in cells)
        if np.isnan(here).all() or (size > 2 and has_only_dashes and is_real.mean() > 0.5):
            return half
        # Two stops at one address are 0 km apart on both sides of the diagonal.
        if (np.isnan(here) | ((here == 0) & (there == 0))).all():
            return half
    return np.zeros(values.shape, dtype=bool)


def _scattered_half(figures: Figures, choice: str) -> Mask:
    """Return the gaps of a triangle that has been sorted, or that has a few ways back added."""
    values, size = figures.values, len(figures.values)
    is_real = np.isfinite(values) & (values > 0)
    gaps: Mask = (np.isnan(values) | (values == 0)) & is_real.T
    pairs, count = size * (size - 1) // 2, int(gaps.sum())
    if not count or (size > 3 and count == pairs and np.isnan(values[gaps]).all()):
        return gaps
    in_one_half = max(np.triu(gaps).sum(), np.tril(gaps).sum())
    if size > 3 and 2 * in_one_half > pairs and 10 * in_one_half >= 9 * count:
        if choice == "yes":
            return gaps
        cause = f"{count:,} of the {pairs:,} roads have a {figures.measure} one way only."
        mend = "Set Mirror to yes if the way back is the same, or to no if they are one-way."
        figures.problems.append(Fault(cause, mend, figures.table.first_cell))
    return np.zeros(values.shape, dtype=bool)


def _refuse_two_in_one(figures: Figures) -> None:
    """Refuse an atlas's chart that has distances in one triangle, and times in the other."""
    for text, cell in (*figures.table.titles, *figures.table.notes):
        words = plain(text)
        has_halves = re.search(r"\b(above|upper)\b", words) and re.search(
            r"\b(below|lower)\b", words
        )
        if has_halves and sum(len(units_in(text, measure)) for measure in MEASURES) > 1:
            cause = "This says that the two sides of the diagonal hold different things."
            mend = "Give each a matrix of its own. If they don't, set Mirror to no."
            figures.problems.append(Fault(cause, mend, cell))


def _one_way_list(figures: Figures, choice: str) -> Mask:
    """Return the legs that a list leaves out, if it lists no pair both ways."""
    listed = figures.table.rows >= 0
    np.fill_diagonal(listed, False)
    if choice == "yes" or (listed & listed.T).any():
        return np.zeros(listed.shape, dtype=bool)
    if 2 * listed.sum() < listed.size - len(listed) and not figures.table.problems:
        cause = "The list has no road in both directions, so its roads may be one-way or two-way."
        mend = "Set Mirror to yes for two-way, or to no."
        figures.problems.append(Fault(cause, mend, figures.table.first_cell))
    return ~listed
