"""All that a workbook holds, sheet by sheet, read as it is asked for."""

from __future__ import annotations

import io
import zlib
from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property
from pathlib import Path

from xlpy.files.loading.limits import MOST_FILE_BYTES, MOST_SHEET_BYTES, check_size
from xlpy.files.loading.xlsx_cells import shared_strings
from xlpy.files.output.attachments import Attachment, sheet_attachments, workbook_attachments
from xlpy.files.output.cell_entries import Rows, is_as_stored, parse_grid, stored_rows
from xlpy.files.output.fingerprint import short_hash
from xlpy.files.writing.markup import as_utf8
from xlpy.files.writing.package import Package
from xlpy.files.writing.workbook import Workbook
from xlpy.sheets.book import Book, Grid
from xlpy.sheets.result_format import typed_order

# Stands for the workbook itself where a sheet's name is asked for. No sheet has this name.
WHOLE_BOOK = ""


class Contents:
    """A workbook's sheets, with their cells and attachments.

    Attributes
    ----------
    sheets
        Each sheet's tab, by its name.
    results
        The names of the result sheets.
    """

    def __init__(self, workbook: Workbook) -> None:
        self.workbook = workbook
        self.sheets = {tab.name: tab for tab in workbook.tabs}
        self.results = workbook.own_sheets()
        self._package = workbook.package
        self._crcs: dict[str, int] = {}

    @classmethod
    def of_file(cls, path: Path) -> Contents:
        """Open an .xlsx or .xlsm file. It is read into memory, so that it isn't held open."""
        check_size("The file", path.stat().st_size, MOST_FILE_BYTES)
        return cls(Workbook(Package(io.BytesIO(path.read_bytes()))))

    def rows(self, sheet: str, loaded: Grid | None = None) -> Rows:
        """Return what is typed in a sheet's cells. Its ``loaded`` values may spare parsing them."""
        if not self.sheets[sheet].is_worksheet:
            return []
        xml = as_utf8(self._sheet_bytes(sheet))
        grid = loaded if loaded and is_as_stored(loaded) else parse_grid(xml, self._strings)
        return stored_rows(grid, xml, is_result=sheet in self.results)

    def crc(self, sheet: str) -> int:
        """Return a checksum of the bytes that a sheet's cells are read from."""
        if sheet not in self._crcs and self.sheets[sheet].is_worksheet:
            self._sheet_bytes(sheet)
        return self._crcs.get(sheet, 0)

    def attachments(self, sheet: str) -> dict[str, list[str]]:
        """Return a hash of each thing that is attached to a sheet or to ``WHOLE_BOOK``, by kind."""
        found: Iterable[Attachment] = ()
        if sheet == WHOLE_BOOK:
            found = workbook_attachments(self.workbook)
        elif tab := self.sheets.get(sheet):
            found = [*sheet_attachments(self._package, tab.part, is_result=sheet in self.results)]
        kinds = defaultdict(list)
        for kind, description in found:
            kinds[kind].append(short_hash(description))
        return {kind: sorted(hashes) for kind, hashes in kinds.items()}

    def own_order(self, sheet: str) -> list[object]:
        """Return the order of stops that the planner has typed, if this is a Solver sheet."""
        names = self.workbook.defined_names()
        book = Book(list(self.sheets), lambda name: Grid(name, self.rows(name)), names)
        return list(typed_order(book, sheet))

    def _sheet_bytes(self, sheet: str) -> bytes:
        """Read a sheet and note its checksum, which takes a tenth as long as reading it again."""
        data = self._read(self.sheets[sheet].part)
        self._crcs[sheet] = zlib.crc32(data, self._strings_crc)
        return data

    def _read(self, part: str) -> bytes:
        data = self._package.read(part, MOST_SHEET_BYTES + 1)
        check_size(f"Unzipped, {part}", len(data), MOST_SHEET_BYTES)
        return data

    @cached_property
    def _strings_xml(self) -> bytes:
        links = self._package.links(self.workbook.part, "sharedStrings")
        return self._read(links[0].part) if links and links[0].part in self._package else b"<sst/>"

    @cached_property
    def _strings_crc(self) -> int:
        return zlib.crc32(self._strings_xml)

    @cached_property
    def _strings(self) -> list[str]:
        return shared_strings(io.BytesIO(self._strings_xml))
