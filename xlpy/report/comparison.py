"""The Comparison sheet: the answer, the paper's Table 11, and how good each tour is.

Every figure keeps its cell from one solve to the next, since the planner's formulas may use it.
"""

from __future__ import annotations

import math

from xlpy.cells import Area
from xlpy.model.comparison import Compared
from xlpy.model.objectives import OBJECTIVES
from xlpy.model.plan import Plan
from xlpy.model.tour import ETSPDT, TTSPD, PlannedTour
from xlpy.model.words import counted
from xlpy.report import fleet, load_saving, look, wording
from xlpy.report.look import Column
from xlpy.report.sensitivity import add_sensitivity
from xlpy.sheets.layout import Axis, Chart, Content, Series, Sheet, Style
from xlpy.sheets.result_format import (
    CLOCK_FIGURES,
    DIFFERENCE,
    FIGURE,
    FIGURES,
    FIXED_SHARE,
    PERCENT,
    TRUCKS_USED,
)

_WIDTHS = (44, 14, 16, 13.5, 11.5, 32)
# The columns under each chart, which are equally wide.
_THIRDS = ((0, 1), (1, 4), (4, 6))
_CHART_ROWS = 10
_BANNER = Style(bold=True, size=14, color="#FFFFFF", fill=look.NAVY, valign="center")


def comparison_sheet(name: str, plan: Plan, checks_sheet: str) -> Sheet:
    """Lay out the sheet."""
    sheet = Sheet(name, widths=dict(enumerate(_WIDTHS)), tab_color=look.NAVY, landscape=False)
    look.paragraph(sheet, 0, wording.headline(plan), len(_WIDTHS), _BANNER)
    proofs_said = wording.tour_lines(plan) or wording.gap_lines(plan)
    lines = [wording.explanation(plan), *proofs_said, *load_saving.lines(plan)]
    text = "\n".join([*lines, *wording.clock_lines(plan)])
    look.answer(sheet, 1, text, "\n".join(wording.cautions(plan)), len(_WIDTHS))
    look.paragraph(sheet, 2, _setting_note(plan, checks_sheet), len(_WIDTHS))

    figures = _add_figures(sheet, 3, plan)
    proofs = _add_proofs(sheet, look.keep_rows(sheet, figures, len(_labels(plan))), plan)
    note = "The next-path rule is the published method: always drive to the cheapest stop left."
    if plan.network.has_clock:
        note += " It doesn't look at the clock."
    if not _has_rule(plan):
        note = "No tour can get below a bound, so the gap is the most that a better one could save."
    row = look.paragraph(sheet, look.keep_rows(sheet, proofs, 2), note, len(_WIDTHS))
    sheet.heights[row] = 8
    _add_charts(sheet, row + 1, figures, proofs, plan)
    row += 1 + _CHART_ROWS
    row = load_saving.add_load_saving(sheet, row, plan)
    if plan.sensitivity:
        row = add_sensitivity(sheet, row, plan.network, plan.sensitivity)
    # A fleet's routes would run onto a second page, and the tours' sheets list them.
    if not plan.network.is_fleet:
        row = _add_orders(sheet, row, plan)
    sheet.print_area = Area.at(0, 0, row, len(_WIDTHS))
    return sheet


def _setting_note(plan: Plan, checks_sheet: str) -> str:
    network = plan.network
    fuel = f" Fuel model: {fleet.models_text(network)}." if network.has_fuel else ""
    count = sum(check.is_warning for check in plan.checks)
    warnings = f" {counted(count, 'warning')}: see {checks_sheet}." if count else ""
    return wording.trip_text(network) + fuel + warnings


def _labels(plan: Plan) -> dict[str, tuple[str, int]]:
    labels = CLOCK_FIGURES if plan.network.has_clock else FIGURES
    if any(truck.fixed_cost for truck in plan.network.trucks):
        rows = [*labels.items()]
        rows.insert([*labels].index("cost") + 1, ("fixed_cost", (FIXED_SHARE, 2)))
        labels = dict(rows)
    return labels | {"trucks": (TRUCKS_USED, 0)} if plan.network.is_fleet else labels


def _compared(plan: Plan, figure: str) -> Compared:
    if figure not in ("trucks", "fixed_cost"):
        return plan.compare(figure)
    figures = {
        name: len(tour.routes)
        if figure == "trucks"
        else fleet.fixed_cost(plan.network, tour.routes)
        for name, tour in plan.tours.items()
    }
    return Compared.of(figures[TTSPD], figures.get(ETSPDT))


def _has_rule(plan: Plan) -> bool:
    """Return whether the tours are held against the next-path rule, or else against bounds."""
    if plan.network.is_fleet or plan.network.has_loads:
        return all(tour.next_path for tour in plan.tours.values())
    return True


