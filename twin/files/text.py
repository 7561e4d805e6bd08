"""Users' files as text, whatever encoding they were saved in."""

import codecs
import re
import unicodedata
from itertools import pairwise
from pathlib import Path

from twin.errors import InputError, Problem

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ("cp1252", "cp1251", "cp1250", "cp1253", "cp1254", "cp1257", "cp1256", "cp1255")
# The signs and first-level characters of JIS X 0208, KS X 1001 and GB 2312;
# then the fewest of them that tell, and their least share.
# Korean's bytes are all Chinese characters too, so it goes first, and takes more to tell.
_EVERYDAY = {
    "cp932": (rb"(?s)[\x81-\x83\x87-\x98].", 2, 0.85),
    "cp949": (rb"[\xa1\xb0-\xc8][\xa1-\xfe]", 12, 0.99),
    "gb18030": (rb"[\xa1-\xa3\xb0-\xd7][\xa1-\xfe]", 2, 0.85),
}
# Letters that the lead bytes of East Asian code pages turn into.
_RARE_LETTERS = {ord(letter) for letter in "ƒŒŽЂЃЉЊЌЋЏЅѕµ"}
# The Latin letters beyond ASCII that one language uses; a file is seldom in several.
_ALPHABETS = (
    "äöüßé", "àâæçéèêëîïôœùûü", "áéíñóúü", "áàâãçéêíóôõú", "àèéìòù", "åæøäöé", "ąćęłńóśźż",
    "áčďéěíňóřšťúůýžäĺľôŕ", "áéíóöőúüű", "ăâîşţ", "čćđšž", "çğıi̇öşüâ", "ąčęėįšųūžāēģīķļņõäöü",
)  # fmt: skip


def read_bytes(path: Path, limit: int) -> bytes:
    try:
        with path.open("rb") as file:
            content = file.read(limit + 1)
    except OSError as error:
        raise InputError(Problem(f"cannot be read: {error.strerror}", str(path))) from None
    refuse_oversize(len(content), limit, str(path))
    return content


def refuse_oversize(size: int, limit: int, name: str) -> None:
    if size > limit:
        raise InputError(Problem(f"is larger than the limit of {limit // 10**6} MB", name))


def is_workbook(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def decode(content: bytes, name: str) -> str:
    """The text of a file, with plain line ends."""
    encoding = _encoding(content, name)
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError:
        text = "\0"
    if "\0" in text:
        raise InputError(Problem("is not a text file, or is damaged; save it as UTF-8", name))
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


def _encoding(content: bytes, name: str) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    head = content[:4000]
    if head.count(0) > len(head) // 10:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        content.decode("utf-8")
    except UnicodeDecodeError as error:
        if page := "utf-8" if 0 in content else _code_page(content):
            return page
        message = "mixes encodings, or is in one that cannot be told; save it as UTF-8"
        raise InputError(Problem(message, name, content.count(b"\n", 0, error.start) + 1)) from None
    return "utf-8"


def _code_page(content: bytes) -> str | None:
    """The Windows code page in which the words look least like nonsense, if any makes sense of them.

    Statistical detectors misjudge files that are nearly all ASCII, as ours are.
    """
    words = list({word for word in content.split() if not word.isascii()})
    words = sorted(words)[:: len(words) // 2000 + 1]
    foreign = sum(byte > 127 for word in words for byte in word)
    as_utf8 = "".join(word.decode(errors="ignore") for word in words)
    if sum(len(letter.encode()) for letter in as_utf8 if not letter.isascii()) > 0.6 * foreign:
        return None
    readings = {page: [word.decode(page, "replace") for word in words] for page in _CODE_PAGES}
    oddness = {page: sum(map(_oddness, read)) + _strays(" ".join(read)) for page, read in readings.items()}
    best = min(oddness, key=oddness.__getitem__)
    # A few East Asian characters may be sound words in another code page too, as КС is.
    if page := _east_asian(words, least=1 if oddness[best] else 8):
        return page
    return best if oddness[best] <= 1 + 0.2 * foreign else None


def _east_asian(words: list[bytes], least: int) -> str | None:
    """The code page in which nearly all is everyday characters, at `least` so many, mostly side by side."""
    written = b" ".join(words)
    for page, (everyday, fewest, share) in _EVERYDAY.items():
        try:
            text = written.decode(page)
        except UnicodeDecodeError:
            continue
        # Half-width katakana are single bytes that any code page has, so they tell nothing.
        signs = re.findall(r"[^\0-\x7f\uff61-\uff9f]", text)
        known = {sign for sign in set(signs) if re.fullmatch(everyday, sign.encode(page, "replace"))}
        glued = re.findall(r"(?<=[a-z])[^\0-\x7f](?![^\0-\x7f])|(?<![^\0-\x7f])[^\0-\x7f](?=[a-z])", text)
        sound = sum(sign in known for sign in signs) - len(glued)
        if len(known) >= max(least, fewest) and sound > share * len(signs):
            return page
    return None


def _strays(text: str) -> float:
    """Latin letters outside the alphabet that fits best or standing alone, and signs inside words."""
    latin = {letter for letter in text.lower() if "ß" <= letter < "ɐ" and letter.isalpha()}
    alone = len(re.findall(r"(?<![^\W\d])[À-ÖØ-Þ](?![^\W\d])", text))
    signs = len(re.findall(r"(?<=[a-ln-zA-LN-Z])[³¹¼¾¿]|[£¥¯³¹¼¾](?=[a-z]{2})", text))
    return min(len(latin - set(alphabet)) for alphabet in _ALPHABETS) / 2 + alone / 4 + signs


def _oddness(word: str) -> int:
    score = 10 * word.count("\ufffd")
    for left, right in pairwise(word):
        if left.isascii() and right.isascii():
            continue
        if left.isalpha() and right.isalpha():
            scripts = {unicodedata.name(letter, "?").split()[0] for letter in (left, right)}
            score += 3 * (len(scripts) > 1)
            score += scripts == {"LATIN"} and not left.isascii() and not right.isascii()
            score += left.islower() and right.isupper()
        elif any(unicodedata.category(sign) in ("No", "So", "Sc", "Sk") for sign in (left, right)):
            score += not (left.isascii() or right.isascii())
        score += any(ord(letter) in _RARE_LETTERS for letter in (left, right))
    return score
