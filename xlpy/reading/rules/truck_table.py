"""Finds the table of trucks, and says what each of its columns is.

To teach xlpy another header, add its word here. Case, accents and punctuation don't matter.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress

from xlpy.errors import InputError
from xlpy.model.load_units import load_unit
from xlpy.model.settings.tables import TABLE_HEADERS, TABLES_SHEET, TRUCKS_SHEET
from xlpy.model.words import name_key
from xlpy.reading.rules.load_headers import COUNTED_UNITS, load_header
from xlpy.reading.stop_lists.list_column import ListColumn
from xlpy.reading.stop_lists.stop_table import StopTable, find_stop_table
from xlpy.reading.stop_lists.stop_words import words_in
from xlpy.reading.text.cell_text import label_text
from xlpy.sheets.book import Book, Grid
from xlpy.sheets.marks import own_sheets

NAME, SWITCH, NOTE = "name", "switch", "note"

_SHEETS = (
    f"{TRUCKS_SHEET} vehicles truck vehicle vans van lorries lorry wagons wagon hgvs lgvs rigids "
    "artics camiones "
    "vehiculos veiculos caminhoes camions vehicules fahrzeuge lkw veicoli voertuigen pojazdy "
    "kendaraan araclar машины รถ รถบรรทุก 车辆 車輛 車両 차량"
)
# These may stand beside such a name, as in "Our trucks".
_BESIDE = {"our", "my", "the", "list", "of", "type", "types", "available", "today", "delivery"}
# Whole headers, without their spaces, by the setting that they give. The earlier is preferred.
_HEADERS = {
    NAME: "name truckname vehiclename truck vehicle van lorry wagon type trucktype "
    "vehicletype kind label "
    "truckid vehicleid id plate registration reg model nombre nome nom naam nama nazwa tipo typ "
    "fahrzeug название ชื่อ 名称 车型",
    "truck_count": "count truckcount vehiclecount numberoftrucks numberofvehicles nooftrucks "
    "noofvehicles numtrucks numvehicles numberavailable numavailable howmany quantity qty trucks "
    "vehicles anzahl cantidad quantidade quantite aantal liczba jumlah количество จำนวน 数量",
    "capacity": "capacity truckcapacity vehiclecapacity loadcapacity maxcapacity payload maxload "
    "maxpayload capacidad capacidade capacite capacita kapazitat nutzlast capaciteit ładownosc "
    "kapasitas kapasite вместимость грузоподъемность ความจุ 容量 载重 積載量 용량",
    "truck": "class truckclass vehicleclass fuelclass emepclass",
    "cost_per_truck": "costpertruck costpervehicle fixedcost fixedcosts fixkosten costofijo "
    "dayrate dailyrate rateperday costperday costday dailycost daycost perday standingcharge "
    "standingcost",
    "cost_per_km": "costperkm costkm kmcost perkm rateperkm priceperkm unitdistancecost "
    "ratekm costpermile costmile permile ratepermile ratemile pricepermile mileagerate costpermi",
    "cost_per_hour": "costperhour costperh costperhr costhour costhr costh hourlycost hourlyrate "
    "perhour rateperhour",
    "start": "start startdepot startlocation startstop startsat depot homedepot base from origin",
    "end": "end enddepot endlocation endstop endsat finish to destination",
    SWITCH: "include included available active use inservice",
    NOTE: "no nr # note notes comment comments remark remarks description help",
}
_KNOWN = {role: words_in(headers) for role, headers in _HEADERS.items()}
_SETTING_TABLES = {header for headers in TABLE_HEADERS.values() for header in headers}
# A price in these is a hundredth of what it seems.
_SMALL_CHANGE = re.compile(r"\b(cents?|ct|pence|p)\b", re.IGNORECASE)
_MONEY_PER = re.compile(r"^[$€£]\s*(/|per\b)")
_HOLDS = {"max", "maximum", "capacity", "payload", "holds", "carries", "space", "spaces", "places"}


def role_of(header: str) -> tuple[str, int] | None:
    """Return what a header gives, and its place among the headers that give that."""
    header = _MONEY_PER.sub("per ", header)
    bare = words_in(re.sub(r"[(\[].*?[)\]]", "", header))
    without_unit = [word for word in bare if word != "in" and not load_unit(word)]
    for words in () if _SMALL_CHANGE.search(header) else (words_in(header), bare, without_unit):
        key = "".join(words)
        for role, known in _KNOWN.items():
            if key in known and (words is not without_unit or role == "capacity"):
                return role, known.index(key)
    return ("capacity", len(_KNOWN["capacity"])) if is_bare_capacity(header) else None


def is_bare_capacity(header: str) -> bool:
    """Return whether a header gives a capacity by its unit, as "Pallets" and "Max kg" do.

    "Tonnes" and "Max weight" may be the truck's own weight, and "Litres" its tank.
    """
    words = words_in(header)
    units = [*map(load_unit, (word for word in words if word not in {*_HOLDS, "no", "of"}))]
    if len(units) != 1 or not units[0]:
        return False
    return units[0] in COUNTED_UNITS or not _HOLDS.isdisjoint(words)


def truck_sheets(book: Book) -> list[str]:
    """Return the planner's sheets that are named for trucks, the likeliest first."""
    names, ours = [*words_in(_SHEETS), name_key(TABLES_SHEET)], own_sheets(book)
    keys = {s: _sheet_key(s) for s in book.sheet_names if s not in ours}
    return sorted((s for s in keys if keys[s] in names), key=lambda s: names.index(keys[s]))


