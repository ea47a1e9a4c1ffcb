"""The Map sheet: a chart of each tour, above the points that it is drawn from."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import get_args

import numpy as np

from xlpy.cells import Area, column_letters
from xlpy.model.network import Network
from xlpy.model.plan import Plan
from xlpy.model.tour import TTSPD, PlannedTour
from xlpy.model.trip import Matrix
from xlpy.model.words import counted
from xlpy.report import fleet, look
from xlpy.report.map.labels import Label, Side, label_routes
from xlpy.report.map.placing import Places, place_stops
from xlpy.sheets.layout import Axis, Chart, Content, Highlight, Series, Sheet, Style

# Each tour has these columns: its points, its labels, and a gap. They are as wide as its chart.
_WIDTHS = (6, 24, 9, 9, 24, 9, 9, 2)
_LABEL_COLUMN = 4
_CHART_ROW = 2
# In pixels.
_CHART_WIDTH, _LOWEST_PLOT, _HIGHEST_PLOT, _ROW = 660, 240, 720, 20
_TITLE_ROOM, _SIDE_ROOM, _KEY_ROOM = 44, 10, 70
# For the labels of the outermost stops: on the left and right, and above and below.
_LABEL_ROOM = np.array([60, 24])
_PLOT_WIDTH = _CHART_WIDTH - 2 * _SIDE_ROOM
_USUAL_KMH = 50
_MOST_FULL_MARKERS, _LONGEST_KEY = 150, 24
_MOST_NAMES_LISTED, _MOST_UNSERVED_NAMED = 5, 20


@dataclass(frozen=True, eq=False)
class _View:
    """What the plot area shows: the km at its bottom left corner, and one scale for both axes."""

    corner_km: Matrix
    km_per_pixel: float
    plot_height: int
    has_key: bool

    @classmethod
    def around(cls, xy: Matrix, *, has_key: bool) -> _View:
        span = np.maximum(np.ptp(xy, axis=0), 0.01)
        scale = float((span / (np.array([_PLOT_WIDTH, _HIGHEST_PLOT]) - 2 * _LABEL_ROOM)).max())
        height = max(round(span[1] / scale + 2 * _LABEL_ROOM[1]), _LOWEST_PLOT)
        middle = (xy.min(axis=0) + xy.max(axis=0)) / 2
        return cls(middle - scale * np.array([_PLOT_WIDTH, height]) / 2, scale, height, has_key)

    @property
    def chart_height(self) -> int:
        return self.plot_height + _TITLE_ROOM + (_KEY_ROOM if self.has_key else _SIDE_ROOM)

    def km(self, x: int, y: int) -> list[float]:
        return [
            round(km, 5) for km in (self.corner_km + self.km_per_pixel * np.array([x, y])).tolist()
        ]

    def axis(self, dimension: int) -> Axis:
        least, pixels = float(self.corner_km[dimension]), (_PLOT_WIDTH, self.plot_height)[dimension]
        return Axis(least=least, most=least + pixels * self.km_per_pixel, visible=False)


def map_sheet(name: str, plan: Plan) -> Sheet:
    """Draw the tours side by side, at one scale, in true proportions."""
    network, tours, names = plan.network, plan.tours, plan.network.trip.names
    # With times alone, the stops lie as far apart as they would at a usual speed.
    apart = network.distance_km if network.trip.has_distances else _USUAL_KMH * network.driving_h
    places = place_stops(network.trip.stops, apart, fleet.stops_driven(tours[TTSPD].routes))
    view = _View.around(places.xy, has_key=network.is_fleet)
    columns = len(_WIDTHS) * len(tours) - 1
    table_row = _CHART_ROW + math.ceil(view.chart_height / _ROW)

    sheet = Sheet(name, widths=dict(enumerate(_WIDTHS * len(tours))))
    sheet.heights.update(dict.fromkeys(range(_CHART_ROW, table_row), _ROW * 0.75))
    sheet.print_area = Area.at(0, 0, table_row, columns + 1)
    sheet.landscape = len(tours) > 1
    look.title(sheet, "Schematic, not a map" if places.is_schematic else "Map")
    estimates = "Distances are estimates. " * (network.trip.distances == "estimated")
    text = _explanation(places, names, view) + _key(plan)
    look.paragraph(sheet, 1, estimates + text, columns)
    for place, (title, tour) in enumerate(tours.items()):
        left, depots = place * len(_WIDTHS), fleet.depots_used(network, tour.routes)
        series, row = _put_routes(sheet, table_row, left, title, plan, places)
        if network.is_fleet:
            texts = {depot: f"{names[depot]} (depot)" for depot in depots}
            _, x, y = _put_aside(sheet, row + 1, left, texts, places)
            row = x.bottom + 1
        else:
            x, y = (area._replace(bottom=area.top) for area in (series[0].x, series[0].y))
        series.append(Series("Depot", x, y, look.RED, line=False, marker="square", marker_size=11))
        series += _put_unserved(sheet, row + 1, left, tour, names, places)
        pixels = (places.xy - view.corner_km) / view.km_per_pixel
        labels = label_routes(tour.routes, depots, pixels, (_PLOT_WIDTH, view.plot_height))
        series += _put_labels(sheet, table_row + 1, left + _LABEL_COLUMN, labels, places, view)
        sheet.charts.append(_chart(_headline(title, network, tour, places), left, series, view))
    return sheet


def _key(plan: Plan) -> str:
    if not plan.network.is_fleet:
        return ""
    if max(len(tour.routes) for tour in plan.tours.values()) <= len(look.TRUCK_COLORS):
        return " Each truck has its own colour."
    return " Trucks share colours, so a route's farthest stop bears its name, where there is room."


def _explanation(places: Places, names: list[str], view: _View) -> str:
    text = f"North is up, and each chart is {_PLOT_WIDTH * view.km_per_pixel:,.1f} km wide."
    if places.is_schematic:
        text = (
            "The stops are placed by their road distances, so the drawing has no north and may be "
            "mirrored. For a map, give each stop its Latitude and Longitude on the Stops sheet."
        )
    elif estimated := [names[stop] for stop in np.flatnonzero(places.estimated)]:
        listed = ", ".join(estimated[:_MOST_NAMES_LISTED])
        if len(estimated) > _MOST_NAMES_LISTED:
            listed += f" and {len(estimated) - _MOST_NAMES_LISTED:,} more"
        text += f" Placed roughly, by road distances, for lack of coordinates: {listed}."
    depot = "A red square is a depot" if view.has_key else "The red square is the depot"
    return (
        f"{text} Legs are drawn straight. {depot}, and the numbers are the "
        "Order of the tour's sheet. Crowded stops show no name or no number."
    )


def _headline(title: str, network: Network, tour: PlannedTour, places: Places) -> str:
    trucks = f"{counted(len(tour.routes), 'truck')}, " * network.is_fleet
    litres = "" if tour.fuel_l is None else f", {tour.fuel_l:,.1f} L"
    kind = " (schematic)" if places.is_schematic else ""
    size = f"{tour.time_h:,.2f} h" if tour.distance_km is None else f"{tour.distance_km:,.1f} km"
    return f"{title}: {trucks}{size}{litres}{kind}"


def _xy_columns(places: Places) -> list[look.Column]:
    headers = ("x (km)", "y (km)") if places.is_schematic else ("East (km)", "North (km)")
    return [look.Column(header, "#,##0.0") for header in headers]


def _put_routes(
    sheet: Sheet, row: int, left: int, title: str, plan: Plan, places: Places
) -> tuple[list[Series], int]:
    """List the stops as driven. Return a series for each colour, and the next row.

    Excel draws 255 series at most, so the routes of one colour are one series. The row that names
    a truck has no point, which breaks the line there.
    """
    network, tour = plan.network, plan.tours[title]
    sheet.put(row, left, [[f"{title}: what the chart is drawn from"]], look.HEADING)
    sheet.heights[row] = 30
    xy, colors = places.xy.round(5).tolist(), len(look.TRUCK_COLORS)
    size = 6 if len(tour.stops) <= _MOST_FULL_MARKERS else 3
    rows: list[list[Content]] = []
    series = []
    for place in range(min(len(tour.routes), colors)):
        routes, first = tour.routes[place::colors], len(rows) + network.is_fleet
        for route in routes:
            rows += [[None, route.truck, None, None]] * network.is_fleet
            visits = enumerate(zip(route.stops, route.visits, strict=True), 1)
            rows += [[visit, name, *xy[stop]] for visit, (name, stop) in visits]
        x, y = (Area.at(row + 2 + first, left + n, len(rows) - first) for n in (2, 3))
        name, color = title, look.TOUR_COLORS[title]
        if network.is_fleet:
            more = f" and {len(routes) - 1:,} more" if routes[1:] else ""
            name, color = routes[0].truck[:_LONGEST_KEY] + more, look.truck_color(place)
        series.append(Series(name, x, y, color, marker="circle", marker_size=size))
    columns = [look.Column("Order", "0"), look.Column("Stop"), *_xy_columns(places)]
    body = look.table(sheet, row + 1, columns, rows, left)
    if network.is_fleet:
        is_truck = f'=${column_letters(left)}{body.top + 1}=""'
        sheet.highlights.append(Highlight(body, is_truck, look.PALE, bold=True))
    return series, body.bottom + 1


def _put_aside(
    sheet: Sheet, row: int, left: int, stops: Mapping[int, str], places: Places
) -> list[Area]:
    """List some stops under a tour's points, and return the areas of their texts, x and y."""
    rows = [[text, *places.xy[stop].round(5).tolist()] for stop, text in stops.items()]
    sheet.put(row, left + 1, rows, Style(number_format="#,##0.0"))
    return [Area.at(row, left + column, len(rows)) for column in (1, 2, 3)]


