"""Two lists of stops: the order that the planner types, and the order that y holds."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from xlpy.cells import Area, address
from xlpy.model.settings.kinds import as_text
from xlpy.report import look
from xlpy.report.solver.layout import (
    FAINT,
    FIRST_COLUMN,
    NO_ROAD,
    ROWS_ABOVE,
    SolverLayout,
    cell_of,
    section,
    value_of,
    verdict,
)
from xlpy.report.solver.legs import LegMatrices
from xlpy.report.solver.variables import Variables
from xlpy.sheets.layout import Content, DropDown, Formula, Highlight, Plain, Sheet, Style
from xlpy.sheets.result_format import NAME_COLUMN, OWN_ORDER_MARK, Y_LABEL

ONE_TOUR = "One tour through every stop."

_LEG_COLUMNS = {
    "distance": look.Column("km", "#,##0.0"),
    "time": look.Column("h", "#,##0.00"),
    "fuel": look.Column("L", "#,##0.0"),
}
_Y_COLUMN = FIRST_COLUMN + 5


class TourFormulas(NamedTuple):
    """The formulas that add up a tour by each measure, and the one that says if it is valid."""

    sums: dict[str, Formula]
    verdict: Formula


def mark_own_order(sheet: Sheet, area: Area) -> None:
    """Make cells the place to type an order, which the next solve carries over."""
    sheet.style(area, look.INPUT, Style(align="left"))
    sheet.names[OWN_ORDER_MARK] = area.reference(sheet.name)


def padded(typed: Sequence[Plain], stops: int) -> list[Plain]:
    """Return a typed order with room for every stop, and for the depot at both ends."""
    return [*typed, *[None] * (stops + 1 - len(typed))]


def write_own_order(
    layout: SolverLayout, row: int, typed: Sequence[Plain], variables: Variables, legs: LegMatrices
) -> TourFormulas:
    """Write the column to type in, with each leg's figures, and return the order's totals."""
    sheet, network, y = layout.sheet, layout.network, variables.y
    note = (
        "Type, pick or paste the stops in the order that you would drive, by name or number. The "
        "depot may be left out. Your totals appear above, and the next solve keeps your order."
    )
    top = section(sheet, row, "Try your own order", note) + 1
    entries = Area.at(top + 1, NAME_COLUMN, len(typed))
    row_cells = Area.at(top, FIRST_COLUMN + len(legs.squares), len(typed) + 2)
    depot = network.truck.start + 1

    # The truck stays where it is in a blank row, so that gaps and a typed depot do no harm.
    y_rows = [depot]
    for entry in typed:
        y_rows.append(_matrix_row(layout, entry) if _key(entry) else y_rows[-1])
    y_rows.append(depot)

    rows: list[list[Content]] = [["Start", layout.names[depot - 1], *[None] * len(legs.squares)]]
    rows += [[place, entry] for place, entry in enumerate(typed, 1)]
    rows += [["End", layout.names[depot - 1] if network.is_loop else None]]
    for place in range(1, len(rows)):
        before, here = cell_of(row_cells, place - 1), cell_of(row_cells, place)
        for measure, square in legs.squares.items():
            text = f'=IF(OR({here}={before},{here}*{before}=0),"",INDEX({square},{before},{here}))'
            rows[place].append(Formula(text, _leg(legs, measure, y_rows[place - 1], y_rows[place])))
        if place <= len(typed):
            key = f'LOWER(TRIM({cell_of(entries, place - 1)}&""))'
            # MATCH would take * and ? in a name as wildcards.
            by_name, by_number = (
                f'SUMPRODUCT(EXACT(LOWER(TRIM({labels.reference()}&"")),{key})*({_rows(labels)}))'
                for labels in (y.labels(), y.labels(0))
            )
            lookup = f'=IF({key}="",{before},IF({by_name}>0,{by_name},{by_number}))'
            rows[place].append(Formula(lookup, y_rows[place]))
    rows[0].append(depot)
    rows[-1].append(depot)

    columns = [look.Column("Order"), look.Column("Your order")]
    columns += [*(_LEG_COLUMNS[measure] for measure in legs.squares), look.Column("Row of y", "0")]
    look.table(sheet, top - 1, columns, rows)
    sheet.style(row_cells, FAINT)
    mark_own_order(sheet, entries)
    sheet.drop_downs.append(DropDown(entries, f"={y.labels().reference()}", strict=False))
    here = address(entries.top, row_cells.left)
    above = f"{cell_of(row_cells, 0)}:{address(top, row_cells.left)}"
    doubtful = f"OR({here}=0,AND({here}<>{depot},COUNTIF({above},{here})>0))"
    first = f"${address(entries.top, entries.left)}"
    sheet.highlights.append(Highlight(entries, f'=AND({first}<>"",{doubtful})', look.PALE_AMBER))
    idle = Highlight(
        entries._replace(left=row_cells.left, right=row_cells.left), f'={first}=""', color="#FFFFFF"
    )
    sheet.highlights.append(idle)

    sums = {}
    for column, measure in enumerate(legs.squares, FIRST_COLUMN):
        figures = [value_of(cells[column]) for cells in rows]
        total = sum(figure for figure in figures if isinstance(figure, float))
        sums[measure] = Formula(f"=SUM({Area.at(top, column, len(rows))})", total)
    return TourFormulas(sums, _own_verdict(layout, row_cells, y_rows, variables, legs))


def _rows(column: Area) -> str:
    """Return an expression that counts a column's cells from 1."""
    return f"ROW({column.reference()})-ROW({cell_of(column, 0)})+1"


