"""The input sheets: blank for a planner to fill in, or holding a trip."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np

from xlpy.cells import Area, Cell
from xlpy.errors import Fault, InputError
from xlpy.model import deliveries
from xlpy.model.load_units import header_with_unit
from xlpy.model.network import Network
from xlpy.model.settings import Settings
from xlpy.model.trip import MOST_STOPS, Matrix, MatrixSource, Stop, Trip
from xlpy.model.window import DAY_H, Window
from xlpy.model.written_times import time_text
from xlpy.report import look
from xlpy.report.guide import guide_sheet
from xlpy.report.settings import setting_tables_sheet, settings_sheet
from xlpy.report.solver.sheet import blank_solver_sheet, solver_sheet
from xlpy.report.truck_list import trucks_sheet
from xlpy.sheets.layout import Content, DropDown, Formula, Highlight, Report, Sheet, Style
from xlpy.sheets.result_format import SOLVER
from xlpy.sheets.target_book import TargetBook

DEFAULT_STOPS = 25
_CORNERS = {"Distance": "Distance (km), from \\ to", "Time": "Time (hours), from \\ to"}
_STOP_COLUMNS = ("No.", "Name", "Country", "Latitude", "Longitude", "Address", "Include")
_CLOCK_COLUMNS = ("Opens", "Closes", "Service (min)")


def template_report(stops: int = DEFAULT_STOPS) -> Report:
    """Lay out a blank workbook with room for so many stops."""
    if not 2 <= stops <= MOST_STOPS:
        cause = f"A workbook can't have {stops:,} stops."
        raise InputError(Fault(cause, f"Ask for 2 to {MOST_STOPS:,}."))
    sheets = _input_sheets([Stop("")] * stops, None, None, Settings())
    return Report([*sheets, blank_solver_sheet(SOLVER, stops)], active=sheets[0].name)


def input_report(trip: Trip, settings: Settings | None = None) -> Report:
    """Lay out a trip, unsolved, as if it had been typed into the template."""
    trip, settings = as_in_template(trip), settings or Settings()
    sheets = trip_sheets(trip, settings)
    model = solver_sheet(SOLVER, Network.of(trip, settings), {}, TargetBook())
    return Report([*sheets, model], active=sheets[0].name)


def deliveries_report() -> Report:
    """Lay out the made-up day of deliveries, unsolved, with spare rows for more stops."""
    stops, settings = deliveries.stops(), deliveries.settings()
    sheets = _input_sheets(
        [*stops, *[Stop("")] * (DEFAULT_STOPS - len(stops))], None, None, settings
    )
    return Report(sheets, active=sheets[0].name, format_version=format_for(stops, settings))


def trip_sheets(trip: Trip, settings: Settings, assumed: Collection[str] = ()) -> list[Sheet]:
    """Return the planner's own sheets for a trip. Its matrices are in km and hours.

    Estimates are left out, so that they can never pass for road figures. ``assumed`` has
    "distance" or "time" where the source stated no unit, which the matrix's corner then says.
    """
    if trip.distances == "estimated":
        return _input_sheets(trip.stops, None, None, settings)
    km = trip.distance_km if trip.has_distances else None
    return _input_sheets(trip.stops, km, trip.time_h, settings, assumed)


def as_in_template(trip: Trip) -> Trip:
    """Return the trip with the cells that it has in the template's layout."""
    rows, columns = np.indices(trip.distance_km.shape, dtype=np.int32) + np.int32(1)
    stops = tuple(replace(s, cell=Cell("Stops", row, 1)) for row, s in enumerate(trip.stops, 1))
    if trip.distances == "estimated":
        return replace(trip, stops=stops)
    return replace(
        trip,
        stops=stops,
        distance_source=MatrixSource("Distance", rows, columns),
        time_source=None if trip.time_h is None else MatrixSource("Time", rows, columns),
    )


def format_for(stops: Sequence[Stop], settings: Settings, has_ferries: bool = False) -> int:
    """Return the lowest format whose readers know all that a workbook asks for."""
    if settings.trucks or (settings.use_demand and any(s.demand or s.pickup for s in stops)):
        return 3
    return 2 if has_ferries or any(stop.window or stop.service_h for stop in stops) else 1


def label_formula(number: int, name: str) -> Formula:
    """Return a matrix label: the name beside this number in Stops, or else the number.

    It looks the name up, so that sorting Stops can't put other names on a filled matrix.
    """
    lookup = f"VLOOKUP({number},Stops!$A:$B,2,FALSE)"
    return Formula(f'=IFERROR(IF({lookup}&""="",{number},{lookup}),{number})', name or number)


def matrix_sheet(
    name: str, labels: Sequence[str | Formula], figures: Matrix | None, *, is_assumed: bool = False
) -> Sheet:
    """Lay out the input sheet ``Distance`` (km) or ``Time`` (hours). inf leaves a blank."""
    sheet = Sheet(name, is_result=False, tab_color=look.AMBER)
    names = [str(label.value if isinstance(label, Formula) else label) for label in labels]
    corner = _CORNERS[name].replace(")", ", assumed)") if is_assumed else _CORNERS[name]
    body = look.matrix_frame(sheet, 0, corner, labels, names)
    if figures is not None:
        sheet.put(1, 1, np.where(np.eye(len(labels), dtype=bool), np.nan, figures))
    sheet.style(body, look.INPUT, Style(align="right"))
    sheet.highlights.append(Highlight(body, "=ROW()=COLUMN()", fill=look.LINE))
    return sheet


