"""Spares pyOpenVBA's Excel work that it repeats. No answer of the model changes.

Left alone, it reads each formula's text many times, and goes through every cell of a sheet for each
range that a formula names. With the thousands of formulas on the Solver sheet, that takes minutes.
"""

from dataclasses import replace
from functools import cache
from itertools import product

from pyopenvba.apps.excel import _controls, _formats, _styles
from pyopenvba.apps.excel._calc import Calculator
from pyopenvba.apps.excel._engine_book import EngineBook
from pyopenvba.formula import _parse, _prefixes
from pyopenvba.formula._calc.values import Empty
from pyopenvba.interpreter import _runtime

_trees, _copies = {}, {}


def _read(book, formula, read=EngineBook.read):
    """Parse a formula once. Its tree is frozen, and depends only on the text and the tables."""
    key = formula, *book.table_names()
    if key not in _trees:
        _trees[key] = read(book, formula)
    return _trees[key]


def _cells(book, area, cells=EngineBook.cells):
    """Look a small range's cells up, rather than search the sheet for them."""
    sheet = book._sheet(area.sheet)
    if sheet.array_formulas or area.height * area.width > len(sheet.cells_):
        return cells(book, area)
    places = product(range(area.top, area.bottom + 1), range(area.left, area.right + 1))
    held = [place for place in places if place in sheet.cells_]
    found = [(*place, book.cell(area.sheet, *place)) for place in held]
    return (cell for cell in found if not isinstance(cell[2], Empty))


def _keep(calculator, key, compiled, keep=Calculator._keep):
    """File each formula under the rows of its ranges. None stands for the rows of a tall one."""
    keep(calculator, key, compiled)
    by_row = vars(calculator).setdefault("by_row", {})
    for area in calculator._blocks.get(key, ()):
        for row in range(area.top, area.bottom + 1) if area.bottom - area.top < 200 else [None]:
            ranges = by_row.setdefault((area.sheet.lower(), row), {})
            ranges.setdefault(area, set()).add(key)


def _reading(calculator, sheet, row, column):
    """Return the formulas that read a cell. One that was filed may have been replaced since."""
    found = set(calculator._readers.get((sheet, row, column), ()))
    by_row, current = vars(calculator).get("by_row", {}), calculator._blocks
    for filed_under in (row, None):
        for area, keys in by_row.get((sheet, filed_under), {}).items():
            if area.contains(row, column):
                found.update(key for key in keys if key in current and area in current[key])
    return found


def _replace(original, /, **changes):
    """Make each changed copy of a frozen format once. Keeping the original keeps its id unique."""
    if not original.__dataclass_params__.frozen:
        return replace(original, **changes)
    key = id(original), *changes.items()
    if not (known := _copies.get(key)):
        known = _copies[key] = replace(original, **changes), original
    return known[0]


def _tell_controls(sheet, *change, tell=_controls.cell_changed):
    if any(other.shapes_ for other in sheet.book.sheets_):
        tell(sheet, *change)


def _tokenize(source, *, spaces=False, tokenize=cache(_parse.tokenize)):  # noqa: B008
    return list(tokenize(source, spaces=spaces))


def install():
    EngineBook.read, EngineBook.cells = _read, _cells
    Calculator._keep, Calculator._reading = _keep, _reading
    _formats.replace = _styles.replace = _replace
    _controls.cell_changed = _tell_controls
    _parse.tokenize = _prefixes.tokenize = _tokenize
    _runtime._bare = cache(_runtime._bare)
    _runtime.parse_module = cache(_runtime.parse_module)
