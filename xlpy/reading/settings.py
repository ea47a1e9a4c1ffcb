"""Reads the Settings sheet, where each setting's value stands in the cell after its name."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from xlpy.cells import Cell
from xlpy.errors import Fault, InputError
from xlpy.model.settings import SETTINGS, Entry, Settings, attribute_of
from xlpy.model.words import name_key
from xlpy.reading.setting_tables import read_setting_tables
from xlpy.reading.stop_lists.stops import input_sheet, label_text
from xlpy.sheets.book import Book, Grid
from xlpy.sheets.marks import check_format


def read_settings(book: Book, overrides: Sequence[Entry] = ()) -> Settings:
    """Return the settings of the Settings sheet, then the setting tables, then the overrides.

    Raises
    ------
    InputError
        With every unknown name and unusable value.
    """
    settings, problems = usable_settings(book, overrides)
    if problems:
        raise InputError(*problems)
    return settings


def usable_settings(book: Book, overrides: Sequence[Entry]) -> tuple[Settings, list[Fault]]:
    """Return the settings that can be used, and what is wrong with the others."""
    check_format(book)
    sheet = input_sheet(book, "Settings")
    overridden = {attribute_of(entry.name) for entry in overrides} - {None}
    typed = list(_entries(book.grid(sheet))) if sheet else []
    typed = [entry for entry in typed if attribute_of(entry.name) not in overridden]
    problems = list(_contradictions(typed))
    try:
        typed += read_setting_tables(book)
    except InputError as error:
        problems += error.problems
    settings = Settings()
    for entry in (*typed, *overrides):
        try:
            settings = settings.updated([entry])
        except InputError as error:
            problems += error.problems
    return settings, problems


def _entries(grid: Grid) -> Iterator[Entry]:
    known = (
        column
        for values in grid.rows
        for column, value in enumerate(values)
        if isinstance(value, str) and attribute_of(value)
    )
    column = min(known, default=0)
    for row, values in enumerate(grid.rows):
        if len(values) > column + 1:
            name, value = label_text(values[column]), values[column + 1]
            is_header = name_key(label_text(value)) in ("value", "values") and not attribute_of(
                name
            )
            if name and label_text(value) and not is_header:
                yield Entry(name, value, Cell(grid.name, row, column + 1))


def _contradictions(entries: Sequence[Entry]) -> Iterator[Fault]:
    first: dict[str, Entry] = {}
    for entry in entries:
        attribute = attribute_of(entry.name)
        if attribute and first.setdefault(attribute, entry).value != entry.value:
            cause = f"{SETTINGS[attribute].name} has another value in {first[attribute].cell}."
            yield Fault(cause, "Clear one of them.", entry.cell)
