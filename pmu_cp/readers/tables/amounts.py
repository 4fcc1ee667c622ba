"""A table's costs or weights: their column, their unit, and what casts doubt on them."""

import re

from pmu_cp.errors import InputError, listing
from pmu_cp.readers.tables.columns import Table
from pmu_cp.readers.tables.headings import is_remark, squashed
from pmu_cp.readers.tables.numbers import MEGAWATTS, MULTIPLES, Money, is_number, money_in
from pmu_cp.readers.tables.sites import candidates

_COST = "cost|price|capex|kosten|coût|costo"
AMOUNTS = {
    "costs": ("(pmu|device)?costs?", _COST),
    "site_cost": ("(site|visit)costs?", f"{_COST}|visit"),
    "weights": ("weights?", "weight|priority|importance|gewicht"),
}
"""For each key that takes amounts, the heading of its own column, and words in others like it."""
UNITS = {**MULTIPLES, **MEGAWATTS, "%": 0.01}
"""All but the multiples are for weights."""
_THOUSANDS = re.compile(r"\D*\d{1,3},\d{3}(\.\d+)?\D*")
_FACTOR = "qty|quantity|multiplier|factor"


def amount_column(table: Table, key: str) -> int:
    own, like = AMOUNTS[key]
    keys = {key.column for key in candidates(table.headings)}
    others = [n for n in table.unread() if n not in keys and table.headings[n]]
    others = [n for n in others if not is_remark(table.headings[n])]
    numeric = [n for n in others if any(is_number(cell, UNITS) for cell in table.written(n))]
    # A heading may go on with its currency, as in 'Cost (USD)'.
    words = {n: squashed(re.sub(r"[(\[].*", "", table.headings[n])) for n in others}
    for pattern, columns in (
        *((f"^({own})$", others), (f"^({like})s?$", others), (like, numeric)),
        *(("^(value|amount)s?$", others), ("", numeric), ("", others)),
    ):
        if found := [n for n in columns if re.search(pattern, words[n])]:
            break
    if len(found) != 1:
        raise InputError(
            f"{table.sheet.source}: which of the columns {listing(table.headings)} has the values? "
            f"Give it, and no other, the heading '{key.removesuffix('s')}'."
        )
    table.used.update(found)
    theirs = "|".join(pattern for pattern, _ in AMOUNTS.values())
    if not pattern and re.search(f"{theirs}|kv|year", words[found[0]]):
        table.warn(f"the {key} are taken from {table.quoted(found)}. Is this the right table?")
    rivals = [n for n in numeric if n not in found and re.search(_COST, words[n])]
    if key != "weights" and (rivals := [n for n in rivals if not re.fullmatch(theirs, words[n])]):
        table.warn(
            f"only {table.quoted(found)} is paid; {table.quoted(rivals)} is not added to it."
        )
    if factors := [n for n in numeric if n not in found and re.fullmatch(_FACTOR, words[n])]:
        table.warn(f"{table.quoted(found)} is not multiplied by {table.quoted(factors)}.")
    if key == "weights" and re.search("priority|rank|tier", words[found[0]]):
        table.warn(
            f"under {table.quoted(found)}, a higher number weighs more. If 1 comes first, "
            "write weights instead."
        )
    return found[0]


def money_of(table: Table, column: int, key: str) -> Money:
    """The currency and its multiple, from the heading or from a column of their own."""
    money, source = money_in(table.headings[column]), table.headings[column]
    for own in table.matching("currency|ccy|(cost)?units?|scale") if key != "weights" else ():
        stated = {money_in(f"({cell})"): str(cell) for cell in table.written(own) if cell != ""}
        if len(stated) > 1:
            raise InputError(
                f"{table.sheet.source}: '{table.headings[own]}' has {listing(stated.values())}. "
                "Convert the amounts to one of them."
            )
        for unit in stated.keys() - {Money()}:
            table.used.add(own)
            source = source if unit.multiple == 1 else stated[unit]
            money = Money(money.currency or unit.currency, max(money.multiple, unit.multiple))
    if money.multiple != 1:
        table.warn(
            f"the amounts are multiplied by {money.multiple:,.0f}, as '{source}' says. Write the "
            "budget and the other costs in full."
        )
    elif remark := _stating_a_multiple(table):
        table.warn(
            f"the amounts are taken as they stand, though it says '{remark}'. If they are in "
            f"thousands, write '{table.headings[column]} (thousands)' as the heading."
        )
    return money


def read_amounts(table: Table, column: int, key: str, money: Money) -> list[float | None]:
    _refuse_split_amounts(table, column)
    heading, cells = table.headings[column], table.written(column)
    texts = [cell for cell in set(cells) if isinstance(cell, str) and cell]
    if key == "weights":
        if "%" in heading and any("%" in text for text in texts):
            money = Money(multiple=0.01)
        return table.numbers(column, UNITS, money, may_be_unknown=True)
    advice = f"For thousands, it is enough to name the currency: '{heading} (USD)'."
    is_bare = money == Money() and all(re.fullmatch(r"[\d,.]+", text) for text in texts)
    amounts = table.numbers(
        column, MULTIPLES, money, may_be_unknown=True, in_doubt=advice if is_bare else ""
    )
    pointed = sorted(text for text in texts if "." in text) if is_bare else []
    if all(re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", text) for text in pointed):
        for text in [text for text in pointed if text.endswith("0")][:1]:
            if amounts[cells.index(text)] == float(text):
                table.warn(
                    f"'{text}' is read as {float(text):g}. If the point separates thousands, "
                    f"write {text.replace('.', '')}."
                )
    return amounts


def _stating_a_multiple(table: Table) -> str | None:
    """A title or a comment such as 'All costs in k$'."""
    if len(table.sheet.rows) == len(table.rows) + table.has_header:
        return None
    listed = {row.number for row in table.rows}
    others = (row.cells for row in table.sheet.rows if row.number not in listed)
    texts = (" ".join(map(str, cells)).strip() for cells in others if cells != table.headings)
    stated = (text for text in texts if not re.search(r"\d ?[kM]|[2-9][\d,. ]*000", text))
    return next((text for text in stated if money_in(text).multiple != 1), None)


def _refuse_split_amounts(table: Table, column: int) -> None:
    """Without quotation marks, the thousands of 40,000 slip into the next column."""
    if table.sheet.delimiter != "," or column + 1 not in table.unread():
        return
    following = table.written(column + 1)
    is_text = is_remark(table.headings[column + 1]) or any(
        cell != "" and not is_number(cell, UNITS) for cell in set(following)
    )
    for row, cell, rest in zip(table.rows, table.written(column), map(str, following)):
        whole = f"{cell},{rest}"
        if (is_text or rest[:3] == "000") and _THOUSANDS.fullmatch(whole) and is_number(whole):
            raise table.sheet.fault(
                row,
                f"the comma in {whole} splits it over two columns. If that is one amount, "
                f"write {cell}{rest}; if not, put a word before {rest}.",
            )
