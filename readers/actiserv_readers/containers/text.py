"""Bytes in any usual encoding, as UTF-8 in blocks of whole lines."""

import codecs
import re
from collections.abc import Iterator

from actiserv_core.errors import InputError
from actiserv_readers.containers.files import File
from actiserv_readers.limits import LONGEST_LINE_BYTES

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_TYPOGRAPHY = {
    "\N{MINUS SIGN}": b"-",
    "\N{NO-BREAK SPACE}": b" ",
    "\N{NARROW NO-BREAK SPACE}": b" ",
}
_WESTERN = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
_EASTERN_PAGES = ["cp1251", "cp932", "gbk", "euc_kr"]
_EASTERN_WORD = rb"[\x80-\xff]{3}|(\x83[@-~]){2}"  # The second is katakana.


def decode(content: bytes) -> str:
    """UTF-8, and the Western code page of Windows for any byte that is not."""
    try:
        return content.decode()
    except UnicodeDecodeError:
        return content.decode(errors="surrogateescape").translate(_WESTERN)


def eastern_code_page(content: bytes) -> str | None:
    """A guess, for text that is not UTF-8 and has whole words of bytes beyond ASCII."""
    words = re.findall(rb"(?:[\x80-\xff]+[@-~]?)+", content[: 1 << 16])
    escaped = content[: 1 << 16].decode(errors="surrogateescape")
    if len(re.findall("[\udc80-\udcff]", escaped)) < 4 or not re.search(_EASTERN_WORD, content):
        return None
    from charset_normalizer import from_bytes

    best = from_bytes(b" ".join(words * 4), cp_isolation=_EASTERN_PAGES).best()
    return best.encoding if best else None


def decoded_blocks(file: File) -> Iterator[str]:
    decoder = codecs.getincrementaldecoder(marked_encoding(file) or "utf-8")(errors="replace")
    return map(decoder.decode, file.blocks())


def marked_encoding(file: File) -> str | None:
    for mark, encoding in _MARKS.items():
        if file.signature.startswith(mark):
            return encoding
    even, odd = file.signature[0:16:2], file.signature[1:16:2]
    if all(even) and odd and not any(odd):
        return "utf-16-le"
    return "utf-16-be" if all(odd) and odd and not any(even) else None


def line_blocks(file: File) -> Iterator[bytes]:
    blocks = map(str.encode, decoded_blocks(file)) if marked_encoding(file) else file.blocks()
    rest = b""
    for block in blocks:
        end = _after_last_line(block, 0, len(block))
        text = _plain(rest + memoryview(block)[: end or None])
        _require_short_lines(text, file.name)
        rest = block[end:] if end else text
        if end:
            yield text
    if rest := _plain(rest):
        _require_short_lines(rest, file.name)
        yield rest + b"\n"


def line_excerpts(file: File, count: int, size_bytes: int) -> list[bytes] | None:
    """Whole lines from all over a file, if it can be read at any place."""
    pieces = None if marked_encoding(file) else file.excerpts(count, size_bytes)
    if pieces is None:
        return None
    return [_plain(piece[piece.find(b"\n") + 1 : piece.rfind(b"\n") + 1]) for piece in pieces]


def _plain(block: bytes) -> bytes:
    if b"\0" in block:
        block = block.replace(b"\0", b"")
    if not block.isascii():
        for typographic, plain in _TYPOGRAPHY.items():
            block = block.replace(typographic.encode(), plain)
    return block


def _after_last_line(text: bytes, start: int, stop: int) -> int:
    return text.rfind(b"\n", start, stop) + 1 or text.rfind(b"\r", start, stop) + 1


def _require_short_lines(text: bytes, name: str) -> None:
    start = 0
    while len(text) - start > LONGEST_LINE_BYTES:
        if not (start := _after_last_line(text, start, start + LONGEST_LINE_BYTES + 1)):
            raise InputError(
                f"{name} has a line of over {LONGEST_LINE_BYTES:,} bytes, so it is no table of "
                "motion. Export the recording as CSV with one sample a line.",
                code="line_too_long",
            )
