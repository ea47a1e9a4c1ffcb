"""What allowing for the load saved, against a tour planned at one average load.

An average load often can't tell the two ways round a loop apart, so the saving is a range.
"""

from __future__ import annotations

from xlpy.cells import Area
from xlpy.model.comparison import Compared
from xlpy.model.objectives import OBJECTIVES
from xlpy.model.plan import Plan
from xlpy.report import look
from xlpy.report.look import Column
from xlpy.sheets.layout import Content, Sheet, Style

_NOTE = (
    "The other tour was planned as if trucks always carried an average load, and is rated here "
    "with the real loads. Such a plan often can't tell which way round to drive a loop, so it is "
    "shown twice: with each loop driven the better way round, and the worse."
)


def lines(plan: Plan) -> list[str]:
    """Return a sentence for each tour that allowed for the load."""
    said = []
    for name, tour in plan.tours.items():
        if not tour.ignoring_load:
            continue
        objective, ours = OBJECTIVES[tour.objective], tour.total(tour.objective)
        least, most = sorted(
            round(other.total(tour.objective) - ours, objective.decimals) + 0.0
            for other in tour.ignoring_load
        )
        unit = "" if objective.unit else f" in {tour.objective}"
        low, high = (objective.text(abs(figure)) + unit for figure in (least, most))
        if least < 0:
            # Only a search that ran out of time can do worse.
            saved = f"adds up to {low}" + (f", or saves up to {high}" if most > 0 else "")
        elif least == most:
            saved = f"saves {high}" if most else "saves nothing"
        else:
            saved = f"saves between {low if least else 'nothing'} and {high}"
        why = ", depending on which way round that plan's loops are driven" * (least != most)
        said.append(
            f"Planning {name} by the load on board {saved}, against a plan for an average "
            f"load{why}."
        )
    return said


def add_load_saving(sheet: Sheet, row: int, plan: Plan) -> int:
    """Add the section to Comparison, if a tour allowed for the load. Return the next row."""
    rows: list[list[Content]] = []
    decimals = []
    for name, tour in plan.tours.items():
        objective, ours = OBJECTIVES[tour.objective], tour.total(tour.objective)
        unit = f" ({objective.unit})" if objective.unit else ""
        for way, other in zip(("better", "worse"), tour.ignoring_load or (), strict=False):
            theirs, _, change, percent = Compared.of(other.total(tour.objective), ours)
            saving = [figure and -figure for figure in (change, percent)]
            label = f"{name}: {tour.objective}{unit}"
            rows.append([label, ours, theirs, *saving, f"the {way} way round"])
            decimals.append(objective.decimals)
    if not rows:
        return row
    columns = [
        Column("Tour"),
        *(Column(header, "General") for header in ("This tour", "Other tour", "Saving")),
        Column("Percent", look.number(1) + look.PERCENT_SIGN),
        Column("Other tour driven"),
    ]
    row = look.heading(sheet, row, "What did allowing for the load save?")
    body = look.table(sheet, row, columns, rows)
    for place, places in enumerate(decimals, body.top):
        sheet.style(Area.at(place, 1, 1, 3), Style(number_format=look.number(places)))
    return look.paragraph(sheet, body.bottom + 1, _NOTE, len(columns))
