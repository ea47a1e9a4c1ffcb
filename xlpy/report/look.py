"""The one palette, and the headings, paragraphs and tables that every sheet is built from."""

from __future__ import annotations

import math
import unicodedata
from collections.abc import Iterable, Sequence
from functools import cache
from typing import NamedTuple

from xlpy.cells import Area
from xlpy.sheets import colors
from xlpy.sheets.layout import Content, Formula, Sheet, Style

NAVY, GREY, LINE, PALE = colors.NAVY, colors.GREY, colors.LINE, "#EEF2F7"
BLUE, GREEN, AMBER, RED = "#2F6DB5", "#2E8B6A", "#C77C02", "#B3261E"
PALE_BLUE, PALE_GREEN, PALE_AMBER, CREAM = "#CFE0F5", "#CDEBDD", "#FBE3B8", "#FFFBEA"
TOUR_COLORS = {"TTSPD": BLUE, "ETSPDT": GREEN}
# Okabe and Ito's colours, which the colour-blind can tell apart. Their yellow is too pale here.
TRUCK_COLORS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#000000")

TITLE = Style(bold=True, size=16, color=NAVY, valign="center")
HEADING = Style(bold=True, size=12, color=NAVY, valign="bottom")
ANSWER = Style(size=12, color=NAVY, fill=PALE, valign="center")
CAUTION = ANSWER._replace(fill=PALE_AMBER)
TEXT = Style(valign="top")
NOTE = Style(size=10, color=GREY, valign="center")
HEADER = Style(bold=True, color="#FFFFFF", fill=NAVY, valign="center", wrap=True)
BODY = Style(rule=LINE, valign="center")
TOTAL = Style(bold=True, fill=PALE, rule=NAVY)
INPUT = Style(fill=CREAM, color="#1A3FB0", box=LINE)
LINK = Style(color=BLUE, underline=True)

PERCENT_SIGN = '" %"'
ROW_PIXELS = 20
WIDEST_NAME_COLUMN = 40
_DEFAULT_WIDTH = 8.43
_TALLEST_ROW = 409
# The scripts of South and Southeast Asia, from Devanagari to Khmer.
_BROAD_SCRIPTS = ("\u0900", "\u17ff")
_MATRIX_WIDTHS = (11, 24)
# Any more, shrunk to one page, would be too small to read.
_MOST_COLUMNS_ON_A_PAGE = 50


class Column(NamedTuple):
    """A table's column. With a number format it is set right; without, left."""

    header: str
    number_format: str | None = None
    wrap: bool = False


def truck_color(place: int) -> str:
    """Return the colour of a tour's route, counted from 0. In a large fleet, colours repeat."""
    return TRUCK_COLORS[place % len(TRUCK_COLORS)]


def number(decimals: int) -> str:
    """Return the number format for so many decimals."""
    return "#,##0" + ("." + "0" * decimals if decimals else "")


def number_width(figure: float, decimals: int) -> float:
    """Return the width of a column that holds a number. One that is too wide shows as ####."""
    return max(11, len(f"{figure:,.{decimals}f}") + 3)


def signed(decimals: int, suffix: str = "") -> str:
    """Return the number format for a difference."""
    return "+{0};-{0};{0}".format(number(decimals) + suffix)


def lower_tour(difference: float | None, decimals: int) -> str | None:
    """Return which tour has the lower figure as shown, from ETSPDT's less TTSPD's."""
    if difference is None:
        return None
    return (
        "the same" if not round(difference, decimals) else "TTSPD" if difference > 0 else "ETSPDT"
    )


def pixels(widths: Iterable[float]) -> int:
    """Return how wide columns are on the screen, in Excel's default font."""
    return sum(round(7 * width) + 5 for width in widths)


def text_width(text: str) -> float:
    """Return about how many column characters a text takes."""
    return sum(map(_letter_width, text))


@cache
def _letter_width(letter: str) -> float:
    if unicodedata.category(letter) == "Mn":
        # Such as a Thai vowel mark, which stands over or under its consonant.
        return 0
    if unicodedata.east_asian_width(letter) in "WF":
        return 2
    return 1.2 if letter.isupper() or _BROAD_SCRIPTS[0] <= letter <= _BROAD_SCRIPTS[1] else 1


def name_width(names: Iterable[str], least: float = 12) -> float:
    """Return the width of a column that holds these names."""
    return min(max(least, max(map(text_width, names), default=0) + 3), WIDEST_NAME_COLUMN)


def text_height(text: str, width: float, size: float = 11) -> float:
    """Return the height in points of a row that shows a text wrapped to a width."""
    lines = sum(
        max(1, math.ceil(text_width(line) * size / 11 / width)) for line in text.split("\n")
    )
    return min(lines * size * 1.35 + 4, _TALLEST_ROW)


def title(sheet: Sheet, text: str) -> None:
    """Write the sheet's title in A1."""
    sheet.put(0, 0, [[text]], TITLE)
    sheet.heights[0] = 30


