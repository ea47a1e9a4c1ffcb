"""TSPLIB's .tsp and .atsp files, as Reinelt's TSPLIB 95 defines them."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from xlpy.errors import Check, Fault, InputError
from xlpy.model.trip import MOST_STOPS, Matrix
from xlpy.sheets.book import Book, Grid, Value

_FIELD = re.compile(r"^[ \t]*([A-Z_]+)[ \t]*:[ \t]*(\S.*)", re.MULTILINE)
_SECTION = re.compile(r"^[ \t]*([A-Z_]+_SECTION|EOF)\b[ \t]*:?", re.MULTILINE)
_DIMENSION = re.compile(r"^[ \t]*DIMENSION[ \t]*:[ \t]*(\d{1,12})", re.MULTILINE)
# A triangle by columns lists its figures in the order of the other triangle by rows.
_TRIANGLES = {
    "UPPER_ROW": (np.triu_indices, 1),
    "LOWER_COL": (np.triu_indices, 1),
    "UPPER_DIAG_ROW": (np.triu_indices, 0),
    "LOWER_DIAG_COL": (np.triu_indices, 0),
    "LOWER_ROW": (np.tril_indices, -1),
    "UPPER_COL": (np.tril_indices, -1),
    "LOWER_DIAG_ROW": (np.tril_indices, 0),
    "UPPER_DIAG_COL": (np.tril_indices, 0),
}
_METRICS = ("EUC_2D", "EUC_3D", "CEIL_2D", "MAN_2D", "MAN_3D", "MAX_2D", "MAX_3D", "ATT", "GEO")


def read_matrix(path: Path) -> Matrix:
    """Return a file's distances, with 0 on the diagonal."""
    return parse_matrix(Path(path).read_text(encoding="latin-1"))


def is_tsplib(text: str) -> bool:
    """Return whether text starts as a TSPLIB file does."""
    return bool(_DIMENSION.search(text[:5000])) and "EDGE_WEIGHT_TYPE" in text[:5000]


def open_book(text: str, sheet: str) -> Book:
    """Return a book with the distances on one sheet, and the stops numbered from 1."""
    matrix = parse_matrix(text)
    rows = matrix_rows("Distance (km)", [float(n) for n in range(1, len(matrix) + 1)], matrix)
    caveat = "The weights have no unit, and count as km unless Distance unit is set."
    is_in_km = TsplibFile.parse(text).word("EDGE_WEIGHT_TYPE") == "GEO"
    checks = [] if is_in_km else [Check("unit-assumed", caveat, caveat=caveat)]
    return Book([sheet], lambda _: Grid(sheet, rows), checks=checks)


def matrix_rows(corner: str, labels: Sequence[float], matrix: Matrix) -> list[list[Value]]:
    """Return a matrix as a sheet holds it, with its labels, and x for no road."""
    rows: list[list[Value]] = [[corner, *labels]]
    rows += [[label, *row] for label, row in zip(labels, matrix.tolist(), strict=True)]
    for start, end in np.argwhere(np.isinf(matrix)).tolist():
        rows[start + 1][end + 1] = "x"
    return rows


def parse_matrix(text: str) -> Matrix:
    """Return the distances of a file's text, with 0 on the diagonal."""
    file = TsplibFile.parse(text)
    if file.word("TYPE", "TSP") not in ("TSP", "ATSP"):
        raise file.error(f"Its TYPE is {file.word('TYPE')}.")
    if "FIXED_EDGES_SECTION" in file.sections:
        raise file.error("It has fixed edges, which xlpy can't keep to.")
    return file.weights()


def check_size(stops: int) -> None:
    """Refuse a file with too many stops, before its matrix is worked out."""
    if stops > MOST_STOPS:
        cause = f"The matrix has {stops:,} stops, and xlpy takes up to {MOST_STOPS:,}."
        raise InputError(Fault(cause, "Split it into smaller trips."))


