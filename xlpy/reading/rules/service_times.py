"""Reads how long each stop takes: ``15``, ``15 min``, ``0:15`` or ``1h30``."""

from __future__ import annotations

import re
from collections.abc import Sequence

from xlpy.errors import Check, InputError
from xlpy.model.settings import Settings
from xlpy.model.settings.kinds import as_text
from xlpy.model.trip import Stop
from xlpy.model.window import duration_text
from xlpy.model.words import counted
from xlpy.model.written_times import LATEST_H
from xlpy.reading.rules.clock_headers import unit_of
from xlpy.reading.rules.windows import bad_cell, filled
from xlpy.reading.stop_lists.list_column import ListColumn
from xlpy.reading.text.quantities import Amount, convert, parse_amount, tidy
from xlpy.reading.text.words import UNIT_NAMES, UNITS
from xlpy.sheets.book import Duration, Quantity, Value

# Any longer, and 15:00 was more likely meant as minutes and seconds.
_LONGEST_USUAL_H = 8
_PART_OF_HOUR = re.compile(r"(?:(\d+) )?(1(?=.[234])|2(?=.3)|3(?=.4))[/⁄](\d) ?(?:h|hrs?|hours?)")


def read_service(value: Value) -> Amount:
    """Return a cell's hours, or its plain number. Anything else raises ValueError."""
    if isinstance(value, Duration):
        amount = Amount(value.hours, "h")
    elif isinstance(value, Quantity) and (unit := UNITS["time"].get(tidy(value.unit).strip("."))):
        amount = Amount(convert(value, unit, "time"), unit)
    # Without the space, 1½ would be tidied to 11/2.
    elif part := _PART_OF_HOUR.fullmatch(tidy(re.sub("(?=[¼½¾])", " ", as_text(value)))):
        amount = Amount(int(part[1] or 0) + int(part[2]) / int(part[3]), "h")
    else:
        text = re.sub(r"(?<=\d)['’′]$", " min", tidy(as_text(value)))
        amount = parse_amount(text, "time")
    if not 0 <= amount.value <= LATEST_H * (1 if amount.unit else 60):
        raise ValueError(value)
    return amount


def read_service_times(
    stops: Sequence[Stop], column: ListColumn, settings: Settings, window_unit: str | None
) -> tuple[list[float | None], list[Check]]:
    """Return each stop's hours, and how they were read. Raises InputError with the bad cells."""
    amounts, problems = {}, []
    for stop, value in filled(column).items():
        try:
            amounts[stop] = read_service(value)
        except ValueError:
            mend = "Give minutes, as in 15, or write 1 h 30 min."
            problems += [bad_cell(column, stop, "no length of time", mend)] * stops[stop].included
    if problems:
        raise InputError(*problems)
    plain = [amount.value for amount in amounts.values() if amount.value and not amount.unit]
    stated = unit_of(column.header) if settings.service_unit == "auto" else settings.service_unit
    stated = stated if stated in UNIT_NAMES else None
    unit = stated or _likely_unit(plain, window_unit)
    hours = {n: a.value if a.unit else convert(a.value, unit, "time") for n, a in amounts.items()}

    message = f'The service times of {counted(len(hours), "stop")} were read from "{column.header}"'
    message += f", in {UNIT_NAMES[unit]}." if plain else "."
    checks = [Check("service-found", message, column.header_cell, is_warning=False)]
    if plain and not stated and (unit != "min" or (window_unit == "h" and max(plain) <= 3)):
        caveat = f"The service times were read as {UNIT_NAMES[unit]}."
        message = f"{caveat} If they aren't, set Service unit."
        checks.append(Check("unit-assumed", message, column.header_cell, caveat=caveat))
    for stop, length in hours.items():
        if length > _LONGEST_USUAL_H and stops[stop].included and not (stated and plain):
            caveat = f"Service at {stops[stop].name} was read as {duration_text(length)}."
            message = f"{caveat} If that is wrong, give its unit, as in 15 min."
            checks.append(Check("unit-assumed", message, column.cell(stop), caveat=caveat))
            break
    return [hours.get(stop) for stop in range(len(stops))], checks


def _likely_unit(numbers: Sequence[float], window_unit: str | None) -> str:
    if any(0 < number < 1 for number in numbers) and max(numbers) <= 4:
        return "h"
    is_long = bool(numbers) and min(numbers) >= 120 and max(numbers) >= 300
    return "s" if is_long or (window_unit == "s" and min(numbers, default=0) >= 60) else "min"
