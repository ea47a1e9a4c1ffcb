"""The tour to drive as GPX 1.1, for a satnav. The schema fixes the order of the elements."""

from __future__ import annotations

from datetime import UTC
from xml.etree import ElementTree

from xlpy import __version__
from xlpy.model.geography import coordinates
from xlpy.model.route import Route
from xlpy.report import fleet, itinerary
from xlpy.report.sharing.handout import MAP_CREDIT, MAP_LICENCE, Handout
from xlpy.report.sharing.markup import Child, element

_NAMESPACE = "http://www.topografix.com/GPX/1/1"


def gpx_text(handout: Handout) -> str:
    """Return a waypoint for each stop, and for each truck a route, and a track of known roads."""
    routes, degrees = handout.tour.routes, coordinates(handout.trip.stops).tolist()
    whole = {"name": handout.name, "desc": handout.description}

    def place(tag: str, stop: int, text: str) -> Child:
        words = {"name": handout.trip.stops[stop].name, "desc": text}
        return _point(tag, *degrees[stop], _fields(words))

    waypoints: dict[int, str] = {}
    ways, tracks = [], []
    for route in routes:
        about, whose = whole, f"{route.truck}: " * handout.is_fleet
        if handout.is_fleet:
            about = {"name": f"{route.truck}, {handout.name}", "desc": handout.route_text(route)}
        texts = [_visit_text(handout, route, visit) for visit in range(len(route.stops))]
        waypoints |= {stop: whose + text for stop, text in zip(route.order, texts, strict=False)}
        way = [place("rtept", route.order[0], texts[0])]
        for leg, text in zip(route.legs, texts[1:], strict=True):
            way += [place("rtept", stop, "Only pass through.") for stop in leg.via]
            way.append(place("rtept", leg.end, text))
        ways.append(element("rte", _fields(about), way))
        roads = [road for leg in route.legs for hop in leg.hops if (road := handout.road(*hop))]
        segments = (element("trkseg", (_point("trkpt", *at) for at in road)) for road in roads)
        tracks += [element("trk", _fields(about), segments)] if roads else []
    if handout.is_fleet:
        waypoints |= dict.fromkeys(fleet.depots_used(handout.plan.network, routes), "Depot.")
    credit = element("copyright", element("license", MAP_LICENCE), author=MAP_CREDIT.lstrip("© "))
    made = element("time", f"{handout.made.astimezone(UTC):%Y-%m-%dT%H:%M:%SZ}")
    gpx = element(
        "gpx",
        element("metadata", _fields(whole), credit if tracks else None, made),
        (place("wpt", stop, text) for stop, text in waypoints.items()),
        ways,
        tracks,
        xmlns=_NAMESPACE,
        version="1.1",
        creator=f"xlpy {__version__}",
    )
    ElementTree.indent(gpx, " ")
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{ElementTree.tostring(gpx, "unicode")}'


def _fields(texts: dict[str, str]) -> Child:
    return [element(tag, text) for tag, text in texts.items()]


def _point(tag: str, latitude: float, longitude: float, *children: Child) -> Child:
    # The schema takes -180 and not 180.
    east = (round(longitude, 6) + 180) % 360 - 180
    return element(tag, *children, lat=f"{latitude:.6f}", lon=f"{east:.6f}")


def _visit_text(handout: Handout, route: Route, number: int) -> str:
    loads = "".join(f" {what} {load}." for what, load in handout.handling(route, number).items())
    if number == 0:
        leaves = f" Leave {itinerary.at_text(route.timetable.depart_h)}." if route.timetable else ""
        return f"Start.{loads}{leaves}"
    text = "End." if number == len(route.order) else f"Stop {number + 1}."
    text += " Reload." * fleet.is_reload(route, number - 1) + loads
    if route.timetable:
        text += f" Arrive {itinerary.at_text(route.timetable.legs[number - 1].arrive_h)}."
    return f"{text} From {route.stops[number - 1]}: {handout.leg_text(route.legs[number - 1])}."
