"""The driver's page: one HTML file, which needs no network and no script to be read."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from importlib.resources import files
from xml.etree.ElementTree import Element, tostring

from xlpy import __version__
from xlpy.model.objectives import OBJECTIVES
from xlpy.model.route import Route, Totals
from xlpy.model.window import duration_text
from xlpy.model.words import counted
from xlpy.report import fleet, itinerary, look, wording
from xlpy.report.sharing.drawing import tour_figure
from xlpy.report.sharing.handout import Handout
from xlpy.report.sharing.markup import Child, element
from xlpy.report.sharing.stop_list import stop_list
from xlpy.report.sharing.timeline import timeline_figure

# The browser is to load nothing and run nothing, whatever the page holds.
_POLICY = "default-src 'none'; style-src 'unsafe-inline'"


def page_text(handout: Handout) -> str:
    """Return the page: the answer, its caveats, the drawing, the stops, and the other tour."""
    style = Element("style")
    sheets = ["page.css", *["trucks.css"] * (handout.is_fleet or handout.trip.has_loads)]
    style.text = "".join(
        (files("xlpy.report.sharing") / n).read_text(encoding="utf-8") for n in sheets
    )
    head = element(
        "head",
        element("meta", charset="utf-8"),
        element("meta", name="viewport", content="width=device-width, initial-scale=1"),
        element("meta", http_equiv="Content-Security-Policy", content=_POLICY),
        element("meta", name="referrer", content="no-referrer"),
        # Or a phone would take coordinates for a number to call.
        element("meta", name="format-detection", content="telephone=no"),
        element("title", f"{handout.name}: tour from {handout.tour.stops[0]}"),
        style,
    )
    body = element(
        f"body.{handout.driven.lower()}",
        element("header", _answer(handout)),
        _fleet(handout) if handout.is_fleet else _one_truck(handout),
        _other_tour(handout),
        element("footer", _small_print(handout)),
    )
    return f"<!DOCTYPE html>\n{tostring(element('html', head, body, lang='en'), 'unicode', 'html')}"


def _one_truck(handout: Handout) -> Element:
    (route,) = handout.tour.routes
    times = wording.clock_text(handout.plan.network, handout.tour)
    return element("main", _route(handout, route, times))


def _fleet(handout: Handout) -> Iterator[Element]:
    """Yield the overview of all trucks, and then a section for each driver."""
    network, routes = handout.plan.network, handout.tour.routes
    # The list of trucks is also the drawing's key.
    colors = [f"--truck: {look.truck_color(place)}" for place in range(len(routes))]
    entries = (
        element(
            "li",
            element("a", element("bdi", route.truck), href=f"#truck-{place}"),
            ": ",
            " ".join(filter(None, (handout.route_text(route), itinerary.span_text(route)))),
            style=color,
        )
        for place, (route, color) in enumerate(zip(routes, colors, strict=True), 1)
    )
    times = _paragraph("p", wording.clock_text(network, handout.tour))
    trucks = element("section.trucks", element("h2", "The trucks"), times, element("ul", entries))
    yield element("main", tour_figure(handout, handout.driven), trucks)
    for place, (route, color) in enumerate(zip(routes, colors, strict=True), 1):
        # A driver gets these pages alone, so they repeat where they come from and the caveats.
        head = element(
            "header",
            _source(handout),
            element("h1", element("bdi", route.truck)),
            element("p.trip", f"{fleet.route_text(network, route)}."),
            element("dl.totals", _totals(handout, route, [route])),
            _paragraph("p.caveat.on-paper", handout.caveats),
        )
        parts = element("div.route", _route(handout, route, itinerary.summary(network, route)))
        yield element("article.driver", head, parts, id=f"truck-{place}", style=color)


def _route(handout: Handout, route: Route, times: str) -> Iterator[Element]:
    """Yield a route's drawing with its timetable, and its stops."""
    drawing = tour_figure(handout, handout.driven, route if handout.is_fleet else None)
    yield element("div.overview", drawing, _timetable(route, times))
    heading = element("h2", "Stops in order")
    yield element("section.stops", heading, _on_links(handout), stop_list(handout, route))


