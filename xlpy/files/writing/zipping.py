"""Writing a zip from parts that are compressed already, which ``zipfile`` has no call for.

So a part can be compressed on another thread, or come from the planner's file as it is.
"""

from __future__ import annotations

import struct
import zlib
from collections.abc import Iterable
from typing import IO, NamedTuple
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

# zlib's default, 6, takes over three times as long on a large matrix to save a fifth of its size.
_COMPRESSION_LEVEL = 1
# An entry's header ends with the lengths of two fields that stand between it and its data.
_HEADER = struct.Struct("<26x2H")


class Deflated(NamedTuple):
    """A part's compressed bytes, with the checksum and the size of its plain ones."""

    data: bytes
    crc: int
    size: int

    @classmethod
    def of(cls, plain: bytes) -> Deflated:
        """Compress a part."""
        data = zlib.compress(plain, _COMPRESSION_LEVEL, -zlib.MAX_WBITS)
        return cls(data, zlib.crc32(plain), len(plain))

    @classmethod
    def in_zip(cls, file: IO[bytes], entry: ZipInfo) -> Deflated:
        """Take a deflated entry from a zip, unchecked."""
        file.seek(entry.header_offset)
        file.seek(sum(_HEADER.unpack(file.read(_HEADER.size))), 1)
        return cls(file.read(entry.compress_size), entry.CRC, entry.file_size)


def write_zip(file: IO[bytes], parts: Iterable[tuple[str, Deflated]]) -> None:
    """Write named parts as a zip. Its entries bear no time, and are the same on every system."""
    with ZipFile(file, "w") as archive:
        for name, part in parts:
            # It goes in as if it were plain, and then its header is put right.
            entry = ZipInfo(name)
            archive.writestr(entry, part.data)
            entry.compress_type, entry.CRC, entry.file_size = ZIP_DEFLATED, part.crc, part.size
            entry.create_system, end = 0, file.tell()
            file.seek(entry.header_offset)
            file.write(entry.FileHeader(zip64=False))
            file.seek(end)
