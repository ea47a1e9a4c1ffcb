"""Makes each stop's window of the columns ``Opens`` and ``Closes``, or of one that holds both."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from typing import NamedTuple

from xlpy.cells import Cell
from xlpy.errors import Check, Fault, InputError
from xlpy.model.settings import Settings
from xlpy.model.settings.kinds import as_text
from xlpy.model.trip import Stop
from xlpy.model.window import DAY_H, Window, clock_text
from xlpy.model.words import counted, listing, name_key
from xlpy.model.written_times import (
    LATEST_H,
    NUMBER_UNITS,
    WrittenDate,
    WrittenTime,
    are_excel_moments,
    excel_moment,
    likely_units,
    number_hours,
    read_span,
    read_time,
)
from xlpy.reading.rules.clock_headers import CLOSES, DAY, OPENS, WINDOW, names_appointments, unit_of
from xlpy.reading.stop_lists.list_column import ListColumn
from xlpy.reading.text.quantities import DASHES
from xlpy.sheets.book import CellError, Duration, Uncalculated, Value, as_plain

_NOTHING = DASHES | {"", "n/a", "na", "nan", "null", "none", "any", "anytime", "always", "allday"}
_NOTHING |= {"24/7", "(depot)", "fcfs"}
_TIME_OF_DAY = "time of day"
_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
# "5 am" and "05:00" can't be the afternoon.
_SURELY_MORNING = re.compile(r"\d ?a\.?m?\b|(?<![\d:.,])0\d[\d:.h]*", re.IGNORECASE)


class _End(NamedTuple):
    """One end of a stop's window, as far as it has been worked out."""

    stop: int
    role: str
    column: ListColumn
    time: WrittenTime

    @property
    def cell(self) -> Cell:
        return self.column.cell(self.stop)

    @property
    def value(self) -> Value:
        return self.column.values[self.stop]


def filled(column: ListColumn) -> dict[int, Value]:
    """Return the values that say something, by their stops."""
    values = enumerate(column.values)
    return {n: v for n, v in values if v is not None and name_key(str(v)) not in _NOTHING}


def bad_cell(column: ListColumn, stop: int, what: str, mend: str) -> Fault:
    """Return the fault of a cell that doesn't hold what its column is for."""
    value, cell = column.values[stop], column.cell(stop)
    if isinstance(value, Uncalculated):
        cause = "It holds a formula with no stored value."
        return Fault(cause, "Open the workbook in Excel and save it.", cell)
    if isinstance(value, CellError):
        mend = "Mend the formula, or type over it."
    return Fault(f'"{as_text(as_plain(value))}" under "{column.header}" is {what}.', mend, cell)


def read_days(column: ListColumn) -> dict[int, WrittenDate | int]:
    """Return the date or the day's number of each stop that has one. Raises ValueError.

    Weekdays are numbered from the one that comes first in a week from Monday.
    """
    texts = {stop: name_key(column.texts[stop]) for stop in filled(column)}
    weekdays = {
        stop: number
        for stop, text in texts.items()
        for number, name in enumerate(_WEEKDAYS)
        if len(text) > 1 and name.startswith(text.rstrip("."))
    }
    if len(weekdays) == len(texts):
        return {stop: number - min(weekdays.values()) + 1 for stop, number in weekdays.items()}
    days = {}
    for stop, text in texts.items():
        time = read_time(f"day {text}" if text.isdecimal() else column.values[stop])
        if not time.day or time.hours:
            raise ValueError(text)
        days[stop] = time.day
    if len({type(day) for day in days.values()}) > 1:
        raise ValueError(column.header)
    return days