def _key(entry: Plain) -> str:
    """Return what ``LOWER(TRIM(entry&""))`` does."""
    return "" if entry is None else " ".join(filter(None, as_text(entry).split(" "))).lower()


def _matrix_row(layout: SolverLayout, entry: Plain) -> int:
    for labels in (layout.names, layout.numbers):
        keys = [_key(value_of(label)) for label in labels]
        if _key(entry) in keys:
            return keys.index(_key(entry)) + 1
    return 0


def _leg(legs: LegMatrices, measure: str, start: int, end: int) -> float | str:
    if start == end or not start * end:
        return ""
    amount = float(legs.amounts[measure][start - 1, end - 1])
    return amount if math.isfinite(amount) else NO_ROAD


def _own_verdict(
    layout: SolverLayout,
    row_cells: Area,
    y_rows: list[int],
    variables: Variables,
    legs: LegMatrices,
) -> Formula:
    rows, visits = row_cells.reference(), variables.visits.reference()
    steps = list(pairwise(y_rows))
    before, after = (
        row_cells._replace(bottom=row_cells.bottom - 1),
        row_cells._replace(top=row_cells.top + 1),
    )
    moves, moved = f"SUMPRODUCT(--({before}<>{after}))", sum(a != b for a, b in steps)
    missed = f"SUMPRODUCT({visits}*(COUNTIF({rows},{_rows(variables.visits)})=0))>0"
    wanted = {stop for stop, visit in enumerate(layout.visits, 1) if value_of(visit)}
    roads = Area.at(row_cells.top, FIRST_COLUMN + list(legs.squares).index(legs.roads), len(y_rows))
    no_road = f'COUNTIF({roads},"{NO_ROAD}")>0'
    if layout.is_template:
        km = roads._replace(left=FIRST_COLUMN, right=FIRST_COLUMN)
        no_road = f'IF(COUNT({legs.squares["time"]})>0,{no_road},COUNTIF({km},"{NO_ROAD}")>0)'
    off_road = any(_leg(legs, legs.roads, *step) == NO_ROAD for step in steps)
    ends_freely = layout.network.is_loop or layout.network.truck.end is None
    shape = "" if ends_freely else ", or the end is wrong"
    return verdict(
        [
            (f"{moves}=0", not moved, "Type it below."),
            (f"COUNTIF({rows},0)>0", 0 in y_rows, "An entry is not a stop of this tour."),
            (missed, not wanted <= set(y_rows), "A stop is missing."),
            (f"{moves}>SUM({visits})", moved > len(wanted), "A stop comes twice, or is left out."),
            (no_road, off_road, f"A leg has no road{shape}."),
        ],
        ONE_TOUR,
    )


def write_y_order(
    layout: SolverLayout, row: int, variables: Variables, legs: LegMatrices
) -> TourFormulas:
    """List the stops as y leads through them from the depot, and return y's totals."""
    sheet, y, depot = layout.sheet, variables.y, layout.network.truck.start + 1
    chain = Area.at(row + ROWS_ABOVE, _Y_COLUMN, layout.size + 1)
    visited = [stop for _, stop in variables.arcs]
    rows: list[list[Content]] = [[depot, layout.names[depot - 1]]]
    for place in range(1, layout.size + 1):
        before, here = cell_of(chain, place - 1), cell_of(chain, place)
        step = f"INDEX({variables.successors.reference()},{before})"
        if place > 1:
            step = f'IF(OR({before}="",{before}={depot}),"",{step})'
        stop = visited[place - 1] + 1 if visited else None
        is_shown = stop and (layout.network.is_loop or stop != depot)
        hidden = f'{here}=""' if layout.network.is_loop else f'OR({here}="",{here}={depot})'
        name = value_of(layout.names[visited[place - 1]]) if is_shown else ""
        shown = Formula(f'=IF({hidden},"",INDEX({y.labels().reference()},{here}))', name)
        rows.append([Formula(f"={step}", stop or ""), shown])
    columns = [look.Column("Row of y", "0"), look.Column(Y_LABEL)]
    body = look.table(sheet, chain.top - 1, columns, rows, left=_Y_COLUMN)
    # The names run on into the empty cells to their right.
    sheet.style(body._replace(right=body.right + 2), look.BODY)
    sheet.style(Area.at(body.top - 1, body.right, 1, 3), look.HEADER, Style(wrap=False))
    sheet.style(chain, FAINT)

    sums = {
        measure: Formula(
            f"=SUMPRODUCT({y},{square})",
            float(sum(legs.amounts[measure][arc] for arc in variables.arcs)),
        )
        for measure, square in legs.squares.items()
    }
    wrong_sums = "+".join(f"SUMPRODUCT(ABS({a}-{b}))" for a, b in variables.sums)
    subtours = f"COUNT({chain})-1<SUM({variables.visits})"
    cases = [
        (f"SUM({y})=0", not visited, "y is empty. Run Solver, or solve with xlpy."),
        (f"SUMPRODUCT(ABS({y}*(1-{y})))>0.001", False, "y holds more than 0 and 1."),
        (f"{wrong_sums}>0.001", False, "Not every stop is entered once and left once."),
        (f"{variables.off_road}>0.001", False, "A leg has no road."),
        (subtours, False, "y falls into subtours."),
    ]
    return TourFormulas(sums, verdict(cases, ONE_TOUR))
