"""Editing XML with its namespace prefixes kept, and Excel's codes for control characters."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from xml.etree.ElementTree import Element, TreeBuilder, tostring
from xml.parsers import expat

MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
LINKS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
DRAWING = "http://schemas.openxmlformats.org/drawingml/2006"
DECLARATION = b'<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'

_FORBIDDEN = "\x00-\x08\x0b-\x1f\ufffe\uffff"
# Excel reads _x0041_ as A, so the underscore of such a text is itself written in that code.
_CODED = re.compile(f"[{_FORBIDDEN}]|_(?=x[0-9A-Fa-f]{{4}}[_{_FORBIDDEN}])")
_UNPRINTABLE = re.compile(f"[{_FORBIDDEN}]")
_SURROGATE = re.compile("[\ud800-\udfff]")
_CODE = re.compile("_x([0-9A-Fa-f]{4})_")


class DamageError(Exception):
    """A workbook's parts aren't as the standard says."""


def parse(data: bytes | str) -> Element:
    """Read XML with its prefixes and ``xmlns`` attributes left as they are spelled.

    ElementTree's own parser renames prefixes and drops unused ones. Excel then rejects the file,
    because ``mc:Ignorable`` names them.
    """
    builder = TreeBuilder()
    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler = builder.start
    parser.EndElementHandler = builder.end
    parser.CharacterDataHandler = builder.data
    parser.StartDoctypeDeclHandler = _refuse_doctype
    try:
        parser.Parse(data, True)
    except expat.ExpatError as error:
        raise DamageError(f"bad XML: {error}") from error
    return builder.close()


def _refuse_doctype(*_: object) -> None:
    raise DamageError("its XML declares a document type")


def serialise(root: Element) -> bytes:
    """Return the bytes of a part."""
    return DECLARATION + tostring(root, encoding="unicode").encode()


def as_utf8(data: bytes) -> bytes:
    """Return a part in UTF-8, for searching its bytes. The standard also allows UTF-16."""
    is_utf16 = data[:2] in (b"\xff\xfe", b"\xfe\xff")
    return serialise(parse(data)) if is_utf16 else data


def local(name: str) -> str:
    """Return the name of a tag or attribute without its prefix."""
    return name.rpartition(":")[2]


def prefix(element: Element) -> str:
    """Return ``x:`` for ``<x:sheet>``, and nothing for ``<sheet>``."""
    return element.tag.removesuffix(local(element.tag))


def children(parent: Element, name: str) -> Iterator[Element]:
    """Yield the children of a name, whatever their prefix."""
    return (element for element in parent if local(element.tag) == name)


def descendants(root: Element, *names: str) -> list[Element]:
    """Return the elements of these names at any depth, whatever their prefix."""
    return [element for element in root.iter() if local(element.tag) in names]


def add(parent: Element, tag: str, /, **attributes: str) -> Element:
    """Append a new element in its parent's namespace."""
    element = Element(prefix(parent) + tag, attributes)
    parent.append(element)
    return element


def adopt(parent: Element, element: Element) -> None:
    """Append an element and its descendants, moving them to the parent's namespace."""
    for descendant in element.iter():
        descendant.tag = prefix(parent) + local(descendant.tag)
    parent.append(element)


def section(parent: Element, name: str, order: Sequence[str]) -> Element:
    """Return a child, adding it where the schema's order wants it if it is missing."""
    element = next(children(parent, name), None)
    if element is None:
        element = Element(prefix(parent) + name)
        later = order[order.index(name) + 1 :]
        places = (place for place, other in enumerate(parent) if local(other.tag) in later)
        parent.insert(next(places, len(parent)), element)
    return element


def whole_number(element: Element, name: str) -> int:
    """Return an attribute that holds a number, or 0 if it is missing or blank."""
    try:
        return int(element.get(name, "").strip() or 0)
    except ValueError as error:
        raise DamageError(f"<{element.tag}> has no number for its {name}") from error


def link_attribute(element: Element) -> str:
    """Return how an element spells ``r:id``."""
    for name in element.attrib:
        if name.endswith(":id") and not name.startswith("xmlns:"):
            return name
    raise DamageError(f"<{element.tag}> leads nowhere")


def escape(text: str, quote: bool = False) -> str:
    """Return a text as XML holds it between tags, or else between an attribute's quotes."""
    text = text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    return text.replace('"', "&quot;") if quote else text


def encode(text: str) -> str:
    """Spell the characters that XML can't hold as Excel does, such as ``_x0007_``."""
    # This takes a tenth of the time of a search, and most texts end here.
    if text.isprintable() and "_x" not in text:
        return text
    return _CODED.sub(lambda match: f"_x{ord(match[0]):04X}_", _SURROGATE.sub("\ufffd", text))


def decode(text: str) -> str:
    """Undo ``encode``."""
    return _CODE.sub(lambda match: chr(int(match[1], 16)), text)


def printable(text: str) -> str:
    """Put spaces for the characters that XML can't hold, where no code stands for them."""
    return _UNPRINTABLE.sub(" ", _SURROGATE.sub("\ufffd", text))
