"""A long row of a text file, kept in a fifth of the memory that a list of its cells takes."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import overload

import numpy as np

from xlpy.sheets.book import Value

_FEWEST_PACKED = 200
_JOINT = "\0"


def text_row(fields: list[str]) -> Sequence[Value]:
    """Return the values of a line's fields: text, or None for an empty one."""
    if not any(fields):
        return []
    if len(fields) >= _FEWEST_PACKED:
        row = _PackedRow(_JOINT.join(fields))
        # A field of a damaged file may hold the joint itself.
        if len(row) == len(fields):
            return row
    return _values(fields)


def _values(fields: Sequence[str]) -> list[Value]:
    if all(fields):
        return [*fields]
    # An empty last field stays, to tell a blank from a row that is too short.
    return [*(field or None for field in fields[:-1]), fields[-1]]


class _PackedRow(Sequence[Value]):
    """All the fields as one text, and where each ends."""

    def __init__(self, text: str) -> None:
        # As UTF-8, a name in another script doesn't widen every digit.
        self._bytes = (text + _JOINT).encode(errors="surrogatepass")
        ends = np.flatnonzero(np.frombuffer(self._bytes, np.uint8) == 0)
        self._ends = ends.astype(np.min_scalar_type(len(self._bytes)))

    def __len__(self) -> int:
        return len(self._ends)

    def __iter__(self) -> Iterator[Value]:
        return iter(self[:])

    @overload
    def __getitem__(self, index: int) -> Value: ...
    @overload
    def __getitem__(self, index: slice) -> list[Value]: ...
    def __getitem__(self, index: int | slice) -> Value | list[Value]:
        if isinstance(index, slice):
            return _values(self._text(0, -1).split(_JOINT))[index]
        ends = self._ends
        index = range(len(ends))[index]
        text = self._text(ends.item(index - 1) + 1 if index else 0, ends.item(index))
        return text if text or index == len(ends) - 1 else None

    def _text(self, start: int, end: int) -> str:
        return self._bytes[start:end].decode(errors="surrogatepass")
