"""The chosen fuel curve and the prices, as cells that the formulas read."""

from __future__ import annotations

from itertools import pairwise
from typing import NamedTuple

from xlpy.cells import Area
from xlpy.model.fuel import EmepModel, FuelModel, StagedModel, TableModel
from xlpy.model.fuel.emep import DIESEL_MJ_PER_LITRE
from xlpy.model.fuel.staged import SPEED_NOISE_KMH
from xlpy.report import look
from xlpy.report.solver.layout import FIRST_COLUMN, SolverLayout, cell_of, literal, section
from xlpy.sheets.layout import Content, Sheet, Style
from xlpy.sheets.result_format import NAME_COLUMN

_SMALL = Style(size=9)


class CurveCells(NamedTuple):
    """Formulas and addresses of the curve and prices. In ``litres_per_km``, ``{v}`` is a speed."""

    litres_per_km: str
    slowest: str
    fastest: str
    idling: str
    prices: dict[str, str]


def write_curve(layout: SolverLayout, row: int) -> CurveCells:
    """Write the curve's coefficients, and the other figures that come from the settings."""
    sheet, model, settings = layout.sheet, layout.network.truck.fuel_model, layout.network.settings
    if isinstance(model, EmepModel):
        rate, row = _write_fractions(sheet, row, model)
    else:
        rate, row = _write_lines(sheet, row, model)
    figures: list[list[Content]] = [
        ["Slowest v (km/h)", model.speed_range_kmh[0]],
        ["Fastest v (km/h)", model.speed_range_kmh[1]],
        ["Idling (L/h)", settings.idling],
        ["Cost per km", settings.cost_per_km],
        ["Cost per hour", settings.cost_per_hour],
        ["Fuel price", settings.fuel_price],
    ]
    sheet.put(row + 1, NAME_COLUMN, figures, look.BODY)
    values = Area.at(row + 1, FIRST_COLUMN, len(figures))
    slowest, fastest, idling, *prices = (cell_of(values, place) for place in range(len(figures)))
    by_measure = dict(zip(("distance", "time", "fuel"), prices, strict=True))
    return CurveCells(rate, slowest, fastest, idling, by_measure)


def _write_lines(sheet: Sheet, row: int, model: FuelModel) -> tuple[str, int]:
    note = f"{model.label}. From each speed on, e = (a + b v) / 1000 litres per km."
    word = "Stage" if isinstance(model, StagedModel) else "Part"
    rows: list[list[Content]] = [
        [f"{word} {number}", *line] for number, line in enumerate(_lines(model), 1)
    ]
    (start, a, b), row = _write_coefficients(sheet, row, note, ["From km/h", "a", "b"], rows)
    speed = "{v}+" + literal(SPEED_NOISE_KMH)
    return f"(LOOKUP({speed},{start},{a})+LOOKUP({speed},{start},{b})*{{v}})/1000", row


def _lines(model: FuelModel) -> list[tuple[float, float, float]]:
    """Return each straight piece's first speed, and its intercept and slope in mL/km."""
    if isinstance(model, StagedModel):
        return [(0.0, *model.lines[0]), (model.threshold_kmh, *model.lines[1])]
    assert isinstance(model, TableModel)
    points = [(speed, 10 * litres_per_100_km) for speed, litres_per_100_km in model.points]
    slopes = [(e2 - e1) / (v2 - v1) for (v1, e1), (v2, e2) in pairwise(points)]
    return [(v, e - b * v, b) for (v, e), b in zip(points, [*slopes, 0.0], strict=True)]


def _write_fractions(sheet: Sheet, row: int, model: EmepModel) -> tuple[str, int]:
    note = (
        f"{model.label}. Each curve gives (α v² + β v + γ + δ / v) / (ε v² + ζ v + η) MJ per km, "
        f"and a litre holds {DIESEL_MJ_PER_LITRE} MJ."
    )
    rows: list[list[Content]] = [
        [f"Curve {n}", share, *terms] for n, (share, terms) in enumerate(model.curves, 1)
    ]
    columns, row = _write_coefficients(sheet, row, note, ["Share", *"αβγδεζη"], rows)
    share, alpha, beta, gamma, delta, epsilon, zeta, eta = columns
    above = f"{alpha}*{{v}}^2+{beta}*{{v}}+{gamma}+{delta}/{{v}}"
    below = f"{epsilon}*{{v}}^2+{zeta}*{{v}}+{eta}"
    return f"SUMPRODUCT({share}*({above})/({below}))/{DIESEL_MJ_PER_LITRE}", row


def _write_coefficients(
    sheet: Sheet, row: int, note: str, headers: list[str], rows: list[list[Content]]
) -> tuple[list[str], int]:
    """Return a reference to each column of coefficients, and the next row."""
    note += " These figures follow the settings each time that xlpy solves."
    row = section(sheet, row, "Fuel curve and prices", note)
    columns = [look.Column("Curve"), *(look.Column(header, "General") for header in headers)]
    body = look.table(sheet, row, columns, rows, left=NAME_COLUMN)
    sheet.style(body._replace(left=FIRST_COLUMN), _SMALL)
    places = range(FIRST_COLUMN, body.right + 1)
    return [Area.at(body.top, place, len(rows)).reference() for place in places], body.bottom + 1
