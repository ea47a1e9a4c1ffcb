"""The cells of a sheet as XML, written row by row so that a large matrix needs little memory."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from xlpy.cells import Area, column_letters
from xlpy.files.writing.markup import encode, escape
from xlpy.files.writing.strings import Strings, cell_text
from xlpy.files.writing.styles import Styles
from xlpy.sheets.layout import Block, Content, Formula, Matrix, Plain, Sheet, Style

_BOOLEANS = (bool, np.bool_)
# With fewer cells than this, a matrix isn't worth NumPy's cost of starting.
_LARGE = 10_000


def block_row(block: Block, row: int) -> Sequence[Content]:
    """Return the values that a block has for a row of the sheet."""
    values = block.values[row - block.row]
    return values.tolist() if isinstance(values, np.ndarray) else values


def block_area(block: Block) -> Area:
    """Return the area that a block covers."""
    width = max(map(len, block.values), default=0)
    return Area.at(block.row, block.column, len(block.values), width)


def _typed(value: Plain) -> tuple[str, str] | None:
    """Return the type attribute and the text of a value, or None for a blank."""
    if isinstance(value, str):
        return (' t="str"', cell_text(value)) if value else None
    if isinstance(value, _BOOLEANS):
        return ' t="b"', str(int(value))
    if value is None or not math.isfinite(value):
        return None
    # Adding 0 turns -0.0 into 0.0.
    return "", repr(float(value) + 0).removesuffix(".0")


def cell_ending(value: Content, strings: Strings, x: str = "") -> str | None:
    """Return what follows ``<c r="A1" s="1"`` for a value, or None for a blank.

    ``x`` is the prefix of the sheet's tags.
    """
    if isinstance(value, Formula):
        kind, text = _typed(value.value) or (' t="str"', "")
        formula = escape(encode(value.text.removeprefix("=")))
        space = ' xml:space="preserve"' if kind and text != text.strip() else ""
        return f"{kind}><{x}f>{formula}</{x}f><{x}v{space}>{text}</{x}v></{x}c>"
    if isinstance(value, str) and value:
        return f' t="s"><{x}v>{strings.number(value)}</{x}v></{x}c>'
    typed = _typed(value)
    return f"{typed[0]}><{x}v>{typed[1]}</{x}v></{x}c>" if typed else None


class Rows:
    """A sheet's cells. Styles and texts are stored at once, and the XML is made on demand."""

    def __init__(self, sheet: Sheet, styles: Styles, strings: Strings) -> None:
        self._sheet = sheet
        self._strings = strings
        self.area = extent(sheet, *(area for area, _ in sheet.styles))
        self._styles = styles.grid(sheet.styles, self.area.shape)
        self._plain = styles.number(Style())
        self._letters = [column_letters(column) for column in range(self.area.right + 1)]
        for block in sheet.blocks:
            if not isinstance(block.values, np.ndarray):
                for text in (value for row in block.values for value in row):
                    if isinstance(text, str) and text:
                        strings.number(text)

    def __iter__(self) -> Iterator[bytes]:
        heights, rows = self._sheet.heights, self._rows()
        for row in sorted({*range(self.area.bottom + 1), *heights}):
            cells = next(rows) if row <= self.area.bottom else b""
            height = f' ht="{heights[row]:g}" customHeight="1"' if row in heights else ""
            if cells or height:
                yield b'<row r="%d"%b>%b</row>' % (row + 1, height.encode(), cells)

    def _rows(self) -> Iterator[bytes]:
        """Yield each row's cells. Those of a large matrix are made apart, five times as fast."""
        block = self._large_matrix()
        others = replace(self._sheet, blocks=[b for b in self._sheet.blocks if b is not block])
        rows = enumerate(sheet_rows(others, self.area))
        if block:
            from xlpy.files.writing.matrix_cells import matrix_cells

            area = block_area(block)
            yield from (self._cells(row, values) for row, values in islice(rows, area.top))
            for cells in matrix_cells(np.asarray(block.values), area, self._styles_in(area)):
                row, values = next(rows)
                right = self._cells(row, values[area.right + 1 :], area.right + 1)
                yield self._cells(row, values[: area.left]) + cells + right
        yield from (self._cells(row, values) for row, values in rows)

    def _large_matrix(self) -> Block | None:
        """Return a large array of floats that has styles throughout, and that no block covers."""
        blocks = self._sheet.blocks
        for place, block in enumerate(blocks):
            values = block.values
            if isinstance(values, np.ndarray) and values.dtype == float and values.size > _LARGE:
                area = block_area(block)
                is_covered = any(area.overlaps(block_area(later)) for later in blocks[place + 1 :])
                if not is_covered and self._styles_in(area).min() >= 0:
                    return block
        return None

    def _styles_in(self, area: Area) -> NDArray[np.int32]:
        return self._styles[area.top : area.bottom + 1, area.left : area.right + 1]

    def _cells(self, row: int, values: Sequence[Content], left: int = 0) -> bytes:
        columns = slice(left, left + len(values))
        styles = self._styles[row, columns].tolist()
        middles = {s: f'{row + 1}" s="{s if s >= 0 else self._plain}"' for s in set(styles)}
        cells = []
        for letters, style, value in zip(self._letters[columns], styles, values, strict=True):
            # Most cells are such a number, and a call would double its cost.
            if type(value) is float and value > 0:
                cells.append(f'<c r="{letters}{middles[style]}><v>{value!r}</v></c>')
            elif value is None:
                if style >= 0:
                    cells.append(f'<c r="{letters}{middles[style]}/>')
            elif (ending := cell_ending(value, self._strings)) or style >= 0:
                cells.append(f'<c r="{letters}{middles[style]}{ending or "/>"}')
        return "".join(cells).encode()


def blocks_by_row(blocks: Sequence[Block]) -> defaultdict[int, list[Block]]:
    """Return the blocks that reach into each row, in their order."""
    rows = defaultdict(list)
    for block in blocks:
        for row in range(block.row, block.row + len(block.values)):
            rows[row].append(block)
    return rows


def extent(sheet: Sheet, *others: Area) -> Area:
    """Return the area from A1 that holds all of a sheet's values, and the other areas given."""
    areas = [Area.at(0, 0), *map(block_area, sheet.blocks), *others]
    return Area(0, 0, max(area.bottom for area in areas), max(area.right for area in areas))


def sheet_rows(sheet: Sheet, area: Area | None = None) -> Iterator[list[Content]]:
    """Yield the cells of a sheet, or of an area, by row.

    A later block covers an earlier one. A float that is NaN or inf comes as None.
    """
    top, left, bottom, right = area or extent(sheet)
    blocks = blocks_by_row(
        [b for b in sheet.blocks if top - len(b.values) < b.row <= bottom and b.column <= right]
    )
    for row in range(top, bottom + 1):
        values: list[Content] = [None] * (right + 1)
        for block in blocks[row]:
            given = _finite(block.values[row - block.row][: right + 1 - block.column])
            values[block.column : block.column + len(given)] = given
        yield values[left:]


def _finite(values: Sequence[Content] | Matrix) -> list[Content]:
    if not isinstance(values, np.ndarray):
        return [None if type(v) is float and not math.isfinite(v) else v for v in values]
    contents: list[Content] = values.tolist()
    for place in (~np.isfinite(values)).nonzero()[0].tolist():
        contents[place] = None
    return contents
