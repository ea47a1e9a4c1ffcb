"""The template's Settings and Fleet sheets."""

from __future__ import annotations

from collections.abc import Sequence

from xlpy.cells import Area
from xlpy.model.settings import SETTINGS, Settings
from xlpy.model.settings.kinds import Choice, YesNo, as_text
from xlpy.model.settings.tables import TABLE_HEADERS, TABLES_SHEET
from xlpy.report import look
from xlpy.sheets.layout import Content, DropDown, Sheet, Style

# Release 0.1.0 knows these, and refuses a value for any other. So the others' defaults stay blank.
_IN_FORMAT_1 = {
    *("method", "objective", "start", "end", "leave_out", "time_limit", "trade_off", "fuel_model"),
    *("truck", "load", "weight", "stage_1_slope", "stage_2_slope", "stage_threshold", "time_error"),
    *("fuel_price", "cost_per_hour", "cost_per_km", "border_wait", "idling", "distance_unit"),
    *("time_unit", "distance_range", "time_range", "mirror", "departure", "truck_height"),
    *("truck_width", "truck_length", "truck_weight"),
}
_FLEET_ROWS = 12
_FLEET_NOTES = {
    "fuel_table": "Your truck's own figures. Set Fuel model to table to plan by them.",
    "crossing_waits": "Each replaces Border wait, both ways unless you list the way back.",
    "speed_caps": "Map times are a car's. No leg is driven faster than this.",
}


def settings_sheet(settings: Settings, stops: int) -> Sheet:
    """Lay out a row for each setting, under its group's heading."""
    sheet = Sheet("Settings", is_result=False, widths={0: 22, 1: 22, 2: 78}, freeze=(1, 0))
    sheet.tab_color, sheet.landscape = look.AMBER, False
    look.table(sheet, 0, [look.Column(header) for header in ("Setting", "Value", "Help")], [])
    groups: dict[str, list[str]] = {}
    for attribute, declared in SETTINGS.items():
        if declared.group:
            groups.setdefault(declared.group, []).append(attribute)
    if settings.leave_out:
        next(iter(groups.values())).append("leave_out")
    row = 1
    for group, attributes in groups.items():
        sheet.put(row, 0, [[group, None, None]], look.TOTAL, Style(color=look.NAVY))
        sheet.heights[row] = 24
        for place, attribute in enumerate(attributes, row + 1):
            _add_setting(sheet, place, attribute, settings, stops)
        row += len(attributes) + 1
    return sheet


def _add_setting(sheet: Sheet, row: int, attribute: str, settings: Settings, stops: int) -> None:
    declared = SETTINGS[attribute]
    typed, default, words = (
        settings.as_typed(attribute),
        Settings().as_typed(attribute),
        declared.help,
    )
    if attribute not in _IN_FORMAT_1 and default is not None:
        typed = None if typed == default else typed
        words += f" Blank means {as_text(default)}."
    line = [declared.name, typed, words]
    sheet.put(row, 0, [line], look.BODY, Style(align="left", indent=1))
    value = Area.at(row, 1)
    sheet.style(value, look.INPUT)
    sheet.style(Area.at(row, 2), Style(size=10, color=look.GREY, wrap=True))
    sheet.heights[row] = look.text_height(words, sheet.widths[2], 10)
    if attribute in ("start", "end"):
        sheet.style(value, Style(number_format="@"))
        names = Area.at(1, 1, stops).reference("Stops")
        choices = f"={names}" if attribute == "start" else ("start", "any")
        sheet.drop_downs.append(DropDown(value, choices, strict=False))
    elif isinstance(declared.kind, Choice | YesNo):
        sheet.drop_downs.append(DropDown(value, declared.kind.choices))


def setting_tables_sheet(settings: Settings) -> Sheet:
    """Lay out the fuel table, the crossing waits and the speed caps side by side."""
    sheet = Sheet(TABLES_SHEET, is_result=False, tab_color=look.AMBER, freeze=(4, 0))
    look.title(sheet, "Fuel and borders (all optional)")
    sheet.heights |= {1: 26, 2: 30}
    left = 0
    for attribute, headers in TABLE_HEADERS.items():
        sheet.widths |= dict.fromkeys(range(left, left + len(headers)), 18)
        sheet.widths[left + len(headers)] = 4
        sheet.put(1, left, [[SETTINGS[attribute].name]], look.HEADING)
        sheet.put(2, left, [[_FLEET_NOTES[attribute]]], look.NOTE, Style(wrap=True))
        sheet.merges.append(Area.at(2, left, 1, len(headers)))
        rows: list[Sequence[Content]] = [
            [*key, value] if isinstance(key, tuple) else [key, value]
            for key, value in getattr(settings, attribute)
        ]
        rows += [[None] * len(headers)] * max(2, _FLEET_ROWS - len(rows))
        body = look.table(sheet, 3, [look.Column(header) for header in headers], rows, left)
        sheet.style(body, look.INPUT)
        left += len(headers) + 1
    return sheet
