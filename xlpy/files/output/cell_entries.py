"""What is typed in a sheet's cells, in a form that saving the workbook again doesn't change.

A formula counts by its text and never by its value, which a spreadsheet recalculates.
"""

from __future__ import annotations

import io
import math
import re
from collections.abc import Iterator, Sequence
from html import unescape
from itertools import chain, groupby
from types import NoneType
from typing import Any, TypeAlias

import numpy as np

from xlpy.cells import Area, parse_address
from xlpy.files.loading.limits import gather, put
from xlpy.files.loading.xlsx_cells import SheetReader, UnusualMarkupError
from xlpy.files.writing.rows import sheet_rows
from xlpy.sheets.book import CellError, Grid, Uncalculated, Value
from xlpy.sheets.layout import Formula, Sheet

# A cell as it would be typed: a number, 'text, =formula, or None for a blank.
Entry: TypeAlias = float | str | None
Rows: TypeAlias = Sequence[Sequence[Entry]]

_ANY_FORMULA = "="
_CELLS_TAG = re.compile(rb"<((?:[\w.-]+:)?)sheetData\b")
_ATTRIBUTE = re.compile(rb"""(\w+)\s*=\s*["']([^"']*)""")
_TOKEN = re.compile(
    r"""(?P<text>"[^"]*")|'(?P<sheet>(?:[^']|'')*)'!|(?P<bare_sheet>[\w.]+)!"""
    r"|(?P<cells>\$?[A-Z]{1,3}\$?\d+|\$?[A-Z]{1,3}:\$?[A-Z]{1,3}|\$?\d+:\$?\d+)(?![\w.(])"
    r"|(?P<number>(?:\d+\.?\d*|\.\d+)(?:E[+-]?\d+)?)"
    r"|(?P<truth>TRUE|FALSE)\(\)|(?:_xl\w+\.)*(?P<word>[\w.]+)|\s+",
    re.IGNORECASE,
)
_COORDINATE = re.compile(r"(\$?)([A-Z]+|\d+)")
_DATE = re.compile(r"\d{4}-\d\d-\d\d(?: [\d:]+)?")
# LibreOffice saves these typed values as formulas.
_CONSTANT = re.compile(r"=(?:TRUE|FALSE|#[\w/]+[!?]?)")


def parse_grid(xml: bytes, strings: Sequence[str]) -> Grid:
    """Return the values in a sheet's XML as they are stored, whatever their formats."""
    reader = SheetReader(strings, [float], from_1904=False)
    try:
        return gather("", reader.scan(io.BytesIO(xml)), None)
    except UnusualMarkupError:
        return gather("", reader.parse(io.BytesIO(xml)), None)


def is_as_stored(grid: Grid) -> bool:
    """Say whether a loaded grid can stand in for ``parse_grid``: no format has changed a value."""
    runs = (run for row in grid.rows for kind, run in groupby(row, type) if kind is not float)
    others = chain.from_iterable(runs)
    return all(
        not _DATE.fullmatch(value)
        if isinstance(value, str)
        else isinstance(value, bool | Uncalculated | None)
        for value in others
    )


def stored_rows(grid: Grid, xml: bytes, *, is_result: bool) -> Rows:
    """Return a sheet's entries, from its values and its XML. Results' formulas all count alike."""
    rows = [_entries(row) for row in grid.rows]
    for area, formula in _formulas(xml):
        entry = _ANY_FORMULA if is_result and not _CONSTANT.fullmatch(formula) else formula
        rows += [[] for _ in range(len(rows), area.bottom + 1)]
        for row in rows[area.top : area.bottom + 1]:
            for column in range(area.left, area.right + 1):
                put(row, column, entry)  # type: ignore[arg-type]
    return rows


def laid_out_rows(sheet: Sheet) -> Iterator[list[Entry]]:
    """Yield what ``stored_rows`` will find in a report's sheet, without parsing its XML."""
    for row, values in enumerate(sheet_rows(sheet)):
        yield _entries(values, None if sheet.is_result else row)


