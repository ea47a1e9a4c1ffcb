"""Chooses the columns of a list of stops that hold its demands and pickups, and applies them.

Without a capacity, loads change no tour. So a doubtful column is then left with a warning, and
only with a capacity is it read, or refused.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

from xlpy.cells import Cell
from xlpy.errors import Check, Fault, InputError
from xlpy.model.load_units import converts, unit_of_load, with_unit
from xlpy.model.loads import load_text
from xlpy.model.settings import Settings
from xlpy.model.words import counted, listing
from xlpy.reading.rules.collection_rows import Collections, find_collections
from xlpy.reading.rules.load_cells import Loads, in_one_unit, read_loads
from xlpy.reading.rules.load_headers import DEMAND, PICKUP, Clarity, LoadHeader, load_header
from xlpy.reading.stop_lists.list_column import ListColumn
from xlpy.reading.stop_lists.stops import StopList

_NOT_USED = "column-not-used"


class LoadColumn(NamedTuple):
    """A filled column whose header may mean a load. Stops that are left out have no problems."""

    column: ListColumn
    header: LoadHeader
    loads: Loads

    @property
    def is_numeric(self) -> bool:
        """Whether at least half of what it holds are loads."""
        doubtful = self.loads.doubtful
        return len(self.loads.figures) + len(doubtful) >= len(self.loads.problems.keys() - doubtful)


def limited_kinds(settings: Settings) -> list[Settings]:
    """Return the settings of each kind of truck whose capacity counts."""
    return [own for own in settings.for_each_kind() if own.capacity and settings.use_demand]


def load_columns(
    known: StopList, taken: Collection[Cell | None], settings: Settings
) -> list[LoadColumn]:
    """Return the columns that may hold loads, but for those whose header cells are taken."""
    found, is_limited = [], bool(limited_kinds(settings))
    for column in known.other_columns:
        if column.header_cell not in taken and (header := load_header(column.header)):
            loads = read_loads(column, settings.decimal_mark, is_limited=is_limited)
            loads = in_one_unit(loads, column)
            problems = {n: p for n, p in loads.problems.items() if known.stops[n].included}
            if loads.figures or loads.doubtful or (problems and header.clarity == Clarity.NAMED):
                found.append(LoadColumn(column, header, loads._replace(problems=problems)))
    return found


def add_loads(known: StopList, columns: Sequence[LoadColumn], settings: Settings) -> list[Cell]:
    """Give a list's stops their demands and pickups, and return the headers that were read.

    Raises InputError with the bad cells, or if it is unclear what a capacity limits.
    """
    limited = limited_kinds(settings)
    units = {
        unit: own.cells.get("capacity") for own in limited if (unit := unit_of_load(own.capacity))
    }
    columns = [each for each in columns if limited or each.header.clarity < Clarity.VAGUE]
    chosen: dict[str, LoadColumn] = {}
    checks: list[Check] = []
    for role in (DEMAND, PICKUP):
        rivals = [c for c in columns if c.header.role == role]
        fitting = [c for c in rivals if _may_be_read(c, is_limited=bool(limited))]
        if fitting:
            chosen[role] = _choose(fitting, units, is_limited=bool(limited))
            checks += _about(chosen[role], fitting)
        checks += [_unread(c, role in chosen) for c in rivals if c not in fitting]
    problems = [p for c in chosen.values() for p in c.loads.problems.values()]
    stated: list[tuple[str, str, Cell | None]] = [
        (c.column.title, *at) for c in chosen.values() for at in c.loads.units.items()
    ]
    # A capacity in another unit of weight is converted afterwards.
    usual = stated[0][1] if stated else ""
    stated += [("Capacity", u, at) for u, at in units.items() if chosen and not converts(u, usual)]
    if clash := _unit_clash(stated):
        if limited or any(len(c.loads.units) > 1 for c in chosen.values()):
            problems.append(clash)
        else:
            column = chosen.pop(PICKUP).column
            checks = [check for check in checks if check.cell != column.header_cell]
            checks.append(_ignored(column, f"{clash.cause} {clash.mend}"))
    if problems and settings.use_demand:
        raise InputError(*problems)
    for role, each in chosen.items():
        unit = next(iter(each.loads.units), None)
        for n, figure in each.loads.figures.items():
            stop, load = known.stops[n], with_unit(figure, unit)
            known.stops[n] = (
                replace(stop, demand=load) if role == DEMAND else replace(stop, pickup=load)
            )
    judged = {c.column.header_cell for c in columns}
    if DEMAND in chosen and (marked := find_collections(known.other_columns)):
        checks += _collect(known, marked, chosen[DEMAND].column)
        judged |= {marked.column.header_cell} if marked.ways else set()
    known.checks = [c for c in known.checks if c.code != _NOT_USED or c.cell not in judged]
    known.checks += checks if settings.use_demand else []
    return [each.column.header_cell for each in chosen.values()]


def _collect(known: StopList, marked: Collections, quantities: ListColumn) -> list[Check]:
    """Make pickups of the quantities of the stops marked as collections, and say so."""
    stops, column = known.stops, marked.column
    outcomes: dict[str, list[int]] = {}
    for n in (
        n for n in (*marked.ways, *marked.remarks) if stops[n].demand and not stops[n].pickup
    ):
        stop, way = stops[n], "still taken as delivered"
        if n in marked.ways:
            has_both = DEMAND in marked.ways[n]
            way = "both delivered and picked up" if has_both else "picked up"
            stops[n] = replace(stop, demand=stop.demand if has_both else None, pickup=stop.demand)
        if stop.included:
            outcomes.setdefault(way, []).append(n)
    checks = []
    for way, rows in outcomes.items():
        marks = [*dict.fromkeys(f'"{column.texts[n]}"' for n in rows)]
        marks[5:] = ["the like"] * (len(marks) > 5)
        caveat = (
            f"At {counted(len(rows), 'stop')} marked {listing(marks)} under "
            f"{column.title}, {quantities.title} is {way}."
        )
        message = f"{caveat} To leave no doubt, give the columns Demand and Pickup."
        if marked.is_marking and rows[0] not in marked.ways:
            message = f"{caveat} xlpy can't tell which way that goes. Write Delivery or Pickup."
        cell = column.cell(rows[0])
        checks.append(Check("loads-assumed", message, cell, caveat=caveat, leads=True))
    return checks


def _may_be_read(each: LoadColumn, *, is_limited: bool) -> bool:
    header, loads = each.header, each.loads
    if header.clarity == Clarity.NAMED:
        # "Pickup" may head addresses or yes and no, and "Demand" high and low.
        is_wanted = is_limited and (header.role == DEMAND or bool(loads.figures))
        return each.is_numeric or is_wanted
    if is_limited:
        return each.is_numeric
    is_sound = not loads.problems and len(loads.units) < 2
    return header.clarity == Clarity.COUNTED and is_sound


def _choose(
    rivals: Sequence[LoadColumn], units: Collection[str], *, is_limited: bool
) -> LoadColumn:
    """Return the column that counts: the one in the capacity's unit, or the clearest."""

    def rank(each: LoadColumn) -> tuple[bool, bool, bool, bool]:
        own, clarity = each.loads.units.keys(), each.header.clarity
        fits = any(converts(unit, other) for unit in own for other in units)
        differs = bool(units and own and not fits)
        return differs, clarity > Clarity.NAMED, own.isdisjoint(units), clarity == Clarity.VAGUE

    best, *others = sorted(rivals, key=rank)
    if is_limited and (tied := [other for other in others if rank(other) == rank(best)]):
        titles = listing([each.column.title for each in (best, *tied)])
        cause = f"{titles} could each be the load that Capacity limits."
        mend = (
            f"Head only the one that counts {best.header.role}, or give Capacity its unit, as in "
            "1200 kg."
        )
        raise InputError(Fault(cause, mend, tied[0].column.header_cell))
    return best


