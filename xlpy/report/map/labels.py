"""Which label each stop gets, and where, so that none covers another."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from xlpy.model.route import Route
from xlpy.model.trip import Matrix
from xlpy.report.look import TRUCK_COLORS, text_width

Side: TypeAlias = Literal["right", "left", "above", "below"]
_Box: TypeAlias = tuple[slice, slice]

# Where a label may go, best first: on a side of an unseen point so many pixels from its stop.
_SPOTS: tuple[tuple[Side, int, int], ...] = (
    ("right", 4, 0),
    ("left", -4, 0),
    ("above", 0, 3),
    ("below", 0, -3),
    ("right", 1, 8),
    ("right", 1, -8),
    ("left", -1, 8),
    ("left", -1, -8),
)
# In pixels, for 9 pt text.
_LETTER, _LINE, _GAP, _MARKER = 5.6, 12, 4, 3
_LONGEST_NAME = 24
_MOST_LINE_SAMPLES = 50_000
_MOST_NAMED = 60
_MOST_NUMBERED = 150
# On a longer tour, about this many stops get their number, to show the way round.
_MILESTONES = 50


class Label(NamedTuple):
    """A text on one side of a point, which is given in pixels."""

    text: str
    side: Side
    x: int
    y: int


def label_routes(
    routes: Sequence[Route], depots: Collection[int], pixels: Matrix, size: tuple[int, int]
) -> list[Label]:
    """Label the stops of some routes. ``pixels`` holds the place of every stop of the trip.

    Where there are more routes than colours, each one's farthest stop bears its truck's name.
    """
    visits: list[int] = []
    names: list[str] = []
    numbers: list[int] = []
    trucks = {}
    for route in routes:
        if len(routes) > len(TRUCK_COLORS):
            away = np.hypot(*(pixels[list(route.order)] - pixels[route.order[0]]).T)
            trucks[len(visits) + int(away.argmax())] = _shortened(route.truck)
        visits += route.order
        names += route.stops[: len(route.order)]
        numbers += [0 if stop in depots else n for n, stop in enumerate(route.order, 1)]
    return choose_labels(names, pixels[visits], size, numbers, trucks)


def choose_labels(
    names: Sequence[str],
    pixels: Matrix,
    size: tuple[int, int],
    numbers: Sequence[int] = (),
    trucks: Mapping[int, str] | None = None,
) -> list[Label]:
    """Label some visits, given in order from the depot with their places on the chart.

    A depot always has its name. Then as many stops as have room get their number, and as many
    of those as have room their name too, each where the fewest legs cross it.
    ``size`` is the chart's width and height. ``numbers`` are the visits' numbers, with 0 for a
    depot, and ``trucks`` holds the texts of those that stand for their route.
    """
    count, trucks = len(names), trucks or {}
    numbers = numbers or [0, *range(2, count + 1)]
    canvas = _Canvas(pixels, size)
    depots = {names[visit]: visit for visit in range(count) if not numbers[visit]}

    def offer_depots() -> None:
        for name, visit in depots.items():
            canvas.offer(visit, f"Depot: {_shortened(name)}".removesuffix(": Depot"))

    offer_depots()
    if count <= _MOST_NUMBERED:
        canvas.block_markers()
        offer_depots()
    for visit, truck in trucks.items():
        if numbers[visit]:
            canvas.offer(visit, truck)
    visits = [visit for visit in range(count) if numbers[visit] and visit not in trucks]
    if count > _MOST_NUMBERED:
        # A number here and there shows the way round one route, and nothing among many.
        visits = [] if trucks else visits[:: count // _MILESTONES]
    for visit in visits:
        canvas.offer(visit, str(numbers[visit]))
    if count <= _MOST_NAMED:
        # A label that moves may make room for one that came before it.
        for visit in (*visits, *visits):
            name = _shortened(names[visit])
            canvas.offer(visit, f"{numbers[visit]} {f'({name})' if name[:1].isdigit() else name}")
    return [label for label, _ in canvas.labels.values()]


class _Canvas:
    """The chart's pixels, by x and y: how many things lie on each, and which the legs cross."""

    def __init__(self, pixels: Matrix, size: tuple[int, int]) -> None:
        self.labels: dict[int, tuple[Label, _Box]] = {}
        self._stops = pixels.round().astype(int).tolist()
        self._taken = np.zeros(size, dtype=np.uint8)
        self._crossed = np.zeros(size, dtype=bool)
        along = np.append(0, np.hypot(*(np.roll(pixels, -1, axis=0) - pixels).T).cumsum())
        samples = np.linspace(0, along[-1], min(int(along[-1]) + 1, _MOST_LINE_SAMPLES))
        x, y = (np.interp(samples, along, np.append(axis, axis[0])) for axis in pixels.T)
        self._crossed[x.astype(int), y.astype(int)] = True

    def block_markers(self) -> None:
        """Keep labels off the stops from now on."""
        for x, y in self._stops:
            self._taken[x - _MARKER : x + _MARKER, y - _MARKER : y + _MARKER] += 1

    def offer(self, visit: int, text: str) -> None:
        """Give a stop this label if there is room, and otherwise leave it the one that it has."""
        if visit in self.labels:
            self._taken[self.labels[visit][1]] -= 1
        (x, y), width = self._stops[visit], round(_LETTER * text_width(text)) + 2
        fewest = np.inf
        for side, right, up in _SPOTS:
            label = Label(text, side, x + right, y + up)
            box = _box(label, width)
            if self._is_free(box) and (crossings := self._crossings(box)) < fewest:
                self.labels[visit], fewest = (label, box), crossings
                if not crossings:
                    break
        if visit in self.labels:
            self._taken[self.labels[visit][1]] += 1

    def _crossings(self, box: _Box) -> int:
        return int(np.count_nonzero(self._crossed[box]))

    def _is_free(self, box: _Box) -> bool:
        (across, up), (width, height) = box, self._taken.shape
        is_inside = min(across.start, up.start, width - across.stop, height - up.stop) >= 0
        return is_inside and not np.count_nonzero(self._taken[box])


def _shortened(name: str) -> str:
    name = " ".join(name.split())
    return name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + "…"


def _box(label: Label, width: int) -> _Box:
    left = label.x + {"right": _GAP, "left": -_GAP - width}.get(label.side, -width // 2)
    bottom = label.y + {"above": _GAP, "below": -_GAP - _LINE}.get(label.side, -_LINE // 2)
    return slice(left, left + width), slice(bottom, bottom + _LINE)
