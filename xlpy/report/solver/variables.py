"""The model's variables and constraints, and the hidden names that hand them to Solver."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from xlpy.cells import Area
from xlpy.report import look
from xlpy.report.solver.layout import (
    FAINT,
    FIRST_COLUMN,
    RIGHT,
    ROWS_ABOVE,
    SolverLayout,
    Square,
    cell_of,
)
from xlpy.report.solver.legs import LegMatrices
from xlpy.sheets.layout import Content, Formula, Highlight, Style
from xlpy.sheets.result_format import NAME_COLUMN
from xlpy.sheets.solver_model import AT_MOST, BINARY, EQUAL

# Frontline Systems' limits for the Solver that comes with Excel.
MOST_VARIABLES, MOST_CONSTRAINTS = 200, 100

_WHOLE = Style(number_format="0")
# Minimise with Simplex LP, to a gap of 0. The rest are Solver's defaults.
_OPTIONS = {
    "typ": "2",
    "val": "0",
    "eng": "2",
    "lin": "1",
    "neg": "1",
    "tol": "0",
    "rlx": "2",
    "pre": "0.000001",
    "scl": "1",
    "sho": "2",
    "tim": "2147483647",
    "itr": "2147483647",
    "nod": "2147483647",
    "mip": "2147483647",
    "ver": "3",
}


class Variables(NamedTuple):
    """Where y, the 0/1 matrix of chosen legs, and its sums stand. ``order`` is the tour in it."""

    y: Square
    order: Sequence[int]

    @property
    def arcs(self) -> list[tuple[int, int]]:
        """The cells of y that hold 1. An open tour has its free way home among them."""
        return list(zip(self.order, [*self.order[1:], *self.order[:1]], strict=True))

    @property
    def sums(self) -> list[tuple[Area, Area]]:
        """The times that each stop is entered and left, each with what they must be."""
        return [(self.y.below(0), self.y.below(1)), (self.y.beside(0), self.visits)]

    @property
    def visits(self) -> Area:
        """1 for each stop of the tour."""
        return self.y.beside(1)

    @property
    def places(self) -> Area:
        """The variables u: each stop's place in the tour."""
        return self.y.beside(2)

    @property
    def successors(self) -> Area:
        """The row of the stop that follows each stop."""
        return self.y.beside(3)

    @property
    def off_road(self) -> Area:
        """The number of chosen legs that have no road."""
        return Area.at(self.y.below(2).top, FIRST_COLUMN)

    @property
    def subtours(self) -> Square:
        """The left sides of the subtour constraints."""
        return Square(self.off_road.top + 1 + ROWS_ABOVE, self.y.size)


def size_note(stops: int) -> tuple[str, bool]:
    """Return how the model stands to the bundled Solver's limits, and whether it is over them."""
    variables, constraints = stops * (stops + 1), (stops + 1) ** 2
    size = f"This model has {variables:,} variables and {constraints:,} constraint cells. "
    limit = "the limit of the Solver that comes with Excel"
    if variables > MOST_VARIABLES:
        return (
            f"{size}That is over {limit}: {MOST_VARIABLES} variables, which is 13 stops. The free "
            "OpenSolver add-in loads the same model and has no such limit.",
            True,
        )
    if constraints > MOST_CONSTRAINTS:
        return (
            f"{size}Excel's own Solver takes {MOST_VARIABLES} variables, but may refuse more than "
            f"{MOST_CONSTRAINTS} constraints. If it does, use the free OpenSolver add-in.",
            False,
        )
    return f"{size}Excel's own Solver takes a model of this size.", False


