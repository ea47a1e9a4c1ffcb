"""Times as people write them, such as ``8.30 am``, ``Day 2 09:00`` and ``08:00-12:00``."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

from xlpy.model.window import DAY_H
from xlpy.sheets.book import Duration

LATEST_H = 8760.0
# What a plain number can stand for, by the choices of the setting Window unit.
NUMBER_UNITS = {
    "h": "hours from midnight",
    "min": "minutes from midnight",
    "s": "seconds from midnight",
    "hhmm": "hours and minutes (830 is 8:30)",
    "h.mm": "hours and minutes (8.30 is 8:30)",
    "days": "fractions of a day (0.5 is 12:00)",
}

_EXCEL_DAY_0 = datetime(1899, 12, 30)
# The years 2000 to 2099, as Excel numbers their days.
_EXCEL_DATES = (36_526, 73_051)
_NUMBER = re.compile(r"\d+(?:[.,]\d+)?")
_CLOCK = re.compile(
    r"(\d{1,3}?)(?:(?: ?[:.h] ?)?([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?)?"
    r" ?(?:([ap])\.?(?: ?m\.?)?|h|hrs?|uhr|น\.?|o'clock)?"
)
_NAMED_TIMES = {"noon": "12:00", "12 noon": "12:00", "midday": "12:00", "midnight": "0:00"}
_DAY = re.compile(r"(?:day|d|tag|día|dia|jour|วันที่) ?([1-9]\d{0,2})(?:[,:]? (?:at )?(.+))?")
_DATE = re.compile(
    r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
    r"(\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[/.]\d\d?[/.]\d\d(?:\d\d)?|\d\d?-\d\d?-\d{4}"
    r"|\d\d?[ -][a-z]{3,9}[ -]\d{4}|[a-z]{3,9} \d\d?,? \d{4})"
    r"(?:(?:t|,? )(?:at )?(.+?)(z|\+\d\d:?\d\d|(?<=:\d\d:\d\d)-(?:0\d|1[0-2]):[03]0)?)?"
)
_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec"
_BETWEEN = re.compile(r" ?(?:[-–—~/,;]|\b(?:to|until|till|and|bis|und|tot|[aà]|et|y|hasta)\b|ถึง) ?")
_FROM = re.compile(r"^(?:from|between|de|desde|entre|von|zwischen|van) ")
_NEEDLESS = re.compile(r"""[\[\]()"'’]|\blas? |^fcfs """)
_FIXED = re.compile(r"(.+) (?:sharp|exactly|fixed|prompt)")
_ALL_HOURS = re.compile(r"(?:open )?24 ?(?:h|hrs?|hours)")
_ONLY_OPENS = re.compile(
    r"(?:from|after|not before|apr[eè]s|[aà] partir de|despu[eé]s de|desde|ab|nach|vanaf|na|>=?|≥)"
    r" ?(.+)|(.+?) ?[-–]"
)
_ONLY_CLOSES = re.compile(
    r"(?:by|before|pre-?|not after|no later than|until|till|tot?|avant|jusqu[aà]|antes de|hasta"
    r"|bis|voo?r|<=?|≤) ?(.+)"
)


class WrittenDate(NamedTuple):
    """A date, read with its day first and with its month first. One of them may be impossible."""

    day_first: date | None
    month_first: date | None
    zone: str = ""


class WrittenTime(NamedTuple):
    """One time. A plain number means nothing yet: ``likely_units`` says what it may be.

    Attributes
    ----------
    hours
        From midnight. None for a plain number, and for a day with no time.
    day
        A date, or a day's number from 1.
    number
        A plain number as it was written, since ``0800`` says more than ``800``.
    """

    hours: float | None = None
    day: WrittenDate | int | None = None
    number: str | None = None


