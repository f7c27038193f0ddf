"""From bytes to text: by a byte-order mark, as UTF-8, or else in a Windows code page."""

import codecs
import re
from typing import NamedTuple

# UTF-32's marks begin with UTF-16's, so they come first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_CODE_PAGES = [*(f"cp125{k}" for k in range(9)), "cp874", "cp932", "gbk", "cp949", "cp950"]
_FOREIGN_WORD = re.compile(rb"[A-Za-z]*[\x80-\xff][A-Za-z\x80-\xff]*")
# As Western text, these are signs or nothing. Within a word they are Central European letters.
_CENTRAL = re.compile(
    rb"[\x8d\x8f\x9d\xa3\xa5\xaf\xb3\xb9\xbf][a-z]|[a-z][\xb3\xb9\xbf][a-z\x80-\xff]"
)


class Encoding(NamedTuple):
    name: str
    guessed: bool


def find_encoding(data: bytes) -> Encoding:
    for mark, name in _MARKS.items():
        if data.startswith(mark):
            return Encoding(name, guessed=False)
    for name, high in (("utf-16-le", data[1:200:2]), ("utf-16-be", data[:200:2])):
        if high.count(0) > 0.8 * len(high) > 1:
            return Encoding(name, guessed=False)
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        # Text that is partly UTF-8 is damaged, and no code page would mend it.
        words = list(dict.fromkeys(_FOREIGN_WORD.findall(data)))[:2000]
        if not any(len(word) > 3 and _is_utf8(word) for word in words):
            return Encoding(_code_page(words), guessed=True)
    return Encoding("utf-8", guessed=False)


def _is_utf8(word: bytes) -> bool:
    return word[:1].isalpha() and word.decode("utf-8", "ignore").encode() == word


def _code_page(words: list[bytes]) -> str:
    """A few accents among Latin letters are too little for statistics, and are taken as Western."""
    text = b" ".join(words)
    accents = sum(byte > 127 for byte in text)
    if accents <= 0.4 * len(text) or all(len(word) <= 2 for word in words):
        return "cp1250" if _CENTRAL.search(text) else "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(b" ".join([text] * (1 + 200 // len(text))), cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "cp1252"
