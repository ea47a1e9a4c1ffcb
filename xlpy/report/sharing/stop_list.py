"""The page's list of stops in order, with the drives, breaks and rests between them."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import groupby
from xml.etree.ElementTree import Element

from xlpy.model.geography import place_of
from xlpy.model.route import Route
from xlpy.model.timetable import Timetable
from xlpy.model.trip import Stop
from xlpy.model.window import DAY_H, TOLERANCE_H, clock_text, day_of, duration_text
from xlpy.planning.openings import OPENS, openings_h
from xlpy.report import fleet, itinerary
from xlpy.report.map.directions import navigation_url
from xlpy.report.sharing.handout import Handout
from xlpy.report.sharing.markup import Child, element

_TIGHT_H = 0.25


def stop_list(handout: Handout, route: Route) -> Iterator[Element]:
    """Yield the list. With a timetable of several days, each day has a heading and its own list."""
    if not (timetable := route.timetable):
        steps = [_stop(handout, route, 0)]
        for number, leg in enumerate(route.legs, 1):
            steps += [element("li.drive", handout.leg_text(leg)), _stop(handout, route, number)]
        yield element("ol.steps", steps)
        return
    rows = itinerary.itinerary(route)
    leaves = _fact("Leave", _clock(timetable.depart_h, rows[0].day))
    by_day = {rows[0].day: [_stop(handout, route, 0, leaves)]}
    opens_h = openings_h(handout.plan.network, route)
    for leg, leg_rows in groupby(rows, lambda row: row.leg):
        for day, step in _leg_steps(handout, route, timetable, [*leg_rows], opens_h[leg]):
            by_day.setdefault(day, []).append(step)
    for day, steps in by_day.items():
        if [*by_day] != [1]:
            yield element("h3", f"Day {day}")
        yield element("ol.steps", steps)


def _leg_steps(
    handout: Handout, route: Route, timetable: Timetable, rows: list[itinerary.Row], opens_h: float
) -> Iterator[tuple[int, Element]]:
    """Yield a leg's entries with their days: the way, the stop, and any waiting there."""
    leg = rows[0].leg
    arrive_h = timetable.legs[leg].arrive_h
    on_the_way = [row for row in rows[:-1] if row.start_h + row.end_h < 2 * arrive_h]
    drives = [row for row in on_the_way if row.kind == "drive"]
    for row in on_the_way:
        if row.kind != "drive":
            yield row.day, _pause(row)
            continue
        # The stop's name follows at once, unless a break parts the leg.
        words: Child = (element("bdi", row.text), ": ") if len(drives) > 1 else None
        figures = handout.drive_text(row.distance_km, row.end_h - row.start_h)
        remarks = handout.remarks(route.legs[leg]) if row is drives[0] else []
        entry = _span(row), words, element("bdi.figures", figures), (f". {r}" for r in remarks)
        yield row.day, element("li.drive", entry)
    day = day_of(arrive_h)
    yield day, _stop(handout, route, leg + 1, *_times(timetable, leg, day, opens_h))
    if len(there := rows[len(on_the_way) :]) > 1:
        yield from ((row.day, _pause(row)) for row in there if row.kind != "arrive")


def _span(row: itinerary.Row) -> Child:
    return element("time", f"{_clock(row.start_h, row.day)}–{_clock(row.end_h, row.day)}"), " "


def _pause(row: itinerary.Row) -> Element:
    lasting = element("bdi.figures", f"({duration_text(row.end_h - row.start_h)})")
    return element(f"li.pause.{row.kind}", _span(row), element("bdi", row.text), " ", lasting)


def _times(timetable: Timetable, leg: int, day: int, opens_h: float) -> Iterator[Element]:
    times, *later = timetable.legs[leg : leg + 2]
    yield _fact("Arrive", _clock(times.arrive_h, day))
    if times.arrive_h + TOLERANCE_H < opens_h < math.inf:
        yield _fact(OPENS, _clock(opens_h, day))
    if (wait_h := times.begin_h - times.arrive_h) > TOLERANCE_H:
        yield _fact("Wait", duration_text(wait_h))
    if service_h := times.end_h - times.begin_h:
        yield _fact("Service", duration_text(service_h))
    if later and later[0].depart_h > times.arrive_h + TOLERANCE_H:
        yield _fact("Leave", _clock(later[0].depart_h, day))
    elif service_h:
        yield _fact("Done", _clock(times.end_h, day))
    if times.closes_h < math.inf:
        yield _fact("Closes", _clock(times.closes_h, day))
        if times.slack_h < -TOLERANCE_H:
            yield _fact("Late by", duration_text(-times.slack_h), "div.tight")
        else:
            spare = duration_text(round(60 * times.slack_h) / 60)
            yield _fact("Slack", spare, "div.tight" if times.slack_h < _TIGHT_H else "div")


def _fact(name: str, text: str, tag: str = "div") -> Element:
    return element(tag, element("dt", name), " ", element("dd", text))


def _clock(hours: float, today: int) -> str:
    """Return a time of day, and its day if that isn't today."""
    day = day_of(hours)
    time = clock_text(max(0.0, hours - DAY_H * (day - 1)))
    return time if day == today else f"{time} on day {day}"


def _stop(handout: Handout, route: Route, visit: int, *times: Element) -> Element:
    """Return a stop's entry. Its number is the one on the drawing, and on the Map sheet."""
    stops = handout.trip.stops
    stop = stops[route.legs[visit - 1].end if visit else route.order[0]]
    is_home = visit in (0, len(route.order))
    role = "Start" if visit == 0 else "End" if visit == len(route.legs) else None
    is_reload = visit > 0 and fleet.is_reload(route, visit - 1)
    role = "Reload" if is_reload else role
    loads = [_fact(name, text) for name, text in handout.handling(route, visit).items()]
    url = navigation_url(stop, [stops[n] for n in route.legs[visit - 1].via] if visit else [])
    return element(
        "li.stop.home" if is_home or is_reload else "li.stop",
        element("span.number", "1" if is_home else str(visit + 1)),
        element(
            "div.place",
            element("bdi.name", stop.name),
            [" ", element("span.role", role)] if role else None,
            _whereabouts(stop),
        ),
        element("a.go", "Navigate", href=url) if url else None,
        element("dl.loads", loads) if loads else None,
        element("dl", times) if times else None,
    )


def _whereabouts(stop: Stop) -> Iterator[Element]:
    """Yield the address, and for paper, where no link works, the coordinates."""
    if words := stop.address or stop.country:
        yield element("small", element("bdi", words))
    if stop.latitude is not None:
        yield element("small.on-paper", place_of(stop))
