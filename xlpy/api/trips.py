"""The Python functions for planning a trip."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from numpy.typing import ArrayLike

from xlpy.api.arrays import totals_warning, trip_of
from xlpy.api.clock import with_clock
from xlpy.api.fleet import with_loads, with_trucks
from xlpy.api.per_stop import PerStop
from xlpy.errors import Fault, InputError
from xlpy.model.plan import Plan
from xlpy.model.settings import SETTINGS, Entry, Settings
from xlpy.model.settings.reading import ReadingSettings
from xlpy.planning.planner import make_plan


def solve(
    distance_km: ArrayLike,
    time_h: ArrayLike | None = None,
    *,
    stops: Sequence[object] | None = None,
    countries: Sequence[str | None] | Mapping[str, str] | None = None,
    opens_h: PerStop = None,
    closes_h: PerStop = None,
    service_h: PerStop = None,
    demand: PerStop = None,
    pickup: PerStop = None,
    trucks: Iterable[Any] | None = None,
    **settings: object,
) -> Plan:
    """Plan a trip from its matrices.

    >>> km = [[0, 30, 40], [30, 0, 50], [40, 50, 0]]
    >>> solve(km, stops=["Depot", "B", "C"]).tours["TTSPD"].distance_km
    120.0

    Parameters
    ----------
    distance_km, time_h
        n × n arrays or DataFrames, row = from. inf or NaN is no road.
    stops
        The stops' names. By default a DataFrame's labels, or else 1 to n.
    countries
        Each stop's country, in order or by name, for border waits and speed caps.
    opens_h, closes_h, service_h
        Each stop's window, in hours from midnight of the first day, and its hours of service: a
        list, Series or mapping, with None or NaN for none.
    demand, pickup
        What is brought to each stop from the depot, and taken back to it, given in the same way.
    trucks
        A mixed fleet: a list of mappings or a DataFrame, with the columns of the Trucks sheet, as
        in ``[{"name": "Van", "count": 2, "capacity": 900, "cost_per_km": 0.4}]``.
    **settings
        Any setting, in snake case: ``capacity=100``, ``truck_count=4``, ``fuel_model="emep"``.

    Raises
    ------
    InputError
        If a matrix or a setting can't be used.
    NoTourError
        If no tour exists, or none was found in time.
    """
    chosen = Settings().updated(_entries(settings))
    for attribute, default in vars(ReadingSettings()).items():
        if getattr(chosen, attribute) != default:
            cause = f"{SETTINGS[attribute].name} is a setting for reading workbooks."
            raise InputError(Fault(cause, "Leave it out, and give km and hours."))
    chosen, about_trucks = with_trucks(chosen, trucks)
    trip = with_loads(trip_of(distance_km, time_h, stops, countries), demand, pickup)
    trip, checks = with_clock(trip, chosen, opens_h, closes_h, service_h)
    return make_plan(trip, chosen, [*totals_warning(trip), *checks, *about_trucks])


def solve_workbook(
    path: str | os.PathLike[str],
    output: str | os.PathLike[str] | None = None,
    *,
    time_path: str | os.PathLike[str] | None = None,
    map_path: str | os.PathLike[str] | None = None,
    export: str | os.PathLike[str] | Iterable[str | os.PathLike[str]] | None = None,
    **settings: object,
) -> Plan:
    """Solve a workbook, and write it with its results, as ``xlpy solve`` does.

    Parameters
    ----------
    output
        By default ``NAME-solved.xlsx`` beside the input. Give ``path`` to solve in place.
    time_path
        A second file that holds the times, as with a pair of CSV files.
    map_path
        An ``.osm.pbf`` map to get the missing distances and times from. What a large one will cost
        to prepare is logged first, as a warning of the logger ``xlpy``.
    export
        A file to write for the driver too, or several: ``.html``, ``.gpx`` or ``.geojson``.
    **settings
        As for ``solve``. They override the workbook's own.

    Raises
    ------
    InputError
        If a file, a cell or a setting can't be used.
    NoTourError
        If no tour exists, or none was found in time.
    """
    from xlpy.tasks.on_file import default_output
    from xlpy.tasks.solve import solve_file

    target = default_output(Path(path)) if output is None else Path(output)
    times = None if time_path is None else Path(time_path)
    exports = [*map(Path, [export] if isinstance(export, str | os.PathLike) else export or ())]
    solve = solve_file
    if map_path is not None:
        from logging import getLogger

        from xlpy.tasks.solve_on_map import solve_on_map

        solve = partial(
            solve_on_map,
            map_path=Path(map_path),
            announce=getLogger("xlpy").warning,
            always_traces=True,
        )
    return solve(Path(path), target, _entries(settings), time_path=times, exports=exports)


def export(plan: Plan, path: str | os.PathLike[str]) -> None:
    """Write a plan as a page for the driver (``.html``), or as ``.gpx`` or ``.geojson``.

    Raises
    ------
    InputError
        If the suffix is none of these, GPX or GeoJSON lacks a stop's coordinates, or the file is
        there already and isn't an unchanged export.
    """
    from xlpy.tasks.export import export_plan

    export_plan(plan, [Path(path)])


def _entries(settings: Mapping[str, object]) -> list[Entry]:
    return [Entry(name, value) for name, value in settings.items() if value is not None]
