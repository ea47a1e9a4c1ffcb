"""What a tour's sheet gains with a clock: the legs' times, the itinerary and the unserved stops."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

from xlpy.cells import Area, column_letters
from xlpy.model.network import Network
from xlpy.model.tour import PlannedTour
from xlpy.model.window import DAY_H, day_of
from xlpy.planning.openings import OPENS, openings_h
from xlpy.report import itinerary, look
from xlpy.report.look import Column
from xlpy.sheets.layout import Content, Highlight, Sheet, Style
from xlpy.sheets.result_format import CLOCK_HEADERS, DAY, DAY_HEADERS, ITINERARY_HEADERS, TRUCK

TIME_OF_DAY, _LENGTH = "h:mm", "[h]:mm"


class TimeColumn(NamedTuple):
    """A column of the table of legs, with a cell for each leg."""

    column: Column
    cells: list[float | None]
    is_sum: bool = False


def excel_time(hours: float) -> float | None:
    """Return hours as Excel's share of a day, to the minute, since Excel would cut seconds off."""
    return max(0, round(hours * 60)) / (DAY_H * 60) if hours < math.inf else None


def time_columns(network: Network, tour: PlannedTour) -> Iterator[TimeColumn]:
    """Yield the columns of the legs' times, without Opens or Closes where no stop does so."""
    legs = [times for route in tour.routes if route.timetable for times in route.timetable.legs]
    if not legs:
        return
    opens = [excel_time(hours) for route in tour.routes for hours in openings_h(network, route)]
    has_days = day_of(max(times.end_h for times in legs)) > 1
    closes = any(times.closes_h < math.inf for times in legs)
    for figure, header in CLOCK_HEADERS.items():
        hours = [getattr(times, figure) for times in legs]
        if has_days and figure in DAY_HEADERS:
            yield TimeColumn(Column(DAY_HEADERS[figure], "0"), [*map(day_of, hours)])
        if figure == "wait_h" and any(opens):
            yield TimeColumn(Column(OPENS, TIME_OF_DAY), opens)
        if closes or figure not in ("closes_h", "slack_h"):
            is_length = figure in ("wait_h", "service_h", "slack_h")
            column = Column(header, _LENGTH if is_length else TIME_OF_DAY)
            yield TimeColumn(column, [*map(excel_time, hours)], figure in ("wait_h", "service_h"))


def add_unserved(sheet: Sheet, row: int, tour: PlannedTour, columns: int) -> int:
    """List every stop that the tour leaves out, with its reason, and return the next row."""
    if tour.left_unserved:
        row = look.heading(sheet, row, "Stops that are not served")
    for stop, reason in tour.left_unserved:
        style = Style(fill=look.PALE_AMBER, valign="center", rule=look.LINE)
        row = look.paragraph(sheet, row, f"{stop}: {reason}", columns, style)
    return row


def add_itinerary(sheet: Sheet, row: int, network: Network, tour: PlannedTour, columns: int) -> int:
    """List all that each driver does, day by day, under the rules. Return the next row."""
    row = look.heading(sheet, row, "Day by day, with breaks and rests")
    row = look.paragraph(sheet, row, itinerary.rules_text(network), columns)
    left = int(network.is_fleet)
    rows: list[list[Content]] = [
        [
            *[route.truck] * left,
            *(step.day, step.text, None),
            *map(excel_time, (step.start_h, step.end_h)),
            (excel_time(step.end_h) or 0.0) - (excel_time(step.start_h) or 0.0) or None,
            step.distance_km,
        ]
        for route in tour.routes
        for step in itinerary.itinerary(route)
    ]
    headers = [*[Column(TRUCK, wrap=True)] * left, Column(DAY), Column("What"), Column("")]
    headers += [Column(header, TIME_OF_DAY) for header in ITINERARY_HEADERS.values()]
    headers += [Column("Takes (h:mm)", _LENGTH), Column("km", look.number(1))]
    body = look.table(sheet, row, headers, rows)
    # Rules, not styles: the live book takes as few calls for a long tour as for a short one.
    what = f"${column_letters(left + 1)}{body.top + 1}"
    for word, fill in (("Daily rest", look.PALE_BLUE), ("Break", look.CREAM)):
        sheet.highlights.append(Highlight(body, f'=LEFT({what},{len(word)})="{word}"', fill))
    # The truck and the day stand out where either changes.
    days = Area.at(body.top, 0, len(rows), left + 1)
    changes = [f"${column}{body.top + 1}<>${column}{body.top}" for column in "AB"]
    is_new = f"OR({','.join(changes)})" if left else changes[0]
    sheet.style(days, Style(color=look.GREY))
    sheet.highlights.append(Highlight(days, f"={is_new}", color=look.NAVY, bold=True))
    return body.bottom + 1