def read_windows(
    stops: Sequence[Stop], columns: Mapping[str, ListColumn], settings: Settings
) -> tuple[list[Window | None], list[Check], str | None]:
    """Return each stop's window, how they were read, and the unit of any plain numbers.

    Raises
    ------
    InputError
        With the bad cells of the included stops, or with what could mean two things.
    """
    reading = _Reading(stops, columns, settings)
    ends = reading.with_afternoons(reading.without_numbers([*reading.ends()]))
    ends = reading.without_dates(reading.with_days(ends))
    by_stop: dict[int, dict[str, _End]] = {}
    for end in ends:
        by_stop.setdefault(end.stop, {})[end.role] = end
    windows = [reading.window(by_stop[n]) if n in by_stop else None for n in range(len(stops))]
    if reading.problems:
        raise InputError(*dict.fromkeys(reading.problems))
    return windows, [*reading.found(windows), *reading.doubts], reading.unit


class _Reading:
    """The steps from cells to windows, with what each of them noticed."""

    def __init__(
        self, stops: Sequence[Stop], columns: Mapping[str, ListColumn], settings: Settings
    ) -> None:
        self.stops, self.columns, self.settings = stops, columns, settings
        self.problems: list[Fault] = []
        self.doubts: list[Check] = []
        self.how: list[str] = []
        self.dated: set[int] = set()
        self.unit: str | None = None

    def refuse(self, column: ListColumn, stop: int, what: str, mend: str) -> None:
        if self.stops[stop].included:
            self.problems.append(bad_cell(column, stop, what, mend))

    def ends(self) -> Iterator[_End]:
        """Yield every time that is written in the columns."""
        for role, column in self.columns.items():
            for stop, value in filled(column).items() if role != DAY else ():
                try:
                    if role == WINDOW:
                        span = read_span(value, is_appointment=names_appointments(column.header))
                        times = dict(zip((OPENS, CLOSES), span, strict=True))
                    else:
                        times = {role: read_time(value)}
                except ValueError:
                    what, mend = "no time", "Write it as in 8:30, 8.30 pm or Day 2 8:30"
                    if role == WINDOW:
                        what = "not one window"
                        mend = "Write it as in 8:00-12:00, before 12:00 or 10:00 sharp"
                    self.refuse(column, stop, what, f"{mend}, or leave it blank.")
                else:
                    yield from (_End(stop, r, column, time) for r, time in times.items() if time)

    def without_numbers(self, ends: list[_End]) -> list[_End]:
        """Give the plain numbers their meaning."""
        stated = {column: unit_of(column.header) for column in self.columns.values()}
        if self.settings.window_unit in NUMBER_UNITS:
            stated = dict.fromkeys(stated, self.settings.window_unit)
        # "Opens (h)" speaks for "Closes" too.
        usual = next(filter(None, stated.values()), None)
        plain = [end for end in ends if end.time.number]
        if not usual and are_excel_moments([end.time.number or "" for end in plain]):
            moments = {e: excel_moment(float(e.time.number or "")) for e in plain}
            return [end._replace(time=moments.get(end, end.time)) for end in ends]
        if not usual:
            ends = self._with_short_hours(ends)
            plain = [end for end in ends if end.time.number]
        if not plain:
            return ends
        self.unit = usual = usual or self._judged(plain, ends)
        units = dict.fromkeys(NUMBER_UNITS[stated[end.column] or usual] for end in plain)
        self.how.append(f"Plain numbers are {listing([*units])}.")
        timed = [end for end in ends if not end.time.number]
        for end in plain:
            unit = stated[end.column] or usual
            try:
                timed.append(
                    end._replace(time=WrittenTime(number_hours(end.time.number or "", unit)))
                )
            except ValueError:
                self.refuse(end.column, end.stop, f"not in {NUMBER_UNITS[unit]}", "Mend it.")
        return timed

    def _with_short_hours(self, ends: list[_End]) -> list[_End]:
        """Read ``9-11`` as hours where other stops have ``0800-1000``, and not as minutes."""
        numbers = {end: n for end in ends if (n := end.time.number) and float(n)}
        short = {end: n for end, n in numbers.items() if float(n) <= DAY_H and n[:2] != "00"}
        long = {end: n for end, n in numbers.items() if end not in short}
        if not short or not long or {end.stop for end in short} & {end.stop for end in long}:
            return ends
        if likely_units([*long.values()])[0][0] != "hhmm":
            return ends
        unit = likely_units([*short.values()])[0][0]
        times = {
            end: WrittenTime(number_hours(n, "days" if float(n) < 1 else unit))
            for end, n in short.items()
        }
        end = next(iter(short))
        caveat = f"In the windows, {short[end]} was read as {clock_text(times[end].hours or 0)}."
        message = f"{caveat} If it is minutes from midnight, set Window unit to min."
        self.doubts.append(Check("unit-assumed", message, end.cell, caveat=caveat))
        return [end._replace(time=times.get(end, end.time)) for end in ends]

    def with_afternoons(self, ends: list[_End]) -> list[_End]:
        """Read ``9-5`` as 9:00 to 17:00, and ``1-4`` beside it as the afternoon too."""
        hours = {(e.stop, e.role): e.time.hours for e in ends if e.time.hours is not None}
        if self.unit not in (None, "h", "h.mm", "hhmm") or any(end.time.day for end in ends):
            return ends
        # Excel's times among others past 12:00 are of a 24-hour clock. What was typed may not be.
        has_24 = max(hours.values(), default=0) >= 13
        settled = {e.stop for e in ends if (has_24 and isinstance(e.value, Duration)) or _is_am(e)}
        settled |= {stop for (stop, _), time in hours.items() if time >= 13}

        def runs_backwards(stop: int) -> bool:
            opens, closes = hours.get((stop, OPENS), 0), hours.get((stop, CLOSES), 0)
            return 1 <= closes < opens < closes + 12 and opens >= 5 and stop not in settled

        def is_early(end: _End) -> bool:
            opens = hours.get((end.stop, OPENS), hours[end.stop, end.role])
            return 1 <= opens < 5 and hours.get((end.stop, CLOSES), 0) < 12

        if not any(runs_backwards(end.stop) for end in ends):
            return ends
        later = {
            end: end._replace(time=WrittenTime(time + 12))
            for end in ends
            if end.stop not in settled
            and (time := hours[end.stop, end.role]) < 12
            and (is_early(end) or (end.role == CLOSES and runs_backwards(end.stop)))
        }
        for end in list(later)[:1]:
            time = hours[end.stop, end.role]
            caveat = (
                f"The windows were read by a 12-hour clock: {clock_text(time)} at "
                f"{self.stops[end.stop].name} is {clock_text(time + 12)}."
            )
            message = f"{caveat} If it is in the morning, write it as in 5 am."
            self.doubts.append(Check("unit-assumed", message, end.cell, caveat=caveat))
        return [later.get(end, end) for end in ends]

    def with_days(self, ends: list[_End]) -> list[_End]:
        """Put each window on the day that a column gives. With no hours, it lasts all day."""
        if not (column := self.columns.get(DAY)):
            return ends
        days = read_days(column)
        if len({day for stop, day in days.items() if self.stops[stop].included}) < 2:
            return ends
        if self.settings.window_unit != _TIME_OF_DAY:
            caveat = f'Each stop is served on its day under "{column.header}", in one tour.'
            message = f"{caveat} To plan without the days, set Window unit to {_TIME_OF_DAY}."
            self.doubts.append(Check("unit-assumed", message, column.header_cell, caveat=caveat))
        own = {end.stop for end in ends if end.time.day}
        given = {(end.stop, end.role): end for end in ends}
        for stop in sorted(days.keys() - own):
            opens, closes = (
                given.get((stop, role), _End(stop, role, column, WrittenTime()))
                for role in (OPENS, CLOSES)
            )
            given[stop, OPENS] = opens._replace(time=opens.time._replace(day=days[stop]))
            # A closing time takes its opening's day, or crosses midnight.
            if not closes.time.hours:
                given[stop, CLOSES] = closes._replace(time=WrittenTime(day=days[stop]))
        return [*given.values()]

    def _judged(self, plain: list[_End], ends: list[_End]) -> str:
        plain = [end for end in plain if self.stops[end.stop].included] or plain
        units, is_clear = likely_units([end.time.number or "" for end in plain])
        has_clocks = any(end.time.hours is not None or ":" in end.column.header for end in ends)
        if has_clocks and "hhmm" in units and not is_clear:
            units, is_clear = ["hhmm", "min"], True
        if len(units) == 1:
            return units[0]
        example = max(plain, key=lambda end: (float(n := end.time.number or "") % 1 > 0, float(n)))
        number = example.time.number or ""
        first, second = (clock_text(number_hours(number, unit)) for unit in units)
        if not is_clear:
            cause = f'{number} under "{example.column.header}" could be {first} or {second}.'
            mend = f"Set Window unit to {units[0]} for the first, or to {units[1]} for the second."
            raise InputError(*self.problems, Fault(cause, mend, example.cell))
        caveat = f"In the windows, {number} was read as {first}."
        message = f"{caveat} If it means {second}, set Window unit to {units[1]}."
        self.doubts.append(Check("unit-assumed", message, example.cell, caveat=caveat))
        return units[0]

    def without_dates(self, ends: list[_End]) -> list[_End]:
        """Turn dates into the numbers of the trip's days. The first of them is day 1."""
        if self.settings.window_unit == _TIME_OF_DAY:
            self.how.append("Only their times of day count.")
            hours = ((end, end.time.hours) for end in ends)
            return [e._replace(time=WrittenTime(h % DAY_H)) for e, h in hours if h is not None]
        self._doubt_hidden_days(ends)
        dated = {end: end.time.day for end in ends if isinstance(end.time.day, WrittenDate)}
        used = {e: day for e, day in dated.items() if self.stops[e.stop].included} or dated
        if not used:
            return ends
        self.dated = {end.stop for end in dated}
        order, first = self._date_order(used)
        for end, day in dated.items():
            if day.zone != next(iter(used.values())).zone:
                self.refuse(end.column, end.stop, "in another time zone", "Give all in one.")
        self.how.append(f"Day 1 is {first.day} {first:%B %Y}.")
        numbered = [end for end in ends if end not in dated]
        for end, day in dated.items():
            if (when := day.day_first if order == "day first" else day.month_first) is None:
                self.refuse(end.column, end.stop, f"no date with its {order}", "Write all alike.")
            elif when >= first:
                numbered.append(end._replace(time=end.time._replace(day=(when - first).days + 1)))
        return numbered

    def _date_order(self, dated: Mapping[_End, WrittenDate]) -> tuple[str, date]:
        """Return whether days or months come first, and the first date."""
        readings = {
            "day first": [day.day_first for day in dated.values() if day.day_first],
            "month first": [day.month_first for day in dated.values() if day.month_first],
        }
        order = self.settings.date_order
        if order == "auto":
            order = max(readings, key=lambda order: len(readings[order]))
            days = [[when - min(dates) for when in dates] for dates in readings.values()]
            if len(days[0]) == len(days[1]) == len(dated) and days[0] != days[1]:
                end = next(e for e, day in dated.items() if day.day_first != day.month_first)
                mend = "Set Date order to day first or to month first."
                raise InputError(bad_cell(end.column, end.stop, "one of two dates", mend))
        return order, min(readings[order], default=date.max)

    def _doubt_hidden_days(self, ends: list[_End]) -> None:
        for end in ends:
            value = end.value
            if isinstance(value, Duration) and not end.time.day and value.hours > DAY_H:
                caveat = f"A time in the windows was read as {clock_text(value.hours)}."
                message = (
                    f"{caveat} Its cell holds whole days, which Excel may not show. To drop them, "
                    f"set Window unit to {_TIME_OF_DAY}."
                )
                self.doubts.append(Check("unit-assumed", message, end.cell, caveat=caveat))
                return

    def window(self, ends: Mapping[str, _End]) -> Window | None:
        """Return a stop's window. An end without a day takes the other's, or crosses midnight."""
        days = {role: end.time.day for role, end in ends.items() if isinstance(end.time.day, int)}
        # "6:00" to "Day 2 23:00" opens on the first day. Only a date speaks for both ends.
        if OPENS in ends and CLOSES in days and ends[CLOSES].stop not in self.dated:
            days.setdefault(OPENS, 1)
        hours = {}
        for role, end in ends.items():
            day = days.get(role) or next(iter(days.values()), 1)
            whole_day = DAY_H * (role == CLOSES)
            hours[role] = DAY_H * (day - 1) + (
                whole_day if end.time.hours is None else end.time.hours
            )
        if not days and hours.get(CLOSES) == 0 and not hours.get(OPENS):
            self.how.append("From 0:00 to 0:00 is no window.")
            return None
        if len(days) == 1 and len(ends) == 2 and hours[CLOSES] < hours[OPENS]:
            hours[CLOSES if OPENS in days else OPENS] += DAY_H if OPENS in days else -DAY_H
            hours[OPENS] = max(0.0, hours[OPENS])
        last = ends.get(CLOSES) or ends[OPENS]
        if max(hours.values()) > LATEST_H:
            self.refuse(last.column, last.stop, "over a year after the first day", "Mend it.")
            return None
        try:
            window = Window.of(hours.get(OPENS), hours.get(CLOSES), is_dated=bool(days))
        except ValueError:
            what = f"before the stop opens, at {clock_text(hours[OPENS])}"
            self.refuse(last.column, last.stop, what, "Mend one of the two.")
            return None
        stop = self.stops[last.stop]
        is_overnight = hours.get(CLOSES, DAY_H) < hours.get(OPENS, 0) and hours[CLOSES] > 0
        if is_overnight and window.opens_h < 15 and window.closes_h > 25 and stop.included:
            caveat = f"{stop.name} was read as open overnight, {_span_text(window)}."
            message = f"{caveat} If it closes on the same day, write that as in 17:00 or 5 pm."
            self.doubts.append(Check("window-overnight", message, last.cell, caveat=caveat))
        return window

    def found(self, windows: Sequence[Window | None]) -> Iterator[Check]:
        """Yield the note of how the windows were read."""
        if given := [(s.name, w) for s, w in zip(self.stops, windows, strict=True) if w]:
            name, window = given[len(given) > 1]
            headers = listing([f'"{column.header}"' for column in self.columns.values()])
            message = (
                f"The windows of {counted(len(given), 'stop')} were read from {headers}, as in "
                f"{name}: {_span_text(window)}."
            )
            cell = next(iter(self.columns.values())).header_cell
            yield Check("windows-found", " ".join([message, *dict.fromkeys(self.how)]), cell, False)
        column = self.columns.get(WINDOW)
        is_fixed = any(window.opens_h == window.closes_h for _, window in given)
        if column and is_fixed and names_appointments(column.header):
            caveat = f"A single time under {column.title} is when service must begin."
            message = f"{caveat} To allow some leeway, write it as in 9:45-10:15 or before 10:00."
            yield Check("unit-assumed", message, column.header_cell, caveat=caveat)


def _is_am(end: _End) -> bool:
    """Return whether an hour that might be the afternoon's is written as the morning's."""
    text = end.value if isinstance(end.value, str) else ""
    marks = list(_SURELY_MORNING.finditer(text))
    if end.role == OPENS:
        return bool(marks) and (end.time.hours or 0) < 5
    # In "9 am-5" the mark is the opening's.
    return bool(marks) and not re.search(r"\d", text[marks[-1].end() :])


def _span_text(window: Window) -> str:
    opens = f"from {clock_text(window.opens_h)}"
    return opens if window.closes_h > LATEST_H else f"{opens} to {clock_text(window.closes_h)}"
