"""Solomon's files of routing with time windows, a layout that Gehring and Homberger's share."""

from __future__ import annotations

import re

import numpy as np

from xlpy.errors import Fault, InputError
from xlpy.files.loading.fleet_instance import (
    CLOSES,
    OPENS,
    SERVICE,
    FleetInstance,
    euclidean,
    to_one_decimal,
)
from xlpy.files.loading.tsplib import check_size
from xlpy.sheets.book import Book

_HEAD = re.compile(
    r"^\s{0,99}VEHICLES?\s+NUMBER\s+CAPACITY\s+(\d{1,6})\s+(\d{1,12}(?:\.\d+)?)\s+CUSTOMERS?\s+"
    r"CUST[^\r\n]*",
    re.MULTILINE | re.IGNORECASE,
)
_LINE = "number, x, y, demand, ready time, due date and service time"


def is_solomon(text: str) -> bool:
    """Return whether text starts as one of Solomon's files does."""
    return bool(_HEAD.search(text[:2000]))


def open_book(text: str) -> Book:
    """Return a file's instance as a book. Its first line of figures is the depot."""
    head = _HEAD.search(text)
    assert head is not None
    lines = [line for line in text[head.end() :].splitlines() if line.strip()]
    check_size(len(lines))
    table = np.array([_figures(line) for line in lines]).reshape(-1, 7)
    if len(table) < 2:
        raise InputError(Fault("It lists no customers.", f"Give a line each with the {_LINE}."))
    numbers = table[:, 0].tolist()
    columns = dict(zip(("Demand", OPENS, CLOSES, SERVICE), table[:, 3:].T, strict=True))
    settings = {"Truck count": float(head[1]), "Capacity": float(head[2])}
    notes = [
        f"The file allows up to {head[1]} trucks. Distance alone counts, not how many are used.",
        "Each distance is cut off after one decimal, as for the published optima.",
    ]
    distances = to_one_decimal(euclidean(table[:, 1:3]))
    return FleetInstance(numbers, distances, columns, settings, numbers[:1], notes).book()


def _figures(line: str) -> list[float]:
    try:
        figures = [float(word) for word in line.split()]
    except ValueError:
        figures = []
    if len(figures) != 7 or not np.isfinite(figures).all():
        cause = f'The line "{" ".join(line.split())[:60]}" isn\'t seven numbers.'
        raise InputError(Fault(cause, f"Give the customer's {_LINE}."))
    return figures
