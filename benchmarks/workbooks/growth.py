"""Time reading, reporting and writing as a trip grows, against XlsxWriter on the same numbers.

"Write" is as with ``--in-place``. A copy beside the source also gets a fingerprint of its cells.

Usage: python benchmarks/workbooks/growth.py [STOPS...]
"""

from __future__ import annotations

import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

import numpy as np
import xlsxwriter

from xlpy.files.loading import load_book
from xlpy.files.output import Output
from xlpy.files.writing import update_workbook, write_workbook
from xlpy.model.settings import Settings
from xlpy.model.trip import Matrix, Stop, Trip
from xlpy.planning.planner import make_plan
from xlpy.reading import read_inputs
from xlpy.reading.target_book import read_target_book
from xlpy.report.results import RESULT_TITLES, result_report
from xlpy.report.template import input_report, trip_sheets

T = TypeVar("T")


def random_trip(stops: int) -> Trip:
    """Return stops on a plain, with detours and speeds that differ by leg."""
    random = np.random.default_rng(stops)
    x, y = random.uniform(0, 500, (2, stops, 1))
    km = (np.hypot(x - x.T, y - y.T) * random.uniform(1.2, 1.3, (stops, stops)) + 1).round(1)
    hours = (km / random.uniform(35, 80, km.shape)).round(2)
    return Trip(tuple(Stop(f"Stop {number}") for number in range(1, stops + 1)), km, hours)


def write_plainly(path: Path, matrices: list[Matrix]) -> None:
    """Write matrices with XlsxWriter alone, in its mode for large files."""
    with xlsxwriter.Workbook(path, {"constant_memory": True, "nan_inf_to_errors": True}) as book:
        for matrix in matrices:
            sheet = book.add_worksheet()
            for row, values in enumerate(matrix.tolist()):
                sheet.write_row(row, 0, values)


def measure(stops: int, folder: Path) -> dict[str, float]:
    """Return the seconds of each step. The search for tours is not among them."""
    times: dict[str, float] = {}

    def timed(step: str, work: Callable[[], T]) -> T:
        began = time.perf_counter()
        result = work()
        times[step] = times.get(step, 0) + time.perf_counter() - began
        return result

    source, output = folder / "trip.xlsx", folder / "solved.xlsx"
    write_workbook(input_report(random_trip(stops)), source)
    book = timed("Read", lambda: load_book(source))
    trip = timed("Read", lambda: read_inputs(book)).trip
    solution = make_plan(trip, Settings(method="paper"))
    target = timed("Report", lambda: read_target_book(book, solution.network, RESULT_TITLES))
    report = timed("Report", lambda: result_report(solution, target))
    timed("Write", lambda: update_workbook(report, source, output))
    times["All three"] = sum(times.values())
    output.unlink()
    timed("Write a copy", lambda: Output(output, [source]).write(report, book))
    blocks = [block.values for sheet in report.sheets for block in sheet.blocks]
    matrices = [values for values in blocks if isinstance(values, np.ndarray)]
    timed("XlsxWriter", lambda: write_plainly(output, matrices))
    report.sheets += trip_sheets(trip, Settings())
    timed("Write as new", lambda: write_workbook(report, output))
    return times


def main() -> None:
    """Print a table."""
    steps = ["Read", "Report", "Write", "All three", "Write a copy", "Write as new", "XlsxWriter"]
    print(f"| Stops | {' | '.join(steps)} | µs a leg |\n|{'--:|' * (len(steps) + 2)}")
    with tempfile.TemporaryDirectory() as folder:
        # This loads the modules that wait until they are needed.
        measure(5, Path(folder))
        for stops in [int(text) for text in sys.argv[1:]] or [23, 100, 250, 500, 1000]:
            times = measure(stops, Path(folder))
            cells = " | ".join(f"{times[step]:.2f}" for step in steps)
            print(
                f"| {stops:,} | {cells} | {1e6 * times['All three'] / stops**2:.0f} |", flush=True
            )


if __name__ == "__main__":
    main()
