"""What a workbook holds outside its cells: notes, charts, pictures, names, macros and the like.

Each is described by what a planner put into it, and not by its XML, which every program that
saves it spells differently.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from html import unescape
from typing import TypeAlias
from xml.etree.ElementTree import Element

from xlpy.files.loading.archive import links_part
from xlpy.files.output.cell_entries import plain_formula
from xlpy.files.output.fingerprint import short_hash
from xlpy.files.writing.markup import descendants, parse
from xlpy.files.writing.package import Package
from xlpy.files.writing.workbook import Workbook
from xlpy.sheets.marks import CHART_NAME

# What it is, in the words of a message, and what tells it from others of its kind.
Attachment: TypeAlias = tuple[str, str]

# These count by their number, by the kind of their part.
_COUNTED = {
    "pivotTable": "a PivotTable",
    "slicer": "a slicer",
    "timeline": "a timeline",
    "ctrlProp": "a control",
    "control": "a control",
    "oleObject": "an embedded document",
    "package": "an embedded document",
    "queryTable": "a query",
    "connections": "a query",
}
_SHAPES = ("sp", "cxnSp", "contentPart")
_WEB_LINK = re.compile(rb"""<[^<>]*/hyperlink["'][^<>]*>""")
_TARGET = re.compile(rb"""\sTarget\s*=\s*(["'])(.*?)\1""")
# The colours of the series in xlpy's charts, by which they are known once a program renames them.
_SERIES_COLORS = {"1F3A5F", "5F6B7A", "2F6DB5", "2E8B6A", "C77C02", "B3261E", "8E5BA6"}


def sheet_attachments(package: Package, part: str, *, is_result: bool) -> Iterator[Attachment]:
    """Yield what is attached to a sheet, apart from xlpy's own charts on a result sheet."""
    for link in package.links(part):
        if link.kind in _COUNTED:
            yield _COUNTED[link.kind], ""
        elif link.part not in package:
            continue
        elif link.kind in ("comments", "threadedComment"):
            for note in descendants(parse(package.read(link.part)), "comment", "threadedComment"):
                yield "a note", f"{note.get('ref')} {_words(note)}"
        elif link.kind == "table":
            table = parse(package.read(link.part))
            yield "a table", f"{table.get('displayName')} {table.get('ref')}"
        elif link.kind == "image":
            yield "a picture", short_hash(package.read(link.part))
        elif link.kind in ("drawing", "vmlDrawing"):
            yield from _pictures(package, link.part)
            if link.kind == "drawing":
                yield from _shapes_and_charts(package, link.part, is_result=is_result)
    if (links := links_part(part)) in package:
        tags = b"".join(_WEB_LINK.findall(package.read(links)))
        for target in {target for _, target in _TARGET.findall(tags)}:
            yield "a link", unescape(target.decode(errors="replace")).rstrip("/")


def workbook_attachments(workbook: Workbook) -> Iterator[Attachment]:
    """Yield what belongs to the workbook as a whole."""
    package, results = workbook.package, workbook.own_sheets()
    for name in workbook.defined_names():
        key = name.name.casefold()
        is_solver_model = key.startswith("solver_") and name.sheet in results
        if not (key.startswith(("_xl", "xlpy_")) or is_solver_model):
            yield "a defined name", f"{name.sheet} {key} {plain_formula(name.refers_to)}"
    for link in package.links(workbook.part):
        if link.kind in _COUNTED:
            yield _COUNTED[link.kind], ""
        elif link.kind == "vbaProject" and link.part in package:
            yield from (("a macro", code) for code in _macro_code(package.read(link.part)))
        elif link.kind.startswith("richValueRel"):
            # Pictures that are placed in cells.
            yield from _pictures(package, link.part)


def _words(element: Element) -> str:
    """Return the text within an element, without the white space that programs disagree on."""
    return "".join("".join(part.text or "" for part in descendants(element, "t", "text")).split())


def _pictures(package: Package, part: str) -> Iterator[Attachment]:
    for image in {link.part for link in package.links(part, "image") if link.part in package}:
        yield "a picture", short_hash(package.read(image))


def _shapes_and_charts(package: Package, part: str, *, is_result: bool) -> Iterator[Attachment]:
    targets = {link.id: link.part for link in package.links(part) if link.part in package}
    drawing = parse(package.read(part))
    for shape in descendants(drawing, *_SHAPES):
        yield "a shape or text box", _words(shape)
    for frame in descendants(drawing, "graphicFrame"):
        ids = (
            value
            for element in descendants(frame, "chart", "relIds")
            for value in element.attrib.values()
        )
        # This spares parsing the charts that xlpy has just drawn.
        if is_result and _has_xlpys_name(frame):
            continue
        linked = [parse(package.read(targets[value])) for value in ids if value in targets]
        if not (is_result and _have_xlpys_colors(linked)):
            yield "a chart", " ".join(map(_chart_content, linked))


def _has_xlpys_name(frame: Element) -> bool:
    names = (shape.get("name", "") for shape in descendants(frame, "cNvPr"))
    return any(name.startswith(CHART_NAME) for name in names)


def _have_xlpys_colors(charts: Iterable[Element]) -> bool:
    colors = [
        {color.get("val", "").upper() for color in descendants(series, "srgbClr")}
        for chart in charts
        for series in descendants(chart, "ser")
    ]
    return bool(colors) and all(used & _SERIES_COLORS for used in colors)


def _chart_content(chart: Element) -> str:
    """Return the cells that a chart plots, and its titles."""
    plotted = (
        cells
        for values in descendants(chart, "val", "yVal", "numDim")
        for cells in descendants(values, "f")
    )
    ranges = [plain_formula((cells.text or "").replace("$", "")) for cells in plotted]
    return " ".join(
        sorted(ranges) + sorted(filter(None, map(_words, descendants(chart, "title", "pt"))))
    )


def _macro_code(project: bytes) -> list[str]:
    """Return each module's code. Excel rewrites the project's other bytes whenever it saves."""
    from pyopenvba.cfb import CFB
    from pyopenvba.exceptions import PyOpenVBAError
    from pyopenvba.vba import parse_vba_project

    try:
        sources = [module.source for module in parse_vba_project(CFB.from_bytes(project)).modules]
    except (PyOpenVBAError, LookupError, ValueError):
        return [short_hash(project)]
    # Excel gives each new sheet a module that has only such lines.
    codes = (re.sub(r"(?m)^(?:Attribute |Option Explicit).*", "", source) for source in sources)
    return [" ".join(code.split()) for code in codes if code.strip()]
