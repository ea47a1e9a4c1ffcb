"""Addresses of cells and ranges. Rows and columns count from 0."""

from __future__ import annotations

import re
from functools import cache, lru_cache
from typing import NamedTuple

_BARE_NAME = re.compile(r"[A-Za-z_][A-Za-z0-9_]*")
_LIKE_A_CELL = re.compile(r"[A-Z]{1,3}\d+|R\d*|C\d*|R\d*C\d*|TRUE|FALSE", re.IGNORECASE)
_ADDRESS = re.compile(r"\$?([A-Za-z]{1,3})\$?([1-9]\d*)")


@cache
def column_letters(column: int) -> str:
    """Return ``A`` for 0, ``Z`` for 25, ``AA`` for 26."""
    before, last = divmod(column, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + last)


def address(row: int, column: int, *, fixed: bool = False) -> str:
    """Return ``C4``, or ``$C$4`` if fixed."""
    dollar = "$" if fixed else ""
    return f"{dollar}{column_letters(column)}{dollar}{row + 1}"


def parse_address(text: str) -> tuple[int, int]:
    """Return the row and column of ``C4`` or ``$C$4``. Other text raises ValueError."""
    match = _ADDRESS.fullmatch(text.strip())
    if not match:
        raise ValueError(f"{text!r} is not a cell address")
    column = 0
    for letter in match[1].upper():
        column = column * 26 + ord(letter) - ord("A") + 1
    return int(match[2]) - 1, column - 1


@lru_cache(maxsize=256)
def quote_sheet(name: str) -> str:
    """Return a sheet's name as a formula spells it."""
    if _BARE_NAME.fullmatch(name) and not _LIKE_A_CELL.fullmatch(name):
        return name
    return "'" + name.replace("'", "''") + "'"


class Cell(NamedTuple):
    """One cell of a named sheet. It prints as ``Distance!C4``."""

    sheet: str
    row: int
    column: int

    def __str__(self) -> str:
        return f"{quote_sheet(self.sheet)}!{address(self.row, self.column)}"


class Area(NamedTuple):
    """A rectangle of cells, both corners included. It prints as ``B2:D9``."""

    top: int
    left: int
    bottom: int
    right: int

    @classmethod
    def at(cls, row: int, column: int, rows: int = 1, columns: int = 1) -> Area:
        """Return the area of the given size that starts at a cell."""
        return cls(row, column, row + rows - 1, column + columns - 1)

    @classmethod
    def parse(cls, text: str) -> Area:
        """Read ``B2:D9`` or ``B2``. Other text raises ValueError."""
        first, _, last = text.partition(":")
        rows, columns = zip(parse_address(first), parse_address(last or first), strict=True)
        return cls(min(rows), min(columns), max(rows), max(columns))

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of rows and columns."""
        return self.bottom - self.top + 1, self.right - self.left + 1

    def overlaps(self, other: Area) -> bool:
        """Return whether the two areas share a cell."""
        in_rows = max(self.top, other.top) <= min(self.bottom, other.bottom)
        return in_rows and max(self.left, other.left) <= min(self.right, other.right)

    def reference(self, sheet: str | None = None, *, fixed: bool = True) -> str:
        """Return ``$B$2:$D$9`` for a formula, behind the sheet's name if one is given."""
        text = address(self.top, self.left, fixed=fixed)
        if self.shape != (1, 1):
            text += ":" + address(self.bottom, self.right, fixed=fixed)
        return f"{quote_sheet(sheet)}!{text}" if sheet else text

    def __str__(self) -> str:
        return self.reference(fixed=False)


class Range(NamedTuple):
    """An area of a named sheet. It prints as ``Roads!B2:H8``."""

    sheet: str
    area: Area

    def holds(self, cell: Cell) -> bool:
        """Return whether a cell lies in the range."""
        top, left, bottom, right = self.area
        is_within = top <= cell.row <= bottom and left <= cell.column <= right
        return is_within and cell.sheet == self.sheet

    def cells(self) -> list[Cell]:
        """Return the cells, row by row."""
        top, left, bottom, right = self.area
        columns = range(left, right + 1)
        return [Cell(self.sheet, r, c) for r in range(top, bottom + 1) for c in columns]

    def __str__(self) -> str:
        return self.area.reference(self.sheet, fixed=False)


def parse_reference(text: str) -> tuple[str | None, Area]:
    """Split ``='My sheet'!$B$2:$D$9`` into its sheet and area. Other text raises ValueError."""
    sheet, _, area = text.strip().removeprefix("=").rpartition("!")
    if len(sheet) > 1 and sheet[0] == sheet[-1] == "'":
        sheet = sheet[1:-1].replace("''", "'")
    return sheet or None, Area.parse(area)
