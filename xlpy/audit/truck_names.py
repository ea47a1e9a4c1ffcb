"""Tells which of the fleet's trucks a planner means by ``Van 2``, ``3`` or a driver's name."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from xlpy.cells import Cell
from xlpy.errors import Check
from xlpy.model.network import Network
from xlpy.model.words import listing, name_key

_NUMBERED = re.compile(r"(.*?)(?:no\.?|[-#_.])?(\d{1,9})")
_MOST_NAMED = 8


class NamedTruck(NamedTuple):
    """One truck of a plan, and the first cell that names it. ``kind`` is None if it is unknown."""

    name: str
    kind: int | None
    cell: Cell


def named_trucks(network: Network, labels: Mapping[Cell, str]) -> dict[Cell, NamedTruck]:
    """Return the truck that each cell names. ``Van 2`` and ``van2`` are the same one."""
    meant = {label: _kind_and_number(network, name_key(label)) for label in {*labels.values()}}
    used = Counter(kind for kind, _ in filter(None, set(meant.values())))
    trucks: dict[object, NamedTruck] = {}
    for cell, label in labels.items():
        if (key := meant[label] or name_key(label)) in trucks:
            continue
        name, kind = f"Truck {label}" if label.isdecimal() else label, None
        if found := meant[label]:
            kind, own = found[0], network.trucks[found[0]]
            if label.isdecimal() and network.settings.trucks:
                name = own.name if own.count == 1 else f"{own.name} {found[1]}"
        elif are_alike(network):
            kind = next((t.kind for t in network.trucks if used[t.kind] < t.count), 0)
            used[kind] += 1
        trucks[key] = NamedTruck(name, kind, cell)
    return {cell: trucks[meant[label] or name_key(label)] for cell, label in labels.items()}


def are_alike(network: Network) -> bool:
    """Return whether the trucks differ in nothing but their names."""
    model = network.truck.fuel_model
    first, *others = (
        replace(t, name="", kind=0, count=1, fuel_model=model) for t in network.trucks
    )
    burn_alike = len({(t.fuel_model.name, t.fuel_model.label) for t in network.trucks}) == 1
    return burn_alike and all(truck == first for truck in others)


def unknown_truck(network: Network, truck: NamedTruck) -> Check:
    """Return the fault of a name that is no truck's, in a fleet whose trucks differ."""
    names = [t.name if t.count == 1 else f"{t.name} 1" for t in network.trucks[:_MOST_NAMED]]
    message = (
        f'There is no truck called "{truck.name}", and the trucks differ, so its stops can\'t be '
        f"judged. Use names such as {listing(names)}, or add it to the Trucks sheet."
    )
    return Check("unknown-truck", message, truck.cell)


def _kind_and_number(network: Network, key: str) -> tuple[int, int] | None:
    kinds = {name_key(truck.name): truck.kind for truck in network.trucks}
    if key in kinds:
        return kinds[key], 1
    # The longest name comes first, as "7.5 t 2" is the second "7.5 t", and "Van 1 2" a "Van 1".
    for name in sorted((name for name in kinds if key.startswith(name)), key=len, reverse=True):
        rest = _NUMBERED.fullmatch(key.removeprefix(name))
        is_other = name[-1:].isdecimal() and network.trucks[kinds[name]].count == 1
        if rest and not rest[1] and not is_other:
            return kinds[name], int(rest[2])
    if not (match := _NUMBERED.fullmatch(key)) or match[1] not in ("", "truck", "vehicle"):
        return None
    # A plain number counts down the Trucks sheet.
    number = int(match[2])
    for truck in network.trucks:
        if 0 < number <= truck.count:
            return truck.kind, number
        number -= int(min(truck.count, number))
    return None
