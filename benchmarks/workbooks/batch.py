"""Time ``xlpy batch`` on workbooks of the paper's size, and watch its memory. Linux only.

Usage: python benchmarks/workbooks/batch.py [FILES...]
"""

from __future__ import annotations

import os
import re
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np

from xlpy.files.writing import write_workbook
from xlpy.model import paper
from xlpy.report.template import input_report


def write_trips(folder: Path, files: int) -> None:
    """Write the paper's case again and again, with each figure moved by up to a tenth."""
    folder.mkdir()
    random, trip = np.random.default_rng(0), paper.trip()
    for number in range(files):
        km, hours = (
            (matrix * random.uniform(0.9, 1.1, matrix.shape)).round(2)
            for matrix in (paper.distance_km(), paper.time_h())
        )
        varied = replace(trip, distance_km=km, time_h=hours)
        write_workbook(input_report(varied), folder / f"{number}.xlsx")


def memory_mb(pid: int) -> float:
    """Return the resident memory of a process and all its descendants."""
    total = 0.0
    # A process may end at any moment.
    with suppress(OSError):
        status = Path(f"/proc/{pid}/status").read_text()
        total += sum(int(kb) for kb in re.findall(r"VmRSS:\s+(\d+)", status)) / 1024
        for children in Path(f"/proc/{pid}/task").glob("*/children"):
            total += sum(memory_mb(int(child)) for child in children.read_text().split())
    return total


def run_batch(folder: Path, solver: str) -> tuple[float, float, float]:
    """Return a run's seconds, its CPU seconds and its peak memory."""
    began, cpu, samples = time.perf_counter(), sum(os.times()[2:4]), []
    command = [sys.executable, "-m", "xlpy", "batch", "in", "--out", solver]
    command += ["--set", f"solver={solver}"]
    quiet = subprocess.DEVNULL
    with subprocess.Popen(command, cwd=folder, stdout=quiet, stderr=quiet) as process:
        while process.poll() is None:
            samples.append(memory_mb(process.pid))
            time.sleep(0.05)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, command)
    # For the instant in which a worker starts CBC, its memory shows twice.
    peak_mb = max(map(min, pairwise(samples)))
    return time.perf_counter() - began, sum(os.times()[2:4]) - cpu, peak_mb


def main() -> None:
    """Print a table."""
    cores = len(os.sched_getaffinity(0))
    paces = "Files a second a core | Files a CPU second"
    print(f"| Files | Solver | Seconds on {cores} cores | {paces} | Peak MB | Again, s |")
    print("|--:|---|--:|--:|--:|--:|--:|")
    for files in [int(text) for text in sys.argv[1:]] or [100, 1000]:
        with tempfile.TemporaryDirectory() as folder:
            write_trips(Path(folder, "in"), files)
            for solver in ("cbc", "highs"):
                seconds, cpu_s, peak_mb = run_batch(Path(folder), solver)
                again, _, _ = run_batch(Path(folder), solver)
                figures = (seconds, files / seconds / cores, files / cpu_s)
                cells = " | ".join(f"{figure:.1f}" for figure in figures)
                print(
                    f"| {files:,} | {solver} | {cells} | {peak_mb:.0f} | {again:.1f} |", flush=True
                )


if __name__ == "__main__":
    main()
