"""The workbook's cell formats. xlpy's are added after the planner's, each only once."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from functools import cache
from xml.etree.ElementTree import Element

import numpy as np
from numpy.typing import NDArray

from xlpy.cells import Area
from xlpy.errors import Fault, InputError
from xlpy.files.writing.markup import (
    MAIN,
    add,
    adopt,
    children,
    local,
    parse,
    section,
    whole_number,
)
from xlpy.files.writing.workbook import Workbook
from xlpy.sheets.layout import Highlight, Style

_ORDER = (
    *("numFmts", "fonts", "fills", "borders", "cellStyleXfs", "cellXfs", "cellStyles", "dxfs"),
    *("tableStyles", "colors", "extLst"),
)
_FIRST_CUSTOM_NUMBER_FORMAT = 164
# From Microsoft's "Excel specifications and limits".
_MOST_CELL_FORMATS = 65_490
# These follow the reader's locale, and Excel knows them by number.
_BUILT_IN = {"General": 0, "0": 1, "0.00": 2, "#,##0": 3, "#,##0.00": 4, "0%": 9, "@": 49}
_SIDES = ("left", "right", "top", "bottom")


def rgb(color: str) -> str:
    """Return the attribute for a colour."""
    return f'rgb="FF{color.removeprefix("#").upper()}"'


def _font(style: Style) -> str:
    flags = {"<b/>": style.bold, "<i/>": style.italic, "<u/>": style.underline}
    color = f"<color {rgb(style.color)}/>" if style.color else ""
    return (
        f"<font>{''.join(tag for tag, is_on in flags.items() if is_on)}"
        f'<sz val="{style.size or 11:g}"/>{color}<name val="Calibri"/><family val="2"/></font>'
    )


def _fill(color: str | None) -> str:
    if not color:
        return '<fill><patternFill patternType="none"/></fill>'
    colors = f'<fgColor {rgb(color)}/><bgColor indexed="64"/>'
    return f'<fill><patternFill patternType="solid">{colors}</patternFill></fill>'


def _border(style: Style) -> str:
    colors = dict.fromkeys(_SIDES, style.box) | {"bottom": style.rule or style.box}
    sides = (
        f'<{side} style="thin"><color {rgb(color)}/></{side}>' if color else f"<{side}/>"
        for side, color in colors.items()
    )
    return f"<border>{''.join(sides)}<diagonal/></border>"


def _alignment(style: Style) -> dict[str, str]:
    attributes = {
        # An indent counts only from a named side.
        "horizontal": style.align or ("left" if style.indent else None),
        "vertical": style.valign,
        "wrapText": 1 if style.wrap else None,
        "indent": style.indent,
    }
    return {name: str(value) for name, value in attributes.items() if value}


# Excel takes the first entries of these lists for its defaults, whatever they say.
_PLAIN = '<xf numFmtId="0" fontId="0" fillId="0" borderId="0"/>'
_DEFAULTS = {
    "fonts": [_font(Style())],
    "fills": [_fill(None), '<fill><patternFill patternType="gray125"/></fill>'],
    "borders": [_border(Style())],
    "cellStyleXfs": [_PLAIN],
    "cellXfs": [_PLAIN],
    "cellStyles": ['<cellStyle name="Normal" xfId="0" builtinId="0"/>'],
}


def _identity(element: Element) -> Hashable:
    return local(element.tag), frozenset(element.attrib.items()), tuple(map(_identity, element))


@cache
def _covered(below: Style, above: Style) -> Style:
    return Style._make(old if new is None else new for old, new in zip(below, above, strict=True))


class Styles:
    """The styles part of a workbook."""

    def __init__(self, workbook: Workbook) -> None:
        part = workbook.shared_part("styles", f'<styleSheet xmlns="{MAIN}"/>')
        self._root = workbook.package.tree(part)
        self._places: dict[str, dict[Hashable, int]] = {}
        self._spelled: dict[str, int] = {}
        self._numbers: dict[Style, int] = {}
        for name, defaults in _DEFAULTS.items():
            entries = section(self._root, name, _ORDER)
            for default in defaults[len(entries) :]:
                adopt(entries, parse(default))
                entries.set("count", str(len(entries)))

    def _place(self, name: str, element: Element) -> int:
        """Return the number of an entry in a list such as ``fonts``, adding it if it is new."""
        entries = section(self._root, name, _ORDER)
        if name not in self._places:
            self._places[name] = {_identity(entry): place for place, entry in enumerate(entries)}
        place = self._places[name].setdefault(_identity(element), len(entries))
        if place == len(entries):
            adopt(entries, element)
            entries.set("count", str(len(entries)))
        return place

    def _place_text(self, name: str, xml: str) -> int:
        if xml not in self._spelled:
            self._spelled[xml] = self._place(name, parse(xml))
        return self._spelled[xml]

    def number(self, style: Style) -> int:
        """Return the index by which cells refer to a style, adding the style if it is new."""
        if style not in self._numbers:
            ids = {
                "numFmtId": self._number_format(style.number_format or "General"),
                "fontId": self._place_text("fonts", _font(style)),
                "fillId": self._place_text("fills", _fill(style.fill)),
                "borderId": self._place_text("borders", _border(style)),
                "xfId": 0,
            }
            ids |= {f"apply{what}": 1 for what in ("NumberFormat", "Font", "Fill", "Border")}
            entry = Element("xf", {name: str(value) for name, value in ids.items()})
            if alignment := _alignment(style):
                entry.set("applyAlignment", "1")
                add(entry, "alignment", **alignment)
            self._numbers[style] = self._place("cellXfs", entry)
            if self._numbers[style] >= _MOST_CELL_FORMATS:
                cause = "The workbook has so many cell formats that Excel couldn't take ours too."
                raise InputError(Fault(cause, "Copy your trip's sheets into a new workbook."))
        return self._numbers[style]

    def highlight(self, rule: Highlight) -> int:
        """Return the index by which a conditional format refers to its look."""
        font = "<b/>" * rule.bold + (f"<color {rgb(rule.color)}/>" if rule.color else "")
        font = f"<font>{font}</font>" if font else ""
        fill = rule.fill and f"<fill><patternFill><bgColor {rgb(rule.fill)}/></patternFill></fill>"
        return self._place_text("dxfs", f"<dxf>{font}{fill or ''}</dxf>")

    def _number_format(self, code: str) -> int:
        if code in _BUILT_IN:
            return _BUILT_IN[code]
        formats = section(self._root, "numFmts", _ORDER)
        for entry in children(formats, "numFmt"):
            if entry.get("formatCode") == code:
                return whole_number(entry, "numFmtId")
        # Conditional formats define numbers of their own, in the same series.
        taken = [whole_number(e, "numFmtId") for e in self._root.iter() if "numFmtId" in e.attrib]
        number = max(_FIRST_CUSTOM_NUMBER_FORMAT - 1, *taken) + 1
        self._place("numFmts", Element("numFmt", numFmtId=str(number), formatCode=code))
        return number

    def grid(
        self, layers: Sequence[tuple[Area, Style]], shape: tuple[int, int]
    ) -> NDArray[np.int32]:
        """Return each cell's style number after all layers, or -1 where no layer lies."""
        known, looks = [Style()], {Style(): 0}

        def cover(look: int, style: Style) -> int:
            above = _covered(known[look], style)
            if (place := looks.setdefault(above, len(known))) == len(known):
                known.append(above)
            return place

        cells = np.zeros(shape, np.int32)
        for area, style in layers:
            if area.top == area.bottom and area.left == area.right:
                cells[area.top, area.left] = cover(cells.item(area.top, area.left), style)
                continue
            covered = cells[area.top : area.bottom + 1, area.left : area.right + 1]
            below = np.bincount(covered.ravel()).nonzero()[0].tolist()
            if len(below) == 1:
                covered.fill(cover(below[0], style))
            else:
                becomes = np.zeros(len(known), np.int32)
                becomes[below] = [cover(look, style) for look in below]
                covered[...] = becomes[covered]
        used = np.bincount(cells.ravel(), minlength=len(looks))
        numbers = [self.number(look) if at and used[at] else -1 for look, at in looks.items()]
        return np.array(numbers, np.int32)[cells]
