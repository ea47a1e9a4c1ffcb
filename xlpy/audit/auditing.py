"""Audits a solved workbook: is it a tour, do its figures agree, and how far is it from the best?"""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import replace

from xlpy.audit import result_sheets as results
from xlpy.audit.audited_book import AuditedBook
from xlpy.audit.changing_cells import ChangingCells
from xlpy.audit.findings import OWN_MATRIX, Audit, AuditedTour, BestTour, Paste
from xlpy.audit.last_solve import recorded_claim, recorded_overrides
from xlpy.audit.sheet_totals import check_totals, measures
from xlpy.audit.timetables import check_times
from xlpy.audit.tour_locations import FoundTour, Origin, find_tours
from xlpy.audit.validity import check_unserved, unserved
from xlpy.cells import Cell
from xlpy.errors import Check, Fault, InputError, NoTourError
from xlpy.model.network import Network
from xlpy.model.route import Route, Totals
from xlpy.model.settings import SETTINGS, Entry, Settings
from xlpy.model.status import Status
from xlpy.model.tour import TTSPD, PlannedTour
from xlpy.planning.clock_checks import start_checks
from xlpy.planning.combinations import check_combination
from xlpy.planning.input_checks import load_checks
from xlpy.planning.search import TourFinder, needs_fleet_solver
from xlpy.planning.tour_checks import dispute_warning
from xlpy.reading import Inputs, read_inputs
from xlpy.reading.rules.overlooked import overlooked
from xlpy.sheets.book import Book

# Tours closer than this are as good as each other: it is above the solver's own tolerance.
_TIE = 1e-9
_NO_OPTIMUM = "There is no best tour to compare with."
_STOPPED = Check(
    "stopped",
    "Validate was stopped, so it compares with the best tours that were found by then.",
    caveat="The search for a better tour was stopped.",
)


def audit_book(
    workbook: Book,
    overrides: Sequence[Entry],
    progress: Callable[[str], None] | None,
    cells: str | None,
    objective: str | None,
    read: Callable[[Book, Sequence[Entry]], Inputs] = read_inputs,
) -> Audit:
    """Find a workbook's tours, check them, and compare each with the best tour.

    The planner may name the ``cells`` that hold their tour, and the ``objective`` to judge it by.
    Raises NoSolutionError if there are no ``cells`` and the workbook shows no tour.
    """
    recorded = recorded_overrides(workbook)
    inputs = read(workbook, [*recorded, *overrides])
    book = AuditedBook(workbook, inputs.trip, inputs.settings)
    if objective and objective not in measures(book):
        cause = f"This trip has no figures for the objective {objective}."
        raise InputError(Fault(cause, "Give travel times, and for cost also a price."))
    tours, notes = find_tours(book, cells)
    notes += _caveats(book, inputs, tours)
    notes += start_checks(book.network, (route for tour in tours for route in tour.routes))
    if recorded:
        used = Settings().updated(recorded)
        listed = "; ".join(f"{SETTINGS[a].name} = {used.as_typed(a)}" for a in used.cells)
        notes.append(Check("recorded-settings", f"The last solve's own settings apply: {listed}."))

    for tour in tours:
        _check_figures(tour.book, tour, objective)
    models = [tour for tour in tours if tour.origin is Origin.PLANNER]
    drafts = [tour for tour in models[1:] if _is_draft(tour, models[0])]
    for draft in drafts:
        problems = (*draft.faults, *draft.mismatches)
        draft.notes += [replace(p, message=f"{draft.name}: {p.message}") for p in problems]
        draft.notes = [replace(note, caveat=None) for note in draft.notes]
        draft.faults, draft.mismatches = [], []
    solved = {t.name: t for t in tours if t.origin is Origin.RESULT_SHEET and t.is_valid}
    mismatches = [problem for tour in tours for problem in tour.mismatches]
    mismatches += results.check_comparison(book, solved) + results.check_matrices(book)
    tours = [tour for tour in tours if not _repeats_ttspd(tour, tours)]
    if not objective:
        tours = [each for tour in tours for each in (tour, *_by_second_objective(tour))]
    best_tours = _search(tours, notes, progress)
    is_alone = len({tour.name for tour in tours}) == 1
    faults, audited = [], []
    for tour in tours:
        planned = best_tours.get((tour.network, tour.measure))
        _check_unserved(tour.book, tour, planned)
        audited.append(_judge(tour.book, tour, planned))
        if tour.table and [each.where for each in audited].count(tour.chosen.where) > 1:
            continue
        named = [replace(f, message=f"{tour.name}: {f.message}") for f in tour.faults]
        if tour.origin is Origin.TYPED_ORDER and not is_alone:
            # The column is for trying things out, so a half-typed order spoils nothing.
            notes += named
        else:
            faults += tour.faults if is_alone else named
        notes += tour.notes
        sheet, is_result = tour.chosen.sheet, tour.origin is Origin.RESULT_SHEET
        if is_result and audited[-1].saving and recorded_claim(book, sheet).is_proven:
            message = f"This tour is called optimal, but a better one exists. {results.SOLVE_AGAIN}"
            mismatches.append(Check(results.STALE, message, Cell(sheet, 1, 0)))
    audited.sort(key=lambda tour: tour.objective != objective)
    found = tuple(faults), tuple(mismatches), tuple(notes)
    return Audit(tours[0].book.network, tuple(audited), *found, book.trip.stops)