def _put_unserved(
    sheet: Sheet, row: int, left: int, tour: PlannedTour, names: list[str], places: Places
) -> list[Series]:
    """List the stops that a tour leaves out, and return their series, if any."""
    reasons = dict(tour.left_unserved)
    if not (
        stops := {n: f"{name} (not served)" for n, name in enumerate(names) if name in reasons}
    ):
        return []
    text, x, y = _put_aside(sheet, row, left, stops, places)
    labels = text if len(stops) <= _MOST_UNSERVED_NAMED else None
    return [Series("Not served", x, y, look.AMBER, False, "diamond", 9, labels, None, "below")]


def _put_labels(
    sheet: Sheet, row: int, left: int, labels: Sequence[Label], places: Places, view: _View
) -> list[Series]:
    """List the labels, and return an unseen series for each side that carries them."""
    rows: list[list[Content]] = []
    series = []
    for side in get_args(Side):
        if group := [label for label in labels if label.side == side]:
            text, x, y = (Area.at(row + 1 + len(rows), left + i, len(group)) for i in range(3))
            # A legend lists every series, so there these go by a blank.
            name = " " if view.has_key else f"Labels {side}"
            series.append(Series(name, x, y, look.NAVY, False, labels=text, label_position=side))
            rows += [[label.text, *view.km(label.x, label.y)] for label in group]
    body = look.table(sheet, row, [look.Column("Label"), *_xy_columns(places)], rows, left)
    sheet.style(body, look.NOTE)
    sheet.style(Area.at(row, left, len(rows) + 1), Style(indent=2))
    return series


def _chart(title: str, column: int, series: list[Series], view: _View) -> Chart:
    height = view.chart_height
    return Chart(
        "scatter",
        title,
        _CHART_ROW,
        column,
        _CHART_WIDTH,
        height,
        series,
        view.axis(0),
        view.axis(1),
        legend=view.has_key,
        plot_area=(
            _SIDE_ROOM / _CHART_WIDTH,
            _TITLE_ROOM / height,
            _PLOT_WIDTH / _CHART_WIDTH,
            view.plot_height / height,
        ),
    )
