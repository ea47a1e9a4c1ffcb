"""The cells of a large array of numbers as XML, made by NumPy thousands at a time."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from xlpy.cells import Area, column_letters
from xlpy.files.writing.decimals import decimal_texts
from xlpy.sheets.layout import Matrix

# The arrays for so many stay in the processor's cache.
_CELLS_AT_ONCE = 8_000


def matrix_cells(numbers: Matrix, area: Area, styles: NDArray[np.int32]) -> Iterator[bytes]:
    """Yield the cells of each row of an area, given their numbers and their styles' numbers."""
    columns = range(area.left, area.right + 1)
    starts = np.array([f'<c r="{column_letters(column)}' for column in columns], bytes)
    rows = np.array([[str(row + 1)] for row in range(area.top, area.bottom + 1)], bytes)
    looks = np.array([f'" s="{style}"' for style in range(styles.max() + 1)], bytes)
    step = _CELLS_AT_ONCE // len(columns) + 1
    for first in range(0, len(rows), step):
        part = slice(first, first + step)
        is_blank = ~np.isfinite(numbers[part])
        # Adding 0 turns -0.0 into 0.0.
        texts = decimal_texts(np.where(is_blank, 1.0, numbers[part] + 0.0).ravel())
        pieces = {
            "start": starts,
            "row": rows[part],
            "look": looks.take(styles[part]),
            "before": np.array(b"><v>"),
            "text": texts.reshape(is_blank.shape),
            "after": np.array(b"</v></c>"),
        }
        cells = np.empty(is_blank.shape, [(name, piece.dtype) for name, piece in pieces.items()])
        for name, piece in pieces.items():
            cells[name] = piece
        for name, blank in (("before", b"/>"), ("text", b""), ("after", b"")):
            cells[name][is_blank] = blank
        # NumPy fills each piece up to its field's width with zero bytes.
        yield from (row.tobytes().translate(None, b"\0") for row in cells)
