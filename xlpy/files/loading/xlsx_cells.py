"""The cells of one .xlsx sheet: by pattern where it is written the usual way, else as XML."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from datetime import datetime, time, timedelta
from functools import cache, lru_cache
from html import unescape
from typing import IO, TypeAlias
from xml.etree.ElementTree import Element, fromstring, iterparse

from xlpy.cells import column_letters, parse_address
from xlpy.files.loading.archive import NumberReader, local
from xlpy.files.loading.limits import MB, MOST_COLUMNS, put
from xlpy.sheets.book import CellError, Duration, Uncalculated, Value, date_text

Row: TypeAlias = tuple[int, list[Value]]

_CHUNK = 1 << 18
_LONGEST_ROW = 20 * MB
_ROW = re.compile(r'<row r="(\d+)"')
_HIDDEN = re.compile(r'<row [^>]* hidden="(?:1|true)"')
# A cell with a plain value takes along a run of others that differ only in column and value.
# No group is repeated possessively: early releases of Python 3.11 match that wrongly.
_CELL = re.compile(
    r'<c r="([A-Z]+)(\d+"([^<>/]*+))(?:'
    r'><v>([^<&]++)</v></c>((?:<c r="[A-Z]++\2><v>[^<]++</v></c>){4,200}|)'
    r"|/>|>([^<]*+(?:<(?!/c>)[^<]*+)*)</c>)"
)
_JOINT = '</v></c><c r="'
_UNUSUAL = re.compile(r"<(?:c[ >]|!|row)")
_FORMULA = re.compile(r"<f\b[^>/]*+(?:/>|>([^<]*)</f>)(?:<v>([^<]*)</v>|<v ?/>)?")
_INLINE = re.compile(r"<is><t(?: [^>/]*)?>([^<]*)</t></is>")
_ATTRIBUTE = re.compile(r"""(\w+)\s*=\s*["']([^"']*)""")
_ESCAPE = re.compile(r"_x(00[0-9A-Fa-f]{2})_")
_PERIOD = re.compile(r"(-?)P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")


class UnusualMarkupError(Exception):
    """The sheet needs a real XML parser."""


def shared_strings(stream: IO[bytes]) -> list[str]:
    """Read a workbook's table of texts, which its cells refer to by number."""
    strings = []
    for _, element in iterparse(stream):
        if local(element.tag) == "si":
            strings.append(_rich_text(element))
            element.clear()
    return strings


def _rich_text(element: Element) -> str:
    """Return a string's text without its fonts and phonetic guides."""
    parts = (*element.iterfind("{*}t"), *element.iterfind("{*}r/{*}t"))
    return _unescaped("".join(part.text or "" for part in parts))


def period(text: str) -> Duration:
    """Read an ISO 8601 duration, such as ``PT26H30M``."""
    match = _PERIOD.fullmatch(text)
    if not match:
        raise ValueError(f"{text!r} is not a duration")
    days, hours, minutes, seconds = (float(part or 0) for part in match.groups()[1:])
    total = ((days * 24 + hours) * 60 + minutes) * 60 + seconds
    return Duration((-total if match[1] else total) / 3600)


def moment(text: str, first_day: datetime = datetime(1899, 12, 30)) -> Value:
    """Read an ISO 8601 time, or a date. One in the calendar's first month is a time past 24 h."""
    if text.startswith(("P", "-P")):
        return period(text)
    if "-" in text:
        when = datetime.fromisoformat(text).replace(tzinfo=None)
    else:
        when = datetime.combine(first_day, time.fromisoformat(text), None)
    days = (when - first_day) / timedelta(1)
    # Some programs put a plain time on the day before Excel's first.
    return Duration.of_days(days % 1 if days < 0 else days) if -1 <= days < 32 else date_text(when)


def attribute(element: Element, name: str) -> str:
    """Return an attribute, or "" if it is missing or blank. Some programs write ``s=""``."""
    return element.get(name, "").strip()


def _unescaped(text: str) -> str:
    return _ESCAPE.sub(lambda code: chr(int(code[1], 16)), text) if "_x" in text else text


@cache
def column_index(letters: str) -> int:
    """Return 0 for ``A`` and 26 for ``AA``."""
    return parse_address(f"{letters}1")[1]


@cache
def _joints(count: int) -> list[str]:
    """Return what stands between a value and the next cell's row number, by that cell's column."""
    return [_JOINT + column_letters(column) for column in range(min(count, MOST_COLUMNS))]


class SheetReader:
    """Reads one sheet's rows.

    Attributes
    ----------
    doubtful
        The row, column and formula of each cell whose stored value may not be its result.
    has_results
        Whether any other formula has a value, which shows that the sheet was calculated.
    hidden_rows
        The rows that a filter or the planner hides.
    """

    def __init__(
        self, strings: Sequence[str], styles: Sequence[NumberReader], from_1904: bool
    ) -> None:
        self._strings, self._styles = strings, styles
        self._first_day = datetime(1904, 1, 1) if from_1904 else datetime(1899, 12, 31)
        self._readers: dict[str, Callable[[str], Value]] = {}
        self.doubtful: list[tuple[list[Value], int, str]] = []
        self.has_results = False
        self.hidden_rows: set[int] = set()

    def scan(self, stream: IO[bytes]) -> Iterator[Row]:
        """Yield the rows of a sheet in the markup that Excel and most libraries write."""
        rest = b""
        while chunk := stream.read(_CHUNK):
            *rows, rest = (rest + chunk).split(b"</row>")
            yield from map(self._scan_row, rows)
            if len(rest) > _LONGEST_ROW:
                raise UnusualMarkupError
        if b"</worksheet>" not in rest or not re.search(rb"</sheetData>|<sheetData ?/>", rest):
            raise UnusualMarkupError

    def _scan_row(self, markup: bytes) -> Row:
        try:
            text = markup.decode()
        except UnicodeDecodeError:
            raise UnusualMarkupError from None
        before, *parts = _CELL.split(text)
        start = max(before.rfind("<row"), 0)
        row = _ROW.match(before, start)
        # Each cell gives the pattern's six groups, and what stands between it and the next.
        unmatched = "".join(filter(None, parts[5::7] + parts[6::7]))
        if not row or _UNUSUAL.search(before.replace("<row", "") + unmatched):
            raise UnusualMarkupError
        if _HIDDEN.match(before, start):
            self.hidden_rows.add(int(row[1]) - 1)
        values: list[Value] = []
        cells = zip(*[iter(parts)] * 7, strict=True)
        for letters, after_letters, attributes, stored, run, content, _ in cells:
            if stored:
                read = self._readers.get(attributes) or self._reader(attributes)
                if (column := column_index(letters)) == len(values):
                    values.append(read(stored))
                else:
                    put(values, column, read(stored))
                if run:
                    self._store_run(values, run, f"{after_letters}><v>", attributes)
            elif content:
                self._store(values, column_index(letters), attributes, *self._scan_content(content))
        return int(row[1]) - 1, values

    def _store_run(self, values: list[Value], run: str, middle: str, attributes: str) -> None:
        """Set cells that all have the same markup between their letters and their value."""
        read = self._readers[attributes]
        # Each piece is a value, a joint, and the letters of the next cell.
        pieces = f"</v></c>{run.removesuffix('</v></c>')}".split(middle)
        end = len(values) + len(pieces) - 1
        joints = _joints(1 << end.bit_length())[len(values) : end]
        texts = list(map(str.removesuffix, pieces, joints))
        # A joint stays only where a cell isn't in the next column.
        if len(texts) == len(pieces) - 1 and "<" not in "".join(texts) and "&" not in run:
            values += map(read, [*texts[1:], pieces[-1]])
            return
        parts = _JOINT.join(pieces).split(_JOINT)
        for column, text in zip(map(column_index, parts[1::2]), parts[2::2], strict=True):
            if "&" in text:
                self._store(values, column, attributes, *self._scan_content(f"<v>{text}</v>"))
            elif column == len(values):
                values.append(read(text))
            else:
                put(values, column, read(text))

    def _scan_content(self, content: str) -> tuple[str | None, str | None]:
        if formula := _FORMULA.fullmatch(content):
            stored = (
                "" if formula[2] is None and content.endswith(("<v/>", "<v />")) else formula[2]
            )
            return unescape(formula[1] or ""), stored and unescape(stored)
        if inline := _INLINE.fullmatch(content):
            return None, _unescaped(unescape(inline[1]))
        try:
            return self._parse_content(fromstring(f"<c>{content}</c>"))
        except SyntaxError:
            raise UnusualMarkupError from None

    def parse(self, stream: IO[bytes]) -> Iterator[Row]:
        """Yield the rows of a sheet in any markup."""
        number = -1
        for _, row in iterparse(stream):
            if local(row.tag) != "row" or (row.text or "").strip():
                continue
            number = int(attribute(row, "r") or number + 2) - 1
            if attribute(row, "hidden") in ("1", "true"):
                self.hidden_rows.add(number)
            values: list[Value] = []
            column = -1
            for cell in row.iterfind("{*}c"):
                address = attribute(cell, "r")
                column = parse_address(address)[1] if address else column + 1
                attributes = f's="{cell.get("s", "0")}" t="{cell.get("t", "n")}"'
                self._store(values, column, attributes, *self._parse_content(cell))
            row.clear()
            yield number, values

    @staticmethod
    def _parse_content(cell: Element) -> tuple[str | None, str | None]:
        inline = cell.find("{*}is")
        stored = cell.findtext("{*}v") if inline is None else _rich_text(inline)
        return cell.findtext("{*}f"), stored

    def _store(
        self,
        values: list[Value],
        column: int,
        attributes: str,
        formula: str | None,
        stored: str | None,
    ) -> None:
        value = self._reader(attributes)(stored) if stored else None
        if formula is not None:
            # A formula whose result is "" says so with its type.
            if stored is None or not (stored or "str" in attributes):
                value = Uncalculated(formula)
            if stored in (None, "", "0") or "stops" in formula.casefold():
                self.doubtful.append((values, column, formula))
            else:
                self.has_results = True
        put(values, column, value)

    def _reader(self, attributes: str) -> Callable[[str], Value]:
        if attributes not in self._readers:
            given = {name: text for name, text in _ATTRIBUTE.findall(attributes) if text.strip()}
            style = int(given.get("s", 0))
            number = self._styles[style] if 0 <= style < len(self._styles) else float
            # Times are slow to make, and a matrix holds the same ones over and over.
            formatted = lru_cache(maxsize=4096)(lambda text: number(float(text)))
            readers: dict[str, Callable[[str], Value]] = {
                "n": float if number is float else formatted,
                "s": lambda index: self._strings[int(index)] or None,
                "str": _unescaped,
                "inlineStr": str,
                "b": lambda text: text.strip() in ("1", "true"),
                "e": CellError,
                "d": lambda text: moment(text, self._first_day),
            }
            self._readers[attributes] = readers[given.get("t", "n")]
        return self._readers[attributes]
