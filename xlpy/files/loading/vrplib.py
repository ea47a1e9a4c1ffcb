"""VRPLIB's .vrp files: TSPLIB's layout, with loads, trucks and perhaps time windows.

The format leaves the rounding of distances and the size of the fleet to each set's custom. Those
customs are followed, so that a solve aims at the published optimum.
"""

from __future__ import annotations

import re
from contextlib import suppress

import numpy as np

from xlpy.errors import Fault, InputError
from xlpy.files.loading.fleet_instance import (
    CLOSES,
    OPENS,
    SERVICE,
    FleetInstance,
    euclidean,
    to_one_decimal,
)
from xlpy.files.loading.tsplib import TsplibFile, is_tsplib
from xlpy.model.trip import Matrix
from xlpy.model.words import listing
from xlpy.sheets.book import Book, Value

_TYPES = [
    "CVRP",
    "ACVRP",
    "DCVRP",
    "OVRP",
    "VRP",
    "VRPTW",
    "CVRPTW",
    "TSPTW",
    "VRPB",
    "VRPSPD",
    "VRPMPD",
    "MDVRP",
    "MDVRPTW",
]
_FIELDS = {
    *("NAME", "COMMENT", "TYPE", "DIMENSION", "CAPACITY", "VEHICLES", "DISTANCE", "SERVICE_TIME"),
    *("EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE"),
}
_SECTIONS = {
    f"{name}_SECTION"
    for name in (
        *("NODE_COORD", "EDGE_WEIGHT", "DISPLAY_DATA", "DEPOT", "DEMAND", "LINEHAUL", "BACKHAUL"),
        *("TIME_WINDOW", "SERVICE_TIME"),
    )
}
_HAS_FLEET = re.compile(r"^[ \t]*(CAPACITY|TYPE[ \t]*:[ \t]*(\w*VRP|TSPTW))", re.MULTILINE)
# Christofides, Mingozzi and Toth's, Golden's, Li's and Taillard's sets say EUC_2D, but don't round.
_UNROUNDED_SETS = re.compile(r"(CMT|Golden|Li|tai)_?\d", re.IGNORECASE)
_FLEET_IN_NAME = re.compile(r"([ABEFMPX])-n\d+-(\d+-)?k(\d+)")
_FLEET_IN_COMMENT = re.compile(r"no of trucks\s*:\s*(\d+)", re.IGNORECASE)


def is_vrplib(text: str) -> bool:
    """Return whether text starts as a TSPLIB file does, and speaks of more than one tour."""
    return is_tsplib(text) and bool(_HAS_FLEET.search(text[:5000]))


def open_book(text: str) -> Book:
    """Return a file's instance as a book, with the stops numbered from 1."""
    file = TsplibFile.parse(text, "Give a whole VRPLIB file.")
    kind = file.word("TYPE", "CVRP")
    unknown = [f"TYPE {kind}"] * (kind not in _TYPES)
    unknown += [name for name in (*file.fields, *file.sections) if name not in _FIELDS | _SECTIONS]
    if unknown:
        cause = f"It has {listing(unknown)}, which xlpy can't keep to."
        raise InputError(Fault(cause, "Remove that, to plan without it."))
    columns, depots = _columns(file), _depots(file)
    distances, rounding = _distances(file)
    count, why = _fleet(file)
    if len(depots) > 1 and count != "any":
        cause = "It has several depots, and doesn't say how its VEHICLES are shared among them."
        raise InputError(Fault(cause, "Remove that limit, or list the trucks on a Trucks sheet."))
    settings: dict[str, Value] = {"Truck count": count}
    notes = [why, *rounding]
    if "CAPACITY" in file.fields:
        settings["Capacity"] = _number(file, "CAPACITY")
    if kind == "OVRP":
        settings["End"] = "any"
    if "DISTANCE" in file.fields and (longest := _number(file, "DISTANCE")):
        if CLOSES in columns:
            cause = "It has both DISTANCE and time windows, and xlpy can limit only a route's time."
            raise InputError(Fault(cause, "Remove DISTANCE, and perhaps set Longest shift."))
        settings["Longest shift"] = longest / 60
        notes.append("DISTANCE, which limits a route's length with its service, is Longest shift.")
    elif CLOSES not in columns:
        # With no clock to keep to, service changes nothing.
        columns.pop(SERVICE, None)
    if kind == "VRPB" and "Pickup" in columns:
        _deliver_first(distances, columns, depots)
        notes.append(
            "In a VRPB a truck makes all its deliveries, at least one, before its pickups. The "
            "legs that would break this are marked as no road."
        )
    numbers = [float(number) for number in range(1, file.size + 1)]
    return FleetInstance(
        numbers, distances, columns, settings, [n + 1.0 for n in depots], notes
    ).book()


