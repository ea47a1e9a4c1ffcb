"""The units in which planners give loads, and how weights convert."""

from __future__ import annotations

import re
from collections.abc import Iterable

from xlpy.model.words import name_key
from xlpy.sheets.book import Quantity

_SPELLINGS = {
    "kg": "kgs kilo kilos kilogram kilograms kilogramm kilogramos кг กก กิโลกรัม 公斤 千克 キロ",
    "t": "ton tons tonne tonnes tonnen tonelada toneladas tonnellate tấn т тонн ตัน 吨 噸 トン 톤",
    "g": "gram grams",
    "lb": "lbs pound pounds",
    "m³": "cbm cum м3 ลบม 立方米",
    "ft³": "cuft cft",
    "litres": "l ltr litre liter liters litros litri л ลิตร 升",
    "gallons": "gal gallon",
    "ldm": "lademeter",
    "pallets": "pallet pal plt plts palette paletten palettes palet palets palés palety paletes "
    "bancali паллеты паллет поддоны พาเลท 托盘 パレット 팔레트",
    "boxes": "box case cases carton cartons ctn ctns cajas caixas kartons коробки กล่อง 箱",
    "parcels": "parcel package packages pakete colis colli paquetes bultos paczki koli",
    "crates": "crate kisten kratten ลัง",
    "cages": "cage rollcages rolcontainer rolcontainers rollcontainer rollcontainers rollbehälter",
    "bags": "bag sack sacks",
    "drums": "drum barrel barrels keg kegs",
    "pieces": "piece pcs pc item items stück stk piezas stuks szt adet шт ชิ้น 件 個 개",
    "people": "passengers persons pax seats",
}
_UNITS = {
    name_key(word): unit for unit, words in _SPELLINGS.items() for word in (unit, *words.split())
}
_KG = {"g": 0.001, "kg": 1.0, "t": 1000.0, "lb": 0.45359237}
_NUMBER_AND_WORD = re.compile(r"(.*?\d)\s*([^\W\d].*)")


def load_unit(word: str) -> str | None:
    """Return the unit that a word spells, such as ``kg`` for "Kilos", if it is one."""
    return _UNITS.get(re.sub(r"[.^]", "", name_key(word)))


def split_unit(text: str) -> tuple[str, str | None]:
    """Return ``12`` and ``kg`` for "12 kg". A text that ends in no unit comes back whole."""
    match = _NUMBER_AND_WORD.fullmatch(text)
    return (match[1], unit) if match and (unit := load_unit(match[2])) else (text, None)


def unit_of_load(load: object) -> str | None:
    """Return the unit that came with a load or a capacity, if any did."""
    return load_unit(load.unit) if isinstance(load, Quantity) else None


def with_unit(load: float, unit: str | None) -> float:
    """Return a load that remembers its unit, so that it can be compared and written again."""
    return Quantity.of(load, unit) if unit else float(load)


def converts(unit: str, other: str) -> bool:
    """Return whether two units are alike, or weights. Beside pounds, a ton has three sizes."""
    return unit == other or ({unit, other} <= _KG.keys() and {unit, other} != {"t", "lb"})


def in_unit(load: float, unit: str) -> float:
    """Return a load in a unit, or as it is if its own doesn't convert to that."""
    own = unit_of_load(load)
    if not own or own == unit or not converts(own, unit):
        return load
    return with_unit(float(f"{load * _KG[own] / _KG[unit]:.12g}"), unit)


def header_with_unit(name: str, loads: Iterable[object]) -> str:
    """Return ``Demand (kg)`` if the loads came in that one unit, and otherwise the bare name."""
    units = set(map(unit_of_load, loads)) - {None}
    return f"{name} ({units.pop()})" if len(units) == 1 else name