def _input_sheets(
    stops: Sequence[Stop],
    distance_km: Matrix | None,
    time_h: Matrix | None,
    settings: Settings,
    assumed: Collection[str] = (),
) -> list[Sheet]:
    labels = [label_formula(number, stop.name) for number, stop in enumerate(stops, 1)]
    return [
        guide_sheet(has_trucks=bool(settings.trucks)),
        _stops_sheet(stops),
        matrix_sheet("Distance", labels, distance_km, is_assumed="distance" in assumed),
        matrix_sheet("Time", labels, time_h, is_assumed="time" in assumed),
        *([trucks_sheet(settings, len(stops))] if settings.trucks else []),
        settings_sheet(settings, len(stops)),
        setting_tables_sheet(settings),
    ]


def _stops_sheet(stops: Sequence[Stop]) -> Sheet:
    widths = (7, look.name_width((stop.name for stop in stops), 28), 18, 12, 12, 44, 10)
    sheet = Sheet("Stops", is_result=False, widths=dict(enumerate(widths)), freeze=(1, 0))
    sheet.tab_color = look.AMBER
    rows: list[list[Content]] = [
        [
            number,
            stop.name or None,
            stop.country,
            stop.latitude,
            stop.longitude,
            stop.address,
            None if stop.included else "no",
        ]
        for number, stop in enumerate(stops, 1)
    ]
    body = look.table(sheet, 0, [look.Column(header) for header in _STOP_COLUMNS], rows)
    sheet.style(body._replace(left=1), look.INPUT)
    # In a text cell, Excel leaves a name such as 007 or 1-2 as it is typed.
    for column in (1, 2, 5):
        sheet.style(Area.at(1, column, len(rows)), Style(number_format="@"))
    sheet.drop_downs.append(DropDown(Area.at(1, body.right, len(rows)), ("yes", "no")))
    is_blank = not any(stop.name for stop in stops)
    if is_blank or any(stop.window or stop.service_h is not None for stop in stops):
        _add_clock_columns(sheet, stops, body.right + 1)
    if is_blank or any(stop.demand is not None or stop.pickup is not None for stop in stops):
        _add_load_columns(sheet, stops)
    _add_points(sheet, stops)
    return sheet


def _add_load_columns(sheet: Sheet, stops: Sequence[Stop]) -> None:
    left, loads = len(sheet.widths), [(stop.demand, stop.pickup) for stop in stops]
    flat = [load for pair in loads for load in pair]
    columns = [
        look.Column(header_with_unit(name, flat), "General") for name in ("Demand", "Pickup")
    ]
    sheet.widths |= {left + n: max(12, len(c.header) + 2) for n, c in enumerate(columns)}
    rows = [[None if load is None else float(load) for load in pair] for pair in loads]
    sheet.style(look.table(sheet, 0, columns, rows, left), look.INPUT)


def _add_points(sheet: Sheet, stops: Sequence[Stop]) -> None:
    """Add the columns X and Y after the last one, if the stops lie on a plane."""
    if any(stop.point_km for stop in stops):
        left, columns = len(sheet.widths), [look.Column("X (km)"), look.Column("Y (km)")]
        sheet.widths |= {left: 12, left + 1: 12}
        points = [stop.point_km or (None, None) for stop in stops]
        sheet.style(look.table(sheet, 0, columns, points, left), look.INPUT)


def _add_clock_columns(sheet: Sheet, stops: Sequence[Stop], left: int) -> None:
    sheet.widths |= dict.fromkeys(range(left, left + len(_CLOCK_COLUMNS)), 15)
    rows: list[list[Content]] = [
        [*_window_cells(stop.window), stop.service_h and round(60 * stop.service_h, 9)]
        for stop in stops
    ]
    columns = [look.Column(header, "General") for header in _CLOCK_COLUMNS]
    sheet.style(look.table(sheet, 0, columns, rows, left), look.INPUT)
    # Blank cells have no such format, in which a typed 8 would be eight days.
    for is_time, run in groupby(enumerate(rows, 1), lambda at: isinstance(at[1][0], float)):
        if is_time:
            lines = [row for row, _ in run]
            sheet.style(Area.at(lines[0], left, len(lines), 2), Style(number_format="[h]:mm"))


def _window_cells(window: Window | None) -> list[Content]:
    """Return Excel's times for opening hours, and text such as ``Day 1 8:00`` for a fixed span."""
    if window is None:
        return [None, None]
    ends = [None if hours == math.inf else hours for hours in (window.opens_h, window.closes_h)]
    if window.is_daily:
        return [None if h is None else h / DAY_H - (h > DAY_H) for h in ends]
    return [None if h is None else time_text(h, with_day=True) for h in ends]
