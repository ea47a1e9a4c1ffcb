"""A tour drawn as SVG: along its roads where they are known, and else in straight lines."""

from __future__ import annotations

import math
from collections.abc import Iterator
from xml.etree.ElementTree import Element

import numpy as np

from xlpy.model.geography import coordinates
from xlpy.model.route import Route
from xlpy.model.trip import Matrix
from xlpy.report import fleet
from xlpy.report.look import truck_color
from xlpy.report.map.labels import Label, label_routes
from xlpy.report.map.placing import Places, project
from xlpy.report.sharing.handout import MAP_CREDIT, MAP_LICENCE, Handout
from xlpy.report.sharing.markup import Child, element

_Hop = tuple[int, int]

# In the drawing's own pixels, which are about those of a phone.
_WIDTH, _LOWEST, _HIGHEST, _SCALE_ROOM = 360, 150, 420, 22
_MARGINS = np.array([44, 24])
_SHORTEST_ARROWED = 26
_FINEST_STEP = 0.6
_MOST_FULL_MARKERS = 60
# How a label's text is anchored, and how far right and down of its point, on each side.
_ANCHORS = {
    "right": ("start", 4, 4),
    "left": ("end", -4, 4),
    "above": ("middle", 0, -6),
    "below": ("middle", 0, 14),
}


def tour_figure(handout: Handout, name: str, alone: Route | None = None) -> Element:
    """Return the drawing of the plan's tour of that name, or of one of its routes alone."""
    network, places, every = handout.plan.network, handout.places, handout.plan.tours[name].routes
    routes = [alone] if alone else every
    hops_of = [[hop for leg in route.legs for hop in leg.hops] for route in routes]
    hops = [hop for own in hops_of for hop in own]
    stops_km, roads_km = _with_roads(handout, hops, places)
    shown = np.vstack([stops_km[np.unique(hops)], *roads_km.values()])
    span = np.maximum(np.ptp(shown, axis=0), 0.01)
    km_per_pixel = float((span / (np.array([_WIDTH, _HIGHEST]) - 2 * _MARGINS)).max())
    height = max(round(span[1] / km_per_pixel + 2 * _MARGINS[1]), _LOWEST)
    middle = (shown.min(axis=0) + shown.max(axis=0)) / 2

    def pixels(km: Matrix) -> Matrix:
        return np.asarray((km - middle) / km_per_pixel * (1, -1) + (_WIDTH / 2, height / 2))

    def ways(own: list[_Hop]) -> Iterator[Element | None]:
        lines = [pixels(roads_km.get(hop, stops_km[list(hop)])) for hop in own]
        for hop, line in zip(own, lines, strict=True):
            # Among roads, a straight line is dashed, so that it doesn't pass for one.
            yield element(
                "path.gap" if roads_km and hop not in roads_km else "path.leg", d=_path(line)
            )
        yield from map(_arrow, lines)

    drawn: list[Child] = [*map(ways, hops_of)]
    if network.is_fleet:
        colors = (f"--tour: {truck_color(every.index(route))}" for route in routes)
        drawn = [element("g", way, style=color) for way, color in zip(drawn, colors, strict=True)]
    stops, depots = pixels(stops_km), fleet.depots_used(network, routes)
    others = [stop for stop in fleet.stops_driven(routes) if stop not in depots]
    # Labels are placed with y upwards.
    labels = label_routes(routes, depots, stops * (1, -1) + (0, height), (_WIDTH, height))
    subject = f"route of {alone.truck}" if alone else handout.title_of(name)
    svg = element(
        "svg",
        drawn,
        _markers(stops[depots], stops[others]),
        (_label(label, height) for label in labels),
        None if places.is_schematic else _scale_and_north(km_per_pixel, height + _SCALE_ROOM - 10),
        viewBox=f"0 0 {_WIDTH} {height + (0 if places.is_schematic else _SCALE_ROOM)}",
        role="img",
        aria_label=f"A drawing of the {subject}",
    )
    gaps = sum(hop not in roads_km for hop in hops)
    caption = _caption(places, gaps, bool(roads_km), len(labels) < len(depots) + len(others))
    return element(f"figure.map.{name.lower()}", svg, element("figcaption", caption))