def heading(sheet: Sheet, row: int, text: str) -> int:
    """Write a heading with room above it, and return the next row."""
    sheet.put(row, 0, [[text]], HEADING)
    sheet.heights[row] = 30
    return row + 1


def paragraph(
    sheet: Sheet, row: int, text: str | Formula, columns: int, style: Style = NOTE
) -> int:
    """Wrap a text across the first columns, whose widths are set, and return the next row."""
    area = Area.at(row, 0, 1, columns)
    sheet.put(row, 0, [[text]])
    sheet.style(area, style, Style(wrap=True, align="left", indent=1 if style.fill else None))
    if columns > 1:
        sheet.merges.append(area)
    # Excel doesn't fit a row to merged cells.
    width = sum(sheet.widths.get(column, _DEFAULT_WIDTH) for column in range(columns))
    shown = text if isinstance(text, str) else str(text.value)
    sheet.heights[row] = text_height(shown, width, style.size or 11) + (10 if style.fill else 0)
    return row + 1


def answer(sheet: Sheet, row: int, text: str, caveats: str, columns: int) -> int:
    """Write an answer as a paragraph. With caveats, they stand above it, and both on amber."""
    if caveats:
        return paragraph(sheet, row, f"{caveats}\n{text}", columns, CAUTION)
    return paragraph(sheet, row, text, columns, ANSWER)


def table(
    sheet: Sheet,
    row: int,
    columns: Sequence[Column],
    rows: Sequence[Sequence[Content]],
    left: int = 0,
) -> Area:
    """Write a header and rows under it, in columns whose widths are set. Return the rows' area."""
    sheet.put(row, left, [[column.header for column in columns]], HEADER)
    sheet.heights[row] = max(
        sheet.heights.get(row, 20),
        *(
            text_height(column.header, sheet.widths.get(place, _DEFAULT_WIDTH) - 1)
            for place, column in enumerate(columns, left)
        ),
    )
    sheet.put(row + 1, left, rows)
    body = Area.at(row + 1, left, len(rows), len(columns))
    if rows:
        sheet.style(body, BODY)
    for place, column in enumerate(columns, left):
        sheet.style(Area.at(row, place, len(rows) + 1), column_style(column))
        if place > left and columns[place - left - 1].number_format and not column.number_format:
            # Text set left would all but touch the number before it.
            sheet.style(Area.at(row, place, len(rows) + 1), Style(indent=2))
        if column.wrap:
            _fit_rows(sheet, body.top, place, [line[place - left] for line in rows])
    return body


def keep_rows(sheet: Sheet, body: Area, rows: int) -> int:
    """Keep room for a table's longest form, so that what follows it never moves to other cells.

    The spare rows are made too low to notice. Return the row after them.
    """
    sheet.heights |= dict.fromkeys(range(body.bottom + 1, body.top + rows), 1)
    return body.top + rows


def _fit_rows(sheet: Sheet, top: int, column: int, values: Sequence[Content]) -> None:
    """Make rows tall enough for their wrapped texts, which not every viewer does by itself."""
    width = sheet.widths.get(column, _DEFAULT_WIDTH) - 2
    for row, value in enumerate(values, top):
        if isinstance(value, str) and text_width(value) > width:
            sheet.heights[row] = max(sheet.heights.get(row, 0), text_height(value, width))


def column_style(column: Column) -> Style:
    """Return how a column's cells are aligned and formatted."""
    if column.number_format:
        return Style(align="right", number_format=column.number_format)
    return Style(align="left", indent=1, wrap=column.wrap or None)


def matrix_frame(
    sheet: Sheet, row: int, corner: str, labels: Sequence[Content], names: Sequence[str]
) -> Area:
    """Write frozen labels above and beside a matrix, sized for the names, and return its area."""
    widths = [_label_width(name) for name in names]
    sheet.widths |= {0: name_width([*names, corner], 24)} | dict(enumerate(widths, 1))
    sheet.put(row, 0, [[corner]], HEADER)
    sheet.put(row, 1, [labels], HEADER, Style(align="right", size=9))
    side = Style(align="left", valign="center", rule=LINE)
    sheet.put(row + 1, 0, [[label] for label in labels], TOTAL, side)
    if max(map(text_width, names), default=0) > sheet.widths[0] - 2:
        sheet.style(Area.at(row + 1, 0, len(names)), Style(wrap=True))
        _fit_rows(sheet, row + 1, 0, names)
    heights = (text_height(name, width - 3, 9) for name, width in zip(names, widths, strict=True))
    sheet.heights[row] = min(max(30, *heights), 90)
    sheet.freeze = (row + 1, 1)
    sheet.fit_width = len(names) <= _MOST_COLUMNS_ON_A_PAGE
    return Area.at(row + 1, 1, len(names), len(names))


def _label_width(name: str) -> int:
    """Return the width of a matrix's column, whose label may wrap between words to three lines."""
    needed = max([text_width(name) / 3, *map(text_width, name.split())]) * 9 / 11
    return min(max(_MATRIX_WIDTHS[0], math.ceil(needed) + 1), _MATRIX_WIDTHS[1])
