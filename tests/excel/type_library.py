"""The parts of Excel that pyOpenVBA's model lacks: charts, conditional formats, tabs and pages.

They only record what is set, but refuse what Microsoft's type library and reference refuse: an
unknown member, a read-only one, a number outside an enumeration or a range, a title that isn't on.
"""

import json
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from pyopenvba.apps.excel import _model as model
from pyopenvba.interpreter._objects import MemberSpec, VBAObject
from pyopenvba.interpreter._values import EMPTY, MISSING, error

_SWITCHES = {
    "ChartTitle": "HasTitle",
    "AxisTitle": "HasTitle",
    "Legend": "HasLegend",
    "MajorGridlines": "HasMajorGridlines",
    "DataLabels": "HasDataLabels",
    "DataLabel": "HasDataLabel",
}
_LIMITS = {"MarkerSize": (2, 72), "GapWidth": (0, 500), "Overlap": (-100, 100), "Size": (1, 409)}
_COLLECTIONS = {
    "ChartObjects": "ChartObject",
    "SeriesCollection": "Series",
    "FormatConditions": "FormatCondition",
    "PivotTables": "PivotTable",
    "CommentsThreaded": "CommentThreaded",
}
_INDEXED = {"Axes": "Axis", "Points": "Point", "ChartGroups": "ChartGroup"}


@cache
def _library():
    # Importing the package would take a second.
    folder = Path(find_spec("pyvbaanalysis").origin).parent
    return json.loads((folder / "data" / "excel_host_model.json").read_bytes())


@cache
def _members(kind):
    types = _library()["types"]
    found = types.get(f"Excel.{kind}") or types[f"Office.{kind}"]
    return {member["name"]: member for member in found["members"]}


@cache
def enumeration(name):
    return {c["name"]: c["value"] for c in _library()["constants"].values() if c["type"] == name}


class Part(VBAObject):
    """An object of any of Excel's types. ``part["Font"]["Size"]`` reads what was set."""

    def __init__(self, kind, owner=None):
        self.vba_type_name, self.owner = kind, owner
        self.fields, self.items = {}, []

    def __getitem__(self, name):
        return self.fields[name]

    def _member(self, name):
        if name not in _members(self.vba_type_name):
            raise error(438, f"{self.vba_type_name} has no {name}")
        return _members(self.vba_type_name)[name]

    def vba_get(self, name, args=(), named=None):
        member = self._member(name)
        if name in _SWITCHES and self.fields.get(_SWITCHES[name]) is not True:
            raise error(1004, f"There is no {name}")
        if name == "Count":
            return len(self.items)
        if name in ("Add", "NewSeries"):
            return self._add(args, named or {})
        if name == "Delete":
            self.owner.items.remove(self)
            return EMPTY
        if name in _INDEXED:
            if name == "Points" and not 1 <= args[0] <= len(getattr(self["Values"], "items", [0])):
                raise error(1004, "There is no such point")
            if name != "Points" and not self["SeriesCollection"].items:
                raise error(1004, "The chart has no series")
            return self.fields.setdefault((name, int(args[0])), Part(_INDEXED[name], self))
        if "returns" not in member:
            return self.fields.get(name, "")
        part = self.fields.setdefault(name, Part(member["returns"].split(".")[1], self))
        return part.items[args[0] - 1] if args else part

    def _add(self, args, named):
        item = Part(_COLLECTIONS[self.vba_type_name], self)
        item.fields |= {"arguments": list(args), **named}
        if self.vba_type_name == "FormatConditions":
            item.fields["cells"] = self.owner.vba_get("Address")
            item.fields["active"] = self.owner.sheet.book.application.ActiveCell().Address()
        self.items.append(item)
        return item

    def vba_set(self, name, value, args=(), named=None, *, by_ref=False):
        member = self._member(name)
        if member.get("access") == "read-only":
            raise error(450, f"{name} is read-only")
        allowed = enumeration(member.get("declaredType")).values()
        if allowed and (-value if isinstance(value, bool) else value) not in allowed:
            raise error(1004, f"{value} is no {member['declaredType']}")
        if name in _LIMITS and not _LIMITS[name][0] <= value <= _LIMITS[name][1]:
            raise error(1004, f"{name} can't be {value}")
        if self.vba_type_name == "PageSetup" and not self.owner.book.application.has_printer:
            raise error(1004, f"Unable to set the {name} property of the PageSetup class")
        self.fields[name] = value


def part_of(sheet, kind):
    """Return a worksheet's ChartObjects, FormatConditions, PageSetup, Tab or PivotTables."""
    return vars(sheet).setdefault(f"part_{kind}", Part(kind, sheet))


def _sheet_part(kind):
    def get(sheet, index=MISSING):
        part = part_of(sheet, kind)
        return part if index is MISSING else part.items[index - 1]

    return MemberSpec(kind, "method", get, parameters=("Index",))


def _format_conditions(cells):
    conditions = part_of(cells.sheet, "FormatConditions")
    conditions.owner = cells
    return conditions


def _setting(name, default):
    def assign(owner, value):
        vars(owner)[name] = value

    return MemberSpec(name, "property", lambda owner: vars(owner).get(name, default), assign)


def _clear(cells, clear=model.Range.Clear):
    if cells.vba_get("CountLarge") > 10**9:
        part_of(cells.sheet, "FormatConditions").items.clear()
    return clear(cells)


def _calculate(sheet):
    """In manual mode the model would go cell by cell, where Excel follows the dependencies."""
    application = sheet.book.application
    mode, application.calculation = (
        application.calculation,
        enumeration("XlCalculation")["xlCalculationAutomatic"],
    )
    sheet.book.calculator.calculate_all()
    application.calculation = mode
    return EMPTY


for _kind in ("ChartObjects", "PageSetup", "Tab", "PivotTables", "CommentsThreaded"):
    model.Worksheet.vba_add_member(_sheet_part(_kind))
model.Range.vba_add_member(MemberSpec("FormatConditions", "property", _format_conditions))
model.Range._vba_members["clear"] = MemberSpec("Clear", "method", _clear)
model.Worksheet._vba_members["calculate"] = MemberSpec("Calculate", "method", _calculate)
model.Workbook.vba_add_member(_setting("Date1904", False))
model.Application.vba_add_member(_setting("ReferenceStyle", 1))
model.Application.vba_add_member(_setting("PrintCommunication", True))
model.Application.vba_add_member(_setting("Hwnd", 4660))
model.Application.vba_add_member(_setting("EnableCancelKey", 1))
