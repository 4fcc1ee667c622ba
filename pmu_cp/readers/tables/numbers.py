"""Numbers as people write them: with either decimal mark, thousands, a currency and a unit."""

import math
import re
import unicodedata
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

from pmu_cp.readers.tables.cells import Cell

Units = Mapping[str, float]
"""The factor for each unit that may follow a number."""

MULTIPLES: Units = {
    **dict.fromkeys(("k", "t", "tsd", "thousand", "thousands"), 1e3),
    **dict.fromkeys(("m", "mm", "mn", "mio", "mln", "mil", "million", "millions"), 1e6),
    **dict.fromkeys(("lakh", "lakhs"), 1e5),
    **dict.fromkeys(("crore", "crores"), 1e7),
    **dict.fromkeys(("bn", "mrd", "billion", "billions"), 1e9),
}
KILOVOLTS: Units = {"kv": 1, "v": 1e-3}
MEGAWATTS: Units = {
    prefix + unit: factor
    for prefix, factor in (("k", 1e-3), ("m", 1), ("g", 1e3))
    for unit in ("w", "va", "var")
}
PER_UNIT: Units = {"pu": 1}
DEGREES: Units = {"°": 1, "deg": 1} | {
    sign + side: -1 if side in "sw" else 1 for sign in ("", "°") for side in "nsew"
}
_NO_UNITS: Units = {}

_CODES = "usd|eur|gbp|chf|cad|aud|nzd|inr|jpy|cny|rmb|brl|mxn|zar|sek|nok|dkk|pln|czk"
_WORDS = "euros?|dollars?|kr|rs|zł|kč"
_CURRENCY = rf"(?:\b(?:us|ca?|au?|nz|r))?\$|[€£¥₹₩₽₺₪]|(?:{_CODES}|{_WORDS})(?![a-z])"
_SAME_CURRENCY = {"usd": "$", "us$": "$", "dollar": "$", "eur": "€", "euro": "€", "gbp": "£"}
_MULTIPLE = "|".join(MULTIPLES)
_PRICED = re.compile(rf"(?<![a-z&])(?:({_MULTIPLE})\.? ?)?({_CURRENCY})(?: ?({_MULTIPLE})\b)?")
_STATED_MULTIPLE = re.compile(
    r"(thousand|million|billion|lakh|crore)|(?<![a-z&/])(k|m|mm|mn|mio|mln|tsd|bn)\.?[)\]]?$"
    r"|(?:10\^|1e)([369])(?!\d)|(?<![\d,.])(?:1[,. ]?)?(000(?:[,. ]?000)?)(?![\d,.])"
)
_PLAIN = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,2})?")
_WITH_UNIT = re.compile(r"([-+]?[\d.,]*\d[.,]?(?:e[-+]?\d{1,3})?)(?:(?<=[.,])-+)?(.*)")
_FORMS = {
    mark: re.compile(
        # India groups by two above the thousands.
        rf"[-+]?((\d+|[1-9]\d{{0,2}}([{group}]\d{{3}})+|[1-9]\d?([{group}]\d\d)+[{group}]\d{{3}})"
        rf"([{mark}]\d*)?|[{mark}]\d+)(e[-+]?\d+)?"
    )
    for mark, group in (".,", ",.")
}


class BadNumber(ValueError):
    """The message completes a sentence that starts with the cell."""

    def __init__(self, position: int, message: str) -> None:
        super().__init__(message)
        self.position = position


class Doubtful(BadNumber):
    """Its one mark could be the decimal mark, or separate thousands."""


class Money(NamedTuple):
    """What a heading such as 'Cost (k$)' says of the amounts below it."""

    currency: str | None = None
    multiple: float = 1


class _Reading(NamedTuple):
    values: dict[str, float]
    """What the cell is worth with each decimal mark that it allows."""
    currency: str | None = None


def money_in(heading: str) -> Money:
    text = re.sub(r"(?<=[a-z]{3})(?=[A-Z])", " ", heading).lower()
    priced, stated = _PRICED.search(text), _STATED_MULTIPLE.search(text)
    multiple = 1.0
    if word := (priced and (priced[1] or priced[3])) or (stated and (stated[1] or stated[2])):
        multiple = MULTIPLES[word]
    elif stated:
        multiple = 10 ** (int(stated[3]) if stated[3] else stated[4].count("0"))
    return Money(_currency(priced[2]) if priced else None, multiple)


def is_currency(text: str) -> bool:
    """Whether a text is a unit of money, such as 'k$'."""
    return bool(_PRICED.fullmatch(text.lower()))


def is_number(cell: Cell, units: Units = _NO_UNITS) -> bool:
    return bool(_reading(cell, units, Money()).values)


