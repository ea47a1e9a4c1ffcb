"""Getting distances from a map file and solving, as one step that writes one workbook."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from xlpy.errors import Check, Fault, InputError
from xlpy.filling.record import read_record
from xlpy.model.plan import Plan
from xlpy.model.settings import Entry, Settings
from xlpy.model.words import name_key
from xlpy.reading import read_settings
from xlpy.reading.rules.stop_rules import add_rules
from xlpy.reading.stop_lists.stop_search import find_stops
from xlpy.reading.stop_lists.stops import read_stop_list
from xlpy.roads.configuration import choose_connection, map_connection
from xlpy.roads.maps.graph_cache import graph_folder
from xlpy.roads.maps.service import MapClient, MapRoads
from xlpy.sheets.applying import with_report
from xlpy.sheets.book import NO_BOOK, Book
from xlpy.sheets.layout import Report
from xlpy.tasks.export import check_paths, export_plan
from xlpy.tasks.fill import Filled, FillOptions, fill_book
from xlpy.tasks.on_file import Progress, run_on_file
from xlpy.tasks.solve import about_source, solve_book

_MAP_NOT_USED = Check(
    "map-not-used",
    "Every distance and time was typed, and typed figures are kept. To have them from the map, "
    "clear the cells.",
    caveat="The map wasn't used: every figure was typed.",
)


def _ignore(_: str) -> None:
    """Show nothing."""


def solve_on_map(
    path: Path,
    output: Path,
    overrides: Sequence[Entry] = (),
    *,
    map_path: Path,
    time_path: Path | None = None,
    announce: Progress = _ignore,
    routing: Progress = _ignore,
    progress: Progress | None = None,
    exports: Sequence[Path] = (),
    always_traces: bool = False,
) -> Plan:
    """Fill a file's matrices as ``fill_file`` does, and solve it as ``solve_file`` does.

    Parameters
    ----------
    announce
        Hears what preparing a large map will cost, before that begins.
    routing, progress
        Hear how the work on the map is going, and how the search for tours is.
    always_traces
        Whether to find the plan's ``road_lines`` even without an export that draws them.
    """
    if time_path:
        cause = f"The times can't come both from {time_path.name} and from the map."
        raise InputError(Fault(cause, "Leave out one of the two."))
    check_paths(exports)
    connection = map_connection(map_path)
    # A bad map or a missing extra is no fault of the workbook, whose name errors get below.
    client = MapClient(connection, routing)
    options = FillOptions(lambda _: True, routing, announce, connection=connection)

    def task(book: Book, is_new: bool) -> tuple[tuple[Plan, Filled], Report]:
        filled = fill_book(book, options, overrides, is_new)
        # The solve names the legs without a road itself.
        checks = [check for check in filled.checks if check.code != "no-road"]
        source, book = book, with_report(NO_BOOK if is_new else book, filled.report)
        entries = overrides
        if is_new:
            settings = read_settings(source, overrides)
            checks = [about_source(path, c) for c in _of_source(source, settings, checks, book)]
            # The new workbook has the overrides on its Settings sheet, but for those on reading.
            wants_no_times = name_key(settings.time_range or "") == "none"
            entries = [Entry("Time range", "none")] if wants_no_times else []
        has_roads = read_record(book) is not None
        checks = checks if has_roads else [_MAP_NOT_USED, *checks]
        plan, report = solve_book(book, entries, progress, checks, exports)
        if has_roads and (exports or always_traces):
            roads = MapRoads(client, plan.network.trip.stops, plan.network.settings)
            plan = replace(plan, road_lines=roads.road_lines(_driven(plan), routing, announce))
        sheets = [*report.sheets, *filled.report.sheets]
        edits = filled.report.edits + report.edits
        return (plan, filled), replace(report, sheets=sheets, edits=edits)

    plan, filled = run_on_file(task, [path], output, overrides, fetches=True)
    filled.saved()
    return export_plan(replace(plan, output=output), exports)


def with_road_lines(plan: Plan, book: Book, progress: Progress) -> Plan:
    """Add the legs' roads to a plan, if its book's figures came from the user's own map file.

    Another map, or another truck, might take other roads than those that the figures are for.
    """
    record = read_record(book)
    if record and (connection := choose_connection()).map_path:
        network = plan.network
        roads = MapRoads(MapClient(connection, progress), network.trip.stops, network.settings)
        if roads.source == record.source:
            return replace(plan, road_lines=roads.road_lines(_driven(plan), progress, progress))
    return plan


def prepare_map(map_path: Path, progress: Progress, announce: Progress) -> str:
    """Build a map's graph ahead of solving many files on it, and return the map's edition."""
    road_map = MapClient(map_connection(map_path), progress).map
    graph_folder(road_map, progress, announce)
    return road_map.edition


def _of_source(source: Book, settings: Settings, checks: Sequence[Check], new: Book) -> list[Check]:
    """Add what reading the source found, and drop what reading the new workbook will find too."""
    known, _ = find_stops(source, settings)
    settings, _ = add_rules(source, known, settings)
    depot = (*known.with_depot(settings)[1], *known.first_as_depot(settings))
    found = (*source.checks, *known.checks, *depot, *checks)
    found_again = {check.message for check in read_stop_list(new).checks}
    # Filling has said some of these already, of the same cell under the sheet name Stops.
    once = {(check.message, check.cell and check.cell[1:]): check for check in reversed(found)}
    return [check for check in reversed(once.values()) if check.message not in found_again]


def _driven(plan: Plan) -> list[tuple[int, int]]:
    return list(dict.fromkeys(hop for tour in plan.tours.values() for hop in tour.hops))
