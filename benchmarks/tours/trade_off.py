"""Seconds to list and prove every tour that no other beats on both km and litres.

Usage: python -m benchmarks.tours.trade_off
"""

from __future__ import annotations

import time

from benchmarks.tours.__main__ import header, row
from benchmarks.tours.instances import load
from xlpy.solvers.back_end import BackEnd
from xlpy.solvers.deadline import Deadline
from xlpy.solvers.tour.pareto_front import pareto_front

LIMIT_S = 20.0


def main() -> None:
    header("50 road stops", "Tours", "Complete", "Seconds")
    for sample in ("", *(f"-{seed}" for seed in range(1, 10))):
        km, litres = load(f"roads50-metres{sample}") / 1000, load(f"roads50-litres{sample}")
        began = time.perf_counter()
        front = pareto_front(km, litres, Deadline.after(LIMIT_S), BackEnd.HIGHS)
        seconds = time.perf_counter() - began
        row(f"roads50{sample}", len(front.orders), front.complete, f"{seconds:.1f}")


if __name__ == "__main__":
    main()
