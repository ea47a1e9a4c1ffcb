"""What the words in titles, headers and sheet names say about a matrix."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable
from functools import cache, lru_cache
from typing import Literal, TypeAlias

from xlpy.reading.text.languages import LANGUAGES

Measure: TypeAlias = Literal["distance", "time"]
Topic: TypeAlias = Literal["distance", "time", "other"]

MEASURES: tuple[Measure, ...] = ("distance", "time")

# Each unit as a fraction of a km or an hour. Dividing, not multiplying by a rounded 1/60, keeps
# 138 min exactly 2.3 h.
SIZES: dict[Measure, dict[str, tuple[float, float]]] = {
    "distance": {"km": (1, 1), "mi": (1.609344, 1), "m": (1, 1000), "ft": (0.3048, 1000)},
    "time": {"d": (24, 1), "h": (1, 1), "min": (1, 60), "s": (1, 3600)},
}
UNIT_NAMES = {
    **{"km": "km", "mi": "miles", "m": "metres", "ft": "feet"},
    **{"d": "days", "h": "hours", "min": "minutes", "s": "seconds"},
}

# Thai, Lao, Khmer and Chinese put no spaces between words.
_UNSPACED = re.compile("[\u0e00-\u0eff\u1780-\u17ff\u3040-\u9fff]")
_BRACKETS = re.compile(r"[(\[]([^)\]]*)[)\]]")
_SEPARATORS = re.compile(r"[\s()\[\],.:;/\\=*\-–—]+")
_RATE = r"\b(?:km|mi|miles|h|hr|hours?|min|l) ?(?:/|per) ?(?:h\b|hr|hour|km|100)"
_IDIOMS = re.compile(
    r"\.(csv|tsv|txt|xls\w?|ods)\b|['’]s\b|\b(last|first|per|by|rush|peak) (mile|hour)\b"
)
_BEFORE_UNIT = ("in", "en", "em", "dalam", "unit", "units")
_MOST_HEADER_WORDS = 5
_SUMMARY = (
    r"(?:(?:grand|row|column|col|sub) ?)?(?:totals?|sums?|σ|∑|averages?|avg|mean|min|max|minimum"
    r"|maximum|count|notes?|remarks?|comments?|check|demand|leave|enter|in|out"
    r"|lat|latitude|lon|lng|longitude|weight|load|kg|qty|quantity|pallets|nearest|farthest"
    r"|{}|[<>=≤≥]+)"
    r"(?: (?:of|per|km|h|hours|min|minutes|distances?|times?|from|to|in|out|once|rows?|columns?"
    r"|demands?|loads?|weight|kg|pallets))*"
)


@lru_cache(maxsize=4096)
def plain(text: str) -> str:
    """Return text in lower case and one Unicode form, with words apart as in ``time_min``."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", unicodedata.normalize("NFKC", text))
    return " ".join(re.sub(r"real.time", "", spaced.casefold()).split())


def _unaccented(text: str) -> str:
    letters = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFD", text))
    return unicodedata.normalize("NFC", letters).translate(str.maketrans("ıđł", "idl"))


def _words(kind: str) -> set[str]:
    """Return every language's words of a kind. Longer ones may be typed without their accents."""
    words = {plain(word) for each in LANGUAGES.values() for word in getattr(each, kind).split()}
    return words | {_unaccented(word) for word in words if len(word) > 4}


UNITS = {
    measure: {word: unit for unit in sizes for word in _words(unit)}
    for measure, sizes in SIZES.items()
}
_EVERYDAY = _words("everyday")


@cache
def _pattern(kind: str) -> re.Pattern[str]:
    """Return what finds any word of a kind in plain text. A digit may touch it, as in time2."""
    words = sorted(_words(kind), key=lambda word: (-len(word), word))
    anywhere = [word.strip("*") for word in words if word[0] == "*" or _UNSPACED.match(word)]
    starting = [word for word in words if word.strip("*") not in anywhere]
    ends = [word[:-1] if word[-1] == "*" else rf"{word}(?![^\W\d])" for word in starting]
    rate = [_RATE] if kind == "other" else []
    return re.compile("|".join([rf"\b(?:{'|'.join(ends)})", *anywhere, *rate]))


def units_in(title: str, measure: Measure) -> set[str]:
    """Return the units that a title gives. Neither "30 min at borders" nor "km/h" gives one."""
    # A lone capital is a name, as in "Matrix M".
    text = _IDIOMS.sub("", plain(re.sub(r"(?<![^ ])[A-Z](?![^ ])", "?", title)))
    text = _pattern("other").sub("other", text)
    spellings = UNITS[measure]
    bracketed = {word for inner in _BRACKETS.findall(text) for word in _SEPARATORS.split(inner)}
    words = [word for word in _SEPARATORS.split(text) if word]
    is_header = len(words) <= _MOST_HEADER_WORDS and bool(_pattern(measure).search(text))
    found = set()
    for place, word in enumerate(words):
        before = words[place - 1] if place else ""
        is_amount = before.isdecimal() and words[max(place - 2, 0)] != "table"
        is_last = place == len(words) - 1 and spellings.get(word) != "d"
        is_joined = len(word) > 1 and f"_{word}" in title.casefold()
        ends_name = is_last and (before in ("", "matrix") or is_header or is_joined)
        follows_noun = is_last and _pattern(measure).search(before)
        is_set_off = word in bracketed or before in _BEFORE_UNIT or ends_name or follows_noun
        if word in spellings and not is_amount and (is_set_off or word not in _EVERYDAY):
            found.add(spellings[word])
    for word in sorted(spellings, key=len, reverse=True) if _UNSPACED.search(text) else ():
        # Short words of an alphabet, unlike Chinese ones, turn up within other words.
        if _UNSPACED.match(word) and len(word) > (1 if word >= "\u3040" else 3) and word in text:
            found.add(spellings[word])
            text = text.replace(word, "")
    return found


