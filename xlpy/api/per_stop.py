"""Reads an argument that has a value for each stop: a list, a Series or a mapping."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

from xlpy.api.arrays import by_label
from xlpy.errors import Fault, InputError
from xlpy.model.settings.kinds import as_text
from xlpy.model.words import name_key

PerStop: TypeAlias = Iterable[Any] | None


def per_stop(values: PerStop, names: list[str], argument: str, noun: str) -> list[Any]:
    """Return each stop's value, with None for a blank. ``noun`` says what the values are."""
    if values is None:
        return [None] * len(names)
    mend = f"Give a list, Series or mapping with each stop's {noun}, or None."
    if isinstance(values, str) or not isinstance(values, Iterable):
        raise InputError(Fault(f"{argument} is a single value.", mend))
    keys = set(map(name_key, names))
    for label in values if isinstance(values, Mapping) else ():
        if name_key(as_text(label)) not in keys:
            cause = f'{argument} names "{label}", which is none of the stops.'
            raise InputError(Fault(cause, "Spell it as the stop is spelt, or give a list."))
    listed = by_label(values, names, argument) or list(values)
    if len(listed) != len(names):
        cause = f"There are {len(names)} stops, but {argument} has {len(listed)} values."
        raise InputError(Fault(cause, mend))
    return [None if is_missing(value) else value for value in listed]


def is_missing(value: object) -> bool:
    """Return whether a value is one of pandas' blanks, whose NA can't be compared with anything."""
    return value is None or str(value) in ("nan", "<NA>", "NaT")
