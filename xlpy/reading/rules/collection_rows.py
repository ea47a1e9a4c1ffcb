"""Finds the rows of a list that a column such as Job marks as collections."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from xlpy.reading.rules.load_headers import DEMAND, PICKUP, ways_in
from xlpy.reading.stop_lists.list_column import ListColumn
from xlpy.reading.stop_lists.stop_words import mentions, words_in

_HEADERS = {"job", "task", "action", "activity", "operation", "service", "direction", "movement"}
_LETTERS = {"d": {DEMAND}, "c": {PICKUP}, "p": {PICKUP}}
_BOTH = {"both", "exchange", "swap"}
_ORDINARY = {"customer", "stop"}


class Collections(NamedTuple):
    """A column that marks collections, and the ways that goods go at each stop so marked.

    ``remarks`` are the stops whose way is in doubt: an unknown word stands among the marks, or a
    known one may mean something else, as it does under Notes or in "Pickup point".
    """

    column: ListColumn
    ways: dict[int, set[str]]
    remarks: list[int]
    is_marking: bool = False


def find_collections(columns: Sequence[ListColumn]) -> Collections | None:
    """Return the column that best tells collections from deliveries, if any does."""
    found = [each for each in map(_collections, columns) if each.ways or each.remarks]
    return max(
        found, key=lambda each: (len(each.ways), each.is_marking, len(each.remarks)), default=None
    )


def _collections(column: ListColumn) -> Collections:
    texts, header = [text.casefold() for text in column.texts], column.header
    is_kind = mentions(header, "kind") or not _HEADERS.isdisjoint(words_in(header))
    names_ways = len(ways_in(header)) == 2 or {*words_in(header)} in ({"d", "c"}, {"d", "p"})
    meanings = {text: {DEMAND, PICKUP} if text in _BOTH else ways_in(text) for text in set(texts)}
    # One D among Cs is the depot among its customers.
    is_lettered = names_ways or (is_kind and texts.count("d") > 1)
    if is_lettered and meanings.keys() <= {*_LETTERS, "", "depot"}:
        meanings |= _LETTERS
    elif is_lettered and "a" not in meanings:  # A to D are classes.
        meanings["d"] = {DEMAND}
    ways = {n: meanings[text] for n, text in enumerate(texts) if PICKUP in meanings[text]}
    is_paired = {DEMAND} in meanings.values()
    if not is_paired and all(texts[n] in _BOTH for n in ways):
        ways = {}
    if not (is_kind or names_ways or is_paired):
        return Collections(column, {}, [*ways])
    doubtful = {t for t in meanings if any(PICKUP in ways_in(word) for word in words_in(t))}
    marks = [t for t in texts if words_in(t) and t not in _ORDINARY and not mentions(t, "depot")]
    is_mostly_marks = 2 * sum(bool(meanings[text]) for text in marks) >= len(marks)
    is_marking = bool(ways or is_paired or names_ways) and (
        is_kind or names_ways or is_mostly_marks
    )
    if is_marking:
        doubtful |= {text for text in marks if not meanings[text]}
    remarks = [n for n, text in enumerate(texts) if text in doubtful and n not in ways]
    return Collections(column, ways, remarks, is_marking)
