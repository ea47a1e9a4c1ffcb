"""Fills a workbook's matrices from a road service, for the command line and for the ribbon."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from functools import partial
from pathlib import Path

import numpy as np

from xlpy.errors import Check, Fault, InputError, XlpyError
from xlpy.filling.fetched_trip import unmet_rules
from xlpy.filling.findings import Findings
from xlpy.filling.labels import clear_removed, label_stops
from xlpy.filling.matrix_cells import SHEETS, MatrixCells
from xlpy.filling.record import (
    FERRIES_NOT_KNOWN,
    TITLE,
    FetchRecord,
    as_rows,
    read_record,
    time_text,
)
from xlpy.filling.typed_or_fetched import CellOrigins
from xlpy.model.settings import Entry, Settings
from xlpy.model.tour_shape import names_left_out
from xlpy.model.trip import MOST_STOPS, Matrix, Stop, Trip
from xlpy.model.words import name_key
from xlpy.reading import read_settings
from xlpy.reading.matrix_layouts import MatrixLayouts, read_layouts
from xlpy.report.road_data import new_matrix_sheet, record_sheet
from xlpy.report.template import format_for, label_formula, trip_sheets
from xlpy.roads.configuration import Connection, choose_connection
from xlpy.roads.fetching import Fetch
from xlpy.roads.notes import ABOUT_A_PLACE, note_checks
from xlpy.roads.registry import SERVICES
from xlpy.roads.tiling import Pairs
from xlpy.sheets.book import Book
from xlpy.sheets.layout import Edit, Formula, Report
from xlpy.sheets.marks import result_sheet_name
from xlpy.tasks.on_file import Progress, run_on_file

MOST_UNASKED_ELEMENTS = 1000

_NOTES_IN_SUMMARY = 5


@dataclass(frozen=True)
class Filled:
    """What to write, and what to tell the planner.

    Call ``saved`` once the report is written. Until then the replies stay on disk.
    """

    report: Report
    summary: str
    saved: Callable[[], None]
    checks: Sequence[Check]


@dataclass(frozen=True)
class FillOptions:
    """How to fetch, and how to talk to the planner meanwhile.

    Attributes
    ----------
    confirm
        Gets a yes-or-no question before a large billed fetch.
    announce
        Gets the size of a smaller billed fetch. By default ``progress`` does.
        It also gets the cost of preparing a large map, which is otherwise put to ``confirm``.
    refresh
        Fetch every figure again, but for those that were typed.
    connection
        By default, the one in the user's configuration.
    """

    confirm: Callable[[str], bool]
    progress: Progress | None = None
    announce: Progress | None = None
    refresh: bool = False
    connection: Connection | None = None


def fill_file(path: Path, output: Path, options: FillOptions, overrides: Sequence[Entry]) -> Filled:
    """Write a file with its matrices filled to ``output``, which may be the same file.

    A file that can't be added to, such as a CSV, gives a new workbook instead.
    """

    def task(book: Book, as_new_workbook: bool) -> tuple[Filled, Report]:
        filled = fill_book(book, options, overrides, as_new_workbook)
        return filled, filled.report

    filled = run_on_file(task, [path], output, overrides, fetches=True)
    filled.saved()
    return filled


def fill_book(
    book: Book, options: FillOptions, overrides: Sequence[Entry] = (), as_new_workbook: bool = False
) -> Filled:
    """Fetch the figures that a book lacks. Return edits to it, or else a whole new workbook."""
    if as_new_workbook and len(book.sheet_names) == 1:
        # A text file's sheet has no name of its own.
        grid = replace(book.grid(book.sheet_names[0]), name="Stops")
        book = replace(book, sheet_names=["Stops"], load_grid=lambda _: grid, load_head=None)
    settings = read_settings(book, overrides)
    layouts = read_layouts(book, settings)
    stops, record = layouts.stops, read_record(book)
    included = _included(stops, settings)
    edits: list[Edit] = []
    settings, _ = layouts.known.with_depot(layouts.settings)
    checks = [check for check in layouts.known.checks if check.caveat]
    if not as_new_workbook:
        layouts, edits = label_stops(book, layouts, record, settings)
        if record:
            cleared, removed = clear_removed(book, layouts, record)
            checks += removed
            edits += cleared
    matrices = _matrix_cells(None if as_new_workbook else book, layouts, settings)

    connection = options.connection or choose_connection()
    fetch = Fetch(connection, stops, settings, options.progress)
    source = fetch.service.source
    origins = _cell_origins(fetch, included, matrices, record, options.refresh)
    for_ferries = origins.ferries_not_known & fetch.service.finds_ferries
    if (origins.wanted | for_ferries).any():
        checks += fetch.prepare(origins.wanted, partial(_before_long_work, options), for_ferries)
        if (account := SERVICES[connection.service].account) and (elements := fetch.elements()):
            _confirm_bill(elements, source, account.vendor, options)
        fetch.run()
    changes = origins.changes(fetch.figures)
    written = origins.written(changes)
    findings = _findings(fetch, origins, written)
    # Every solve finds these anew, from the record.
    lasting = [*note_checks(findings.notes, stops), *unmet_rules(settings, source)]
    lasting += _ferry_notes(findings, bool(origins.wanted.any()))
    checks += lasting
    checks += [*_no_road_checks(stops, written, origins.active), *origins.checks(fetch.figures)]
    checks.sort(key=lambda check: not check.is_warning)

    report = _new_workbook(stops, settings) if as_new_workbook else Report([], edits)
    labels: list[str | Formula] = [
        label_formula(number, stop.name) if as_new_workbook else stop.name
        for number, stop in enumerate(stops, 1)
    ]
    for cells in matrices:
        figures = changes[cells.matrix]
        if cells.grid is None:
            report.sheets.append(new_matrix_sheet(cells, figures, labels))
        elif not np.isnan(figures).all():
            report.edits.append(cells.edit(cells.grid, figures))
    if record or origins.wanted.any():
        facts = _source_and_dates(record, origins, fetch)
        server = fetch.service.server if facts[0] == source else ""
        new = FetchRecord(*facts, origins.recorded_stops(), as_rows(written), server, findings)
        name = TITLE if as_new_workbook else result_sheet_name(book, TITLE)
        report.sheets.append(record_sheet(name, new, checks))
    if as_new_workbook:
        order = ("Start here", "Stops", *SHEETS)
        report.sheets.sort(key=lambda s: order.index(s.name) if s.name in order else len(order))
    report.active = matrices[0].sheet
    report.format_version = format_for(stops, settings, findings.has_ferries)
    summary = _summary(fetch, origins.wanted, record, checks)
    return Filled(report, summary, fetch.forget, [c for c in checks if c not in lasting])


def _cell_origins(
    fetch: Fetch,
    included: Sequence[bool],
    matrices: Sequence[MatrixCells],
    record: FetchRecord | None,
    refresh: bool,
) -> CellOrigins:
    """Sort the cells. Recorded figures hold only if they come from the same source and server."""
    service = fetch.service
    if record and not refresh and record.source == service.source:
        origins = CellOrigins(service.stops, included, matrices, record, is_current=True)
        # Release 0.1.0 recorded no server, so some of the figures have to tell.
        if record.server == service.server or (
            not record.server and fetch.agrees_with(origins.current)
        ):
            return origins
    return CellOrigins(service.stops, included, matrices, record, is_current=False)


def _findings(fetch: Fetch, origins: CellOrigins, written: Matrix) -> Findings:
    """Look for the ferries that aren't known yet, and join what is new to what still holds."""
    figures = np.where(origins.wanted, fetch.figures, origins.current)
    pairs = (origins.wanted & np.isfinite(figures[0])) | origins.ferries_not_known
    ferries, before = fetch.find_ferries(pairs, figures), origins.findings
    if before.ferries is not None:
        ferries = np.where(pairs | origins.wanted, ferries, before.ferries)
    checked = set(fetch.checked)
    kept = [n for n in before.notes if n.code not in ABOUT_A_PLACE or n.stop not in checked]
    notes = list(dict.fromkeys([*kept, *fetch.notes]))
    if np.isnan(ferries).all():
        return Findings(None, notes)
    # Only a fetched distance can have a ferry that isn't known.
    return Findings(np.where(np.isnan(ferries) & ~np.isfinite(written[0]), 0.0, ferries), notes)