def _about(chosen: LoadColumn, rivals: Sequence[LoadColumn]) -> list[Check]:
    """Say what was read, and warn if another column might have been meant, or none."""
    column, role, loads = chosen.column, chosen.header.role, chosen.loads
    total = " ".join([load_text(sum(loads.figures.values())), *loads.units][:2])
    message = (
        f"The loads of {counted(len(loads.figures), 'stop')} were read as {role} from "
        f"{column.title}: {total} in all."
    )
    checks = [Check("loads-found", message, column.header_cell, is_warning=False), *loads.checks]
    said = f"The {role.lower()}s are those under {column.title}"
    for other in (rival.column for rival in rivals if rival is not chosen):
        caveat = f"{said}, and the tours ignore {other.title}."
        message = (
            f"{caveat} Only one measure of load is kept to. To plan by the other, head it {role}, "
            "and give this one another header."
        )
        checks.append(Check(_NOT_USED, message, other.header_cell, caveat=caveat, leads=True))
    if len(rivals) == 1 and chosen.header.clarity > Clarity.COUNTED:
        message = f"{said}. If that is right, head it {role}. If not, give it another header."
        checks.append(Check("loads-assumed", message, column.header_cell, caveat=f"{said}."))
    return checks


def _unread(each: LoadColumn, has_other: bool) -> Check:
    role = each.header.role
    if problem := next(iter(each.loads.problems.values()), None):
        return _ignored(each.column, f"{problem.cell}: {problem.cause} {problem.mend}")
    if has_other:
        return _ignored(each.column, f"To plan by it, make it the only column headed {role}.")
    return _ignored(each.column, f"To have it applied, head it {role}, and set Capacity.")


def _ignored(column: ListColumn, advice: str) -> Check:
    message = (
        f"The column {column.title} looks like loads, but isn't applied. {advice} If it is no "
        "load, give it another header."
    )
    caveat = f"The tours ignore {column.title}."
    return Check(_NOT_USED, message, column.header_cell, caveat=caveat, leads=True)


def _unit_clash(stated: Sequence[tuple[str, str, Cell | None]]) -> Fault | None:
    """Return the fault if two units are stated. Each comes with what it is of, and its cell."""
    for name, unit, cell in stated[1:]:
        first_name, first_unit, first_cell = stated[0]
        if unit != first_unit:
            where = f" ({first_cell})" if first_cell else ""
            other = f"{first_name} is " if first_name != name else "elsewhere "
            cause = f"{name} is in {unit} here, but {other}in {first_unit}{where}."
            mend = f"Retype it in {first_unit}, so that loads and capacities are in one unit."
            return Fault(cause, mend, cell)
    return None
