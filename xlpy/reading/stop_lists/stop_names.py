"""Names each stop of a list, and finds the one that it marks as the depot."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from xlpy.model.words import name_key
from xlpy.reading.stop_lists.degrees import read_coordinate
from xlpy.reading.stop_lists.list_column import ListColumn
from xlpy.reading.stop_lists.stop_table import headed
from xlpy.reading.stop_lists.stop_words import header_rank, mentions, words_in

_YES = {"yes", "y", "true", "1", "x"}
_NO = {"no", "n", "false", "0", ""}


def name_column(columns: Sequence[ListColumn]) -> ListColumn | None:
    """Return the column headed Name, or else the likely one that tells most stops apart."""
    likely = [*headed(columns, "name"), *_mentioning(columns, "name")]
    if likely and header_rank(likely[0].header, "name") == 0:
        return likely[0]
    return max(likely, key=_variety, default=None)


def code_column(columns: Sequence[ListColumn]) -> ListColumn | None:
    """Return what best tells stops apart where names don't: an order number, say, or any text."""
    codes = [*headed(columns, "number"), *headed(columns, "code"), *_mentioning(columns, "code")]
    texts = [c for c in columns[:2] if all(_is_text(text) for text in c.texts)]
    telling = [column for column in (*codes, *texts) if 2 * _variety(column) > len(column.rows)]
    return max(telling, key=_variety, default=None)


def told_apart(names: Sequence[str], codes: Sequence[str]) -> list[str]:
    """Return the names, with its code or else a count after each repeat: ``Pakse (2)``."""
    taken, seen = set(map(name_key, names)), Counter[str]()
    apart = []
    for name, code in zip(names, codes, strict=True):
        seen[name_key(name)] += 1
        count, new = seen[name_key(name)], name
        if count > 1:
            new = f"{name} ({code if code and code != name else count})"
            while name_key(new) in taken:
                new, count = f"{name} ({count})", count + 1
            taken.add(name_key(new))
        apart.append(new)
    return apart


def marked_depots(columns: Sequence[ListColumn]) -> list[int]:
    """Return the stops with a yes under Depot, or with the word Depot in a column such as Type."""
    for column in columns:
        texts = [text.casefold() for text in column.texts]
        if header_rank(column.header, "depot") is not None and set(texts) <= _YES | _NO:
            marked = [stop for stop, text in enumerate(texts) if text in _YES]
        else:
            is_kind = mentions(column.header, "kind")
            marks = {
                t for t in set(texts) if mentions(t, "depot") and len(words_in(t)) <= 1 + is_kind
            }
            if is_kind and not marks:
                bases = [t for t in texts if mentions(t, "base") and len(words_in(t)) == 1]
                # Several hubs are likelier to be customers.
                marks = set(bases) if len(bases) == 1 else set()
            marked = [stop for stop, text in enumerate(texts) if text in marks]
        if 0 < 2 * len(marked) <= len(texts):
            return marked
    return []


def named_depots(names: Sequence[str]) -> list[int]:
    """Return the stops called Depot or the like, which "The Home Depot" is not."""
    words = map(words_in, names)
    return [
        stop
        for stop, own in enumerate(words)
        if own and mentions(own[own[0] in ("main", "central") and len(own) > 1], "depot")
    ]


def _mentioning(columns: Sequence[ListColumn], meaning: str) -> list[ListColumn]:
    return [
        c for c in columns if mentions(c.header, meaning) and not mentions(c.header, "elsewhere")
    ]


def _variety(column: ListColumn) -> int:
    return len(set(column.texts) - {""})


def _is_text(text: str) -> bool:
    return any(map(str.isalpha, text)) and not read_coordinate(text)
