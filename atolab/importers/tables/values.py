"""Numbers, kilometre notation and times as people write them. What cannot be read raises ValueError."""

import datetime as dt
import re
from collections.abc import Iterable

from atolab.importers.tables.grid import Number

_QUANTITY = re.compile(r"([-+]?) ?([.,]?\d(?:[\d.,]|[ '’](?=\d{3}))*(?:e[-+]?\d{1,2})?) ?(.*)", re.I)  # noqa: RUF001
_EITHER_WAY = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_KILOMETRE_PLUS = re.compile(r"(?:km|pk)? ?(-?)(?:(\d+) ?\+ ?(\d{3}(?:[.,]\d+)?)|(\d+[.,]\d) ?\+ ?(\d\d(?:[.,]\d+)?))")
_ONE_IN = re.compile(r"([-+]?)1 ?(?:in|:|/) ?(-?)([1-9]\d*(?:[.,]\d\d?)?) ?(?:(r|rise|rising)|(f|fall|falling))?")
_LEVEL = {"level", "l", "0", "∞", "eben", "palier", "vlak", "poziom"}
_DATED = re.compile(r"(?:(\d{4})-(\d\d)-(\d\d)|(\d\d?)\.(\d\d?)\.(\d{4}))[ T](.+)")
_TIME = re.compile(r"(\d{1,2})[:.h]([0-5]\d)(?:[:.]([0-5]\d)(?:[.,]0+)?)? ?(?:([ap])\.?m\.?|h|uhr)?", re.I)
_OTHER_MARK = {".": ",", ",": "."}


def split_quantity(text: str) -> tuple[int, str, str]:
    """The sign, the digits with their marks, and the unit."""
    text = _with_plain_minus(text)
    if prefixed := re.fullmatch(r"(?:km|pk) ?([-+]?\d.*)", text, re.I):
        text = f"{prefixed[1]} km"
    if not (parts := _QUANTITY.fullmatch(text)):
        raise ValueError("expected a number")
    return -1 if parts[1] == "-" else 1, re.sub(r"[^\d.,eE+-]", "", parts[2]), parts[3]


def own_mark(digits: str) -> str | None:
    """The decimal mark that a number shows by itself. `1.234` shows none, since its point may mark thousands."""
    marks = re.findall(r"[.,]", digits)
    if not marks or _EITHER_WAY.fullmatch(digits):
        return None
    return str(marks[-1] if marks.count(marks[-1]) == 1 else _OTHER_MARK[marks[-1]])


def reads_either_way(digits: str) -> bool:
    return bool(_EITHER_WAY.fullmatch(digits))


def marks_shown(texts: Iterable[str]) -> set[str]:
    found = (_QUANTITY.fullmatch(_with_plain_minus(text)) for text in texts if not isinstance(text, Number))
    return {mark for parts in found if parts and (mark := own_mark(parts[2]))}


def to_float(digits: str, mark: str) -> float:
    thousands = re.escape(_OTHER_MARK[mark])
    if not re.fullmatch(rf"([1-9]\d{{0,2}}({thousands}\d{{3}})+|\d*)({re.escape(mark)}\d*)?([eE][-+]?\d+)?", digits):
        raise ValueError(f"expected a number with the decimal mark {mark!r}")
    return float(digits.replace(_OTHER_MARK[mark], "").replace(mark, "."))


def kilometre_plus(text: str) -> float | None:
    """Metres, from `12+345` or from hectometres as in `12,3+45`."""
    if "+" not in text[1:] or re.search(r"\de\+", text, re.I):
        return None
    if not (parts := _KILOMETRE_PLUS.fullmatch(_with_plain_minus(text).lower())):
        raise ValueError("kilometre notation has three digits for the metres, as in 12+045")
    kilometres, metres = (float(part.replace(",", ".")) for part in parts.groups()[1:] if part)
    return (kilometres * 1000 + metres) * (-1 if parts[1] else 1)


def one_in(text: str, *, is_bare: bool) -> float | None:
    """A gradient such as `1 in 200`, `1:200 F` or `level`. If `is_bare`, also `200`."""
    text = _with_plain_minus(text).casefold()
    if text in _LEVEL and (is_bare or text != "0"):
        return 0.0
    if re.fullmatch(r"\d+:\d\d:\d\d", text):
        raise ValueError("the spreadsheet has made a time of a ratio; write it as in '1 in 200'")
    if not (parts := _ONE_IN.fullmatch(text) or (is_bare and _ONE_IN.fullmatch(f"1:{text.lstrip('+')}"))):
        return None
    is_falling = "-" in (parts[1], parts[2]) or bool(parts[5])
    if is_falling and parts[4]:
        raise ValueError("a rise cannot be negative")
    return (-1 if is_falling else 1) / float(parts[3].replace(",", "."))


def is_time(text: str) -> bool:
    return not isinstance(text, Number) and bool(
        _TIME.fullmatch(parts[7] if (parts := _DATED.fullmatch(text)) else text)
    )


def split_date(text: str) -> tuple[dt.date | None, str]:
    """The date before a time, in a spelling that leaves no doubt about the month, and the rest."""
    if not (parts := _DATED.fullmatch(text)):
        return None, text
    return dt.date(*map(int, parts.group(1, 2, 3) if parts[1] else parts.group(6, 5, 4))), parts[7]


def to_seconds(text: str) -> int:
    if isinstance(text, Number):
        raise ValueError("expected a time such as 08:05, not a number; give the cell a time format")
    if not (parts := _TIME.fullmatch(text)) or int(parts[1]) > (12 if parts[4] else 47):
        raise ValueError("expected a time of day such as 08:05 or 08:05:30, up to 47:59:59")
    hours = int(parts[1]) % 12 + 12 * (parts[4].lower() == "p") if parts[4] else int(parts[1])
    return hours * 3600 + int(parts[2]) * 60 + int(parts[3] or 0)


def _with_plain_minus(text: str) -> str:
    return text.replace("−", "-").replace("–", "-")