@lru_cache(maxsize=4096)
def topic_of(title: str) -> Topic | None:
    """Return what a title says that its matrix holds, if it says one thing."""
    text = plain(title)
    nouns = {kind: match for kind in (*MEASURES, "other") if (match := _pattern(kind).search(text))}
    named = [measure for measure in MEASURES if measure in nouns]
    bracketed = " ".join(f"({inner})" for inner in _BRACKETS.findall(text))
    by_unit = [measure for measure in MEASURES if units_in(bracketed, measure)]
    if other := nouns.get("other"):
        # "Distances for the fuel trucks" are distances, but "Time cost" is a cost.
        between = [text[nouns[measure].end() : other.start()] for measure in named]
        is_about_other = not set(named) & set(by_unit) or _pattern("time").search(other[0])
        if is_about_other and not any(len(words.split()) > 1 for words in between):
            return "other"
    if named == ["distance"] and _is_measured_in_time(title, text[nouns["distance"].end() :]):
        return "time"
    if len(named) == 1:
        return named[0]
    by_unit = by_unit or [measure for measure in MEASURES if units_in(title, measure)]
    return by_unit[0] if len(by_unit) == 1 else None


def _is_measured_in_time(title: str, after_noun: str) -> bool:
    """Return whether a title is like "Distance matrix (minutes)"."""
    rest = _SEPARATORS.split(_IDIOMS.sub("", after_noun))[1:]
    words = [word for word in rest if word and word not in ("matrix", *_BEFORE_UNIT)]
    if len(words) != 1 or UNITS["time"].get(words[0], "d") == "d" or units_in(title, "distance"):
        return False
    # "distance_min" may be the least distance, and "Distance(s)" a plural.
    return words[0] not in _EVERYDAY or "(min)" in after_noun or " in " in after_noun


def is_word_for(measure: Measure, word: str) -> bool:
    """Return whether one plain word names a measure, or one of its units."""
    is_unit = word in UNITS[measure] and word not in _EVERYDAY - {"m", "mi", "h", "min", "s"}
    return is_unit or bool(_pattern(measure).search(word))


def is_straight_line(title: str) -> bool:
    """Return whether a title says that its distances are as the crow flies."""
    return bool(_pattern("straight").search(plain(title)))


def is_way_back(header: str) -> bool:
    """Return whether a column's header says that its figures are for the opposite direction."""
    return bool(_pattern("back").search(plain(header)))


@cache
def _leg_end_patterns() -> dict[str, re.Pattern[str]]:
    def any_of(words: Iterable[str]) -> str:
        return "|".join(sorted({_unaccented(word).replace(" ", " ?") for word in words}))

    # A short word must stand apart, or "node" would be "no" and the French "de".
    places = _words("place")
    short = {word for word in places if len(word) < 3 and not _UNSPACED.match(word)} - {"id"}
    before = f"(?:(?:{any_of(places - short)}) ?|(?:{any_of(short)}) ){{0,2}}"
    after = f"(?: ?(?:{any_of(places - short)})| (?:{any_of(short)})){{0,2}}"
    marks = {side: any_of(_words(side)) for side in ("start", "end")}
    marks |= {"first": "[1aiu]", "second": "[2bjv]"}
    return {side: re.compile(f"{before}(?:{mark}){after}") for side, mark in marks.items()}


@lru_cache(maxsize=4096)
def leg_ends(header: str) -> tuple[str, ...]:
    """Return the ends of a leg that a header may name.

    They are ``start`` as in "Origin city" and ``end``, or only ``first`` as in "City 1" and
    ``second``.
    """
    text = re.sub(r"[\s.:#'’-]+", " ", _unaccented(_BRACKETS.sub("", plain(header)))).strip()
    return tuple(side for side, pattern in _leg_end_patterns().items() if pattern.fullmatch(text))


@cache
def _summary() -> re.Pattern[str]:
    return re.compile(_SUMMARY.format("|".join(sorted(_words("totals")))))


def is_summary(label: str) -> bool:
    """Return whether a label heads totals or notes, as "Row total (km)" does."""
    return bool(_summary().fullmatch(_BRACKETS.sub("", plain(label)).strip(" .:")))


_TOTALS = {"total", "totals", "sum", *_words("totals")}


def says_total(label: str) -> bool:
    """Return whether a label begins or ends with a word for total, as "Total drops" does."""
    words = _SEPARATORS.split(plain(label).strip(" .:"))
    return words[0] in _TOTALS or words[-1] in _TOTALS
