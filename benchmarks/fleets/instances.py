"""The fleets' problems, by name.

A name such as ``A-n32-k5`` or ``R101.25`` is a published instance. The others are seeded:
``plane200-r10-1`` has 200 stops on a plane with about 10 on a route, ``roads50-r10-1`` has road
stops with one-way distances, and ``roads50-r10-w120-1`` adds windows of 120 minutes.
"""

from __future__ import annotations

import csv
import re
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from benchmarks.tours import instances as tours
from xlpy.model.trip import Matrix

SEEDED = [
    "roads100-r10-1",
    "roads100-r10-w120-1",
    "roads200-r10-w120-1",
    "plane200-r10-1",
    "plane1000-r15-1",
]
_SERVICE_S, _DAY_S = 300, 6 * 3600


class Instance(NamedTuple):
    """All in whole numbers, of which ``unit`` is the published one. Place 0 is the depot.

    ``time`` includes the service at each leg's start. ``windows`` has a row for each place.
    """

    cost: Matrix
    demand: Matrix
    capacity: int
    trucks: int
    time: Matrix | None = None
    windows: Matrix | None = None
    unit: float = 1.0

    def total(self, routes: list[list[int]]) -> float:
        """Check a plan, and return its cost."""
        assert sorted(stop for route in routes for stop in route) == [*range(1, len(self.cost))]
        assert len(routes) <= self.trucks
        for route in routes:
            assert self.demand[route].sum() <= self.capacity
            now = 0
            for tail, head in pairwise([0, *route, 0]) if self.windows is not None else ():
                now = max(now + self.time[tail, head], self.windows[head, 0])
                assert now <= self.windows[head, 1]
        return float(sum(self.cost[[0, *r], [*r, 0]].sum() for r in routes) * self.unit)


def published() -> dict[str, dict[str, str]]:
    """Return the file, stops, vehicles and optimal value of each published instance."""
    with (tours.data_folder() / "fleet" / "values.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if not row["file"].startswith("tsptw/")]
    return {row["file"].split("/")[1][:-4]: row for row in rows}


def load(name: str) -> Instance:
    """Return an instance, with 0 on its diagonals."""
    if found := re.fullmatch(r"(roads|plane)(\d+)-r(\d+)(?:-w(\d+))?-(\d+)", name):
        return _seeded(found[1], *(int(number or 0) for number in found.groups()[1:]))
    row = published()[name]
    text = (tours.data_folder() / "fleet" / row["file"]).read_text(encoding="utf-8")
    trucks = int(row["vehicles"] or row["stops"])
    if row["file"].startswith("cvrp/"):
        points, demand = (
            np.array(re.search(rf"{part}_SECTION([-\d.\s]+)", text)[1].split(), dtype=float)
            for part in ("NODE_COORD", "DEMAND")
        )
        capacity = int(re.search(r"CAPACITY\s*:\s*(\d+)", text)[1])
        cost = np.floor(_distances(points.reshape(-1, 3)[:, 1:]) + 0.5)
        return Instance(cost.astype(np.int64), demand[1::2].astype(np.int64), capacity, trucks)
    numbers = np.array(re.findall(r"\d+", text.split("VEHICLE")[1]), dtype=np.int64)
    table = numbers[2:].reshape(-1, 7)
    cost = (10 * _distances(table[:, 1:3])).astype(np.int64)
    time = (cost + 10 * table[:, 6:]) * (1 - np.eye(len(cost), dtype=np.int64))
    return Instance(cost, table[:, 3], int(numbers[1]), trucks, time, 10 * table[:, 4:6], 0.1)


def _distances(points: Matrix) -> Matrix:
    return np.hypot(*(points[:, None] - points).T)


def _seeded(kind: str, stops: int, per_route: int, window_min: int, seed: int) -> Instance:
    random = np.random.default_rng(seed)
    demand = np.append(0, random.integers(1, 30, stops))
    capacity = max(15 * per_route, 30)
    if kind == "plane":
        cost = _distances(random.integers(0, 1000, (stops + 1, 2))).round()
        return Instance(cost.astype(np.int64), demand, capacity, stops)
    cost, seconds = (
        np.nan_to_num(tours.load(f"roads{stops + 1}-{measure}-{seed}"), posinf=0)
        .round()
        .astype(np.int64)
        for measure in ("metres", "seconds")
    )
    if not window_min:
        return Instance(cost, demand, capacity, stops)
    time = (seconds + _SERVICE_S * (demand > 0)[:, None]) * (1 - np.eye(stops + 1, dtype=np.int64))
    middle = random.integers(time[0], _DAY_S - time[:, 0])
    windows = (middle[:, None] + np.array([-30, 30]) * window_min).clip(0, _DAY_S)
    windows[0] = 0, _DAY_S
    return Instance(cost, demand, capacity, stops, time, windows)
