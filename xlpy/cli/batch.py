"""``xlpy batch``: many files in, a folder of solved workbooks and a summary out."""

from __future__ import annotations

import argparse
import os
import sys
from pathlib import Path

from xlpy.cli import console, options

_LOG_INTERVAL_S = 5.0


def add_parser(commands: options.Commands) -> None:
    """Add the command."""
    summary = "solve many files side by side, and sum them up"
    parser = commands.add_parser("batch", help=summary, description=summary.capitalize() + ".")
    parser.add_argument("paths", nargs="+", metavar="PATH", help="files, folders or patterns")
    parser.add_argument(
        "--out", type=Path, required=True, metavar="FOLDER", help="where the results go"
    )
    parser.add_argument(
        "--jobs", type=_positive, metavar="N", help="files at a time (default: one for each core)"
    )
    options.add_map(parser)
    parser.add_argument(
        "--export",
        action="append",
        default=[],
        type=lambda kind: kind.lower().removeprefix("."),
        choices=("html", "gpx", "geojson"),
        metavar="KIND",
        help="also write html for the driver, gpx or geojson beside each workbook; may be repeated",
    )
    options.add_settings(parser)
    options.add_json(parser)
    parser.set_defaults(run=_run)


def _positive(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f'"{text}" is not a whole number from 1 up')
    return int(text)


def _cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _run(given: argparse.Namespace) -> int:
    from tqdm import tqdm

    from xlpy.model.batch import Outcome
    from xlpy.report.batch_summary import tally
    from xlpy.tasks.batch import Batch

    suffixes = sorted({f".{kind}" for kind in given.export})
    batch = Batch(given.paths, given.out, options.overrides(given), suffixes)
    if given.map:
        with console.status_line() as show_status:
            batch.use_map(given.map, show_status, console.tell)
    pace = 0.1 if sys.stderr.isatty() else _LOG_INTERVAL_S
    delay = 0 if sys.stderr.isatty() else _LOG_INTERVAL_S
    with tqdm(
        total=len(batch.sources),
        unit="file",
        leave=False,
        miniters=1,
        mininterval=pace,
        delay=delay,
    ) as bar:

        def show(outcome: Outcome) -> None:
            if outcome.error:
                say = bar.write if sys.stderr.isatty() else print
                say(f"xlpy: {outcome.source.path}: {outcome.error}", file=sys.stderr)
            bar.update()

        outcomes = batch.run(given.jobs or _cores(), show)
    if given.json:
        files = [outcome.to_dict() for outcome in outcomes]
        console.print_json({"summary": str(batch.summary), "files": files})
    else:
        print(tally(outcomes))
        if unchanged := sum(outcome.unchanged for outcome in outcomes):
            print(f"Skipped {unchanged:,} of them as done and unchanged.")
        print(f"Wrote {batch.summary}")
    return int(any(outcome.error for outcome in outcomes))
