"""Runs under a Python that has UNO: edits, recalculates, solves and saves workbooks.

Its arguments are the name of a running LibreOffice's pipe, and a JSON file of jobs.
"""

import json
import sys
import time
from pathlib import Path

import uno
from com.sun.star.beans import PropertyValue
from com.sun.star.connection import NoConnectException
from com.sun.star.sheet import SolverConstraint
from com.sun.star.table import CellAddress

RELATIONS = {1: "LESS_EQUAL", 2: "EQUAL", 3: "GREATER_EQUAL", 4: "INTEGER", 5: "BINARY"}


def connect(pipe):
    local = uno.getComponentContext()
    resolver = local.ServiceManager.createInstance("com.sun.star.bridge.UnoUrlResolver")
    for _ in range(1200):
        try:
            return resolver.resolve(f"uno:pipe,name={pipe};urp;StarOffice.ComponentContext")
        except NoConnectException:
            time.sleep(0.1)
    raise SystemExit("LibreOffice didn't start")


def solve(context, document, model):
    sheet = document.Sheets.getByName(model["sheet"])

    def address(cell):
        return CellAddress(sheet.RangeAddress.Sheet, cell[1], cell[0])

    solver = context.ServiceManager.createInstance("com.sun.star.comp.Calc.CoinMPSolver")
    solver.Document = document
    solver.Objective = address(model["objective"])
    solver.Maximize = model["maximize"]
    solver.NonNegative = model["non_negative"]
    solver.Variables = tuple(map(address, model["variables"]))
    solver.Constraints = tuple(
        SolverConstraint(
            address(left),
            uno.Enum("com.sun.star.sheet.SolverConstraintOperator", RELATIONS[relation]),
            address(right) if isinstance(right, list) else right,
        )
        for left, relation, right in model["constraints"]
    )
    solver.solve()
    if not solver.Success:
        raise SystemExit(f"No plan: {solver.StatusDescription}")
    for (row, column), value in zip(model["variables"], solver.Solution, strict=True):
        sheet.getCellByPosition(column, row).Value = value


def run(context, document, job):
    """Do a job, and leave the document as it was for the next one."""
    edited = [document.Sheets.getByName(s).getCellRangeByName(a) for s, a, _ in job["edits"]]
    changed = [*edited]
    if model := job["model"]:
        sheet = document.Sheets.getByName(model["sheet"])
        changed += [sheet.getCellByPosition(column, row) for row, column in model["variables"]]
    before = [cell.Formula for cell in changed]
    for cell, (*_, value) in zip(edited, job["edits"], strict=True):
        if isinstance(value, str):
            cell.String = value
        else:
            cell.Value = value
    document.calculateAll()
    if model:
        solve(context, document, model)
        document.calculateAll()
    as_xlsx = (PropertyValue(Name="FilterName", Value="Calc MS Excel 2007 XML"),)
    document.storeToURL(job["output"], as_xlsx)
    for cell, formula in zip(changed, before, strict=True):
        cell.Formula = formula


def main(pipe, jobs):
    context = connect(pipe)
    desktop = context.ServiceManager.createInstance("com.sun.star.frame.Desktop")
    hidden = (PropertyValue(Name="Hidden", Value=True),)
    jobs = json.loads(Path(jobs).read_text())
    try:
        for source in dict.fromkeys(job["source"] for job in jobs):
            document = desktop.loadComponentFromURL(source, "_blank", 0, hidden)
            # No view is redrawn, and no row's height worked out, after each edit.
            document.lockControllers()
            document.IsAdjustHeightEnabled = document.IsUndoEnabled = False
            for job in jobs:
                if job["source"] == source:
                    run(context, document, job)
            document.close(True)
    finally:
        desktop.terminate()


if __name__ == "__main__":
    main(*sys.argv[1:])