def write_variables(
    layout: SolverLayout, variables: Variables, legs: LegMatrices, objective: Area
) -> None:
    """Write y with its sums and the subtour constraints, and set Solver's names."""
    y = np.zeros((layout.size, layout.size))
    places = np.zeros(layout.size)
    for place, arc in enumerate(variables.arcs):
        y[arc], places[arc[0]] = 1, place
    note = (
        "Solver changes y and u. y is 1 where the truck drives from the row's stop to the "
        "column's. Each stop is left once and entered once, and u is its place in the tour."
    )
    square, sheet = variables.y, layout.sheet
    layout.write_matrix(square, "Chosen legs y", note, y.tolist(), look.INPUT, _WHOLE)
    chosen = f"={square.cells[0][0]}>0.5"
    sheet.highlights.append(Highlight(square.area, chosen, fill=look.PALE_BLUE, bold=True))
    _write_beside(layout, variables, places.tolist())
    _write_below(layout, variables, legs)

    size, depot = layout.size, layout.network.truck.start
    u = [cell_of(variables.places, stop) for stop in range(size)]
    sides = (places[:, None] - places + size * y).tolist()
    cells = [
        [
            0.0
            if i == j or depot in (i, j)
            else Formula(f"={u[i]}-{u[j]}+{size}*{square.cells[i][j]}", sides[i][j])
            for j in range(size)
        ]
        for i in range(size)
    ]
    note = (
        f"u(from) − u(to) + {size} y may be {size - 1} at most (Miller, Tucker and Zemlin). That "
        "forbids every loop that misses the depot, as the paper's constraint for each subset does."
    )
    layout.write_matrix(variables.subtours, "No subtours", note, cells, _WHOLE, FAINT)
    sheet.names |= _solver_names(sheet.name, variables, objective)


def _write_beside(layout: SolverLayout, variables: Variables, places: list[float]) -> None:
    y, sheet, following = variables.y, layout.sheet, dict(variables.arcs)
    rows: list[list[Content]] = []
    for stop, cells in enumerate(y.cells):
        row = f"{cells[0]}:{cells[-1]}"
        successor = f'=IF(MAX({row})>0.5,MATCH(MAX({row}),{row},0),"")'
        rows.append(
            [
                Formula(f"=SUM({row})", float(stop in following)),
                layout.visits[stop],
                places[stop],
                Formula(successor, following[stop] + 1 if following else ""),
            ]
        )
    left = y.beside(0).left
    sheet.put(y.top - 1, left, [["Leaves", "Must be", "u", "Next row"]], look.HEADER, RIGHT)
    sheet.put(y.top, left, rows, look.BODY, _WHOLE, RIGHT, Style(fill=look.PALE))
    sheet.style(variables.places, look.INPUT)


def _write_below(layout: SolverLayout, variables: Variables, legs: LegMatrices) -> None:
    y, stops = variables.y, range(layout.size)
    entries = float(bool(variables.order))
    entered = [Formula(f"=SUM({y.cells[0][j]}:{y.cells[-1][j]})", entries) for j in stops]
    required = [
        Formula(f"={cell_of(variables.visits, j)}", visit.value)
        if isinstance(visit, Formula)
        else visit
        for j, visit in enumerate(layout.visits)
    ]
    on_roads = f"SUMPRODUCT({y},--ISNUMBER({legs.squares[legs.roads]}))"
    if layout.is_template:
        # Until times are typed, a distance alone makes a road.
        by_distance = f"SUMPRODUCT({y},--ISNUMBER({legs.squares['distance']}))"
        on_roads = f"IF(COUNT({legs.squares['time']})>0,{on_roads},{by_distance})"
    rows: list[list[Content]] = [
        [None, "Enters", *entered],
        [None, "Must be", *required],
        [None, "Legs with no road", Formula(f"=SUM({y})-{on_roads}", 0.0), "must be 0"],
    ]
    area = layout.sheet.put(y.below(0).top, 0, rows, look.BODY, _WHOLE, Style(fill=look.PALE))
    layout.sheet.style(area._replace(left=NAME_COLUMN + 1), RIGHT)


def _solver_names(sheet: str, variables: Variables, objective: Area) -> dict[str, str]:
    last_place = str(variables.y.size - 1)
    constraints = [
        (variables.y.area, BINARY, "binary"),
        *((sums, EQUAL, required.reference(sheet)) for sums, required in variables.sums),
        (variables.subtours.area, AT_MOST, last_place),
        (variables.places, AT_MOST, last_place),
        (variables.off_road, EQUAL, "0"),
    ]
    names = _OPTIONS | {
        "adj": f"{variables.y.area.reference(sheet)},{variables.places.reference(sheet)}",
        "opt": objective.reference(sheet),
        "num": str(len(constraints)),
    }
    for number, (left, relation, right) in enumerate(constraints, 1):
        names[f"lhs{number}"] = left.reference(sheet)
        names[f"rel{number}"] = relation
        names[f"rhs{number}"] = right
    return {f"solver_{name}": formula for name, formula in names.items()}
