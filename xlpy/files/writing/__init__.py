"""Writing a report to a file: as a new workbook, or into the planner's with nothing of it lost.

Commands write through ``xlpy.files.output``, which decides whether a file may be replaced.
"""

from __future__ import annotations

import io
from collections.abc import Callable
from datetime import datetime
from pathlib import Path

from xlpy.files import saving
from xlpy.files.saving import FileState, file_error, is_same_file
from xlpy.files.writing.add_sheets import add_report
from xlpy.files.writing.markup import DamageError
from xlpy.files.writing.package import Package
from xlpy.files.writing.workbook import CONTENT_TYPES, Workbook
from xlpy.sheets.layout import Report, Sheet

_Mark = Callable[[Workbook], None] | None
_Check = Callable[[], None] | None
# A fixed date, so that the same report gives the same bytes.
_CREATED = datetime(2026, 1, 1)

# What a planner may have put on a result sheet, by the kind of its part. The workbook's other
# parts and formulas would miss the first kinds, so not even a copy can go without them.
_DEPENDED_ON = {
    "table": "a table",
    "pivotTable": "a PivotTable",
    "slicer": "a slicer",
    "timeline": "a timeline",
}
_ADDITIONS = _DEPENDED_ON | {
    "comments": "notes or comments",
    "ctrlProp": "a button or other control",
    "control": "a button or other control",
    "oleObject": "an embedded document",
    "package": "an embedded document",
}


def _opened(path: Path) -> Workbook | None:
    """Return a file's tabs, names and links, or None if it isn't a workbook that takes sheets."""
    try:
        with path.open("rb") as file:
            return Workbook(Package(file))
    except (OSError, DamageError):
        return None


def can_update(path: Path) -> bool:
    """Say whether a file, judged by its content, is a workbook that sheets can be added to."""
    return _opened(path) is not None


def result_sheets(path: Path) -> set[str]:
    """Return the sheets of a file that xlpy wrote. Anything but a workbook has none."""
    workbook = _opened(path)
    return workbook.own_sheets() if workbook else set()


def check_writable(output: Path, source: Path | None = None) -> None:
    """Raise InputError if a workbook can't be written to ``output``.

    ``source`` is the file that the results come from, of any format.
    """
    saving.check_replaceable(output)
    suffix = ".xlsx"
    if source and (workbook := _opened(source)):
        if workbook.has_macros:
            suffix = ".xlsm"
    elif source and is_same_file(source, output):
        cause = "xlpy can't add sheets to a file of this format."
        raise file_error(output, cause, "Write the results to a new .xlsx file.")
    if output.suffix.lower() not in (suffix, ".xlsm"):
        cause = "xlpy writes Excel workbooks, whose names end in .xlsx."
        if suffix == ".xlsm":
            cause = "The workbook has macros, which only an .xlsm file can hold."
        raise file_error(output, cause, f"Name it {output.stem}{suffix}.")


def new_workbook(report: Report) -> Workbook:
    """Return a report as a workbook in memory."""
    import xlsxwriter

    # It supplies the parts that every workbook has, such as the theme.
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as blank:
        blank.set_properties({"author": "xlpy", "created": _CREATED})
        blank.set_size(1920, 1080)
        blank.set_tab_ratio(80)
        for sheet in report.sheets:
            blank.add_worksheet(sheet.name)
    workbook = Workbook(Package(file))
    add_report(report, workbook)
    return workbook


def write_workbook(
    report: Report, path: Path, *, mark: _Mark = None, last_check: _Check = None
) -> None:
    """Write a report as a new workbook. The same report gives the same bytes.

    ``mark`` may add names to the finished workbook. ``last_check`` runs just before a file at
    ``path`` is replaced, and keeps it by raising an error.
    """
    check_writable(path)
    _save(new_workbook(report), path, mark, last_check)


def update_workbook(
    report: Report,
    source: Path,
    output: Path,
    *,
    seen: FileState | None = None,
    mark: _Mark = None,
    last_check: _Check = None,
) -> None:
    """Write ``source`` with a report's sheets and edits to ``output``, which may be the same file.

    ``seen`` is the source's ``file_state`` from before it was read. If it has been saved since, the
    report may no longer fit its cells, and nothing is written. ``mark`` and ``last_check`` are as
    for ``write_workbook``.
    """

    def check_source() -> None:
        if seen and saving.file_state(source) != seen:
            cause = "The file changed while xlpy was working on it, so nothing was written."
            raise file_error(source, cause, "Run xlpy again.")

    def check_both() -> None:
        if last_check:
            last_check()
        check_source()

    check_writable(output, source)
    with saving.explain_os_errors(output):
        # In memory, since Windows can't replace a file that is open.
        content = source.read_bytes() if source.exists() else b""
    check_source()
    try:
        workbook = Workbook(Package(io.BytesIO(content)))
        for sheet in report.sheets:
            _check_sheet_name(sheet, workbook, source, in_place=is_same_file(source, output))
        add_report(report, workbook)
        _save(workbook, output, mark, check_both)
    except DamageError as error:
        cause = f"xlpy can't add sheets to this file: {error}."
        raise file_error(source, cause, "Save it in Excel as an .xlsx workbook.") from error


def _check_sheet_name(sheet: Sheet, workbook: Workbook, source: Path, *, in_place: bool) -> None:
    """Refuse a sheet whose name is taken by one that holds anything of the planner's."""
    tab = workbook.tab(sheet.name)
    if tab is None:
        return
    if not (sheet.is_result and tab.is_worksheet and tab.name in workbook.own_sheets()):
        cause = f'The sheet "{tab.name}" is yours, and xlpy needs its name for a new one.'
        raise file_error(source, cause, "Rename your sheet.")
    for link in workbook.package.links(tab.part):
        if link.kind in (_ADDITIONS if in_place else _DEPENDED_ON):
            cause = (
                f'The result sheet "{tab.name}" has {_ADDITIONS[link.kind]} of yours, '
                "which new results would wipe out."
            )
            raise file_error(source, cause, "Rename that sheet to keep it, or delete it.")


def _save(workbook: Workbook, path: Path, mark: _Mark, last_check: _Check) -> None:
    if mark:
        mark(workbook)
    workbook.package.set_content_type(workbook.part, CONTENT_TYPES[path.suffix.lower()])
    with saving.atomic_write(path, last_check) as file:
        workbook.package.save(file)