def _caveats(book: AuditedBook, inputs: Inputs, tours: Sequence[FoundTour]) -> list[Check]:
    """Return the inputs' caveats, but for those about what an assignment has put to use."""
    checks = [check for check in (*inputs.checks, *load_checks(book.network)) if check.caveat]
    if not (used := {cell for tour in tours if tour.table for cell in tour.table.headers}):
        return checks
    outdated = {*overlooked(book, book.trip)}
    outdated |= {c for c in checks if c.code == "column-not-used" and c.cell in used}
    if tours[0].table and tours[0].book is not book:
        outdated |= {check for check in checks if check.code == "depot-assumed"}
    return [*(c for c in checks if c not in outdated), *overlooked(book, book.trip, used)]


def _by_second_objective(tour: FoundTour) -> list[FoundTour]:
    """Return a valid assignment again, to be judged as ETSPDT is, by the setting Objective."""
    second = tour.network.settings.objective
    is_wanted = tour.names_trucks and tour.is_valid and second in measures(tour.book)[1:]
    return [replace(tour, measure=second, faults=[], notes=[])] if is_wanted else []


def _is_draft(tour: FoundTour, main: FoundTour) -> bool:
    """Return whether this is another Solver model for the same aim as the final one."""
    return bool(main.model) and tour.measure == main.measure


def _check_figures(book: AuditedBook, tour: FoundTour, objective: str | None) -> None:
    """Compare the figures stored with a tour, and settle what it is judged by."""
    if tour.origin is Origin.RESULT_SHEET:
        usual = "distance" if tour.name == TTSPD else book.network.settings.objective
        tour.measure = recorded_claim(book, tour.chosen.sheet).objective or usual
        tour.mismatches = results.check_tour_sheet(book, tour) + check_times(book, tour)
    elif tour.origin is Origin.SOLVER_SHEET:
        tour.measure = results.switch_objective(book, tour)
        tour.mismatches = results.check_solver_sheet(book, tour)
    else:
        if tour.origin is Origin.PLANNER:
            check_totals(book, tour)
        if objective:
            tour.measure, tour.network = objective, book.network
    if tour.measure not in measures(book):
        tour.measure = book.network.first_objective
    if tour.objective_cell and book.network.fuel_follows_load and tour.measure in ("fuel", "cost"):
        caveat = "Solver's objective rates every leg at one load, and xlpy at the load on board."
        message = f"{caveat} Both tours are compared at the load on board."
        tour.notes.append(Check("average-load", message, tour.objective_cell, caveat=caveat))


def _check_unserved(book: AuditedBook, tour: FoundTour, planned: PlannedTour | None) -> None:
    best = planned.routes if planned else ()
    for check in (
        check_unserved(book, tour.routes, best, tour.chosen.corner) if tour.is_valid else ()
    ):
        (tour.notes if check.caveat else tour.faults).append(check)
    tour.is_valid = tour.is_valid and not tour.faults


def _repeats_ttspd(model: FoundTour, tours: Sequence[FoundTour]) -> bool:
    """Return whether this is the Solver sheet's y, and still holds the tour that a solve put in."""

    def legs(tour: FoundTour) -> object:
        as_chosen = {(leg.start, leg.end, leg.share) for leg in tour.chosen.legs}
        return [route.order for route in tour.routes] if tour.is_valid else as_chosen

    ttspd = (t for t in tours if t.name == TTSPD and t.measure == model.measure)
    return model.origin is Origin.SOLVER_SHEET and legs(model) in map(legs, ttspd)


