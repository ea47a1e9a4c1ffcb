"""The Trade-off sheet: the tours between least distance and least fuel."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from xlpy.cells import Area
from xlpy.model.network import Network
from xlpy.model.plan import TradeOff
from xlpy.model.route import Route
from xlpy.model.words import counted
from xlpy.report import look, wording
from xlpy.report.look import Column
from xlpy.sheets.layout import Axis, Chart, Content, Series, Sheet

_CHART_ROWS = 17
# The room that a point's number needs, as shares of the spread of km and of litres.
_LABEL_ROOM = (0.05, 0.07)
_LONGEST_CELL = 32_000
_COLUMNS = {
    Column("Tour"): 7,
    Column("Distance (km)", look.number(1)): 11,
    Column("Fuel (L)", look.number(1)): 10,
    Column("Time (h)", look.number(2)): 10,
    Column("Extra km", look.number(1)): 10,
    Column("Litres saved", look.number(1)): 13,
    Column("Extra km per litre saved", look.number(2)): 13,
    Column("The same, against the tour above", look.number(2)): 19,
    Column("Proven"): 9,
    Column("Order of stops", wrap=True): 100,
}


def trade_off_sheet(name: str, network: Network, trade_off: TradeOff) -> Sheet:
    """Lay out the list and its chart."""
    sheet = Sheet(name, widths=dict(enumerate(_COLUMNS.values())), tab_color=look.NAVY)
    look.title(sheet, "Trade-off: from least distance to least fuel")
    look.paragraph(sheet, 1, _summary(trade_off), len(_COLUMNS), look.ANSWER)
    note = (
        "Extra km and litres saved are against tour 1. Read the whole list: a step that takes "
        "many km for a litre is often followed by one that takes few."
    )
    look.paragraph(sheet, 2, note, len(_COLUMNS))

    routes = trade_off.routes
    rows: list[list[Content]] = [
        [
            place + 1,
            route.distance_km,
            route.fuel_l,
            route.time_h,
            *_step(routes[0], route),
            _step(routes[max(place - 1, 0)], route)[-1],
            "yes" if proven else "no",
            wording.order_text(route.stops, _LONGEST_CELL),
        ]
        for place, (route, proven) in enumerate(zip(routes, trade_off.proven, strict=True))
    ]
    body = look.table(sheet, 3 + _CHART_ROWS, list(_COLUMNS), rows)
    sheet.print_header = body.top - 1
    sheet.print_area = Area(0, 0, body.bottom, body.right)
    km, litres = (Area.at(body.top, column, len(rows)) for column in (1, 2))
    axes = (
        _axis("Distance (km)", [route.total("distance") for route in routes]),
        _axis("Fuel (L)", [route.fuel_l or 0.0 for route in routes]),
    )
    labels = look.table(sheet, body.top - 1, [Column("Label")], _labels(routes), body.right + 2)
    sheet.charts.append(
        Chart(
            "scatter",
            "Fuel against distance",
            3,
            0,
            look.pixels(list(_COLUMNS.values())[:-1]),
            _CHART_ROWS * look.ROW_PIXELS - 10,
            [Series("Tours", km, litres, look.NAVY, line=False, marker="circle", labels=labels)],
            *axes,
            legend=False,
        )
    )
    return sheet


def _summary(trade_off: TradeOff) -> str:
    count = counted(len(trade_off.routes), "tour")
    if trade_off.complete:
        return (
            f"The list of {count} is complete: no other tour is shorter than one of these without "
            "burning more, or burns less without being longer."
        )
    return (
        f"The list of {count} may be incomplete. Unless Checks gives another reason, the search "
        "ended early: raise Time limit for more. Proven means here that no tour beats this one on "
        "both distance and fuel, which takes more than proving it the least in one."
    )


def _step(before: Route, after: Route) -> tuple[float, float, float | None]:
    extra_km = after.total("distance") - before.total("distance")
    saved_l = (before.fuel_l or 0.0) - (after.fuel_l or 0.0)
    return extra_km, saved_l, extra_km / saved_l if saved_l > 0 else None


def _labels(routes: Sequence[Route]) -> list[list[Content]]:
    """Number the chart's points, but for those whose number the next point would cover."""
    points = np.array([(route.distance_km, route.fuel_l or 0.0) for route in routes])
    has_room = (abs(np.diff(points, axis=0)) > np.ptp(points, axis=0) * _LABEL_ROOM).any(axis=1)
    return [[place if shown else None] for place, shown in enumerate([*has_room, True], 1)]


def _axis(title: str, figures: list[float]) -> Axis:
    """Return an axis with round ends close to the figures, which lie far from 0."""
    least, most = min(figures), max(figures)
    step = 10.0 ** (len(str(int(most - least))) - 1)
    return Axis(title, least // step * step, (most // step + 1) * step)
