"""A cell's value as text, and the cells that have none."""

from __future__ import annotations

from xlpy.cells import Cell
from xlpy.errors import Fault
from xlpy.model.settings.kinds import as_text
from xlpy.model.words import name_key
from xlpy.sheets.book import CellError, Duration, Uncalculated, Value, as_plain


def label_text(value: Value) -> str:
    """Return a label as the planner sees it, or nothing for a blank."""
    if isinstance(value, CellError | Uncalculated | Duration):
        return str(as_plain(value))
    text = "" if value is None else " ".join(as_text(value).split())
    return text if text.isascii() or name_key(text) else ""


def unreadable(value: Value, cell: Cell) -> Fault | None:
    """Return what is wrong with a cell that holds an error, or a formula without its value."""
    if isinstance(value, CellError):
        return Fault(
            f"It holds the error {value.text}.", "Mend the formula, or type over it.", cell
        )
    if isinstance(value, Uncalculated):
        cause = "It holds a formula with no stored value."
        return Fault(cause, "Open the workbook in Excel and save it.", cell)
    return None
