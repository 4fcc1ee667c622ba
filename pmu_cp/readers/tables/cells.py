"""What a cell says in any table: nothing, yes or no."""

import re
from functools import lru_cache

Cell = str | float

_PLACEHOLDERS = frozenset(
    {
        *("", "-", "--", "---", "\N{EN DASH}", "\N{EM DASH}", "?", "??", "???", ".", "\\n"),
        *("n/a", "na", "n.a.", "n.a", "#n/a", "#nv", "<na>", "k.a.", "nan", "nat", "nil"),
        *("null", "<null>", "(null)", "none", "<none>", "(none)", "(blank)", "(empty)"),
        *("tbd", "tba", "tbc", "unknown", "undefined", "unassigned", "missing"),
        *("not applicable", "not available", "not assigned", "not known", "no data"),
        *("n/d", "n.d.", "n/k", "not found", "not listed", "not in list", "not set", "no value"),
    }
)
_YES = "1 true yes y t x on in inservice closed active enabled wahr ja vrai oui si sí sim ✓ ✔ ☑"
_NO = "0 false no n f off out outofservice open inactive disabled falsch nein faux non não ✗ ✘ ☐"
_YES += " online operational energised energized"
_NO += " offline retired decommissioned removed deenergised deenergized notinservice"
_FLAGS = dict.fromkeys(_YES.split(), True) | dict.fromkeys(_NO.split(), False)


class Date(str):
    """A workbook's date. It is spelled like Excel's errors, and refused where a value is read."""

    year: int | None

    def __new__(cls, year: int | None) -> "Date":
        date = super().__new__(cls, "#DATE!")
        date.year = year
        return date


def is_placeholder(cell: Cell) -> bool:
    """Whether a cell is empty, or says that it is, as 'N/A' and '-' do."""
    return isinstance(cell, str) and cell.lower().strip("'") in _PLACEHOLDERS


@lru_cache(maxsize=1024)
def _word(text: str) -> str:
    return re.sub(r"[.,]0+$|[\s_]|(?<=[a-z])-", "", text.strip().lower())


def flag_word(value: object) -> str:
    """'In service' as 'inservice', and '1.0' as '1'."""
    return _word(str(value))


def yes_or_no(value: object) -> bool | None:
    return _FLAGS.get(flag_word(value))
