"""Text files: CSV, TSV and benchmarks. Every value stays text, for the reader to make sense of."""

from __future__ import annotations

import csv
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from io import StringIO
from itertools import islice
from pathlib import Path

from xlpy.cells import Cell
from xlpy.errors import Fault, InputError
from xlpy.files.loading import solomon, tsplib, vrplib
from xlpy.files.loading.encodings import decode
from xlpy.files.loading.limits import damaged, gather
from xlpy.sheets.book import HEAD_ROWS, Book, Grid, Value

_SEPARATORS = "\t;|,"
_LINE = re.compile(r"[^\r\n]*(?:\r\n?|\n)|[^\r\n]+")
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
    start = declared.end() if declared else 0

    def load(sheet: str, most_rows: int | None = None) -> Grid:
        rows = gather(sheet, enumerate(_rows(text, start, separator, sheet)), most_rows).rows
        return Grid(sheet, _with_whole_header(rows), separator)

    return Book([path.name], load, load_head=lambda sheet: load(sheet, HEAD_ROWS), checks=checks)


def _with_whole_header(rows: Sequence[Sequence[Value]]) -> Sequence[Sequence[Value]]:
    """Undo what programs do to a matrix's header, where the rows' own labels show it.

    R, and a copy from a web page, leave out the empty corner. R and pandas also change names.
    """
    header, *body = rows or [()]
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


def _rows(text: str, start: int, separator: str, sheet: str) -> Iterator[list[Value]]:
    lines = (line[0] for line in _LINE.finditer(text, start))
    if separator == " ":
        lines = (line.strip() for line in lines)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    row = 0
    try:
        for fields in reader:
            if all(fields):
                yield [*fields]
            elif any(fields):
                # An empty last field stays, to tell a blank from a row that is too short.
                yield [*(field or None for field in fields[:-1]), fields[-1]]
            else:
                yield []
            row += 1
    except csv.Error:
        cause = "A quotation mark opens in this row and never closes."
        raise InputError(Fault(cause, "Remove it.", Cell(sheet, row, 0))) from None
