"""A workbook as plain values: what a file or a live book yields, before any meaning is read."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import partial
from typing import NamedTuple, TypeAlias

from xlpy.errors import Check

HEAD_ROWS = 40

_LITERAL = re.compile(r'"([^"]*)"|\\(.)')
_DECORATION = re.compile(r"\[(?![hms]+\])[^\]]*\]|[_*].|general|e[+-]", re.IGNORECASE)
_LAST_DATE = 2_958_465


@dataclass(frozen=True)
class Duration:
    """A number that the sheet shows as a time, such as 1:30."""

    hours: float

    @classmethod
    def of_days(cls, days: float) -> Duration:
        """Return the time that Excel holds as a fraction of a day, without the fraction's noise."""
        return cls(round(days * 86400, 6) / 3600)


class Quantity(float):
    """A number whose format shows a word beside it, as ``0 "min"`` does."""

    __slots__ = ("unit",)
    unit: str

    @classmethod
    def of(cls, number: float, unit: str) -> Quantity:
        """Return a number with its word."""
        quantity = cls(number)
        quantity.unit = unit
        return quantity


@dataclass(frozen=True)
class CellError:
    """An error value, such as ``#N/A``."""

    text: str


@dataclass(frozen=True)
class Uncalculated:
    """A formula, without its ``=``, for which the file stores no value."""

    formula: str


Value: TypeAlias = float | str | bool | Duration | CellError | Uncalculated | None


def as_plain(value: Value) -> float | str | bool | None:
    """Return a value that can be written back: an error, a formula or a time becomes its text."""
    if isinstance(value, CellError):
        return value.text
    if isinstance(value, Uncalculated):
        return f"={value.formula}"
    if isinstance(value, Duration):
        return "{}:{:02}".format(*divmod(round(value.hours * 60), 60))
    return None if value == "" else value


def number_reader(number_format: str, *, from_1904: bool = False) -> Callable[[float], Value]:
    """Return what gives a cell's value from its number, under a format such as ``[h]:mm``.

    A date becomes text, with its time if it has one, so that it can never pass for a distance.
    """
    first = number_format.split(";")[0]
    code = _DECORATION.sub("", _LITERAL.sub("", first)).lower()
    has_clock = bool(re.search(r"[hs]|\[m", code))
    if re.search(r"y|mmm", code) or (re.search("[dm]", code) and not has_clock):
        return partial(_date, has_clock=has_clock, from_1904=from_1904)
    if has_clock:
        return Duration.of_days
    word = "".join(quoted or escaped for quoted, escaped in _LITERAL.findall(first)).strip()
    return partial(Quantity.of, unit=word) if any(map(str.isalpha, word)) else float


def _date(days: float, *, has_clock: bool, from_1904: bool) -> Value:
    # Excel shows a time past 24 h as a day in the first month of its calendar.
    if has_clock and days < 32:
        return Duration.of_days(days)
    if not 0 <= days <= _LAST_DATE - 1462:
        return CellError("#####")
    start = datetime(1904, 1, 1) if from_1904 else datetime(1899, 12, 30 if days > 60 else 31)
    return date_text(start + timedelta(days), shows_time=has_clock)


def date_text(moment: datetime, *, shows_time: bool = False) -> str:
    """Return ``2031-05-06``, or ``2031-05-06 08:30`` for a date that has or shows a time."""
    text = (moment + timedelta(seconds=0.5)).isoformat(" ", "seconds").removesuffix(":00")
    return text if shows_time else text.removesuffix(" 00:00")


@dataclass(frozen=True)
class Grid:
    """The values of one sheet, in rows from A1. Rows may differ in length; a blank is None.

    ``separator`` is what stood between the cells of a text file, where every value is text.
    ``hidden_rows`` are those that a filter or the planner hides, where the source tells.
    """

    name: str
    rows: Sequence[Sequence[Value]]
    separator: str | None = None
    hidden_rows: frozenset[int] = frozenset()

    def value(self, row: int, column: int) -> Value:
        """Return a cell's value, or None beyond the last one."""
        if 0 <= row < len(self.rows) and 0 <= column < len(self.rows[row]):
            return self.rows[row][column]
        return None


@dataclass(frozen=True)
class DefinedName:
    """A name of the workbook, or of one sheet. ``refers_to`` is its formula without the ``=``."""

    name: str
    refers_to: str
    sheet: str | None = None


class Formula(NamedTuple):
    """A formula without its ``=``, as written for the cell ``down`` and ``across`` before this."""

    text: str
    down: int = 0
    across: int = 0


# By row and column.
Formulas: TypeAlias = Mapping[tuple[int, int], Formula]


@dataclass
class Book:
    """A workbook whose sheets are loaded when they are first asked for.

    Attributes
    ----------
    load_head
        Gives the first ``HEAD_ROWS`` rows of a sheet, where that is cheaper than all of them.
    hidden
        The sheets that the planner doesn't see.
    time_sheets
        The sheets that came from a separate file of times.
    checks
        What was assumed in opening the file.
    file_name
        It may state a unit, as ``miles.xlsx`` does.
    load_formulas
        Gives a sheet's formulas, where the format's reader can.
    """

    sheet_names: Sequence[str]
    load_grid: Callable[[str], Grid]
    names: Sequence[DefinedName] = ()
    load_head: Callable[[str], Grid] | None = None
    hidden: Collection[str] = ()
    time_sheets: Collection[str] = ()
    checks: Sequence[Check] = ()
    file_name: str = ""
    load_formulas: Callable[[str], Formulas] | None = None
    _formulas: dict[str, Formulas] = field(default_factory=dict, init=False, repr=False)
    _grids: dict[str, Grid] = field(default_factory=dict, init=False, repr=False)
    _heads: dict[str, Grid] = field(default_factory=dict, init=False, repr=False)

    def grid(self, sheet: str) -> Grid:
        """Return the values of a sheet in ``sheet_names``."""
        if sheet not in self._grids:
            self._grids[sheet] = self.load_grid(sheet)
        return self._grids[sheet]

    def formulas(self, sheet: str) -> Formulas:
        """Return a sheet's formulas. That reads it again, so ask only to follow a Solver model."""
        if sheet not in self._formulas:
            self._formulas[sheet] = self.load_formulas(sheet) if self.load_formulas else {}
        return self._formulas[sheet]

    def head(self, sheet: str) -> Grid:
        """Return the first rows of a sheet, to judge whether it is worth loading."""
        if self.load_head and sheet not in self._grids:
            if sheet not in self._heads:
                self._heads[sheet] = self.load_head(sheet)
            return self._heads[sheet]
        grid = self.grid(sheet)
        return Grid(sheet, grid.rows[:HEAD_ROWS], grid.separator)


NO_BOOK = Book((), lambda sheet: Grid(sheet, ()))
