"""Puts the trucks' capacities into the unit of the stops' loads, where both are weights."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

from xlpy.errors import Check
from xlpy.model.load_units import in_unit, unit_of_load
from xlpy.model.loads import load_text
from xlpy.model.settings import Settings, TruckRow
from xlpy.model.trip import Stop


def in_unit_of_loads(settings: Settings, stops: Iterable[Stop]) -> tuple[Settings, list[Check]]:
    """Return the settings with every capacity converted that can be, and say so."""
    loads = (load for stop in stops for load in (stop.demand, stop.pickup))
    if not (unit := next(filter(None, map(unit_of_load, loads)), None)):
        return settings, []

    def converted(row: TruckRow) -> TruckRow:
        entries = (
            e._replace(value=in_unit(e.value, unit)) if isinstance(e.value, float) else e
            for e in row.entries
        )
        return row._replace(entries=tuple(entries))

    new = replace(
        settings,
        capacity=settings.capacity and in_unit(settings.capacity, unit),
        trucks=tuple(map(converted, settings.trucks)),
        idle_trucks=tuple(map(converted, settings.idle_trucks)),
    )
    for given, used in zip(settings.for_each_kind(), new.for_each_kind(), strict=True):
        if settings.use_demand and given.capacity != used.capacity:
            caveat = (
                f"Capacity was converted to the loads' unit: {load_text(given.capacity or 0)} "
                f"{unit_of_load(given.capacity)} is {load_text(used.capacity or 0)} {unit}."
            )
            message = f"{caveat} It must be what a truck carries, without the truck's own weight."
            cell = given.cells.get("capacity")
            return new, [Check("unit-assumed", message, cell, caveat=caveat)]
    return new, []
