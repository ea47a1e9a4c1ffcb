"""Finds the name that was probably meant, where a slip has made a stop of its own."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from difflib import get_close_matches

import numpy as np

from xlpy.errors import MOST_PROBLEMS_SHOWN, Check, Fault
from xlpy.model.settings import Settings
from xlpy.model.words import counted, name_key
from xlpy.reading.tables.table import Table


def closest(name: str, names: Sequence[str], likeness: float = 0.6) -> str | None:
    """Return the one of some names that is most like a name, if any is alike enough."""
    by_key = {name_key(each): each for each in names}
    close = get_close_matches(name_key(name), by_key, n=1, cutoff=likeness)
    return by_key[close[0]] if close else None


def check_spelling(table: Table) -> None:
    """Note each name in a list that has hardly any legs, just where a like name lacks them.

    That is a fault in a list of nearly all pairs. In a network of roads it may be a dead end.
    """
    listed = table.rows >= 0
    np.fill_diagonal(listed, False)
    counts = listed.sum(axis=0) + listed.sum(axis=1)
    usual = float(np.median(counts))
    is_rare = (counts > 0) & (counts <= max(1, usual // 6)) & (2 * counts < usual)
    is_full = usual >= 0.7 * (len(counts) - is_rare.sum() - 1)
    for rare in np.flatnonzero(is_rare)[:MOST_PROBLEMS_SHOWN].tolist():
        # The stop that was meant lacks these very legs, and isn't at their other end.
        has_them = listed[:, listed[rare]].any(axis=1) | listed[listed[:, rare]].any(axis=0)
        may_be_meant = ~(has_them | is_rare | listed[rare] | listed[:, rare])
        label = table.labels[rare]
        names = [table.labels[stop].text for stop in np.flatnonzero(may_be_meant)]
        if not is_full:
            digits = re.findall(r"\d", label.text)
            names = [name for name in names if re.findall(r"\d", name) == digits]
        if meant := closest(label.text, names, 0.6 if is_full else 0.85):
            legs = counted(int(counts[rare]), "leg")
            cause = f'"{label.text}" has only {legs}, and is probably "{meant}" misspelt.'
            mend = "Spell both alike. If it is a stop of its own, list its other legs."
            if is_full:
                table.problems.append(Fault(cause, mend, label.cell))
            else:
                table.checks.append(Check("misspelt", f"{cause} {mend}", label.cell, True, cause))


def check_split_names(table: Table, settings: Settings) -> None:
    """Note each stop of a list that seems to have one name under From and another under To.

    That is a fault where the legs show it, and a warning where only the names are alike, or where
    the settings say that the list may be meant so.
    """
    if table.form != "list" or table.problems:
        return
    ends = {name_key(str(name)) for name in (settings.start, settings.end)}
    may_be_meant = settings.mirror == "yes" or settings.end != Settings().end
    for start, end, is_sure in _split_names(table):
        here, there = table.labels[start], table.labels[end]
        if ends & {name_key(here.text), name_key(there.text)} and settings.end != Settings().end:
            continue
        cause = (
            f'Legs only start at "{here.text}" and only end at "{there.text}" ({there.cell}), so '
            "these are probably one stop."
        )
        mend = "Spell both alike. If they are two stops, list their other legs."
        if is_sure and not may_be_meant:
            table.problems.append(Fault(cause, mend, here.cell))
        else:
            table.checks.append(Check("misspelt", f"{cause} {mend}", here.cell, True, cause))


def _split_names(table: Table) -> Iterator[tuple[int, int, bool]]:
    """Yield a stop that no leg reaches, one that no leg leaves, and whether their legs fit."""
    listed = table.rows >= 0
    np.fill_diagonal(listed, False)
    is_left, is_reached = listed.any(axis=1), listed.any(axis=0)
    is_whole, is_two_way = is_left & is_reached, (listed & listed.T).any()
    joined, others = listed | listed.T, len(listed) - 2
    is_dense = others > 2 and joined.sum() >= 0.8 * others * (others + 1)
    ends = np.flatnonzero(is_reached & ~is_left)
    for start in np.flatnonzero(is_left & ~is_reached)[:MOST_PROBLEMS_SHOWN].tolist():
        if is_two_way:
            # The legs out of the one are the ways back of the legs into the other.
            fits = (joined[ends] == joined[start])[:, is_whole].all(axis=1)
            free = ends
        else:
            # With each pair listed once, the two share out the roads of one stop.
            is_apart = ~(joined[ends] & joined[start]).any(axis=1) & ~joined[start, ends]
            is_all = (joined[ends] | joined[start]).sum(axis=1) >= 0.9 * others
            fits, free = is_apart & is_all & is_dense, ends[is_apart]
        name, is_sure = table.labels[start].text, bool(fits.any())
        stops = {table.labels[end].text: end for end in (ends[fits] if is_sure else free).tolist()}
        names = [n for n in stops if is_sure or re.findall(r"\d", n) == re.findall(r"\d", name)]
        if meant := closest(name, names, 0 if is_sure else 0.85):
            yield start, stops[meant], is_sure
