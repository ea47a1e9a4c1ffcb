"""A sheet's formulas, look and charts, as steps for workbook/Writing.bas and Charting.bas."""

from __future__ import annotations

from collections.abc import Iterator

from xlpy.cells import Area, address
from xlpy.excel.vba_bridge import Step
from xlpy.sheets.colors import GREY, LINE, NAVY
from xlpy.sheets.layout import Axis, Chart, Sheet, Style, runs
from xlpy.sheets.marks import CHART_NAME

_POINTS_PER_PIXEL = 0.75
# Excel's constants: XlHAlign and XlVAlign, XlMarkerStyle, XlDataLabelPosition and XlAxisType.
_ALIGN = {None: None, "left": -4131, "center": -4108, "right": -4152, "top": -4160, "bottom": -4107}
_MARKERS = {None: -4142, "circle": 8, "square": 1, "diamond": 2}
_POSITIONS = {"right": -4152, "left": -4131, "above": 0, "below": 1}
_OUTSIDE_END = 2
_CATEGORY_AXIS, _VALUE_AXIS = 1, 2


def as_typed(formula: str) -> str:
    """Return a formula without the prefixes that newer functions carry in a file."""
    parts = formula.split('"')
    parts[::2] = [part.replace("_xlfn.", "").replace("_xlws.", "") for part in parts[::2]]
    return '"'.join(parts)


def format_steps(sheet: Sheet, spare_cell: str) -> Iterator[Step]:
    """Yield the steps that format a sheet. VBA translates formulas in the empty ``spare_cell``."""
    name = sheet.name
    for area, style in sheet.styles:
        if min(area.shape) > 0:
            yield ("style", name, area, *_style(style))
    for area in sheet.merges:
        yield ("merge", name, area)
    for first, count, width in runs(sheet.widths):
        yield ("size", name, Area.at(0, first, 1, count), width, None)
    for first, count, height in runs(sheet.heights):
        yield ("size", name, Area.at(first, 0, count), None, height)
    for rule in sheet.highlights:
        look = (_color(rule.fill), _color(rule.color), rule.bold)
        yield ("highlight", name, rule.area, as_typed(rule.formula), spare_cell, *look)
    for drop_down in sheet.drop_downs:
        choices = drop_down.choices
        listed = choices if isinstance(choices, str) else ",".join(choices)
        yield ("list", name, drop_down.area, listed, drop_down.strict)
    yield ("view", name, *sheet.freeze, sheet.gridlines, _color(sheet.tab_color))
    yield ("page", name, sheet.landscape, sheet.fit_width)
    yield ("print", name, sheet.print_area and sheet.print_area.reference(), *sheet.repeated)


def chart_steps(name: str, chart: Chart, number: int) -> Iterator[Step]:
    """Yield what draws a chart on the named sheet, whose rows and columns have their sizes."""
    is_column = chart.kind == "column"
    size = (chart.width * _POINTS_PER_PIXEL, chart.height * _POINTS_PER_PIXEL)
    corner = address(chart.row, chart.column)
    colors = (_color(GREY), _color(LINE))
    yield ("chart", name, corner, *size, chart.kind, chart.title, *colors, f"{CHART_NAME} {number}")
    for series in chart.series:
        look = (_color(series.color), series.line, _MARKERS[series.marker], series.marker_size)
        yield ("series", name, series.name, series.x, series.y, *look)
        if series.labels or series.value_format:
            position = _OUTSIDE_END if is_column else _POSITIONS[series.label_position]
            yield ("labels", name, position, series.value_format, series.labels)
    yield ("axis", name, _CATEGORY_AXIS, *_axis(chart.x_axis, not is_column), chart.x_axis.visible)
    yield ("axis", name, _VALUE_AXIS, *_axis(chart.y_axis, True), False)
    yield ("frame", name, chart.title, _color(NAVY), chart.legend)
    if chart.plot_area:
        shares = zip(chart.plot_area, size * 2, strict=True)
        yield ("plot", name, *(share * points for share, points in shares))


def _axis(axis: Axis, gridlines: bool) -> Step:
    scale = (axis.least, axis.most, axis.number_format)
    return (axis.title, *scale, axis.visible, gridlines and axis.visible)


def _style(style: Style) -> Step:
    return (
        *(style.number_format, style.bold, style.italic, style.underline, style.size),
        *(_color(style.color), _color(style.fill), _ALIGN[style.align], _ALIGN[style.valign]),
        *(style.wrap, style.indent, _color(style.rule), _color(style.box)),
    )


def _color(text: str | None) -> int | None:
    """Return ``#RRGGBB`` as Excel numbers it, with red lowest."""
    return int.from_bytes(bytes.fromhex(text[1:]), "little") if text else None