def _search(
    tours: Sequence[FoundTour], notes: list[Check], progress: Callable[[str], None] | None
) -> dict[tuple[Network, str], PlannedTour]:
    """Return the best tour for each network and measure in use, and add to the notes."""
    best_tours, began = {}, time.monotonic()
    for network in dict.fromkeys(tour.network for tour in tours):
        goals = list(dict.fromkeys(tour.measure for tour in tours if tour.network is network))
        goals = [goal for goal in goals if _can_be_planned(network, goal, notes)]
        seconds = max(0.0, network.settings.time_limit - (time.monotonic() - began))
        finder = TourFinder(network, progress)
        try:
            for planned in finder.best(goals, seconds) if goals else ():
                best_tours[network, planned.objective] = planned
                if planned.status is Status.DISPUTED:
                    notes.append(dispute_warning(f"the least {planned.objective}", planned.solver))
        except NoTourError as error:
            notes.append(Check("no-optimum", f"{_NO_OPTIMUM} {error}"))
        if finder.interrupted and _STOPPED not in notes:
            notes.append(_STOPPED)
    return best_tours


def _can_be_planned(network: Network, objective: str, notes: list[Check]) -> bool:
    """Return whether a solve would take these trucks and loads, or else note why it wouldn't."""
    if needs_fleet_solver(network, objective):
        settings = replace(network.settings, objective=objective, method="optimal", trade_off=False)
        try:
            check_combination(replace(network, settings=settings))
        except InputError as error:
            notes.append(Check("no-optimum", f"{_NO_OPTIMUM} {error}"))
            return False
    return True


def _judge(book: AuditedBook, tour: FoundTour, planned: PlannedTour | None) -> AuditedTour:
    value = None
    if tour.is_valid:
        value = Totals.sum_of(_driven_in(tour.network, tour.routes, tour.measure)).total(
            tour.measure
        )
        value = value if math.isfinite(value) else None
    best = None
    if planned and math.isfinite(least := planned.total(tour.measure)):
        routes = _driven_in(book.network, planned.routes, tour.measure)
        bound = least * (0.0 if planned.gap is None else 1 - min(planned.gap, 1.0))
        # The workbook's tour may tie with the search's, or beat one that the time limit cut short.
        if value is not None and len(unserved(book, tour.routes)) < len(unserved(book, routes)):
            routes, least, bound = tour.routes, value, 0.0
        elif value is not None and value <= least * (1 + _TIE):
            routes, least = tour.routes, value
        best = BestTour(routes, least, min(bound, least), planned.status is Status.OPTIMAL)
    objective = tour.measure if tour.network is book.network else OWN_MATRIX
    paste = _paste(book, tour, best.routes) if best and best.routes is not tour.routes else None
    is_by_truck = tour.names_trucks or book.network.is_fleet or book.network.has_loads
    is_planners = tour.origin is not Origin.RESULT_SHEET
    found = tour.routes, tour.is_valid, value, best, paste, is_by_truck, is_planners
    return AuditedTour(tour.name, tour.chosen.where, objective, *found)


def _driven_in(network: Network, routes: Sequence[Route], measure: str) -> tuple[Route, ...]:
    """Return the same routes with a network's figures, along the paths that suit a measure."""
    return tuple(network.routes([(route.kind, route.order) for route in routes], measure))


def _paste(book: AuditedBook, tour: FoundTour, best: Sequence[Route]) -> Paste | None:
    """Return what puts the best tour into the model's changing cells, or note that nothing does."""
    if not tour.model:
        return None
    if len(best) > 1 or best[0].reloads:
        message = "The best plan leaves the depot more than once, so there are no values to paste."
        tour.notes.append(Check("no-paste", message, tour.chosen.corner))
        return None
    paste = ChangingCells(book, tour.model).paste([book.included[stop] for stop in best[0].order])
    if not paste:
        message = (
            "No values were found for these cells that give the best tour and keep the model's "
            "constraints. The model may have rules that xlpy's best tour doesn't follow."
        )
        caveat = f"The best tour may not be allowed in the {tour.name}."
        tour.notes.append(Check("no-paste", message, tour.chosen.corner, caveat=caveat))
    return paste
