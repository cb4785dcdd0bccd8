"""The bytes of a file that may be compressed, up to a limit."""

import io
from collections.abc import Iterable, Iterator
from functools import partial
from importlib import import_module
from typing import IO

from hybrid.errors import HybridError, LimitError

MAX_BYTES = 128 * 2**20
_CHUNK_BYTES = 4096

# Told by content: standard input has no name, and browsers unpack files without renaming them.
# For each: the module, which a Python may lack, its decompressor, and that one's options.
_DECOMPRESSORS = {
    b"\x1f\x8b": ("zlib", "decompressobj", {"wbits": 31}),
    b"\xfd7zXZ\x00": ("lzma", "LZMADecompressor", {"memlimit": 2**31}),
    b"BZh": ("bz2", "BZ2Decompressor", {}),
}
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
    data = _join_within_limit(_chunks(stream), file)
    for magic, decompressor in _DECOMPRESSORS.items():
        if data.startswith(magic):
            data = _join_within_limit(_decompress(data, file, *decompressor), file)
            break
    for (offset, magic), kind in _OTHER_ARCHIVES.items():
        if data.startswith(magic, offset):
            raise ArchiveError(f"{file}: this is a {kind} archive; unpack it first")
    return data


def _decompress(
    data: bytes, file: str, module: str, factory: str, options: dict[str, int]
) -> Iterator[bytes]:
    """Every part of the file in turn. lzma.open and bz2.open would silently drop a damaged later part."""
    try:
        new_decompressor = partial(getattr(import_module(module), factory), **options)
    except ImportError:
        raise ArchiveError(f"{file}: this Python was built without {module}; unpack the file first") from None
    problem = f"{file}: the compressed data is truncated or damaged"
    part = new_decompressor()
    for chunk in _chunks(io.BytesIO(data)):
        # Zeros may pad a part.
        while chunk := chunk.lstrip(b"\0") if part.eof else chunk:
            if part.eof:
                part = new_decompressor()
            try:
                output = part.decompress(chunk, MAX_BYTES + 1)
            except Exception as error:  # the three modules' errors have no other base in common
                raise ArchiveError(f"{problem} ({error})") from None
            yield output
            chunk = part.unused_data
    if not part.eof:
        raise ArchiveError(f"{problem} (it ends too early)")


def _chunks(stream: IO[bytes]) -> Iterator[bytes]:
    while chunk := stream.read(_CHUNK_BYTES):
        yield chunk


def _join_within_limit(chunks: Iterable[bytes], file: str) -> bytes:
    data = io.BytesIO()
    for chunk in chunks:
        if data.tell() + len(chunk) > MAX_BYTES:
            raise LimitError(f"{file}: the content is larger than the limit of {MAX_BYTES // 2**20} MiB")
        data.write(chunk)
    return data.getvalue()
