"""A workbook's zip as named parts, with their content types and the links between them."""

from __future__ import annotations

import posixpath
import zlib
from collections.abc import Container, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from functools import lru_cache
from itertools import count
from typing import IO, NamedTuple
from urllib.parse import unquote
from xml.etree.ElementTree import Element
from zipfile import ZIP_DEFLATED, BadZipFile, ZipFile

from xlpy.files.loading.archive import links_part
from xlpy.files.writing.markup import LINKS, DamageError, add, children, parse, serialise
from xlpy.files.writing.zipping import Deflated, write_zip

_TYPES = "[Content_Types].xml"
_NO_LINKS = '<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships"/>'
_LINKS_TYPE = "application/vnd.openxmlformats-package.relationships+xml"
# A part of this size is compressed on another thread, while the next is being made.
_LARGE_PART_BYTES = 1_000_000
_CHECKED_AT_ONCE = 1 << 20


class Link(NamedTuple):
    """A relationship to another part. ``kind`` is the last word of its type."""

    id: str
    kind: str
    part: str


@contextmanager
def _unzipping() -> Iterator[None]:
    try:
        yield
    except (BadZipFile, EOFError, NotImplementedError, RuntimeError, zlib.error) as error:
        raise DamageError(str(error)) from error


def _kind(link: Element) -> str:
    return link.get("Type", "").rpartition("/")[2]


def _snapshot(root: Element) -> list[object]:
    """Return all that a tree holds, to tell later whether it has been changed."""
    return [(e.tag, dict(e.attrib), e.text, e.tail, len(e)) for e in root.iter()]


@lru_cache(maxsize=1024)
def _key(part: str) -> str:
    """Return a part's name as the standard compares it."""
    return unquote(part).replace("\\", "/").lstrip("/").lower()


@lru_cache(maxsize=1024)
def _resolve(part: str, target: str) -> str:
    """Return the part that a link's relative or absolute target names."""
    return posixpath.normpath(posixpath.join("/", posixpath.dirname(part), target)).lstrip("/")


