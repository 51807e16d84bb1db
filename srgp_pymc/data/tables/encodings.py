"""Turn a text file's bytes into text."""

import codecs
import re

from srgp_pymc.data.tables.options import refusal
from srgp_pymc.errors import SrgpError
from srgp_pymc.notes import Remedy

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# A header alone is too short to tell Shift JIS from Korean, but these words settle it.
_JAPANESE = ("親魚", "加入", "回帰")
_NOT_UTF8 = re.compile("[\udc80-\udcff]")
_CONTROL = re.compile("[\x01-\x08\x0e-\x19]")


def decode(name: str, content: bytes, encoding: str | None) -> tuple[str, str | None]:
    """The text, and the encoding if it had to be guessed."""
    guess = None
    if encoding := encoding or _marked(content):
        try:
            text = content.decode(encoding)
        except (LookupError, UnicodeError) as error:
            raise refusal(
                "bad_encoding",
                f"{name} cannot be read as {encoding} ({error}).",
                Remedy("Correct {}, or save the file as UTF-8.", "encoding"),
            ) from None
    else:
        text, guess = _unmarked(content)
    if len(_CONTROL.findall(text[:10_000])) > len(text[:10_000]) / 100:
        raise SrgpError(f"{name} is not text, nor a workbook. Save the table as CSV or xlsx.")
    return text.lstrip("\ufeff"), guess


def _marked(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    start = content[:2000]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 3 and min(even, odd) < len(start) / 20:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _unmarked(content: bytes) -> tuple[str, str | None]:
    text = content.decode("utf-8", "surrogateescape")
    stray = len(_NOT_UTF8.findall(text))
    if not stray:
        return text, None
    if len(re.findall("[^\0-\x7f]", text)) >= 2 * stray:
        mended = _NOT_UTF8.sub(
            lambda m: bytes([ord(m[0]) - 0xDC00]).decode("cp1252", "replace"), text
        )
        return mended, "UTF-8 mixed with cp1252"
    # A few accents are too little for a statistical guess, and are nearly always Western.
    encoding = "cp1252"
    if any(word.encode("cp932") in content for word in _JAPANESE):
        encoding = "cp932"
    elif re.search(rb"[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]", content):
        from charset_normalizer import from_bytes

        lines = [line for line in content.splitlines() if not line.isascii()]
        best = from_bytes(b"\n".join(list(dict.fromkeys(lines))[:500])).best()
        if best is not None and not best.encoding.startswith("utf"):
            encoding = best.encoding
    return content.decode(encoding, "replace"), encoding
