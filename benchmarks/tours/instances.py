"""The cost matrices, by name.

The standard set is the paper's case, TSPLIB, and the first stops of the road matrices. Names such
as ``roads80-litres-3`` (a seeded sample of the road stops), ``hills1000`` and ``random100-2`` give
others of the same kinds.
"""

from __future__ import annotations

import os
import re
from pathlib import Path

import numpy as np

from xlpy.files.loading.tsplib import read_matrix
from xlpy.model import paper
from xlpy.model.fuel import PaperModel
from xlpy.model.trip import Matrix

LARGE = ["d493", "d657", "u724", "pr1002", "hills1000", "random1000"]


def data_folder() -> Path:
    """Return the folder that holds tsplib/ and roads/."""
    if "XLPY_TEST_DATA" not in os.environ:
        raise SystemExit("Set XLPY_TEST_DATA to the folder that holds tsplib/ and roads/.")
    return Path(os.environ["XLPY_TEST_DATA"])


def standard() -> list[str]:
    """Return the names of the standard set."""
    files = [path.stem for path in (data_folder() / "tsplib").glob("*tsp")]
    files.sort(key=lambda name: (len(load(name)), name))
    units = ("metres", "seconds", "litres")
    roads = [f"roads{size}-{unit}" for size in (50, 100, 200, 300) for unit in units]
    small = [name for name in files if name not in LARGE]
    return ["paper-km", "paper-litres", *small, *roads, *LARGE]


def load(name: str) -> Matrix:
    """Return an instance, with 0 on its diagonal."""
    if name == "paper-km":
        return paper.distance_km()
    if name == "paper-litres":
        return PaperModel().litres(paper.distance_km(), paper.time_h())
    if found := re.fullmatch(r"roads(\d+)-(metres|seconds|litres)(?:-(\d+))?", name):
        return _roads(int(found[1]), found[2], found[3])
    if found := re.fullmatch(r"(plane|hills|random)(\d+)(?:-(\d+))?", name):
        return _made_up(found[1], int(found[2]), int(found[3] or 0))
    (path,) = (data_folder() / "tsplib").glob(f"{name}.*")
    return read_matrix(path)


def _roads(size: int, unit: str, seed: str | None) -> Matrix:
    metres, seconds = (
        np.loadtxt(data_folder() / "roads" / f"liechtenstein-{table}.csv", delimiter=",")
        for table in ("metres", "seconds")
    )
    litres = PaperModel().litres(metres / 1000, seconds / 3600)
    matrix = {"metres": metres, "seconds": seconds, "litres": litres}[unit]
    stops = np.random.default_rng(int(seed)).permutation(len(matrix)) if seed else np.arange(size)
    return matrix[np.ix_(stops[:size], stops[:size])]


def _made_up(kind: str, size: int, seed: int) -> Matrix:
    """Return points in a square, the same with climbs and uneven detours, or unrelated costs."""
    random = np.random.default_rng(seed)
    points = random.uniform(0, 100_000, (size, 2))
    matrix = np.linalg.norm(points[:, None] - points, axis=2)
    if kind == "hills":
        height = 1500 * np.sin(points / 9000).sum(axis=1)
        matrix *= random.uniform(1.2, 1.35, matrix.shape)
        matrix += 3 * np.maximum(height - height[:, None], 0)
    elif kind == "random":
        matrix = random.uniform(1, 100_000, matrix.shape)
    np.fill_diagonal(matrix, 0)
    return matrix.round()
