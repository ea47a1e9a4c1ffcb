"""A native chart's XML, with its data cached for viewers that don't calculate.

Every switch is spelled out, since a missing one is off in a workbook of Excel 2007 and on in a
later one: legs would curve, and each label would show its series' name.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

from xlpy.cells import Area
from xlpy.files.writing.markup import DECLARATION, DRAWING, LINKS, encode, escape, printable
from xlpy.files.writing.rows import sheet_rows
from xlpy.sheets.colors import GREY, LINE, NAVY
from xlpy.sheets.layout import Axis, Chart, Formula, Plain, Series, Sheet

_WHITE = "#FFFFFF"
_EMU_PER_POINT = 12_700
_NO_LINE = "<a:ln><a:noFill/></a:ln>"
_ROTATED = ' rot="-5400000" vert="horz"'
# A wrapped label would cover the room that was kept for its neighbours.
_UNWRAPPED = ' wrap="none"'
_POSITIONS = {"right": None, "left": "l", "above": "t", "below": "b"}
_PRINT_SETTINGS = (
    '<c:printSettings><c:headerFooter/><c:pageMargins b="0.75" l="0.7" r="0.7" t="0.75" '
    'header="0.3" footer="0.3"/><c:pageSetup/></c:printSettings>'
)


def chart_xml(chart: Chart, sheet: Sheet) -> bytes:
    """Return the part for a chart of a sheet's cells."""
    title = _title(chart.title, _Font(12, NAVY, bold=True)) if chart.title else ""
    title += _set(autoTitleDeleted=int(not chart.title))
    legend = _tag("legend", _set(legendPos="b"), "<c:layout/>", _set(overlay=0), _SMALL.default())
    plot = _tag("plotArea", _layout(chart.plot_area), _plot(chart, sheet), *_axes(chart))
    body = (
        _set(lang="en-US", roundedCorners=0),
        _tag("chart", title, plot, legend * chart.legend, _set(plotVisOnly=0, dispBlanksAs="gap")),
        _tag("spPr", _fill(_WHITE), _line(LINE)),
        _PRINT_SETTINGS,
    )
    spaces = f'xmlns:c="{DRAWING}/chart" xmlns:a="{DRAWING}/main" xmlns:r="{LINKS}"'
    return DECLARATION + f"<c:chartSpace {spaces}>{''.join(body)}</c:chartSpace>".encode()


def _tag(name: str, *content: str) -> str:
    return f"<c:{name}>{''.join(content)}</c:{name}>"


def _set(**values: object) -> str:
    """Return an element for each value that isn't None."""
    return "".join(f'<c:{name} val="{v}"/>' for name, v in values.items() if v is not None)


def _fill(color: str) -> str:
    return f'<a:solidFill><a:srgbClr val="{color.removeprefix("#").upper()}"/></a:solidFill>'


def _line(color: str, points: float | None = None) -> str:
    width = f' w="{round(points * _EMU_PER_POINT)}"' if points else ""
    return f"<a:ln{width}>{_fill(color)}</a:ln>"


def _number_format(code: str) -> str:
    return f'<c:numFmt formatCode="{escape(code, True)}" sourceLinked="{int(code == "General")}"/>'


class _Font:
    """A look of text, in the forms that a chart needs."""

    def __init__(self, size: int, color: str, *, bold: bool | None = None) -> None:
        weight = "" if bold is None else f' b="{int(bold)}"'
        look = f'sz="{size * 100}"{weight} baseline="0">{_fill(color)}<a:latin typeface="Calibri"/>'
        self.paragraph = f"<a:pPr><a:defRPr {look}</a:defRPr></a:pPr>"
        self._run = f'<a:rPr lang="en-US" {look}</a:rPr>'

    def default(self, body: str = "") -> str:
        """Return the look for texts that the chart makes itself."""
        paragraph = f'<a:p>{self.paragraph}<a:endParaRPr lang="en-US"/></a:p>'
        return f"<c:txPr><a:bodyPr{body}/><a:lstStyle/>{paragraph}</c:txPr>"

    def text(self, text: str, body: str, paragraph: str = "") -> str:
        """Return a text of our own. Only cached cells have Excel's codes for control characters."""
        run = f"<a:p>{paragraph}<a:r>{self._run}<a:t>{escape(printable(text))}</a:t></a:r></a:p>"
        return f"<c:tx><c:rich><a:bodyPr{body}/><a:lstStyle/>{run}</c:rich></c:tx>"


_SMALL = _Font(9, GREY)
_SHOWN = _set(
    showLegendKey=0, showVal=1, showCatName=0, showSerName=0, showPercent=0, showBubbleSize=0
)


def _title(text: str, font: _Font, body: str = "") -> str:
    return _tag("title", font.text(text, body, font.paragraph), "<c:layout/>", _set(overlay=0))


def _layout(shares: Sequence[float] | None) -> str:
    if not shares:
        return "<c:layout/>"
    place = _set(**{name: f"{share:.17g}" for name, share in zip("xywh", shares, strict=True)})
    modes = _set(layoutTarget="inner", xMode="edge", yMode="edge")
    return _tag("layout", _tag("manualLayout", modes, place))


