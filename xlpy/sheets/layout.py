"""Sheets to be written, as plain data: cells, styles and charts, for files and for Excel alike.

Rows and columns count from 0, and colours are ``#RRGGBB``.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from xlpy.cells import Area, column_letters

Matrix: TypeAlias = NDArray[np.float64]
Plain: TypeAlias = float | str | bool | None


# Not frozen, which would triple the time to make one, and a Solver sheet has thousands.
@dataclass(slots=True, unsafe_hash=True)
class Formula:
    """A formula in English A1 form, with its ``=``, and the value that it computes."""

    text: str
    value: Plain


# A str is always text, whatever it looks like. None, and NaN or inf, leave the cell blank.
Content: TypeAlias = Plain | Formula


class Block(NamedTuple):
    """Rows of cells, which may differ in length, or an array of numbers."""

    row: int
    column: int
    values: Sequence[Sequence[Content]] | Matrix


class Style(NamedTuple):
    """A cell's look. A field that is None leaves what an earlier style set."""

    bold: bool | None = None
    italic: bool | None = None
    underline: bool | None = None
    size: float | None = None
    color: str | None = None
    fill: str | None = None
    number_format: str | None = None
    align: Literal["left", "center", "right"] | None = None
    valign: Literal["top", "center", "bottom"] | None = None
    wrap: bool | None = None
    indent: int | None = None
    # Thin lines of this colour: below each cell, or all round each cell.
    rule: str | None = None
    box: str | None = None


class Highlight(NamedTuple):
    """A conditional format. The formula, with its ``=``, is written for the area's first cell."""

    area: Area
    formula: str
    fill: str | None = None
    color: str | None = None
    bold: bool = False


class DropDown(NamedTuple):
    """A list to pick from: words, or a reference such as ``=Stops!$B$2:$B$9``.

    Unless it is ``strict``, other values may be typed too.
    """

    area: Area
    choices: Sequence[str] | str
    strict: bool = True


class Series(NamedTuple):
    """A chart's series, drawn from cells of the chart's own sheet.

    ``labels`` holds a text for each point; ``value_format`` labels the points with their values.
    """

    name: str
    x: Area
    y: Area
    color: str
    line: bool = True
    marker: Literal["circle", "square", "diamond"] | None = None
    marker_size: int = 6
    labels: Area | None = None
    value_format: str | None = None
    label_position: Literal["right", "left", "above", "below"] = "right"


class Axis(NamedTuple):
    """An axis of a chart. In a column chart, x holds the categories."""

    title: str | None = None
    least: float | None = None
    most: float | None = None
    number_format: str | None = None
    visible: bool = True


class Chart(NamedTuple):
    """A native chart with its top left corner in a cell. Sizes are in pixels.

    ``plot_area`` fixes the left, top, width and height inside the axes, as shares of the chart.
    """

    kind: Literal["column", "scatter"]
    title: str
    row: int
    column: int
    width: int
    height: int
    series: Sequence[Series]
    x_axis: Axis = Axis()
    y_axis: Axis = Axis()
    legend: bool = True
    plot_area: tuple[float, float, float, float] | None = None


@dataclass
class Sheet:
    """One whole sheet. It prints one page wide, unless ``fit_width`` is off.

    Attributes
    ----------
    is_result
        A result sheet is marked as xlpy's, and replaces the sheet of its name. An input sheet is
        the planner's from then on, and may only be added.
    styles
        Layers: a later style covers an earlier one field by field. Blank cells take them too.
    widths, heights
        In characters by column, and in points by row.
    freeze
        How many rows and columns stay in view. Those rows repeat on each printed page.
    print_header
        A row to repeat instead, where it lies too far down to freeze.
    names
        Hidden names of this sheet, with their formulas without the ``=``.
    """

    name: str
    is_result: bool = True
    blocks: list[Block] = field(default_factory=list)
    styles: list[tuple[Area, Style]] = field(default_factory=list)
    highlights: list[Highlight] = field(default_factory=list)
    drop_downs: list[DropDown] = field(default_factory=list)
    merges: list[Area] = field(default_factory=list)
    charts: list[Chart] = field(default_factory=list)
    widths: dict[int, float] = field(default_factory=dict)
    heights: dict[int, float] = field(default_factory=dict)
    names: dict[str, str] = field(default_factory=dict)
    freeze: tuple[int, int] = (0, 0)
    tab_color: str | None = None
    landscape: bool = True
    fit_width: bool = True
    gridlines: bool = False
    print_area: Area | None = None
    print_header: int | None = None

    @property
    def repeated(self) -> tuple[str | None, str | None]:
        """The rows and the columns that repeat on each printed page, as in ``$1:$3``."""
        rows, columns = self.freeze
        across = f"$A:${column_letters(columns - 1)}" if columns and not self.fit_width else None
        if self.print_header is not None:
            return f"${self.print_header + 1}:${self.print_header + 1}", across
        return f"$1:${rows}" if rows else None, across

    def put(
        self, row: int, column: int, values: Sequence[Sequence[Content]] | Matrix, *styles: Style
    ) -> Area:
        """Write rows of values from a cell on, and return the area that they cover."""
        area = Area.at(row, column, len(values), max(map(len, values), default=0))
        if min(area.shape) > 0:
            self.blocks.append(Block(row, column, values))
            self.style(area, *styles)
        return area

    def style(self, area: Area, *styles: Style) -> None:
        """Lay styles over an area."""
        self.styles += [(area, style) for style in styles]


class Edit(NamedTuple):
    """New values for cells of a sheet that is the planner's. The cells keep their formats.

    Here None leaves a cell as it is.
    """

    sheet: str
    block: Block


@dataclass
class Report:
    """Sheets to add or replace, edits to other sheets, and the sheet to end on.

    A replaced sheet keeps its place among the tabs; new sheets go last, in this order. Without a
    ``format_version``, the workbook keeps its own.
    """

    sheets: list[Sheet]
    edits: list[Edit] = field(default_factory=list)
    active: str | None = None
    format_version: int | None = None


def runs(sizes: Mapping[int, float]) -> Iterator[tuple[int, int, float]]:
    """Yield the first place, the length and the size of each run of equal sizes."""
    numbered = enumerate(sorted(sizes))
    for (_, size), run in groupby(numbered, lambda pair: (pair[1] - pair[0], sizes[pair[1]])):
        places = [place for _, place in run]
        yield places[0], len(places), size
