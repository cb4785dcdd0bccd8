"""The bytes of a file that may be compressed, up to a limit."""

import io
import zlib
from importlib import import_module
from typing import IO

from hybrid.errors import HybridError, LimitError

MAX_BYTES = 128 * 2**20

# Told by content: standard input has no name, and browsers unpack files without renaming them.
_DECOMPRESSORS = {b"\x1f\x8b": "gzip", b"\xfd7zXZ\x00": "lzma", b"BZh": "bz2"}
_OTHER_ARCHIVES = {
    (0, b"PK\x03\x04"): "zip",
    (0, b"\x28\xb5\x2f\xfd"): "Zstandard",
    (0, b"\x1f\x9d"): "compress (.Z)",
    (0, b"7z\xbc\xaf"): "7z",
    (257, b"ustar\x00"): "tar",
    (257, b"ustar  \x00"): "tar",
}


class ArchiveError(HybridError):
    """A compressed file is damaged, or of a kind that we cannot unpack."""


def read_unpacked(stream: IO[bytes], file: str) -> bytes:
    """All of the stream, decompressed if it is gzip, xz or bzip2. `file` names it in messages."""
    data = _read_limited(stream, file)
    for magic, module in _DECOMPRESSORS.items():
        if data.startswith(magic):
            data = _decompress(data, module, file)
            break
    for (offset, magic), kind in _OTHER_ARCHIVES.items():
        if data.startswith(magic, offset):
            raise ArchiveError(f"{file}: this is a {kind} archive; unpack it first")
    return data


def _decompress(data: bytes, module: str, file: str) -> bytes:
    try:
        library = import_module(module)
    except ImportError:
        raise ArchiveError(f"{file}: this Python was built without {module}; unpack the file first") from None
    try:
        with library.open(io.BytesIO(data)) as stream:
            return _read_limited(stream, file)
    except (EOFError, OSError, zlib.error, getattr(library, "LZMAError", OSError)) as error:
        raise ArchiveError(f"{file}: the compressed data is truncated or damaged ({error})") from None


def _read_limited(stream: IO[bytes], file: str) -> bytes:
    data = io.BytesIO()
    while chunk := stream.read(2**20):
        data.write(chunk)
        if data.tell() > MAX_BYTES:
            raise LimitError(f"{file}: the content is larger than the limit of {MAX_BYTES // 2**20} MiB")
    return data.getvalue()