def _number(file: TsplibFile, field: str) -> float:
    with suppress(ValueError):
        if 0 <= (number := float(file.word(field))) < np.inf:
            return number
    raise file.error(f"Its {field} is {file.word(field)}.")


def _columns(file: TsplibFile) -> dict[str, Matrix]:
    """Return each stop's loads and times, by their headers on Stops."""
    columns = {}
    demands = [name for name in ("DEMAND_SECTION", "LINEHAUL_SECTION") if name in file.sections]
    if len(demands) > 1:
        raise file.error(f"It has both {listing(demands)}.")
    if demands or "CAPACITY" in file.fields:
        columns["Demand"] = file.by_node([*demands, "DEMAND_SECTION"][0], 1)[:, 0]
    if file.sections.get("BACKHAUL_SECTION", "").split()[-1:] == ["-1"] and demands:
        # This form lists the nodes whose demand is to be picked up.
        is_back = np.isin(np.arange(file.size), _nodes(file, "BACKHAUL_SECTION"))
        columns = {"Demand": columns["Demand"] * ~is_back, "Pickup": columns["Demand"] * is_back}
    elif "BACKHAUL_SECTION" in file.sections:
        columns["Pickup"] = file.by_node("BACKHAUL_SECTION", 1)[:, 0]
    if "TIME_WINDOW_SECTION" in file.sections:
        columns[OPENS], columns[CLOSES] = file.by_node("TIME_WINDOW_SECTION", 2).T
    if "SERVICE_TIME_SECTION" in file.sections:
        columns[SERVICE] = file.by_node("SERVICE_TIME_SECTION", 1)[:, 0]
    elif "SERVICE_TIME" in file.fields:
        is_customer = ~np.isin(np.arange(file.size), _depots(file))
        columns[SERVICE] = _number(file, "SERVICE_TIME") * is_customer.astype(np.float64)
    return columns


def _nodes(file: TsplibFile, section: str) -> list[int]:
    """Return the indices of the nodes that a section lists, up to its closing -1."""
    words = file.sections.get(section, "").split()
    words = words[:-1] if words[-1:] == ["-1"] else words
    for word in words:
        if not (word.isdecimal() and len(word) < 9 and 1 <= int(word) <= file.size):
            raise file.error(f"Its {section} holds {word[:20]}, which is no node.")
    return list(dict.fromkeys(int(word) - 1 for word in words))


def _depots(file: TsplibFile) -> list[int]:
    return _nodes(file, "DEPOT_SECTION") or [0]


def _distances(file: TsplibFile) -> tuple[Matrix, list[str]]:
    """Return the distances, and a note where they aren't rounded as TSPLIB says."""
    metric = file.word("EDGE_WEIGHT_TYPE")
    is_exact = metric == "EXACT_2D" or (
        metric == "EUC_2D" and _UNROUNDED_SETS.match(file.word("NAME"))
    )
    has_windows = metric == "EUC_2D" and "TIME_WINDOW_SECTION" in file.sections
    if not (is_exact or has_windows or metric == "FLOOR_2D"):
        return file.weights(), []
    lengths = euclidean(file.by_node("NODE_COORD_SECTION", 2))
    if is_exact:
        return lengths, ["The distances aren't rounded, as is the custom for this file."]
    if has_windows:
        note = "Each distance is cut off after one decimal, as is the custom with time windows."
        return to_one_decimal(lengths), [note]
    return np.floor(lengths), []


def _fleet(file: TsplibFile) -> tuple[Value, str]:
    """Return the most trucks that may be used, and a note on where that comes from."""
    named = _FLEET_IN_NAME.match(file.word("NAME"))
    commented = _FLEET_IN_COMMENT.search(file.fields.get("COMMENT", ""))
    if "VEHICLES" in file.fields:
        count, source = _number(file, "VEHICLES"), "its VEHICLES line"
    elif named and named[1] == "X" and not named[2]:
        return "any", "The file allows any number of trucks: in the X set, k is only the least."
    elif named:
        count, source = float(named[3]), "the k in its name"
    elif commented:
        count, source = float(commented[1]), "its comment"
    elif file.word("TYPE") == "TSPTW":
        count, source = 1.0, "its TYPE"
    else:
        return "any", "The file sets no limit on the number of trucks."
    return (
        count,
        f"The file's limit on trucks is {count:g}, going by {source}. Truck count overrides it.",
    )


def _deliver_first(distances: Matrix, columns: dict[str, Matrix], depots: list[int]) -> None:
    pickups = np.flatnonzero(columns["Pickup"])
    deliveries = np.setdiff1d(np.flatnonzero(columns.get("Demand", 0)), pickups)
    distances[np.ix_(pickups, deliveries)] = distances[np.ix_(np.array(depots), pickups)] = np.inf
