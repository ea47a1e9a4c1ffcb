"""Text files: CSV, TSV and benchmarks. Every value stays text, for the reader to make sense of."""

from __future__ import annotations

import csv
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from io import StringIO
from itertools import islice
from pathlib import Path

from xlpy.cells import Cell
from xlpy.errors import Fault, InputError
from xlpy.files.loading import solomon, tsplib, vrplib
from xlpy.files.loading.encodings import decode
from xlpy.files.loading.limits import damaged, gather
from xlpy.files.loading.packed_row import text_row
from xlpy.sheets.book import HEAD_ROWS, Book, Grid, Value

_SEPARATORS = "\t;|,"
# The first is five times as quick, and serves unless a line ends as on an old Mac.
_LINE = re.compile(r".*\n|.+")
_ANY_LINE = re.compile(r"[^\r\n]*(?:\r\n?|\n)|[^\r\n]+")
_LONE_RETURN = re.compile(r"\r(?!\n)")
_DECLARED = re.compile(r'"?sep=(.)"?[;,\t]*(?:\r\n?|\n)')
_SAMPLE = 400_000


def open_book(data: bytes, path: Path, encoding: str | None) -> Book:
    """Return a book of one sheet, which bears the file's name."""
    text, checks = decode(data, encoding)
    text = text.removesuffix("\x1a")
    if not text or text.isspace():
        raise InputError(Fault("The file is empty.", "Save or download it again."))
    if re.search(r"[\x00-\x08]|\A\s*<[?!hHtT]", text[:_SAMPLE]):
        raise damaged()
    if solomon.is_solomon(text):
        return solomon.open_book(text)
    if path.suffix.lower() == ".vrp" or vrplib.is_vrplib(text):
        return vrplib.open_book(text)
    if path.suffix.lower() in (".tsp", ".atsp") or tsplib.is_tsplib(text):
        return tsplib.open_book(text, "Distance")
    declared = _DECLARED.match(text)
    separator = declared[1] if declared else _separator(text[:_SAMPLE])
    sheet = _Sheet(text, declared.end() if declared else 0, separator, path.name)
    return Book([path.name], lambda _: sheet.whole, load_head=lambda _: sheet.head, checks=checks)


@dataclass
class _Sheet:
    """A file's text from ``start`` on, which is let go once its cells are read."""

    text: str
    start: int
    separator: str
    name: str

    @cached_property
    def head(self) -> Grid:
        return self._grid(HEAD_ROWS)

    @cached_property
    def whole(self) -> Grid:
        # The head may still be asked for, so it is read while there is text.
        grid, _ = self._grid(None), self.head
        self.text = ""
        return grid

    def _grid(self, most_rows: int | None) -> Grid:
        rows = _rows(self.text, self.start, self.separator, self.name)
        kept = gather(self.name, enumerate(rows), most_rows).rows
        return Grid(self.name, _with_whole_header(kept), self.separator)


def _with_whole_header(rows: Sequence[Sequence[Value]]) -> Sequence[Sequence[Value]]:
    """Undo what programs do to a matrix's header, where the rows' own labels show it.

    R, and a copy from a web page, leave out the empty corner. R and pandas also change names.
    """
    first, *body = rows or [()]
    header = list(first)
    if len(body) < 2 or not all(body):
        return rows
    labels = [row[0] for row in body]
    is_short = all(len(row) == len(header) + 1 for row in body)
    corner, names = (None, header) if is_short or not header else (header[0], header[1:])
    if (is_short or len(names) == len(labels)) and all(map(_is_header_for, names, labels)):
        return [[corner, *labels[: len(names)], *names[len(labels) :]], *body]
    return rows


def _is_header_for(header: Value, label: Value) -> bool:
    """Return whether a header is a label, perhaps as in New.York, X101, or Depot.1 for a repeat."""
    if header == label or not (isinstance(header, str) and isinstance(label, str)):
        return header == label
    in_r = re.sub(r"\W", ".", label if label[:1].isalpha() else f"X{label}")
    forms = (in_r, label) if any(map(str.isalpha, label)) else (in_r,)
    return header == in_r or re.sub(r"\.\d+$", "", header) in forms


def _separator(sample: str) -> str:
    """Return what splits most lines. Commas come last, since numbers and names hold them too."""
    shares = {}
    for separator in _SEPARATORS:
        try:
            rows = list(islice(csv.reader(StringIO(sample, newline=""), delimiter=separator), 200))
        except csv.Error:
            continue
        counts = Counter(len(row) > 1 for row in rows if row)
        shares[separator] = counts[True]
    most = max(shares.values(), default=0)
    if not most:
        return " " if re.search(r"\d +\d", sample) else ","
    return next(separator for separator, count in shares.items() if 3 * count >= 2 * most)


def _rows(text: str, start: int, separator: str, sheet: str) -> Iterator[Sequence[Value]]:
    pattern = _ANY_LINE if "\r" in text and _LONE_RETURN.search(text) else _LINE
    lines = (line[0] for line in pattern.finditer(text, start))
    if separator == " ":
        lines = (line.strip() for line in lines)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    row = 0
    try:
        for fields in reader:
            yield text_row(fields)
            row += 1
    except csv.Error:
        cause = "A quotation mark opens in this row and never closes."
        raise InputError(Fault(cause, "Remove it.", Cell(sheet, row, 0))) from None
