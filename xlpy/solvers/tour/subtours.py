"""Finds the subtour constraints that a fractional solution violates.

A set is an integer with a bit for each stop. Its border is the arcs with one end in it, in either
direction. A tour crosses the border of every set at least twice.
"""

from __future__ import annotations

from collections.abc import Iterable
from heapq import heappop, heappush

import numpy as np

from xlpy.solvers.matrices import Floats, Mask
from xlpy.solvers.tour.arcs import Arcs

_VIOLATED_BELOW = 2 - 1e-4
_HALF = 0.5 - 1e-6
# A border below this leaves enough room in a zero-half cut's budget of slack.
_NEARLY_TIGHT = 3.6
_STRONG_LINK = 0.3


def as_masks(sets: Iterable[int], size: int) -> Mask:
    """Return a row of flags for each set."""
    width = (size + 7) // 8
    packed = np.frombuffer(b"".join([stops.to_bytes(width, "little") for stops in sets]), np.uint8)
    flags = np.unpackbits(packed.reshape(-1, width), axis=1, count=size, bitorder="little")
    return flags.view(bool)


def smaller_side(stops: int, size: int) -> int:
    """Return a set or its complement, the same one for both."""
    return stops ^ ((1 << size) - 1) if (2 * stops.bit_count(), stops & 1) > (size, 0) else stops


def components(arcs: Arcs) -> list[int]:
    """Return the sets of stops that the arcs connect."""
    member_of = [[stop] for stop in range(arcs.size)]
    for tail, head in zip(arcs.tails.tolist(), arcs.heads.tolist(), strict=True):
        larger, smaller = member_of[tail], member_of[head]
        if larger is not smaller:
            if len(larger) < len(smaller):
                larger, smaller = smaller, larger
            larger += smaller
            for stop in smaller:
                member_of[stop] = larger
    groups = (members for stop, members in enumerate(member_of) if members[0] == stop)
    return [sum(1 << stop for stop in members) for members in groups]


