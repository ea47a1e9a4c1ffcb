"""Which columns of a long list hold a leg's two ends and its figures: by header, or by content."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import combinations, pairwise, takewhile
from typing import NamedTuple

from xlpy.reading.stop_lists.stops import label_text
from xlpy.reading.text.quantities import is_entry, is_figure, is_word
from xlpy.reading.text.words import MEASURES, leg_ends, plain, topic_of
from xlpy.sheets.book import Grid, Value

_WIDEST_HEADER = 200
_WIDEST_GUESS = 20
_SAMPLE = 40
_COORDINATE = re.compile(r"lat|latitude?|lon|lng|long|longitude?|[xy](?: ?coord\w*\.?)?")
_LENGTH = re.compile(r"(?:(?:road|route|leg|link) )?length")
_ASIDE = re.compile(
    r"(?:max\w*\.? )?(?:height|width|clearance|elevation|altitude|climb|ascent|descent"
    r"|delay|wait|rest|break|dwell|service|loading|unloading)s?\b"
)
_UNITS = re.compile(r"(?:\w+ )?(?:units?|uom)")
# What may stand between a leg's two stops in one cell. Names hold a bare dash too, so it is last.
_JOINTS = tuple(map(re.compile, (r"-+>|=>|→", r"\s[-–—]\s", r"(?i)\sto\s", r"[-–—]")))
_CLOCK = re.compile(r"\b\d\d?:\d\d\b|\d{4}-\d\d-\d\d")


class Header(NamedTuple):
    """The columns of a list. ``is_guess`` says that no words told its start from its end.

    With a ``joint``, one column holds both stops, as in "Ubon - Pakse".
    """

    start: int
    end: int
    figures: list[int]
    has_titles: bool = True
    is_guess: bool = False
    joint: re.Pattern[str] | None = None


def split_leg(value: Value, joint: re.Pattern[str]) -> tuple[Value, Value]:
    """Return the two stops that one cell names. If it doesn't name just two, the second is None."""
    parts = [part.strip() for part in joint.split(label_text(value))]
    return (parts[0], parts[1]) if len(parts) == 2 and all(parts) else (value, None)


def list_headers(grid: Grid, row: int) -> list[Header]:
    """Return the columns of each list whose header is in a row, and names its two ends."""
    values = grid.rows[row]
    if len(values) > _WIDEST_HEADER:
        return []
    words = _titles(values)
    if sum(bool(leg_ends(word)) for word in words.values()) < 2:
        return []
    # Lists side by side repeat their first header.
    first = next((word for word in words.values() if "start" in leg_ends(word)), None)
    cuts = [0, *[column for column, word in words.items() if word == first][1:], len(values)]
    parts = ({c: word for c, word in words.items() if a <= c < b} for a, b in pairwise(cuts))
    return [header for part in parts if (header := _header(grid, row, part))]


def _titles(values: Sequence[Value]) -> dict[int, str]:
    return {c: v for c, v in enumerate(values) if isinstance(v, str) and not v[:1].isdecimal()}


def _header(grid: Grid, row: int, words: dict[int, str]) -> Header | None:
    def naming(side: str) -> list[int]:
        """Return the columns for one end of the legs, with names before numbers and codes."""
        columns = (column for column, word in words.items() if side in leg_ends(word))
        return sorted(columns, key=lambda column: _is_code(grid, row, column))

    starts, ends = naming("start"), naming("end")
    is_certain = bool(starts and ends)
    if not is_certain:
        # Headers such as A and B may be a matrix's labels, so a measure's header must follow.
        starts, ends = naming("first"), naming("second")
    if not starts or not ends or starts[0] == ends[0]:
        return None
    start, end = starts[0], ends[0]
    # A matrix may have stops called Start and End. They then head rows as well.
    below = {label_text(v) for line in grid.rows[row + 1 : row + _SAMPLE] for v in line[:start]}
    if label_text(grid.value(row, start)) in below:
        return None
    # A matrix to the left has a corner of its own, beyond an empty column.
    edge = min(start, end)
    while label_text(grid.value(row, edge - 1)) and edge - 1 in words:
        edge -= 1
    figures = _measured({column: word for column, word in words.items() if column >= edge})
    after = max(start, end) + 1
    if plain(words.get(after, "")) == "m" and is_certain:
        figures = sorted({after, *figures})
    # Among the many labels of a matrix, two may happen to mean from and to in some language.
    is_narrow = len(words) <= _WIDEST_GUESS
    if not figures and is_certain and is_narrow and not is_word(grid.value(row + 1, after)):
        figures = [after]
    header = Header(start, end, figures)
    is_list = bool(figures) and (is_certain or after in figures)
    return header if is_list and not _lists_stops(grid, row, header, words) else None


def _is_code(grid: Grid, row: int, column: int) -> bool:
    title = plain(label_text(grid.value(row, column)))
    return title.endswith(("id", "no", "no.", "code")) or is_figure(grid.value(row + 1, column))


def _measured(words: dict[int, str]) -> list[int]:
    """Return the columns whose headers speak of a leg's length or its driving time."""
    return [
        column
        for column, word in words.items()
        if (topic_of(word) in MEASURES or _LENGTH.fullmatch(plain(word)))
        and not (is_aside(word) or heads_units(word))
    ]


