"""Reads what a book asks of the tours beside its stops' places: the clock, loads and trucks."""

from __future__ import annotations

from xlpy.errors import Check, Fault, InputError
from xlpy.model.settings import Settings
from xlpy.reading.rules.capacity_units import in_unit_of_loads
from xlpy.reading.rules.clock_columns import Headers, add_clock
from xlpy.reading.rules.load_columns import add_loads, limited_kinds, load_columns
from xlpy.reading.rules.trucks import with_trucks
from xlpy.reading.rules.unused_numbers import warn_of_numbers
from xlpy.reading.stop_lists.stops import StopList
from xlpy.sheets.book import Book


def add_rules(book: Book, known: StopList, settings: Settings) -> tuple[Settings, Headers]:
    """Give a list's stops their windows, service times and loads.

    Return the settings with the book's trucks, and the headers of the clock that were read.
    Raises InputError with all the bad cells.
    """
    problems: list[Fault] = []
    clock: Headers = {}
    try:
        clock = add_clock(known, settings)
    except InputError as error:
        problems += error.problems
    used = [cell for _, cell in clock.values()]
    try:
        settings, checks = with_trucks(book, known, load_columns(known, used, settings), settings)
        known.checks += checks
    except InputError as error:
        problems += error.problems
    try:
        # With the trucks' capacities known, the loads are read more strictly.
        used += add_loads(known, load_columns(known, used, settings), settings)
    except InputError as error:
        problems += error.problems
    if problems:
        raise InputError(*problems)
    settings, checks = in_unit_of_loads(settings, known.stops)
    known.checks += checks
    if limited := limited_kinds(settings):
        warn_of_numbers(known, used)
        if not any(stop.demand or stop.pickup for stop in known.stops):
            # A note, since planning warns of the setting that has no effect.
            caveat = "No loads were read, so Capacity limits nothing."
            message = f"{caveat} Give them beside the stops, under the header Demand or Pickup."
            cell = limited[0].cells.get("capacity")
            known.checks.append(Check("loads-found", message, cell, False, caveat, leads=True))
    return settings, clock