def _source(handout: Handout) -> Element:
    when = f" · planned {handout.made.day} {handout.made:%b %Y, %H:%M}"
    return element("p.source", element("bdi", handout.name), when)


def _paragraph(tag: str, text: str) -> Element | None:
    return element(tag, text) if text else None


def _answer(handout: Handout) -> Iterator[Child]:
    plan = handout.plan
    yield _source(handout)
    yield element("h1", handout.instruction.removesuffix("."))
    trip = wording.trip_text(plan.network, handout.tour.stops)
    if not handout.is_fleet and (full := fleet.fullness_text(plan.network, handout.tour.routes[0])):
        trip += f" At most {full} on board."
    yield element("p.trip", trip)
    yield element("dl.totals", _totals(handout, handout.tour, handout.tour.routes))
    if unserved := handout.tour.left_unserved:
        yield element(
            "section.unserved",
            element("h2", f"{counted(len(unserved), 'stop')} not served"),
            element("ul", (element("li", element("bdi", n), f": {why}") for n, why in unserved)),
        )
    yield _paragraph("p.caveat", handout.caveats)
    if handout.other:
        reasons = f"{wording.headline(plan)} {wording.explanation(plan)}"
        yield element("p.reasons", element("b", "For the planner: "), reasons)


def _totals(handout: Handout, tour: Totals, routes: Sequence[Route]) -> Iterator[Element]:
    """Yield the figures of the whole tour, or of one route."""
    timetables = [route.timetable for route in routes if route.timetable]
    whole = "All trucks' time" if len(routes) > 1 else "Whole tour"
    figures = {}
    if tour.distance_km is not None:
        figures["Distance"] = OBJECTIVES["distance"].text(tour.distance_km)
    if tour.driving_h is not None:
        figures["Driving"] = duration_text(tour.driving_h)
    if timetables:
        # Between the times as they are shown, so that the figures agree.
        minutes = sum(round(60 * t.finish_h) - round(60 * t.depart_h) for t in timetables)
        figures[whole] = duration_text(minutes / 60)
    elif tour.time_h and any(leg.wait_h for route in routes for leg in route.legs):
        figures[whole] = duration_text(tour.time_h)
    if tour.fuel_l is not None:
        figures["Fuel"] = OBJECTIVES["fuel"].text(tour.fuel_l)
    for name, text in figures.items():
        estimated = element("dd.estimated", "estimated") if handout.is_estimated else None
        yield element("div", element("dt", name), element("dd", text), estimated)


def _timetable(route: Route, times: str) -> Element | None:
    if not (rows := itinerary.itinerary(route)):
        return None
    summary = element("p", times)
    return element("section.clock", element("h2", "Timetable"), summary, timeline_figure(rows))


def _on_links(handout: Handout) -> Element:
    text = "Navigate opens Google Maps, which plans for cars: mind height and weight limits."
    if any(stop.latitude is None and not stop.address for stop in handout.trip.stops):
        text += " Where a stop has only a name, check that it finds the right place."
    return element("p.note.on-screen", text)


def _other_tour(handout: Handout) -> Element | None:
    """Return the tour that isn't driven. It is folded away, and has no links to follow."""
    if not handout.other:
        return None
    tour = handout.plan.tours[handout.other]
    return element(
        "details.on-screen",
        element("summary", f"For comparison only: the {handout.title_of(handout.other)}"),
        element("p", f"{handout.totals_of(handout.other)} {wording.proof(tour)}."),
        tour_figure(handout, handout.other),
        (_order(handout, route) for route in tour.routes),
    )


def _order(handout: Handout, route: Route) -> Element:
    order = [(" → " * bool(n), element("bdi", name)) for n, name in enumerate(route.stops)]
    truck = element("b", element("bdi", route.truck), ": ") if handout.is_fleet else None
    return element("p.order", truck, order)


def _small_print(handout: Handout) -> Iterator[Child]:
    yield _paragraph("p", itinerary.rules_text(handout.plan.network))
    proof = wording.proof(handout.tour) + " on the estimates" * handout.is_estimated
    yield element("p", f"{proof}. Planned with xlpy {__version__}.")