def _ferry_notes(findings: Findings, has_fetched: bool) -> Iterator[Check]:
    if findings.ferries is None:
        if has_fetched:
            yield Check("ferry-not-known", FERRIES_NOT_KNOWN, is_warning=False)
    elif (findings.ferries != 0).any():
        message = f"Ferries: {findings.summary}. The km on board burn no fuel."
        yield Check("ferry", message, is_warning=False)


def _matrix_cells(
    book: Book | None, layouts: MatrixLayouts, settings: Settings
) -> list[MatrixCells]:
    """Return the two matrices: a book's own, or new sheets. Without a book, both are new."""
    units = (settings.distance_unit, settings.time_unit) if book else ("auto", "auto")
    return [
        MatrixCells.found(matrix, layout, book.grid(layout.corner.sheet))
        if book and layout
        else MatrixCells.new(matrix, len(layouts.stops), units[matrix], layout)
        for matrix, layout in enumerate((layouts.distance, layouts.time))
    ]


def _included(stops: Sequence[Stop], settings: Settings) -> list[bool]:
    left_out = {name_key(name) for name in names_left_out(stops, settings)}
    included = [stop.included and name_key(stop.name) not in left_out for stop in stops]
    if sum(included) < 2:
        raise InputError(
            Fault(
                "There are fewer than two stops to get distances for.",
                "List them on a sheet called Stops, under the headers Name, Latitude and "
                "Longitude, or Name and Address.",
                stops[0].cell if stops else None,
            )
        )
    if len(stops) > MOST_STOPS:
        cause = f"A trip takes up to {MOST_STOPS:,} stops, and this has {len(stops):,}."
        raise InputError(Fault(cause, "Split it into smaller trips.", stops[MOST_STOPS].cell))
    return included


