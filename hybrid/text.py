"""Plain text: from the bytes of a file, however an editor saved it, and into a message."""

import codecs

# UTF-32 comes first: its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SAMPLE_BYTES = 4096


def decode_text(data: bytes) -> str:
    """The text, with "\\n" for every line end. Never fails: a damaged character becomes U+FFFD."""
    if encoding := _wide_encoding(data):
        return clean_text(data.decode(encoding, errors="replace"))
    data = data.removeprefix(codecs.BOM_UTF8)
    try:
        return clean_text(data.decode())
    except UnicodeDecodeError:
        # Line by line, so that one Latin-1 comment does not garble the UTF-8 around it.
        return clean_text("".join(map(_decode_line, data.splitlines(keepends=True))))


def clean_text(text: str) -> str:
    """The text without a byte-order mark or a final DOS end-of-file byte, and with "\\n" for line ends."""
    text = text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
    end = text.find("\x1a")
    # Text after such a byte is kept, for the parser to reject: dropping it would lose input silently.
    return text[:end] if end >= 0 and not text[end:].strip("\x1a\0\n\t ") else text


def shortened(text: str, length: int) -> str:
    return text if len(text) <= length else text[:length] + "..."


def escaped(text: str) -> str:
    """With an escape for each character that cannot be seen, which could end a line or drive a terminal."""
    return text if text.isprintable() else "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows by the zero that comes with each ASCII character.
    sample = data[:_SAMPLE_BYTES]
    even, odd = sample[::2].count(0), sample[1::2].count(0)
    if abs(even - odd) * 8 > len(sample):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _decode_line(line: bytes) -> str:
    try:
        return line.decode()
    except UnicodeDecodeError:
        return line.decode("latin-1")