def is_aside(header: str) -> bool:
    """Return whether a column's metres or minutes aren't driven, as those of Height or Delay."""
    return bool(_ASIDE.match(plain(header)))


def heads_units(header: str) -> bool:
    """Return whether a column holds the unit of another, as "Distance unit" does."""
    return bool(_UNITS.fullmatch(plain(header)))


def _lists_stops(grid: Grid, row: int, header: Header, words: dict[int, str]) -> bool:
    """Return whether this is a list of stops, in which From and To are the hours of a window."""
    if any(topic_of(words.get(column, "")) == "distance" for column in header.figures):
        return False
    if any(_COORDINATE.fullmatch(plain(word)) for word in words.values()):
        return True
    lines = range(row + 1, min(row + _SAMPLE, len(grid.rows)))
    starts, ends = ([grid.value(r, column) for r in lines] for column in header[:2])
    if any(_CLOCK.search(label_text(value)) for value in (*starts[:3], *ends[:3])):
        return True
    legs = [leg for leg in zip(starts, ends, strict=True) if all(map(is_figure, leg))]
    has_names = any(
        len({value for r in lines if is_word(value := grid.value(r, column))}) == len(lines)
        for column in range(min(header[:2]))
    )
    is_network = len(set(legs)) == len(legs) and len(legs) > len({*starts, *ends})
    return 2 * len(legs) > len(lines) and has_names and not is_network and len(set(starts)) > 2


def columns_by_content(grid: Grid, row: int) -> list[Header]:
    """Return the columns of a list that begins in a row, under unknown headers or none.

    Two of its columns must name the same stops again and again, and no pair of them twice. In a
    list of stops, no two columns do.
    """
    first = grid.rows[row]
    if not 2 <= len(first) <= _WIDEST_GUESS or not _is_record(first):
        return []
    if row and _is_record(grid.rows[row - 1]):
        return []
    body = list(takewhile(_is_record, map(grid.rows.__getitem__, range(row + 1, len(grid.rows)))))
    words = _titles(first)
    if len(body) < 2 or any(_COORDINATE.fullmatch(plain(word)) for word in words.values()):
        return []
    sample = {c: [line[c] for line in body[:_SAMPLE] if c < len(line)] for c in range(len(first))}
    named = [c for c, values in sample.items() if 2 * sum(map(is_word, values)) > len(values)]
    coded = [c for c, values in sample.items() if c not in named and _are_whole(values)]
    columns = {c: [line[c] if c < len(line) else None for line in body] for c in (*named, *coded)}
    for start, end in (*combinations(named, 2), *combinations(coded, 2)):
        numeric = [c for c in sample if c > end and c not in named and any(sample[c])]
        figures = [c for c in _measured(words) if c not in (start, end)] or numeric
        if not figures:
            continue
        legs = list(zip(columns[start], columns[end], strict=True))
        pair, stops = (first[start], first[end]), {*columns[start], *columns[end]}
        is_leg = is_entry(first[figures[0]]) and pair not in legs and not stops.isdisjoint(pair)
        legs += [pair] if is_leg else []
        # Numbers pair up by chance more easily than names, as they do in a small matrix.
        is_sure = start in named or any(topic_of(words.get(c, "")) == "distance" for c in figures)
        is_long = is_sure or len(legs) > len(first) + 2
        if is_long and _are_legs(legs, must_be_full=not is_sure):
            return [Header(start, end, figures, has_titles=not is_leg, is_guess=True)]
    for column in named:
        numeric = [c for c in sample if c > column and c not in named and any(sample[c])]
        has_titles = bool(numeric) and not is_entry(first[numeric[0]])
        measured = [c for c in _measured(words) if c != column] if has_titles else []
        cells = columns[column] if has_titles else [first[column], *columns[column]]
        if (figures := measured or numeric) and (joint := _joint(cells)):
            return [Header(column, column, figures, has_titles, joint=joint)]
    return []


def _joint(cells: Sequence[Value]) -> re.Pattern[str] | None:
    """Return what stands between the two stops, if a column's cells are legs such as "A - B"."""
    some = cells[:_SAMPLE]
    for joint in _JOINTS:
        if 2 * sum(split_leg(cell, joint)[1] is not None for cell in some) > len(some):
            legs = [leg for cell in cells if (leg := split_leg(cell, joint))[1] is not None]
            return joint if _are_legs(legs, must_be_full=False) else None
    return None


def _is_record(values: Sequence[Value]) -> bool:
    return len(values) - values.count(None) >= 2


def _are_whole(values: Sequence[Value]) -> bool:
    return bool(values) and all(label_text(v).removesuffix(".0").isdecimal() for v in values)


def _are_legs(legs: Sequence[tuple[Value, Value]], *, must_be_full: bool) -> bool:
    """Return whether pairs of names are the legs between some stops."""
    starts, ends = {start for start, _ in legs}, {end for _, end in legs}
    size = len(starts | ends)
    if size < 3 or max(len(starts), len(ends)) == len(legs) or len(set(legs)) < 0.95 * len(legs):
        return False
    if must_be_full:
        return len(starts & ends) >= size - 2 and len(legs) >= 0.45 * size * (size - 1)
    return len(legs) >= size and 3 * len(starts & ends) >= size
