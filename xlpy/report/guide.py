"""The first sheet of the template, which tells the planner what to do."""

from __future__ import annotations

from xlpy.report import look
from xlpy.sheets.layout import Sheet

_STEPS = (
    (
        "1  Stops",
        "Type each stop's name, once: the matrices pick it up. The first stop is the depot. Leave "
        "spare rows empty. Country is for borders, and coordinates or an address for maps. To "
        "skip a stop today, put no under Include. For a timetable, fill in Opens and Closes "
        "(as in 8:30, or Day 2 8:30) and the minutes under Service, wherever they apply. "
        "Demand is what a stop gets from the depot, and Pickup what it sends back, in one unit.",
    ),
    (
        "2  Distance",
        "Fill in the kilometres. A row is where the truck leaves, and a column where it arrives; "
        "the two directions may differ. Where there is no road, leave a blank or type x. Or let "
        "a road service fill both matrices: click Get distances, or run xlpy matrix. Leave both "
        "blank, and they are estimated from the coordinates.",
    ),
    (
        "3  Time",
        "Fill in the hours in the same way, as 1.5 or 1:30. Without times you get the shortest "
        "tour, but no fuel figures.",
    ),
    (
        "4  Settings",
        "Optional. Choose your truck, prices and driving rules here. With loads, set Capacity "
        "and Truck count. Your own fuel figures, waits at single borders and speed caps go on "
        "Fleet.",
    ),
    (
        "5  Solve",
        "Click Solve on the xlpy tab. Without the add-in, save and close this workbook, then run "
        "xlpy solve followed by its file name.",
    ),
)
_TRUCKS = (
    "    Trucks",
    "Give each kind of truck a row. Count is how many you have today, and may be 0. Capacity is in "
    "the unit of Demand. Class is for the fuel model emep. Start and End name stops. A blank "
    "Count is 1, and any other blank takes its value from Settings.",
)
_RESULTS = (
    ("Comparison", "The answer, and both tours side by side."),
    ("TTSPD", "The shortest tour, leg by leg."),
    ("ETSPDT", "The tour that burns least fuel, or is best by the Objective that you set."),
    ("Trade-off", "The tours between those two, if you set Trade-off to yes."),
    ("Map", "Both tours, drawn."),
    ("Rate, Fuel", "Hours per 100 km and litres for every leg, with the tours marked."),
    ("Solver", "The model, ready for Excel's Solver, and a place to try an order of your own."),
    ("Checks", "What looks odd in your figures, with the cell. Read it before you rely on a tour."),
)


def guide_sheet(*, has_trucks: bool = False) -> Sheet:
    """Lay out the sheet. It explains the sheet Trucks only in a workbook that has one."""
    sheet = Sheet("Start here", is_result=False, widths={0: 15, 1: 92}, landscape=False)
    sheet.tab_color = look.AMBER
    look.title(sheet, "Plan a truck tour")
    intro = "Fill in the cream cells, then solve. Your own sheets and notes stay as they are."
    row = look.paragraph(sheet, 1, intro, 2, look.ANSWER)
    for headers, lines in (
        (("Step", "What to do"), [*_STEPS[:3], *[_TRUCKS] * has_trucks, *_STEPS[3:]]),
        (("Result", "What it shows"), _RESULTS),
    ):
        body = look.table(sheet, row + 1, [look.Column(h, wrap=True) for h in headers], lines)
        row = body.bottom + 1
    return sheet