def _entries(values: Sequence[Any], row: int | None = None) -> list[Entry]:
    """Return a row's entries. Its formulas are spelled out only if the row's place is given."""
    entries: list[Entry] = []
    # By runs, since a call for each number of a large sheet would take seconds.
    for kind, run in groupby(values, type):
        if kind is float or kind is NoneType:
            entries += run
        elif kind is not Formula:
            entries += map(_entry, run)
        elif row is None:
            entries += (_ANY_FORMULA for _ in run)
        else:
            for column, formula in enumerate(run, len(entries)):
                entries.append(plain_formula(formula.text.removeprefix("="), row, column))
    return entries


def _entry(value: Value) -> Entry:
    if isinstance(value, str):
        return "'" + value.replace("\r\n", "\n").replace("\r", "\n") if value else None
    if isinstance(value, bool | np.bool_):
        return "=TRUE" if value else "=FALSE"
    if isinstance(value, int | float | np.number):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, CellError):
        return f"={value.text}"
    return None if value is None else repr(value)


def _formulas(xml: bytes) -> Iterator[tuple[Area, str]]:
    """Yield each formula with the cells that it fills: one, unless it is an array formula."""
    cells = _CELLS_TAG.search(xml)
    if not cells:
        return
    prefix = cells[1]
    formula_tag = re.compile(rb"<%bf(\s[^>]*?)?(?:/>|>([^<]*))" % re.escape(prefix))
    shared: dict[bytes, str] = {}
    for tag in formula_tag.finditer(xml, cells.end(), xml.rfind(b"</%bsheetData" % prefix)):
        row, column = _cell_at(xml, tag.start(), prefix)
        attributes = dict(_ATTRIBUTE.findall(tag[1] or b""))
        formula = plain_formula(unescape((tag[2] or b"").decode()), row, column)
        kind = attributes.get(b"t")
        if kind == b"shared":
            formula = shared.setdefault(attributes.get(b"si", b""), formula)
        spread = attributes.get(b"ref") if kind in (b"array", b"dataTable") else None
        yield Area.parse(spread.decode()) if spread else Area.at(row, column), formula


def _cell_at(xml: bytes, position: int, prefix: bytes) -> tuple[int, int]:
    """Return the row and column of the cell that is open at a position in a sheet's XML."""
    start = xml.rfind(b"<%bc" % prefix, 0, position)
    if address := dict(_ATTRIBUTE.findall(xml, start, position)).get(b"r"):
        return parse_address(address.decode())
    # Addresses are optional. Without them, rows and cells follow each other.
    row_tag = b"<%brow" % prefix
    row_start = xml.rfind(row_tag, 0, start)
    number = dict(_ATTRIBUTE.findall(xml, row_start, xml.index(b">", row_start))).get(b"r")
    row = int(number) - 1 if number else xml.count(row_tag, 0, row_start)
    return row, xml.count(b"<%bc" % prefix, row_start, start)


def plain_formula(formula: str, row: int = 0, column: int = 0) -> str:
    """Return a cell's formula in one spelling, whichever program saved it.

    Relative references become offsets from the cell, since Excel stores a filled range's formula
    only once.
    """

    def offset(coordinate: re.Match[str]) -> str:
        fixed, name = coordinate.groups()
        if fixed:
            return coordinate[0]
        if name.isdecimal():
            return f"R[{int(name) - 1 - row}]"
        return f"C[{sum(26**i * (ord(c) - 64) for i, c in enumerate(name[::-1])) - 1 - column}]"

    def respell(token: re.Match[str]) -> str:
        kind = token.lastgroup
        if kind is None:
            return ""
        if kind == "text":
            return token[kind]
        if kind == "number":
            return f"{float(token[kind]):.15g}"
        word = token[kind].upper()
        if kind == "cells":
            return _COORDINATE.sub(offset, word)
        return f"{word}!" if kind.endswith("sheet") else word

    return "=" + _TOKEN.sub(respell, formula)
