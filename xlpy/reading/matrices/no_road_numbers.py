"""Recognises placeholders such as 99999, which planners and Solver models put for no road."""

from __future__ import annotations

import re

import numpy as np
from numpy.typing import NDArray

from xlpy.errors import Check
from xlpy.model.trip import Matrix
from xlpy.reading.tables.table import Table
from xlpy.reading.text.quantities import bare_number
from xlpy.reading.text.words import plain

_MOST_KINDS = 5
_LEGEND = re.compile(
    r"(?<![\d.,])(-?\d+) ?(?:=|:|means|marks|is|for|if) ?(?:there is )?"
    r"no (?:direct )?(?:road|route|link|connection)"
)


def drop_no_road_numbers(numbers: Matrix, table: Table) -> list[Check]:
    """Set a table's placeholders to inf, and say so. ``numbers`` has its legs as written."""
    is_explained = np.isin(numbers, _in_legend(table))
    is_no_road = is_explained.copy()
    # Programs write -1 for no road. Among other negative numbers it is a mistake like them.
    if (numbers[numbers < 0] == -1).all():
        is_no_road |= numbers == -1
    real = np.isfinite(numbers) & ~is_no_road
    large = np.unique(numbers[real & (numbers >= 999)])[::-1][:_MOST_KINDS].tolist()
    checks = []
    for number in reversed(large):
        rest = float(numbers.max(where=real & (numbers < number), initial=0))
        is_as_large = real & (numbers >= number)
        if _means_no_road(number, rest, table, is_as_large):
            is_no_road |= is_as_large
            break
    else:
        checks += _outlier(real, numbers, table, large)
    if is_no_road.any():
        shown = ", ".join(f"{number:.10g}" for number in np.unique(numbers[is_no_road])[:3])
        message = f"{shown} was taken to mean no road (cells: {is_no_road.sum():,})."
        caveat = None if (is_no_road == is_explained).all() else f"{shown} was taken for no road."
        checks.append(
            Check("stand-in", message, table.cell(int(is_no_road.argmax())), True, caveat)
        )
        numbers[is_no_road] = np.inf
    return checks


def _in_legend(table: Table) -> list[float]:
    """Return the numbers that a note explains, as in "0 = no road"."""
    texts = (plain(text) for text, _ in (*table.titles, *table.notes))
    return [float(number) for text in texts for number in _LEGEND.findall(text)]


def _means_no_road(number: float, rest: float, table: Table, legs: NDArray[np.bool_]) -> bool:
    """Return whether a number is too far above the largest of the ``rest`` to be a figure."""
    digits = f"{number:.15g}"
    is_nines = bool(re.fullmatch(r"9{3,}(\.9+)?", digits))
    if number >= 1e8 or (is_nines and number >= 99_999 and number > 1.5 * rest):
        return True
    if not rest:
        return False
    if is_nines or re.fullmatch("10{4,}", digits):
        return number > (3 if number >= 9999 else 10) * rest
    if table.form != "list" and number > 2 * rest:
        diagonal = map(table.grid.value, table.rows.tolist(), table.columns.tolist())
        if all(bare_number(value) == number for value in diagonal):
            return True
    return number >= 30_000 and number > 20 * rest and not _is_remote_stop(legs, table)


def _is_remote_stop(legs: NDArray[np.bool_], table: Table) -> bool:
    """Return whether some legs are all the roads of one stop, as of a depot far from town."""
    size = len(table.labels)
    square = legs.reshape(size, size)
    return bool(((square | square.T).sum(axis=1) == size - 1).any())


def _outlier(
    real: NDArray[np.bool_], numbers: Matrix, table: Table, large: list[float]
) -> list[Check]:
    """Warn of a round number that is high, but not high enough to be sure of."""
    if not large or not re.fullmatch(r"9+|\d0{3,}", f"{large[0]:.15g}"):
        return []
    legs, rest = numbers == large[0], numbers.max(where=real & (numbers < large[0]), initial=0)
    if not 0 < 3 * rest < large[0] or _is_remote_stop(legs, table):
        return []
    message = f"{large[0]:.10g} is far above all other figures. If it means no road, write x."
    return [Check("stand-in-doubtful", message, table.cell(int(legs.argmax())))]