@dataclass(frozen=True)
class TsplibFile:
    """A file's ``NAME: value`` lines and its sections, as text. ``mend`` ends its errors."""

    size: int
    fields: dict[str, str]
    sections: dict[str, str]
    mend: str

    @classmethod
    def parse(
        cls, text: str, mend: str = "Give a whole TSPLIB file of type TSP or ATSP."
    ) -> TsplibFile:
        """Split a file's text into its parts."""
        if not (dimension := _DIMENSION.search(text)):
            raise InputError(Fault("It has no DIMENSION line.", mend))
        check_size(int(dimension[1]))
        head, *rest = _SECTION.split(text)
        fields: dict[str, str] = {}
        for name, value in _FIELD.findall(head):
            fields[name] = f"{fields.get(name, '')} {value}" if name == "COMMENT" else value
        sections = dict(zip(rest[::2], rest[1::2], strict=True))
        sections.pop("EOF", None)
        return cls(int(dimension[1]), fields, sections, mend)

    def word(self, field: str, default: str = "missing") -> str:
        """Return the first word of a field's value."""
        return self.fields.get(field, default).split()[0]

    def error(self, cause: str) -> InputError:
        """Return the error for something that is wrong with the file."""
        return InputError(Fault(cause, self.mend))

    def by_node(self, section: str, width: int) -> Matrix:
        """Return the figures of a section that has a line for each node, in the nodes' order."""
        lines = self._numbers(section, self.size * (width + 1)).reshape(self.size, width + 1)
        return lines[np.argsort(lines[:, 0], kind="stable"), 1:]

    def weights(self) -> Matrix:
        """Return the distances, with 0 on the diagonal."""
        metric = self.word("EDGE_WEIGHT_TYPE")
        if metric == "EXPLICIT":
            matrix = self._explicit(self.word("EDGE_WEIGHT_FORMAT"))
        elif metric in _METRICS:
            points = self.by_node("NODE_COORD_SECTION", 3 if metric.endswith("3D") else 2)
            matrix = _measured(points, metric)
        else:
            raise self.error(f"Its EDGE_WEIGHT_TYPE is {metric}.")
        np.fill_diagonal(matrix, 0.0)
        return matrix

    def _numbers(self, section: str, count: int) -> Matrix:
        try:
            numbers = np.array(self.sections.get(section, "").split(), dtype=np.float64)
        except ValueError:
            raise self.error(f"Its {section} holds text.") from None
        if len(numbers) != count or not np.isfinite(numbers).all():
            found = int(np.isfinite(numbers).sum())
            raise self.error(f"Its {section} holds {found:,} numbers, but should hold {count:,}.")
        return numbers

    def _explicit(self, layout: str) -> Matrix:
        size = self.size
        if layout == "FULL_MATRIX":
            return self._numbers("EDGE_WEIGHT_SECTION", size * size).reshape(size, size)
        if layout not in _TRIANGLES:
            raise self.error(f"Its EDGE_WEIGHT_FORMAT is {layout}.")
        indices, offset = _TRIANGLES[layout]
        rows, columns = indices(size, offset)
        matrix = np.zeros((size, size))
        numbers = self._numbers("EDGE_WEIGHT_SECTION", len(rows))
        matrix[rows, columns] = matrix[columns, rows] = numbers
        return matrix


def _measured(points: Matrix, metric: str) -> Matrix:
    if metric == "GEO":
        return _geographic(points)
    steps = np.abs(points[:, None] - points[None])
    if metric.startswith("MAN"):
        lengths = steps.sum(axis=2)
    elif metric.startswith("MAX"):
        lengths = steps.max(axis=2)
    else:
        lengths = np.sqrt((steps**2).sum(axis=2) / (10 if metric == "ATT" else 1))
    rounded: Matrix = np.ceil(lengths) if metric in ("ATT", "CEIL_2D") else np.floor(lengths + 0.5)
    return rounded


def _geographic(points: Matrix) -> Matrix:
    # The published optima rest on this short value of pi, and on degrees.minutes.
    degrees = np.trunc(points)
    latitude, longitude = (3.141592 * (degrees + 5 * (points - degrees) / 3) / 180).T
    q1 = np.cos(longitude[:, None] - longitude)
    q2 = np.cos(latitude[:, None] - latitude)
    q3 = np.cos(latitude[:, None] + latitude)
    angle = np.arccos(np.clip(((1 + q1) * q2 - (1 - q1) * q3) / 2, -1, 1))
    lengths: Matrix = np.trunc(6378.388 * angle + 1)
    return lengths
