"""Reads texts such as ``12.5`` and ``12,5`` in bulk, since a CSV file may have millions."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

_MOST_WHOLE_DIGITS = 30
_POINT, _COMMA, _ZERO, _END = b".,0\n"


class BareNumbers(NamedTuple):
    """Which texts are digits with at most one point or comma among them, and those numbers.

    Attributes
    ----------
    values
        With the point or the comma as a decimal mark.
    doubtful_marks
        The code of a mark that may stand for thousands, as in 1,234, or else 0.
    is_first_alike
        Where a number is the first with its mark and its counts of digits. The later ones say
        nothing new about the decimal mark.
    """

    is_bare: NDArray[np.bool_]
    values: NDArray[np.float64]
    doubtful_marks: NDArray[np.uint8]
    is_first_alike: NDArray[np.bool_]


def bare_numbers(texts: NDArray[np.object_]) -> BareNumbers:
    """Judge and read one or more texts."""
    lines = "\n".join(texts.tolist())
    if lines.count("\n") >= len(texts):
        lines = "\n".join(text.replace("\n", " ") for text in texts)
    codes = np.frombuffer(f"{lines}\n".encode("ascii", "replace"), np.uint8)
    non_digits = np.flatnonzero((codes < _ZERO) | (codes > _ZERO + 9))
    last = np.flatnonzero(codes[non_digits] == _END)
    first = np.concatenate(([0], last[:-1] + 1))
    ends, breaks = non_digits[last], non_digits[first]
    starts = np.concatenate(([0], ends[:-1] + 1))
    marks, whole, decimals = codes[breaks], breaks - starts, np.maximum(ends - breaks - 1, 0)
    has_fraction = (last == first + 1) & ((marks == _POINT) | (marks == _COMMA)) & (decimals > 0)
    is_bare = ((last == first) | has_fraction) & (whole > 0) & (whole <= _MOST_WHOLE_DIGITS)
    marks, whole, decimals, starts = (each[is_bare] for each in (marks, whole, decimals, starts))
    has_zero = codes[starts] == _ZERO
    forms = (np.minimum(whole, 4), np.minimum(decimals, 4), marks == _COMMA, has_zero)
    form = np.ravel_multi_index(forms, (5, 5, 2, 2)).astype(np.uint8)
    is_first_alike = np.zeros(len(form), dtype=bool)
    is_first_alike[np.unique(form, return_index=True)[1]] = True
    if "," in lines:
        texts = np.array(lines.replace(",", ".").split("\n"), dtype=object)
    doubtful_marks = marks * ((whole <= 3) & (decimals == 3) & ~has_zero)
    return BareNumbers(is_bare, texts[is_bare].astype(float), doubtful_marks, is_first_alike)
