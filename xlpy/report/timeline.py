"""The timeline chart: time runs to the right, and down go one truck's stops, or the trucks."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import takewhile
from typing import Literal, NamedTuple

from xlpy.cells import Area
from xlpy.model.activities import activities
from xlpy.model.network import Network
from xlpy.model.route import Route
from xlpy.model.window import DAY_H
from xlpy.report import look
from xlpy.report.fleet import is_reload
from xlpy.sheets.layout import Axis, Chart, Content, Series, Sheet

# Hours, and how far along the route: 2.5 is halfway along the third leg. None ends a stroke.
_Point = tuple[float, float | None]

_OPEN = "#7DBB8E"
# Strokes lie beside the truck's line, which would hide them.
_ASIDE = 0.2
_MOST_NAMED, _LONGEST_NAME = 40, 26
# In pixels.
_ABOVE, _BELOW, _RIGHT, _PER_STOP, _LOWEST, _HIGHEST = 40, 75, 20, 18, 120, 720
_TALL_ROOM = 25


@dataclass(frozen=True)
class _Scale:
    """The hours that the chart spans. A tour of over a day and a half is drawn in days."""

    first_h: float
    last_h: float
    is_in_days: bool

    @classmethod
    def around(cls, depart_h: float, finish_h: float) -> _Scale:
        step = DAY_H if finish_h > 1.5 * DAY_H else 2.0
        first, last = math.floor(depart_h / step), math.floor(finish_h / step) + 1
        return cls(first * step, last * step, step == DAY_H)

    def x(self, hours: float) -> float:
        hours = min(max(hours, self.first_h), self.last_h)
        return round(1 + hours / DAY_H if self.is_in_days else hours, 5)

    @property
    def title(self) -> str:
        if self.is_in_days:
            return "Day (each begins at its number)"
        return "Hours from the start of day 1" if self.last_h > DAY_H else "Hour of the day"


class _Line(NamedTuple):
    """A series. Where it isn't ``joined``, its points are only marked."""

    name: str
    color: str
    points: list[_Point]
    marker: Literal["circle", "square", "diamond"] | None = None
    joined: bool = True


def add_timeline(
    sheet: Sheet, row: int, columns: int, network: Network, routes: Sequence[Route]
) -> int:
    """Draw the chart across the first columns, list its points beside them, return the next row."""
    first_h, last_h = min(r.depart_h or 0.0 for r in routes), max(r.finish_h or 0.0 for r in routes)
    scale = _Scale.around(first_h, last_h)
    if len(routes) == 1:
        places, lines = routes[0].stops, _through_stops(network, routes[0], scale)
        named = range(len(places) if len(places) <= _MOST_NAMED else 0)
    else:
        places, lines = [route.truck for route in routes], _side_by_side(routes)
        named = range(0, len(places), math.ceil(len(places) / _MOST_NAMED))
    left, series, is_crowded = columns + 1, [], len(routes) > _MOST_NAMED
    for name, shade, points, marker, joined in lines:
        if points:
            cells = [[scale.x(hours), place and -round(place, 5)] for hours, place in points]
            x, y = _put(sheet, row, left, (f"{name}: time", "Place"), cells)
            series.append(Series(name, x, y, shade, joined, marker, 4 if is_crowded else 6))
            left += 2
    names = [places[n] for n in named]
    names = [n if len(n) <= _LONGEST_NAME else f"{n[: _LONGEST_NAME - 1]}…" for n in names]
    if names:
        labels: list[list[Content]] = [
            [scale.x(0), -n, name] for n, name in zip(named, names, strict=True)
        ]
        headers = "Names: time", "Place", "Stop" if len(routes) == 1 else "Name"
        x, y, texts = _put(sheet, row, left, headers, labels)
        # The legend lists every series, so this one goes by a blank.
        series.append(Series(" ", x, y, look.NAVY, False, labels=texts, label_position="left"))

    width = look.pixels(sheet.widths[column] for column in range(columns)) - 4
    plot = min(max(_PER_STOP * len(places), _LOWEST), _HIGHEST)
    # In a tall chart, the title and the legend stand further in.
    above, below = (room + _TALL_ROOM * is_crowded for room in (_ABOVE, _BELOW))
    height, margin = plot + above + below, 20 + 7 * max(map(look.text_width, names), default=0)
    area = margin / width, above / height, 1 - (margin + _RIGHT) / width, plot / height
    axes = (
        Axis(scale.title, scale.x(0), scale.x(math.inf)),
        Axis(least=0.5 - len(places), most=0.5, visible=False),
    )
    chart = Chart("scatter", "Timeline", row, 0, width, height, series, *axes, plot_area=area)
    sheet.charts.append(chart)
    rows = math.ceil(height / look.ROW_PIXELS)
    # With every row's height set, the chart has the same place in a file and in the live book.
    sheet.heights = dict.fromkeys(range(row + rows), look.ROW_PIXELS * 0.75) | sheet.heights
    return row + rows


