"""The stops and legs as GeoJSON (RFC 7946), for a GIS. A position is longitude, then latitude."""

from __future__ import annotations

import json
import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

from xlpy.model.geography import coordinates
from xlpy.report import fleet, look
from xlpy.report.sharing.handout import MAP_CREDIT, Handout

_Json = dict[str, Any]


def geojson_text(handout: Handout) -> str:
    """Return a point for each stop, and a line for each leg of each different tour."""
    features = [*_stops(handout), *_legs(handout, handout.driven)]
    if handout.other:
        features += _legs(handout, handout.other)
    for feature in features:
        # On each one, since a GIS keeps nothing of a file but its features.
        feature["properties"]["distances"] = handout.trip.distances
    head = {"type": "FeatureCollection", "name": handout.name, "description": handout.description}
    lines = ",\n".join(map(_json, features))
    return f'{_json(head)[:-1]}, "features": [\n{lines}\n]}}'


def _json(value: _Json) -> str:
    return json.dumps(value, ensure_ascii=False, allow_nan=False)


def _feature(kind: str, positions: object, properties: _Json) -> _Json:
    geometry = {"type": kind, "coordinates": positions}
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def _position(latitude: float, longitude: float) -> list[float]:
    return [round(longitude, 6), round(latitude, 6)]


def _stops(handout: Handout) -> Iterator[_Json]:
    stops, routes = handout.trip.stops, handout.tour.routes
    order = fleet.stops_driven(routes)
    degrees, reasons = coordinates(stops).tolist(), dict(handout.tour.left_unserved)
    # Many trucks may call at a fleet's depot, so it has no one truck or place in an order.
    depots = handout.plan.network.depots if handout.is_fleet else set()
    visits = {
        stop: (number, route.truck)
        for route in routes
        for number, stop in enumerate(route.order, 1)
        if stop not in depots
    }
    for index in [*order, *sorted({*range(len(stops))} - {*order})]:
        stop = stops[index]
        number, truck = visits.get(index, (None, None))
        facts: _Json = {"kind": "stop", "name": stop.name, "order": number}
        if handout.is_fleet:
            facts |= {"truck": truck, "depot": index in depots}
        if handout.trip.has_loads:
            facts |= {"demand": stop.demand, "pickup": stop.pickup}
        if stop.address:
            facts["address"] = stop.address
        if stop.name in reasons:
            facts["unserved"] = reasons[stop.name]
        yield _feature("Point", _position(*degrees[index]), facts)


def _legs(handout: Handout, name: str) -> Iterator[_Json]:
    tour, is_driven = handout.plan.tours[name], name == handout.driven
    degrees = coordinates(handout.trip.stops).tolist()
    legs = (
        (place, route.truck, number, *pair)
        for place, route in enumerate(tour.routes)
        for number, pair in enumerate(zip(route.legs, route.as_json()["legs"], strict=True), 1)
    )
    for place, truck, number, leg, figures in legs:
        roads = {hop: handout.road(*hop) for hop in pairwise((leg.start, *leg.via, leg.end))}
        facts = {"kind": "leg", "tour": name, "drive": is_driven, "order": number, **figures}
        color = look.TOUR_COLORS[name]
        if handout.is_fleet:
            facts["truck"], color = truck, look.truck_color(place)
        facts["line"] = "road" if all(roads.values()) else "straight"
        # Many viewers take a line's colour from this.
        facts["stroke"] = color if is_driven else look.LINE
        if any(roads.values()):
            facts["attribution"] = MAP_CREDIT
        lines = (road or [degrees[stop] for stop in hop] for hop, road in roads.items())
        first, *more = _cut_at_date_line([_position(*point) for line in lines for point in line])
        if more:
            yield _feature("MultiLineString", [first, *more], facts)
        else:
            yield _feature("LineString", first, facts)


def _cut_at_date_line(line: Sequence[list[float]]) -> list[list[list[float]]]:
    """Part a line where it crosses 180°, or a map would draw it the long way round the earth."""
    parts = [[line[0]]]
    for east, north in line[1:]:
        last_east, last_north = parts[-1][-1]
        if abs(east - last_east) > 180:
            edge = math.copysign(180, last_east)
            share = (edge - last_east) / ((east + 2 * edge - last_east) or 1)
            crossing = round(last_north + share * (north - last_north), 6)
            parts[-1].append([edge, crossing])
            parts.append([[-edge, crossing]])
        parts[-1].append([east, north])
    return parts
