"""Whether ``1,234`` and ``1.234`` are about one or about a thousand, judged from their matrix."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from xlpy.reading.text.quantities import marks_of

_EITHER_WAY = re.compile(r"^[1-9]\d{0,2}[.,]\d{3}$", re.MULTILINE)
_CLEARLY = {
    mark: re.compile(rf"^(?![1-9]\d{{0,2}}[{mark}]\d{{3}}$)\d*[{mark}]\d+$", re.MULTILINE)
    for mark in ".,"
}
_MANY_DECIMALS = re.compile(r"^(?:0|\d{4,}),\d{3}|,\d{4}", re.MULTILINE)
_GROUPED = re.compile(r"^\d+[., '’]\d+[.,].*$", re.MULTILINE)
_WHOLE = re.compile(r"^[1-9]\d*$", re.MULTILINE)
_HUNDREDS = re.compile(r"^[1-9]\d\d$", re.MULTILINE)


class Verdict(NamedTuple):
    """The decimal mark, or None if it can't be told. ``example`` is a number that depends on it."""

    mark: str | None
    example: str | None = None
    is_guess: bool = False


def decimal_mark(
    numbers: Sequence[str],
    separator: str | None,
    *,
    have_units: bool,
    are_hours: bool,
    are_small_units: bool,
    beside_hundreds: bool,
) -> Verdict:
    """Judge the numbers of one matrix, as they are written.

    Parameters
    ----------
    separator
        That of the text file, if it is one. Semicolons go with decimal commas.
    have_units
        Whether the numbers with commas carry units, as when copied from a route planner.
    are_hours
        No leg takes a thousand hours.
    are_small_units
        Metres and seconds run to thousands, and seldom have three decimals.
    beside_hundreds
        Whether the cells that hold numbers, not text, run to hundreds.
    """
    lines = "\n".join(numbers)
    doubtful = _EITHER_WAY.findall(lines)
    if not doubtful:
        return Verdict(".")
    example: str = doubtful[0]
    written = {number[-4] for number in doubtful}
    seen = {mark for mark, pattern in _CLEARLY.items() if pattern.search(lines)}
    seen |= {marks_of(number) for number in _GROUPED.findall(lines)} & {".", ","}
    if are_hours and len(written) == 1:
        return Verdict(written.pop())
    if len(seen) == 2:
        return Verdict(None, example)
    if seen == {"."}:
        return Verdict(".", next((n for n in doubtful if "," in n), None))
    if seen == {","}:
        # Beside 12,5 a lone 1,234 may have been pasted from somewhere else.
        is_usual = separator == ";" or "," not in written or _MANY_DECIMALS.search(lines)
        return Verdict("," if is_usual else None, example)
    if len(written) == 2 or (are_small_units and written == {"."}):
        return Verdict(None, example)
    if written == {","} and have_units and beside_hundreds and separator is None:
        return Verdict(".", example, is_guess=True)
    return Verdict(_by_custom(example[-4], lines, separator, have_units), example, is_guess=True)


def _by_custom(written: str, lines: str, separator: str | None, have_units: bool) -> str | None:
    """Return the likely mark where no number shows it."""
    has_whole = bool(_WHOLE.search(lines))
    if separator == ";":
        return "," if written == "," and not has_whole else None
    if written == ",":
        return "." if (have_units and has_whole) or _HUNDREDS.search(lines) else None
    return "." if separator == "," or not has_whole else None