def _through_stops(network: Network, route: Route, scale: _Scale) -> list[_Line]:
    """Return the lines of one truck, which moves down through its stops."""
    strokes = _truck_strokes(route)
    return [
        _Line("Open", _OPEN, [*_window_strokes(network, route, scale)]),
        _Line("Truck", look.NAVY, strokes["truck"]),
        _Line("Break", look.RED, strokes["break"], "diamond"),
        _Line("Daily rest", look.AMBER, strokes["rest"]),
    ]


def _side_by_side(routes: Sequence[Route]) -> list[_Line]:
    """Return a level line for each truck, with a dot at each stop and its pauses just under it."""
    points: defaultdict[str, list[_Point]] = defaultdict(list)
    for place, route in enumerate(routes):
        points["truck"] += _stroke(route.depart_h or 0.0, route.finish_h or 0.0, place)
        for kind, start_h, end_h, leg, _ in activities(route):
            if kind in ("wait", "break", "rest"):
                points[kind] += _stroke(start_h, end_h, place + _ASIDE)
            elif kind == "service" and leg + 1 < len(route.order):
                points["reload" if is_reload(route, leg) else "stop"].append((start_h, place))
    return [
        _Line("Truck", look.NAVY, points["truck"]),
        _Line("Service begins", look.BLUE, points["stop"], "circle", joined=False),
        _Line("Reload", look.RED, points["reload"], "square", joined=False),
        _Line("Waiting", _OPEN, points["wait"]),
        _Line("Break", look.RED, points["break"], "diamond"),
        _Line("Daily rest", look.AMBER, points["rest"]),
    ]


def _truck_strokes(route: Route) -> dict[str, list[_Point]]:
    """Return the truck's whole line, and a stroke just under it for each break and rest."""
    strokes: dict[str, list[_Point]] = {"truck": [(route.depart_h or 0.0, 0.0)]}
    strokes |= {"break": [], "rest": []}
    place = 0.0
    for activity in activities(route):
        leg = route.legs[activity.leg]
        if activity.kind == "drive":
            place += activity.hours / ((leg.time_h or 0.0) - leg.wait_h)
        elif activity.place == "end":
            place = activity.leg + 1.0
        strokes["truck"].append((activity.end_h, place))
        if activity.kind in strokes:
            strokes[activity.kind] += _stroke(activity.start_h, activity.end_h, place + _ASIDE)
    return strokes


def _window_strokes(network: Network, route: Route, scale: _Scale) -> Iterator[_Point]:
    """Yield a stroke for each time that a stop is open, just above the truck's line."""
    days = network.truck.shift.days if network.truck.shift else 1
    for place, stop in enumerate(route.visits):
        if window := network.trip.stops[stop].window:
            spans = window.spans(days, scale.first_h)
            for span in takewhile(lambda span: span[0] <= scale.last_h, spans):
                yield from _stroke(*span, place - _ASIDE)


def _stroke(start_h: float, end_h: float, place: float) -> list[_Point]:
    return [(start_h, place), (end_h, place), (end_h, None)]


def _put(
    sheet: Sheet, row: int, left: int, headers: Sequence[str], rows: Sequence[Sequence[Content]]
) -> list[Area]:
    """List a series' points, and return the area of each column."""
    sheet.widths |= dict.fromkeys(range(left, left + len(headers)), 14)
    sheet.put(row, left, [headers, *rows], look.NOTE)
    return [Area.at(row + 1, left + column, len(rows)) for column in range(len(headers))]