def _add_figures(sheet: Sheet, row: int, plan: Plan) -> Area:
    labels = _labels(plan)
    shown = [figure for figure in labels if figure != "cost" or plan.network.has_prices]
    columns = [
        Column(FIGURE),
        *(Column(header, "General") for header in (TTSPD, ETSPDT, DIFFERENCE)),
        Column(PERCENT, look.signed(1, look.PERCENT_SIGN)),
        Column("Lower"),
    ]
    rows: list[list[Content]] = []
    for figure in shown:
        compared = _compared(plan, figure)
        label, decimals = labels[figure]
        lower = None if figure == "speed_kmh" else look.lower_tour(compared.difference, decimals)
        rows.append([label, *compared, lower])
        if compared.ttspd is None and not plan.network.has_fuel:
            rows[-1][-1] = "needs distances" if plan.network.has_time else "needs travel times"
    title = "The two tours" if ETSPDT in plan.tours else "The tour"
    body = look.table(sheet, look.heading(sheet, row, title), columns, rows)
    for place, figure in enumerate(shown, body.top):
        decimals = labels[figure][1]
        sheet.style(Area.at(place, 1, 1, 2), Style(number_format=look.number(decimals)))
        sheet.style(Area.at(place, 3), Style(number_format=look.signed(decimals)))
    return body


def _add_proofs(sheet: Sheet, row: int, plan: Plan) -> Area:
    has_rule = _has_rule(plan)
    against = ("Next-path rule", "Saving") if has_rule else ("Bound", "Gap")
    columns = [
        Column("Tour"),
        *(Column(header, "General") for header in ("This tour", *against)),
        Column("Percent", look.number(1 if has_rule else 2) + look.PERCENT_SIGN),
        Column("Proof"),
    ]
    failure = "breaks a rule" if plan.network.has_clock else "dead end"
    rows: list[list[Content]] = []
    for name, tour in plan.tours.items():
        objective = OBJECTIVES[tour.objective]
        unit = f" ({objective.unit})" if objective.unit else ""
        ours = objective.scale * tour.total(tour.objective)
        others = _against_rule(tour, ours, failure) if has_rule else _against_bound(tour, ours)
        rows.append([f"{name}: {tour.objective}{unit}", ours, *others, wording.proof(tour)])
    row = look.heading(sheet, row, "How good is each tour?")
    body = look.table(sheet, row, columns, rows)
    for place, tour in enumerate(plan.tours.values(), body.top):
        number_format = look.number(OBJECTIVES[tour.objective].decimals)
        sheet.style(Area.at(place, 1, 1, 3), Style(number_format=number_format))
    return body


def _against_rule(tour: PlannedTour, ours: float, failure: str) -> list[Content]:
    if not tour.next_path:
        return [failure, None, None]
    rule = OBJECTIVES[tour.objective].scale * tour.next_path.total(tour.objective)
    _, _, change, percent = Compared.of(rule, ours)
    return [rule, change and -change, percent and -percent]


def _against_bound(tour: PlannedTour, ours: float) -> list[Content]:
    if tour.gap is None:
        return ["none known", None, None]
    # Rounded up as the proof's words are, so that it stays proven.
    return [ours * (1 - tour.gap), ours * tour.gap, math.ceil(tour.gap * 1e4) / 100]


def _add_charts(sheet: Sheet, row: int, figures: Area, proofs: Area, plan: Plan) -> None:
    if ETSPDT not in plan.tours:
        # With no second tour, the next-path rule is all that there is to compare with.
        rule = {"Next-path rule": look.GREY} if plan.tours[TTSPD].next_path else {}
        colors = {TTSPD: look.TOUR_COLORS[TTSPD]} | rule
        figure = "distance_km" if plan.network.trip.has_distances else "time_h"
        sheet.charts.append(_bars(figure, proofs.top, colors, row, _THIRDS[0]))
        return
    third = "cost" if plan.tours[ETSPDT].objective == "cost" else "time_h"
    for figure, columns in zip(("distance_km", "fuel_l", third), _THIRDS, strict=True):
        source = figures.top + list(FIGURES).index(figure)
        sheet.charts.append(_bars(figure, source, look.TOUR_COLORS, row, columns))


def _bars(
    figure: str, source: int, colors: dict[str, str], row: int, columns: tuple[int, int]
) -> Chart:
    """Return a chart with a labelled bar for each figure of the source row."""
    label, decimals = FIGURES[figure]
    series = [
        Series(
            name,
            x=Area.at(source, 0),
            y=Area.at(source, column),
            color=color,
            value_format=look.number(decimals),
        )
        for column, (name, color) in enumerate(colors.items(), 1)
    ]
    left, right = columns
    size = look.pixels(_WIDTHS[left:right]) - 4, _CHART_ROWS * look.ROW_PIXELS - 4
    axes = Axis(visible=False), Axis(least=0, visible=False)
    return Chart("column", label, row, left, *size, series, *axes)


def _add_orders(sheet: Sheet, row: int, plan: Plan) -> int:
    row = look.heading(sheet, row, "The order of stops")
    for place, (name, tour) in enumerate(plan.tours.items(), row):
        text = f"{name}: {wording.order_text(tour.stops)}"
        style = Style(color=look.TOUR_COLORS[name], valign="top")
        look.paragraph(sheet, place, text, len(_WIDTHS), style)
    return row + 2
