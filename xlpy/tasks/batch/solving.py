"""One file of a batch, solved in a worker's process."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence
from functools import cache, partial
from pathlib import Path

from xlpy.errors import XlpyError
from xlpy.files.loading import load_book
from xlpy.files.saving import explain_os_errors
from xlpy.model.batch import Job, Outcome
from xlpy.model.settings import Entry
from xlpy.reading import read_settings
from xlpy.report.wording import caveats
from xlpy.tasks.solve import solve_file

_TOTALS = ("objective", "status", "gap", "distance_km", "time_h", "fuel_l")
_LONGEST_ROUTING_STEP_S = 600.0


def solve_job(
    overrides: Sequence[Entry],
    job: Job,
    allow: Callable[[float], None],
    map_path: Path | None = None,
) -> Outcome:
    """Solve a job. ``allow`` is told the file's time limit, in seconds, if the search is long."""
    source, began, routed_s = job.source, time.monotonic(), 0.0

    @cache
    def time_limit() -> float:
        return read_settings(load_book(source.path, overrides), overrides).time_limit

    def routing(_: str) -> None:
        # Routing isn't under the time limit, and may take as long as it keeps moving.
        nonlocal routed_s
        routed_s = time.monotonic() - began
        allow(routed_s + _LONGEST_ROUTING_STEP_S)

    solve = solve_file
    if map_path:
        from xlpy.tasks.solve_on_map import solve_on_map

        solve = partial(solve_on_map, map_path=map_path, routing=routing)
    try:
        with explain_os_errors(job.output):
            job.output.parent.mkdir(parents=True, exist_ok=True)
        plan = solve(
            source.path,
            job.output,
            overrides,
            time_path=source.time_path,
            progress=lambda _: allow(routed_s + time_limit()),
            exports=job.exports,
        )
    except XlpyError as error:
        if error.file == str(source.path):
            error.file = None
        return Outcome(source, error=str(error))
    network = plan.network
    totals = [*_TOTALS, *["duration_h"] * network.has_clock]
    totals += ["unserved"] * (network.has_clock or network.has_loads)
    if network.settings.method != "paper" and (network.is_fleet or network.has_loads):
        totals.append("solver")
    figures = {
        "stop_count": len(plan.network.trip.stops),
        "warning_count": len(plan.warnings),
        "caveats": caveats(plan.checks) or None,
        "tours": {
            name: {total: getattr(tour, total) for total in totals}
            | ({"trucks": len(tour.routes)} if network.is_fleet else {})
            for name, tour in plan.tours.items()
        },
    }
    return Outcome(source, job.output, figures=figures, exports=job.exports)