def _plot(chart: Chart, sheet: Sheet) -> str:
    is_column, axes = chart.kind == "column", _set(axId=1) + _set(axId=2)
    draw = _columns if is_column else _points
    series = (
        _tag("ser", _set(idx=n, order=n), _tag("tx", _value(each.name)), *draw(each, sheet))
        for n, each in enumerate(chart.series)
    )
    if is_column:
        kind = _set(barDir="col", grouping="clustered", varyColors=0)
        return _tag("barChart", kind, *series, _set(gapWidth=80, overlap=-8), axes)
    return _tag("scatterChart", _set(scatterStyle="lineMarker", varyColors=0), *series, axes)


def _columns(series: Series, sheet: Sheet) -> tuple[str, ...]:
    look = _tag("spPr", _fill(series.color), _NO_LINE) + _set(invertIfNegative=0)
    x, y = _data(series, sheet)
    return look, _labels(series, sheet, None), _tag("cat", x), _tag("val", y)


def _points(series: Series, sheet: Sheet) -> tuple[str, ...]:
    marker = _set(symbol=series.marker or "none")
    if series.marker:
        marker += _set(size=series.marker_size) + _tag("spPr", _fill(series.color), _line(_WHITE))
    line = _tag("spPr", _line(series.color, 1.75) if series.line else _NO_LINE)
    labels = _labels(series, sheet, _POSITIONS[series.label_position])
    x, y = _data(series, sheet)
    return line, _tag("marker", marker), labels, _tag("xVal", x), _tag("yVal", y), _set(smooth=0)


def _values(sheet: Sheet, area: Area) -> list[Plain]:
    cells = (cell for row in sheet_rows(sheet, area) for cell in row)
    values = (cell.value if isinstance(cell, Formula) else cell for cell in cells)
    return [None if isinstance(v, float) and not math.isfinite(v) else v for v in values]


def _shown(value: Plain) -> str:
    return "" if value is None else value if isinstance(value, str) else f"{value:.15g}"


def _value(text: str) -> str:
    return f"<c:v>{escape(encode(text))}</c:v>"


def _data(series: Series, sheet: Sheet) -> tuple[str, str]:
    """Return the references to a series' x and y, each with its cells' values."""

    def cached(area: Area, may_be_text: bool) -> str:
        values = _values(sheet, area)
        if may_be_text and any(value and isinstance(value, str) for value in values):
            kind, head = "str", ""
            cells = {at: _value(_shown(value)) for at, value in enumerate(values)}
        else:
            kind, head = "num", _tag("formatCode", "General")
            numbers = ((at, v) for at, v in enumerate(values) if not isinstance(v, str | None))
            cells = {at: f"<c:v>{number}</c:v>" for at, number in numbers}
        points = (f'<c:pt idx="{at}">{cell}</c:pt>' for at, cell in cells.items())
        cache = _tag(f"{kind}Cache", head, _set(ptCount=len(values)), *points)
        return _tag(f"{kind}Ref", _tag("f", escape(area.reference(sheet.name))), cache)

    return cached(series.x, True), cached(series.y, False)


def _labels(series: Series, sheet: Sheet, position: str | None) -> str:
    """Return a series' labels. Without a position they stand right of points, or over columns."""
    if not (series.labels or series.value_format):
        return ""
    shown, parts = _set(dLblPos=position) + _SHOWN, []
    for at, text in enumerate(map(_shown, _values(sheet, series.labels)) if series.labels else ()):
        label = f"<c:layout/>{_SMALL.text(text, _UNWRAPPED)}{shown}" if text else _set(delete=1)
        parts.append(f'<c:dLbl><c:idx val="{at}"/>{label}</c:dLbl>')
    if series.value_format:
        parts.append(_number_format(series.value_format))
    return _tag("dLbls", *parts, _SMALL.default(_UNWRAPPED), shown, _set(showLeaderLines=0))


def _axes(chart: Chart) -> tuple[str, str]:
    is_column = chart.kind == "column"
    between = _set(crossBetween="between" if is_column else "midCat")
    x = _axis(chart.x_axis, is_x=True, has_scale=not is_column)
    y = _tag("valAx", _axis(chart.y_axis, is_x=False, has_scale=True), between)
    if is_column:
        return _tag("catAx", x, _set(auto=1, lblAlgn="ctr", lblOffset=100)), y
    return _tag("valAx", x, between), y


def _axis(axis: Axis, *, is_x: bool, has_scale: bool) -> str:
    title = axis.title and _title(axis.title, _Font(9, GREY, bold=False), "" if is_x else _ROTATED)
    parts = (
        _set(axId=1 if is_x else 2),
        _tag("scaling", _set(orientation="minMax", max=axis.most, min=axis.least)),
        _set(delete=int(not axis.visible), axPos="b" if is_x else "l"),
        _tag("majorGridlines", _tag("spPr", _line(LINE, 0.5))) * (has_scale and axis.visible),
        title or "",
        _number_format(axis.number_format or "General") * bool(has_scale or axis.number_format),
        _set(majorTickMark="none", minorTickMark="none", tickLblPos="low"),
        _tag("spPr", _line(LINE, 0.75) if is_x else _NO_LINE),
        _SMALL.default(),
        _set(crossAx=2 if is_x else 1, crosses="autoZero"),
    )
    return "".join(parts)
