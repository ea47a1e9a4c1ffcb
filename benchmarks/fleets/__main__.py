"""Put the planning of fleets beside its peers, one process at a time, and print the tables.

Usage: python -m benchmarks.fleets [INSTANCE...] [--peers [PEER...]] [--log FILE]
"""

from __future__ import annotations

import argparse
import statistics
from pathlib import Path

from benchmarks.fleets.instances import SEEDED, load, published
from benchmarks.tours.__main__ import Result, Runs, header, row

SMALL, SHORT_S, LONG_S = 50, 10.0, 60.0
# CP-SAT gets longer, as one that is stopped counts with the time that it had.
PATIENCE_S = 30.0
PEERS = ["cp-sat", "pyvrp", "or-tools"]


def excess(result: Result, over: float | None) -> str:
    return f"{100 * (result.cost / over - 1):+.2f} %" if result.cost and over else "none"


def proof(ours: Result) -> str:
    if ours.proven or not (ours.cost and ours.bound):
        return "optimal" if ours.proven else "none"
    return f"{100 * (1 - ours.bound / ours.cost):.2f} %"


def optimum(name: str, ours: Result, *others: Result) -> float | None:
    """Return the published optimum, if any. Stop if that, or another plan, beats our bound."""
    known = float(published()[name]["value"]) if name in published() else None
    for cost in (known, *(other.cost for other in others)):
        if cost and ours.bound and cost < ours.bound - 1e-6:
            raise SystemExit(f"{name}: a plan of {cost} beats the bound {ours.bound}")
    return known


def proofs(run: Runs, names: list[str], has_peer: bool) -> None:
    """Print the seconds to a proof. A solver that has none counts with the time that it had."""
    header("Instance", "Cost", "Proven gap", "xlpy", *["CP-SAT", "Ratio"] * has_peer)
    ratios, proven = [], 0
    for name in names:
        ours = run("xlpy", name, SHORT_S)
        peers = [run("cp-sat", name, PATIENCE_S)] if has_peer else []
        optimum(name, ours, *peers)
        proven += ours.proven
        cells: list[object] = [f"{ours.cost:.7g}", proof(ours), ours]
        for peer in peers:
            cells += [peer, f"{'' if peer.proven else '> '}{peer.seconds / ours.seconds:.1f}"]
            ratios += [peer.seconds / ours.seconds] * (ours.proven or peer.proven)
        row(name, *cells)
    print(f"\nxlpy proved {proven} of {len(names)}.")
    if ratios:
        mean = statistics.geometric_mean(ratios)
        print(f"CP-SAT / xlpy: geometric mean {mean:.1f}, least {min(ratios):.2f}")


def quality(run: Runs, names: list[str], peers: list[str]) -> None:
    """Print the gaps at the time limit, and how much dearer the peers' plans are.

    The peers are only run where xlpy has no proof, as no plan can be better than a proven one.
    """
    header("Instance", "Cost", "Over optimum", "Proven gap", "Seconds", "Peak MB", *peers)
    for name in names:
        ours = run("xlpy", name, LONG_S)
        others = [] if ours.proven else [run(peer, name, LONG_S) for peer in peers]
        known = optimum(name, ours, *others)
        cells = [f"{ours.cost:.7g}", excess(ours, known) if known else "", proof(ours)]
        cells += [f"{ours.seconds:.1f}", f"{ours.peak_mb or 0:.0f}"]
        row(name, *cells, *([excess(other, ours.cost) for other in others] or [""] * len(peers)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instances", nargs="*", help="by default, the published and some seeded")
    parser.add_argument("--peers", nargs="*", choices=PEERS, default=PEERS)
    parser.add_argument("--log", type=Path, help="keep results here, and reuse those that it has")
    given = parser.parse_args()
    run = Runs(given.log, "benchmarks.fleets.peers")
    names = given.instances or [*published(), *SEEDED]
    if small := [name for name in names if len(load(name).cost) <= SMALL + 1]:
        proofs(run, small, "cp-sat" in given.peers)
    if large := [name for name in names if name not in small]:
        quality(run, large, [peer for peer in given.peers if peer != "cp-sat"])


if __name__ == "__main__":
    main()
