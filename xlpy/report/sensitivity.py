"""The part of Comparison that shows how firm the fuel saving is."""

from __future__ import annotations

import numpy as np

from xlpy.cells import Area
from xlpy.model.comparison import Compared
from xlpy.model.fuel import FuelModel, StagedModel
from xlpy.model.network import Network
from xlpy.model.sensitivity import DRAWS, PERCENTILES, Sensitivity
from xlpy.report import fleet, look
from xlpy.report.look import Column
from xlpy.sheets.layout import Axis, Chart, Content, Series, Sheet

_COLORS = {"paper": look.NAVY, "regression": look.AMBER, "emep": "#8E5BA6", "table": look.RED}
_CHART_ROWS = 14
# The curves' points stand below the rest of the sheet, outside what is printed.
_ROWS_TO_POINTS = _CHART_ROWS + 4
_CHARTED_KMH = (10, 90)


def add_sensitivity(sheet: Sheet, row: int, network: Network, sensitivity: Sensitivity) -> int:
    """Add the section across the sheet's columns, and return the row below its chart."""
    row = look.heading(sheet, row, "How firm is the fuel saving?")
    row = look.paragraph(
        sheet, row, _range_text(network, sensitivity), len(sheet.widths), look.TEXT
    )
    by_name = {verdict.model.name: verdict for verdict in sensitivity.verdicts}
    rows: list[list[Content]] = []
    for name in _COLORS:
        if verdict := by_name.get(name):
            compared = Compared.of(verdict.ttspd_l, verdict.etspdt_l)
            lower = look.lower_tour(compared.difference, 1)
            chosen = " (in use)" if verdict is sensitivity.verdicts[0] else ""
            label = fleet.model_label(network, verdict.model)
            if network.fuel_follows_load and not verdict.model.by_load:
                chosen = " (ignores the load)"
            rows.append([f"{name}{chosen}: {label}", *compared, lower])
    columns = [
        Column("Fuel model"),
        Column("TTSPD (L)", look.number(1)),
        Column("ETSPDT (L)", look.number(1)),
        Column("Difference", look.signed(1)),
        Column("Percent", look.signed(1, look.PERCENT_SIGN)),
        Column("Lower"),
    ]
    gap = look.keep_rows(sheet, look.table(sheet, row, columns, rows), len(_COLORS))
    sheet.heights[gap] = 12
    top = gap + 1
    models = [by_name[name].model for name in _COLORS if name in by_name]
    # A curve is for one truck at one load, which the table may not name.
    setups = [f"{m.name}: {m.label}" for m in models if fleet.model_label(network, m) != m.label]
    _add_curves(sheet, top, models, f" ({'; '.join(setups)})" if setups else "")
    return top + _CHART_ROWS


def _range_text(network: Network, sensitivity: Sensitivity) -> str:
    low, high = (round(litres, 1) + 0.0 for litres in sensitivity.saving_range_l)
    if low == high == 0:
        return "The tours burn the same, even where travel times are off. By each fuel model:"
    if low >= 0:
        outcome = f"saves between {low:,.1f} L and {high:,.1f} L"
    elif high <= 0:
        outcome = f"burns between {abs(high):,.1f} L and {-low:,.1f} L more"
    else:
        outcome = f"may burn up to {-low:,.1f} L more, or save up to {high:,.1f} L"
    return (
        f"If each travel time is off by up to {network.settings.time_error:g} %, ETSPDT {outcome} "
        f"(the middle {PERCENTILES[1] - PERCENTILES[0]} % of {DRAWS:,} random trials). It burns "
        f"less in {100 * sensitivity.share_won:.1f} % of the trials. The same two tours by each "
        "fuel model:"
    )


def _add_curves(sheet: Sheet, row: int, models: list[FuelModel], setups: str) -> None:
    speeds = set(map(float, range(_CHARTED_KMH[0], _CHARTED_KMH[1] + 1, 5)))
    for model in models:
        # A point on each side of the step draws it upright.
        if isinstance(model, StagedModel):
            speeds |= {model.threshold_kmh - 0.1, model.threshold_kmh}
    kmh = np.array(sorted(speeds))
    points = np.column_stack([kmh, *(100 * model.litres_per_km(kmh) for model in models)])
    columns = [Column("Speed (km/h)", look.number(1))]
    columns += [Column(model.name, look.number(1)) for model in models]
    below = look.heading(sheet, row + _ROWS_TO_POINTS, "The curves' points (L/100 km)")
    body = look.table(sheet, below, columns, points.tolist())
    x, *ys = (Area.at(body.top, column, len(kmh)) for column in range(len(columns)))
    sheet.charts.append(
        Chart(
            "scatter",
            f"Fuel rate by speed{setups}",
            row,
            0,
            look.pixels(sheet.widths.values()) - 4,
            _CHART_ROWS * look.ROW_PIXELS - 6,
            [Series(m.name, x, y, _COLORS[m.name]) for m, y in zip(models, ys, strict=True)],
            Axis("km/h", *_CHARTED_KMH, look.number(0)),
            Axis("L/100 km", 0, number_format=look.number(0)),
        )
    )