class Package:
    """The parts of a zip. Those that aren't changed are saved byte for byte.

    The part ``""`` stands for the package itself, whose links lead to the workbook.
    """

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        with _unzipping():
            self._zip = ZipFile(file)
        entries = [entry.filename for entry in self._zip.infolist() if not entry.is_dir()]
        self._names = {_key(name): name for name in entries}
        self._written: dict[str, bytes] = {}
        self._deflating: dict[str, Future[Deflated]] = {}
        self._thread = ThreadPoolExecutor(1)
        # The zip's parts that have been read to their end, where their checksums are compared.
        self._sound: set[str] = set()
        # Each parsed part, with its form before any change.
        self._trees: dict[str, tuple[Element, list[object]]] = {}

    def __contains__(self, part: str) -> bool:
        return _key(part) in self._names

    def read(self, part: str, size: int = -1) -> bytes:
        """Return a part's bytes, or at least the first ``size`` of them."""
        if _key(part) in self._written:
            return self._written[_key(part)]
        if part not in self:
            raise DamageError(f"{part} is missing")
        with _unzipping(), self._zip.open(self._names[_key(part)]) as stream:
            data = stream.read(size)
        if len(data) != size:
            self._sound.add(_key(part))
        return data

    def tree(self, part: str) -> Element:
        """Return a part's XML. Changes to it are saved."""
        if _key(part) not in self._trees:
            root = parse(self.read(part))
            self._trees[_key(part)] = root, _snapshot(root)
        return self._trees[_key(part)][0]

    def write(self, part: str, chunks: Iterable[bytes], content_type: str | None = None) -> None:
        """Add or replace a part.

        A new part needs its content type, since a workbook may have no default for its extension.
        """
        self._names.setdefault(_key(part), part)
        data = self._written[_key(part)] = b"".join(chunks)
        self._deflating.pop(_key(part), None)
        if len(data) >= _LARGE_PART_BYTES:
            self._deflating[_key(part)] = self._thread.submit(Deflated.of, data)
        self._trees.pop(_key(part), None)
        if content_type:
            self.set_content_type(part, content_type)

    def free_name(self, like: str) -> str:
        """Return an unused name such as ``xl/charts/chart2.xml``, given one of its family."""
        stem, suffix = posixpath.splitext(like)
        names = (f"{stem.rstrip('0123456789')}{number}{suffix}" for number in count(1))
        return next(name for name in names if name not in self and links_part(name) not in self)

    def content_type(self, part: str) -> str:
        """Return a part's content type, or nothing if it has none."""
        extension = part.rpartition(".")[2].lower()
        defaults = children(self.tree(_TYPES), "Default")
        entries = self._overrides(part)
        entries += [entry for entry in defaults if entry.get("Extension", "").lower() == extension]
        return entries[0].get("ContentType", "") if entries else ""

    def set_content_type(self, part: str, content_type: str) -> None:
        """Declare what a part holds."""
        if self.content_type(part) != content_type:
            types = self.tree(_TYPES)
            entries = self._overrides(part) or [add(types, "Override", PartName=f"/{part}")]
            entries[0].set("ContentType", content_type)

    def _overrides(self, part: str) -> list[Element]:
        entries = children(self.tree(_TYPES), "Override")
        return [entry for entry in entries if _key(entry.get("PartName", "")) == _key(part)]

    def links(self, part: str, kind: str | None = None) -> list[Link]:
        """Return a part's links to other parts: all, or those of a kind."""
        if links_part(part) not in self:
            return []
        links = [
            Link(entry.get("Id", ""), _kind(entry), _resolve(part, entry.get("Target", "")))
            for entry in self.tree(links_part(part))
            if entry.get("TargetMode") != "External"
        ]
        return [link for link in links if kind in (None, link.kind)]

    def link(self, part: str, kind: str, target: str) -> str:
        """Link a part to another, and return the link's id."""
        if links_part(part) not in self:
            self.write(links_part(part), [_NO_LINKS.encode()], _LINKS_TYPE)
        entries = self.tree(links_part(part))
        taken = {entry.get("Id") for entry in entries}
        link_id = next(f"rId{n}" for n in count(1) if f"rId{n}" not in taken)
        path = posixpath.relpath(f"/{target}", posixpath.dirname(f"/{part}"))
        add(entries, "Relationship", Id=link_id, Type=f"{LINKS}/{kind}", Target=path)
        return link_id

    def unlink(self, part: str, kind: str | None = None, keep: Container[str] = ()) -> None:
        """Drop a part's links, or those of a kind, and the parts that only they led to.

        The links whose ids are in ``keep`` stay.
        """
        if links_part(part) not in self:
            return
        entries = self.tree(links_part(part))
        kept = [e for e in entries if e.get("Id", "") in keep or kind not in (None, _kind(e))]
        if len(kept) == len(entries):
            return
        before = self._reachable()
        entries[:] = kept
        if not kept:
            self._remove(links_part(part))
        for orphan in before - self._reachable():
            self._remove(orphan)
            self._remove(links_part(orphan))

    def _reachable(self) -> set[str]:
        found: set[str] = set()
        waiting = [""]
        while waiting:
            fresh = {_key(link.part) for link in self.links(waiting.pop())} - found
            found |= fresh
            waiting += fresh
        return found

    def _remove(self, part: str) -> None:
        for table in (self._names, self._written, self._deflating, self._trees):
            table.pop(_key(part), None)
        for entry in self._overrides(part):
            self.tree(_TYPES).remove(entry)

    def save(self, file: IO[bytes]) -> None:
        """Write the zip. Its entries bear no time, so equal parts give equal bytes."""
        write_zip(file, ((name, self._deflated(key)) for key, name in self._names.items()))

    def _deflated(self, key: str) -> Deflated:
        root, before = self._trees.get(key, (None, None))
        if root is not None and _snapshot(root) != before:
            return Deflated.of(serialise(root))
        if key in self._deflating:
            return self._deflating[key].result()
        if key in self._written:
            return Deflated.of(self._written[key])
        entry = self._zip.getinfo(self._names[key])
        with _unzipping(), self._zip.open(entry) as stream:
            if entry.compress_type != ZIP_DEFLATED:
                return Deflated.of(stream.read())
            # A damaged part mustn't be passed on unnoticed.
            while key not in self._sound and stream.read(_CHECKED_AT_ONCE):
                pass
        return Deflated.in_zip(self._file, entry)
