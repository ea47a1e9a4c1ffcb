"""From a file to grids of plain values. A file is known by its content, not by its suffix."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from xlpy.errors import Fault, InputError, naming
from xlpy.files.loading import limits, xlsx
from xlpy.files.loading.archive import Archive
from xlpy.model.settings import Entry, Settings, attribute_of
from xlpy.sheets.book import Book, Grid

_WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".xlsb", ".ods")
SUFFIXES = (*_WORKBOOKS, ".csv", ".tsv", ".tsp", ".atsp", ".vrp")

_COMPOUND_FILE = bytes.fromhex("d0cf11e0a1b11ae1")


def load_book(
    path: Path, overrides: Sequence[Entry] = (), *, time_path: Path | None = None
) -> Book:
    """Open a workbook or a text file, with the times from a second file if one is given.

    Raises
    ------
    InputError
        If a file is missing, empty, damaged, password-protected or too large. The book's sheets
        are read when they are asked for, and may raise it too.
    """
    given = [entry for entry in overrides if attribute_of(entry.name) == "encoding"]
    encoding = Settings().updated(given).encoding
    with naming(path):
        book = _open(Path(path), encoding)
    book.file_name = Path(path).name
    if time_path is None:
        return book
    with naming(time_path):
        return _joined(book, _open(Path(time_path), encoding), Path(time_path))


def _contents(path: Path) -> bytes:
    try:
        if path.is_dir():
            raise InputError(Fault("This is a folder.", "Name a file in it, or use xlpy batch."))
        limits.check_size("The file", path.stat().st_size, limits.MOST_FILE_BYTES)
        data = path.read_bytes()
    except (FileNotFoundError, NotADirectoryError):
        raise InputError(Fault("There is no such file.", "Check its name and folder.")) from None
    except OSError as error:
        cause = f"The file can't be read: {error.strerror or error}."
        mend = "Close any program that has it open, or copy it to your own folder."
        raise InputError(Fault(cause, mend)) from error
    if not data:
        raise InputError(Fault("The file is empty.", "Save or download it again."))
    return data


def _open(path: Path, encoding: str | None) -> Book:
    data = _contents(path)
    with limits.refusing_damage():
        if data.startswith(b"PK\x03\x04"):
            return _open_zip(Archive(data))
        if data.startswith(_COMPOUND_FILE):
            if "EncryptedPackage".encode("utf-16-le") in data:
                raise limits.protected()
            from xlpy.files.loading import xls

            return xls.open_book(data)
    if path.name.startswith("~$"):
        cause = "This is the lock file that Excel keeps beside an open workbook."
        raise InputError(Fault(cause, f"Name the workbook itself, {path.name[2:]}."))
    # Many programs export text under the name .xls.
    if path.suffix.lower() in _WORKBOOKS and not (path.suffix.lower() == ".xls" and b"\t" in data):
        raise limits.damaged()
    from xlpy.files.loading import text

    return text.open_book(data, path, encoding)


def _open_zip(archive: Archive) -> Book:
    if "content.xml" in archive or "encrypted-package" in archive:
        from xlpy.files.loading import ods

        return ods.open_book(archive)
    part = archive.linked("", "officeDocument") or ""
    if part.endswith(".bin"):
        from xlpy.files.loading import xlsb

        return xlsb.XlsbReader(archive, part).book
    return xlsx.XlsxReader(archive, part).book


def _joined(book: Book, times: Book, time_path: Path) -> Book:
    """Return one book with the sheets of both."""
    added = {
        sheet if sheet == time_path.name else f"{time_path.name}, {sheet}": sheet
        for sheet in times.sheet_names
    }
    added = {
        f"{new} (times)" if new in book.sheet_names else new: old for new, old in added.items()
    }

    def load(sheet: str, *, whole: bool = True) -> Grid:
        if sheet not in added:
            return book.grid(sheet) if whole else book.head(sheet)
        with naming(time_path):
            return replace((times.grid if whole else times.head)(added[sheet]), name=sheet)

    return Book(
        [*book.sheet_names, *added],
        load,
        book.names,
        load_head=lambda sheet: load(sheet, whole=False),
        hidden={*book.hidden, *(new for new, old in added.items() if old in times.hidden)},
        time_sheets=tuple(added),
        checks=(*book.checks, *times.checks),
        file_name=book.file_name,
        load_formulas=lambda sheet: {} if sheet in added else book.formulas(sheet),
    )
