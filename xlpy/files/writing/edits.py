"""New values in a sheet that is the planner's. Every other byte of the sheet stays."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from xlpy.cells import Area, Cell, column_letters
from xlpy.errors import Fault, InputError
from xlpy.files.loading.xlsx_cells import column_index
from xlpy.files.writing.markup import DamageError, as_utf8, children, decode
from xlpy.files.writing.rows import block_area, block_row, blocks_by_row, cell_ending
from xlpy.files.writing.strings import Strings
from xlpy.files.writing.workbook import Tab, Workbook
from xlpy.sheets.layout import Block, Content, Edit

_X = r"(?:[\w.-]+:)?"
_DATA = re.compile(rf"<({_X})sheetData\b[^>]*?(/?)>")
_DIMENSION = re.compile(rf"""(<{_X}dimension\s+ref\s*=\s*["'])([^"']*)""")
_COLUMN = re.compile(rf"<{_X}col\s([^>]*)>")
_SPREADING_FORMULA = re.compile(rf"""<{_X}f\s[^>]*?\bref\s*=\s*["']([^"']*)["'][^>]*>""")
_SPANS = re.compile(r"""\sspans\s*=\s*["'][^"']*["']""")
_ADDRESS = re.compile(r"""\sr\s*=\s*["']([A-Za-z]*)(\d+)""")
_STYLE = re.compile(r"""\ss\s*=\s*["']\d+["']""")
_ATTRIBUTE = re.compile(r"""([\w:.-]+)\s*=\s*["']([^"']*)""")


def apply_edits(edits: Sequence[Edit], workbook: Workbook, strings: Strings) -> None:
    """Make a report's edits, in their order."""
    for name in dict.fromkeys(edit.sheet for edit in edits):
        tab = workbook.tab(name)
        if tab is None or not tab.is_worksheet:
            raise InputError(Fault(f'The workbook has no sheet "{name}".', "Run xlpy again."))
        blocks = [edit.block for edit in edits if edit.sheet == name]
        xml = as_utf8(workbook.package.read(tab.part)).decode()
        patch = _Patch(xml, blocks, strings)
        _check_formulas(xml, patch, name)
        _check_tables(workbook, tab, patch)
        workbook.package.write(tab.part, [piece.encode() for piece in patch.pieces()])


class _Patch:
    """A sheet's XML and the blocks that go into it. A tree of a million cells would take 1 GB."""

    def __init__(self, xml: str, blocks: Sequence[Block], strings: Strings) -> None:
        data = _DATA.search(xml)
        if not data:
            raise DamageError("a sheet has no place for cells")
        x = self._x = data[1]
        end = data.end() if data[2] else xml.rfind(f"</{x}sheetData")
        self._head, self._rows = xml[: data.start()], xml[data.end() : end]
        self._tail = xml[end if data[2] else xml.index(">", end) + 1 :]
        self._row, self._cell = (
            re.compile(
                rf"<{re.escape(x)}{tag}\b([^>]*?)(?:/>|>(.*?)</{re.escape(x)}{tag}\s*>)", re.S
            )
            for tag in ("row", "c")
        )
        self._areas = [area for area in map(block_area, blocks) if min(area.shape) > 0]
        self._blocks = blocks_by_row(blocks)
        self._strings = strings
        self._column_styles = {
            column: f' s="{columns["style"]}"'
            for columns in (dict(_ATTRIBUTE.findall(tag)) for tag in _COLUMN.findall(self._head))
            if columns.get("style")
            for column in range(int(columns["min"]) - 1, int(columns["max"]))
        }

    def values(self, row: int) -> dict[int, Content]:
        """Return the new values of a row, by column."""
        return {
            column: value
            for block in self._blocks.get(row, ())
            for column, value in enumerate(block_row(block, row), block.column)
            if value is not None
        }

    def pieces(self) -> Iterator[str]:
        """Yield the sheet's new XML."""
        yield _DIMENSION.sub(self._dimension, self._head, 1) + f"<{self._x}sheetData>"
        old, row = {}, -1
        for match in self._row.finditer(self._rows):
            number = _ADDRESS.search(match[1])
            row = int(number[2]) - 1 if number else row + 1
            old[row] = match
        for row in sorted({*old, *self._blocks}):
            values = self.values(row)
            attributes, cells = old[row].groups("") if row in old else ("", "")
            if values:
                yield self._patched_row(row, attributes, cells, values)
            elif row in old:
                yield old[row][0]
        yield f"</{self._x}sheetData>{self._tail}"

    def _dimension(self, match: re.Match[str]) -> str:
        try:
            areas = [Area.parse(match[2]), *self._areas]
        except ValueError:
            return match[0]
        tops, lefts, bottoms, rights = zip(*areas, strict=True)
        return f"{match[1]}{Area(min(tops), min(lefts), max(bottoms), max(rights))}"

    def _patched_row(self, row: int, attributes: str, xml: str, values: dict[int, Content]) -> str:
        x = self._x
        cells, tags, column = {}, {}, -1
        for match in self._cell.finditer(xml):
            address = _ADDRESS.search(match[1])
            column = column_index(address[1]) if address else column + 1
            cells[column], tags[column] = match[0], match[1]
        # A new cell looks as its blank did: like its row, or else like its column.
        has_style = dict(_ATTRIBUTE.findall(attributes)).get("customFormat") in ("1", "true")
        row_style = _style(attributes) if has_style else ""
        for column, value in values.items():
            if column in tags:
                style = _style(tags[column])
            else:
                style = row_style or self._column_styles.get(column, "")
            ending = cell_ending(value, self._strings, x) or "/>"
            cells[column] = f'<{x}c r="{column_letters(column)}{row + 1}"{style}{ending}'
        number = "" if _ADDRESS.search(attributes) else f' r="{row + 1}"'
        content = "".join(cells[column] for column in sorted(cells))
        return f"<{x}row{number}{_SPANS.sub('', attributes)}>{content}</{x}row>"


def _style(attributes: str) -> str:
    found = _STYLE.search(attributes)
    return found[0] if found else ""


def _check_formulas(xml: str, patch: _Patch, sheet: str) -> None:
    """Refuse to cut into an array formula, or to take a shared one from cells that need it."""
    for match in _SPREADING_FORMULA.finditer(xml):
        area = Area.parse(match[1])
        rows = map(patch.values, range(area.top, area.bottom + 1))
        hit = [column in new for new in rows for column in range(area.left, area.right + 1)]
        is_shared = dict(_ATTRIBUTE.findall(match[0])).get("t") == "shared"
        if (hit[0] if is_shared else any(hit)) and not all(hit):
            cause = f"One formula fills {area}, and xlpy would have to replace a part of it."
            mend = "Clear those cells, or paste them as values, and try again."
            raise InputError(Fault(cause, mend, Cell(sheet, area.top, area.left)))


def _check_tables(workbook: Workbook, tab: Tab, patch: _Patch) -> None:
    """Refuse to change a table's header, which Excel stores twice and compares."""
    for link in workbook.package.links(tab.part, "table"):
        table = workbook.package.tree(link.part)
        if table.get("headerRowCount") == "0":
            continue
        area = Area.parse(table.attrib["ref"])
        new = patch.values(area.top)
        headers = (header for headers in children(table, "tableColumns") for header in headers)
        for column, header in enumerate(headers, area.left):
            if column in new and new[column] != decode(header.get("name", "")):
                cause = "xlpy would have to change this header of a table."
                mend = "In Excel, choose Table Design > Convert to Range, and try again."
                raise InputError(Fault(cause, mend, Cell(tab.name, area.top, column)))