def read_time(value: object) -> WrittenTime:
    """Read what a cell or a program gives as a time. Anything else raises ValueError."""
    if isinstance(value, timedelta):
        value = Duration(value / timedelta(hours=1))
    if isinstance(value, Duration):
        if _EXCEL_DATES[0] <= value.hours / DAY_H < _EXCEL_DATES[1]:
            return excel_moment(value.hours / DAY_H)
        if not 0 <= value.hours <= LATEST_H:
            raise ValueError(value)
        return WrittenTime(value.hours)
    text = _tidy(value.isoformat() if isinstance(value, date | time) else value)
    if _NUMBER.fullmatch(text):
        return WrittenTime(number=text.replace(",", "."))
    if match := _DAY.fullmatch(text):
        return WrittenTime(_clock_hours(match[2]) if match[2] else None, int(match[1]))
    if match := _DATE.fullmatch(text):
        hours = _clock_hours(match[2]) if match[2] else None
        return WrittenTime(hours, _written_date(match[1], match[3] or ""))
    return WrittenTime(_clock_hours(text))


def read_span(
    value: object, *, is_appointment: bool = False
) -> tuple[WrittenTime | None, WrittenTime | None]:
    """Read both ends from one text, or the one in ``before 12:00``. Raises ValueError.

    ``10:00 sharp`` is both ends, and so is an appointment's ``10:00``.
    """
    with suppress(ValueError):
        if is_appointment and (whole := read_time(value)).hours is not None:
            return whole, whole
    text = _NEEDLESS.sub("", _tidy(value)).strip()
    if match := _FIXED.fullmatch(text):
        return read_time(match[1]), read_time(match[1])
    if _ALL_HOURS.fullmatch(text):
        return None, None
    with suppress(ValueError):
        if (whole := read_time(text)).day and whole.hours is None:
            return whole, whole
    both = _FROM.sub("", text)
    for between in _BETWEEN.finditer(both):
        with suppress(ValueError):
            first, last = both[: between.start()], both[between.end() :]
            opens, closes = read_time(first), read_time(last)
            # In "2-5 pm", both are in the afternoon.
            if re.search(r"p\.? ?m?\.?$", last) and not re.search("[a-z]", first):
                with suppress(ValueError):
                    later = read_time(f"{first} pm")
                    opens = later if (later.hours or 0) <= (closes.hours or 0) else opens
            return opens, closes
    if match := _ONLY_OPENS.fullmatch(text):
        return read_time(match[1] or match[2]), None
    if match := _ONLY_CLOSES.fullmatch(text):
        return None, read_time(match[1])
    raise ValueError(text)


def excel_moment(days: float) -> WrittenTime:
    """Return the date and time that Excel holds as a number."""
    return read_time(_EXCEL_DAY_0 + timedelta(seconds=round(days * 86400)))


def are_excel_moments(numbers: Sequence[str]) -> bool:
    """Return whether some numbers are dates that lost their format, and no seconds of a day."""
    days = [float(number) for number in numbers]
    is_near = bool(days) and max(days) - min(days) < 60 and any(day % 1 for day in days)
    return is_near and _EXCEL_DATES[0] <= min(days) < _EXCEL_DATES[1]


def number_hours(number: str, unit: str) -> float:
    """Return a plain number in hours. Raises ValueError if it can't be of that unit."""
    figure = float(number)
    if unit in ("hhmm", "h.mm"):
        hours, minutes = divmod(round(figure * (100 if unit == "h.mm" else 1), 6), 100)
        if minutes >= 60 or minutes % 1 or hours + minutes / 60 > DAY_H:
            raise ValueError(number)
        return hours + minutes / 60
    if unit == "days":
        return round(figure * 1440) / 60
    return figure / {"h": 1, "min": 60, "s": 3600}[unit]