def amount(text: str) -> float:
    """A number typed by itself, such as '$40,000' or '1.5M'."""
    try:
        (value,) = read_numbers([text], MULTIPLES)
    except BadNumber as fault:
        raise ValueError(f"'{text}' {fault}") from None
    if value is None:
        raise ValueError("expected a number such as 1.5, not nothing")
    return value


def read_numbers(
    cells: Sequence[Cell],
    units: Units = _NO_UNITS,
    money: Money = Money(),  # noqa: B008 - immutable
    *,
    doubt_points: bool = False,
) -> list[float | None]:
    """A column's numbers; None for an empty cell. The whole column shows its decimal mark.

    `doubt_points` is for files of a locale in which 1.234 may be a thousand and more.
    """
    distinct = {cell: None for cell in cells if cell != ""}
    if not doubt_points and money == Money() and all(map(_is_plain, distinct)):
        return [None if cell == "" else float(cell) for cell in cells]
    readings = {cell: _reading(cell, units, money) for cell in distinct}
    marks, currency = {".", ","}, money.currency
    for cell, reading in readings.items():
        fault = None
        if not reading.values:
            fault = "is not a number. Write digits only, as in 40000 or 1.5"
        elif not marks & reading.values.keys():
            fault = "has another decimal mark than the rows above. Use one mark in the whole column"
        elif reading.currency and currency not in (None, reading.currency):
            fault = f"is not in {currency.upper()}, as the column is. Convert it to one currency"
        if fault:
            raise BadNumber(cells.index(cell), fault)
        marks &= reading.values.keys()
        currency = currency or reading.currency
    for cell, reading in readings.items() if len(marks) > 1 else ():
        if len(set(reading.values.values())) > 1 and ("," in str(cell) or doubt_points or currency):
            raise Doubtful(cells.index(cell), _either(str(cell)))
    mark = max(marks)
    return [None if cell == "" else readings[cell].values[mark] for cell in cells]


def _is_plain(cell: Cell) -> bool:
    return not isinstance(cell, str) or (len(cell) < 100 and bool(_PLAIN.fullmatch(cell)))


def _either(cell: str) -> str:
    """Both ways to write a cell with one mark and three digits after it, each free of doubt."""
    found = re.search(r"(\d+)([.,])(\d{3})", cell)
    assert found
    whole, mark, rest = found.groups()
    decimals = rest.rstrip("0")
    # A fourth decimal cannot be taken for a group of thousands.
    small = f"{whole}{mark}{decimals}{'0' if decimals == rest else ''}" if decimals else whole
    return (
        f"could be {float(f'{whole}.{rest}'):g} or {whole}{rest}. Write "
        f"{cell.replace(found[0], whole + rest)} if '{mark}' separates thousands, or "
        f"{cell.replace(found[0], small)} if it is the decimal mark"
    )


def _currency(sign: str) -> str:
    return _SAME_CURRENCY.get(sign.removesuffix("s"), sign)


def _reading(cell: Cell, units: Units, money: Money) -> _Reading:
    if not isinstance(cell, str):
        return _Reading(dict.fromkeys(".,", _times(repr(cell), money.multiple)))
    if re.search(r"\d\s+(?!\d{3}(?!\d))\d", cell):
        return _Reading({})
    text = unicodedata.normalize("NFKC", cell).lower().replace("\N{MINUS SIGN}", "-")
    text = re.sub(r"^(rs|kr)\.", r"\1", text)
    signs = [_currency(sign) for sign in re.findall(_CURRENCY, text)]
    text = re.sub(rf"{_CURRENCY}|[\s'\N{{RIGHT SINGLE QUOTATION MARK}}]", "", text)
    found = _WITH_UNIT.fullmatch(text)
    if not found or ((unit := found[2].replace(".", "")) and unit not in units):
        return _Reading({})
    digits, factor = found[1], units[unit] if unit else money.multiple
    values = {
        mark: _times(digits.replace(group, "").replace(mark, "."), factor)
        for mark, group in (".,", ",.")
        if _FORMS[mark].fullmatch(digits)
    }
    if currency := signs[0] if signs else money.currency:
        # Money has at most two decimals, and dollars and pounds are written with a point.
        is_pointed = currency in ("$", "£")
        if re.search(r",\d{3}", digits) and "." not in digits:
            if is_pointed or (factor == 1 and len(values) > 1):
                values.pop(",", None)
        elif len(set(values.values())) > 1 and (is_pointed == (factor != 1)):
            del values["," if is_pointed else "."]
    return _Reading(values if all(map(math.isfinite, values.values())) else {}, currency)


def _times(digits: str, factor: float) -> float:
    """In decimal, so that 1.1k is exactly 1100."""
    return float(digits) if factor == 1 else float(Decimal(digits) * Decimal(repr(factor)))