def _with_roads(
    handout: Handout, hops: list[_Hop], places: Places
) -> tuple[Matrix, dict[_Hop, Matrix]]:
    """Return the stops' km east and north, and those along each road that is known."""
    roads = {hop: road for hop in hops if (road := handout.road(*hop))}
    if not roads or places.estimated.any():
        return places.xy, {}
    parts = [coordinates(handout.trip.stops), *map(np.array, roads.values())]
    stops, *lines = np.split(project(np.vstack(parts)), np.cumsum([*map(len, parts)])[:-1])
    return stops, dict(zip(roads, lines, strict=True))


def _along(line: Matrix) -> Matrix:
    """Return how far along a line each of its points is."""
    return np.append(0.0, np.hypot(*np.diff(line, axis=0).T).cumsum())


def _path(line: Matrix) -> str:
    """Return a line as an SVG path, without the points that are too close together to see."""
    _, kept = np.unique(_along(line[:-1]) // _FINEST_STEP, return_index=True)
    return "M" + " ".join(f"{x:.1f},{y:.1f}" for x, y in line[[*kept, -1]].tolist())


def _arrow(line: Matrix) -> Element | None:
    """Return an arrowhead a little past a leg's middle, clear of that of the way back."""
    along = _along(line)
    if along[-1] < _SHORTEST_ARROWED:
        return None
    ends = 0.6 * along[-1] + np.array([-4, 4])
    x, y = (np.interp(ends, along, axis) for axis in line.T)
    turn = math.degrees(math.atan2(y[1] - y[0], x[1] - x[0]))
    place = f"translate({x.mean():.1f} {y.mean():.1f}) rotate({turn:.0f})"
    return element("path.arrow", d="M5,0 -4,4 -2,0 -4,-4z", transform=place)


def _markers(depots: Matrix, others: Matrix) -> Iterator[Element]:
    radius = 3.2 if len(depots) + len(others) <= _MOST_FULL_MARKERS else 1.6
    yield from (element("circle", cx=x, cy=y, r=radius) for x, y in others.tolist())
    for x, y in depots.tolist():
        yield element("rect.depot", x=x - 5, y=y - 5, width=10, height=10, rx=2)


def _label(label: Label, height: int) -> Element:
    anchor, right, down = _ANCHORS[label.side]
    x, y = label.x + right, height - label.y + down
    # The number is bold, since a name may hold numbers too.
    number, space, name = label.text.partition(" ")
    words = element("tspan.order", number), space, element("tspan", name)
    return element("text", words, x=x, y=y, text_anchor=anchor)


def _scale_and_north(km_per_pixel: float, y: int) -> Child:
    most_km = km_per_pixel * _WIDTH / 4
    power = 10.0 ** math.floor(math.log10(most_km))
    km = max(step * power for step in (1, 2, 5) if step == 1 or step * power <= most_km)
    length, text = km / km_per_pixel, f"{km:,g} km" if km >= 1 else f"{km * 1000:g} m"
    return element(
        "g.scale",
        element("path", d=f"M12,{y - 4}v4h{length:.1f}v-4M{_WIDTH - 14},{y + 1}v-11m-3,4l3,-4 3,4"),
        element("text", text, x=18 + length, y=y + 1),
        element("text", "N", x=_WIDTH - 20, y=y + 1, text_anchor="end"),
    )


def _caption(places: Places, gaps: int, has_roads: bool, is_crowded: bool) -> Iterator[Child]:
    if places.is_schematic:
        yield element("b", "A schematic, not a map.")
        yield " It has no north, and may be mirrored."
    elif not has_roads:
        yield "The lines are straight, and don't show the roads."
        if places.estimated.any():
            yield " Stops without coordinates are placed roughly."
    else:
        yield ["Roads: ", element("a", MAP_CREDIT, href=MAP_LICENCE), "."]
        if gaps:
            yield " A dashed leg is drawn straight."
    if is_crowded:
        yield " Crowded stops show no number."
