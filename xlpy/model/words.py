"""Comparing names, and the small pieces of wording that every layer's messages share."""

from __future__ import annotations

import math
import unicodedata
from collections.abc import Sequence

# Invisible characters come along when names are pasted, and Thai and Khmer text is full of them.
_INVISIBLE = dict.fromkeys(map(ord, "\u00ad\u200b\u200c\u200d\u200e\u200f\u2060\ufeff"))


def name_key(name: str) -> str:
    """Return what is left of a name without its case, spacing and Unicode form."""
    if name.isascii():
        return "".join(name.lower().split())
    return "".join(unicodedata.normalize("NFKC", name).translate(_INVISIBLE).casefold().split())


def counted(count: int, noun: str) -> str:
    """Return ``1 stop`` or ``2 stops``."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listing(words: Sequence[str]) -> str:
    """Return ``a, b and c``."""
    return " and ".join(filter(None, (", ".join(words[:-1]), words[-1])))


def gap_text(gap: float) -> str:
    """Return a proven gap in percent, rounded up so that it stays proven."""
    return f"{math.ceil(gap * 1e4) / 100:.2f} %"
