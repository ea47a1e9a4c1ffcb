"""The unit of a matrix's plain numbers, as its setting, titles or sheet state it.

Where they don't, ``unit_weighing`` judges by the figures.
"""

from __future__ import annotations

import re
from dataclasses import dataclass

from xlpy.errors import Check, Fault
from xlpy.model.settings import Settings
from xlpy.reading.tables.table import Table
from xlpy.reading.text.words import UNIT_NAMES, UNITS, Measure, plain, topic_of, units_in

USUAL_UNITS = {"distance": "km", "time": "h"}

_TEMPLATE_CORNER = "from \\ to"
_CLOCK_AS_NUMBER = re.compile(r"\b(hh?|hours?)[.,](mm|min|minutes)\b|\bhhmm\b")
_UNREAD = re.compile(
    r"nautical|[(\[](nmi?|yds?)[)\]]|\byards\b(?=[)\]]|$)"
    r"|(?:[(\[]|\bin |\bx)[x×'’ ]*(?:1?0+|1,000|tens|hundreds|thousands|tenths)(?: of)?(?: an?)? ?"
    r"(?:km|kilomet|mi|h\b|hour)"
)


@dataclass(frozen=True)
class Unit:
    """A unit, and where it came from.

    Attributes
    ----------
    source
        Words such as "the setting", or nothing if the unit is assumed.
    is_chosen
        Whether the planner stated it. The template's own corner says hours whatever is pasted in.
    inferred_from
        Where no words give the unit, what else speaks for it, such as "the speeds".
    problems, checks
        What is wrong, and what is doubtful, if the matrix has plain numbers.
    """

    symbol: str
    source: str = ""
    is_chosen: bool = False
    is_minutes_clock: bool = False
    problems: tuple[Fault, ...] = ()
    checks: tuple[Check, ...] = ()
    inferred_from: str = ""

    @property
    def is_stated(self) -> bool:
        """Whether anything gave the unit."""
        return bool(self.source)


def stated_unit(table: Table, measure: Measure, settings: Settings) -> Unit:
    """Return the unit from the setting, else the titles and the sheet's name, else the notes."""
    setting, usual = f"{measure.title()} unit", USUAL_UNITS[measure]
    titles = [(text, f'"{text[:60]}" in {cell}') for text, cell in table.titles]
    named = [*titles, (table.grid.name, f'the name "{table.grid.name}"')]
    notes = [(text, f'"{text[:60]}" in {cell}') for text, cell in table.notes]
    words = plain(" ".join(text for text, _ in named)) if measure == "time" else ""
    is_minutes_clock = bool(re.search(r"(?<!:)\b(mm?|min):(ss|sec)\b", words))
    if (symbol := getattr(settings, f"{measure}_unit")) != "auto":
        return Unit(symbol, f"the setting {setting}", True, is_minutes_clock)
    if table.twin_unit:
        return Unit(*table.twin_unit, True, is_minutes_clock)
    if problem := _unread_unit([text for text, _ in named], measure, table):
        return Unit(usual, problems=(problem,))
    # A list's header speaks for its own column, whatever the title above it says.
    near = (titles[: table.form == "list"], named)
    remarks = [remark for remark in table.remarks if _is_about(remark[0], measure)]
    for texts in (*near, notes, remarks):
        found = {
            unit: (text, source)
            for text, source in reversed(texts)
            for unit in sorted(units_in(text, measure))
        }
        if len(found) > 1:
            said = " and ".join(f"{where} says {UNIT_NAMES[u]}" for u, (_, where) in found.items())
            problem = Fault(f"The unit is unclear: {said}.", f"Set {setting}.", table.first_cell)
            return Unit(usual, is_minutes_clock=is_minutes_clock, problems=(problem,))
        for symbol, (text, source) in found.items():
            is_ours = symbol == usual and text.endswith(_TEMPLATE_CORNER)
            if is_ours and ", assumed)" in text:
                return Unit(symbol, source, checks=(_assumed_before(table, measure),))
            if texts in near or symbol == usual:
                return Unit(symbol, source, texts in near and not is_ours, is_minutes_clock)
            message = (
                f"The {measure}s were read as {UNIT_NAMES[symbol]}, because of {source}. If that "
                f"is about something else, set {setting}."
            )
            check = Check("unit-doubtful", message, table.first_cell)
            return Unit(symbol, source, False, is_minutes_clock, checks=(check,))
    return Unit(usual, is_minutes_clock=is_minutes_clock)


def _assumed_before(table: Table, measure: Measure) -> Check:
    """Return the warning of a workbook that xlpy made from a file with no unit."""
    setting = f"{measure.title()} unit"
    caveat = f"The {measure}s come from a file that states no unit, and {setting} wasn't set."
    mend = f'Solve that file with {setting} set. If they are right, delete ", assumed" here.'
    return Check("unit-assumed", f"{caveat} {mend}", table.first_cell, caveat=caveat)


def _unread_unit(titles: list[str], measure: Measure, table: Table) -> Fault | None:
    """Return the fault of a title whose unit would be mistaken for one that xlpy reads."""
    setting = f"{measure.title()} unit"
    for title in titles:
        if measure == "time" and _CLOCK_AS_NUMBER.search(plain(title)):
            cause = "The title says that 130 or 1.30 means 1 h 30 min, which xlpy doesn't read."
            mend = f"Write 1:30 or 1.5. If the numbers are decimal hours, set {setting} to h."
            return Fault(cause, mend, table.first_cell)
        if _UNREAD.search(plain(title)) and topic_of(title) in (measure, None):
            cause = f'"{title[:60]}" gives a unit that xlpy doesn\'t read.'
            mend = f"Convert the figures to {UNIT_NAMES[USUAL_UNITS[measure]]}, or set {setting}."
            return Fault(cause, mend, table.first_cell)
    return None


def _is_about(remark: str, measure: Measure) -> bool:
    """Return whether text from further off speaks of the matrix, and not of a Mr Miles."""
    words = re.findall(r"[^\W_]+", plain(remark.rpartition(".xl")[0] or remark))
    speaks = topic_of(remark) == measure and re.search(r"distances|times|\.xl|\.ods", plain(remark))
    return bool(speaks or words[:1] in (["unit"], ["units"], ["all"])) and any(
        word in UNITS[measure] for word in words
    )
