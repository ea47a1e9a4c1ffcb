"""The input sheet Trucks, which lists the kinds of truck in a mixed fleet."""

from __future__ import annotations

from xlpy.cells import Area
from xlpy.model.fuel.emep import TRUCKS
from xlpy.model.load_units import header_with_unit, unit_of_load
from xlpy.model.settings import Settings, TruckRow, attribute_of
from xlpy.model.settings.kinds import as_text
from xlpy.model.settings.tables import TRUCK_HEADERS, TRUCKS_SHEET
from xlpy.report import look
from xlpy.sheets.layout import Content, DropDown, Sheet, Style

_SPARE_ROWS = 6
_NUMBERS = ("truck_count", "capacity", "cost_per_truck", "cost_per_km", "cost_per_hour")


def trucks_sheet(settings: Settings, stops: int) -> Sheet:
    """Lay out a row for each kind of truck, and some spare ones."""
    sheet = Sheet(TRUCKS_SHEET, is_result=False, tab_color=look.AMBER, freeze=(1, 0))
    rows: list[list[Content]] = []
    for row, own in zip(settings.trucks, settings.for_each_kind(), strict=True):
        given = {attribute_of(entry.name) for entry in row.entries}
        typed = {attribute: own.as_typed(attribute) for attribute in TRUCK_HEADERS}
        # The header has the unit, so that the cell can hold a number.
        typed["capacity"] = own.capacity and float(own.capacity)
        rows.append([row.name, *(value if a in given else None for a, value in typed.items())])
    capacity = header_with_unit("Capacity", (own.capacity for own in settings.for_each_kind()))
    rows += [_idle_row(row, capacity) for row in settings.idle_trucks]
    rows += [[None] * (len(TRUCK_HEADERS) + 1)] * _SPARE_ROWS
    headers = {"name": "Name", **TRUCK_HEADERS, "capacity": capacity}
    columns = [look.Column(h, "General" if a in _NUMBERS else None) for a, h in headers.items()]
    sheet.style(look.table(sheet, 0, columns, rows), look.INPUT)
    choices: dict[str, tuple[str, ...] | str] = {
        "truck": tuple(TRUCKS),
        "start": f"={Area.at(1, 1, stops).reference('Stops')}",
        "end": ("start", "any"),
    }
    for place, (attribute, header) in enumerate(headers.items()):
        cells = Area.at(1, place, len(rows))
        if attribute in _NUMBERS:
            sheet.widths[place] = len(header) + 4
        else:
            sheet.widths[place] = look.name_width((str(row[place] or "") for row in rows), 22)
            sheet.style(cells, Style(number_format="@"))
        if attribute in choices:
            sheet.drop_downs.append(
                DropDown(cells, choices[attribute], strict=attribute == "truck")
            )
    return sheet


def _idle_row(row: TruckRow, capacity_header: str) -> list[Content]:
    """Return the cells of a kind that isn't available, so that it can be used another day."""
    given = {attribute_of(entry.name): entry.value for entry in row.entries}
    cells: list[Content] = [row.name or None]
    for value in map(given.get, TRUCK_HEADERS):
        if (unit := unit_of_load(value)) and f"({unit})" not in capacity_header:
            value = f"{as_text(value)} {unit}"
        cells.append(float(value) if isinstance(value, float) else str(value or "") or None)
    return cells
