"""Warns of columns that look like rules for the tour, such as Priority, but that aren't applied."""

from __future__ import annotations

import re
from collections.abc import Sequence

from xlpy.cells import Cell
from xlpy.errors import Check
from xlpy.reading.text.words import plain

_RULES = {
    "a truck's capacity": r"capacity|capacities|payload|capacidade?|capacit[éeà]|kapazit[äa]e?t"
    r"|capaciteit|ładowność|kapasitas|kapasite|вместимость|грузоподъ[её]мность|ความจุ|容量|载重|용량",
    "a number of trucks": r"(number|num|no|nr|n|count|max)\.?( of)? (trucks?|vehicles?|vans?)"
    r"|(truck|vehicle|van) count|trucks|vehicles|vans|fleet|veh[ií]culos|v[ée]hicules|fahrzeuge",
    "loads": r"demands?|demanda|loads?|weights?|kg|tonnes?|tons?|qty|quantity|pallets?|volume[n]?"
    r"|cube|m3|amount|pick ?ups?|drop ?offs?|returns|peso|gewicht|poids|น้ําหนัก",
    "service times": r"service|unloading|loading|dwell|handling|stay|stop time|duration",
    "delivery windows": r"opens?|opening|closes?|closing|windows?|tw|ready|due|earliest|latest"
    r"|deadline|start|end|from|to|until|available|appointment|slot|hours|time|date|days?|eta",
    "a choice of stops": r"skip|exclude[d]?|active|inactive|cancell?ed|closed|enabled|omit|ignore",
    "rules about the order": r"priority|precedence|before|after|first|last",
    "trucks for single stops": r"truck|vehicle|drivers?|tail.?lift|lift.?gate|crane|hiab|moffett"
    r"|forklift|fridge|reefer|refrigerated|chilled|frozen|adr|hazmat|hazardous",
}
_MENDS = {
    "a truck's capacity": "To have it applied, set Capacity, or give it on a Trucks sheet. ",
    "a number of trucks": "To have it applied, set Truck count, or list them on a Trucks sheet. ",
    "loads": "To have it applied, give a number each under the header Demand or Pickup. ",
    "a choice of stops": "To leave a stop out, put no under the header Include. ",
    "service times": "To have it applied, give minutes under the header Service (min). ",
    "delivery windows": "To have it applied, give a time each under the headers Opens and Closes. ",
}
_NO_RULE = re.compile(r"\b(name|phone|mail|contact|notes?|zone|updated|modified|created)\b")


def unused_column(header: str, cell: Cell) -> Sequence[Check]:
    """Return the warning for a filled column that isn't read, if its header names a rule."""
    words = plain(header)
    rule = next((rule for rule, said in _RULES.items() if re.search(rf"\b({said})\b", words)), None)
    if not rule or _NO_RULE.search(words):
        return ()
    message = (
        f'The column "{header}" looks like {rule}, but xlpy doesn\'t apply it. The tours may break '
        f"what it asks for. {_MENDS.get(rule, '')}If it is no rule, give it another header."
    )
    caveat, leads = f'The tours ignore "{header}".', rule in ("loads", "a truck's capacity")
    return (Check("column-not-used", message, cell, caveat=caveat, leads=leads),)
