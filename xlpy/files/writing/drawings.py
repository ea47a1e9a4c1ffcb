"""A result sheet's drawing: xlpy's charts are replaced, and what the planner drew stays."""

from __future__ import annotations

from collections.abc import Container, Sequence
from xml.etree.ElementTree import Element

from xlpy.files.writing.charts import chart_xml
from xlpy.files.writing.markup import (
    DRAWING,
    LINKS,
    descendants,
    escape,
    parse,
    printable,
    whole_number,
)
from xlpy.files.writing.package import Link, Package
from xlpy.files.writing.skeletons import column_pixels
from xlpy.sheets.layout import Chart, Sheet
from xlpy.sheets.marks import CHART_NAME

_SPACES = f'xmlns:xdr="{DRAWING}/spreadsheetDrawing" xmlns:a="{DRAWING}/main"'
_TYPES = "application/vnd.openxmlformats-officedocument"
# The size of a cell that has been given none.
_COLUMN_PIXELS, _ROW_PIXELS = 64, 20
_EMU_PER_PIXEL = 9525


def clear_sheet(package: Package, part: str, charts: Sequence[Chart]) -> Link | None:
    """Drop all that a sheet links to but the planner's drawings. Return the link to those.

    ``charts`` are those that the sheet is about to get.
    """
    kept = None
    for link in package.links(part, "drawing"):
        if link.part in package:
            _remove_charts(package, link.part, {(c.row, c.column) for c in charts})
            kept = link if len(package.tree(link.part)) else None
    package.unlink(part, keep={kept.id} if kept else ())
    return kept


def _corner(anchor: Element) -> tuple[int, ...]:
    """Return the row and column of a shape's top left corner, if it is tied to a cell."""
    texts = (found.text or "" for name in ("row", "col") for found in descendants(anchor, name)[:1])
    return tuple(int(text) for text in texts if text.isdecimal())


def _remove_charts(package: Package, part: str, corners: Container[tuple[int, ...]]) -> None:
    anchors = package.tree(part)
    charts = [a for a in anchors if descendants(a, "chart") and not descendants(a, "grpSp")]
    ours = [
        anchor
        for anchor in charts
        if any(
            shape.get("name", "").startswith(CHART_NAME) for shape in descendants(anchor, "cNvPr")
        )
    ]
    # Some programs rename every chart. Ours are then those that the new ones would cover.
    doomed = ours or [anchor for anchor in charts if _corner(anchor) in corners]
    # A button's shape is a mere stand-in for parts that go with the sheet's other links.
    anchors[:] = [a for a in anchors if a not in doomed and not descendants(a, "compatExt")]
    package.unlink(part, keep={value for e in anchors.iter() for value in e.attrib.values()})


def add_charts(sheet: Sheet, package: Package, part: str, kept: Link | None) -> str | None:
    """Draw a sheet's charts on its ``part``. Return the id of its link to a drawing, if any."""
    charts = [chart for chart in sheet.charts if chart.series]
    if not charts:
        return kept.id if kept else None
    drawing = kept.part if kept else package.free_name("xl/drawings/drawing1.xml")
    if not kept:
        package.write(drawing, [f"<xdr:wsDr {_SPACES}/>".encode()], f"{_TYPES}.drawing+xml")
    shapes = package.tree(drawing)
    taken = max((whole_number(shape, "id") for shape in descendants(shapes, "cNvPr")), default=0)
    anchors = []
    for number, chart in enumerate(charts, 1):
        name = package.free_name("xl/charts/chart1.xml")
        package.write(name, [chart_xml(chart, sheet)], f"{_TYPES}.drawingml.chart+xml")
        frame = _frame(chart, number, taken + number + 1, package.link(drawing, "chart", name))
        # The planner's drawing may spell the namespaces in its own way.
        opening = f'<xdr:twoCellAnchor editAs="oneCell" {_SPACES if kept else ""}>'
        ending = "<xdr:clientData/></xdr:twoCellAnchor>"
        anchors.append(parse(opening + _corners(chart, sheet) + frame + ending))
    # Under the planner's shapes, so that they hide none of them.
    shapes[:0] = anchors
    return kept.id if kept else package.link(part, "drawing", drawing)


def _frame(chart: Chart, number: int, shape: int, link: str) -> str:
    return (
        f'<xdr:graphicFrame macro=""><xdr:nvGraphicFramePr><xdr:cNvPr id="{shape}" '
        f'name="{CHART_NAME} {number}" descr="{escape(printable(chart.title), True)}"/>'
        "<xdr:cNvGraphicFramePr/></xdr:nvGraphicFramePr>"
        '<xdr:xfrm><a:off x="0" y="0"/><a:ext cx="0" cy="0"/></xdr:xfrm>'
        f'<a:graphic><a:graphicData uri="{DRAWING}/chart">'
        f'<c:chart xmlns:c="{DRAWING}/chart" xmlns:r="{LINKS}" r:id="{link}"/>'
        "</a:graphicData></a:graphic></xdr:graphicFrame>"
    )


def _corners(chart: Chart, sheet: Sheet) -> str:
    """Return the cells that a chart is anchored to, which its size in pixels decides."""
    widths = {column: column_pixels(width) for column, width in sheet.widths.items()}
    heights = {row: int(points * 4 / 3) for row, points in sheet.heights.items()}
    right = _reach(chart.column, chart.width, widths, _COLUMN_PIXELS)
    bottom = _reach(chart.row, chart.height, heights, _ROW_PIXELS)
    return "".join(
        f"<xdr:{tag}><xdr:col>{column}</xdr:col><xdr:colOff>{x}</xdr:colOff>"
        f"<xdr:row>{row}</xdr:row><xdr:rowOff>{y}</xdr:rowOff></xdr:{tag}>"
        for tag, column, x, row, y in (
            ("from", chart.column, 0, chart.row, 0),
            ("to", *right, *bottom),
        )
    )


def _reach(line: int, pixels: float, sizes: dict[int, int], usual: int) -> tuple[int, int]:
    """Return the row or column in which a length ends, and how far into it."""
    while pixels >= (size := sizes.get(line, usual)):
        line, pixels = line + 1, pixels - size
    return line, round(pixels * _EMU_PER_PIXEL)
