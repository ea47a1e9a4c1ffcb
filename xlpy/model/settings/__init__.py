"""The planner's choices. The Settings sheet, ``--set`` and Python keywords share one list."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field, fields, replace
from difflib import get_close_matches
from typing import Any, NamedTuple

from xlpy.cells import Cell
from xlpy.errors import Fault, InputError
from xlpy.model.load_units import unit_of_load
from xlpy.model.settings.clock import ClockSettings
from xlpy.model.settings.estimates import EstimateSettings
from xlpy.model.settings.fleet import FleetSettings
from xlpy.model.settings.kinds import Kind, Percent, Setting, as_text, setting_key
from xlpy.model.settings.lists import list_text
from xlpy.model.settings.planning import PlanningSettings
from xlpy.model.settings.reading import ReadingSettings
from xlpy.model.settings.roads import RoadSettings
from xlpy.model.written_times import TimeOfTrip, time_text
from xlpy.sheets.book import CellError, Duration, Uncalculated


class Entry(NamedTuple):
    """A setting as it was given. ``cell`` holds the value, and the name stands to its left."""

    name: str
    value: object
    cell: Cell | None = None


class TruckRow(NamedTuple):
    """One kind of truck in a mixed fleet: its name, and the settings in which it differs."""

    name: str
    entries: tuple[Entry, ...] = ()
    cell: Cell | None = None


@dataclass(frozen=True)
class Settings(
    RoadSettings, EstimateSettings, ReadingSettings, FleetSettings, ClockSettings, PlanningSettings
):
    """Every setting.

    Attributes
    ----------
    cells
        Where a field's value was typed, for messages.
    trucks
        The rows of the Trucks sheet, if there is one.
    idle_trucks
        Its rows that aren't available, kept only to be written again. Their values may be unusable.
    """

    cells: Mapping[str, Cell | None] = field(default_factory=dict, compare=False)
    trucks: tuple[TruckRow, ...] = ()
    idle_trucks: tuple[TruckRow, ...] = ()

    def for_each_kind(self) -> list[Settings]:
        """Return the settings of each kind of truck. A row with no count is one truck."""
        rows = (replace(self, truck_count=1.0).updated(row.entries) for row in self.trucks)
        return [*rows] or [self]

    def updated(self, entries: Iterable[Entry]) -> Settings:
        """Return these settings with the entries applied in order. A blank means the default.

        Raises
        ------
        InputError
            With every unknown name and unusable value.
        """
        values: dict[str, Any] = {}
        cells = dict(self.cells)
        problems: list[Fault] = []
        for entry in entries:
            try:
                attribute = _attribute(entry)
                values[attribute] = _value(attribute, entry)
                cells[attribute] = entry.cell
            except InputError as error:
                problems += error.problems
        if problems:
            raise InputError(*problems)
        return replace(self, cells=cells, **values)

    def without_reading(self) -> Settings:
        """Return these settings for the trip once it is in the template's layout and units."""
        reading = asdict(ReadingSettings())
        cells = {
            attribute: cell for attribute, cell in self.cells.items() if attribute not in reading
        }
        return replace(self, cells=cells, **reading)

    def overrides(self) -> dict[str, object]:
        """Return, by name, the settings that came from no cell, in a form that JSON can hold."""
        values = {a: getattr(self, a) for a, cell in self.cells.items() if cell is None}
        return {
            SETTINGS[attribute].name: value
            if isinstance(value, tuple)
            else self.as_typed(attribute)
            for attribute, value in values.items()
        }

    def as_typed(self, attribute: str) -> float | str | None:
        """Return a field's value as a cell holds it, such that reading it gives it back."""
        value, kind = getattr(self, attribute), SETTINGS[attribute].kind
        if isinstance(value, bool):
            return "yes" if value else "no"
        if isinstance(value, tuple):
            return list_text(value) or None
        if isinstance(kind, TimeOfTrip) and value is not None:
            return time_text(value)
        if isinstance(kind, Percent) and 0 < value <= kind.doubtful:
            return f"{value:g} %"
        if unit := unit_of_load(value):
            return f"{as_text(value)} {unit}"
        return value if value is None or isinstance(value, float) else str(value)


SETTINGS: dict[str, Setting] = {
    declared.name: declared.metadata["setting"]
    for declared in fields(Settings)
    if "setting" in declared.metadata
}
_ATTRIBUTES = {setting_key(declared.name): attribute for attribute, declared in SETTINGS.items()}
_OTHER_WORDS = {
    "capacity": "payload|max.* (load|weight)|pallets|capacity",
    "truck_count": "trucks|vehicles|lorries|vans|wagons|fleet",
    "cost_per_truck": "day rate|fixed cost",
    "start": "depot",
    "longest_shift": "(max|driver|work|duty).* (hours|time|day)",
}


def attribute_of(name: str) -> str | None:
    """Return the field of ``Settings`` that a setting's name stands for, if any."""
    return _ATTRIBUTES.get(setting_key(name))


def _attribute(entry: Entry) -> str:
    if attribute := attribute_of(entry.name):
        return attribute
    if names := [f'"{name}"' for name in _nearest(entry.name)]:
        mend = f"Did you mean {' or '.join(names)}?"
    else:
        mend = "Remove it, or take a name from the Settings sheet of a new workbook."
    cell = entry.cell and entry.cell._replace(column=max(entry.cell.column - 1, 0))
    raise InputError(Fault(f'There is no setting called "{entry.name}".', mend, cell))


def _nearest(name: str) -> list[str]:
    """Return the few settings that are most like a name, by their spelling or their meaning."""
    key, words = setting_key(name), name.casefold().replace("_", " ")
    if slips := get_close_matches(key, _ATTRIBUTES, n=1, cutoff=0.85):
        return [SETTINGS[_ATTRIBUTES[slips[0]]].name]
    found = [attribute for attribute, said in _OTHER_WORDS.items() if re.search(said, words)]
    found += [_ATTRIBUTES[close] for close in get_close_matches(key, _ATTRIBUTES)]
    found += [a for a, s in SETTINGS.items() if {*words.split()} & {*s.name.casefold().split()}]
    return [SETTINGS[attribute].name for attribute in dict.fromkeys(found)][:3]


def _value(attribute: str, entry: Entry) -> object:
    if is_blank(entry.value):
        return getattr(Settings(), attribute)
    declared = SETTINGS[attribute]
    return parse_entry(declared.kind, entry._replace(name=declared.name))


def is_blank(value: object) -> bool:
    """Return whether nothing was typed."""
    return value is None or (isinstance(value, str) and not value.strip())


def parse_entry(kind: Kind, entry: Entry) -> object:
    """Return an entry's typed value, or raise the InputError that names its cell."""
    value, name = entry.value, entry.name
    if isinstance(value, CellError):
        cause = f"{name} holds the error {value.text}."
        raise InputError(Fault(cause, "Mend the formula, or type the value.", entry.cell))
    if isinstance(value, Uncalculated):
        cause = f"{name} is a formula with no stored value."
        raise InputError(Fault(cause, "Open the workbook in Excel and save it.", entry.cell))
    try:
        return kind.parse(value)
    except ValueError as error:
        shown = "a time of day" if isinstance(value, Duration) else f'"{as_text(value)}"'
        raise InputError(Fault(f"{name} can't be {shown}.", str(error), entry.cell)) from None
