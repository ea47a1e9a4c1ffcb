"""How a setting is declared, and the kinds of value that one can take.

A kind turns what a cell, ``--set`` or Python gives into a typed value. If it can't, it raises
ValueError with the mend as its text.
"""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Protocol, TypeVar

from xlpy.model.load_units import split_unit, unit_of_load, with_unit
from xlpy.model.words import name_key
from xlpy.sheets.book import Duration, Quantity

T = TypeVar("T")

_NUMBER = re.compile(r"[+-]?(\d+([.,]\d*)?|[.,]\d+)(e[+-]?\d+)?", re.IGNORECASE)
_THOUSANDS_OR_DECIMALS = re.compile(r"[1-9]\d{0,2},\d{3}")
_GROUPED = re.compile(r"[1-9]\d{0,2}(([\s'’]\d{3})+|(,\d{3}){2,}|(\.\d{3}){2,})")
# Nobody gives a capacity's decimals with a needless 0.
_POINTED_THOUSANDS = re.compile(r"[1-9]\d{0,2}\.\d\d0")
_CLOCK = re.compile(r"(\d+):([0-5]\d)")
_CURRENCY = re.compile(r"[$€£¥฿₫₩₹₺₽]")
_NUMBER_AND_WORD = re.compile(r"(.*\d) ?([a-z/]+)")
_MINUTES = dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), 60) | dict.fromkeys(
    ("min", "mins", "minutes"), 1
)
# The words that may follow a number of each unit, and their sizes in any one measure.
_SIZES: dict[str, Mapping[str, float]] = {
    "km/h": {"km/h": 1, "kmh": 1, "kph": 1, "mph": 1.609344},
    "h": _MINUTES,
    "min": _MINUTES,
}


class Kind(Protocol):
    """Reads one setting's value."""

    def parse(self, value: object) -> object:
        """Return the typed value, or raise ValueError with the mend."""


@dataclass(frozen=True)
class Setting:
    """A setting as the planner sees it. Without a ``group`` it has no row in the template."""

    name: str
    kind: Kind
    help: str
    group: str | None


def setting(name: str, default: T, kind: Kind, help: str, group: str | None) -> T:
    """Declare a field of a settings dataclass."""
    declared: Any = field(default=default, metadata={"setting": Setting(name, kind, help, group)})
    return declared  # type: ignore[no-any-return]


def setting_key(text: str) -> str:
    """Return a name or choice without its case, spaces, dashes and underscores."""
    return re.sub(r"[-_–:]", "", name_key(text))


def as_text(value: object) -> str:
    """Return a value as the planner typed it: 7 for 7.0."""
    return f"{value:.15g}" if isinstance(value, float) else str(value).strip()


class Text:
    """Any text, such as a stop's name."""

    def parse(self, value: object) -> str:
        """Return the text."""
        if isinstance(value, Duration):
            raise ValueError("Type it as text, with ' in front.")
        return as_text(value)


class Choice:
    """One of a few words."""

    def __init__(self, *choices: str) -> None:
        self.choices = choices

    def parse(self, value: object) -> str:
        """Return the choice in its own spelling."""
        for choice in self.choices:
            if (setting_key(choice) or choice) == (setting_key(as_text(value)) or as_text(value)):
                return choice
        raise ValueError(f"Choose {', '.join(self.choices[:-1])} or {self.choices[-1]}.")


class YesNo:
    """A switch."""

    choices = ("no", "yes")

    def parse(self, value: object) -> bool:
        """Return whether the switch is on."""
        word = as_text(value).casefold()
        if word not in ("yes", "y", "true", "on", "1", "no", "n", "false", "off", "0"):
            raise ValueError("Choose yes or no.")
        return word in ("yes", "y", "true", "on", "1")


@dataclass(frozen=True)
class Number:
    """A number within limits, which may be followed by its unit, or by one that converts."""

    unit: str = ""
    least: float = 0.0
    most: float = 1e12

    def parse(self, value: object) -> float:
        """Return the number."""
        number = self._read(value)
        if not self.least <= number <= self.most:
            top = f"to {self.most:g}" if self.most < 1e12 else "up"
            unit = f", in {self.unit}" if self.unit else ""
            raise ValueError(f"Give a number from {self.least:g} {top}{unit}.")
        return number

    def _read(self, value: object) -> float:
        if isinstance(value, Duration):
            return value.hours * {"h": 1, "min": 60}.get(self.unit, math.nan)
        text = f"{as_text(value)} {value.unit if isinstance(value, Quantity) else ''}".strip()
        sizes, match = _SIZES.get(self.unit, {}), _NUMBER_AND_WORD.fullmatch(text.casefold())
        if match and match[2] in sizes and sizes[match[2]] != sizes[self.unit]:
            return Number()._read(match[1]) * sizes[match[2]] / sizes[self.unit]
        text = match[1] if match and match[2] in sizes else as_text(value)
        text = text.casefold().removesuffix(self.unit.casefold()).strip()
        if self.unit == "h" and (clock := _CLOCK.fullmatch(text)):
            return int(clock[1]) + int(clock[2]) / 60
        if _THOUSANDS_OR_DECIMALS.fullmatch(text):
            raise _either_way(text)
        if _GROUPED.fullmatch(text):
            return float(re.sub(r"\D", "", text))
        return float(text.replace(",", ".")) if _NUMBER.fullmatch(text) else math.nan


class Money(Number):
    """A price, which may have a currency's sign."""

    def _read(self, value: object) -> float:
        return super()._read(_CURRENCY.sub("", value) if isinstance(value, str) else value)


def _either_way(text: str) -> ValueError:
    whole, small = re.sub("[.,]", "", text), as_text(float(text.replace(",", ".")))
    mark = "comma" if "," in text else "point"
    return ValueError(f"Write {whole} without the {mark}, or {small} if that is a decimal {mark}.")


class Load:
    """A number above 0, which may be followed by a unit of loads, as in ``1200 kg``."""

    def parse(self, value: object) -> float | None:
        """Return the number, which remembers its unit, or None for no limit."""
        if name_key(as_text(value)) in ("inf", "any", "unlimited", "nolimit"):
            return None
        text, unit = split_unit(as_text(value))
        if _POINTED_THOUSANDS.fullmatch(text):
            raise _either_way(text)
        number = Number()._read(value if isinstance(value, Duration) else text)
        if not 1e-6 <= number <= 1e12:
            raise ValueError("Give a number above 0, in the unit of Demand, or leave it blank.")
        return with_unit(value if isinstance(value, float) else number, unit or unit_of_load(value))


class Count:
    """A whole number from 1 up, or ``any``."""

    def parse(self, value: object) -> float | str:
        """Return the number, or the word."""
        text = as_text(value).casefold()
        if text != "any" and not (text.isdecimal() and 1 <= int(text) <= 10_000):
            raise ValueError("Give a whole number from 1 up, or any.")
        return text if text == "any" else float(text)


@dataclass(frozen=True)
class Percent(Number):
    """A percentage, as in 50 for half.

    A cell where "50%" was typed holds 0.5. So a plain number up to ``doubtful`` could mean either,
    and is refused.
    """

    unit: str = "%"
    most: float = 100.0
    doubtful: float = 1.0

    def parse(self, value: object) -> float:
        """Return the percentage."""
        number = super().parse(value)
        if 0 < number <= self.doubtful and not as_text(value).endswith("%"):
            raise ValueError(
                f"For {100 * number:g} %, type {100 * number:g} without the % sign. "
                f"For {number:g} %, type the text '{number:g} %."
            )
        return number
