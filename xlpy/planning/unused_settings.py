"""Warns of settings that the planner changed, but that have no effect on this plan."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import fields

from xlpy.errors import Check
from xlpy.model.network import Network
from xlpy.model.settings import SETTINGS, Settings
from xlpy.model.settings.clock import OWN_RULES, ClockSettings
from xlpy.model.settings.roads import RoadSettings

_FOR_MODEL = {
    "emep": ("truck", "load"),
    "regression": ("weight", "stage_1_slope", "stage_2_slope", "stage_threshold"),
}
_WAITS = ("border_wait", "crossing_waits")
# These are about speeds and litres, which take both distances and times.
_NEED_BOTH = (
    *("objective", "trade_off", "fuel_model", "time_error", "fuel_price", "idling", "speed_caps"),
    *(*_FOR_MODEL["emep"], *_FOR_MODEL["regression"], "tour_to_drive"),
)
_CLOCK = tuple(field.name for field in fields(ClockSettings) if field.name != "if_impossible")
_OWN_RULES = tuple(a for a in _CLOCK if SETTINGS[a].group == OWN_RULES)
_NEED_TIMES = (*_NEED_BOTH, *_WAITS, *_CLOCK, "cost_per_hour", "time_unit")
_NEED_DISTANCES = (*_NEED_BOTH, "cost_per_km", "distance_unit")


def unused_settings(network: Network) -> Iterator[Check]:
    """Yield a warning for each setting that isn't at its default, and yet changes nothing."""
    settings, defaults = network.settings, Settings()
    reasons: dict[str, str] = {}
    for attributes, reason in _without_effect(network):
        reasons = dict.fromkeys(attributes, reason) | reasons
    for attribute, declared in SETTINGS.items():
        if attribute in reasons and getattr(settings, attribute) != getattr(defaults, attribute):
            message = f"{declared.name} has no effect on the tours: {reasons[attribute]}."
            yield Check("setting-not-used", message, settings.cells.get(attribute))


def _without_effect(network: Network) -> Iterator[tuple[tuple[str, ...], str]]:
    """Yield the settings that can't matter to this trip, and why. The first reason counts."""
    settings = network.settings
    if not network.has_time:
        yield _NEED_TIMES, "it needs travel times"
    if not network.trip.has_distances:
        yield _NEED_DISTANCES, "it needs distances"
    for model, attributes in _FOR_MODEL.items():
        if model != settings.fuel_model:
            yield attributes, f"it is for Fuel model {model}, and {settings.fuel_model} is in use"
    if all(stop.country for stop in network.trip.stops) and not network.crossing.any():
        yield _WAITS, "all the stops are in one country"
    if not network.wait_h.any():
        yield ("idling",), "the truck waits at no border"
    if settings.driving_rules != "own":
        yield _OWN_RULES, "it is for Driving rules own"
    if not any(stop.window and stop.window.is_daily for stop in network.trip.stops):
        yield ("days",), "no stop has opening hours that hold each day"
    if not (network.has_clock or network.has_loads or network.is_fleet):
        yield ("if_impossible",), "it is for windows, hours and loads that can't be kept"
    yield from _without_effect_on_loads(network)
    if network.trip.distances != "estimated":
        yield ("detour_factor", "average_speed"), "it is for distances estimated from coordinates"
    if settings.method == "paper" and not settings.trade_off:
        yield ("solver", "time_limit"), "Method paper follows a rule, and searches for nothing"
    # In a workbook's cells, these are there for the next time that distances are fetched.
    for_roads = (field.name for field in fields(RoadSettings))
    yield tuple(a for a in for_roads if not settings.cells.get(a)), "it is for getting distances"


def _without_effect_on_loads(network: Network) -> Iterator[tuple[tuple[str, ...], str]]:
    settings = network.settings
    if not network.has_loads:
        reason = "no stop has a Demand or a Pickup" if settings.use_demand else "Use demand is no"
        yield ("capacity", "reload"), reason
    if all(truck.capacity == float("inf") for truck in network.trucks):
        yield ("reload",), "it needs a Capacity"
    if settings.trucks:
        yield ("truck_count",), "the Trucks sheet says how many there are"
    if network.fuel_follows_load and all(truck.weighs_load for truck in network.trucks):
        yield ("load", "weight"), "each leg is rated at the load on board"
