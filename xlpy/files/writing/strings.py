"""The workbook's shared strings. Previews on an iPhone or a Mac show no text stored otherwise."""

from __future__ import annotations

import re

from xlpy.files.writing.markup import DECLARATION, MAIN, DamageError, as_utf8, encode, escape
from xlpy.files.writing.workbook import Workbook

_LONGEST_TEXT = 32_767
_ROOT = re.compile(rb"<((?:[\w.-]+:)?)sst\b([^>]*?)(/?)>")
_COUNTS = re.compile(rb"""\s(?:count|uniqueCount)\s*=\s*["']\d*["']""")


def cell_text(text: str) -> str:
    """Return a text as a cell's XML holds it, cut to what Excel allows."""
    if len(text) * 2 > _LONGEST_TEXT:
        units = text.encode("utf-16-le", "replace")[: 2 * _LONGEST_TEXT]
        text = units.decode("utf-16-le", "ignore")
    return escape(encode(text))


class Strings:
    """Adds texts behind those that the workbook has, so that theirs keep their numbers.

    The table is searched as bytes, since it may hold a million distances that were typed as text.
    """

    def __init__(self, workbook: Workbook) -> None:
        self._package = workbook.package
        empty = f'{DECLARATION.decode()}<sst xmlns="{MAIN}"/>'
        self._part = workbook.shared_part("sharedStrings", empty)
        self._xml = as_utf8(self._package.read(self._part))
        root = _ROOT.search(self._xml)
        if not root or not (root[3] or b"</%bsst" % root[1] in self._xml):
            raise DamageError("its shared strings are unreadable")
        self._root = root
        x = re.escape(root[1])
        plain = rb'><%bt(?: xml:space="preserve")?>([^<]*)</%bt></%bsi>' % (x, x, x)
        texts = re.findall(rb"<%bsi\b(?:%b)?" % (x, plain), self._xml)
        self._count = len(texts)
        self._numbers = {text: number for number, text in enumerate(texts)}
        self._added: list[bytes] = []
        self._asked: dict[str, int] = {}

    def number(self, text: str) -> int:
        """Return the place in the table of a text that isn't empty."""
        if text not in self._asked:
            spelled = cell_text(text).encode()
            if spelled not in self._numbers:
                self._numbers[spelled] = self._count + len(self._added)
                self._added.append(spelled)
            self._asked[text] = self._numbers[spelled]
        return self._asked[text]

    def save(self) -> None:
        """Store the texts that were added."""
        if not self._added:
            return
        x, attributes, is_empty = self._root.groups()
        rest = b"</%bsst>" % x if is_empty else self._xml[self._root.end() :]
        end = min(at for tag in (b"<%bextLst", b"</%bsst") if (at := rest.rfind(tag % x)) >= 0)
        # The two counts are optional, but only together, and one would take a pass over all cells.
        root = b"<%bsst%b>" % (x, _COUNTS.sub(b"", attributes))
        items = b"".join(
            b'<%bsi><%bt xml:space="preserve">%b</%bt></%bsi>' % (x, x, text, x, x)
            for text in self._added
        )
        head = self._xml[: self._root.start()]
        self._package.write(self._part, [head, root, rest[:end], items, rest[end:]])
