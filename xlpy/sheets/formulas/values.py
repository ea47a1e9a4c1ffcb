"""What a formula gives: a value that remembers which cells it adds up, or an array of them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from xlpy.cells import Area, Cell, Range
from xlpy.sheets.book import CellError
from xlpy.sheets.formulas.parsing import UnknownFormulaError

Terms: TypeAlias = Mapping[tuple[Cell, ...], float]

_MOST_TERMS = 100_000


class FormulaError(Exception):
    """Excel would show an error, such as ``#N/A``."""


@dataclass(frozen=True, slots=True)
class Traced:
    """A value, and the sum of products of cells that it is.

    ``2*A1*B1 + C1 + 5`` has the terms ``{(A1, B1): 2, (C1,): 1}``. Constants are left out.
    """

    value: float | str | bool | CellError | None
    terms: Terms | None = None

    @property
    def number(self) -> float:
        """The value as arithmetic takes it: a blank is 0, and text may spell a number."""
        try:
            return float(self.checked or 0) if self.value != "" else float("")
        except ValueError:
            raise FormulaError("#VALUE!") from None

    @property
    def number_or_zero(self) -> float:
        """The value if it is a number. Text, a truth value, an error and a blank give 0."""
        return self.value if isinstance(self.value, float) else 0.0

    @property
    def checked(self) -> float | str | bool | None:
        """The value, unless it is an error, which is raised."""
        if isinstance(self.value, CellError):
            raise FormulaError(self.value.text)
        return self.value

    @property
    def text(self) -> str:
        """The value as ``&`` takes it."""
        value = self.checked
        return f"{value:.15g}" if isinstance(value, float) else "" if value is None else str(value)

    @property
    def key(self) -> tuple[int, float, str]:
        """What Excel compares: numbers come before text, whose case doesn't count."""
        if isinstance(value := self.checked, str):
            return 1, 0.0, value.casefold()
        return 2 * isinstance(value, bool), float(value or 0), ""

    @property
    def summand(self) -> Traced:
        """The value as SUM takes it from a range, where all but numbers count as 0."""
        return self if isinstance(self.checked, float) else Traced(0.0, self.terms)


@dataclass(frozen=True)
class Array:
    """Rows of values, worked out when asked for. ``place`` is set if they are a sheet's cells."""

    height: int
    width: int
    at: Callable[[int, int], Traced]
    place: Range | None = None

    @classmethod
    def of(cls, rows: Sequence[Sequence[Traced]]) -> Array:
        """Return an array of values that are known."""
        return cls(len(rows), len(rows[0]), lambda row, column: rows[row][column])

    def __iter__(self) -> Iterator[Traced]:
        return (self.at(row, column) for row in range(self.height) for column in range(self.width))

    def part(self, top: int, left: int, height: int, width: int) -> Array:
        """Return a rectangle of the array."""
        if not (0 <= top <= self.height - height and 0 <= left <= self.width - width):
            raise FormulaError("#REF!")
        place = self.place and Range(
            self.place.sheet,
            Area.at(self.place.area.top + top, self.place.area.left + left, height, width),
        )
        return Array(height, width, lambda row, column: self.at(top + row, left + column), place)

    def transposed(self) -> Array:
        """Return the array with its rows as columns."""
        return Array(self.width, self.height, lambda row, column: self.at(column, row))

    @property
    def single(self) -> Traced:
        """The only value."""
        if self.height * self.width != 1:
            raise UnknownFormulaError
        return self.at(0, 0)


def constant(value: float | str | bool | CellError | None) -> Array:
    """Return a value that comes from no cell, as an array of one."""
    return Array.of([[Traced(value)]])


def each(function: Callable[..., Traced], *arrays: Array) -> Array:
    """Apply a function cell by cell. A single row or column is repeated to fit the others."""
    height, width = max(a.height for a in arrays), max(a.width for a in arrays)
    if any(a.height not in (1, height) or a.width not in (1, width) for a in arrays):
        raise FormulaError("#N/A")

    def at(row: int, column: int) -> Traced:
        return function(*(a.at(row % a.height, column % a.width) for a in arrays))

    return Array(height, width, at)


def add(values: Iterable[Traced]) -> Traced:
    """Return the sum."""
    total = 0.0
    terms: dict[tuple[Cell, ...], float] = {}
    for value in values:
        total += value.number
        for cells, factor in (value.terms or {}).items():
            terms[cells] = terms.get(cells, 0.0) + factor
    return Traced(total, terms)


def multiply(one: Traced, other: Traced) -> Traced:
    """Return the product."""
    left, right = (value.terms or {(): value.number} for value in (one, other))
    if len(left) * len(right) > _MOST_TERMS:
        raise UnknownFormulaError
    terms = {a + b: x * y for a, x in left.items() for b, y in right.items() if (a or b) and x * y}
    return Traced(one.number * other.number, terms)
