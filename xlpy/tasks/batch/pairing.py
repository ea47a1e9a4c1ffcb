"""A text file holds one matrix, so ``north-time.csv`` goes with ``north-distance.csv``."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from xlpy.model.batch import Source
from xlpy.reading.text.words import MEASURES, is_word_for

_TEXT = (".csv", ".tsv")
_SEVERAL = "Several files of times fit one file of distances. Keep one of them in the folder."
_FILLERS = {"travel", "driving", "matrix", "in"}


def pair_times(sources: Sequence[Source]) -> list[Source]:
    """Join each file of times to the distances of the same name in its folder.

    Times with no such distances are a trip of their own. Several that fit get an error.
    """
    groups: dict[tuple[object, ...], dict[str, list[Source]]] = defaultdict(
        lambda: defaultdict(list)
    )
    for source in sources:
        if source.path.suffix.lower() in _TEXT and not source.error:
            role, rest = _read_name(source.path)
            groups[source.path.absolute().parent, *rest][role].append(source)
    changed: dict[Source, Source | None] = {}
    for group in groups.values():
        times, distances = group["time"], group["distance"] or group["plain"]
        if len(times) == 1 and distances:
            changed |= {source: Source(source.path, times[0].path) for source in distances}
            changed[times[0]] = None
        elif distances:
            changed |= {source: Source(source.path, error=_SEVERAL) for source in times}
    return [kept for source in sources if (kept := changed.get(source, source))]


def _read_name(path: Path) -> tuple[str, list[str]]:
    """Return what a file's name says it holds, and the other words of the name."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", path.stem).lower()
    words = [word for word in re.findall(r"\d+|[^\s\d_.,()\[\]-]+", spaced) if word not in _FILLERS]
    # A lone letter is a unit only beside a word such as "time": route-h.csv follows route-g.csv.
    telling = [word for word in words if len(word) > 1]
    roles = [role for role in MEASURES if any(is_word_for(role, word) for word in telling)]
    if len(roles) != 1:
        return "plain", words
    said = [is_word_for(roles[0], word) for word in words]
    first = next(place for place, word in enumerate(words) if len(word) > 1 and said[place])
    return roles[0], [word for place, word in enumerate(words) if place < first or not said[place]]
