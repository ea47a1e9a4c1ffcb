"""Runs a task on a file: load it, check that the output may be written, work, and write."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import TypeAlias, TypeVar

from xlpy.errors import naming
from xlpy.files.loading import load_book
from xlpy.files.output import Output
from xlpy.model.settings import Entry
from xlpy.sheets.book import NO_BOOK, Book
from xlpy.sheets.layout import Report, Sheet

T = TypeVar("T")
# It gets a line of text now and then, always on the calling thread.
Progress: TypeAlias = Callable[[str], None]


def run_on_file(
    task: Callable[[Book, bool], tuple[T, Report]],
    sources: Sequence[Path],
    output: Path | None,
    overrides: Sequence[Entry],
    *,
    input_sheets: Callable[[Book], list[Sheet]] | None = None,
    fetches: bool = False,
) -> T:
    """Return a task's result, having written its report to ``output``, if there is one.

    Parameters
    ----------
    task
        Gets the book, and whether its report must be a whole new workbook. That is so where sheets
        can't be added to the source, as with a CSV file.
    sources
        The file, and perhaps a second one with the times. The demo has none.
    input_sheets, fetches
        What tells ``Output`` whether replacing an earlier file loses anything: the inputs that a
        new workbook is going to hold, and whether the task gets distances from a road service.
    """
    target = Output(output, sources, fetches=fetches) if output else None
    is_new = bool(target and not target.keeps_workbook)
    with naming(*sources[:1]):
        book = _load(sources, overrides)
        if target:
            target.check(partial(input_sheets, book) if input_sheets and is_new else None)
        result, report = task(book, is_new)
    if target:
        with naming(target.path):
            target.write(report, book)
    return result


def default_output(path: Path, ending: str = "solved") -> Path:
    """Return where a file's results go by default, such as ``trip-solved.xlsx`` beside it."""
    suffix = ".xlsm" if path.suffix.lower() == ".xlsm" else ".xlsx"
    return path.parent / f"{path.stem}-{ending}{suffix}"


def _load(sources: Sequence[Path], overrides: Sequence[Entry]) -> Book:
    if not sources:
        return NO_BOOK
    return load_book(sources[0], overrides, time_path=sources[1] if sources[1:] else None)
