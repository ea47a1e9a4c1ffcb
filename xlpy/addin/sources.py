"""The add-in's VBA and ribbon, which are kept as text."""

from __future__ import annotations

import hashlib
import re
from importlib.metadata import version
from pathlib import Path

RIBBON, LAUNCHER = "ribbon.xml", "Launcher.bas"
MODULES = ("Buttons.bas", "Bridge.bas", "Reading.bas", "Writing.bas", "Charting.bas")
# The stamps of released add-ins that still work: their VBA knows every step that Python sends.
# Empty this when a step is added or its fields change.
WITHOUT_STOP_BUTTON, WITHOUT_SHARE_BUTTON = "b6f14691b8437c08", "da1e2bf330b16e06"
WITHOUT_DELIVERIES_BUTTON = "d2123542cbec0b54"
EARLIER_STAMPS = (WITHOUT_STOP_BUTTON, WITHOUT_SHARE_BUTTON, WITHOUT_DELIVERIES_BUTTON)

_UNSAFE = re.compile(r'[^ -}]|[;|^"]')
_ESCAPED = re.compile(r"~([0-9A-F]{4})")


def source(name: str) -> str:
    """Return a file's text: from the installed package, or else from the checkout."""
    package = Path(__file__).parent
    shipped = package / "source" / name
    path = shipped if shipped.is_file() else package.parents[1] / "workbook" / name
    return path.read_text(encoding="utf-8")


def stamp() -> str:
    """Return a hash of the VBA, ribbon and xlwings version, to recognise an outdated add-in."""
    texts = [version("xlwings"), *map(source, (RIBBON, LAUNCHER, *MODULES))]
    return hashlib.sha256("\0".join(texts).encode()).hexdigest()[:16]


def escape(text: str) -> str:
    """Spell a text in printable ASCII, without separators or quotes, for VBA's ``XlpyUnescape``."""
    return _UNSAFE.sub(_code_units, text)


def _code_units(match: re.Match[str]) -> str:
    return "~" + match[0].encode("utf-16-be", "surrogatepass").hex("~", 2).upper()


def unescape(text: str) -> str:
    """Return the text that ``escape``, or VBA's ``XlpyEscape``, spelt."""
    units = _ESCAPED.sub(lambda match: chr(int(match[1], 16)), text)
    return units.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