def _confirm_bill(elements: int, source: str, vendor: str, options: FillOptions) -> None:
    bill = f"This asks for {elements:,} elements from {source}. {vendor} bills each one."
    if elements <= MOST_UNASKED_ELEMENTS:
        if tell := options.announce or options.progress:
            tell(bill)
    elif not options.confirm(f"{bill} Go on?"):
        raise XlpyError("Nothing was fetched, and the workbook is unchanged.")


def _before_long_work(options: FillOptions, cost: str) -> None:
    if options.announce:
        options.announce(cost)
    elif not options.confirm(f"{cost} Go on?"):
        raise XlpyError("Nothing was fetched, and the workbook is unchanged.")


def _new_workbook(stops: Sequence[Stop], settings: Settings) -> Report:
    trip = Trip(tuple(stops), np.zeros((len(stops), len(stops))))
    sheets = trip_sheets(trip, settings.without_reading())
    return Report([sheet for sheet in sheets if sheet.name not in SHEETS])


def _source_and_dates(
    record: FetchRecord | None, origins: CellOrigins, fetch: Fetch
) -> tuple[str, datetime, datetime]:
    """Return the source, and the times of the oldest and the latest figures."""
    if record and not origins.wanted.any():
        return record.source, record.oldest, record.latest
    now = datetime.now().astimezone()
    times = [now, fetch.recalled_from or now]
    if record and (~np.isnan(origins.current) & origins.active & ~origins.wanted).any():
        times.append(record.oldest)
    return fetch.service.source, min(times), now


def _no_road_checks(stops: Sequence[Stop], written: Matrix, active: Pairs) -> Iterator[Check]:
    no_road = np.isinf(written).any(axis=0) & active
    lost = [(no_road == active).all(axis=axis) & active.any(axis=axis) for axis in (0, 1)]
    for index in np.flatnonzero(lost[0] | lost[1]).tolist():
        way = "to" if lost[0][index] else "from"
        message = (
            f"The service finds no road {way} {stops[index].name}. Check its place, and that its "
            "latitude and longitude aren't swapped."
        )
        yield Check("no-road", message, stops[index].cell)
    if count := int(no_road.sum()):
        start, end = (stops[stop].name for stop in np.argwhere(no_road)[0].tolist())
        more = f", nor for {count - 1:,} more" if count > 1 else ""
        yield Check("no-road", f"There is no road from {start} to {end}{more}. An x marks that.")


def _summary(
    fetch: Fetch, wanted: Pairs, before: FetchRecord | None, checks: Sequence[Check]
) -> str:
    source, pairs = fetch.service.source, int(wanted.sum())
    if not pairs:
        lines = ["Every pair has its distance and time, so nothing was fetched."]
    else:
        lines = [f"Fetched {pairs:,} pair{'s' * (pairs > 1)} from {source}."]
        if before and before.source != source:
            lines.append(f"They replace those from {before.source}.")
        elif before and before.server not in ("", fetch.service.server):
            lines.append("They replace those from another server.")
        if fetch.recalled_from:
            when = time_text(fetch.recalled_from)
            lines.append(
                f"{fetch.recalled:,} of them were kept from the unfinished fetch of {when}."
            )
    lines += map(str, checks[:_NOTES_IN_SUMMARY])
    if len(checks) > _NOTES_IN_SUMMARY:
        lines.append(f"The {TITLE} sheet has {len(checks) - _NOTES_IN_SUMMARY:,} more notes.")
    return "\n".join(lines)
