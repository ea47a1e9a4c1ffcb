"""What a header in a list of stops says about loads: which way they go, and in what unit.

To teach xlpy another header, add its word here. Case, accents and punctuation don't matter.
"""

from __future__ import annotations

import re
from enum import IntEnum
from typing import NamedTuple

from xlpy.model.load_units import load_unit
from xlpy.reading.stop_lists.stop_words import words_in

DEMAND, PICKUP = "Demand", "Pickup"


class Clarity(IntEnum):
    """How surely a header means a load. The lowest is the surest."""

    NAMED = 0  # Demand, Returns
    COUNTED = 1  # Pallets
    MEASURED = 2  # Weight, which may be the stop's importance
    VAGUE = 3  # Amount, which may be money


class LoadHeader(NamedTuple):
    """A header's meaning. ``role`` is ``DEMAND`` or ``PICKUP``."""

    role: str
    clarity: Clarity
    unit: str | None


_WORDS = {
    "demand": "demand demands demanda demande domanda bedarf nachfrage liefermenge vraag popyt "
    "zapotrzebowanie permintaan talep nhucau спрос потребность ความต้องการ อุปสงค์ ຄວາມຕ້ອງການ "
    "តម្រូវការ 需求 需求量 需要 需要量 配送量 수요 수요량 linehaul",
    "pickup": "pickup pickups returns backhaul backhauls backload backloads uplift uplifts empties "
    "recogida recogidas devoluciones "
    "coleta recolha devolucoes ramassage collecte retours abholung abholmenge retoure retouren "
    "leergut ritiro resi ophalen odbior zwroty pengambilan retur toplama iade thugom возврат забор "
    "รับคืน รับกลับ ຮັບຄືນ 取货 取货量 取貨量 退货 回收量 集荷 集荷量 수거 수거량 반품",
    # These say only which way the goods go, and alone may head a number or a date.
    "out": "delivery deliveries deliver delivered drop drops dropoff dropoffs order ordered "
    "out outbound outgoing outward "
    "shipment entrega livraison lieferung consegna levering dostawa pengiriman teslimat доставка",
    "back": "collect collection collections collected return returned retour back inbound "
    "incoming inward uplifted",
    "load": "load loads cargo carga ladung carico lading ładunek muatan yuk груз",
    "measure": "weight weights wt volume vol cube quantity qty units peso volumen cantidad "
    "quantidade poids quantite gewicht menge quantita hoeveelheid waga ilosc berat agırlık "
    "miktar miktarı khoiluong trongluong soluong вес объем количество "
    "น้ำหนัก ปริมาณ ນ້ຳໜັກ ទម្ងន់ 重量 数量 "
    "體積 体积 무게 중량 수량",
    "vague": "amount size q จำนวน jumlah aantal anzahl",
    "filler": "in of to the total no number num nr count gross net daily customer stop de en em",
}
_KINDS = {word: kind for kind, words in _WORDS.items() for word in words_in(words)}
_PHRASES = re.compile(
    r"\b(pick(?:ed)? up|drop off|back (?:load|haul)|p u|nhu cau|thu gom"
    r"|(?:khoi|trong|so) luong)s?\b"
)
# "To deliver" is a quantity, and "Deliver to" a place.
_TO_DO = {
    r"\bto (be )?(deliver(ed)?|drop(ped)?(off)?|(un|off)load(ed)?)\b": "demand",
    r"\bto (be )?(collect(ed)?|return(ed)?)\b": "pickup",
    r"\ba (livrer|decharger|entregar|descargar)\b": "demand",
    r"\ba (reprendre|collecter|enlever|ramasser|recoger)\b": "pickup",
}
# These say which way only at the end, as in "Pallets in", and less surely.
_LAST_WORDS = {"in": "back", "on": "back", "off": "out"}
_BRACKETS = re.compile(r"[(\[](.*?)[)\]]")
_WAYS = {"demand": DEMAND, "out": DEMAND, "pickup": PICKUP, "back": PICKUP}
_SHORT_MARKS = {
    "del": "out",
    "deliv": "out",
    "dlv": "out",
    "col": "back",
    "coll": "back",
    "pu": "back",
}
_AMOUNTS = ("unit", "measure", "load")
COUNTED_UNITS = ("pallets", "boxes", "parcels", "crates", "cages", "bags", "drums")


def header_unit(header: str) -> str | None:
    """Return the unit that a header states, as "Demand (kg)" and "capacity_pallets" do."""
    words = [*_BRACKETS.findall(header), *re.split(r"[\W_]+", header), *words_in(header), header]
    return next(filter(None, map(load_unit, words)), None)


def load_header(header: str) -> LoadHeader | None:
    """Return what a header says, if every word of it is about a load."""
    words, unit = _words(_BRACKETS.sub(" ", header)), header_unit(header)
    is_hinted = len(words) > 1 and words[-1] in _LAST_WORDS and _kind(words[-2]) in _AMOUNTS
    if is_hinted:
        words[-1] = _LAST_WORDS[words[-1]]
    kinds = {_kind(word) for word in words} - {"filler"}
    # "Quantity (pickup)" says in brackets which way.
    kinds |= {_kind(word) for word in _words(header)} & _WAYS.keys()
    if not kinds or None in kinds or ("out" in kinds and kinds & {"pickup", "back"}):
        return None
    # "Load no" is a reference, and "Load (%)" a share of some capacity.
    if words[-1:] in (["no"], ["number"], ["num"], ["nr"]) or "%" in header:
        return None
    role = PICKUP if kinds & {"pickup", "back"} else DEMAND
    if kinds & {"demand", "pickup"}:
        return LoadHeader(role, Clarity.NAMED, unit)
    if is_hinted:
        return LoadHeader(role, Clarity.MEASURED if role == PICKUP else Clarity.COUNTED, unit)
    has_way, has_measure = kinds & {"out", "back"}, unit or kinds & {"measure", "load"}
    # "Case" and "Parcel" may head a reference too.
    is_counted = unit in COUNTED_UNITS and " ".join(words) not in (
        "box",
        "case",
        "parcel",
        "package",
    )
    if is_counted or "load" in kinds or (has_way and has_measure):
        return LoadHeader(role, Clarity.COUNTED, unit)
    if has_measure:
        # A lone letter, such as T, is more likely a name than a unit.
        return None if len(header) == 1 else LoadHeader(role, Clarity.MEASURED, unit)
    # "Order" and "Drop" count the stops.
    is_label = "vague" not in kinds and (len(words) != 1 or words[0].startswith(("order", "drop")))
    return None if is_label else LoadHeader(role, Clarity.VAGUE, unit)


def ways_in(text: str) -> set[str]:
    """Return the ways that a mark such as "Collection" or "Drop + pick-up" says that goods go."""
    words = [w for w in _words(text.replace("+", " ")) if w not in ("and", "only", "job", "order")]
    kinds = {_SHORT_MARKS.get(word) or _kind(word) for word in words} - {"filler", *_AMOUNTS}
    is_mark = kinds <= _WAYS.keys() and "no" not in words and words != ["back"]
    return {_WAYS[str(kind)] for kind in kinds} if is_mark else set()


def _words(text: str) -> list[str]:
    text = _PHRASES.sub(
        lambda m: m[1].replace("ed ", "").replace(" ", ""), " ".join(words_in(text))
    )
    for phrase, word in _TO_DO.items():
        text = re.sub(phrase, word, text)
    return text.split()


def _kind(word: str) -> str | None:
    if load_unit(word):
        return "unit"
    return (
        "filler" if word.isdecimal() else _KINDS.get(word) or _KINDS.get(word.rstrip("0123456789"))
    )
