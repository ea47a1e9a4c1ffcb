"""A solve's result in a few lines of a terminal."""

from __future__ import annotations

from collections import Counter

from xlpy.cli.console import print_wrapped
from xlpy.model.plan import Plan
from xlpy.model.words import counted
from xlpy.report import fleet, load_saving, wording
from xlpy.report.checks import in_reading_order

_KINDS_SHOWN = 5


def print_summary(plan: Plan) -> None:
    """Print the answer, each tour's totals, and one warning of each kind."""
    print_wrapped(wording.headline(plan))
    lines = [*wording.cautions(plan), wording.explanation(plan), *load_saving.lines(plan)]
    for line in (*lines, *wording.clock_lines(plan)):
        print_wrapped(line)
    print()
    _print_tours(plan)
    print()
    if plan.front:
        tours = counted(len(plan.front.routes), "tour")
        state = "is complete" if plan.front.complete else "may be incomplete"
        print(f"The Trade-off sheet lists {tours}. The list {state}.", end="\n\n")
    _print_warnings(plan)


def _print_tours(plan: Plan) -> None:
    rows = []
    for tour in plan.tours.values():
        figures = wording.figures(tour)
        if plan.network.is_fleet:
            figures.insert(0, fleet.trucks_text(plan.network, tour))
        elif fullness := fleet.fullness_text(plan.network, tour.routes[0]):
            figures.append(f"load {fullness}")
        if plan.network.has_prices and tour.cost is not None:
            figures.append(f"cost {tour.cost:,.2f}")
        rows.append(figures)
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for (name, tour), row in zip(plan.tours.items(), rows, strict=True):
        columns = "   ".join(map(str.rjust, row, widths))
        print(f"  {name:<6}   {columns}   {wording.proof(tour)}")


def _print_warnings(plan: Plan) -> None:
    warnings = [check for check in in_reading_order(plan.checks) if check.is_warning]
    if not warnings:
        return
    print(f"{counted(len(warnings), 'warning')} on the Checks sheet:")
    counts = Counter(check.code for check in warnings).items()
    for code, count in list(counts)[:_KINDS_SHOWN]:
        check = next(check for check in warnings if check.code == code)
        where = f"{check.cell}: " if check.cell else ""
        more = f" ({count - 1:,} more like this.)" if count > 1 else ""
        print_wrapped(f"{where}{check.message}{more}", bullet="  - ")
    if len(counts) > _KINDS_SHOWN:
        print(f"  - And {counted(len(counts) - _KINDS_SHOWN, 'other kind')}.")
    print()
