"""How large a file may be, the errors that all formats share, and rows collected into a grid."""

from __future__ import annotations

import struct
import zlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from xml.parsers.expat import ExpatError
from zipfile import BadZipFile

from xlpy.errors import Fault, InputError, XlpyError
from xlpy.model.trip import MOST_STOPS
from xlpy.sheets.book import Grid, Value

MB = 1_000_000
MOST_FILE_BYTES = 200 * MB
MOST_SHEET_BYTES = 500 * MB
MOST_PART_BYTES = 100 * MB
MOST_CELLS = 20_000_000
MOST_ROWS = 1_048_576
MOST_COLUMNS = 16_384

# What parsers raise on bytes that aren't as their format says. XML's ParseError is a SyntaxError.
_DAMAGE = (
    *(ArithmeticError, AssertionError, EOFError, LookupError, OSError, RuntimeError, SyntaxError),
    *(ValueError, BadZipFile, ExpatError, struct.error, zlib.error),
)


def too_large(cause: str) -> InputError:
    """Return the error for a file or a sheet that is past the limits."""
    mend = f"Copy the matrices, of up to {MOST_STOPS:,} stops, into a workbook of their own."
    return InputError(Fault(cause, mend))


def check_size(what: str, size: int, most: int) -> None:
    """Refuse something of more bytes than xlpy reads."""
    if size > most:
        raise too_large(f"{what} takes {size / MB:,.0f} MB, and xlpy reads {most // MB} MB.")


def protected() -> InputError:
    """Return the error for an encrypted workbook."""
    mend = "Open it in Excel, and save a copy without the password."
    return InputError(Fault("The workbook is password-protected.", mend))


def damaged(what: str = "The file") -> InputError:
    """Return the error for something that isn't what it claims to be."""
    mend = "Open it in Excel, which may repair it, and save it as .xlsx. Or use an earlier copy."
    return InputError(Fault(f"{what} is damaged, or isn't a workbook.", mend))


@contextmanager
def refusing_damage(what: str = "The file") -> Iterator[None]:
    """Turn a parser's failure into a message."""
    try:
        yield
    except XlpyError:
        raise
    except _DAMAGE as error:
        raise damaged(what) from error


def gather(sheet: str, rows: Iterable[tuple[int, Sequence[Value]]], most_rows: int | None) -> Grid:
    """Return the grid of some numbered rows. Blank rows and trailing blanks take no room."""
    kept: list[Sequence[Value]] = []
    cells = 0
    for number, values in rows:
        if most_rows is not None and number >= most_rows:
            break
        while isinstance(values, list) and values and values[-1] is None:
            values.pop()
        if not values:
            continue
        if not 0 <= number < max(MOST_ROWS, len(kept) + MOST_ROWS):
            raise damaged(f'The sheet "{sheet}"')
        cells += len(values)
        if cells > MOST_CELLS:
            raise too_large(f'The sheet "{sheet}" spans more than {MOST_CELLS:,} cells.')
        kept += [()] * (number + 1 - len(kept))
        if kept[number]:
            raise damaged(f'The sheet "{sheet}"')
        kept[number] = values
    return Grid(sheet, kept)


def put(values: list[Value], column: int, value: Value) -> None:
    """Set a cell in a row that grows as needed."""
    if value is None:
        return
    if not 0 <= column < MOST_COLUMNS:
        raise ValueError(f"there is no column {column}")
    values += [None] * (column + 1 - len(values))
    values[column] = value