def _sheet_key(sheet: str) -> str:
    key = "".join(word for word in words_in(sheet) if word not in _BESIDE)
    # Only the sheet of that very name holds the setting tables.
    return "trucks" if key == name_key(TABLES_SHEET) != name_key(sheet) else key


def lookalikes(book: Book) -> Iterator[str]:
    """Yield the visible sheets of other names that seem to list trucks and their capacities."""
    known = {*truck_sheets(book), *own_sheets(book), *book.hidden}
    for sheet in (sheet for sheet in book.sheet_names if sheet not in known):
        with suppress(InputError):
            if table := _find_table(head := book.head(sheet)):
                headers = [label_text(value) for value in head.rows[table.top]]
                roles = _roles([h for h in headers if not load_header(h)])
                if "capacity" in roles and len(roles) > 1:
                    yield sheet


def truck_tables(book: Book) -> set[str]:
    """Return the sheets with a table of trucks, which mustn't pass for a matrix or for stops."""
    found = set()
    for sheet in truck_sheets(book):
        with suppress(InputError):
            found |= {sheet} if _find_table(book.head(sheet)) else set()
    return found


def truck_columns(grid: Grid) -> list[ListColumn]:
    """Return the columns of a sheet's table of trucks, or none if it has no such table."""
    if not (table := _find_table(grid)):
        return []
    columns = table.columns(grid, table.rows(grid))
    if name_key(grid.name) == name_key(TABLES_SHEET):
        return [column for column in columns if column.header not in _SETTING_TABLES]
    return columns


def _find_table(grid: Grid) -> StopTable | None:
    roles = [_roles([label_text(value) for value in row[:100]]) for row in grid.rows[:30]]
    # Start and End alone may head a list of legs.
    tops = [n for n, own in enumerate(roles) if own & {"truck_count", "capacity"} or NAME in own]
    tops = [n for n in tops if len(roles[n]) > 1 or "capacity" in roles[n]]
    if not tops:
        return None
    top = max(tops, key=lambda n: len(roles[n]))
    # A sheet called Truck may list that truck's stops, with a Name and a Quantity.
    headers = [label_text(value) for value in grid.rows[top][:100]]
    has_capacity = "capacity" in _roles([header for header in headers if not load_header(header)])
    if not has_capacity and find_stop_table(grid, is_for_stops=False):
        return None
    return StopTable(top, range(min(100, max(map(len, grid.rows[top:])))))


def _roles(headers: Sequence[str]) -> set[str]:
    found = (role_of(header) for header in headers if header and header not in _SETTING_TABLES)
    return {role for role, _ in filter(None, found)} - {NOTE, SWITCH}