def likely_units(numbers: Sequence[str]) -> tuple[list[str], bool]:
    """Return what some plain numbers may be, and whether the first is much the likeliest."""
    figures = [float(number) for number in numbers]
    most, parts = max(figures, default=0.0), {round(figure % 1, 6) for figure in figures} - {0.0}

    def fits(unit: str, step_min: float = 1) -> bool:
        try:
            return all(round(number_hours(n, unit) * 60, 3) % step_min == 0 for n in numbers)
        except ValueError:
            return False

    if any(re.fullmatch(r"0\d{3}", number) for number in numbers) and fits("hhmm"):
        return ["hhmm"], True
    if parts and most <= 1:
        return ["days", "h"], True
    if most <= DAY_H:
        if parts <= {0.25, 0.5} or not fits("h.mm"):
            return ["h"], True
        if all(re.fullmatch(r"\d+(\.\d\d)?", number) for number in numbers) and fits("h.mm", 15):
            return ["h.mm"], True
        return ["h.mm", "h"], fits("h.mm", 10) or fits("h.mm", 15)
    if most < 100:
        return ["min", "h"], False
    if most > 7 * 1440:
        return ["s", "min"], True
    if not fits("hhmm") or any(0 < figure < 100 for figure in figures):
        return ["min"], True
    # People choose round times, and 800 minutes are 13:20.
    is_round = {"hhmm": fits("hhmm", 15), "min": fits("min", 15) and most <= 1440}
    return sorted(is_round, key=lambda unit: not is_round[unit]), sum(is_round.values()) == 1


def time_text(hours: float, *, with_day: bool = False) -> str:
    """Return ``8:30`` or ``Day 2 8:30``, exactly enough that ``read_time`` gives it back."""
    minutes, milliseconds = divmod(round(hours * 3_600_000), 60_000)
    day, minutes = divmod(minutes, 1440)
    seconds = f":{milliseconds / 1000:06.3f}".removesuffix(".000") if milliseconds else ""
    named = f"Day {day + 1} " if day or with_day else ""
    return f"{named}{minutes // 60}:{minutes % 60:02}{seconds}"


class TimeOfTrip:
    """A setting that is a time on one of the trip's days. A number below 100 is hours."""

    def parse(self, value: object) -> float:
        """Return the hours from midnight of the first day."""
        mend = "Write it as in 7:30, 7.30 am or Day 2 7:30."
        try:
            hours, day, number = read_time(value)
        except ValueError:
            raise ValueError(mend) from None
        if isinstance(day, WrittenDate):
            raise ValueError(f"{mend} Leave the date out: day 1 is the windows' first date.")
        if number:
            units, is_clear = likely_units([number])
            if float(number) < 100 and (len(units) > 1 or not isinstance(value, str)):
                units, is_clear = ["h"], True
            if not is_clear:
                raise ValueError(f"That could mean two times. {mend}")
            hours = number_hours(number, units[0])
        if (hours := (hours or 0.0) + DAY_H * ((day or 1) - 1)) > LATEST_H:
            raise ValueError(mend)
        return hours


def _tidy(value: object) -> str:
    text = f"{value:.15g}" if isinstance(value, float) else str(value)
    text = re.sub(r"\d", lambda digit: str(int(digit[0])), unicodedata.normalize("NFKC", text))
    return " ".join(text.casefold().split()).removeprefix("'")


def _clock_hours(text: str) -> float:
    # "8.5 h" is no clock, and "100 h" could be two things.
    if not (match := _CLOCK.fullmatch(_NAMED_TIMES.get(text, text))):
        raise ValueError(text)
    hours = int(match[1])
    if match[4]:
        if not 1 <= hours <= 12:
            raise ValueError(text)
        hours = hours % 12 + 12 * (match[4] == "p")
    if hours > DAY_H and ":" not in text:
        raise ValueError(text)
    return (hours * 3600 + int(match[2] or 0) * 60 + float(match[3] or 0)) / 3600


def _written_date(text: str, zone: str) -> WrittenDate:
    parts = re.findall(r"\d+|[a-z]+", text)
    numbers = [int(part) for part in parts if part.isdecimal()]
    if len(numbers) == 2:
        month = _MONTHS.split().index(next(filter(str.isalpha, parts))[:3]) + 1
        orders = [(numbers[1], month, numbers[0])] * 2
    elif len(parts[0]) == 4:
        orders = [(numbers[0], numbers[1], numbers[2])] * 2
    else:
        first, second, year = *numbers[:2], numbers[2] + 2000 * (numbers[2] < 100)
        orders = [
            (year, second, first),
            (year, second, first) if "." in text else (year, first, second),
        ]
    dates: list[date | None] = [None, None]
    for place, order in enumerate(orders):
        with suppress(ValueError):
            dates[place] = date(*order)
    if not any(dates):
        raise ValueError(text)
    return WrittenDate(dates[0], dates[1], zone)
