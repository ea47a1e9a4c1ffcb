"""``xlpy validate``: recompute the paper, or audit a solved workbook."""

from __future__ import annotations

import argparse
from pathlib import Path

from xlpy.cli import console, options
from xlpy.errors import Fault, InputError

MISMATCH = 1


def add_parser(commands: options.Commands) -> None:
    """Add the command."""
    summary = "check a solved workbook, or with no BOOK the paper's printed tables"
    parser = commands.add_parser(
        "validate",
        help=summary,
        description=f"C{summary[1:]}.",
        epilog="Exit status: 0 valid and consistent, even if not optimal; 1 not so; 2 bad input.",
    )
    parser.add_argument(
        "book",
        nargs="?",
        type=Path,
        metavar="BOOK",
        help="solved by Solver, by hand or by xlpy, or with your own Order column",
    )
    parser.add_argument(
        "--range",
        metavar="CELLS",
        help='where the tour is, as in "Plan!B2:B24": a 0/1 matrix, an order of stops, legs, '
        "an Order column beside the stops, or a table with a Truck column",
    )
    parser.add_argument(
        "--objective",
        dest="judged_by",
        type=str.lower,
        choices=("distance", "fuel", "time", "cost", "ratio"),
        help="what to judge your tour by (default: what Solver minimised, or else distance)",
    )
    parser.add_argument(
        "--time-limit", metavar="S", help="seconds to find the optimum (default 60)"
    )
    parser.add_argument(
        "-o", "--output", type=Path, metavar="OUT", help="write BOOK here, with a Validation sheet"
    )
    options.add_set(parser)
    options.add_json(parser)
    parser.set_defaults(run=_run)


def _run(given: argparse.Namespace) -> int:
    passed = _check_paper(given) if given.book is None else _audit_book(given)
    return 0 if passed else MISMATCH


def _check_paper(given: argparse.Namespace) -> bool:
    from xlpy.audit.published import check_paper
    from xlpy.report.published import paper_json, paper_text

    if given.range or given.judged_by or given.time_limit or given.output or given.set:
        cause = "These options apply to a workbook, and none is named."
        raise InputError(Fault(cause, "Name one, or leave them out to check the paper."))
    check = check_paper()
    if given.json:
        console.print_json(paper_json(check))
    else:
        print(paper_text(check))
    return not check.mismatches


def _audit_book(given: argparse.Namespace) -> bool:
    from xlpy.report.audit import audit_json, audit_text
    from xlpy.tasks.validate import validate_file

    overrides = options.overrides(given)
    with console.status_line() as show:
        audit = validate_file(
            given.book, given.output, overrides, show, given.range, given.judged_by
        )
    if given.json:
        console.print_json(audit_json(audit) | {"output": given.output and str(given.output)})
    else:
        print(audit_text(audit) + (f"\n\nWrote {given.output}" if given.output else ""))
    return audit.passed
