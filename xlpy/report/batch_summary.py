"""The one sheet that lists every file of a batch."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from pathlib import Path

from xlpy.cells import Area
from xlpy.model.batch import Outcome
from xlpy.model.comparison import Compared
from xlpy.model.status import Status
from xlpy.model.tour import ETSPDT, TTSPD
from xlpy.model.words import counted
from xlpy.report import look
from xlpy.report.look import Column
from xlpy.sheets.layout import Content, Highlight, Report, Sheet

SUMMARY_NAME = "summary.xlsx"
SUMMARY_SHEET = "Summary"

_FAILED = "Failed"
# A file has the status of its least sure tour.
_STATUSES = {
    Status.DISPUTED: "Solvers disagree",
    Status.HEURISTIC: "Next-path rule",
    Status.TIME_LIMIT: "Time limit",
    Status.OPTIMAL: "Proven optimal",
}
_TOTALS = {
    "distance_km": ("km", "#,##0.0"),
    "time_h": ("hours", "#,##0.00"),
    "fuel_l": ("litres", "#,##0.0"),
}
_LEFT_OUT = "not served"
_ERROR_WIDTH = 60
_HEADER_ROW = 3


def tally(outcomes: Sequence[Outcome]) -> str:
    """Say how many files were solved, how many failed, and how many leave stops out."""
    failed = sum(outcome.error is not None for outcome in outcomes)
    text = f"Solved {len(outcomes) - failed:,} of {counted(len(outcomes), 'file')}"
    text += f"; {failed:,} failed." if failed else "."
    if doubtful := sum(bool(outcome.figures.get("caveats")) for outcome in outcomes):
        text += f" Take care with {doubtful:,} of them: the summary's last column says why."
    if left := [count for outcome in outcomes if (count := _unserved(outcome))]:
        return f"{counted(sum(left), 'stop')} {_LEFT_OUT}, in {counted(len(left), 'file')}. {text}"
    return text


def _unserved(outcome: Outcome) -> int:
    """Return the most stops that one of a file's tours leaves out."""
    tours = outcome.figures.get("tours", {}).values()
    return max((len(tour.get("unserved") or ()) for tour in tours), default=0)


def summary_report(
    outcomes: Sequence[Outcome], folder: Path, show: Callable[[Path], Path]
) -> Report:
    """Lay out the summary. ``show`` shortens an input's path."""
    tours = [tour for outcome in outcomes for tour in outcome.figures.get("tours", {}).values()]
    has_fleet = any("trucks" in tour for tour in tours)
    has_caveats = any(outcome.figures.get("caveats") for outcome in outcomes)
    columns = _columns(has_fleet=has_fleet, has_caveats=has_caveats)
    rows = [_row(outcome, folder, show, has_fleet=has_fleet) for outcome in outcomes]
    sheet = Sheet(SUMMARY_SHEET, freeze=(_HEADER_ROW + 1, 0), tab_color=look.NAVY)
    last = len(columns) - 1
    sheet.widths = dict.fromkeys(range(last), 10.0) | {
        1: 21 if any(map(_unserved, outcomes)) else 17
    }
    sheet.widths[last] = _ERROR_WIDTH if any(row[last] for row in rows) else 10
    for column in (0, last - 1):
        sheet.widths[column] = look.name_width(str(row[column]) for row in rows)
    look.title(sheet, "Batch summary")
    look.paragraph(sheet, 1, _headline(outcomes), len(columns), look.ANSWER)
    note = (
        "TTSPD is the tour by distance, and ETSPDT the tour by the chosen objective. Saving is the "
        "fuel that ETSPDT burns less. Gap is how far a tour can be from the best, at most."
    )
    look.paragraph(sheet, 2, note, len(columns))
    body = look.table(sheet, _HEADER_ROW, columns, rows)
    failed = f'=$B{body.top + 1}="{_FAILED}"'
    sheet.highlights.append(Highlight(Area.at(body.top, 0, len(rows), 2), failed, color=look.RED))
    if any(map(_unserved, outcomes)):
        is_short = f'=ISNUMBER(FIND("{_LEFT_OUT}",$B{body.top + 1}))'
        sheet.highlights.append(Highlight(body, is_short, look.PALE_AMBER))
    return Report([sheet], active=sheet.name)


def _totals(has_fleet: bool) -> dict[str, tuple[str, str]]:
    return {"trucks": ("trucks", "#,##0")} | _TOTALS if has_fleet else _TOTALS


def _columns(*, has_fleet: bool, has_caveats: bool) -> list[Column]:
    totals = _totals(has_fleet).values()
    return [
        Column("File", wrap=True),
        Column("Status", wrap=True),
        Column("Stops", "#,##0"),
        *(Column(f"{tour} {unit}", code) for tour in (TTSPD, ETSPDT) for unit, code in totals),
        Column("Saving litres", "#,##0.0"),
        Column("Saving %", "0.0%"),
        Column("Gap", "0.00%"),
        Column("Warnings", "0"),
        Column("Output", wrap=True),
        Column("Error or caveat" if has_caveats else "Error", wrap=True),
    ]


def _fuel(outcome: Outcome) -> Compared:
    tours = outcome.figures.get("tours", {})
    return Compared.of(*(tours.get(name, {}).get("fuel_l") for name in (TTSPD, ETSPDT)))


def _headline(outcomes: Sequence[Outcome]) -> str:
    differences = [d for outcome in outcomes if (d := _fuel(outcome).difference) is not None]
    litres = round(math.fsum(differences), 1)
    if not litres:
        return tally(outcomes)
    change = f"{abs(litres):,.1f} L {'less' if litres < 0 else 'more'}"
    return f"{tally(outcomes)} In all, the ETSPDT tours burn {change} than the TTSPD tours."


def _shown(tour: dict[str, float], total: str) -> float | None:
    """Return a tour's total. With a clock, its hours are those from leaving to the end."""
    if total == "trucks":
        return tour.get(total, 1) if tour else None
    return tour.get("duration_h" if total == "time_h" and "duration_h" in tour else total)


def _row(
    outcome: Outcome, folder: Path, show: Callable[[Path], Path], *, has_fleet: bool
) -> list[Content]:
    source, tours = outcome.source, outcome.figures.get("tours", {})
    statuses = {tour["status"] for tour in tours.values()}
    status = next((text for status, text in _STATUSES.items() if status in statuses), _FAILED)
    if status == _STATUSES[Status.HEURISTIC] and any("solver" in tour for tour in tours.values()):
        # The search for a trip with loads or a fleet may be a heuristic too, and names itself.
        status = "Best found"
    if left := _unserved(outcome):
        status = f"{counted(left, 'stop')} {_LEFT_OUT}. The rest: {status.lower()}"
    gaps = [tour["gap"] for tour in tours.values()]
    fuel = _fuel(outcome)
    return [
        str(show(source.path)) + (f" + {source.time_path.name}" if source.time_path else ""),
        status,
        outcome.figures.get("stop_count"),
        *(
            _shown(tours.get(name, {}), total)
            for name in (TTSPD, ETSPDT)
            for total in _totals(has_fleet)
        ),
        fuel.difference and -fuel.difference,
        fuel.percent and -fuel.percent / 100,
        None if None in gaps else max(gaps, default=None),
        outcome.figures.get("warning_count"),
        str(outcome.output.relative_to(folder)) if outcome.output else None,
        outcome.error or outcome.figures.get("caveats"),
    ]