class SubtourSeparation:
    """A minimum-cut search for the least crossed borders, by merging strongly linked stops.

    The merges are Padberg and Rinaldi's, then Nagamochi and Ibaraki's. Neither hides the last
    violated set, so ``violated`` is empty only if the solution has no subtour.

    Attributes
    ----------
    violated
        The sets whose borders are crossed less than twice.
    nearly_tight
        Sets whose borders are crossed not much more than twice, with how often.
    """

    def __init__(self, arcs: Arcs, shares: Floats) -> None:
        self._size = arcs.size
        self.violated: dict[int, float] = {}
        self.nearly_tight: dict[int, float] = {}
        self._members = [1 << stop for stop in range(arcs.size)]
        self._border = [2.0] * arcs.size
        self._parent = list(range(arcs.size))
        self._links = self._merge_paths(arcs, shares)
        self._note_unions()
        self._shrink(list(self._links))
        if len(groups := self._components()) > 1:
            for stops in groups:
                self._note(stops, 0.0)
            return
        self._note_unions()
        while len(self._links) > 2:
            merged = self._sweep()
            if self.violated:
                break
            self._shrink(merged)

    def _merge_paths(self, arcs: Arcs, shares: Floats) -> dict[int, dict[int, float]]:
        """Make a group of each path of wholly linked stops, and return the links between groups.

        This is most of the merging, and needs none of the bookkeeping of `_merge`.
        """
        size, members, border, parent = self._size, self._members, self._border, self._parent
        keys = np.minimum(arcs.tails, arcs.heads) * size + np.maximum(arcs.tails, arcs.heads)
        pairs: dict[int, float] = {}
        for key, share in zip(keys.tolist(), shares.tolist(), strict=True):
            pairs[key] = pairs.get(key, 0.0) + share
        # Each end of a path knows the other end, and the number that the path goes by.
        far_end, name = list(range(size)), list(range(size))
        rest, teeth = [], {}
        for key, share in pairs.items():
            one, other = divmod(key, size)
            if 1 - 1e-7 < share < 1 + 1e-7 and far_end[one] != other:
                kept, merged = name[one], name[other]
                parent[merged] = kept
                members[kept] |= members[merged]
                first, last = far_end[one], far_end[other]
                far_end[first], far_end[last], name[last] = last, first, kept
                teeth[kept] = 1 << one | 1 << other
            else:
                rest.append((one, other, share))
                if share > _STRONG_LINK:
                    self._note(1 << one | 1 << other, 4 - 2 * share)
        links: dict[int, dict[int, float]] = {s: {} for s in range(size) if parent[s] == s}
        for one, other, share in rest:
            if (one := self._group(name[one])) == (other := self._group(name[other])):
                border[one] -= 2 * share
            else:
                links[one][other] = links[other][one] = links[one].get(other, 0.0) + share
        for path in links.keys() & teeth.keys():
            # For zero-half cuts, one pair of a path does as well as any other.
            self._note(teeth[path], 2.0)
            self._note(members[path], border[path])
        return links

    def _components(self) -> list[int]:
        """Return the sets of stops that the links connect."""
        unseen, groups = dict.fromkeys(self._links), []
        while unseen:
            reached = [unseen.popitem()[0]]
            for one in reached:
                for other in self._links[one]:
                    if other in unseen:
                        del unseen[other]
                        reached.append(other)
            groups.append(sum(self._members[one] for one in reached))
        return groups

    def _note(self, stops: int, border: float) -> None:
        if border < _NEARLY_TIGHT and (stops := smaller_side(stops, self._size)).bit_count() > 1:
            (self.violated if border < _VIOLATED_BELOW else self.nearly_tight)[stops] = border

    def _note_unions(self) -> None:
        members, border = self._members, self._border
        for one, links in self._links.items():
            for other, share in links.items():
                if one < other and share > _STRONG_LINK:
                    crossings = border[one] + border[other] - 2 * share
                    self._note(members[one] | members[other], crossings)

    def _merge(self, one: int, other: int) -> int:
        """Make two groups one, and return the number that it goes by."""
        if len(self._links[one]) < len(self._links[other]):
            one, other = other, one
        kept, moved = self._links[one], self._links.pop(other)
        kept.pop(other, None)
        self._border[one] += self._border[other] - 2 * moved.pop(one, 0.0)
        for third, share in moved.items():
            links = self._links[third]
            del links[other]
            links[one] = kept[third] = kept.get(third, 0.0) + share
        self._members[one] |= self._members[other]
        self._parent[other] = one
        self._note(self._members[one], self._border[one])
        return one

    def _shrink(self, waiting: list[int]) -> None:
        """Merge each of these groups with any that takes half of its border."""
        border = self._border
        while waiting and len(self._links) > 2:
            one = waiting.pop()
            half = _HALF * border[one]
            for other, share in self._links.get(one, {}).items():
                if share >= half and share >= _HALF * border[other]:
                    waiting.append(self._merge(one, other))
                    break

    def _sweep(self) -> list[int]:
        """Grow a set by its most attached neighbour, and merge what no violated set separates.

        Returns the groups that grew.
        """
        attachment = dict.fromkeys(self._links, 0.0)
        queue = [(0.0, next(iter(attachment)))]
        stops, border, shrinking = 0, 0.0, False
        together, visited = [], []
        while queue:
            one = heappop(queue)[1]
            if one not in attachment:
                continue
            change = self._border[one] - 2 * attachment.pop(one)
            if shrinking and (change > 1e-9 or not attachment):
                self._note(stops, border)
            shrinking = change <= 1e-9
            stops, border = stops | self._members[one], border + change
            visited.append(one)
            for other, share in self._links[one].items():
                if other in attachment:
                    attachment[other] += share
                    heappush(queue, (-attachment[other], other))
                    if attachment[other] >= _VIOLATED_BELOW:
                        together.append((one, other))
        merged = []
        for one, other in [*together, (visited[-2], visited[-1])]:
            if (one := self._group(one)) != (other := self._group(other)):
                merged.append(self._merge(one, other))
        return merged

    def _group(self, stop: int) -> int:
        while self._parent[stop] != stop:
            stop = self._parent[stop]
        return stop
