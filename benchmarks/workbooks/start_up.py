"""Time the commands on the paper's case as whole processes, against importing NumPy.

CBC is the solver at this size, unless another is set. CPU seconds include its processes, and
depend less on other load. They aren't known on Windows.

Usage: python benchmarks/workbooks/start_up.py
"""

from __future__ import annotations

import math
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

RUNS = 9
BASELINE = 'python -c "import numpy"'
COMMANDS = {
    BASELINE: ["-c", "import numpy"],
    "xlpy demo": ["-m", "xlpy", "demo", "-o", "demo.xlsx"],
    "xlpy solve paper.xlsx": ["-m", "xlpy", "solve", "paper.xlsx"],
    "xlpy solve paper.xlsx --set solver=highs": [
        "-m",
        "xlpy",
        "solve",
        "paper.xlsx",
        "--set",
        "solver=highs",
    ],
}


def children_cpu_s() -> float:
    """Return the CPU time of the processes that have ended."""
    if sys.platform == "win32":
        return math.nan
    import resource

    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def seconds(arguments: list[str], folder: str) -> tuple[float, float]:
    """Return how long a new Python takes over these arguments: by the clock, and of the CPU."""
    # pip compiles what it installs. A checkout would otherwise be compiled on every run.
    env = os.environ | {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": folder}
    command, began, cpu = [sys.executable, *arguments], time.perf_counter(), children_cpu_s()
    subprocess.run(command, cwd=folder, env=env, check=True, capture_output=True)
    taken = time.perf_counter() - began, children_cpu_s() - cpu
    for output in ("demo.xlsx", "paper-solved.xlsx"):
        Path(folder, output).unlink(missing_ok=True)
    return taken


def main() -> None:
    """Print a table."""
    with tempfile.TemporaryDirectory() as folder:
        seconds(["-m", "xlpy", "new", "paper.xlsx", "--paper"], folder)
        # The commands take turns, so that other load falls on all alike. The first turn warms up.
        turns = [
            {name: seconds(arguments, folder) for name, arguments in COMMANDS.items()}
            for _ in range(RUNS + 1)
        ][1:]
    print("| Process | Median s | × importing NumPy | CPU s | × |\n|---|--:|--:|--:|--:|")
    for name in COMMANDS:
        cells = []
        for clock in (0, 1):
            median = statistics.median(turn[name][clock] for turn in turns)
            ratio = statistics.median(turn[name][clock] / turn[BASELINE][clock] for turn in turns)
            cells.append(f"{median:.2f} | {ratio:.1f}")
        print(f"| `{name}` | {' | '.join(cells)} |")


if __name__ == "__main__":
    main()
