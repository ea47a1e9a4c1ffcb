"""``xlpy demo``: the paper's case, or a day of deliveries, solved."""

from __future__ import annotations

import argparse
from itertools import chain, count
from pathlib import Path

from xlpy.cli import console, options
from xlpy.cli.solve import print_plan


def add_parser(commands: options.Commands) -> None:
    """Add the command."""
    summary = "solve the paper's 23-city case into a new workbook"
    parser = commands.add_parser("demo", help=summary, description=summary.capitalize() + ".")
    parser.add_argument(
        "-o", "--output", type=Path, metavar="OUT", help="the workbook (default: xlpy-demo.xlsx)"
    )
    parser.add_argument(
        "--deliveries",
        action="store_true",
        help="solve a made-up day with windows, loads and several trucks instead",
    )
    options.add_export(parser)
    options.add_settings(parser)
    options.add_json(parser)
    parser.set_defaults(run=_run)


def _run(given: argparse.Namespace) -> int:
    from xlpy.tasks.solve import solve_demo

    with console.status_line() as show:
        output, overrides = given.output or _free_name(), options.overrides(given)
        plan = solve_demo(output, overrides, show, given.export, of_deliveries=given.deliveries)
    print_plan(plan, as_json=given.json)
    return 0


def _free_name() -> Path:
    """Return a name that no file has: the planner may have worked in an earlier demo."""
    paths = (Path(f"xlpy-demo{tag}.xlsx") for tag in chain([""], (f"-{n}" for n in count(2))))
    return next(path for path in paths if not path.exists())
