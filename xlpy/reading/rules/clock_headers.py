"""What a header in a list of stops says about the clock: which column it is, and its unit."""

from __future__ import annotations

import re
import unicodedata

from xlpy.model.load_units import load_unit
from xlpy.reading.text.words import UNITS, plain

OPENS, CLOSES, WINDOW, SERVICE = "Opens", "Closes", "Window", "Service"
DAY = "Day"

# A header is made of one role's own words, and any of the words that go with them.
_BESIDE = (
    "time times hour hours date datetime at of the by in delivery deliver arrival arrive visit "
    "customer store stop site window windows tw timewindow slot service de hora horario heure "
    "ventana janela zeitfenster เวลา delivered collect collection pickup receiving must be "
    "appt appointment anlieferung lieferung lieferzeit livraison entrega"
)
_ENDS = {
    OPENS: "opens open opening earliest early ready available start starts begin from after "
    "opentime readytime starttime twstart apertura abertura inicio desde ouverture début von "
    "öffnet เปิด เวลาเปิด",
    CLOSES: "closes close closing latest late due deadline end ends finish to until till before "
    "closetime duetime duedate endtime twend cierre fechamento fin fim hasta fermeture bis "
    "schliesst cutoff ปิด เวลาปิด",
}
_WHOLE = {
    WINDOW: "window windows tw timewindow slot timeslot hours time times opening open business "
    "receiving working delivery appointment zeitfenster öffnungszeiten horario horaires ventana "
    "booking booked store shop trading access collection pickup janela créneau de "
    "appt anlieferzeit lieferzeit venstertijd venstertijden tijdvenster levertijd "
    "ช่วงเวลา เวลาทําการ",
    SERVICE: "service servicetime unloading unload loading dwell handling stay duration stop visit "
    "time on site at servicio serviço tiempo tempo temps durée de servicezeit standzeit "
    "entladezeit svc offload offloading tip tipping drop onsite turnaround per เวลาบริการ "
    "lostijd abladezeit descarga déchargement scarico di",
}
# These name a service time only beside a unit or a word for time.
_PLACES = {"stop", "site", "onsite", "visit", "drop", "tip", "descarga", "déchargement", "scarico"}
_TIME = {"time", "tiempo", "tempo", "temps"}
_NO_SERVICE_ALONE = {"on", "at", "de", "di", "per", *_TIME, *_PLACES}
_DAY = re.compile(
    r"((delivery|deliver|visit|service|due|appt|appointment) )?(day|date)|weekday|deliver on"
)
# Phrases that say what one word does.
_PHRASES = {
    r"\bnot? (before|earlier than)\b": "earliest",
    r"\bnot? (after|later than)\b|\bcut.off\b": "latest",
    r"\b((required|needed|wanted|(?<=deliver )|(?<=delivery )|(?<=delivered )|(?<=arrive )"
    r"|(?<=arrival )|(?<=collect )) ?by)$": " latest",
    r"^(mins?|minutes) (on|at|per) (.+)": r"time \2 \3 min",
    # Anywhere else, Van is a truck and Tot a total.
    r"^(\w*tijd\w*|levering) van(af)?$": "earliest",
    r"^(\w*tijd\w*|levering) tot$": "latest",
}
# These alone head other things too, so they count only as a pair.
_VAGUE = {"start", "starts", "begin", "from", "after", "end", "ends", "finish", "to", "before"}
_VAGUE |= {"early", "late", "available", "fin", "von", "bis", "date"}
_GOODS = {"deliver", "delivered", "delivery", "collect", "collection", "pickup", "be", "customer"}
_GOODS |= {"store", "stop", "site", "visit", "anlieferung", "lieferung", "livraison", "entrega"}
_BRACKETS = re.compile(r"[(\[].*?[)\]]")


def _words(header: str) -> list[str]:
    text = re.sub(r"hh?[:.]?mm(:ss)?", "", _BRACKETS.sub(" ", plain(header)))
    for phrase, word in _PHRASES.items():
        text = re.sub(phrase, word, text.strip())
    return [word for word in re.split(r"[\s.:*?/-]+", text) if word]


def roles_of(header: str) -> list[str]:
    """Return what a column may be by its header, the likeliest first. Its cells settle which."""
    if any(load_unit(inner[1:-1]) for inner in _BRACKETS.findall(header)):
        return []
    words = _words(header)
    has_unit = bool(unit_of(header))
    if len(words) > 1 and words[-1] in UNITS["time"] and words[-1] not in ("day", "days"):
        words = words if words[-1] == "hours" and "service" not in words else words[:-1]
        words = words[:-1] if words[-1] == "in" else words
    said = set(words)
    ends = {role: set(unicodedata.normalize("NFKC", own).split()) for role, own in _ENDS.items()}
    named = said - set(_BESIDE.split())
    roles = []
    if said and said <= set(_WHOLE[WINDOW].split()):
        roles.append(WINDOW)
    # "Open to" and "Available until" say when a stop closes.
    leads = {"open", "opening", "available", "ready"}
    if named & ends[CLOSES] and named <= ends[CLOSES] | leads:
        roles.append(CLOSES)
    elif named and named <= ends[OPENS]:
        roles.append(OPENS)
    is_service = said - _NO_SERVICE_ALONE or ((has_unit or said & _TIME) and said & _PLACES)
    if is_service and said - {"hours"} <= set(_WHOLE[SERVICE].split()) and said != {"hours"}:
        roles.append(SERVICE)
    return roles


def names_day(header: str) -> bool:
    """Return whether a header, such as ``Delivery date``, says on which day the windows hold."""
    return bool(_DAY.fullmatch(" ".join(_words(header))))


def names_appointments(header: str) -> bool:
    """Return whether a lone time under a header, such as ``Appt time``, is a whole window."""
    return not {"appt", "appointment"}.isdisjoint(_words(header))


def is_vague(header: str) -> bool:
    """Return whether a header, such as ``From``, names an end of a window only beside the other."""
    return set(_words(header)) <= _VAGUE


def may_be_no_time(header: str) -> bool:
    """Return whether only To or From speaks of the clock, as in ``Deliver to``."""
    return set(_words(header)) - _GOODS <= {"to", "from", "von", "bis", "desde", "hasta"}


def is_own(header: str) -> bool:
    """Return whether this is a header of the template, whose column can mean nothing else."""
    return _words(header) in (["opens"], ["closes"]) or plain(header) == "service (min)"


def unit_of(header: str) -> str | None:
    """Return the unit that a header gives to plain numbers, as ``Opens (h)`` and ``due_min`` do."""
    text = plain(header)
    if re.search(r"\bhhmm\b", text):
        return "hhmm"
    if re.search(r"\bhh?\.mm\b", text):
        return "h.mm"
    words = (
        re.findall(r"[^\s()\[\].,]+", " ".join(_BRACKETS.findall(text))) or _words(header)[1:][-1:]
    )
    if words == ["hours"] and _words(header)[0] in ("opening", "closing", "open"):
        return None
    return next((unit for word in words if (unit := UNITS["time"].get(word, "d")) != "d"), None)
