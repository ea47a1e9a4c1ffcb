"""Reads the cells of a table as km or hours, and reports those that can't be read."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from xlpy.cells import Area
from xlpy.errors import MOST_PROBLEMS_SHOWN, Check, Fault
from xlpy.model.settings import Settings
from xlpy.model.trip import Matrix
from xlpy.model.words import name_key
from xlpy.reading.matrices.no_road_numbers import drop_no_road_numbers
from xlpy.reading.matrices.units import Unit, stated_unit
from xlpy.reading.stop_lists.stops import label_text, unreadable
from xlpy.reading.tables.table import Table
from xlpy.reading.text import quantities
from xlpy.reading.text.bare_numbers import bare_numbers
from xlpy.reading.text.decimal_mark import decimal_mark
from xlpy.reading.text.quantities import NO_ROAD, Amount, convert, tidy
from xlpy.reading.text.words import SIZES, UNITS, Measure
from xlpy.sheets.book import Duration, Quantity, Value

_MOST_PROBLEMS = 50 * MOST_PROBLEMS_SHOWN
_MOST_ALIKE = 3
_FIRST_TEXTS = 1000
_EXAMPLES = {"distance": "12.5 or 850 m", "time": "1.5, 1:30 or 90 min"}
_NO_FIGURE = Amount(math.nan, None)


@dataclass(eq=False)
class Figures:
    """The legs of one table.

    Attributes
    ----------
    values
        n × n, in km or hours. NaN is a blank, and inf is no road.
    is_plain
        Where a cell gave no unit of its own, so that ``unit`` was applied.
    times
        How many cells are Excel times.
    is_turned
        Whether the rows are where legs end. ``values`` still lies as the table does.
    """

    table: Table
    measure: Measure
    values: Matrix
    is_plain: NDArray[np.bool_]
    unit: Unit
    times: int = 0
    problems: list[Fault] = field(default_factory=list)
    checks: list[Check] = field(default_factory=list)
    is_transposed: bool = False

    @property
    def scale(self) -> float:
        """What the number in a cell is multiplied by. An Excel time holds days."""
        if self.times and not self.is_plain.any():
            return 24.0
        return convert(1.0, self.unit.symbol, self.measure)

    @property
    def has_assumed_unit(self) -> bool:
        """Whether the unit of the plain numbers is a guess."""
        return any(check.code == "unit-assumed" for check in self.checks)

    def reread(self, unit: Unit) -> None:
        """Read the plain numbers in another unit than the km or hours that they were taken for."""
        _convert(self.values, self.is_plain, unit, self.measure)
        self.unit = unit


def read_figures(table: Table, measure: Measure, settings: Settings) -> Figures:
    """Read every leg of a table, and note every bad cell."""
    return _Reader(table, measure, settings).read()


def _convert(numbers: Matrix, where: NDArray[np.bool_], unit: Unit, measure: Measure) -> None:
    """Turn some numbers of a unit into km or hours, in place."""
    times_by, over = SIZES[measure][unit.symbol]
    np.multiply(numbers, times_by, out=numbers, where=where)
    np.divide(numbers, over, out=numbers, where=where)


def _has_both_measures(text: str) -> bool:
    """Return whether a cell is like "46 km / 50 min"."""
    words = set(re.findall(r"\d ?([^\W\d]{2,}|h\b)", text.casefold()))
    return all(words & spellings.keys() for spellings in UNITS.values())


class _Reader:
    def __init__(self, table: Table, measure: Measure, settings: Settings) -> None:
        self._table, self._measure, self._settings = table, measure, settings
        self._unit = stated_unit(table, measure, settings)
        self._problems: list[tuple[int, Fault]] = []
        self._alike: dict[str, list[int]] = {}
        self._checks: list[Check] = []
        self._units_seen: set[str] = set()
        count = len(table.labels) ** 2
        self._numbers = np.full(count, np.nan)
        self._has_unit = np.zeros(count, dtype=bool)
        self._times = 0
        self._has_hundreds = False
        # Of the bare numbers among the texts: those that tell the decimal mark, and that await it.
        self._telling: list[str] = []
        self._doubtful_marks = np.zeros(count, dtype=np.uint8)
        # What is read one by one, by leg.
        self._texts: dict[int, str] = {}
        self._others: dict[int, Value] = {}

    def read(self) -> Figures:
        start = 0
        for cells in self._table.batches():
            self._sort(start, cells)
            start += len(cells)
        self._read_texts()
        for leg, value in self._others.items():
            self._store(leg, self._other(leg, value))
        self._checks += drop_no_road_numbers(self._numbers, self._table)
        for leg in np.flatnonzero(self._numbers < 0)[:_MOST_PROBLEMS].tolist():
            shown = label_text(self._table.grid.value(*self._table.cell(leg)[1:]))
            self._refuse(leg, f"is {shown}", "Give 0 or more, or x for no road.")
        return self._in_units()

    def _sort(self, start: int, cells: NDArray[np.object_]) -> None:
        """Read the numbers and times from one leg on all at once, and put the other cells aside."""
        numbers = self._numbers[start : start + len(cells)]
        kinds = np.fromiter(map(type, cells.tolist()), object, len(cells))
        is_number = kinds == np.array(float)
        numbers[is_number] = cells[is_number]
        places = np.flatnonzero(~is_number)
        legs, cells, kinds = start + places, cells[places], kinds[places]
        is_text, is_time = kinds == np.array(str), kinds == np.array(Duration)
        self._times += int(is_time.sum())
        is_time &= self._measure == "time"
        self._numbers[legs[is_time]] = [time.hours for time in cells[is_time]]
        self._has_unit[legs[is_time]] = True
        self._has_hundreds |= bool((numbers >= 100).any())
        if is_text.any():
            self._sort_texts(legs[is_text], cells[is_text])
        rest = ~(is_text | is_time) & (kinds != np.array(type(None)))
        self._others.update(zip(legs[rest].tolist(), cells[rest].tolist(), strict=True))

    def _sort_texts(self, legs: NDArray[np.intp], texts: NDArray[np.object_]) -> None:
        is_bare, values, doubtful_marks, is_telling = bare_numbers(texts)
        self._numbers[legs[is_bare]], self._doubtful_marks[legs[is_bare]] = values, doubtful_marks
        is_telling[: max(_FIRST_TEXTS - len(self._telling), 0)] = True
        self._telling += texts[is_bare][is_telling].tolist()
        self._texts.update(zip(legs[~is_bare].tolist(), texts[~is_bare].tolist(), strict=True))

    def _store(self, leg: int, amount: Amount) -> None:
        self._numbers[leg] = amount.value
        if amount.unit:
            self._has_unit[leg] = True
            self._units_seen.add(amount.unit)

    def _refuse(self, leg: int, fault: str, mend: str) -> Amount:
        if len(self._problems) < _MOST_PROBLEMS:
            start, end = (self._table.labels[n].text for n in divmod(leg, len(self._table.labels)))
            cause = f"The {self._measure} from {start} to {end} {fault}."
            self._problems.append((leg, Fault(cause, mend, self._table.cell(leg))))
        return _NO_FIGURE

    def _refuse_alike(self, leg: int, fault: str, mend: str) -> Amount:
        """Refuse a cell for what a whole range may share, such as its format."""
        self._alike.setdefault(mend, []).append(leg)
        return self._refuse(leg, fault, mend)

    def _folded_problems(self) -> list[Fault]:
        """Return the faults in the order of the legs, with many of one format as one."""
        problems = [problem for _, problem in sorted(self._problems, key=lambda found: found[0])]
        for mend, legs in self._alike.items():
            first = next((problem for problem in problems if problem.mend == mend), None)
            if first and len(legs) > _MOST_ALIKE:
                rows, columns = (lines.flat[legs] for lines in self._table.places())
                area = Area(*map(int, (rows.min(), columns.min(), rows.max(), columns.max())))
                place = area.reference(self._table.grid.name, fixed=False)
                cause = f"{first.cause} {len(legs) - 1:,} more cells in {place} are like it."
                problems[problems.index(first)] = Fault(cause, mend, first.cell)
                problems = [p for p in problems if p.mend != mend or p.cause == cause]
        return problems

    def _read_texts(self) -> None:
        """Settle the decimal mark, and read the texts that waited for it."""
        tidied = {text: tidy(text) for text in dict.fromkeys(self._texts.values())}
        mark = self._decimal_mark(self._telling, list(tidied.values()))
        has_thousands = self._doubtful_marks == ord("," if mark == "." else ".")
        self._numbers[has_thousands] = np.round(self._numbers[has_thousands] * 1000)
        amounts = {text: self._amount(tidy_text, mark) for text, tidy_text in tidied.items()}
        for leg, text in self._texts.items():
            self._store(leg, amounts[text] or self._bad_text(leg, text))

    def _amount(self, text: str, mark: str) -> Amount | None:
        if not text or name_key(text) in NO_ROAD:
            return Amount(math.inf, None) if text else _NO_FIGURE
        if self._unit.is_minutes_clock and re.fullmatch(r"\d+:\d\d", text):
            text += " min"
        try:
            return quantities.parse_amount(text, self._measure, mark)
        except ValueError:
            return None

    def _bad_text(self, leg: int, text: str) -> Amount:
        if quantities.DATE.fullmatch(text):
            mend = (
                "Format the cell as a number. If it then shows another figure than you typed, as "
                "when Excel takes 12.5 for a date, type it again."
            )
            return self._refuse_alike(leg, f"is formatted as the date {text}", mend)
        shown = label_text(text if len(text) < 40 else f"{text[:37]}...")
        if _has_both_measures(text):
            mend = "Give the distances and the times a matrix or a column each."
            return self._refuse_alike(leg, f'is "{shown}", a distance and a time', mend)
        mend = f"Give a {self._measure} such as {_EXAMPLES[self._measure]}, or x for no road."
        return self._refuse(leg, f'is the text "{shown}"', mend)

    def _decimal_mark(self, simple: list[str], others: list[str]) -> str:
        if self._settings.decimal_mark != "auto":
            return "." if self._settings.decimal_mark == "point" else ","
        with_commas = [text for text in (*others, *simple[:_FIRST_TEXTS]) if "," in text]
        verdict = decimal_mark(
            simple + [number for text in others for number in quantities.numbers_in(text)],
            self._table.grid.separator,
            have_units=all(not text[-1].isdecimal() for text in with_commas),
            are_hours=self._measure == "time" and self._unit.symbol == "h" and self._unit.is_stated,
            are_small_units=self._unit.symbol in ("m", "s"),
            beside_hundreds=self._has_hundreds,
        )
        if verdict.example:
            self._report_decimal_mark(verdict.example, verdict.mark, verdict.is_guess)
        return verdict.mark or "."

    def _report_decimal_mark(self, example: str, mark: str | None, is_guess: bool) -> None:
        holders = (
            leg
            for leg, cell in enumerate(self._table.values())
            if isinstance(cell, str) and example in quantities.numbers_in(tidy(cell))
        )
        leg = next(holders, 1)
        readings = {each: f"{quantities.parse_number(example, each):g}" for each in ".,"}
        if mark is None:
            fault = f"is {example}, which may mean {readings['.']} or {readings[',']}"
            self._refuse(leg, fault, "Set Decimal mark to point or comma.")
        elif not (mark == "." and self._table.grid.separator == "," and "." in example):
            message = (
                f"Numbers such as {example} were read as {readings[mark]}. "
                f"If that is wrong, set Decimal mark to {'comma' if mark == '.' else 'point'}."
            )
            self._checks.append(Check("decimal-mark", message, self._table.cell(leg), is_guess))

    def _other(self, leg: int, value: Value) -> Amount:
        if isinstance(value, Quantity):
            word = tidy(value.unit).strip(". ")
            if unit := UNITS[self._measure].get(word):
                return Amount(convert(value, unit, self._measure), unit)
            if not any(word in spellings for spellings in UNITS.values()):
                return Amount(value, None)
            mend = "Mend the cell's number format."
            return self._refuse_alike(leg, f"is formatted in {word}", mend)
        if isinstance(value, Duration):
            mend = "Format the cell as a number, and check what it holds."
            return self._refuse_alike(leg, f"is the time {label_text(value)}", mend)
        if isinstance(value, int | float) and not isinstance(value, bool):
            return Amount(value, None)
        if len(self._problems) < _MOST_PROBLEMS:
            if not (problem := unreadable(value, self._table.cell(leg))):
                return self._refuse(leg, f"is {str(value).upper()}", "Give a number, or x.")
            self._problems.append((leg, problem))
        return _NO_FIGURE

    def _in_units(self) -> Figures:
        size, unit, numbers = len(self._table.labels), self._unit, self._numbers
        is_plain = ~self._has_unit & np.isfinite(numbers) & (numbers != 0)
        problems = self._folded_problems()
        if is_plain.any():
            problems += unit.problems
            self._checks += unit.checks
            # "850 m" among plain numbers marks an exception, but "86 mi" may show the rule.
            if not unit.is_stated and "mi" in self._units_seen and "km" not in self._units_seen:
                cause = "Other cells are in miles, and this one gives no unit."
                cell = self._table.cell(int(is_plain.argmax()))
                problems.append(Fault(cause, "Set Distance unit to km or mi.", cell))
        _convert(numbers, is_plain, unit, self._measure)
        values, plain = numbers.reshape(size, size), is_plain.reshape(size, size)
        return Figures(
            self._table, self._measure, values, plain, unit, self._times, problems, self._checks
        )
