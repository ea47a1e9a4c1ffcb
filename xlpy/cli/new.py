"""``xlpy new``: a workbook to fill in."""

from __future__ import annotations

import argparse
from pathlib import Path

from xlpy.cli import options
from xlpy.errors import Fault, InputError


def add_parser(commands: options.Commands) -> None:
    """Add the command."""
    summary = "write a blank workbook to fill in, or an example unsolved"
    parser = commands.add_parser("new", help=summary, description=summary.capitalize() + ".")
    parser.add_argument("output", type=Path, metavar="OUT", help="the new workbook, as trip.xlsx")
    content = parser.add_mutually_exclusive_group()
    content.add_argument("--stops", type=int, metavar="N", help="room for N stops (default 25)")
    content.add_argument("--paper", action="store_true", help="fill in the paper's 23 cities")
    content.add_argument(
        "--deliveries",
        action="store_true",
        help="fill in a made-up day with windows, loads and several trucks",
    )
    parser.set_defaults(run=_run)


def _run(given: argparse.Namespace) -> int:
    from xlpy.errors import naming
    from xlpy.files.writing import check_writable, write_workbook
    from xlpy.model import paper
    from xlpy.report.template import DEFAULT_STOPS, deliveries_report, input_report, template_report

    output: Path = given.output
    if not output.suffix and not output.is_dir():
        output = output.with_suffix(".xlsx")
    with naming(output):
        if output.is_file():
            cause = "This file exists, and a new workbook would replace it."
            raise InputError(Fault(cause, "Choose another name, or delete it first."))
        check_writable(output)
        if given.paper or given.deliveries:
            report = input_report(paper.trip()) if given.paper else deliveries_report()
            step = "Solve it"
        else:
            report = template_report(DEFAULT_STOPS if given.stops is None else given.stops)
            step = "Fill it in as its first sheet says, then solve it"
        write_workbook(report, output)
    print(f'Wrote {output}\n{step} with: xlpy solve "{output}"')
    return 0
