"""A formula as a tree, and the cells that its references mean."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, TypeAlias

from xlpy.cells import Area, parse_address
from xlpy.sheets.book import CellError, Value

LAST_ROW, LAST_COLUMN = 2**20 - 1, 2**14 - 1

# From the operators that bind most loosely to those that bind most tightly.
_LEVELS = (("=", "<>", "<", ">", "<=", ">="), ("&",), ("+", "-"), ("*", "/"), ("^",))
_CORNER = re.compile(r"(?:(\$?)([A-Z]{1,3}))?(?:(\$?)([1-9]\d*))?", re.IGNORECASE)


class UnknownFormulaError(Exception):
    """A formula uses something that xlpy can't calculate."""


@dataclass(frozen=True)
class Reference:
    """An address or a defined name, as the formula spells it."""

    sheet: str | None
    text: str

    @classmethod
    def parse(cls, text: str) -> Reference:
        """Split ``'My sheet'!B2:D9`` at its sheet."""
        sheet, _, rest = text.rpartition("!")
        if sheet.startswith("'"):
            sheet = sheet[1:-1].replace("''", "'")
        return cls(sheet or None, rest)

    def area(self, down: int = 0, across: int = 0) -> Area | None:
        """Return the address, with its parts that have no ``$`` moved. None for a name."""
        parts = self.text.split(":")
        corners = [match for part in parts if part and (match := _CORNER.fullmatch(part))]
        rows = [int(c[4]) - 1 + down * (not c[3]) for c in corners if c[4]]
        columns = [parse_address(f"{c[2]}1")[1] + across * (not c[1]) for c in corners if c[2]]
        if len(corners) < len(parts) or len(rows) + len(columns) < 2:
            return None
        rows, columns = rows or [0, LAST_ROW], columns or [0, LAST_COLUMN]
        return Area(min(rows), min(columns), max(rows), max(columns))


@dataclass(frozen=True)
class Call:
    """A function or an operator with its arguments. ``{`` is an array, and ``;`` a row of it."""

    name: str
    arguments: tuple[Node, ...]


Node: TypeAlias = Call | Reference | Value


@lru_cache(maxsize=4096)
def parse(formula: str) -> Node:
    """Return the tree of a formula without its ``=``. One that makes no sense calls ``?``."""
    from openpyxl.formula.tokenizer import Tokenizer, TokenizerError

    try:
        tokens = [token for token in Tokenizer(f"={formula}").items if token.type != "WHITE-SPACE"]
        tokens.reverse()
        tree = _expression(tokens)
    except (TokenizerError, IndexError, ValueError, RecursionError):
        return Call("?", ())
    return Call("?", (tree,)) if tokens else tree


def _expression(tokens: list[Any], level: int = 0) -> Node:
    """Take one expression off the end of the reversed tokens."""
    if level == len(_LEVELS):
        return _operand(tokens)
    tree = _expression(tokens, level + 1)
    while tokens and tokens[-1].type == "OPERATOR-INFIX" and tokens[-1].value in _LEVELS[level]:
        tree = Call(tokens.pop().value, (tree, _expression(tokens, level + 1)))
    return tree


def _operand(tokens: list[Any]) -> Node:
    token = tokens.pop()
    if token.type == "OPERATOR-PREFIX":
        return _operand(tokens) if token.value == "+" else Call("-", (0.0, _operand(tokens)))
    tree = _bracketed(token, tokens) if token.subtype == "OPEN" else _single(token)
    while tokens and tokens[-1].type == "OPERATOR-POSTFIX":
        tokens.pop()
        tree = Call("/", (tree, 100.0))
    return tree


def _single(token: Any) -> Node:
    text: str = token.value
    if token.type != "OPERAND":
        raise ValueError(text)
    if token.subtype == "RANGE":
        return Reference.parse(text.removeprefix("@"))
    if token.subtype == "TEXT":
        return text[1:-1].replace('""', '"')
    if token.subtype == "LOGICAL":
        return text == "TRUE"
    return CellError(text) if token.subtype == "ERROR" else float(text)


def _bracketed(opening: Any, tokens: list[Any]) -> Node:
    rows: list[list[Node]] = [[]]
    is_closed = tokens[-1].subtype == "CLOSE" and bool(tokens.pop())
    while not is_closed:
        is_left_out = tokens[-1].type == "SEP" or tokens[-1].subtype == "CLOSE"
        rows[-1].append(None if is_left_out else _expression(tokens))
        after = tokens.pop()
        is_closed = after.subtype == "CLOSE"
        if not is_closed and after.type != "SEP":
            raise ValueError(after.value)
        if after.subtype == "ROW":
            rows.append([])
    if opening.type == "ARRAY":
        return Call("{", tuple(Call(";", tuple(row)) for row in rows))
    if opening.type == "PAREN":
        return rows[0][0]
    return Call(opening.value[:-1].upper().removeprefix("_XLFN."), tuple(rows[0]))
